//! Whether a constant step reaches the optimum, and how the variance compares with BSAPA's.

use std::fmt::Write;

use proxlab_core::{Method, Result, Schedule};

use super::{Finding, Trial, Verdict, probe};

const EPOCHS: usize = 400;
/// The variance is averaged over this epoch, well before rounding is all that is left.
const VARIANCE_EPOCH: usize = 10;
/// The share of the first gap to reach. Uncorrected steps stall far above it.
const TARGET: f64 = 1e-7;
/// The same for a reducer that declares no correction, whose step must fall.
const UNCORRECTED_TARGET: f64 = 1e-1;
/// A reducer may need shorter steps than BSAPA.
const STEP_FACTORS: [f64; 3] = [1.0, 0.25, 0.0625];

struct Measured {
    /// The last gap, as a share of the first.
    gap: f64,
    variance: f64,
}

fn measure(trial: &Trial, method: &Method, epochs: usize, optimum: f64) -> Result<Measured> {
    // Spread out, since just after a snapshot the variance is zero.
    let n = trial.problem.blocks();
    let pauses = ((VARIANCE_EPOCH - 1) * n..VARIANCE_EPOCH * n)
        .step_by(3)
        .collect();
    let (run, samples) = probe::run(trial, method, epochs, pauses)?;
    let variances = samples.iter().map(|sample| sample.variance);
    let gap = (run.last().objective - optimum) / (run.trace[0].objective - optimum);
    Ok(Measured {
        gap: match run.status.is_failure() {
            true => f64::INFINITY,
            false => gap.max(0.0),
        },
        variance: variances.sum::<f64>() / samples.len() as f64,
    })
}

pub(super) fn check(method: &Method) -> Result<Finding> {
    let bsapa: Method = "bsapa".parse()?;
    let mut table = format!(
        "{:<10} {:>8} {:>9} {:>9} {:>9}",
        "problem", "step", "gap", "variance", "BSAPA's"
    );
    let (schedule, target) = match method.description().corrects {
        true => (Schedule::Constant, TARGET),
        false => (Schedule::Sqrt, UNCORRECTED_TARGET),
    };
    let mut missed = Vec::new();
    for mut trial in Trial::kinds()? {
        let long = trial.solver(bsapa.clone(), 2 * EPOCHS);
        let optimum = long.solve(&trial.problem)?.last().objective;
        let longest = trial.step;
        trial.schedule = schedule;
        let mut attempts = Vec::new();
        for factor in STEP_FACTORS {
            trial.step = factor * longest;
            let epochs = (EPOCHS as f64 / factor) as usize;
            let found = measure(&trial, method, epochs, optimum)?;
            let reached = found.gap <= target;
            attempts.push((trial.step, found));
            if reached {
                break;
            }
        }
        attempts.sort_by(|a, b| a.1.gap.total_cmp(&b.1.gap));
        let (step, Measured { gap, variance }) = attempts.swap_remove(0);
        trial.step = step;
        let baseline = measure(&trial, &bsapa, VARIANCE_EPOCH, optimum)?.variance;
        let name = trial.name;
        let _ = write!(
            table,
            "\n{name:<10} {step:>8} {gap:>9.1e} {variance:>9.1e} {baseline:>9.1e}"
        );
        missed.extend((gap > target).then_some(name));
    }
    let legend =
        format!("the variance is the mean of |grad f_i - e - grad F|^2 in epoch {VARIANCE_EPOCH}");
    Ok(match missed.join(", ").as_str() {
        "" if schedule == Schedule::Constant => Verdict::Passed.because(format!(
            "the gap falls to {target:e} of its start\n{table}\n{legend}"
        )),
        "" => Verdict::Passed.because(format!(
            "with no correction and a falling step, the gap falls to {target:e} of its start\n\
             {table}\n{legend}"
        )),
        missed if schedule != Schedule::Constant => Verdict::Failed.because(format!(
            "no falling step took the gap to {target:e} of its start on {missed}\n\
             with no correction, look at what `update` does to the iterate\n{table}\n{legend}"
        )),
        missed => Verdict::Failed.because(format!(
            "no constant step took the gap to {TARGET:e} of its start on {missed}\n\
             the correction should cancel the sample's noise at the optimum\n{table}\n{legend}"
        )),
    })
}
