//! From settings to an algorithm that is ready to run: every default resolved, and every check made.

use std::{num::NonZero, thread, time::Instant};

use super::{Solver, conflicts};
use crate::algorithm::{Algorithm, Automatic, Context, Recursion, Request, Stochastic};
use crate::error::{Error, Result, require};
use crate::kernel::{Domain, Geometry};
use crate::method::Kind;
use crate::problem::Problem;
use crate::settings::StepSize;
use crate::tuning::start::IN_PLACE_OF_ZERO;
use crate::vector;

/// A run whose settings have been checked.
pub(super) struct Plan {
    pub request: Request,
    pub start: Vec<f64>,
    pub threads: usize,
}

impl Solver {
    pub(super) fn plan(&self, problem: &Problem) -> Result<Plan> {
        let began = Instant::now();
        vector::check_width()?;
        self.schedule.checked()?;
        if !(self.tolerance.is_finite() && self.tolerance >= 0.0) {
            let cause = format!(
                "found {}; use a number that is not negative",
                self.tolerance
            );
            return Err(Error::setting("tol", cause));
        }
        let geometry = self.kernel.clone().unwrap_or_else(|| problem.kernel());
        if let Some(reason) = conflicts::find(self, problem, &geometry) {
            return Err(Error::Incompatible(reason));
        }

        let start = self.start.clone().unwrap_or_else(|| problem.start());
        let mut start = problem.point("x0", start.view())?;
        if problem.domain() == Domain::Nonnegative {
            let zeros = start
                .iter_mut()
                .zip(problem.start())
                .filter(|(x, _)| **x == 0.0);
            zeros.for_each(|(x, default)| *x = IN_PLACE_OF_ZERO * default);
            let rule = format!("positive for the {geometry} kernel");
            require("x0", &start, &rule, |x| x > 0.0)?;
        }
        let useful = problem.operator().fused().map_or(1, |fused| fused.bands());
        let threads = match self.threads {
            0 if useful > 1 => thread::available_parallelism().map_or(1, NonZero::get),
            threads => threads,
        };
        let threads = threads.clamp(1, useful);
        let request = Request {
            step_size: step_size(self.step, problem, &geometry)?,
            geometry,
            tolerance: self.tolerance,
            epochs: self.epochs,
            seed: self.seed,
            is_parallel: threads > 1,
            began,
        };
        Ok(Plan {
            request,
            start,
            threads,
        })
    }

    /// The method, started at `x`.
    pub(super) fn algorithm<'a>(
        &self,
        context: &mut Context<'a>,
        x: &[f64],
    ) -> Result<Box<dyn Algorithm + 'a>> {
        let method = &self.method;
        let factory = match method.kind() {
            Kind::Algorithm(start) => {
                context.share_evaluations();
                return start(context, method.arguments(), x);
            }
            Kind::Reducer(factory) => factory.clone(),
        };
        let recursion = Recursion {
            description: method.description().clone(),
            arguments: method.arguments().clone(),
            factory,
            is_explicit: method.is_explicit(),
            sampler: self.sampler,
            schedule: self.schedule,
            prox: self.prox,
            averages: self.average,
            seed: self.seed,
        };
        Ok(match context.step_size() {
            Some(size) => Box::new(Stochastic::given(context, recursion, size, x)),
            None => {
                let options = self.step.automatic().unwrap_or_default();
                Box::new(Automatic::new(
                    context,
                    recursion,
                    options,
                    x,
                    self.start.is_some(),
                ))
            }
        })
    }
}

fn step_size(step: StepSize, problem: &Problem, geometry: &Geometry) -> Result<Option<f64>> {
    match step.checked()? {
        StepSize::Auto | StepSize::AutoWith(_) => Ok(None),
        StepSize::Fixed(size) => Ok(Some(size)),
        StepSize::OverL(factor) => match problem.smoothness(geometry) {
            Some(constant) if constant > 0.0 && (factor / constant).is_normal() => {
                Ok(Some(factor / constant))
            }
            found => {
                let state = found.map_or("not known".into(), |constant| constant.to_string());
                Err(Error::Incompatible(format!(
                    "L is {state} for this problem with the {geometry} kernel; give the step as a plain number"
                )))
            }
        },
    }
}
