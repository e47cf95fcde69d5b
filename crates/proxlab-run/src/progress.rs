//! The calls that wait for a result, and tell a notebook how far they are.
//!
//! They print whole lines, since a cell's output cannot be redrawn. Elsewhere they print nothing.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use crate::notebook::in_notebook;
use crate::{Job, Result, Results, RunSpec, Solution, Sweep};

/// Work that ends sooner prints nothing.
const FIRST_LINE: Duration = Duration::from_secs(3);

/// Reads the data of `spec`, checks its settings and runs it.
///
/// A run that fails numerically is no error: see its [`status`](crate::Outcome::status).
pub fn solve(spec: &RunSpec) -> Result<Solution> {
    let job = Job::new(spec)?;
    let epochs = spec.solver.epochs;
    let latest = Mutex::new(None);
    let work = || {
        job.run_with(|record| {
            if let Ok(mut latest) = latest.lock() {
                *latest = Some((record.epoch, record.objective));
            }
            ControlFlow::Continue(())
        })
    };
    report(work, || match latest.lock().map(|latest| *latest) {
        Ok(Some((epoch, objective))) => {
            format!("epoch {epoch} of {epochs}, objective {objective:.6e}")
        }
        _ => "setting up".to_owned(),
    })
}

impl Sweep {
    /// Checks every run, then computes those that [the store](crate::Plan::store) lacks.
    pub fn run(&self) -> Result<Results> {
        let plan = self.plan()?;
        let runs = plan.jobs().len();
        let done = AtomicUsize::new(0);
        let work = || plan.run(|_| _ = done.fetch_add(1, Ordering::Relaxed));
        let line = || format!("{} of {runs} runs done", done.load(Ordering::Relaxed));
        report(work, line)
    }
}

/// Does `work`, and prints `line` at intervals that grow, so that a day gives two pages of them.
fn report<T>(work: impl FnOnce() -> T, line: impl Fn() -> String + Sync) -> T {
    if !in_notebook() {
        return work();
    }
    let start = Instant::now();
    let line = &line;
    thread::scope(|scope| {
        // Dropping the sender ends the wait, also if the work panics.
        let (_working, ended) = mpsc::channel::<()>();
        scope.spawn(move || {
            let pause = || FIRST_LINE.max(start.elapsed() / 10);
            while ended.recv_timeout(pause()) == Err(mpsc::RecvTimeoutError::Timeout) {
                println!("{:>4} s: {}", start.elapsed().as_secs(), line());
            }
        });
        work()
    })
}
