//! What all figures share: axes, the layout, the toolbar and the escaping of text.

use plotly::common::{Anchor, ExponentFormat, Font, Label, Orientation, Title};
use plotly::configuration::{Configuration, DisplayModeBar, ModeBarButtonName};
use plotly::layout::{Axis, AxisType, Legend, Margin, ModeBar, TicksDirection};
use plotly::{Layout, Plot};

/// A number under the pointer, in d3's notation. Plotly's default would write 2e-14 as `20f`.
pub(super) const HOVER_FORMAT: &str = ".8~g";
/// The right margin in pixels, which the toolbar has to itself.
pub const TOOLBAR: usize = 36;

/// Makes text show as typed, in HTML and in a Plotly label, where `$` would start a formula.
pub fn escape(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&#34;")
        .replace('$', "&#36;")
}

/// A linear axis with a title.
pub fn axis(title: &str) -> Axis {
    Axis::new()
        .title(Title::with_text(escape(title)))
        .auto_margin(true)
        .zero_line(false)
        .show_line(true)
        .line_color("#888888")
        .grid_color("#ECECEC")
        .ticks(TicksDirection::Outside)
        .exponent_format(ExponentFormat::Power)
        .hover_format(HOVER_FORMAT)
}

/// An axis of whole numbers up to `last`, with no ticks between them.
pub(super) fn counting_axis(title: &str, last: usize) -> Axis {
    let axis = axis(title).tick_format("d");
    match last {
        ..10 => axis.dtick(1.0),
        _ => axis,
    }
}

/// The least and the greatest of the finite `values`, with a margin.
fn range(values: impl Iterator<Item = f64>) -> Option<(f64, f64)> {
    let finite = values.filter(|value| value.is_finite());
    let ends = finite.map(|value| (value, value));
    let (low, high) = ends.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))?;
    let margin = if low < high { 0.05 * (high - low) } else { 0.5 };
    Some((low - margin, high + margin))
}

/// A linear axis that shows `values`, and nothing beyond them.
pub(super) fn linear_axis(title: &str, values: impl Iterator<Item = f64>) -> Axis {
    match range(values) {
        Some((low, high)) => axis(title).range(vec![low, high]),
        None => axis(title),
    }
}

/// A logarithmic axis that shows the finite, positive ones of `values`.
pub fn log_axis(title: &str, values: impl Iterator<Item = f64>) -> Axis {
    let axis = axis(title).type_(AxisType::Log);
    let Some((low, high)) = range(values.map(f64::log10)) else {
        return axis;
    };
    let axis = axis.range(vec![low, high]);
    // Plotly's own ticks crowd each other, or put a bare 2 and 5 between the decades.
    match high - low {
        span @ 2.5.. => axis.dtick((span / 8.0).ceil()),
        1.0.. => {
            let decades = (low.floor() as i32..=high as i32).map(|power| 10_f64.powi(power));
            let ticks = decades.flat_map(|decade| [decade, 2.0 * decade, 5.0 * decade]);
            axis.tick_values(ticks.collect()).tick_format("~g")
        }
        _ => axis.tick_format("~g"),
    }
}

/// The layout that every figure starts from.
pub fn layout(x: Axis, y: Axis) -> Layout {
    let legend = Legend::new()
        .orientation(Orientation::Horizontal)
        .y(1.02)
        .y_anchor(Anchor::Bottom);
    Layout::new()
        .x_axis(x)
        .y_axis(y)
        .legend(legend)
        .mode_bar(ModeBar::new().orientation(Orientation::Vertical))
        // Plotly would cut a name at 15 letters.
        .hover_label(Label::new().name_length(-1))
        .height(420)
        .font(Font::new().family("sans-serif").size(13))
        .margin(Margin::new().left(70).right(TOOLBAR).top(30).bottom(55))
}

/// An empty figure. It is not `responsive`, since JupyterLab would then collapse it on a resize.
pub fn figure(layout: Layout) -> Plot {
    let mut plot = Plot::new();
    plot.set_layout(layout);
    plot.set_configuration(
        Configuration::new()
            .show_send_to_cloud(false)
            .mode_bar_buttons_to_remove(vec![
                ModeBarButtonName::Select2d,
                ModeBarButtonName::Lasso2d,
            ])
            .display_logo(false)
            .display_mode_bar(DisplayModeBar::Hover),
    );
    plot
}
