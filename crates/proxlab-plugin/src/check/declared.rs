//! Whether a reducer does without what it declares that it does without.

use proxlab_core::{Method, Result};
use proxlab_reducer::{Host, Oracle, Running, Step};

use super::{Finding, Trial, Verdict, contract};

pub(super) fn check(method: &Method) -> Result<Finding> {
    let description = method.description();
    let mut confirmed = Vec::new();
    if !description.corrects {
        if let Some(evidence) = find_correction(method)? {
            return Ok(Verdict::Failed.because(format!(
                "it declares no correction, but {evidence}\n\
                 remove `.without_correction()`, or PROXLAB_NO_CORRECTION"
            )));
        }
        confirmed.push("makes no correction");
    }
    if !description.needs_slopes {
        if let Some(evidence) = find_request_for_slopes(method)? {
            return Ok(Verdict::Failed.because(format!(
                "it declares that it needs no slopes, but {evidence}\n\
                 remove `.without_slopes()`, or PROXLAB_NO_SLOPES"
            )));
        }
        confirmed.push("asks for no slopes");
    }
    Ok(Verdict::Passed.because(match confirmed.is_empty() {
        true => "it declares nothing that a run could refute".to_owned(),
        false => format!("as it declares, it {}", confirmed.join(" and ")),
    }))
}

fn find_correction(method: &Method) -> Result<Option<String>> {
    for (trial, method) in Trial::grid(method)? {
        for sample in contract::probe(&trial, &method)?.1 {
            let ratio = sample.correction / sample.scale;
            if ratio > contract::ZERO {
                let steps = sample.steps;
                let setting = trial.label(&method);
                return Ok(Some(format!(
                    "|e| is {ratio:.1e} of a gradient at step {steps} ({setting})"
                )));
            }
        }
    }
    Ok(None)
}

/// Each request counts as a visit to a block, so it shows as work beyond that of an idle reducer.
/// A step on a logistic row costs the same wherever the iterate is.
fn find_request_for_slopes(method: &Method) -> Result<Option<String>> {
    if method.description().reads_before {
        return Ok(Some("it reads those before each step".into()));
    }
    let [logistic, ..] = Trial::kinds()?;
    let passes = |method: Method| -> Result<f64> {
        let solver = logistic.solver(method.implicit(), contract::EPOCHS);
        Ok(solver.solve(&logistic.problem)?.last().passes)
    };
    let idle = Method::from_factory(method.description().clone(), |_, _| Box::new(Idle));
    let extra = passes(method.clone())? - passes(idle)?;
    let requests = (extra * logistic.problem.blocks() as f64).round();
    let epochs = contract::EPOCHS;
    Ok((requests > 0.0)
        .then(|| format!("it asked for those of {requests} blocks in {epochs} epochs")))
}

struct Idle;

impl Running for Idle {
    fn correction(&self, _: &mut dyn Oracle, _: usize, slopes: &mut [f64]) {
        slopes.fill(0.0);
    }

    fn dense_correction(&self, _: &mut dyn Oracle, _: usize, _: &mut [f64]) {}

    fn update(&mut self, _: &mut dyn Host, _: &Step<'_>) {}
}
