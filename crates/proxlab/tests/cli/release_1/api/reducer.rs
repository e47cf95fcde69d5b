//! Every public item of `proxlab-reducer` in release 1. NEVER EDIT THIS FILE to let a change pass.

use std::ffi::{c_char, c_void};
use std::fmt::Debug;

use proxlab_reducer::{
    Arguments, Description, Host, Oracle, Parameter, Reducer, Running, Step, Table, Values, abi,
    sources,
};

/// Implements each trait with its required methods alone.
struct Bare;

implements!(Arguments: Send, Sync, Clone, Debug, Default, PartialEq, FromIterator<(String, f64)>);
const _: fn(&Arguments, &str) -> Option<f64> = Arguments::get;

fields! { Description;
    name: String,
    about: String,
    parameters: Vec<Parameter>,
    reads_before: bool,
    reads_after: bool,
    dense: bool,
    biased: bool,
}
implements!(Description: Send, Sync, Clone, Debug, PartialEq);
const _: fn(&str, &str) -> Description = Description::new;
const _: fn(Description, Parameter) -> Description = Description::parameter;
const _: fn(Description) -> Description = Description::with_dense_correction;
const _: fn(Description) -> Description = Description::biased;
const _: fn(Description) -> Description = Description::without_before;
const _: fn(Description) -> Description = Description::without_after;

fields! { Parameter;
    name: String,
    about: String,
    values: Values,
    default: Option<f64>,
}
implements!(Parameter: Send, Sync, Clone, Debug, PartialEq);
const _: fn(&str, &str, f64, f64) -> Parameter = Parameter::real;
const _: fn(&str, &str, f64, f64) -> Parameter = Parameter::integer;
const _: fn(&str, &str, &[&str]) -> Parameter = Parameter::choice;
const _: fn(Parameter, f64) -> Parameter = Parameter::or;

const _: fn(f64, f64) -> Values = Values::Real;
const _: fn(f64, f64) -> Values = Values::Integer;
const _: fn(Vec<String>) -> Values = Values::Choice;
implements!(Values: Send, Sync, Clone, Debug, PartialEq);

fn _host<T: Host>() {
    let _: fn(&mut T, usize, &[f64]) = T::add_to_drift;
    let _: fn(&mut T, &[f64]) = T::set_drift;
    let _: fn(&mut T, &[f64]) = T::restart;
    let _: fn(&mut T) = T::tally;
    let _: fn(&mut T, &mut [f64]) = T::take_mean;
    let _: fn(&mut T) -> f64 = T::random;
    let _: fn(&mut T, usize) -> usize = T::random_index;
    fn implied<T: Oracle>() {}
    implied::<T>();
}
const _: Option<&dyn Host> = None;
impl Host for Bare {
    fn add_to_drift(&mut self, _: usize, _: &[f64]) {
        unimplemented!()
    }
    fn set_drift(&mut self, _: &[f64]) {
        unimplemented!()
    }
    fn restart(&mut self, _: &[f64]) {
        unimplemented!()
    }
    fn tally(&mut self) {
        unimplemented!()
    }
    fn take_mean(&mut self, _: &mut [f64]) {
        unimplemented!()
    }
    fn random(&mut self) -> f64 {
        unimplemented!()
    }
    fn random_index(&mut self, _: usize) -> usize {
        unimplemented!()
    }
}

fn _oracle<T: Oracle>() {
    let _: fn(&T) -> usize = T::blocks;
    let _: fn(&T) -> usize = T::dimension;
    let _: fn(&T) -> usize = T::width;
    let _: fn(&mut T, &mut [f64]) = T::iterate;
    let _: fn(&mut T, &mut [f64]) = T::drift;
    let _: fn(&mut T, usize, &mut [f64]) = T::slopes;
    let _: fn(&mut T, &[f64], usize, &mut [f64]) = T::slopes_at;
    let _: fn(&mut T, usize, &[f64], &mut [f64]) = T::add_gradient;
    let _: fn(&mut T, &str) = T::fail;
}
const _: Option<&dyn Oracle> = None;
impl Oracle for Bare {
    fn blocks(&self) -> usize {
        unimplemented!()
    }
    fn dimension(&self) -> usize {
        unimplemented!()
    }
    fn width(&self) -> usize {
        unimplemented!()
    }
    fn iterate(&mut self, _: &mut [f64]) {
        unimplemented!()
    }
    fn drift(&mut self, _: &mut [f64]) {
        unimplemented!()
    }
    fn slopes(&mut self, _: usize, _: &mut [f64]) {
        unimplemented!()
    }
    fn slopes_at(&mut self, _: &[f64], _: usize, _: &mut [f64]) {
        unimplemented!()
    }
    fn add_gradient(&mut self, _: usize, _: &[f64], _: &mut [f64]) {
        unimplemented!()
    }
    fn fail(&mut self, _: &str) {
        unimplemented!()
    }
}

fn _reducer<T: Reducer>() {
    let _: fn() -> Description = T::describe;
    let _: fn(&mut dyn Host, &Arguments) -> T = T::start;
    let _: fn(&T, &mut dyn Oracle, usize, &mut [f64]) = T::correction;
    let _: fn(&T, &mut dyn Oracle, usize, &mut [f64]) = T::dense_correction;
    let _: fn(&mut T, &mut dyn Host, &Step<'_>) = T::update;
    let _: fn(&T) -> &[f64] = T::stored;
    fn implied<T: Send>() {}
    implied::<T>();
}
const _: Option<&dyn Reducer> = None;
impl Reducer for Bare {
    fn describe() -> Description {
        unimplemented!()
    }
    fn start(_: &mut dyn Host, _: &Arguments) -> Self {
        unimplemented!()
    }
    fn correction(&self, _: &mut dyn Oracle, _: usize, _: &mut [f64]) {
        unimplemented!()
    }
    fn update(&mut self, _: &mut dyn Host, _: &Step<'_>) {
        unimplemented!()
    }
}

fn _running<T: Running>() {
    let _: fn(&T, &mut dyn Oracle, usize, &mut [f64]) = T::correction;
    let _: fn(&T, &mut dyn Oracle, usize, &mut [f64]) = T::dense_correction;
    let _: fn(&mut T, &mut dyn Host, &Step<'_>) = T::update;
    let _: fn(&T) -> &[f64] = T::stored;
    fn implied<T: Send>() {}
    implied::<T>();
}
const _: Option<&dyn Running> = None;
impl Running for Bare {
    fn correction(&self, _: &mut dyn Oracle, _: usize, _: &mut [f64]) {
        unimplemented!()
    }
    fn dense_correction(&self, _: &mut dyn Oracle, _: usize, _: &mut [f64]) {
        unimplemented!()
    }
    fn update(&mut self, _: &mut dyn Host, _: &Step<'_>) {
        unimplemented!()
    }
}

fields! { Step<'static>;
    block: usize,
    size: f64,
    before: &'static [f64],
    after: &'static [f64],
}
implements!(Step<'static>: Send, Sync, Clone, Copy, Debug);
fn _step_new<'a>(block: usize, size: f64, before: &'a [f64], after: &'a [f64]) -> Step<'a> {
    Step::new(block, size, before, after)
}

implements!(Table: Send, Sync, Clone, Debug);
const _: fn(&mut dyn Host) -> Table = Table::at_iterate;
const _: fn(&Table) -> &[f64] = Table::slopes;
const _: fn(&Table, usize, &mut [f64]) = Table::read;
const _: fn(&mut Table, &mut dyn Host, usize, &[f64]) = Table::replace;
const _: fn(&mut Table, &mut dyn Host, &mut [f64]) = Table::refill;

fn _abi_entry<R: Reducer>() -> *const abi::Plugin {
    abi::entry::<R>()
}

const _: u32 = abi::VERSION;

const _: &str = abi::ENTRY;

const _: i32 = abi::OK;
const _: () = assert!(abi::OK == 0);

const _: i32 = abi::FAILED;
const _: () = assert!(abi::FAILED == 1);

const _: u32 = abi::READS_BEFORE;
const _: () = assert!(abi::READS_BEFORE == 1);

const _: u32 = abi::READS_AFTER;
const _: () = assert!(abi::READS_AFTER == 2);

const _: u32 = abi::BIASED;
const _: () = assert!(abi::BIASED == 4);

const _: u32 = abi::REAL;
const _: () = assert!(abi::REAL == 0);

const _: u32 = abi::INTEGER;
const _: () = assert!(abi::INTEGER == 1);

const _: u32 = abi::CHOICE;
const _: () = assert!(abi::CHOICE == 2);

same!(abi::Entry, unsafe extern "C" fn() -> *const abi::Plugin);

same!(
    abi::Start,
    unsafe extern "C" fn(*const abi::Host, *const f64, usize, *mut *mut c_void) -> i32
);

same!(
    abi::Correction,
    unsafe extern "C" fn(*const c_void, *const abi::Host, usize, *mut f64) -> i32
);

same!(
    abi::Update,
    unsafe extern "C" fn(*mut c_void, *const abi::Host, *const abi::Step) -> i32
);

same!(abi::Finish, unsafe extern "C" fn(*mut c_void));

fields! { abi::Host;
    blocks: usize,
    dimension: usize,
    width: usize,
    iterate: unsafe extern "C" fn(*const abi::Host, *mut f64, usize),
    drift: unsafe extern "C" fn(*const abi::Host, *mut f64, usize),
    slopes: unsafe extern "C" fn(*const abi::Host, usize, *mut f64, usize),
    slopes_at: unsafe extern "C" fn(*const abi::Host, *const f64, usize, usize, *mut f64, usize),
    add_gradient: unsafe extern "C" fn(*const abi::Host, usize, *const f64, usize, *mut f64, usize),
    fail: unsafe extern "C" fn(*const abi::Host, *const c_char),
    add_to_drift: unsafe extern "C" fn(*const abi::Host, usize, *const f64, usize),
    set_drift: unsafe extern "C" fn(*const abi::Host, *const f64, usize),
    restart: unsafe extern "C" fn(*const abi::Host, *const f64, usize),
    tally: unsafe extern "C" fn(*const abi::Host),
    take_mean: unsafe extern "C" fn(*const abi::Host, *mut f64, usize),
    random: unsafe extern "C" fn(*const abi::Host) -> f64,
    random_index: unsafe extern "C" fn(*const abi::Host, usize) -> usize,
}
implements!(abi::Host: Send, Sync);

fields! { abi::Step;
    block: usize,
    size: f64,
    before: *const f64,
    after: *const f64,
}

fields! { abi::Parameter;
    name: *const c_char,
    about: *const c_char,
    kind: u32,
    least: f64,
    most: f64,
    preset: f64,
    words: *const *const c_char,
    word_count: usize,
}

fields! { abi::Plugin;
    version: u32,
    size: u32,
    name: *const c_char,
    about: *const c_char,
    flags: u32,
    parameters: *const abi::Parameter,
    parameter_count: usize,
    start: Option<abi::Start>,
    correction: Option<abi::Correction>,
    dense_correction: Option<abi::Correction>,
    update: Option<abi::Update>,
    finish: Option<abi::Finish>,
}

const _: unsafe fn(*const f64, usize) -> &'static [f64] = abi::slice;

const _: unsafe fn(*mut f64, usize) -> &'static mut [f64] = abi::slice_mut;

const _: &str = sources::VERSION;

const _: &str = sources::HEADER;

const _: &[(&str, &str)] = sources::FILES;
