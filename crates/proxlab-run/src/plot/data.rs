//! Vectors against their index: a solution, counts with their fit, and residuals.

use ndarray::ArrayView1;
use plotly::common::{Line, Marker, Mode};
use plotly::layout::{Axis, RangeMode};
use plotly::{Plot, Scatter};

use super::colours::{BLUE, DATA};
use super::style::{axis, counting_axis, escape, figure, layout};
use super::thin::{bucket_width, extremes};

/// A longer series is thinned, or a browser would stall on it.
const MOST_POINTS: usize = 25_000;
/// More dots than this would hide their line.
const MOST_DOTS: usize = 200;

/// Counts as dots, and their fitted means as a line.
pub fn spectrum(counts: ArrayView1<f64>, fit: ArrayView1<f64>) -> Plot {
    let mut plot = figure(layout(index_axis("row", counts), axis("counts")));
    plot.add_trace(dots(counts).name("data"));
    plot.add_trace(series(fit).name("fit").mode(Mode::Lines).line(line()));
    plot
}

/// Residuals, in standard deviations, against their row.
pub(crate) fn residuals(residuals: ArrayView1<f64>) -> Plot {
    let y = axis("counts less fit, in σ").zero_line(true);
    let mut plot = figure(layout(index_axis("row", residuals), y));
    plot.add_trace(dots(residuals));
    plot
}

/// The entries of a vector against their index.
pub fn solution(x: ArrayView1<f64>) -> Plot {
    named_solution(x, &[])
}

/// The same, with each entry's name under the pointer if there are `names`.
pub(crate) fn named_solution(x: ArrayView1<f64>, names: &[String]) -> Plot {
    let y = axis("x").range_mode(RangeMode::ToZero);
    let mut plot = figure(layout(index_axis("column", x), y));
    let mode = match x.len() {
        ..=MOST_DOTS => Mode::LinesMarkers,
        _ => Mode::Lines,
    };
    let shown = drawn(x).into_iter().filter_map(|index| names.get(index));
    let trace = series(x).hover_text_array(shown.map(|name| escape(name)).collect());
    plot.add_trace(trace.mode(mode).line(line()));
    plot
}

fn line() -> Line {
    Line::new().color(BLUE).width(1.5)
}

fn dots(values: ArrayView1<f64>) -> Box<Scatter<usize, f64>> {
    let marker = Marker::new().color(DATA).size(4).opacity(0.6);
    series(values).mode(Mode::Markers).marker(marker)
}

fn drawn(values: ArrayView1<f64>) -> Vec<usize> {
    extremes(&values.to_vec(), MOST_POINTS)
}

fn series(values: ArrayView1<f64>) -> Box<Scatter<usize, f64>> {
    let indices = drawn(values);
    let heights = indices.iter().map(|&index| values[index]).collect();
    Scatter::new(indices, heights)
}

fn index_axis(title: &str, values: ArrayView1<f64>) -> Axis {
    let title = match bucket_width(values.len(), MOST_POINTS) {
        1 => title.to_owned(),
        width => format!("{title} (the extremes of every {width})"),
    };
    counting_axis(&title, values.len())
}
