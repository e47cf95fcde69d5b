//! The host as a plugin in Rust sees it: the safe traits, over the table of C functions.

use std::ffi::CString;

use crate::{Host, Oracle, abi};

/// The host, for the length of one call into the plugin.
pub(super) struct HostProxy(*const abi::Host);

impl HostProxy {
    /// # Safety
    /// `host` must be that of the current call, and the result must not outlive the call.
    #[inline]
    pub unsafe fn new(host: *const abi::Host) -> Self {
        Self(host)
    }

    #[inline]
    fn table(&self) -> &abi::Host {
        // SAFETY: the promise made to `new`.
        unsafe { &*self.0 }
    }
}

macro_rules! call {
    ($proxy:ident.$function:ident($($argument:expr),*)) => {
        // SAFETY: the host is live, and each pointer comes with the length of its slice.
        unsafe { ($proxy.table().$function)($proxy.0, $($argument),*) }
    };
}

impl Oracle for HostProxy {
    #[inline]
    fn blocks(&self) -> usize {
        self.table().blocks
    }

    #[inline]
    fn dimension(&self) -> usize {
        self.table().dimension
    }

    #[inline]
    fn width(&self) -> usize {
        self.table().width
    }

    fn iterate(&mut self, x: &mut [f64]) {
        call!(self.iterate(x.as_mut_ptr(), x.len()));
    }

    fn drift(&mut self, drift: &mut [f64]) {
        call!(self.drift(drift.as_mut_ptr(), drift.len()));
    }

    #[inline]
    fn slopes(&mut self, block: usize, slopes: &mut [f64]) {
        call!(self.slopes(block, slopes.as_mut_ptr(), slopes.len()));
    }

    #[inline]
    fn slopes_at(&mut self, x: &[f64], block: usize, slopes: &mut [f64]) {
        let (out, width) = (slopes.as_mut_ptr(), slopes.len());
        call!(self.slopes_at(x.as_ptr(), x.len(), block, out, width));
    }

    #[inline]
    fn add_gradient(&mut self, block: usize, slopes: &[f64], sum: &mut [f64]) {
        let (out, dimension) = (sum.as_mut_ptr(), sum.len());
        call!(self.add_gradient(block, slopes.as_ptr(), slopes.len(), out, dimension));
    }

    fn fail(&mut self, cause: &str) {
        let cause = c_string(cause);
        call!(self.fail(cause.as_ptr()));
    }
}

impl Host for HostProxy {
    #[inline]
    fn add_to_drift(&mut self, block: usize, coefficients: &[f64]) {
        call!(self.add_to_drift(block, coefficients.as_ptr(), coefficients.len()));
    }

    fn set_drift(&mut self, drift: &[f64]) {
        call!(self.set_drift(drift.as_ptr(), drift.len()));
    }

    fn restart(&mut self, x: &[f64]) {
        call!(self.restart(x.as_ptr(), x.len()));
    }

    #[inline]
    fn tally(&mut self) {
        call!(self.tally());
    }

    fn take_mean(&mut self, mean: &mut [f64]) {
        call!(self.take_mean(mean.as_mut_ptr(), mean.len()));
    }

    #[inline]
    fn random(&mut self) -> f64 {
        call!(self.random())
    }

    #[inline]
    fn random_index(&mut self, count: usize) -> usize {
        call!(self.random_index(count))
    }
}

pub(super) fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', " ")).unwrap_or_default()
}
