//! `proxlab plugin`. No plugin is loaded into this process.

mod about;
mod child;
mod list;

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use clap::Subcommand;
use proxlab::proxlab_plugin::{Source, scaffold};
use proxlab::{Error, Result};

use super::{UNMET, print};
use child::{Event, Examination};

const EXAMPLES: &str = "\
Examples:
  proxlab plugin new my-idea --dir my-idea
  proxlab plugin check ./my-idea
  proxlab solve logistic --generate classification --step 1/L --method ./my-idea

A plugin is native code, and runs with all your rights.";

/// Make, list and check variance reducers of your own
#[derive(Subcommand)]
#[command(after_help = EXAMPLES)]
pub enum Plugin {
    /// Make a crate with BSAPA's reducer, to change into your own
    New {
        /// Letters, digits, - and _
        name: String,
        /// A new or empty folder for the crate [default: NAME]
        #[arg(long, value_name = "DIR")]
        dir: Option<PathBuf>,
    },
    /// Show the built-in methods and the plugins in the plugin folders
    List,
    /// Test a plugin in a child process
    #[command(after_help = "Exit codes: 0 passed, 1 failed, crashed or hung, 2 not a plugin.")]
    Check {
        /// A library, a folder of sources or a plugin's name
        #[arg(value_name = "PATH[:key=value,...]")]
        plugin: String,
        /// The time that all the tests may take, without the build
        #[arg(long, value_name = "SECONDS", default_value = "20", value_parser = seconds)]
        timeout: Duration,
    },
    #[command(hide = true)]
    Examine(Examination),
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let number = text.parse().ok().filter(|&number| number > 0.0);
    let duration = number.and_then(|number| Duration::try_from_secs_f64(number).ok());
    duration.ok_or("use a positive number")
}

fn say(text: &str) -> Result<()> {
    print(None::<()>, text)
}

impl Plugin {
    pub fn run(self) -> Result<ExitCode> {
        match self {
            Self::New { name, dir } => new(&name, &dir.unwrap_or_else(|| (&name).into()))?,
            Self::List => list::run()?,
            Self::Check { plugin, timeout } => return check(&plugin, timeout),
            Self::Examine(examination) => examination.run()?,
        }
        Ok(ExitCode::SUCCESS)
    }
}

fn new(name: &str, folder: &Path) -> Result<()> {
    scaffold(name, folder)?;
    let path = Path::new(".").join(folder);
    let (source, path) = (folder.join("src/lib.rs"), path.display());
    say(&format!(
        "Made {name}. Edit {}; each of these builds it if it has changed:\n  \
         proxlab plugin check {path}\n  \
         proxlab solve logistic --generate classification --step 1/L --method {path}",
        source.display()
    ))
}

fn check(text: &str, timeout: Duration) -> Result<ExitCode> {
    // This command asks for a path, so here a bare word may be one.
    let is_here = |word: &str| !word.is_empty() && Path::new(word).exists();
    let text = match text.split(':').next().is_some_and(is_here) && !text.contains(['/', '.']) {
        true => format!("./{text}"),
        false => text.to_owned(),
    };
    let (source, arguments) = Source::parse(&text, "")?;
    let (mut failed, mut lines) = (false, Vec::new());
    for event in child::examine(&source.library()?, arguments, Some(timeout))? {
        match event {
            Event::Refused(cause) => return Err(Error::Invalid(cause)),
            Event::Found(row) => {
                failed |= row.failed;
                let detail = row.detail.replace('\n', &format!("\n{:24}", ""));
                lines.push(format!("{:<7} {:<15} {detail}", row.verdict, row.check));
            }
            _ => {}
        }
    }
    let conclusion = if failed { "failed" } else { "passed" };
    say(&format!(
        "{}\n{} {conclusion}",
        lines.join("\n"),
        source.name
    ))?;
    Ok(ExitCode::from(if failed { UNMET } else { 0 }))
}
