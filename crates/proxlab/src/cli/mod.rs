//! The commands, and how they talk to the user.

#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub mod arenas;
mod interrupt;
mod plugin;
mod project;
mod reproduce;
mod slurm;
mod solve;
mod sweep;
mod verify;

use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;

use clap_complete::Shell;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use serde::Serialize;

pub use plugin::Plugin;
pub use project::Project;
pub use reproduce::Reproduce;
pub use solve::Solve;
pub use sweep::Sweep;
pub use verify::Verify;

/// The exit code for a check that failed, or a sweep that Slurm left unfinished.
const UNMET: u8 = 1;
/// The exit code for input that was refused; clap uses it too.
const REFUSED: u8 = 2;
/// The exit code for a run that diverged or left the kernel's domain.
const FAILED: u8 = 3;
/// The exit code after Ctrl-C, as shells give it.
const INTERRUPTED: u8 = 130;

/// A reducer's fault fails its run; any other error is a refusal.
pub fn exit_code(error: &proxlab::Error) -> u8 {
    match error {
        proxlab::Error::Solver(proxlab_core::Error::Reducer { .. }) => FAILED,
        _ => REFUSED,
    }
}

/// Writes to standard error. If that fails, there is nowhere left to say so.
pub fn tell(level: &str, message: impl Display) {
    let _ = writeln!(io::stderr(), "{level}: {}", inert(&message.to_string()));
}

/// Spells out the control characters of a name, which a terminal would obey. JSON stays JSON.
pub fn inert(text: &str) -> String {
    let spell = |character: char| match character.is_control() && !"\n\t".contains(character) {
        true => format!("\\u{:04x}", u32::from(character)),
        false => character.to_string(),
    };
    text.chars().map(spell).collect()
}

fn tell_all(level: &str, messages: &[String]) {
    const MOST: usize = 30;
    for message in messages.iter().take(MOST) {
        tell(level, message);
    }
    if messages.len() > MOST {
        tell(level, format!("and {} more", messages.len() - MOST));
    }
}

/// Prints a result, as `json` or as `text`. A reader that has left, as `head` does, is no error.
fn print(json: Option<impl Serialize>, text: &str) -> proxlab::Result<()> {
    let json = json.map(|result| serde_json::json!(result).to_string());
    match writeln!(io::stdout(), "{}", inert(json.as_deref().unwrap_or(text))) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(proxlab::Error::Invalid(
            format!("cannot write to standard output: {error}"),
        )),
        _ => Ok(()),
    }
}

/// `proxlab completions`.
pub fn completions(shell: Shell, program: clap::Command) -> proxlab::Result<ExitCode> {
    // The generator would offer hidden commands too.
    let shown = program.get_subcommands().filter(|c| !c.is_hide_set());
    let mut shown = clap::Command::new("proxlab")
        .version(env!("CARGO_PKG_VERSION"))
        .subcommands(shown.cloned());
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut shown, "proxlab", &mut script);
    print(None::<()>, &String::from_utf8_lossy(&script))?;
    Ok(ExitCode::SUCCESS)
}

/// A bar on standard error; indicatif hides it unless that is a terminal.
fn progress(length: usize, unit: &str) -> ProgressBar {
    let template = format!("{{bar:30}} {{pos}}/{{len}} {unit}, {{elapsed}}  {{wide_msg}}");
    let style = ProgressStyle::with_template(&template).expect("the template is well formed");
    let bar = ProgressBar::new(length as u64).with_style(style);
    bar.tick();
    bar.with_finish(ProgressFinish::AndClear)
}
