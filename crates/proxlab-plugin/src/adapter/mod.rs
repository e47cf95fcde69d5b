//! A loaded plugin as a reducer of the solver's.
//!
//! A step on a sparse row is a few hundred instructions, so every one here shows. Each call
//! therefore has a fast path for one moderate slope, and leaves all else to a function of its own.

mod callbacks;
mod faults;

use std::{cell::Cell, ffi::c_void, mem, ptr};

use proxlab_reducer::{Arguments, Host, Oracle, Running, Step, abi};

use crate::declaration::{Declaration, Functions};
use faults::{Faults, is_moderate_scalar};

/// What the plugin may use during one call.
#[derive(Clone, Copy)]
enum Access<'a> {
    /// A correction may only query the run.
    ReadOnly(*mut (dyn Oracle + 'a)),
    ReadWrite(*mut (dyn Host + 'a)),
    /// The run is over.
    Closed,
}

/// One run of a plugin. The table comes first, so that a callback can get from it to the rest.
#[repr(C)]
pub(crate) struct Adapter {
    table: abi::Host,
    /// That of the call in progress. Between calls it dangles, and nothing reads it.
    access: Cell<Access<'static>>,
    state: *mut c_void,
    functions: Functions,
    faults: Faults,
}

// SAFETY: the header lets the calls of a run come from different threads, and `access` is used
// only within the call that set it.
unsafe impl Send for Adapter {}

impl Adapter {
    pub fn start(plugin: &Declaration, host: &mut dyn Host, arguments: &Arguments) -> Box<Self> {
        let parameters = plugin.description.parameters.iter();
        let values = parameters.map(|parameter| arguments.get(&parameter.name).unwrap_or(f64::NAN));
        let values: Vec<_> = values.collect();
        let mut adapter = Box::new(Self {
            table: callbacks::table(host),
            access: Cell::new(Access::Closed),
            state: ptr::null_mut(),
            functions: plugin.functions,
            faults: Faults::default(),
        });
        let mut state = ptr::null_mut();
        adapter.call("start", Access::ReadWrite(host), |table| {
            // SAFETY: the values come with their number.
            unsafe {
                (plugin.functions.start)(table, values.as_ptr(), values.len(), &raw mut state)
            }
        });
        adapter.state = state;
        // Every Rust plugin has the function, and a call at each step is worth it only for a table.
        if adapter.stored().is_empty() {
            adapter.functions.stored = None;
        }
        adapter
    }

    /// Grants `access` until the caller returns, and calls into the plugin unless that has failed:
    /// its state may then be half made.
    #[inline(always)]
    fn call(&self, name: &str, access: Access<'_>, call: impl FnOnce(*const abi::Host) -> i32) {
        // SAFETY: only the lifetime changes, and the pointer is not used once that has ended.
        self.access
            .set(unsafe { mem::transmute::<Access<'_>, Access<'static>>(access) });
        if self.faults.has_failed() {
            return;
        }
        let status = call(ptr::from_ref(self).cast());
        if status != abi::OK || self.faults.has_failed() {
            self.report_failure(name, status);
        }
    }

    /// Does `work` with the oracle of the call in progress. `work` must not come back here.
    #[inline]
    fn with_oracle(&self, work: impl FnOnce(&mut dyn Oracle)) {
        // SAFETY: this runs only within a call, whose caller has lent the pointer and waits.
        unsafe {
            match self.access.get() {
                Access::ReadOnly(oracle) => work(&mut *oracle),
                Access::ReadWrite(host) => work(&mut *host),
                Access::Closed => {}
            }
        }
    }

    /// Has `function` write to `out`, which must have the `length` that the plugin expects.
    #[inline(always)]
    fn call_correction(
        &self,
        (function, length): (abi::Correction, usize),
        oracle: &mut dyn Oracle,
        block: usize,
        out: &mut [f64],
    ) {
        assert!(out.len() == length && block < self.table.blocks);
        self.call("correction", Access::ReadOnly(oracle), |table| {
            // SAFETY: the state is the plugin's own, and the block and the length were checked.
            unsafe { function(self.state, table, block, out.as_mut_ptr()) }
        });
        if !is_moderate_scalar(out) {
            self.check_incoming("as a correction", out);
        }
    }

    /// Passes the plugin a step, whose slopes the caller has checked for length and overflow.
    #[inline(always)]
    fn call_update(&self, host: &mut dyn Host, step: &Step<'_>) {
        let start = |slopes: &[f64]| slopes.first().map_or(ptr::null(), |_| slopes.as_ptr());
        let step = abi::Step {
            block: step.block,
            size: step.size,
            before: start(step.before),
            after: start(step.after),
        };
        self.call("update", Access::ReadWrite(host), |table| {
            // SAFETY: the state is the plugin's own, and the slopes are null or a block's.
            unsafe { (self.functions.update)(self.state, table, &raw const step) }
        });
    }

    #[inline(never)]
    fn check_and_call_update(&self, host: &mut dyn Host, step: &Step<'_>) {
        for slopes in [step.before, step.after] {
            assert!(slopes.is_empty() || slopes.len() == self.table.width);
            self.check_outgoing(slopes);
        }
        self.call_update(host, step);
    }
}

impl Running for Adapter {
    fn correction(&self, oracle: &mut dyn Oracle, block: usize, slopes: &mut [f64]) {
        let function = self.functions.correction;
        self.call_correction((function, self.table.width), oracle, block, slopes);
    }

    fn dense_correction(&self, oracle: &mut dyn Oracle, block: usize, extra: &mut [f64]) {
        if let Some(function) = self.functions.dense_correction {
            self.call_correction((function, self.table.dimension), oracle, block, extra);
        }
    }

    fn update(&mut self, host: &mut dyn Host, step: &Step<'_>) {
        let is_checked = |slopes: &[f64]| slopes.is_empty() || is_moderate_scalar(slopes);
        if self.table.width == 1 && is_checked(step.before) && is_checked(step.after) {
            self.call_update(host, step);
        } else {
            self.check_and_call_update(host, step);
        }
    }

    fn stored(&self) -> &[f64] {
        let Some(stored) = self.functions.stored.filter(|_| !self.faults.has_failed()) else {
            return &[];
        };
        let mut length = 0;
        // SAFETY: the state is the plugin's own. The slopes stay in place until `update`, which
        // cannot be called while they are borrowed.
        unsafe {
            let slopes = stored(self.state, &raw mut length);
            abi::slice(slopes, length)
        }
    }
}

impl Drop for Adapter {
    fn drop(&mut self) {
        self.access.set(Access::Closed);
        if let Some(finish) = self.functions.finish.filter(|_| !self.state.is_null()) {
            // SAFETY: the state is the plugin's own, and this is its last use.
            unsafe { finish(self.state) };
        }
    }
}
