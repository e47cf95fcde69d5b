//! What all figures share: colours, axes and the escaping of text.

use plotly::common::{Anchor, DashType, ExponentFormat, Font, MarkerSymbol, Orientation, Title};
use plotly::configuration::{Configuration, DisplayModeBar};
use plotly::layout::{Axis, AxisType, Legend, Margin, ModeBar, TicksDirection};
use plotly::{Layout, Plot};

/// Okabe and Ito's colours and two of Paul Tol's. An explicit method has a relative of the hue
/// of its implicit twin, at another lightness.
const METHODS: [(&str, &str); 9] = [
    ("bsapa", "#0072B2"),
    ("bsaga", "#56B4E9"),
    ("bsppa", "#D55E00"),
    ("bsgd", "#E69F00"),
    ("point-saga", "#009E73"),
    ("bsvrp", "#882255"),
    ("bsvrg", "#CC79A7"),
    ("blsvrp", "#000000"),
    ("blsvrg", "#999999"),
];
const OTHERS: [&str; 5] = ["#332288", "#999933", "#44AA99", "#AA4499", "#661100"];

pub(super) const DATA: &str = "#777777";
/// For a fit, and for what is negative.
pub const BLUE: &str = "#0072B2";
/// For a failure, and for what is positive.
pub const RED: &str = "#D55E00";

/// The colour of a method in every figure, as `#RRGGBB`. Its parameters make no difference.
pub fn colour(method: &str) -> &'static str {
    let name = method.split_once(':').map_or(method, |(name, _)| name);
    match METHODS.iter().find(|(known, _)| *known == name) {
        Some((_, colour)) => colour,
        None => OTHERS[usize::from(blake3::hash(name.as_bytes()).as_bytes()[0]) % OTHERS.len()],
    }
}

/// Tells apart the variants of one method, which share a colour.
pub fn pattern(variant: usize) -> (DashType, MarkerSymbol) {
    match variant % 6 {
        0 => (DashType::Solid, MarkerSymbol::Circle),
        1 => (DashType::Dash, MarkerSymbol::Square),
        2 => (DashType::Dot, MarkerSymbol::Diamond),
        3 => (DashType::DashDot, MarkerSymbol::TriangleUp),
        4 => (DashType::LongDash, MarkerSymbol::TriangleDown),
        _ => (DashType::LongDashDot, MarkerSymbol::Star),
    }
}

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
}

/// A logarithmic axis that shows the finite, positive ones of `values`.
pub fn log_axis(title: &str, values: impl Iterator<Item = f64>) -> Axis {
    let axis = axis(title).type_(AxisType::Log);
    let decades = values.map(f64::log10).filter(|decade| decade.is_finite());
    let (low, high) = decades.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), decade| {
        (low.min(decade), high.max(decade))
    });
    if low > high {
        return axis;
    }
    let margin = if low < high { 0.05 * (high - low) } else { 0.5 };
    let (low, high) = (low - margin, high + margin);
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
        .height(420)
        .font(Font::new().family("sans-serif").size(13))
        .margin(Margin::new().left(70).right(36).top(30).bottom(55))
}

/// An empty figure.
pub fn figure(layout: Layout) -> Plot {
    let mut plot = Plot::new();
    plot.set_layout(layout);
    plot.set_configuration(
        Configuration::new()
            .responsive(true)
            .display_logo(false)
            .display_mode_bar(DisplayModeBar::Hover),
    );
    plot
}
