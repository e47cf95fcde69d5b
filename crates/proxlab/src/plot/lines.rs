//! A figure from any tidy frame.

use plotly::common::{Line, Mode};
use plotly::{Plot, Scatter};
use polars::prelude::{Column, DataFrame, DataType};
use proxlab_run::internal::drawing::{Palette, axis, figure, layout, log_axis, pattern};
use proxlab_run::internal::{group_by, unknown};
use proxlab_run::plot::escape;

use crate::Result;

/// The column `y` on a log axis against the column `x`, with a line for each value of `by`.
///
/// A value such as `bsapa` or `bsapa: bound` gets that method's colour.
pub fn lines(frame: &DataFrame, x: &str, y: &str, by: &str) -> Result<Plot> {
    let (across, up) = (numbers(frame, x)?, numbers(frame, y)?);
    let labels = column(frame, by)?.cast(&DataType::String)?;
    let rows = labels.str()?.iter().zip(across.iter().zip(&up));

    let palette = Palette::new(labels.str()?.iter().flatten());
    let axes = layout(axis(x), log_axis(y, up.iter().copied()));
    let (mut plot, mut colours) = (figure(axes.show_legend(true)), Vec::new());
    for (label, mut rows) in group_by(rows, |(label, _)| label.unwrap_or("null")) {
        rows.sort_by(|(_, a), (_, b)| a.0.total_cmp(b.0));
        let (x, y): (Vec<_>, Vec<_>) = rows.into_iter().map(|(_, (x, y))| (*x, *y)).unzip();
        let colour = palette.of(label);
        let (dash, _) = pattern(colours.iter().filter(|used| **used == colour).count());
        colours.push(colour);
        let line = Line::new().color(colour).width(2.0).dash(dash);
        let trace = Scatter::new(x, y).name(escape(label)).mode(Mode::Lines);
        plot.add_trace(trace.line(line));
    }
    Ok(plot)
}

fn column<'a>(frame: &'a DataFrame, name: &str) -> Result<&'a Column> {
    let names = frame.columns().iter().map(|column| column.name().as_str());
    frame
        .column(name)
        .map_err(|_| unknown("column", name, names))
}

/// A missing value becomes NaN, which leaves a hole in its line.
fn numbers(frame: &DataFrame, name: &str) -> Result<Vec<f64>> {
    let values = column(frame, name)?.strict_cast(&DataType::Float64)?;
    let values = values.f64()?.iter();
    Ok(values.map(|value| value.unwrap_or(f64::NAN)).collect())
}
