//! The one account of a run's work and time.
//!
//! What steers or stops a run is counted. What is done only for the trace is not.

use std::time::{Duration, Instant};

/// Something that a run pays for. A product with `A` and the product with `Aᵀ` that goes with it
/// are together one pass.
#[derive(Clone, Copy)]
pub(crate) enum Task {
    /// One block's predictions, slopes or proximal step, however many inner iterations that takes.
    Visit,
    /// The objective, with the gradient or the certificate at the same point.
    Evaluation,
    /// A sum over each column.
    ColumnSums,
    /// A Hessian or its diagonal, and the solve with it.
    Hessian,
    /// A product with the Hessian, and with its preconditioner.
    HessianProduct,
    /// A second, sharper certificate: a gradient, a Gram matrix and a bound.
    Sharpening,
}

pub(crate) struct Work {
    blocks: u64,
    visits: u64,
    began: Instant,
    off_clock: Duration,
}

impl Work {
    /// The clock has run since `began`.
    pub fn new(blocks: usize, began: Instant) -> Self {
        Self {
            blocks: blocks as u64,
            visits: 0,
            began,
            off_clock: Duration::ZERO,
        }
    }

    #[inline]
    pub fn charge(&mut self, task: Task) {
        self.visits += match task {
            Task::Visit => 1,
            Task::Evaluation | Task::ColumnSums | Task::Hessian | Task::HessianProduct => {
                self.blocks
            }
            Task::Sharpening => 3 * self.blocks,
        };
    }

    /// Takes the time since `began` off the clock.
    pub fn exclude_since(&mut self, began: Instant) {
        self.off_clock += began.elapsed();
    }

    /// The visits to blocks so far.
    pub fn visits(&self) -> u64 {
        self.visits
    }

    pub fn passes(&self) -> f64 {
        self.visits as f64 / self.blocks as f64
    }

    pub fn seconds(&self) -> f64 {
        let elapsed = self.began.elapsed();
        elapsed.saturating_sub(self.off_clock).as_secs_f64()
    }
}
