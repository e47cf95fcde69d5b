//! The axes of a figure with several panels.

use plotly::Layout;
use plotly::layout::Axis;

type SetAxis = fn(Layout, Axis) -> Layout;

/// The plotly crate has a method for each axis, and stops at eight.
pub(super) const AXES: [(SetAxis, SetAxis); 8] = [
    (Layout::x_axis, Layout::y_axis),
    (Layout::x_axis2, Layout::y_axis2),
    (Layout::x_axis3, Layout::y_axis3),
    (Layout::x_axis4, Layout::y_axis4),
    (Layout::x_axis5, Layout::y_axis5),
    (Layout::x_axis6, Layout::y_axis6),
    (Layout::x_axis7, Layout::y_axis7),
    (Layout::x_axis8, Layout::y_axis8),
];

/// The name of the x or y axis of the panel `index`.
pub(super) fn axis_name(axis: char, index: usize) -> String {
    match index {
        0 => axis.to_string(),
        _ => format!("{axis}{}", index + 1),
    }
}
