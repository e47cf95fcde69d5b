//! What the solver requires of every reducer, tested on each kind of problem, kernel and step.

use proxlab_core::{Method, Result, Run};

use super::{
    Finding, Trial, Verdict,
    probe::{self, Sample},
};

pub(super) const EPOCHS: usize = 6;
/// A mean of this size, relative to the gradients, is far more than rounding leaves.
pub(super) const ZERO: f64 = 1e-9;

/// Pauses at the start, in the first steps, and at and between the ends of epochs.
pub(super) fn probe(trial: &Trial, method: &Method) -> Result<(Run, Vec<Sample>)> {
    let n = trial.problem.blocks();
    let ends = (1..EPOCHS).flat_map(|epoch| [epoch * n - n / 3, epoch * n]);
    probe::run(trial, method, EPOCHS, (0..4).chain(ends).collect())
}

fn unprobed_bits(trial: &Trial, method: &Method) -> Result<Vec<u64>> {
    let solver = trial.solver(method.clone(), EPOCHS);
    Ok(bits(&solver.solve(&trial.problem)?))
}

fn bits(run: &Run) -> Vec<u64> {
    let objectives = run.trace.iter().map(|record| &record.objective);
    objectives.chain(&run.x).map(|x| x.to_bits()).collect()
}

pub(super) fn mean(method: &Method) -> Result<Finding> {
    let mut largest = 0.0_f64;
    let mut points = 0;
    let mut first = None;
    for (trial, method) in Trial::grid(method)? {
        // The drift keeps the rounding errors of the largest gradients so far.
        let mut scale = 0.0_f64;
        for sample in probe(&trial, &method)?.1 {
            scale = scale.max(sample.scale);
            let ratio = sample.mean / scale;
            largest = largest.max(ratio);
            points += 1;
            if ratio > ZERO {
                first.get_or_insert((ratio, sample.steps, trial.label(&method)));
            }
        }
    }
    let measured = format!("|mean e| is at most {largest:.1e} of a gradient, at {points} points");
    Ok(match first {
        _ if method.description().biased => {
            Verdict::Biased.because(format!("as it declares; {measured}"))
        }
        None => Verdict::Passed.because(measured),
        Some((ratio, steps, setting)) => Verdict::Failed.because(format!(
            "the correction does not average to zero over the blocks\n\
             |mean e| is {ratio:.1e} of a gradient at step {steps} ({setting})\n\
             look for a wrong sign or a missed update of the drift, or declare the reducer biased"
        )),
    })
}

pub(super) fn purity(method: &Method) -> Result<Finding> {
    for (trial, method) in Trial::grid(method)? {
        let (probed, samples) = probe(&trial, &method)?;
        let unprobed = unprobed_bits(&trial, &method)?;
        let fault = if !samples.iter().all(|sample| sample.repeats) {
            "asking twice for a correction gave two answers"
        } else if bits(&probed) != unprobed && unprobed_bits(&trial, &method)? == unprobed {
            // A run that differs anyway fails the test of the seed, and says nothing here.
            "asking for corrections changed the run"
        } else {
            continue;
        };
        return Ok(Verdict::Failed.because(format!(
            "{fault} ({})\n`correction` must write every slope, and change nothing",
            trial.label(&method)
        )));
    }
    Ok(Verdict::Passed.because("asking for corrections changes neither them nor the run"))
}

pub(super) fn seed(method: &Method) -> Result<Finding> {
    for (trial, method) in Trial::grid(method)? {
        if unprobed_bits(&trial, &method)? != unprobed_bits(&trial, &method)? {
            return Ok(Verdict::Failed.because(format!(
                "two runs from one seed differ ({})\n\
                 draw random numbers from the host, and keep nothing in globals",
                trial.label(&method)
            )));
        }
    }
    Ok(Verdict::Passed.because("two runs from one seed agree, with each kernel and step"))
}
