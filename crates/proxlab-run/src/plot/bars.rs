//! Named values as horizontal bars.

use ndarray::ArrayView1;
use plotly::common::{Marker, Orientation};
use plotly::{Bar, Plot};

use super::colours::{BLUE, RED};
use super::style::{HOVER_FORMAT, axis, escape, figure, layout};

/// More bars than this would not fit a screen.
pub(crate) const MOST_BARS: usize = 20;
/// A name has two lines of this many characters, which leaves room for bars in a narrow window.
const LINE: usize = 22;
const BAR_PIXELS: usize = 30;
const MARGIN_PIXELS: usize = 110;

/// The twenty weights of largest magnitude as bars; `name` gives the name of a column.
///
/// Magnitudes compare only if the columns have like units.
/// [`Solution::figures`](crate::Solution::figures) allows for each column's spread.
pub fn weights(x: ArrayView1<f64>, name: impl Fn(usize) -> String) -> Plot {
    let mut columns: Vec<_> = (0..x.len()).collect();
    columns.sort_by(|&a, &b| x[b].abs().total_cmp(&x[a].abs()));
    columns.truncate(MOST_BARS);
    let named: Vec<_> = columns.iter().map(|&j| (name(j), x[j])).collect();
    bars("weight", &named)
}

/// A bar for each name and its value, the first on top.
pub(crate) fn bars(title: &str, named: &[(String, f64)]) -> Plot {
    // Bars stand at numbers and get their names as ticks, since names may repeat.
    let places: Vec<_> = (0..named.len()).map(|place| place as f64).collect();
    let upwards = || named.iter().rev();
    let ticks = upwards().map(|(name, _)| tick(name));
    let y = axis("").show_grid(false).tick_values(places.clone());
    let y = y.tick_text(ticks.collect());
    let values: Vec<_> = upwards().map(|(_, value)| *value).collect();
    let colours = values.iter().map(|&w| if w < 0.0 { BLUE } else { RED });
    let marker = Marker::new().color_array(colours.collect());

    let height = MARGIN_PIXELS + BAR_PIXELS * named.len();
    let mut plot = figure(layout(axis(title).zero_line(true), y).height(height));
    let hover = format!("%{{hovertext}}<br>{title}: %{{x:{HOVER_FORMAT}}}<extra></extra>");
    let bars = Bar::new(values, places)
        .orientation(Orientation::Horizontal)
        .hover_text_array(upwards().map(|(name, _)| escape(name)).collect())
        .hover_template(hover);
    plot.add_trace(bars.marker(marker));
    plot
}

/// A long name keeps both ends, since names often differ in only one of them.
fn tick(name: &str) -> String {
    let letters: Vec<_> = name.chars().collect();
    let text = |letters: &[char]| escape(&String::from_iter(letters));
    let last_line = letters.len().saturating_sub(LINE);
    if last_line == 0 {
        return escape(name);
    }
    if last_line > LINE {
        let start = text(&letters[..LINE]);
        return format!("{start}…<br>{}", text(&letters[last_line..]));
    }
    let between_words = (last_line..=LINE).rfind(|&end| !letters[end - 1].is_alphanumeric());
    let (first, second) = letters.split_at(between_words.unwrap_or(LINE));
    format!("{}<br>{}", text(first), text(second))
}
