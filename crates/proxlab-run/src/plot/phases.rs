//! What the automatic step chose.

use plotly::common::{Marker, MarkerSymbol, Mode};
use plotly::{Plot, Scatter};
use proxlab_core::Phase;

use super::colours::{BLUE, DATA, RED};
use super::style::{counting_axis, figure, layout, log_axis};
use crate::Outcome;
use crate::group::group_by;

/// The step size of each epoch, marked by its phase.
pub(crate) fn phases(run: &Outcome) -> Plot {
    let epochs = &run.trace[1..];
    let steps = log_axis("step", epochs.iter().map(|record| record.step));
    let across = counting_axis("epochs", run.last().epoch);
    let mut plot = figure(layout(across, steps).show_legend(true));
    for (phase, records) in group_by(epochs, |record| record.phase) {
        let (colour, symbol) = match phase {
            Phase::WarmUp => (DATA, MarkerSymbol::Square),
            Phase::Extrapolated => (BLUE, MarkerSymbol::DiamondOpen),
            Phase::RolledBack => (RED, MarkerSymbol::X),
            _ => (BLUE, MarkerSymbol::Circle),
        };
        let (x, y) = records.iter().map(|r| (r.epoch, r.step)).unzip();
        let marker = Marker::new().color(colour).symbol(symbol).size(7);
        let dots = Scatter::new(x, y).mode(Mode::Markers).marker(marker);
        plot.add_trace(dots.name(phase.to_string()));
    }
    plot
}
