//! The settings of a run, and the way from them to the driver.

mod conflicts;
mod start;

use std::ops::ControlFlow;

use ndarray::Array1;

use crate::algorithm::Context;
use crate::driver::{self, Observer};
use crate::error::{Error, Result};
use crate::kernel::Geometry;
use crate::method::Method;
use crate::problem::Problem;
use crate::run::{Record, Run};
use crate::settings::{Prox, Sampler, Schedule, StepSize};

/// A method with its settings: kernel × step × reducer × sampler × step-size rule.
///
/// With a given step size, a run is exactly the method's recursion, with no warm-up, rescaling or
/// clipping. One seed gives the same bits at every vector width and thread count.
#[derive(Clone, Debug)]
#[must_use]
pub struct Solver {
    method: Method,
    kernel: Option<Geometry>,
    step: StepSize,
    schedule: Schedule,
    sampler: Sampler,
    prox: Prox,
    average: bool,
    epochs: usize,
    tolerance: f64,
    seed: u64,
    start: Option<Array1<f64>>,
    threads: usize,
}

impl Default for Solver {
    fn default() -> Self {
        Self::new()
    }
}

impl Solver {
    /// The default of [`epochs`](Self::epochs).
    pub const EPOCHS: usize = 200;
    /// The default of [`tolerance`](Self::tolerance).
    pub const TOLERANCE: f64 = 1e-9;

    /// Point-SAGA with the automatic step size, shuffling, and the problem's kernel and start.
    pub fn new() -> Self {
        Self {
            method: Method::default(),
            kernel: None,
            step: StepSize::Auto,
            schedule: Schedule::default(),
            sampler: Sampler::default(),
            prox: Prox::default(),
            average: false,
            epochs: Self::EPOCHS,
            tolerance: Self::TOLERANCE,
            seed: 0,
            start: None,
            threads: 0,
        }
    }

    /// Sets the reducer and whether the step is implicit, or a whole algorithm.
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Sets the kernel.
    pub fn kernel(self, kernel: Geometry) -> Self {
        Self {
            kernel: Some(kernel),
            ..self
        }
    }

    /// Sets the step size.
    pub fn step(self, step: StepSize) -> Self {
        Self { step, ..self }
    }

    /// Sets how the step size falls.
    pub fn schedule(self, schedule: Schedule) -> Self {
        Self { schedule, ..self }
    }

    /// Sets the order of the blocks.
    pub fn sampler(self, sampler: Sampler) -> Self {
        Self { sampler, ..self }
    }

    /// Sets how an implicit step is solved.
    pub fn prox(self, prox: Prox) -> Self {
        Self { prox, ..self }
    }

    /// Measures and returns the theorems' averaged iterate, `Σ α_t x_t / Σ α_t` over `t < k`.
    pub fn average(self, average: bool) -> Self {
        Self { average, ..self }
    }

    /// Sets the most epochs to run.
    pub fn epochs(self, epochs: usize) -> Self {
        Self { epochs, ..self }
    }

    /// Stops once `gap_bound ≤ tolerance · max(F(x), 10⁻⁶ F₀)`, where `F₀` is the lesser of `F(x_0)`
    /// and `F` at the problem's own start. Zero runs every epoch.
    ///
    /// Where no bound is known, it stops once [`Record::residual`] is at most `tolerance`.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Sets the seed of the sampler and the reducer.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sets `x_0`. Over `x ≥ 0`, a zero is replaced by a tiny positive number.
    pub fn start(self, start: Array1<f64>) -> Self {
        Self {
            start: Some(start),
            ..self
        }
    }

    /// Sets the most threads to use; 0 stands for every core. Only large images use several.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Refuses, with the reason, settings that cannot work on `problem`.
    pub fn check(&self, problem: &Problem) -> Result<()> {
        let mut plan = self.plan(problem)?;
        driver::check_first_objective(problem.objective((&plan.start).into())?)?;
        // An algorithm refuses a problem as it starts. A reducer's code does not run until a step.
        if self.method.is_algorithm() {
            plan.request.is_parallel = false;
            self.algorithm(&mut Context::new(problem, &plan.request), &plan.start)?;
        }
        Ok(())
    }

    /// Runs the method. A numerical failure is no error, but the run's [`Status`](crate::Status).
    pub fn solve(&self, problem: &Problem) -> Result<Run> {
        self.solve_with(problem, |_| ControlFlow::Continue(()))
    }

    /// Runs the method, and shows each record to `observer`, which may stop the run.
    pub fn solve_with(
        &self,
        problem: &Problem,
        mut observer: impl FnMut(&Record) -> ControlFlow<()> + Send,
    ) -> Result<Run> {
        self.run(problem, &mut |record, _| observer(record))
    }

    /// As [`solve_with`](Self::solve_with), and `observer` also sees the point of each record.
    pub fn solve_with_points(
        &self,
        problem: &Problem,
        mut observer: impl FnMut(&Record, &[f64]) -> ControlFlow<()> + Send,
    ) -> Result<Run> {
        self.run(problem, &mut observer)
    }

    /// Not generic, so that the solver is compiled here and not with its caller.
    fn run(&self, problem: &Problem, observer: &mut Observer<'_>) -> Result<Run> {
        let plan = self.plan(problem)?;
        let run = || {
            let context = &mut Context::new(problem, &plan.request);
            if self.start.is_some() {
                context.measure_default_start();
            }
            let mut algorithm = self.algorithm(context, &plan.start)?;
            driver::drive(context, &mut *algorithm, plan.start, observer)
        };
        if plan.threads == 1 {
            return run();
        }
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(plan.threads)
            .build();
        let pool = pool.map_err(|error| Error::setting("threads", error.to_string()))?;
        pool.install(run)
    }
}
