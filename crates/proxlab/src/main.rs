//! The command line. The work is the library's; here are flags, progress and exit codes.

#![forbid(unsafe_code)]

mod cli;

use std::backtrace::Backtrace;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::{Mutex, PoisonError};
use std::{env, panic, process};

use clap::{CommandFactory, Parser, Subcommand};
use clap_complete::Shell;
use proxlab::program;

const EXAMPLES: &str = "\
Examples:
  proxlab solve logistic --data a9a --out fit
  proxlab project --image phantom.npy --angles 0:180 --bins 128 --out sinogram.npy
  proxlab sweep steps.toml --out steps
  proxlab verify steps

Exit codes: 0 done, 1 a check failed, 2 input refused, 3 the run failed numerically.";

/// Stochastic Bregman proximal methods for logistic regression, Poisson counts and tomography
#[derive(Parser)]
#[command(name = "proxlab", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    #[command(subcommand)]
    Solve(Box<cli::Solve>),
    Project(cli::Project),
    Sweep(Box<cli::Sweep>),
    Verify(cli::Verify),
    #[command(subcommand)]
    Plugin(cli::Plugin),
    Reproduce(cli::Reproduce),
    /// Print the script that lets a shell complete proxlab's commands and flags
    #[command(after_help = "Example:\n  source <(proxlab completions bash)")]
    Completions {
        /// The shell that will read it
        shell: Shell,
    },
    #[command(hide = true)]
    Worker,
    #[command(hide = true)]
    Task {
        batch: PathBuf,
    },
}

/// What the latest panic said. The library turns those of a file's decoder into refusals, so a
/// panic is only shown if it gets as far as `main`.
static PANIC: Mutex<String> = Mutex::new(String::new());

/// clap repeats a bad argument as it came, so its complaint is then shown as plain text.
fn parse() -> Cli {
    Cli::try_parse().unwrap_or_else(|error| {
        let mut arguments = env::args_os().map(|word| word.to_string_lossy().into_owned());
        if error.use_stderr() && arguments.any(|word| word != cli::inert(&word)) {
            let complaint = error.to_string();
            cli::tell("error", complaint.trim_start_matches("error: ").trim_end());
            process::exit(error.exit_code());
        }
        error.exit()
    })
}

fn main() -> ExitCode {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    cli::arenas::fit_to_limit();
    let latest = || PANIC.lock().unwrap_or_else(PoisonError::into_inner);
    panic::set_hook(Box::new(move |panic| {
        *latest() = format!("{panic}\n{}", Backtrace::capture());
    }));
    let ended = panic::catch_unwind(|| match parse().command {
        Command::Solve(command) => command.run(),
        Command::Project(command) => command.run(),
        Command::Plugin(command) => command.run(),
        Command::Sweep(command) => command.run(),
        Command::Verify(command) => command.run(),
        Command::Reproduce(command) => command.run(),
        Command::Completions { shell } => cli::completions(shell, Cli::command()),
        Command::Task { batch } => program::slurm::work(&batch).map(|()| ExitCode::SUCCESS),
        Command::Worker => Ok(program::serve().map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)),
    });
    let ended = ended.unwrap_or_else(|panic| {
        cli::tell("a bug in proxlab", latest());
        panic::resume_unwind(panic)
    });
    ended.unwrap_or_else(|error| {
        cli::tell("error", &error);
        ExitCode::from(cli::exit_code(&error))
    })
}
