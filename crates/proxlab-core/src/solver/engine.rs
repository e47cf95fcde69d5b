//! An epoch: the one loop of steps that every method runs in.

use super::{
    Plan, Status,
    host::{Session, Stop},
};
use crate::{
    Method, Schedule, Step,
    random::{Purpose, Stream},
    settings::Running,
    step::{Mean, Move},
    vector,
};

pub(super) struct Engine<'a> {
    pub plan: &'a Plan<'a>,
    pub session: Session<'a>,
    /// Started by the next epoch if absent.
    reducer: Option<Running>,
    /// The size of the last step.
    pub step_size: f64,
    order: Vec<usize>,
    sampling: Stream,
    steps_taken: u64,
    /// The slopes `t`, and the slopes before and after a step.
    slopes: [Vec<f64>; 3],
    /// For a dense correction: its dense part, and the drift without it.
    dense: [Vec<f64>; 2],
}

impl<'a> Engine<'a> {
    pub fn new(plan: &'a Plan<'a>) -> Self {
        let (solver, problem) = (plan.solver, plan.problem);
        let dense = if solver.method.description().dense {
            problem.dimension()
        } else {
            0
        };
        Self {
            plan,
            session: Session::new(plan),
            reducer: None,
            step_size: plan.step_size.unwrap_or(0.0),
            order: (0..problem.blocks()).collect(),
            sampling: Stream::new(solver.seed, Purpose::Sampler),
            steps_taken: 0,
            slopes: std::array::from_fn(|_| vec![0.0; problem.width()]),
            dense: std::array::from_fn(|_| vec![0.0; dense]),
        }
    }

    /// Has the next epoch start a new reducer, from the slopes last seen.
    pub fn restart_reducer(&mut self) {
        (self.reducer, self.session.recalls) = (None, true);
    }

    /// Takes `n` steps of `method`, and writes the point to report.
    pub fn epoch(&mut self, method: &Method, step_size: f64, x: &mut [f64]) -> Result<(), Stop> {
        let outcome = self.steps(method, step_size, self.plan.solver.schedule);
        // A reducer's fault comes before whatever failure it caused.
        self.session.stop.take().map_or(outcome, Err)?;
        self.session.iterate.settle()?;
        self.session.iterate.mean(Mean::Driver, false, x);
        Ok(self.plan.geometry.admit_primal(x)?)
    }

    fn steps(&mut self, method: &Method, step_size: f64, schedule: Schedule) -> Result<(), Stop> {
        let (solver, session) = (self.plan.solver, &mut self.session);
        let reducer = self.reducer.get_or_insert_with(|| method.start(session));
        session.recalls = false;
        let (wants, explicit) = (method.description(), method.is_explicit());
        let rough = self.plan.step_size.is_none();
        let [correction, before, after] = &mut self.slopes;
        let length = |wanted: bool| if wanted { correction.len() } else { 0 };
        let (shown_before, shown_after) = (length(wants.reads_before), length(wants.reads_after));

        solver.sampler.draw(&mut self.order, &mut self.sampling);
        let mut upcoming = &self.order[..];
        while let (Some(&block), None) = (upcoming.split_off_first(), &session.stop) {
            let size = schedule.step_size(step_size, self.steps_taken);
            (self.steps_taken, self.step_size) = (self.steps_taken + 1, size);
            session.visits += 1;
            if solver.average {
                session.iterate.tally(Mean::Driver, size);
            }
            if let Some(soon) = upcoming.get(3) {
                vector::prefetch(reducer.stored(), soon * session.width);
                vector::prefetch(&session.seen, soon * session.width);
            }
            reducer.correction(session, block, correction);
            if wants.dense {
                // For this one step, the dense part of the correction rides in the drift.
                let [extra, drift] = &mut self.dense;
                extra.fill(0.0);
                reducer.dense_correction(session, block, extra);
                drift.copy_from_slice(session.iterate.drift());
                vector::update(extra, [drift], |extra, [drift]| drift - extra);
                session.iterate.set_drift(extra)?;
            }

            let (step, blocks) = (
                &Move {
                    block,
                    upcoming,
                    size,
                    correction,
                    rough,
                },
                &mut session.evaluator,
            );
            let used = if explicit {
                session.iterate.explicit(blocks, step, before)?;
                if wants.reads_after {
                    session.iterate.slopes(blocks, block, after);
                }
                &*before
            } else {
                session
                    .iterate
                    .implicit(blocks, step, &mut before[..shown_before], after)?;
                &*after
            };
            if !used.iter().all(|slope| slope.is_finite()) {
                return Err(Status::Diverged.into());
            }
            session.remember(block, used);
            if wants.dense {
                session.iterate.set_drift(&self.dense[1])?;
            }
            reducer.update(
                session,
                &Step::new(block, size, &before[..shown_before], &after[..shown_after]),
            );
        }
        Ok(())
    }
}
