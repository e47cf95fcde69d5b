//! Settings checked against a problem, with every default resolved.

use std::{num::NonZero, time::Instant};

use super::{Solver, auto};
use crate::{
    Domain, Error, Geometry, Given, Prior, Problem, Prox, Result, Schedule, StepSize,
    error::require,
    operator::Scanner,
    problem::Model,
    step::{Dense, InnerDescent, Iterate, Lazy, Subproblem, Surrogate, Thresholded, ViewNewton},
    vector,
};

pub(super) struct Plan<'a> {
    pub solver: &'a Solver,
    pub problem: &'a Problem,
    pub geometry: Geometry,
    /// `None` for the automatic step.
    pub step_size: Option<f64>,
    /// Under the automatic step, `1/(n l2)` where dual ascent suits; see [`auto::dual_step`].
    pub dual_step: Option<f64>,
    pub start: Vec<f64>,
    pub threads: usize,
    /// When the set-up began.
    pub began: Instant,
}

impl<'a> Plan<'a> {
    pub fn new(solver: &'a Solver, problem: &'a Problem) -> Result<Self> {
        let began = Instant::now();
        vector::check_width()?;
        solver.schedule.checked()?;
        if !(solver.tolerance.is_finite() && solver.tolerance >= 0.0) {
            let cause = format!(
                "found {}; use a number that is not negative",
                solver.tolerance
            );
            return Err(Error::setting("tol", cause));
        }
        let geometry = solver.kernel.clone().unwrap_or_else(|| problem.kernel());
        if let Some(reason) = kernel_conflict(problem, &geometry)
            .or_else(|| step_conflict(solver, problem, &geometry))
        {
            return Err(Error::Incompatible(reason));
        }

        let start = solver.start.clone().unwrap_or_else(|| problem.start());
        let start = problem.point("x0", start.view())?;
        if problem.domain == Domain::Nonnegative {
            require(
                "x0",
                &start,
                &format!("positive for the {geometry} kernel"),
                |x| x > 0.0,
            )?;
        }
        let useful = match &problem.model {
            Model::Views(projector, _) => Scanner::bands(projector),
            _ => 1,
        };
        let threads = match solver.threads {
            0 if useful > 1 => std::thread::available_parallelism().map_or(1, NonZero::get),
            threads => threads,
        };
        let (step_size, threads) = (
            step_size(solver, problem, &geometry)?,
            threads.clamp(1, useful),
        );
        Ok(Self {
            solver,
            problem,
            geometry,
            step_size,
            dual_step: step_size
                .is_none()
                .then(|| auto::dual_step(solver, problem))
                .flatten(),
            start,
            threads,
            began,
        })
    }

    /// Refuses a start at which the objective is not finite.
    pub fn check_start(&self) -> Result<()> {
        Self::check_objective(self.problem.objective((&self.start).into())?)
    }

    pub fn check_objective(at_start: f64) -> Result<()> {
        if at_start.is_finite() {
            return Ok(());
        }
        Err(Error::Data(format!(
            "the objective is {at_start} at x0; rescale the data or start elsewhere"
        )))
    }

    /// Whether the l2 term leaves the step, to be frozen for an epoch at a time. A weighted kernel
    /// would shrink each coordinate at its own rate, which a lazy step cannot follow.
    pub fn freezes_penalty(&self) -> bool {
        self.step_size.is_none() && self.problem.loss().is_some() && self.dual_step.is_none()
    }

    /// The iterate at `x`, held in the cheapest form that the step allows.
    pub fn iterate(&self, x: &[f64]) -> Box<dyn Iterate + 'a> {
        let (problem, geometry) = (self.problem, self.geometry.clone());
        let (width, mut penalty) = (problem.width(), problem.penalty);
        if self.freezes_penalty() {
            penalty.l2 = 0.0;
        }
        let descent =
            |settings| Subproblem::Descent(Box::new(InnerDescent::new(settings, x.len(), width)));
        let subproblem = match (self.solver.prox, &problem.model) {
            (Prox::Descent(settings), _) => descent(Some(settings)),
            (Prox::Exact, Model::Rows(matrix, loss)) => {
                return if penalty.l1 > 0.0 || (penalty.intercept && penalty.l2 > 0.0) {
                    Box::new(Thresholded::new(matrix, &**loss, penalty, x))
                } else {
                    let lazy = Lazy::new(matrix, &**loss, penalty.l2, geometry, x);
                    Box::new(if self.dual_step.is_some() {
                        lazy.tied()
                    } else {
                        lazy
                    })
                };
            }
            (Prox::Exact, Model::Views(..)) => {
                Subproblem::View(Surrogate::new(width), Box::new(ViewNewton::new(width)))
            }
            (Prox::Exact, Model::Terms(terms)) => {
                let fits = terms.given() != Given::Gradient && terms.kernel() == geometry.name();
                if fits {
                    Subproblem::Given(&**terms)
                } else {
                    descent(None)
                }
            }
        };
        Box::new(Dense::new(subproblem, width, penalty, geometry, x))
    }
}

fn kernel_conflict(problem: &Problem, geometry: &Geometry) -> Option<String> {
    let penalty = problem.penalty;
    let relative = penalty
        .prior
        .is_some_and(|on| matches!(on.prior, Prior::RelativeDifference { .. }));
    Some(match (problem.domain, geometry.kernel.domain()) {
        (Domain::Free, _) if relative => "the rdp prior needs x >= 0".into(),
        (Domain::Nonnegative, Domain::Free) => format!(
            "the {geometry} kernel cannot keep x >= 0, which this problem needs; use entropy or burg"
        ),
        (Domain::Free, Domain::Nonnegative) => format!(
            "the {geometry} kernel keeps x > 0, but this problem's x may be negative; use euclidean"
        ),
        _ if (penalty.l2 > 0.0 || penalty.l1 > 0.0) && !geometry.is_euclidean() => format!(
            "an l1 or l2 term is taken through its Euclidean prox, so it cannot go with the {geometry} kernel"
        ),
        _ => return None,
    })
}

fn step_conflict(solver: &Solver, problem: &Problem, geometry: &Geometry) -> Option<String> {
    let (method, name) = (&solver.method, solver.method.name());
    let descends = solver.prox != Prox::Exact;
    let kinked = problem.loss().is_some_and(|loss| !loss.is_smooth());
    let plain = !descends && !solver.average && solver.schedule == Schedule::Constant;
    Some(match &problem.model {
        _ if solver.step == StepSize::Auto && !plain => {
            "a schedule, averaging and the gd prox belong to the plain recursion, not to the automatic step; give a step size".into()
        }
        _ if descends && (problem.penalty.l1 > 0.0 || problem.penalty.intercept) => {
            "the gd prox takes no l1 term and no intercept; use the exact prox".into()
        }
        _ if descends && method.is_explicit() => {
            format!(
                "{name} takes explicit steps, so it has no prox to solve by gd; drop that setting"
            )
        }
        _ if descends && (kinked || !problem.has_slopes()) => {
            "the gd prox needs gradients, which these terms lack; use the exact prox".into()
        }
        _ if kinked && method.needs_smoothness => format!(
            "{name} corrects with gradients, which a nonsmooth loss lacks; use bsppa or point-saga"
        ),
        Model::Views(..) if kinked && !method.is_explicit() => {
            "the implicit step on a view needs a smooth loss; use bsgd".into()
        }
        Model::Terms(_) if !problem.has_slopes() && method.needs_slopes => {
            format!("{name} needs gradients, but these terms are given by their prox; use bsppa")
        }
        Model::Terms(terms) if !problem.has_slopes() && terms.kernel() != geometry.name() => {
            format!(
                "the terms' prox is written for the {} kernel, not for {geometry}",
                terms.kernel()
            )
        }
        _ => return None,
    })
}

fn step_size(solver: &Solver, problem: &Problem, geometry: &Geometry) -> Result<Option<f64>> {
    match solver.step.checked()? {
        StepSize::Auto => Ok(None),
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
