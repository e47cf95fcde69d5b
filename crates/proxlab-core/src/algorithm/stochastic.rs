//! The paper's method: an epoch is `n` of its [steps](crate::step), on the blocks that a sampler
//! draws. With a given step size it is that recursion and nothing else.

use std::sync::Arc;

use proxlab_reducer::{Arguments, Description, Reducer};

use super::{Algorithm, Context, Progress};
use crate::error::Error;
use crate::random::{Purpose, Stream};
use crate::reducer::{self, Factory, Running, Uncorrected};
use crate::run::{Outcome, Run};
use crate::settings::{Prox, Sampler, Schedule};
use crate::step::{
    Accuracy, Fault, Form, HostParts, HostState, LaggedRegulariser, Mean, ReducerHost, Rule,
    Session, Slopes, Stepper, Steps, Stop,
};

/// The user's choice of the method's parts.
pub(crate) struct Recursion {
    pub description: Description,
    pub arguments: Arguments,
    pub factory: Arc<Factory>,
    pub is_explicit: bool,
    pub sampler: Sampler,
    pub schedule: Schedule,
    pub prox: Prox,
    pub averages: bool,
    pub seed: u64,
}

/// All that may differ from one epoch to the next. The automatic step steers by this alone.
pub(super) struct Adjustment<'e> {
    pub step_size: f64,
    pub accuracy: Accuracy,
    /// The kernel's weights `M`, if they change.
    pub metric: Option<&'e [f64]>,
    /// A term `⟨c, x⟩` for every step, if it changes.
    pub linear_term: Option<&'e [f64]>,
    /// False for an epoch without the reducer, which then starts again.
    pub is_corrected: bool,
    /// Unless it is empty, each row's slope in its last step is kept here. A reducer that starts
    /// in this epoch fills its table from it.
    pub last_slopes: &'e mut [f64],
}

pub(crate) struct Stochastic<'a> {
    recursion: Recursion,
    form: Form<'a>,
    stepper: Box<dyn Stepper + 'a>,
    lagged: Option<LaggedRegulariser<'a>>,
    host: HostState,
    /// Started by the next epoch if absent.
    reducer: Option<Running>,
    order: Vec<usize>,
    sampling: Stream,
    slopes: Slopes,
    steps_taken: u64,
    /// `α_0`, and the size of the last step.
    first_size: f64,
    last_size: f64,
}

impl<'a> Stochastic<'a> {
    /// The plain recursion from `x`.
    pub fn given(context: &Context<'a>, recursion: Recursion, step_size: f64, x: &[f64]) -> Self {
        let form = Form::plain(context.problem(), recursion.prox);
        Self::new(&context.session, recursion, form, step_size, x)
    }

    pub(super) fn new(
        session: &Session<'_>,
        recursion: Recursion,
        form: Form<'a>,
        step_size: f64,
        x: &[f64],
    ) -> Self {
        let problem = form.problem;
        Self {
            stepper: form.stepper(&session.geometry, x),
            lagged: form.lagged_regulariser(&session.geometry),
            host: HostState::default(),
            reducer: None,
            order: (0..problem.blocks()).collect(),
            sampling: Stream::new(recursion.seed, Purpose::Sampler),
            slopes: Slopes::new(problem.width()),
            steps_taken: 0,
            first_size: step_size,
            last_size: step_size,
            recursion,
            form,
        }
    }

    /// Takes `n` steps, and writes the point to report.
    pub(super) fn run_epoch(
        &mut self,
        session: &mut Session<'_>,
        adjustment: Adjustment<'_>,
        x: &mut [f64],
    ) -> Result<(), Stop> {
        let outcome = self.take_steps(session, adjustment);
        // A reducer's fault comes before whatever failure it caused.
        match self.host.take_fault() {
            Some(Fault::Contract(cause)) => {
                let name = self.recursion.description.name.clone();
                return Err(Error::Reducer { name, cause }.into());
            }
            Some(Fault::Failed(status)) => return Err(status.into()),
            None => outcome?,
        }
        let iterate = self.stepper.iterate();
        iterate.settle()?;
        iterate.mean(Mean::Reported, false, x);
        Ok(session.geometry.admit_primal(x)?)
    }

    fn take_steps(&mut self, session: &mut Session<'_>, adjustment: Adjustment<'_>) -> Outcome {
        let Recursion {
            ref description,
            ref arguments,
            ref factory,
            is_explicit,
            schedule,
            ..
        } = self.recursion;
        let Adjustment {
            step_size,
            accuracy,
            ..
        } = adjustment;
        let mut parts = HostParts {
            session,
            state: &mut self.host,
            last_slopes: adjustment.last_slopes,
        };
        if let Some(metric) = adjustment.metric {
            self.stepper.iterate().set_metric(metric);
        }
        let host =
            &mut ReducerHost::new(self.stepper.iterate(), parts.reborrow()).replaying_slopes();
        if let Some(term) = adjustment.linear_term {
            host.set_linear_term(term);
        }
        let (reducer, rule) = if adjustment.is_corrected {
            let reducer = self.reducer.get_or_insert_with(|| factory(host, arguments));
            (reducer, Rule::new(description, is_explicit, accuracy))
        } else {
            self.reducer = None;
            let rule = Rule::new(&Uncorrected::describe(), is_explicit, accuracy);
            (&mut reducer::start::<Uncorrected>(host, arguments), rule)
        };

        self.recursion
            .sampler
            .draw(&mut self.order, &mut self.sampling);
        let blocks = self.order.len();
        let period = self.form.regulariser_period.unwrap_or(blocks);
        for first in (0..blocks).step_by(period) {
            if let Some(lagged) = &mut self.lagged {
                let host = &mut ReducerHost::new(self.stepper.iterate(), parts.reborrow());
                let span = period as f64 * step_size;
                lagged.renew(host, adjustment.metric, adjustment.linear_term, span);
            }
            let steps = Steps {
                rule,
                order: &self.order,
                places: first..blocks.min(first + period),
                schedule,
                first_size: step_size,
                count: &mut self.steps_taken,
                last_size: &mut self.last_size,
                averages: self.recursion.averages,
                slopes: &mut self.slopes,
            };
            self.stepper.take(parts.reborrow(), &mut **reducer, steps)?;
        }
        Ok(())
    }

    /// Moves the iterate to `x`, and keeps the reducer's table.
    pub(super) fn move_to(&mut self, x: &[f64]) -> Outcome {
        self.stepper.iterate().restart(x)
    }

    /// Has the next epoch start a new reducer.
    pub(super) fn restart_reducer(&mut self) {
        self.reducer = None;
    }

    /// Forgets all but the place in the random streams, and goes on from `x`.
    pub(super) fn reset(&mut self, session: &Session<'_>, x: &[f64]) {
        self.stepper = self.form.stepper(&session.geometry, x);
        self.lagged = self.form.lagged_regulariser(&session.geometry);
        self.host = HostState::default();
        self.reducer = None;
    }

    /// `Σ |A_iᵀ (t − s)|²` over the steps since the last call.
    pub(super) fn take_dual_motion(&mut self) -> f64 {
        self.stepper.iterate().take_dual_motion()
    }
}

impl Algorithm for Stochastic<'_> {
    fn epoch(&mut self, context: &mut Context<'_>, x: &mut [f64]) -> Result<Progress, Stop> {
        let adjustment = Adjustment {
            step_size: self.first_size,
            accuracy: Accuracy::Exact,
            metric: None,
            linear_term: None,
            is_corrected: true,
            last_slopes: &mut [],
        };
        self.run_epoch(&mut context.session, adjustment, x)?;
        Ok(Progress::Moved)
    }

    fn step_size(&self) -> f64 {
        self.last_size
    }

    fn finish(&self, run: &mut Run) {
        let unfinished = self.stepper.unfinished();
        if unfinished > 0 {
            run.warnings.push(format!(
                "{unfinished} implicit steps were inexact, since the inner solver reached its limit; use a smaller step"
            ));
        }
    }
}
