//! Ctrl-C, a closed terminal, and the signal by which a scheduler asks a job to end.

use std::sync::atomic::{AtomicBool, Ordering};
use std::{fs, process, thread};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::iterator::Signals;

use super::{INTERRUPTED, tell};

static ASKED: AtomicBool = AtomicBool::new(false);

/// Ends the program at once, with a word on what has been kept.
pub fn exits(message: &'static str) {
    listen(&[SIGINT, SIGTERM], move || {
        tell("interrupted", message);
        process::exit(INTERRUPTED.into())
    });
}

/// Lets the program finish what it is at, unless it is interrupted again; see [`asked`].
pub fn waits(message: &'static str) {
    // A terminal that closes may send two of these, so the second is no call to stop at once.
    if heeds_hangup() {
        listen(&[SIGHUP], || ASKED.store(true, Ordering::Relaxed));
    }
    listen(&[SIGINT, SIGTERM], move || {
        match ASKED.swap(true, Ordering::Relaxed) {
            false => tell("interrupted", message),
            true => process::exit(INTERRUPTED.into()),
        }
    });
}

/// Whether the program was asked to stop.
pub fn asked() -> bool {
    ASKED.load(Ordering::Relaxed)
}

/// Not under `nohup`, which a handler would undo, nor where the system does not tell.
fn heeds_hangup() -> bool {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let ignored = mask.and_then(|mask| u128::from_str_radix(mask.trim(), 16).ok());
    ignored.is_some_and(|ignored| ignored & (1 << (SIGHUP - 1)) == 0)
}

/// If the system refuses, a signal ends the program as it does any other.
fn listen(signals: &[i32], react: impl Fn() + Send + 'static) {
    if let Ok(mut signals) = Signals::new(signals) {
        let _ = thread::Builder::new().spawn(move || signals.forever().for_each(|_| react()));
    }
}
