//! The C interface, as `include/proxlab.h` declares and documents it.
//!
//! A plugin in Rust needs only [`export!`](crate::export). A later release may append fields to
//! these structs.
#![allow(missing_docs, reason = "the header documents each field, once")]

mod export;
mod remote;

use std::ffi::{c_char, c_void};

#[doc(hidden)]
pub use export::entry;

/// The version of the interface.
pub const VERSION: u32 = 1;
/// The name of the one symbol that a plugin exports, an [`Entry`].
pub const ENTRY: &str = "proxlab_plugin";

pub const OK: i32 = 0;
pub const FAILED: i32 = 1;

pub const READS_BEFORE: u32 = 1;
pub const READS_AFTER: u32 = 2;
pub const BIASED: u32 = 4;
pub const NEEDS_SMOOTHNESS: u32 = 8;
pub const NO_SLOPES: u32 = 16;
pub const NO_CORRECTION: u32 = 32;
pub const EXPLICIT_STEP: u32 = 64;

pub const REAL: u32 = 0;
pub const INTEGER: u32 = 1;
pub const CHOICE: u32 = 2;

pub type Entry = unsafe extern "C" fn() -> *const Plugin;
pub type Start = unsafe extern "C" fn(*const Host, *const f64, usize, *mut *mut c_void) -> i32;
pub type Correction = unsafe extern "C" fn(*const c_void, *const Host, usize, *mut f64) -> i32;
pub type Update = unsafe extern "C" fn(*mut c_void, *const Host, *const Step) -> i32;
pub type Finish = unsafe extern "C" fn(*mut c_void);
pub type Stored = unsafe extern "C" fn(*const c_void, *mut usize) -> *const f64;

/// `ProxlabHost`: the methods of [`Oracle`](crate::Oracle), then those of [`Host`](crate::Host).
#[repr(C)]
pub struct Host {
    pub blocks: usize,
    pub dimension: usize,
    pub width: usize,
    pub iterate: unsafe extern "C" fn(*const Host, *mut f64, usize),
    pub drift: unsafe extern "C" fn(*const Host, *mut f64, usize),
    pub slopes: unsafe extern "C" fn(*const Host, usize, *mut f64, usize),
    pub slopes_at: unsafe extern "C" fn(*const Host, *const f64, usize, usize, *mut f64, usize),
    pub add_gradient: unsafe extern "C" fn(*const Host, usize, *const f64, usize, *mut f64, usize),
    pub fail: unsafe extern "C" fn(*const Host, *const c_char),
    pub add_to_drift: unsafe extern "C" fn(*const Host, usize, *const f64, usize),
    pub set_drift: unsafe extern "C" fn(*const Host, *const f64, usize),
    pub restart: unsafe extern "C" fn(*const Host, *const f64, usize),
    pub tally: unsafe extern "C" fn(*const Host),
    pub take_mean: unsafe extern "C" fn(*const Host, *mut f64, usize),
    pub random: unsafe extern "C" fn(*const Host) -> f64,
    pub random_index: unsafe extern "C" fn(*const Host, usize) -> usize,
}

/// `ProxlabStep`.
#[repr(C)]
pub struct Step {
    pub block: usize,
    pub size: f64,
    pub before: *const f64,
    pub after: *const f64,
}

/// `ProxlabParameter`.
#[repr(C)]
pub struct Parameter {
    pub name: *const c_char,
    pub about: *const c_char,
    pub kind: u32,
    pub least: f64,
    pub most: f64,
    pub preset: f64,
    pub words: *const *const c_char,
    pub word_count: usize,
}

/// `ProxlabPlugin`.
#[repr(C)]
pub struct Plugin {
    pub version: u32,
    pub size: u32,
    pub name: *const c_char,
    pub about: *const c_char,
    pub flags: u32,
    pub parameters: *const Parameter,
    pub parameter_count: usize,
    pub start: Option<Start>,
    pub correction: Option<Correction>,
    pub dense_correction: Option<Correction>,
    pub update: Option<Update>,
    pub finish: Option<Finish>,
    pub stored: Option<Stored>,
}

/// The `length` items at `items`, or none if that is null.
///
/// # Safety
/// Unless null, `items` must point to that many items, which nothing changes during `'a`.
#[inline]
pub unsafe fn slice<'a, T>(items: *const T, length: usize) -> &'a [T] {
    if items.is_null() {
        return &[];
    }
    // SAFETY: the caller's promise.
    unsafe { std::slice::from_raw_parts(items, length) }
}

/// The same, to write to.
///
/// # Safety
/// Unless null, `items` must point to that many items, which nothing else uses during `'a`.
#[inline]
pub unsafe fn slice_mut<'a, T>(items: *mut T, length: usize) -> &'a mut [T] {
    if items.is_null() {
        return &mut [];
    }
    // SAFETY: the caller's promise.
    unsafe { std::slice::from_raw_parts_mut(items, length) }
}
