//! Telling a notebook's cell, where the library may print, from any other program.

/// evcxr sets this variable in the process that runs the cells.
const VARIABLE: &str = "EVCXR_IS_RUNTIME";

pub(crate) fn in_notebook() -> bool {
    std::env::var_os(VARIABLE).is_some()
}
