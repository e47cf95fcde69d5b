//! Runs that differ only in their seed, summed up as a median and a band.

use plotly::Scatter;
use plotly::common::{Fill, HoverInfo, Line, Marker, MarkerSymbol, Mode};

use super::measure::{Against, Measure};
use super::style::{colour, escape, pattern};
use crate::Outcome;
use crate::group::group_by;
use crate::spec::SolverSpec;
use crate::spec::settings::{describe, fields, varied};

/// A longer curve is thinned: a screen shows no more, and a page would grow without limit.
const MOST_POINTS: usize = 1000;
/// An axis ends at this many times the start, or one run that blows up would flatten all others.
const HEADROOM: f64 = 1e3;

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
    /// The height at which the axis should end; no cross is drawn above it.
    pub ceiling: f64,
    /// The width of the line in pixels.
    pub width: f64,
}

/// The numbers behind [`convergence`](super::convergence), for figures with a layout of their own.
///
/// A run that has converged keeps its last value while the other seeds go on.
pub fn curves<'a>(
    runs: impl IntoIterator<Item = &'a Outcome>,
    measure: Measure,
    against: Against,
) -> Vec<Curve> {
    let trace_out = |(mut curve, runs): (Curve, Vec<&Outcome>)| {
        let length = runs.iter().map(|run| run.trace.len()).max().unwrap_or(1);
        let stride = length.div_ceil(MOST_POINTS);
        for index in (0..length - 1).step_by(stride).chain([length - 1]) {
            let records = runs.iter().filter_map(|run| run.trace.get(index));
            let cost = median(records.map(|record| against.of(record)).collect());
            let values = runs.iter().map(|run| value_at(run, index, measure));
            // The median time can fall when a slow run ends.
            let cost = curve.x.last().map_or(cost, |last| cost.max(*last));
            curve.push(cost, values.collect());
        }
        for run in runs.iter().filter(|run| run.failed()) {
            let seen = last_seen(run, measure).min(curve.ceiling);
            curve.failures.push((against.of(run.last()), seen));
        }
        curve
    };
    let series = series(runs, measure, &[]);
    series.into_iter().map(trace_out).collect()
}

/// Groups runs by all settings but the seed and `ignored`, each group with its empty curve.
pub(super) fn series<'a>(
    runs: impl IntoIterator<Item = &'a Outcome>,
    measure: Measure,
    ignored: &[&str],
) -> Vec<(Curve, Vec<&'a Outcome>)> {
    let runs: Vec<_> = runs.into_iter().collect();
    let settings: Vec<_> = runs.iter().map(|run| run.spec.settings()).collect();
    let mut keys = varied(&settings);
    keys.retain(|key| !["method", "seed"].iter().chain(ignored).any(|k| k == key));
    let starts = runs.iter().map(|run| measure.of(&run.trace[0]));
    let start = starts.filter(|start| *start > 0.0).reduce(f64::max);

    // A label does without `schedule = constant` and the like.
    let usual = fields(&SolverSpec::default());
    let groups = group_by(runs.into_iter().zip(&settings), |(run, settings)| {
        let method = run.spec.solver.method.to_string();
        let unusual = |key: &&String| {
            let usual = usual.get(*key).filter(|value| !value.is_number());
            usual.is_none() || usual != settings.get(*key)
        };
        (method, describe(settings, keys.iter().filter(unusual)))
    });
    let mut series: Vec<(Curve, _)> = Vec::new();
    for ((method, details), members) in groups {
        let colour = colour(&method);
        let curve = Curve {
            variant: series.iter().filter(|(c, _)| c.colour == colour).count(),
            label: match details.as_str() {
                "" => method,
                _ => format!("{method}, {details}"),
            },
            colour,
            x: Vec::new(),
            median: Vec::new(),
            low: Vec::new(),
            high: Vec::new(),
            failures: Vec::new(),
            ceiling: start.map_or(f64::MAX, |start| HEADROOM * start),
            width: 2.0,
        };
        series.push((curve, members.into_iter().map(|(run, _)| run).collect()));
    }
    series
}

/// The measure after `index` epochs, also past the end of the run.
pub(super) fn value_at(run: &Outcome, index: usize, measure: Measure) -> f64 {
    match run.trace.get(index) {
        Some(record) => measure.of(record),
        None if run.failed() => f64::INFINITY,
        None => measure.of(run.last()),
    }
}

fn last_seen(run: &Outcome, measure: Measure) -> f64 {
    let mut values = run.trace.iter().map(|record| measure.of(record));
    values.rfind(|value| value.is_finite()).unwrap_or(f64::NAN)
}

fn drawable(y: f64) -> bool {
    y.is_finite() && y > 0.0
}

/// The heights of `curve` that the axis should show.
pub fn heights(curve: &Curve) -> impl Iterator<Item = f64> {
    let crosses = curve.failures.iter().map(|(_, y)| y);
    let all = curve.low.iter().chain(&curve.high).chain(crosses);
    all.filter(|y| drawable(**y)).map(|y| y.min(curve.ceiling))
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
    /// Adds a point, given the value of each seed there.
    pub(super) fn push(&mut self, x: f64, values: Vec<f64>) {
        let finite = || values.iter().copied().filter(|value| value.is_finite());
        self.x.push(x);
        self.low.push(finite().fold(f64::NAN, f64::min));
        self.high.push(finite().fold(f64::NAN, f64::max));
        self.median.push(median(values));
    }

    /// The band, the line and the crosses, for a log axis. They share a legend entry.
    pub fn traces(&self) -> Vec<Scatter<f64, f64>> {
        self.traces_as(match self.x.len() {
            1 => Mode::Markers,
            _ => Mode::Lines,
        })
    }

    pub(super) fn traces_as(&self, mode: Mode) -> Vec<Scatter<f64, f64>> {
        let label = escape(&self.label);
        let scatter = |points: Vec<(f64, f64)>| {
            let or_hole = |(x, y)| (x, if drawable(y) { y } else { f64::NAN });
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
            outline.retain(|&(_, y)| drawable(y));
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
        if !self.failures.is_empty() {
            let cross = Marker::new().symbol(MarkerSymbol::X).size(11);
            let crosses = scatter(self.failures.clone())
                .mode(Mode::Markers)
                .marker(cross.color(self.colour))
                .hover_text("failed");
            traces.push(*crosses.show_legend(false));
        }
        traces
    }
}
