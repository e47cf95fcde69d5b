//! A [`Reducer`] behind the C interface. No panic crosses it.

use std::{
    any::Any,
    cell::Cell,
    ffi::{c_char, c_void},
    panic::{self, AssertUnwindSafe},
    ptr,
};

use super::remote::{HostProxy, c_string};
use crate::{Description, Oracle, Parameter, Reducer, Step, Values, abi};

/// Makes the crate a plugin with this [`Reducer`](crate::Reducer). It must be a `cdylib`.
///
/// ```
/// # #![forbid(unsafe_code)]
/// use proxlab_reducer::{Arguments, Description, Host, Oracle, Reducer, Step, Table};
///
/// struct Saga(Table);
///
/// impl Reducer for Saga {
///     fn describe() -> Description {
///         Description::new("my-saga", "a table of each block's last slopes")
///     }
///     fn start(host: &mut dyn Host, _: &Arguments) -> Self {
///         Self(Table::at_iterate(host))
///     }
///     fn correction(&self, _: &mut dyn Oracle, block: usize, slopes: &mut [f64]) {
///         self.0.read(block, slopes);
///     }
///     fn update(&mut self, host: &mut dyn Host, step: &Step<'_>) {
///         self.0.replace(host, step.block, step.before);
///     }
/// }
///
/// proxlab_reducer::export!(Saga);
/// ```
#[macro_export]
macro_rules! export {
    ($reducer:ty) => {
        const _: () = {
            #[cfg(panic = "abort")]
            compile_error!("remove `panic = \"abort\"`: a panic would end proxlab, not one run");

            #[unsafe(no_mangle)]
            extern "C" fn proxlab_plugin() -> *const $crate::abi::Plugin {
                $crate::abi::entry::<$reducer>()
            }
        };
    };
}

thread_local! {
    /// Where this thread last panicked, which only a hook is told.
    static LOCATION: Cell<String> = const { Cell::new(String::new()) };
}

/// The table for `R`, or null if describing it panics. A host asks once, so the table is leaked.
pub fn entry<R: Reducer>() -> *const abi::Plugin {
    let Ok(description) = panic::catch_unwind(R::describe) else {
        return ptr::null();
    };
    capture_panic_locations();
    Box::leak(Box::new(table::<R>(&description)))
}

/// A panic is reported in the run's error, and not printed. A library has its own copy of `std`,
/// so this hook sees the plugin's panics alone.
fn capture_panic_locations() {
    panic::set_hook(Box::new(|panic| {
        let location = panic.location().map(|location| format!(" at {location}"));
        let _ = LOCATION.try_with(|cell| cell.set(location.unwrap_or_default()));
    }));
}

fn table<R: Reducer>(description: &Description) -> abi::Plugin {
    let flag = |set: bool, flag: u32| if set { flag } else { 0 };
    let parameters = Vec::leak(description.parameters.iter().map(parameter).collect());
    abi::Plugin {
        version: abi::VERSION,
        size: size_of::<abi::Plugin>() as u32,
        name: leak(&description.name),
        about: leak(&description.about),
        flags: flag(description.reads_before, abi::READS_BEFORE)
            | flag(description.reads_after, abi::READS_AFTER)
            | flag(description.biased, abi::BIASED)
            | flag(description.needs_smoothness, abi::NEEDS_SMOOTHNESS)
            | flag(!description.needs_slopes, abi::NO_SLOPES)
            | flag(!description.corrects, abi::NO_CORRECTION)
            | flag(description.explicit, abi::EXPLICIT_STEP),
        parameters: parameters.as_ptr(),
        parameter_count: parameters.len(),
        start: Some(start::<R>),
        correction: Some(correction::<R>),
        dense_correction: description.dense.then_some(dense_correction::<R>),
        update: Some(update::<R>),
        finish: Some(finish::<R>),
        stored: Some(stored::<R>),
    }
}

fn parameter(parameter: &Parameter) -> abi::Parameter {
    let (kind, least, most, words) = match &parameter.values {
        Values::Real(least, most) => (abi::REAL, *least, *most, &[][..]),
        Values::Integer(least, most) => (abi::INTEGER, *least, *most, &[][..]),
        Values::Choice(words) => (abi::CHOICE, 0.0, 0.0, &words[..]),
    };
    abi::Parameter {
        name: leak(&parameter.name),
        about: leak(&parameter.about),
        kind,
        least,
        most,
        preset: parameter.default.unwrap_or(f64::NAN),
        words: Vec::leak(words.iter().map(|word| leak(word)).collect()).as_ptr(),
        word_count: words.len(),
    }
}

fn leak(text: &str) -> *const c_char {
    c_string(text).into_raw()
}

/// Does `work`, and turns a panic into the run's error.
///
/// # Safety
/// `host` must be that of the current call.
#[inline]
unsafe fn guard(host: *const abi::Host, work: impl FnOnce(&mut HostProxy)) -> i32 {
    // SAFETY: the caller's promise; each is dropped before this returns.
    let proxy = || unsafe { HostProxy::new(host) };
    match panic::catch_unwind(AssertUnwindSafe(|| work(&mut proxy()))) {
        Ok(()) => abi::OK,
        Err(payload) => report(proxy(), payload),
    }
}

#[cold]
fn report(mut proxy: HostProxy, payload: Box<dyn Any + Send>) -> i32 {
    let formatted = payload.downcast_ref::<String>().map(String::as_str);
    let message = formatted.or_else(|| payload.downcast_ref().copied());
    let message = message.unwrap_or("no message");
    let location = LOCATION.take();
    proxy.fail(&format!("panicked{location}: {message}"));
    abi::FAILED
}

unsafe extern "C" fn start<R: Reducer>(
    host: *const abi::Host,
    values: *const f64,
    count: usize,
    state: *mut *mut c_void,
) -> i32 {
    // SAFETY: the host passes itself, that many values, and a place for the state.
    unsafe {
        guard(host, |host| {
            let parameters = R::describe().parameters;
            let values = abi::slice(values, count).iter().copied();
            let pairs = parameters.into_iter().map(|p| p.name).zip(values);
            let arguments = pairs.filter(|(_, value)| !value.is_nan()).collect();
            *state = Box::into_raw(Box::new(R::start(host, &arguments))).cast();
        })
    }
}

unsafe extern "C" fn correction<R: Reducer>(
    state: *const c_void,
    host: *const abi::Host,
    block: usize,
    slopes: *mut f64,
) -> i32 {
    // SAFETY: the host passes the `R` that `start` made, itself, and room for a block's slopes.
    unsafe {
        let (reducer, slopes) = (&*state.cast::<R>(), abi::slice_mut(slopes, (*host).width));
        guard(host, |host| reducer.correction(host, block, slopes))
    }
}

unsafe extern "C" fn dense_correction<R: Reducer>(
    state: *const c_void,
    host: *const abi::Host,
    block: usize,
    extra: *mut f64,
) -> i32 {
    // SAFETY: as for `correction`, with room for a point.
    unsafe {
        let (reducer, extra) = (
            &*state.cast::<R>(),
            abi::slice_mut(extra, (*host).dimension),
        );
        guard(host, |host| reducer.dense_correction(host, block, extra))
    }
}

unsafe extern "C" fn update<R: Reducer>(
    state: *mut c_void,
    host: *const abi::Host,
    step: *const abi::Step,
) -> i32 {
    // SAFETY: the host passes the `R` that `start` made, which no other call is using, itself, and
    // a step whose slopes are null or a block's.
    unsafe {
        let (reducer, step, width) = (&mut *state.cast::<R>(), &*step, (*host).width);
        let [before, after] = [step.before, step.after].map(|slopes| abi::slice(slopes, width));
        let step = Step::new(step.block, step.size, before, after);
        guard(host, |host| reducer.update(host, &step))
    }
}

unsafe extern "C" fn stored<R: Reducer>(state: *const c_void, length: *mut usize) -> *const f64 {
    // SAFETY: the host passes the `R` that `start` made, and a place for the length.
    let (reducer, length) = unsafe { (&*state.cast::<R>(), &mut *length) };
    // The run can do without a hint, so a panic here does not fail it.
    let slopes = panic::catch_unwind(AssertUnwindSafe(|| reducer.stored())).unwrap_or_default();
    *length = slopes.len();
    slopes.as_ptr()
}

unsafe extern "C" fn finish<R: Reducer>(state: *mut c_void) {
    // SAFETY: this is the box that `start` made, and the host's last use of it.
    let reducer = unsafe { Box::from_raw(state.cast::<R>()) };
    // The run is over, so a panic here has nothing left to fail.
    let _ = panic::catch_unwind(AssertUnwindSafe(|| drop(reducer)));
}
