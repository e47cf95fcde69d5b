//! The choice of a storage and a prox solver, and the loop of steps that is compiled for each pair.

use std::ops::Range;

use proxlab_reducer::Running;

use super::host::{HostParts, ReducerHost};
use super::lagged::LaggedRegulariser;
use super::linearisation::Linearisation;
use super::prox::{
    Banded, BlockNewton, DenseRow, InnerDescent, MatrixFree, OwnProx, ProxSolver, RowSearch,
};
use super::storage::{Dense, Lazy, Mean, Storage, Thresholded};
use super::update::{Draw, Rule, Slopes, update};
use crate::kernel::Geometry;
use crate::penalty::ElasticNet;
use crate::problem::{Given, Problem};
use crate::run::Outcome;
use crate::settings::{Prox, Schedule};
use crate::tuning::hardware::PREFETCH_DISTANCE;

/// The form that a run's steps take.
#[derive(Clone, Copy)]
pub(crate) struct Form<'a> {
    pub problem: &'a Problem,
    /// The part of the elastic net that is in each step. The caller adds the rest as a linear term.
    pub net: ElasticNet,
    pub prox: Prox,
    /// If the regulariser is [lagged](LaggedRegulariser), the steps between its renewals.
    pub regulariser_period: Option<usize>,
    /// Whether a regulariser that has multipliers is taken through them, and not its gradient.
    pub uses_multipliers: bool,
    /// Whether [`Storage::take_dual_motion`] will be called.
    pub measures_motion: bool,
    /// Whether the steps are expected to be those of dual coordinate ascent.
    pub is_dual_ascent: bool,
}

/// Some steps of an epoch.
pub(crate) struct Steps<'a> {
    pub rule: Rule,
    /// The epoch's blocks, and the places among them of those to visit now.
    pub order: &'a [usize],
    pub places: Range<usize>,
    pub schedule: Schedule,
    pub first_size: f64,
    /// The steps that the run has taken, and the size of the last.
    pub count: &'a mut u64,
    pub last_size: &'a mut f64,
    /// Whether the iterates are added to [`Mean::Reported`].
    pub averages: bool,
    pub slopes: &'a mut Slopes,
}

/// An iterate, with the solver of its implicit steps.
pub(crate) trait Stepper: Send {
    fn iterate(&mut self) -> &mut dyn Storage;

    /// Takes the steps. It returns early if the host is told of a fault.
    fn take(
        &mut self,
        host: HostParts<'_, '_>,
        reducer: &mut dyn Running,
        steps: Steps<'_>,
    ) -> Outcome;

    /// How many exact steps were cut short by an inner solver's limit.
    fn unfinished(&self) -> u64;
}

impl<S: Storage, P: ProxSolver<S>> Stepper for (S, P) {
    fn iterate(&mut self) -> &mut dyn Storage {
        &mut self.0
    }

    fn take(
        &mut self,
        host: HostParts<'_, '_>,
        reducer: &mut dyn Running,
        steps: Steps<'_>,
    ) -> Outcome {
        let (iterate, prox) = self;
        let host = &mut ReducerHost::new(iterate, host);
        for place in steps.places {
            if host.must_stop() {
                break;
            }
            let draw = Draw {
                block: steps.order[place],
                upcoming: &steps.order[place + 1..],
                size: steps.schedule.step_size(steps.first_size, *steps.count),
            };
            *steps.count += 1;
            *steps.last_size = draw.size;
            host.charge_visit();
            if steps.averages {
                host.iterate_and_evaluator()
                    .0
                    .tally(Mean::Reported, draw.size);
            }
            if let Some(&soon) = draw.upcoming.get(PREFETCH_DISTANCE) {
                host.prefetch_slopes(reducer, soon);
            }
            update(host, reducer, prox, steps.rule, draw, steps.slopes)?;
        }
        Ok(())
    }

    fn unfinished(&self) -> u64 {
        self.1.unfinished()
    }
}

impl<'a> Form<'a> {
    /// The step as the paper has it.
    pub fn plain(problem: &'a Problem, prox: Prox) -> Self {
        Self {
            problem,
            net: problem.net(),
            prox,
            regulariser_period: None,
            uses_multipliers: false,
            measures_motion: false,
            is_dual_ascent: false,
        }
    }

    pub fn lagged_regulariser(self, geometry: &Geometry) -> Option<LaggedRegulariser<'a>> {
        let linearisation = self.regulariser_period.and_then(|_| self.linearisation())?;
        Some(LaggedRegulariser::new(
            linearisation,
            geometry.clone(),
            self.problem.dimension(),
        ))
    }

    fn linearisation(self) -> Option<Linearisation<'a>> {
        let regulariser = self.problem.regulariser()?;
        Some(Linearisation::new(
            regulariser,
            self.net.count(),
            self.uses_multipliers,
        ))
    }

    /// The iterate at `x`, held in the cheapest way that the step allows, with the quickest solver.
    pub fn stepper(self, geometry: &Geometry, x: &[f64]) -> Box<dyn Stepper + 'a> {
        let problem = self.problem;
        let linearisation = match self.regulariser_period {
            Some(_) => None,
            None => self.linearisation(),
        };
        let width = problem.width();
        let geometry = geometry.clone();
        if let (Some(matrix), Some(loss)) = (problem.stored_rows(), problem.loss())
            && self.prox == Prox::Exact
            && linearisation.is_none()
        {
            if !self.net.is_uniform() {
                return Box::new((Thresholded::new(matrix, loss, self.net, x), RowSearch(loss)));
            }
            let mut lazy = Lazy::new(matrix, loss, self.net, geometry, x);
            if self.is_dual_ascent {
                lazy.expect_dual_ascent();
            }
            return Box::new((lazy, RowSearch(loss)));
        }

        let own_prox = problem
            .own_terms()
            .filter(|terms| terms.given() != Given::Gradient && terms.kernel() == geometry.name());
        let dense = Dense::new(problem, self.net, linearisation, geometry, x);
        let dense = dense.measuring_motion(self.measures_motion);
        let descent = |settings| InnerDescent::new(settings, x.len(), width);
        match (self.prox, problem.loss(), own_prox) {
            (Prox::Descent(settings), ..) => Box::new((dense, descent(Some(settings)))),
            (Prox::Exact, None, Some(terms)) => Box::new((dense, OwnProx::new(terms))),
            (Prox::Exact, None, None) => Box::new((dense, descent(None))),
            (Prox::Exact, Some(loss), _) if width == 1 => {
                Box::new((dense, DenseRow::new(loss, x.len())))
            }
            (Prox::Exact, Some(loss), _) if problem.operator().fused().is_some() => {
                Box::new((dense, BlockNewton::new(problem, loss, Banded::new(width))))
            }
            (Prox::Exact, Some(loss), _) => {
                let system = MatrixFree::new(width, x.len());
                Box::new((dense, BlockNewton::new(problem, loss, system)))
            }
        }
    }
}
