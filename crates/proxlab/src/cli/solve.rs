//! `proxlab solve`.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use clap::parser::ValueSource;
use clap::{ArgMatches, Args, Command, FromArgMatches, Subcommand};
use proxlab::program::RunFolder;
use proxlab::spec::{Logistic, Poisson, ProblemSpec, SolverSpec, Tomography};
use proxlab::{Job, Result, RunSpec};

use super::{FAILED, INTERRUPTED, interrupt, print, progress, tell, tell_all};

const LOGISTIC: &str = "\
Examples:
  proxlab solve logistic --data a9a --test a9a.t --out fit
  proxlab solve logistic --data tumours.csv --label diagnosis --drop id --intercept --l1 0.01 --json";
const POISSON: &str = "\
Examples:
  proxlab solve poisson --matrix response.mtx --counts counts.npy --background 0.5 --out fit
  proxlab solve poisson --matrix system.npz --counts counts.npy --shape 64,48 --prior rdp --beta 1e-3 --out image";
const TOMOGRAPHY: &str = "\
Examples:
  proxlab solve tomography --sinogram spect.npy --angles 0:360 --prior rdp --beta 0.03 --out image
  proxlab solve tomography --sinogram ct.npy --angles 0:180 --flat flat.npy --dark dark.npy --out image";

/// Solve one problem with one method
#[derive(Subcommand)]
#[command(after_help = LOGISTIC)]
pub enum Solve {
    /// Fit a logistic regression to labelled examples
    #[command(after_help = LOGISTIC)]
    Logistic(Flags<Logistic>),
    /// Find x >= 0 from counts with the mean matrix * x + background
    #[command(after_help = POISSON)]
    Poisson(Flags<Poisson>),
    /// Reconstruct an image from a parallel-beam emission or transmission scan
    #[command(after_help = TOMOGRAPHY)]
    Tomography(Flags<Tomography>),
}

#[derive(Args)]
pub struct Flags<Problem: Args> {
    // It comes first, since clap forgets a flag once it has been read.
    #[command(flatten)]
    names_method: NamesMethod,
    #[command(flatten, next_help_heading = "Problem")]
    problem: Problem,
    #[command(flatten, next_help_heading = "Solver")]
    solver: SolverSpec,
    /// Write x.npy, trace.parquet, run.json, report.html, and weights.csv or x.png, into this folder
    #[arg(long, value_name = "DIR", help_heading = "Output")]
    out: Option<PathBuf>,
    /// Save the point as x-so-far.npy this often, for --x0 after a kill
    #[arg(long, value_name = "SECONDS", help_heading = "Output")]
    #[arg(default_value_t = 60, requires = "out")]
    save_every: u64,
    /// Print the summary as JSON
    #[arg(long, help_heading = "Output")]
    json: bool,
}

/// Whether `--method` was typed, even if it names the default.
struct NamesMethod(bool);

impl FromArgMatches for NamesMethod {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        Ok(Self(
            matches.value_source("method") == Some(ValueSource::CommandLine),
        ))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|new| *self = new)
    }
}

impl Args for NamesMethod {
    fn augment_args(command: Command) -> Command {
        command
    }

    fn augment_args_for_update(command: Command) -> Command {
        command
    }
}

impl Solve {
    pub fn run(self) -> Result<ExitCode> {
        match self {
            Self::Logistic(flags) => flags.run(ProblemSpec::Logistic),
            Self::Poisson(flags) => flags.run(ProblemSpec::Poisson),
            Self::Tomography(flags) => flags.run(ProblemSpec::Tomography),
        }
    }
}

impl<Problem: Args> Flags<Problem> {
    fn run(self, kind: fn(Problem) -> ProblemSpec) -> Result<ExitCode> {
        let spec = RunSpec::new(kind(self.problem), self.solver);
        let job = Job::new(&spec)?;
        interrupt::waits("stopping after this epoch; press Ctrl-C again to stop now");
        let folder = self.out.map(|out| RunFolder::new(&job, &out)).transpose()?;
        tell_all("note", job.instance().notes());
        tell_all("warning", job.instance().warnings());

        let bar = progress(spec.solver.epochs, "epochs");
        let mut last_save = Instant::now();
        let mut solution = job.run_with_points(|record, x| {
            let is_due = record.epoch > 0 && last_save.elapsed().as_secs() >= self.save_every;
            if let Some(folder) = folder.as_ref().filter(|_| is_due) {
                // A full disk may have room again by the end, so the run goes on.
                if let Err(error) = folder.checkpoint(x) {
                    bar.suspend(|| tell("warning", error));
                }
                last_save = Instant::now();
            }
            if !bar.is_hidden() {
                bar.set_position(record.epoch as u64);
                bar.set_message(format!("objective {:.6e}", record.objective));
            }
            match interrupt::asked() {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            }
        })?;
        drop(bar);
        if self.names_method.0 {
            solution.outcome.warn_of_newton();
        }
        let interrupted = interrupt::asked();
        if interrupted {
            let epochs = solution.outcome.summary().epochs;
            let warning = format!("interrupted after {epochs} epochs; go on from x.npy with --x0");
            solution.outcome.warnings.push(warning);
        }
        tell_all("warning", &solution.outcome.warnings);

        // The summary is printed even if the files cannot be written, and the other way round.
        let saved = folder.map_or(Ok(()), |folder| folder.save(&solution));
        let summary = solution.outcome.summary();
        let rows = summary.rows();
        let width = rows.iter().map(|(name, _)| name.len()).fold(10, usize::max);
        let lines = Vec::from_iter(
            rows.iter()
                .map(|(name, value)| format!("{name:<width$} {value}")),
        );
        print(self.json.then_some(summary), &lines.join("\n"))?;
        saved?;
        Ok(match solution.outcome.failed() {
            true => ExitCode::from(FAILED),
            false if interrupted => ExitCode::from(INTERRUPTED),
            false => ExitCode::SUCCESS,
        })
    }
}
