//! What the axes of a convergence plot show.

use proxlab_core::Record;

use crate::Outcome;

/// A lower bound stands in for F* when it is this close to it, as a share of the first gap.
const TIGHT: f64 = 1e-6;

/// The cost on the horizontal axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Against {
    /// Epochs of n steps.
    Epochs,
    /// Passes over the data, snapshots and stopping tests included.
    Passes,
    /// The solver's time.
    Seconds,
}

impl Against {
    /// The title of the axis.
    pub fn title(self) -> &'static str {
        match self {
            Self::Epochs => "epochs",
            Self::Passes => "passes over the data",
            Self::Seconds => "seconds",
        }
    }

    pub(super) fn of(self, record: &Record) -> f64 {
        match self {
            Self::Epochs => record.epoch as f64,
            Self::Passes => record.passes,
            Self::Seconds => record.seconds,
        }
    }
}

/// The distance from the optimum on the vertical axis.
///
/// The least objective that the plotted runs reached is not on offer as F*: it would draw a
/// plunge at the end of the best curve.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Measure {
    /// F(x) - F*, given F* from a closed form or from a separate, longer solve.
    Gap(f64),
    /// F(x) less a proven lower bound on F*.
    AboveBound(f64),
    /// Each run's own proven bound on its gap.
    GapBound,
    /// The optimality residual, which a run has where it has no bound.
    Residual,
    /// F(x) itself.
    Objective,
}

impl Measure {
    /// For runs on one problem with F* unknown: the distance from the best lower bound that any
    /// of them proved if that is tight, or else the objective.
    pub fn best<'a>(runs: impl IntoIterator<Item = &'a Outcome>) -> Self {
        let (mut first, mut least, mut bound) = (f64::INFINITY, f64::INFINITY, f64::NEG_INFINITY);
        for run in runs {
            first = first.min(run.trace[0].objective);
            for record in &run.trace {
                least = least.min(record.objective);
                // Far from the optimum the subtraction would cancel to noise.
                if let Some(gap) = record.gap_bound.filter(|gap| *gap <= first) {
                    bound = bound.max(record.objective - gap);
                }
            }
        }
        if bound.is_finite() && least - bound <= TIGHT * (first - least) {
            Self::AboveBound(bound)
        } else {
            Self::Objective
        }
    }

    /// The title of the axis.
    pub fn title(self) -> &'static str {
        match self {
            Self::Gap(_) => "gap F(x) − F*",
            Self::AboveBound(_) => "F(x) − best lower bound on F*",
            Self::GapBound => "proven bound on F(x) − F*",
            Self::Residual => "optimality residual",
            Self::Objective => "objective F(x)",
        }
    }

    /// The value at `record`, or NaN. A gap is never less than the rounding error of F*.
    pub fn of(self, record: &Record) -> f64 {
        match self {
            _ if record.objective.is_nan() => f64::NAN,
            Self::Gap(floor) | Self::AboveBound(floor) => {
                (record.objective - floor).max(f64::EPSILON * floor.abs())
            }
            Self::GapBound => record.gap_bound.unwrap_or(f64::NAN),
            Self::Residual => record.residual.unwrap_or(f64::NAN),
            Self::Objective => record.objective,
        }
    }
}
