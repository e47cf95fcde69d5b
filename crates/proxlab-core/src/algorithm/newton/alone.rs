//! `--method newton`: one step of Newton's method in each epoch.

use super::{Newton, Strategy, is_ridge, model_size};
use crate::algorithm::{Algorithm, Context, Progress};
use crate::error::{Error, Result};
use crate::step::Stop;
use crate::tuning::jumps::PATIENCE;
use crate::tuning::newton::MAX_DIMENSION;

pub(crate) struct NewtonAlone<'a> {
    newton: Newton<'a>,
    objective: f64,
    slopes: Vec<f64>,
    /// The steps in a row that gained nothing.
    idle_steps: usize,
}

impl<'a> NewtonAlone<'a> {
    pub fn new(context: &mut Context<'a>, x: &[f64]) -> Result<Self> {
        let problem = context.problem();
        let refuse = |cause: &str| Error::Incompatible(format!("newton {cause}; try lbfgs"));
        let mut newton = Newton::new(problem)
            .ok_or_else(|| refuse("needs a stored matrix and a smooth loss"))?;
        if newton.costs().hessian(model_size(problem, x)).is_finite() {
            newton.set_strategy(Strategy::Direct);
        } else if is_ridge(problem) {
            newton.set_strategy(Strategy::Iterative {
                with_hessian: false,
            });
        } else {
            let cause = format!(
                "takes at most {MAX_DIMENSION} unknowns, unless x is free and has an l1 term or l2 alone"
            );
            return Err(refuse(&cause));
        }
        Ok(Self {
            objective: newton.start_at(&mut context.session, x).objective,
            newton,
            slopes: vec![0.0; problem.prediction_count()],
            idle_steps: 0,
        })
    }
}

impl Algorithm for NewtonAlone<'_> {
    fn epoch(&mut self, context: &mut Context<'_>, x: &mut [f64]) -> Result<Progress, Stop> {
        let Some(reached) = self
            .newton
            .step(context, x, self.objective, &mut self.slopes)
        else {
            return Ok(Progress::Stalled);
        };
        let has_gained = reached.objective < self.objective;
        self.idle_steps = if has_gained { 0 } else { self.idle_steps + 1 };
        self.objective = reached.objective;
        let assessment = self
            .newton
            .assess(context, x, reached, &mut self.slopes, true);
        context.report(assessment);
        Ok(match self.idle_steps {
            PATIENCE.. => Progress::Stalled,
            _ => Progress::Moved,
        })
    }
}
