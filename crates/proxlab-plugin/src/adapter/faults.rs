//! Tells a plugin's fault from a run's divergence.
//!
//! A reducer that is handed infinite slopes will rightly return NaN, and the run has diverged.
//! One that returns NaN or infinity when every number so far was of moderate size is at fault.

use std::{any::Any, cell::Cell, panic};

use super::Adapter;

/// Sums, squares and cubes of numbers up to this size do not overflow.
const MODERATE: f64 = 1e100;

#[derive(Default)]
pub(super) struct Faults {
    /// Whether a number that is not moderate has passed, in either direction.
    overflowing: Cell<bool>,
    failed: Cell<bool>,
    /// A panic of the host's, such as a user's loss may raise, waiting for the plugin to return.
    panic: Cell<Option<Box<dyn Any + Send>>>,
}

impl Faults {
    #[inline]
    pub fn has_failed(&self) -> bool {
        self.failed.get()
    }

    #[cold]
    pub fn defer_panic(&self, panic: Box<dyn Any + Send>) {
        self.failed.set(true);
        self.panic.set(Some(panic));
    }
}

/// Whether `values` is one moderate number, which needs no further check.
#[inline(always)]
pub(super) fn is_moderate_scalar(values: &[f64]) -> bool {
    matches!(values, [value] if value.abs() <= MODERATE)
}

/// With no early exit, so that it is vectorised.
fn are_moderate(values: &[f64]) -> bool {
    let moderate = values.iter().map(|value| value.abs() <= MODERATE);
    moderate.fold(true, |all, one| all & one)
}

impl Adapter {
    /// Notes any overflow in numbers that go to the plugin.
    pub(super) fn check_outgoing(&self, values: &[f64]) {
        if !are_moderate(values) {
            self.faults.overflowing.set(true);
        }
    }

    /// The same for numbers that come from it for this `purpose`, which must be finite until then.
    #[inline(never)]
    pub(super) fn check_incoming(&self, purpose: &str, values: &[f64]) {
        if are_moderate(values) || self.faults.overflowing.replace(true) {
            return;
        }
        if let Some(value) = values.iter().find(|value| !value.is_finite()) {
            self.fail(&format!(
                "gave {value} {purpose}, though it was handed only finite numbers"
            ));
        }
    }

    #[cold]
    pub(super) fn fail(&self, cause: &str) {
        if !self.faults.failed.replace(true) {
            self.with_oracle(|oracle| oracle.fail(cause));
        }
    }

    /// Ends a call to `function` that went wrong.
    #[cold]
    pub(super) fn report_failure(&self, function: &str, status: i32) {
        if let Some(panic) = self.faults.panic.take() {
            panic::resume_unwind(panic);
        }
        self.fail(&format!("returned status {status} from `{function}`"));
    }
}
