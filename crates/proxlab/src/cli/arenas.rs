//! Keeps glibc's allocator from using up a limit on address space, as `ulimit -v` sets one.
//!
//! glibc reserves 64 MiB for each thread's arena. That costs no memory, but it counts against the
//! limit, so a dozen threads would leave nothing of 1 GB for the data.

use std::os::unix::process::CommandExt;
use std::process::Command;
use std::{env, fs};

const SETTING: &str = "MALLOC_ARENA_MAX";

/// Under a limit, starts this program again with one arena, unless the user has chosen a number.
///
/// glibc reads the setting only at the start. An epoch allocates nothing, so threads that share an
/// arena do not wait for each other.
pub fn fit_to_limit() {
    if env::var_os(SETTING).is_some() || !is_limited() {
        return;
    }
    let mut arguments = env::args_os();
    if let (Ok(program), Some(name)) = (env::current_exe(), arguments.next()) {
        // This returns only if it fails, and then the program goes on as it is.
        let mut again = Command::new(program);
        let _ = again.arg0(name).args(arguments).env(SETTING, "1").exec();
    }
}

fn is_limited() -> bool {
    let limits = fs::read_to_string("/proc/self/limits").unwrap_or_default();
    let mut lines = limits.lines();
    let limit = lines.find_map(|line| line.strip_prefix("Max address space"));
    limit.is_some_and(|limit| !limit.trim_start().starts_with("unlimited"))
}
