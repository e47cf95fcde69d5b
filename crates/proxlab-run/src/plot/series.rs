//! From runs to curves: runs that differ only in their seed make one.

use super::colours::Palette;
use super::curve::{Curve, Rise, median};
use super::measure::{Against, Measure};
use crate::Outcome;
use crate::group::group_by;
use crate::spec::SolverSpec;
use crate::spec::settings::{describe, fields, varied};

/// An axis ends at this many times the start, or one run that blows up would flatten all others.
const HEADROOM: f64 = 1e3;
/// The same on a linear axis: the room above the start, as a multiple of the deepest descent.
const LINEAR_HEADROOM: f64 = 2.0;
/// Enough of a library's hash to tell the builds of a plugin apart.
const HASH_DIGITS: usize = 6;

/// The numbers behind [`convergence`](super::convergence), for figures with a layout of their own.
///
/// A run that has converged keeps its last value while the other seeds go on.
pub fn curves<'a>(
    runs: impl IntoIterator<Item = &'a Outcome>,
    measure: Measure,
    against: Against,
) -> Vec<Curve> {
    let runs: Vec<_> = runs.into_iter().collect();
    curves_in(&palette(&runs), &runs, measure, against)
}

/// The colours for the methods of `runs`.
pub(crate) fn palette(runs: &[&Outcome]) -> Palette {
    Palette::new(runs.iter().map(|run| run.spec.solver.method.to_string()))
}

pub(super) fn curves_in(
    palette: &Palette,
    runs: &[&Outcome],
    measure: Measure,
    against: Against,
) -> Vec<Curve> {
    let trace_out = |(mut curve, runs): (Curve, Vec<&Outcome>)| {
        let length = runs.iter().map(|run| run.trace.len()).max().unwrap_or(1);
        for index in 0..length {
            let records = runs.iter().filter_map(|run| run.trace.get(index));
            let cost = median(records.map(|record| against.of(record)).collect());
            let values = runs.iter().map(|run| value_at(run, index, measure));
            // The median time can fall when a slow run ends.
            let cost = curve.x.last().map_or(cost, |last| cost.max(*last));
            curve.push(cost, values.collect());
        }
        curve.thin();
        for run in runs {
            let x = against.of(run.last());
            if run.failed() {
                let seen = last_seen(run, measure).min(curve.ceiling);
                curve.failures.push((x, seen));
                curve.failure_notes.push(failure(run));
            } else if run.worsened() {
                curve.rises.push(rise(run, x, measure));
            }
        }
        curve
    };
    let series = series(palette, runs, measure, &[]);
    series.into_iter().map(trace_out).collect()
}

/// Groups runs by all settings but the seed and `ignored`, each group with its empty curve.
pub(super) fn series<'a>(
    palette: &Palette,
    runs: &[&'a Outcome],
    measure: Measure,
    ignored: &[&str],
) -> Vec<(Curve, Vec<&'a Outcome>)> {
    let settings: Vec<_> = runs.iter().map(|run| run.spec.settings()).collect();
    let mut keys = varied(&settings);
    keys.retain(|key| !["method", "seed"].iter().chain(ignored).any(|k| k == key));
    let records = runs.iter().flat_map(|run| &run.trace);
    let least = records.map(|record| measure.of(record)).fold(0.0, f64::min);
    let linear = least < 0.0;
    let starts = runs.iter().map(|run| measure.of(&run.trace[0]));
    let ceiling = match starts.fold(f64::NAN, f64::max) {
        start if linear => start + LINEAR_HEADROOM * (start - least),
        start if start > 0.0 => HEADROOM * start,
        _ => f64::MAX,
    };

    // A label does without `schedule = constant` and the like.
    let usual = fields(&SolverSpec::default());
    let groups = group_by(runs.iter().copied().zip(&settings), |&(run, settings)| {
        let method = &run.spec.solver.method;
        let unusual = |key: &&String| {
            let usual = usual.get(*key).filter(|value| !value.is_number());
            usual.is_none() || usual != settings.get(*key)
        };
        let details = describe(settings, keys.iter().filter(unusual));
        (method.to_string(), details, method.fingerprint())
    });
    let mut series: Vec<(Curve, _)> = Vec::new();
    for ((method, details, build), members) in &groups {
        let mut label = method.clone();
        if !details.is_empty() {
            label += &format!(", {details}");
        }
        // A plugin that was edited between two sweeps is two methods under one name.
        let rebuilt = groups
            .iter()
            .any(|((m, _, b), _)| m == method && b != build);
        if let Some(hash) = build.filter(|_| rebuilt) {
            label += &format!(", build {hash:.HASH_DIGITS$}");
        }
        let colour = palette.of(method);
        let variant = series.iter().filter(|(c, _)| c.colour == colour).count();
        let mut curve = Curve::new(label, colour, variant, ceiling);
        curve.linear = linear;
        series.push((curve, members.iter().map(|(run, _)| *run).collect()));
    }
    series
}

/// The measure after `index` epochs, also past the end of the run.
pub(super) fn value_at(run: &Outcome, index: usize, measure: Measure) -> f64 {
    match run.trace.get(index) {
        Some(record) => measure.of(record),
        None if run.failed() => f64::INFINITY,
        None => measure.of(run.last()),
    }
}

fn last_seen(run: &Outcome, measure: Measure) -> f64 {
    let mut values = run.trace.iter().map(|record| measure.of(record));
    values.rfind(|value| value.is_finite()).unwrap_or(f64::NAN)
}

fn failure(run: &Outcome) -> String {
    let seed = run.spec.solver.seed;
    if run.aborted.is_some() {
        return format!("seed {seed} was aborted");
    }
    let last = run.last();
    format!(
        "seed {seed} failed: {}<br>F(x) was {:.4e} after epoch {}",
        run.status, last.objective, last.epoch
    )
}

/// The mark at `x` of a run that ended above its start.
pub(super) fn rise(run: &Outcome, x: f64, measure: Measure) -> Rise {
    let note = format!(
        "seed {} ended above its start<br>F(x) went from {:.4e} to {:.4e}",
        run.spec.solver.seed,
        run.trace[0].objective,
        run.last().objective
    );
    let y = last_seen(run, measure);
    Rise { x, y, note }
}
