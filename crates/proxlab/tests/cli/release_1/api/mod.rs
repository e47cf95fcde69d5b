//! The signature of every public item of release 1. NEVER EDIT THESE FILES to let a change pass.
//!
//! The compiler is the test. A plain function is held in a pointer of its type, and a generic one
//! is called from a function with the same bounds. No file imports the prelude or a trait for its
//! methods, so an inherent method must stay inherent.
#![allow(dead_code, clippy::type_complexity, reason = "the types are the point")]

/// The type has these traits.
macro_rules! implements {
    ($type:ty: $($bound:path),+) => {
        const _: fn() = || {
            fn has<T: $($bound +)+>() {}
            has::<$type>();
        };
    };
}

/// Each field can be moved out and assigned to.
macro_rules! fields {
    ($owner:ty; $($field:ident: $type:ty,)+) => {
        $(
            const _: fn($owner) -> $type = |value| value.$field;
            const _: fn(&mut $owner, $type) = |value, field| value.$field = field;
        )+
    };
}

/// The variant has these fields. Unless it is `open`, it has no others.
macro_rules! variant {
    ($owner:ty, open $($path:ident)::+ { $($field:ident: $type:ty),+ }) => {
        const _: fn($owner) -> Option<($($type,)+)> = |value| match value {
            $($path)::+ { $($field,)+ .. } => Some(($($field,)+)),
            _ => None,
        };
    };
    ($owner:ty, $($path:ident)::+ { $($field:ident: $type:ty),+ }) => {
        const _: fn($($type),+) -> $owner = |$($field),+| $($path)::+ { $($field),+ };
    };
}

/// The two names stand for one type.
macro_rules! same {
    ($first:ty, $second:ty) => {
        const _: fn(*mut $first) -> *mut $second = |pointer| pointer;
    };
}

mod formats;
mod mathematics;
mod paths;
mod plugin;
mod problems;
mod reducer;
mod theory;
mod top;
