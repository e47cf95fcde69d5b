//! Runs that differ only in their seed, summed up as a median and a band.

use plotly::Scatter;
use plotly::common::{Fill, HoverInfo, Line, Marker, MarkerSymbol, Mode};

use super::colours::pattern;
use super::style::escape;
use super::thin::extremes;

/// A longer curve is thinned: a screen shows no more, and a page would grow without limit.
const MOST_POINTS: usize = 1000;
/// So short a curve shows its points, or its straight stretches would pass for measurements.
const FEW_POINTS: usize = 8;

/// One line of a figure: the median over seeds, and the band from the best seed to the worst.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Curve {
    /// The method, and the settings that tell this curve from the others, as plain text.
    pub label: String,
    /// The method's colour.
    pub colour: &'static str,
    /// Counts the curves of one method from 0, and chooses the dashes.
    pub variant: usize,
    /// The horizontal positions.
    pub x: Vec<f64>,
    /// The median. A failed run counts as infinite, so it is infinite once half have failed.
    pub median: Vec<f64>,
    /// The least value.
    pub low: Vec<f64>,
    /// The greatest value among the runs that have not failed.
    pub high: Vec<f64>,
    /// Where each failed run was last seen.
    pub failures: Vec<(f64, f64)>,
    /// The height at which the axis should end; no mark is drawn above it.
    pub ceiling: f64,
    /// The width of the line in pixels.
    pub width: f64,
    /// Whether it needs a linear axis, since it or a curve beside it has negative values.
    pub(super) linear: bool,
    /// What each of `failures` says under the pointer.
    pub(super) failure_notes: Vec<String>,
    pub(super) rises: Vec<Rise>,
}

/// The end of a run that is above its start, or a peak that is above the axis.
#[derive(Clone, Debug)]
pub(super) struct Rise {
    pub x: f64,
    pub y: f64,
    pub note: String,
}

/// The heights of `curve` that the axis should show.
pub fn heights(curve: &Curve) -> impl Iterator<Item = f64> {
    let crosses = curve.failures.iter().map(|(_, y)| y);
    let all = curve.low.iter().chain(&curve.high).chain(crosses);
    all.filter(|y| curve.drawable(**y))
        .map(|y| y.min(curve.ceiling))
}

/// The median of those `values` that are not NaN.
pub fn median(mut values: Vec<f64>) -> f64 {
    values.retain(|value| !value.is_nan());
    values.sort_by(f64::total_cmp);
    match values.len() {
        0 => f64::NAN,
        count => values[(count - 1) / 2].midpoint(values[count / 2]),
    }
}

impl Curve {
    pub(super) fn new(label: String, colour: &'static str, variant: usize, ceiling: f64) -> Self {
        Self {
            label,
            colour,
            variant,
            x: Vec::new(),
            median: Vec::new(),
            low: Vec::new(),
            high: Vec::new(),
            failures: Vec::new(),
            ceiling,
            width: 2.0,
            linear: false,
            failure_notes: Vec::new(),
            rises: Vec::new(),
        }
    }

    fn drawable(&self, y: f64) -> bool {
        y.is_finite() && (self.linear || y > 0.0)
    }

    /// Adds a point, given the value of each seed there.
    pub(super) fn push(&mut self, x: f64, values: Vec<f64>) {
        let finite = || values.iter().copied().filter(|value| value.is_finite());
        self.x.push(x);
        self.low.push(finite().fold(f64::NAN, f64::min));
        self.high.push(finite().fold(f64::NAN, f64::max));
        self.median.push(median(values));
    }

    /// Keeps the peaks and the troughs of the line and of its band.
    pub(super) fn thin(&mut self) {
        let lines = [&self.low, &self.median, &self.high];
        let mut kept = lines.map(|line| extremes(line, MOST_POINTS)).concat();
        kept.sort_unstable();
        kept.dedup();
        for values in [&mut self.x, &mut self.low, &mut self.median, &mut self.high] {
            *values = kept.iter().map(|&index| values[index]).collect();
        }
    }

    /// The band, the line and the marks, for a log axis. They share a legend entry.
    pub fn traces(&self) -> Vec<Scatter<f64, f64>> {
        // A point between two holes has no line to show it.
        let mut stretches = self.median.split(|y| !self.drawable(*y));
        let lone = stretches.any(|stretch| stretch.len() == 1);
        self.traces_as(match lone || self.x.len() <= FEW_POINTS {
            true => Mode::LinesMarkers,
            false => Mode::Lines,
        })
    }

    /// The highest point, if it is above the axis and no other mark says that something went wrong.
    fn hidden_peak(&self) -> Option<Rise> {
        let points = self.x.iter().zip(&self.high);
        let hidden = points.filter(|(_, y)| **y > self.ceiling);
        let (&x, &y) = hidden.max_by(|a, b| a.1.total_cmp(b.1))?;
        let note = format!("a peak above the axis: {y:.4e}");
        (self.failures.is_empty() && self.rises.is_empty()).then_some(Rise { x, y, note })
    }

    pub(super) fn traces_as(&self, mode: Mode) -> Vec<Scatter<f64, f64>> {
        let label = escape(&self.label);
        let scatter = |points: Vec<(f64, f64)>| {
            let or_hole = |(x, y)| (x, if self.drawable(y) { y } else { f64::NAN });
            let (x, y) = points.into_iter().map(or_hole).unzip();
            Scatter::new(x, y).name(&label).legend_group(&label)
        };
        let along = |y: &[f64]| self.x.iter().copied().zip(y.to_vec()).collect::<Vec<_>>();
        let mut traces = Vec::new();

        if self
            .low
            .iter()
            .zip(&self.high)
            .any(|(low, high)| low < high)
        {
            let mut outline = along(&self.low);
            outline.extend(along(&self.high).into_iter().rev());
            outline.retain(|&(_, y)| self.drawable(y));
            let band = scatter(outline)
                .mode(Mode::None)
                .fill(Fill::ToSelf)
                .fill_color(self.colour)
                .opacity(0.18)
                .hover_info(HoverInfo::Skip);
            traces.push(*band.show_legend(false));
        }
        let (dash, symbol) = pattern(self.variant);
        let line = scatter(along(&self.median))
            .mode(mode)
            .line(Line::new().color(self.colour).width(self.width).dash(dash))
            .marker(Marker::new().color(self.colour).size(7).symbol(symbol));
        traces.push(*line.show_legend(true));

        // A mark may stand where there is room, so it shows a note in place of its position.
        let mut mark = |symbol, points: Vec<_>, notes: Vec<String>| {
            if !points.is_empty() {
                let marks = scatter(points)
                    .mode(Mode::Markers)
                    .marker(Marker::new().symbol(symbol).size(11).color(self.colour))
                    .hover_text_array(notes)
                    .hover_template("%{hovertext}<extra>%{fullData.name}</extra>");
                traces.push(*marks.show_legend(false));
            }
        };
        let mut notes = self.failure_notes.clone();
        notes.resize(self.failures.len(), "failed".to_owned());
        mark(MarkerSymbol::X, self.failures.clone(), notes);
        let rises = self.rises.iter().cloned().chain(self.hidden_peak());
        let rises = rises.filter(|rise| !rise.y.is_nan());
        let placed = rises.map(|Rise { x, y, note }| ((x, y.min(self.ceiling)), note));
        let (points, notes) = placed.unzip();
        mark(MarkerSymbol::TriangleUpOpen, points, notes);
        traces
    }
}
