//! Figures of a solution, and of how it fits the data.

use ndarray::{ArrayView1, ArrayView2, Zip};
use plotly::common::{
    ColorBar, ColorScale, ColorScaleElement, ExponentFormat, Line, Marker, Mode, Orientation,
};
use plotly::layout::{Axis, AxisConstrain, RangeMode};
use plotly::{Bar, HeatMap, Plot, Scatter};

use super::style::{BLUE, DATA, RED, axis, escape, figure, layout};

/// A longer series is thinned, or a browser would stall on it.
const MOST_POINTS: usize = 25_000;
const MOST_WEIGHTS: usize = 20;

/// An image in grey with a colour bar, row 0 on top and square pixels.
pub fn image(image: ArrayView2<f64>) -> Plot {
    let (x, y) = picture_axes(image, "column", "row");
    let mut plot = figure(layout(x, y.scale_anchor("x")));
    plot.add_trace(heat_map(image, &["#000000", "#FFFFFF"], "value"));
    plot
}

/// How far a sinogram's counts are from their fitted means, in standard deviations.
///
/// The residual is Anscombe's, 2 (sqrt(count + 3/8) - sqrt(fit + 3/8)), which is finite where the
/// fit is zero. A good fit leaves noise without structure.
///
/// # Panics
/// If the shapes differ.
pub fn residual(counts: ArrayView2<f64>, fit: ArrayView2<f64>) -> Plot {
    let stabilised = |count: f64| 2.0 * (count + 0.375).sqrt();
    let residual = Zip::from(counts)
        .and(fit)
        .map_collect(|&count, &fit| stabilised(count) - stabilised(fit));
    let (x, y) = picture_axes(counts, "bin", "view");
    let mut plot = figure(layout(x, y));
    plot.add_trace(heat_map(residual.view(), &[BLUE, "#FFFFFF", RED], "σ").zmid(0.0));
    plot
}

/// Counts as dots, and their fitted means as a line.
pub fn spectrum(counts: ArrayView1<f64>, fit: ArrayView1<f64>) -> Plot {
    let mut plot = figure(layout(index_axis("row", counts), axis("counts")));
    let dots = Marker::new().color(DATA).size(4).opacity(0.6);
    let line = Line::new().color(BLUE).width(1.5);
    plot.add_trace(series(counts).name("data").mode(Mode::Markers).marker(dots));
    plot.add_trace(series(fit).name("fit").mode(Mode::Lines).line(line));
    plot
}

/// The entries of a vector against their index.
pub fn solution(x: ArrayView1<f64>) -> Plot {
    let mut plot = figure(layout(
        index_axis("column", x),
        axis("x").range_mode(RangeMode::ToZero),
    ));
    let mode = match x.len() {
        ..=200 => Mode::LinesMarkers,
        _ => Mode::Lines,
    };
    let line = Line::new().color(BLUE).width(1.5);
    plot.add_trace(series(x).mode(mode).line(line));
    plot
}

/// The twenty weights of largest magnitude as bars; `name` gives the name of a column.
pub fn weights(x: ArrayView1<f64>, name: impl Fn(usize) -> String) -> Plot {
    let mut columns: Vec<_> = (0..x.len()).collect();
    columns.sort_by(|&a, &b| x[b].abs().total_cmp(&x[a].abs()));
    columns.truncate(MOST_WEIGHTS);
    columns.reverse();

    // Bars stand at numbers and get their names as ticks, since names may repeat.
    let places: Vec<_> = (0..columns.len()).map(|place| place as f64).collect();
    let names = columns.iter().map(|&j| escape(&shortened(name(j))));
    let y = axis("").show_grid(false).tick_values(places.clone());
    let y = y.tick_text(names.collect());
    let values: Vec<_> = columns.iter().map(|&j| x[j]).collect();
    let colours = values.iter().map(|&w| if w < 0.0 { BLUE } else { RED });
    let marker = Marker::new().color_array(colours.collect());

    let mut plot = figure(layout(axis("weight").zero_line(true), y).height(480));
    let bars = Bar::new(values, places).orientation(Orientation::Horizontal);
    plot.add_trace(bars.marker(marker));
    plot
}

fn shortened(name: String) -> String {
    match name.char_indices().nth(40) {
        Some((end, _)) => format!("{}…", &name[..end]),
        None => name,
    }
}

fn stride(values: ArrayView1<f64>) -> usize {
    values.len().div_ceil(MOST_POINTS).max(1)
}

fn series(values: ArrayView1<f64>) -> Box<Scatter<usize, f64>> {
    let points = values.iter().copied().enumerate();
    let (x, y) = points.step_by(stride(values)).unzip();
    Scatter::new(x, y)
}

fn index_axis(title: &str, values: ArrayView1<f64>) -> Axis {
    match stride(values) {
        1 => axis(title),
        stride => axis(&format!("{title} (one in {stride} is shown)")),
    }
}

/// Axes that fit a picture, with row 0 on top.
pub fn picture_axes(picture: ArrayView2<f64>, across: &str, down: &str) -> (Axis, Axis) {
    let side = |title, from, to| {
        let axis = axis(title).show_grid(false).range(vec![from, to]);
        axis.constrain(AxisConstrain::Domain)
    };
    let (bottom, right) = (picture.nrows() as f64 - 0.5, picture.ncols() as f64 - 0.5);
    (side(across, -0.5, right), side(down, bottom, -0.5))
}

/// A picture whose values run through `colours`, with a colour bar.
pub fn heat_map(
    picture: ArrayView2<f64>,
    colours: &[&str],
    unit: &str,
) -> Box<HeatMap<f64, f64, Vec<f32>>> {
    // Single precision halves the page and looks the same.
    let rows = picture.outer_iter();
    let rows = rows.map(|row| row.iter().map(|&value| value as f32).collect());
    let stops = colours.iter().enumerate().map(|(index, colour)| {
        let place = index as f64 / (colours.len() - 1) as f64;
        ColorScaleElement(place, (*colour).to_owned())
    });
    let bar = ColorBar::new().title(unit).thickness(14);
    HeatMap::new_z(rows.collect())
        .color_scale(ColorScale::Vector(stops.collect()))
        .color_bar(bar.exponent_format(ExponentFormat::Power))
}
