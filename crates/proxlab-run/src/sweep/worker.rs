//! Runs in a child process, where a plugin that crashes takes nothing else with it.
//!
//! The child reads a [`Request`] on each line, and answers each on a line of its own.

use std::io::{self, BufRead, BufReader, Write};
use std::path::Path;
use std::process::{self, Child, ChildStdin, ChildStdout, Command, Stdio};
use std::sync::mpsc;
use std::thread;

use super::request::Request;
use crate::instance::Loader;
use crate::store::Entry;

/// Starts an answer. Any other line is something that the plugin printed.
const MARK: &str = "\u{1}proxlab ";

type Answer = Result<Entry, String>;

/// A child that stays from run to run, and keeps its data loaded.
pub(super) struct Worker {
    child: Child,
    requests: ChildStdin,
    answers: BufReader<ChildStdout>,
}

impl Worker {
    /// Computes `request` on the worker in `slot`, which is started, or replaced, as needed.
    pub fn compute(slot: &mut Option<Self>, program: &Path, request: &Request) -> Answer {
        let unstarted = |error| format!("{} cannot be started: {error}", program.display());
        let running = slot.take().map_or_else(|| Self::start(program), Ok);
        let mut worker = running.map_err(unstarted)?;
        let answer = worker.ask(request).map_err(|error| match worker.stop() {
            Ok(status) if error.kind() != io::ErrorKind::InvalidData => {
                format!("its process crashed ({status})")
            }
            _ => error.to_string(),
        })?;
        *slot = Some(worker);
        answer
    }

    fn start(program: &Path) -> io::Result<Self> {
        let mut command = Command::new(program);
        command.arg("worker");
        let mut child = (command.stdin(Stdio::piped()).stdout(Stdio::piped())).spawn()?;
        Ok(Self {
            requests: child.stdin.take().expect("it is piped"),
            answers: BufReader::new(child.stdout.take().expect("it is piped")),
            child,
        })
    }

    fn ask(&mut self, request: &Request) -> io::Result<Answer> {
        writeln!(self.requests, "{}", serde_json::to_string(request)?)?;
        for line in (&mut self.answers).split(b'\n') {
            match String::from_utf8_lossy(&line?) {
                line if line.is_empty() => {}
                line => match line.strip_prefix(MARK) {
                    Some(answer) => return Ok(serde_json::from_str(answer)?),
                    None => drop(writeln!(io::stderr(), "{line}")),
                },
            }
        }
        Err(io::ErrorKind::UnexpectedEof.into())
    }

    fn stop(&mut self) -> io::Result<process::ExitStatus> {
        // This leaves the status of a child that has died as it is.
        self.child.kill()?;
        self.child.wait()
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        let _ = self.stop();
    }
}

/// The child's side: `proxlab worker`.
pub fn serve() -> io::Result<()> {
    let (sender, requests) = mpsc::channel();
    thread::Builder::new().spawn(move || {
        for line in io::stdin().lines().map_while(Result::ok) {
            let _ = sender.send(line);
        }
        // The parent has gone, perhaps killed, and no run should outlive it.
        process::exit(0)
    })?;
    let mut loader = Loader::default();
    for line in requests {
        let request: Request = serde_json::from_str(&line)?;
        let job = request
            .job(&mut loader, None)
            .map_err(|error| error.to_string());
        let answer: Answer = job.and_then(|job| job.attempt()).map(|o| Entry::new(&o));
        writeln!(io::stdout(), "\n{MARK}{}", serde_json::to_string(&answer)?)?;
    }
    Ok(())
}
