//! Figures that compare runs on one problem.

use plotly::Plot;
use plotly::common::Mode;
use plotly::layout::Axis;
use proxlab_core::StepSize;

use super::colours::Palette;
use super::curve::{Curve, heights};
use super::measure::{Against, Measure};
use super::series::{curves_in, palette, rise, series, value_at};
use super::style::{axis, counting_axis, figure, layout, linear_axis, log_axis};
use crate::Outcome;
use crate::group::group_by;

/// The height of a row of crosses, as a share of the data's.
const CROSS_ROW: f64 = 0.04;

/// `measure` against the cost so far: a median and a band over seeds for each setting.
pub fn convergence<'a>(
    runs: impl IntoIterator<Item = &'a Outcome>,
    measure: Measure,
    against: Against,
) -> Plot {
    let runs: Vec<_> = runs.into_iter().collect();
    draw_convergence(&palette(&runs), &runs, measure, against)
}

/// Not generic, or each cell of a notebook would compile it again.
pub(crate) fn draw_convergence(
    palette: &Palette,
    runs: &[&Outcome],
    measure: Measure,
    against: Against,
) -> Plot {
    let curves = curves_in(palette, runs, measure, against);
    let epochs = runs.iter().map(|run| run.last().epoch).max();
    let across = match against {
        Against::Epochs => counting_axis(against.title(), epochs.unwrap_or(0)),
        _ => axis(against.title()),
    };
    let mut plot = frame(&curves, across, measure.title());
    for trace in curves.iter().flat_map(Curve::traces) {
        plot.add_trace(Box::new(trace));
    }
    plot
}

/// The final `measure` against the step size. Steps at which a run failed have a cross on top,
/// and a run that ended above its start has an open triangle.
pub fn sensitivity<'a>(runs: impl IntoIterator<Item = &'a Outcome>, measure: Measure) -> Plot {
    let runs: Vec<_> = runs.into_iter().collect();
    draw_sensitivity(&palette(&runs), &runs, measure)
}

pub(crate) fn draw_sensitivity(palette: &Palette, runs: &[&Outcome], measure: Measure) -> Plot {
    let relative = runs.iter().all(|run| times_smoothness(run).is_some());
    let step = |run: &Outcome| match times_smoothness(run) {
        Some(factor) if relative => factor,
        _ => run.trace[0].step,
    };
    let starts = runs.iter().map(|run| measure.of(&run.trace[0]));
    let mut top = starts.fold(f64::NAN, f64::max);

    let mut curves = Vec::new();
    for (mut curve, mut runs) in series(palette, runs, measure, &["step"]) {
        runs.sort_by(|a, b| step(a).total_cmp(&step(b)));
        for (bits, seeds) in group_by(runs, |run| step(run).to_bits()) {
            let finals = seeds.iter().map(|run| value_at(run, usize::MAX, measure));
            let step = f64::from_bits(bits);
            curve.push(step, finals.collect());
            let failed = seeds.iter().filter(|run| run.failed()).count();
            if failed > 0 {
                curve.failures.push((step, f64::NAN));
                let note = format!("{failed} of {} runs failed at this step", seeds.len());
                curve.failure_notes.push(note);
            }
            let worsened = seeds.iter().filter(|run| run.worsened());
            curve
                .rises
                .extend(worsened.map(|run| rise(run, step, measure)));
        }
        top = heights(&curve).fold(top, f64::max);
        curves.push(curve);
    }
    // Each curve has a row of crosses of its own above the data, so that none hides another.
    let bottom = curves.iter().flat_map(heights).fold(top, f64::min);
    let spacing = (top / bottom).powf(CROSS_ROW).max(1.02);
    let linear_spacing = CROSS_ROW * (top - bottom);
    for curve in curves.iter_mut().filter(|curve| !curve.failures.is_empty()) {
        top = match curve.linear {
            true => top + linear_spacing,
            false => top * spacing,
        };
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
    let heights = curves.iter().flat_map(heights);
    let y = match curves.iter().any(|curve| curve.linear) {
        true => linear_axis(title, heights),
        false => log_axis(title, heights),
    };
    figure(layout(x, y).show_legend(true))
}
