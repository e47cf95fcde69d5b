//! Figures that compare runs on one problem.

use plotly::Plot;
use plotly::common::Mode;
use plotly::layout::Axis;
use proxlab_core::StepSize;

use super::curve::{Curve, curves, heights, series, value_at};
use super::measure::{Against, Measure};
use super::style::{axis, figure, layout, log_axis};
use crate::Outcome;
use crate::group::group_by;

/// `measure` against the cost so far: a median and a band over seeds for each setting.
pub fn convergence<'a>(
    runs: impl IntoIterator<Item = &'a Outcome>,
    measure: Measure,
    against: Against,
) -> Plot {
    draw_convergence(&runs.into_iter().collect::<Vec<_>>(), measure, against)
}

/// Not generic, or each cell of a notebook would compile it again.
fn draw_convergence(runs: &[&Outcome], measure: Measure, against: Against) -> Plot {
    let curves = curves(runs.iter().copied(), measure, against);
    let mut plot = frame(&curves, axis(against.title()), measure.title());
    for trace in curves.iter().flat_map(Curve::traces) {
        plot.add_trace(Box::new(trace));
    }
    plot
}

/// The final `measure` against the step size. Steps at which a run failed have a cross on top.
pub fn sensitivity<'a>(runs: impl IntoIterator<Item = &'a Outcome>, measure: Measure) -> Plot {
    draw_sensitivity(&runs.into_iter().collect::<Vec<_>>(), measure)
}

fn draw_sensitivity(runs: &[&Outcome], measure: Measure) -> Plot {
    let relative = runs.iter().all(|run| times_smoothness(run).is_some());
    let step = |run: &Outcome| match times_smoothness(run) {
        Some(factor) if relative => factor,
        _ => run.trace[0].step,
    };
    let starts = runs.iter().map(|run| measure.of(&run.trace[0]));
    let mut top = starts.fold(f64::NAN, f64::max);

    let mut curves = Vec::new();
    for (mut curve, mut runs) in series(runs.iter().copied(), measure, &["step"]) {
        runs.sort_by(|a, b| step(a).total_cmp(&step(b)));
        for (bits, seeds) in group_by(runs, |run| step(run).to_bits()) {
            let finals = seeds.iter().map(|run| value_at(run, usize::MAX, measure));
            curve.push(f64::from_bits(bits), finals.collect());
            if seeds.iter().any(|run| run.failed()) {
                curve.failures.push((f64::from_bits(bits), f64::NAN));
            }
        }
        top = heights(&curve).fold(top, f64::max);
        curves.push(curve);
    }
    // Each curve has a row of crosses of its own above the data, so that none hides another.
    let bottom = curves.iter().flat_map(heights).fold(top, f64::min);
    let spacing = (top / bottom).powf(0.04).max(1.02);
    for curve in curves.iter_mut().filter(|curve| !curve.failures.is_empty()) {
        top *= spacing;
        curve.failures.iter_mut().for_each(|(_, y)| *y = top);
        curve.ceiling = curve.ceiling.max(top);
    }

    let title = if relative { "step × L" } else { "step" };
    let steps = log_axis(title, runs.iter().map(|run| step(run)));
    let mut plot = frame(&curves, steps, &format!("final {}", measure.title()));
    for trace in curves.iter().flat_map(|c| c.traces_as(Mode::LinesMarkers)) {
        plot.add_trace(Box::new(trace));
    }
    plot
}

/// X, if the step was given as X/L.
fn times_smoothness(run: &Outcome) -> Option<f64> {
    match run.spec.solver.step {
        StepSize::OverL(factor) => Some(factor),
        _ => None,
    }
}

fn frame(curves: &[Curve], x: Axis, title: &str) -> Plot {
    let y = log_axis(title, curves.iter().flat_map(heights));
    figure(layout(x, y).show_legend(true))
}
