//! What to tell the user of a run that did not converge.

use proxlab_core::{Reason, Run, Status};

use crate::outcome::ends_above_start;
use crate::spec::SolverSpec;

/// How the run fell short and what to do, if it did.
pub(crate) fn warning(run: &Run, settings: &SolverSpec) -> Option<String> {
    let given = settings.step.automatic().is_none();
    if let Some(setback) = setback(run) {
        return Some(match given {
            true => format!("{setback}; try a smaller step, or --step auto"),
            false => format!("{setback}; try the default method and kernel"),
        });
    }
    // With no tolerance, every epoch was asked for.
    let reason = run.reason.filter(|_| settings.tol > 0.0)?;
    let progress = progress(run, settings.tol);
    let epochs = run.last().epoch;
    let unit = if epochs == 1 { "epoch" } else { "epochs" };
    match reason {
        Reason::Epochs => {
            let or_auto = if given { ", try --step auto" } else { "" };
            Some(format!(
                "not converged within the budget of {epochs} {unit}: {progress}; raise \
                 --epochs{or_auto}, or accept this with a larger --tol"
            ))
        }
        Reason::Stalled => Some(format!(
            "stalled after {epochs} {unit}, and more would not help: {progress}; {}",
            after_stall(run, settings)
        )),
        _ => None,
    }
}

/// A tolerance that the run would meet, if that says anything, and a method that goes another way.
fn after_stall(run: &Run, settings: &SolverSpec) -> String {
    let other = match settings.method.is_algorithm() {
        true => "the default method",
        false => "--method lbfgs",
    };
    // Twice the figure stays above it when it is rounded to one digit.
    match 2.0 * run.least_tolerance {
        tolerance @ ..1.0 => format!("accept this with --tol {tolerance:.0e}, or try {other}"),
        _ => format!("try {other}"),
    }
}

/// What to say of a run that went the wrong way.
fn setback(run: &Run) -> Option<String> {
    let (start, end) = (run.trace[0].objective, run.last().objective);
    let (epoch, kept) = (run.last().epoch + 1, "x is the point before that epoch");
    Some(match run.status {
        Status::Diverged => format!("the run diverged in epoch {epoch}, and {kept}"),
        Status::LeftDomain => {
            format!("a step in epoch {epoch} left the kernel's domain, and {kept}")
        }
        Status::Budget if ends_above_start(&run.trace) => {
            format!("the objective ended at {end:.6e}, above its start at {start:.6e}")
        }
        _ => return None,
    })
}

/// The figure that the run would have stopped on, beside the tolerance.
fn progress(run: &Run, tolerance: f64) -> String {
    let last = run.last();
    match (last.gap_bound, last.residual) {
        (Some(bound), _) => format!(
            "the objective is within {bound:.1e} of the optimum, a relative gap of {:.1e} against \
             a tolerance of {tolerance:e}",
            run.least_tolerance
        ),
        (None, Some(residual)) => format!(
            "the optimality residual is {residual:.1e} against a tolerance of {tolerance:e}"
        ),
        (None, None) => "nothing is known of its distance from the optimum".to_owned(),
    }
}
