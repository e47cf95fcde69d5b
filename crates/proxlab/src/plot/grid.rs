//! Several convergence plots as one figure, with one legend.

use std::collections::HashSet;

use plotly::Plot;
use plotly::common::{Anchor, Font, Orientation};
use plotly::layout::{Annotation, Axis, Legend, Margin};
use proxlab_run::internal::drawing::{axis, figure, heights, layout, log_axis};
use proxlab_run::plot::{Against, Curve, Measure, escape};

use super::axes::{AXES, axis_name};

// In pixels: a panel's height, and the room for a row's ticks and the next row's titles.
const HEIGHT: f64 = 215.0;
const ROW_GAP: f64 = 85.0;
const TOP: usize = 70;
const BOTTOM: usize = 50;
/// The room for the ticks between two columns, as a share of the width.
const COLUMN_GAP: f64 = 0.07;

/// One plot of several.
pub(crate) struct Panel {
    pub title: String,
    /// Panels on the same problem share their vertical range.
    pub problem: &'static str,
    pub curves: Vec<Curve>,
    pub measure: Measure,
    pub against: Against,
}

/// Lays out at most eight panels in rows of `columns`.
pub(crate) fn grid(panels: &[Panel], columns: usize) -> Plot {
    assert!(panels.len() <= AXES.len(), "too many panels for a figure");
    let height = panels.len().div_ceil(columns) as f64 * (HEIGHT + ROW_GAP) - ROW_GAP;
    let stride = (1.0 + COLUMN_GAP) / columns as f64;
    let legend = Legend::new()
        .orientation(Orientation::Horizontal)
        .font(Font::new().size(12))
        .trace_group_gap(0)
        .x(0.5)
        .x_anchor(Anchor::Center)
        .y(1.0 + 34.0 / height)
        .y_anchor(Anchor::Bottom);
    let mut frame = layout(Axis::new(), Axis::new())
        .legend(legend)
        .height(height as usize + TOP + BOTTOM)
        .margin(Margin::new().left(75).right(20).top(TOP).bottom(BOTTOM));

    let (mut traces, mut in_legend) = (Vec::new(), HashSet::new());
    for (index, (panel, (set_x, set_y))) in panels.iter().zip(AXES).enumerate() {
        let (row, column) = (index / columns, index % columns);
        let left = column as f64 * stride;
        let right = (left + stride - COLUMN_GAP).min(1.0);
        let top = 1.0 - row as f64 * (HEIGHT + ROW_GAP) / height;
        let bottom = (top - HEIGHT / height).max(0.0);
        let [x_name, y_name] = ['x', 'y'].map(|axis| axis_name(axis, index));

        let alike = panels.iter().filter(|other| other.problem == panel.problem);
        let curves = alike.flat_map(|other| &other.curves);
        let end = curves.clone().flat_map(|curve| &curve.x).copied();
        let end = end.fold(1.0, f64::max);
        let x = axis("")
            .range(vec![-0.03 * end, end])
            .domain(&[left, right]);
        let y = log_axis("", curves.flat_map(heights)).domain(&[bottom, top]);
        frame = set_x(frame, x.anchor(&y_name).tick_font(Font::new().size(12)));
        frame = set_y(frame, y.anchor(&x_name).tick_font(Font::new().size(10)));

        let (centre, middle) = (left.midpoint(right), bottom.midpoint(top));
        let title = format!("<b>{}</b>", escape(&panel.title));
        frame.add_annotation(text(&title, centre, top).y_shift(14.0));
        frame.add_annotation(text(panel.against.title(), centre, bottom).y_shift(-34.0));
        if column == 0 {
            let title = text(panel.measure.title(), left, middle);
            frame.add_annotation(title.x_shift(-58.0).text_angle(-90.0));
        }

        for curve in &panel.curves {
            let repeated = !in_legend.insert(&curve.label);
            // The legend is cut off at its measured width, which a wider font would exceed.
            let name = escape(&curve.label) + &"\u{a0}".repeat(curve.label.len() / 8);
            for trace in curve.traces() {
                let trace = trace.name(&name).x_axis(&x_name).y_axis(&y_name);
                traces.push(if repeated {
                    trace.show_legend(false)
                } else {
                    trace
                });
            }
        }
    }
    let mut plot = figure(frame);
    for trace in traces {
        plot.add_trace(trace);
    }
    plot
}

/// Text centred on a point. Plotly would place an axis title to suit the exporter's fonts, and with
/// the reader's it could run into the ticks.
fn text(text: &str, x: f64, y: f64) -> Annotation {
    Annotation::new()
        .text(text)
        .show_arrow(false)
        .x_ref("paper")
        .y_ref("paper")
        .x(x)
        .y(y)
        .x_anchor(Anchor::Center)
        .y_anchor(Anchor::Middle)
}
