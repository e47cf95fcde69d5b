//! A run as its reducer sees it.

use proxlab_reducer::{Host, Oracle, Running};

use super::session::Session;
use super::storage::{Mean, Storage};
use crate::operator::Shape;
use crate::problem::Evaluator;
use crate::run::{Outcome, Status};
use crate::vector;
use crate::work::Task;

/// What a host keeps from one call to the next.
#[derive(Default)]
pub(crate) struct HostState {
    /// Set by a call that went wrong. The reducer carries on, and the steps stop after it.
    fault: Option<Fault>,
    /// The `c` of a term `⟨c, x⟩` in every step, or empty. It is carried in the iterate's drift,
    /// unseen by the reducer.
    linear_term: Vec<f64>,
    /// During a step with a dense correction, the drift without it.
    saved_drift: Vec<f64>,
    buffer: Vec<f64>,
}

pub(crate) enum Fault {
    Failed(Status),
    /// The reducer broke its contract in this way.
    Contract(String),
}

impl HostState {
    pub fn take_fault(&mut self) -> Option<Fault> {
        self.fault.take()
    }
}

/// All of a host but the iterate.
pub(crate) struct HostParts<'r, 'a> {
    pub session: &'r mut Session<'a>,
    pub state: &'r mut HostState,
    /// Where each row's slope in its last step is noted, or empty.
    pub last_slopes: &'r mut [f64],
}

impl<'a> HostParts<'_, 'a> {
    pub fn reborrow(&mut self) -> HostParts<'_, 'a> {
        HostParts {
            session: self.session,
            state: self.state,
            last_slopes: self.last_slopes,
        }
    }
}

pub(crate) struct ReducerHost<'r, 'a, S: ?Sized> {
    iterate: &'r mut S,
    session: &'r mut Session<'a>,
    state: &'r mut HostState,
    last_slopes: &'r mut [f64],
    /// Whether a reducer that asks for slopes gets the last ones noted.
    replays_slopes: bool,
    shape: Shape,
}

impl<'r, 'a, S: Storage + ?Sized> ReducerHost<'r, 'a, S> {
    pub fn new(iterate: &'r mut S, parts: HostParts<'r, 'a>) -> Self {
        let problem = parts.session.evaluator.problem;
        Self {
            iterate,
            session: parts.session,
            state: parts.state,
            last_slopes: parts.last_slopes,
            replays_slopes: false,
            shape: Shape::new(problem.blocks(), problem.width(), problem.dimension()),
        }
    }

    /// A host for starting a reducer, whose table is then filled with any slopes that were noted.
    pub fn replaying_slopes(mut self) -> Self {
        self.replays_slopes = !self.last_slopes.is_empty();
        self
    }

    #[inline(always)]
    pub fn iterate_and_evaluator(&mut self) -> (&mut S, &mut Evaluator<'a>) {
        (self.iterate, &mut self.session.evaluator)
    }

    #[inline(always)]
    pub fn charge_visit(&mut self) {
        self.session.work.charge(Task::Visit);
    }

    #[inline(always)]
    pub fn must_stop(&self) -> bool {
        self.state.fault.is_some()
    }

    /// Starts loading what a step on `block` will read and write of the slopes.
    #[inline(always)]
    pub fn prefetch_slopes(&self, reducer: &dyn Running, block: usize) {
        vector::prefetch(reducer.stored(), block * self.shape.width);
        vector::prefetch(self.last_slopes, block * self.shape.width);
    }

    #[inline(always)]
    pub fn note_slopes(&mut self, block: usize, slopes: &[f64]) {
        let rows = block * slopes.len()..(block + 1) * slopes.len();
        match (self.last_slopes.get_mut(rows), slopes) {
            // A call to memcpy would be a tenth of a step on a sparse row.
            (Some([noted]), [slope]) => *noted = *slope,
            (Some(noted), _) => noted.copy_from_slice(slopes),
            (None, _) => {}
        }
    }

    /// Replaces the linear term.
    pub fn set_linear_term(&mut self, new: &[f64]) {
        let HostState {
            linear_term,
            buffer,
            ..
        } = self.state;
        linear_term.resize(new.len(), 0.0);
        buffer.resize(new.len(), 0.0);
        let parts = [self.iterate.drift(), linear_term, new];
        vector::update(buffer, parts, |_, [drift, old, new]| drift + (new - old));
        linear_term.copy_from_slice(new);
        let outcome = self.iterate.set_drift(buffer);
        self.note(outcome);
    }

    /// Moves the dense part of the correction into the drift, for one step.
    pub fn begin_dense_correction(&mut self, reducer: &dyn Running, block: usize) -> Outcome {
        let mut extra = std::mem::take(&mut self.state.buffer);
        extra.clear();
        extra.resize(self.shape.dimension, 0.0);
        reducer.dense_correction(self, block, &mut extra);
        let drift = self.iterate.drift();
        drift.clone_into(&mut self.state.saved_drift);
        vector::update(&mut extra, [drift], |extra, [drift]| drift - extra);
        self.state.buffer = extra;
        self.iterate.set_drift(&self.state.buffer)
    }

    pub fn end_dense_correction(&mut self) -> Outcome {
        self.iterate.set_drift(&self.state.saved_drift)
    }

    /// Charges a visit, and writes the noted slopes of `block` if they stand in for true ones.
    fn visit(&mut self, block: usize, slopes: &mut [f64]) -> bool {
        self.charge_visit();
        if self.replays_slopes {
            slopes.copy_from_slice(&self.last_slopes[block * slopes.len()..][..slopes.len()]);
        }
        self.replays_slopes
    }

    #[cold]
    fn fault(&mut self, cause: String) -> bool {
        self.state.fault.get_or_insert(Fault::Contract(cause));
        false
    }

    fn note(&mut self, outcome: Outcome) {
        if let Err(status) = outcome {
            self.state.fault.get_or_insert(Fault::Failed(status));
        }
    }

    #[inline]
    fn is_block(&mut self, block: usize, slopes: &[f64]) -> bool {
        let Shape { blocks, width, .. } = self.shape;
        let given = slopes.len();
        (block < blocks || self.fault(format!("named block {block}, but there are {blocks}")))
            && (given == width
                || self.fault(format!("passed {given} slopes for a block of {width}")))
    }

    fn is_point(&mut self, x: &[f64]) -> bool {
        let dimension = self.shape.dimension;
        let given = x.len();
        given == dimension || self.fault(format!("passed {given} numbers for {dimension} unknowns"))
    }
}

impl<S: Storage + ?Sized> Oracle for ReducerHost<'_, '_, S> {
    fn blocks(&self) -> usize {
        self.shape.blocks
    }

    fn dimension(&self) -> usize {
        self.shape.dimension
    }

    fn width(&self) -> usize {
        self.shape.width
    }

    fn iterate(&mut self, x: &mut [f64]) {
        if self.is_point(x) {
            self.iterate.read(x);
        }
    }

    fn drift(&mut self, drift: &mut [f64]) {
        if self.is_point(drift) {
            let linear_term = &self.state.linear_term;
            drift.copy_from_slice(self.iterate.drift());
            vector::add(&mut drift[..linear_term.len()], -1.0, linear_term);
        }
    }

    fn slopes(&mut self, block: usize, slopes: &mut [f64]) {
        if self.is_block(block, slopes) && !self.visit(block, slopes) {
            self.iterate
                .slopes(&mut self.session.evaluator, block, slopes);
        }
    }

    fn slopes_at(&mut self, x: &[f64], block: usize, slopes: &mut [f64]) {
        if self.is_point(x) && self.is_block(block, slopes) && !self.visit(block, slopes) {
            self.session.evaluator.slopes(block, x, slopes);
        }
    }

    fn add_gradient(&mut self, block: usize, slopes: &[f64], sum: &mut [f64]) {
        if self.is_point(sum) && self.is_block(block, slopes) {
            self.session
                .evaluator
                .operator
                .add_adjoint(block, slopes, sum);
        }
    }

    fn fail(&mut self, cause: &str) {
        self.fault(cause.into());
    }
}

impl<S: Storage + ?Sized> Host for ReducerHost<'_, '_, S> {
    fn add_to_drift(&mut self, block: usize, coefficients: &[f64]) {
        if self.is_block(block, coefficients) {
            self.iterate
                .add_to_drift(&mut self.session.evaluator, block, coefficients);
        }
    }

    fn set_drift(&mut self, drift: &[f64]) {
        if !self.is_point(drift) {
            return;
        }
        let HostState {
            linear_term,
            buffer,
            ..
        } = self.state;
        let outcome = if linear_term.is_empty() {
            self.iterate.set_drift(drift)
        } else {
            vector::update(buffer, [drift, linear_term], |_, [drift, term]| {
                drift + term
            });
            self.iterate.set_drift(buffer)
        };
        self.note(outcome);
    }

    fn restart(&mut self, x: &[f64]) {
        if self.is_point(x) {
            let outcome = self.session.geometry.admit_primal(x);
            let outcome = outcome.and_then(|()| self.iterate.restart(x));
            self.note(outcome);
        }
    }

    fn tally(&mut self) {
        self.iterate.tally(Mean::Reducer, 1.0);
    }

    fn take_mean(&mut self, mean: &mut [f64]) {
        if self.is_point(mean) {
            self.iterate.mean(Mean::Reducer, true, mean);
        }
    }

    fn random(&mut self) -> f64 {
        self.session.stream.fraction()
    }

    fn random_index(&mut self, count: usize) -> usize {
        self.session.stream.index(count)
    }
}
