//! The host's functions as a plugin calls them.
//!
//! Their safety rests on the header's rules: the plugin passes the table that it was given, on the
//! thread that called it and before it returns, and arrays of the lengths that it states.

use std::{
    ffi::c_char,
    panic::{self, AssertUnwindSafe},
};

use proxlab_reducer::{
    Host, Oracle,
    abi::{self, slice, slice_mut},
};

use super::{Access, Adapter, is_moderate_scalar};
use crate::declaration::text;

type Table = *const abi::Host;

pub(super) fn table(oracle: &dyn Oracle) -> abi::Host {
    abi::Host {
        blocks: oracle.blocks(),
        dimension: oracle.dimension(),
        width: oracle.width(),
        iterate,
        drift,
        slopes,
        slopes_at,
        add_gradient,
        fail,
        add_to_drift,
        set_drift,
        restart,
        tally,
        take_mean,
        random,
        random_index,
    }
}

impl Adapter {
    /// Serves a query, whose result `work` writes to `out`.
    #[inline]
    fn query(&self, out: &mut [f64], work: impl FnOnce(&mut dyn Oracle, &mut [f64])) {
        self.with_oracle(|oracle| work(oracle, out));
        self.check_outgoing(out);
    }

    /// Serves the function `name`, which a correction may not call.
    #[inline(always)]
    fn with_host<T: Default>(&self, name: &str, work: impl FnOnce(&mut dyn Host) -> T) -> T {
        let Access::ReadWrite(host) = self.access.get() else {
            self.report_mutation(name);
            return T::default();
        };
        // SAFETY: as in `with_oracle`.
        work(unsafe { &mut *host })
    }

    #[cold]
    fn report_mutation(&self, name: &str) {
        self.fail(&format!(
            "called `{name}` from a correction, which must change nothing"
        ));
    }

    #[inline(never)]
    fn check_and_add_to_drift(&self, block: usize, coefficients: &[f64]) {
        self.check_incoming("to add to the drift", coefficients);
        self.with_host("add_to_drift", |host| {
            host.add_to_drift(block, coefficients)
        });
    }
}

/// Defines callbacks, each with its adapter in place of the table. A panic in one is deferred,
/// since it must not unwind through the plugin's frames.
macro_rules! callbacks {
    ($(fn $name:ident($run:ident $(, $argument:ident: $kind:ty)*) $(-> $result:ty)? $body:block)*) => {
        $(unsafe extern "C" fn $name(table: Table $(, $argument: $kind)*) $(-> $result)? {
            // SAFETY: the table is the start of its adapter, and the body reads arrays as the
            // header lets it.
            unsafe {
                let $run = &*table.cast::<Adapter>();
                panic::catch_unwind(AssertUnwindSafe(|| $body)).unwrap_or_else(|panic| {
                    $run.faults.defer_panic(panic);
                    Default::default()
                })
            }
        })*
    };
}

callbacks! {
    fn iterate(run, x: *mut f64, d: usize) {
        run.query(slice_mut(x, d), |oracle, x| oracle.iterate(x));
    }

    fn drift(run, drift: *mut f64, d: usize) {
        run.query(slice_mut(drift, d), |oracle, drift| oracle.drift(drift));
    }

    fn slopes(run, block: usize, out: *mut f64, width: usize) {
        run.query(slice_mut(out, width), |oracle, out| oracle.slopes(block, out));
    }

    // Checking `x` would make a sparse row cost O(d), so that waits for a bad slope.
    fn slopes_at(run, x: *const f64, d: usize, block: usize, out: *mut f64, width: usize) {
        let (x, out) = (slice(x, d), slice_mut(out, width));
        run.with_oracle(|oracle| oracle.slopes_at(x, block, out));
        if out.iter().any(|slope| !slope.is_finite()) {
            run.check_incoming("in a point", x);
        }
        run.check_outgoing(out);
    }

    fn add_gradient(run, block: usize, slopes: *const f64, width: usize, sum: *mut f64, d: usize) {
        let (slopes, sum) = (slice(slopes, width), slice_mut(sum, d));
        run.check_incoming("as a gradient's slope", slopes);
        run.with_oracle(|oracle| oracle.add_gradient(block, slopes, sum));
    }

    fn fail(run, cause: *const c_char) {
        run.fail(&text(cause));
    }

    fn add_to_drift(run, block: usize, coefficients: *const f64, width: usize) {
        let coefficients = slice(coefficients, width);
        if is_moderate_scalar(coefficients) {
            run.with_host("add_to_drift", |host| host.add_to_drift(block, coefficients));
        } else {
            run.check_and_add_to_drift(block, coefficients);
        }
    }

    fn set_drift(run, drift: *const f64, d: usize) {
        run.check_incoming("in the drift", slice(drift, d));
        run.with_host("set_drift", |host| host.set_drift(slice(drift, d)));
    }

    fn restart(run, x: *const f64, d: usize) {
        run.check_incoming("in a point to restart at", slice(x, d));
        run.with_host("restart", |host| host.restart(slice(x, d)));
    }

    fn tally(run) {
        run.with_host("tally", |host| host.tally());
    }

    fn take_mean(run, mean: *mut f64, d: usize) {
        run.with_host("take_mean", |host| host.take_mean(slice_mut(mean, d)));
        run.check_outgoing(slice(mean, d));
    }

    fn random(run) -> f64 {
        run.with_host("random", |host| host.random())
    }

    fn random_index(run, count: usize) -> usize {
        run.with_host("random_index", |host| host.random_index(count))
    }
}
