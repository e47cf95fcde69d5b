//! Loads and tests a plugin in a child process, which may crash or hang at no cost to its parent.
//!
//! The child appends events to a file, where nothing that the plugin prints can mix with them.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::{self, Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, thread};

use clap::Args;
use proxlab::proxlab_plugin::check::{Check, Verdict};
use proxlab::proxlab_plugin::{self, Result as Loaded};
use proxlab::{Error, Result};
use serde::{Deserialize, Serialize};

use super::about::About;

/// The name of the first test, that the library loads.
const LOADING: &str = "ABI";
/// The time that a plugin gets to describe itself, if that is all that is asked.
const TO_LOAD: Duration = Duration::from_secs(5);

#[derive(Serialize, Deserialize)]
pub enum Event {
    /// The file is no plugin, or the arguments do not fit it.
    Refused(String),
    Loaded(About),
    Began(String),
    Found(Row),
    /// A child that exits without saying this was cut short, whatever its exit code.
    Done,
}

#[derive(Serialize, Deserialize)]
pub struct Row {
    pub check: String,
    pub verdict: String,
    pub failed: bool,
    pub detail: String,
}

fn found(check: &str, verdict: Verdict, detail: String) -> Event {
    Event::Found(Row {
        check: check.to_owned(),
        verdict: verdict.to_string(),
        failed: verdict == Verdict::Failed,
        detail,
    })
}

/// What happens when `library` is loaded and, if there is time `to_test` it, tested.
pub fn examine(library: &Path, arguments: &str, to_test: Option<Duration>) -> Result<Vec<Event>> {
    let method = format!("{}:{arguments}", Path::new(".").join(library).display());
    supervise(&method, to_test)
        .map_err(|error| Error::Invalid(format!("cannot run a child process: {error}")))
}

fn supervise(method: &str, to_test: Option<Duration>) -> io::Result<Vec<Event>> {
    // The child's own temporary files go here too, so that a crash leaves none behind.
    let folder = tempfile::tempdir()?;
    let report = folder.path().join("events");
    File::create(&report)?;
    let mut child = Command::new(env::current_exe()?)
        .args(["plugin", "examine", method])
        .arg(&report)
        .args(to_test.map(|_| "--test"))
        .env("TMPDIR", folder.path())
        .stdin(Stdio::piped())
        .stdout(io::stderr())
        .spawn()?;
    let (began, limit) = (Instant::now(), to_test.unwrap_or(TO_LOAD));
    let end = loop {
        if let Some(status) = child.try_wait()? {
            break format!("the plugin crashed, or ended its process ({status})");
        }
        if began.elapsed() > limit {
            child.kill()?;
            child.wait()?;
            let cure = to_test.map_or("", |_| "; if it is only slow, raise --timeout");
            break format!("the plugin hangs: it timed out after {limit:?}{cure}");
        }
        thread::sleep(Duration::from_millis(5));
    };

    let text = fs::read(report)?;
    let events = serde_json::Deserializer::from_slice(&text).into_iter();
    let mut events: Vec<Event> = events.map_while(Result::ok).collect();
    match events.last() {
        Some(Event::Done | Event::Refused(_)) => {}
        Some(Event::Began(check)) => events.push(found(check, Verdict::Failed, end)),
        _ => events.push(found(LOADING, Verdict::Failed, end)),
    }
    Ok(events)
}

/// The child's side.
#[derive(Args)]
pub struct Examination {
    method: String,
    report: PathBuf,
    #[arg(long)]
    test: bool,
}

impl Examination {
    pub fn run(self) -> Result<()> {
        // The pipe closes if the parent is killed, and a plugin that hangs must not outlive it.
        thread::spawn(|| {
            let _ = io::copy(&mut io::stdin(), &mut io::sink());
            process::exit(1)
        });
        let report = File::create(&self.report);
        let report = report.map_err(|error| Error::Invalid(error.to_string()))?;
        // The parent takes a missing event for a failure.
        let tell = |event: Event| drop(writeln!(&report, "{}", serde_json::json!(event)));
        let ended = self.events(tell);
        tell(ended.map_or_else(|error| Event::Refused(error.to_string()), |()| Event::Done));
        Ok(())
    }

    fn events(&self, tell: impl Fn(Event)) -> Loaded<()> {
        let method = proxlab_plugin::method(&self.method, "")?;
        let (name, hash) = (method.name(), method.fingerprint().unwrap_or_default());
        tell(Event::Loaded(About::of(&method)));
        tell(found(
            LOADING,
            Verdict::Passed,
            format!("{name}, blake3 {hash}"),
        ));
        for check in Check::ALL.iter().filter(|_| self.test) {
            tell(Event::Began(check.to_string()));
            let finding = check.run(&method)?;
            tell(found(&check.to_string(), finding.verdict, finding.detail));
        }
        Ok(())
    }
}
