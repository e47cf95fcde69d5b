//! What a notebook adds: values that show themselves.

mod show;
mod table;

pub use show::Show;
