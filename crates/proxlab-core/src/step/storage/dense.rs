//! Steps that touch every coordinate, and so suit any operator and any penalty.

use std::mem;

use super::last_adjoint::LastAdjoint;
use super::mean::{Mean, Sum};
use super::{Point, Storage};
use crate::kernel::Geometry;
use crate::penalty::ElasticNet;
use crate::problem::{Evaluator, Problem};
use crate::run::Outcome;
use crate::step::linearisation::Linearisation;
use crate::step::moves::Move;
use crate::tuning::step_size::MOTION_SAMPLING;
use crate::vector;

pub(crate) struct Dense<'p> {
    point: Point,
    linearisation: Option<Linearisation<'p>>,
    coefficients: Vec<f64>,
    last_adjoint: LastAdjoint,
    sums: [Sum; 2],
    dual_motion: f64,
    /// Scratch space for the dual motion; `None` if that is not wanted.
    mobilities: Option<Vec<f64>>,
}

impl<'p> Dense<'p> {
    pub fn new(
        problem: &Problem,
        net: ElasticNet,
        linearisation: Option<Linearisation<'p>>,
        geometry: Geometry,
        x: &[f64],
    ) -> Self {
        let zeros = || vec![0.0; x.len()];
        let mut theta = zeros();
        geometry.kernel.mirrors(x, &mut theta);
        Self {
            point: Point {
                geometry,
                net,
                metric: vec![1.0; x.len()],
                theta,
                x: x.to_vec(),
                drift: zeros(),
                drift_and_gradient: linearisation.is_some().then(zeros),
            },
            linearisation,
            coefficients: vec![0.0; problem.width()],
            last_adjoint: LastAdjoint::new(problem.width(), x.len()),
            sums: Default::default(),
            dual_motion: 0.0,
            mobilities: None,
        }
    }

    pub fn measuring_motion(mut self, measures: bool) -> Self {
        self.mobilities = measures.then(|| self.point.x.clone());
        self
    }

    pub fn point(&self) -> &Point {
        &self.point
    }

    /// For a prox solver that finds `x⁺` itself.
    pub fn point_mut(&mut self) -> &mut Point {
        &mut self.point
    }
}

impl Storage for Dense<'_> {
    fn load(&mut self, evaluator: &mut Evaluator<'_>, step: &Move<'_>) {
        let point = &mut self.point;
        if let (Some(linearisation), Some(sum)) =
            (&mut self.linearisation, &mut point.drift_and_gradient)
        {
            linearisation.set_mobilities(&point.geometry, &point.x, &point.metric);
            linearisation.write(
                &mut evaluator.operator,
                &point.x,
                step.size,
                &point.drift,
                sum,
            );
        }
    }

    fn slopes_before(
        &mut self,
        evaluator: &mut Evaluator<'_>,
        step: &Move<'_>,
        slopes: &mut [f64],
    ) {
        self.slopes(evaluator, step.block, slopes);
    }

    fn advance(
        &mut self,
        evaluator: &mut Evaluator<'_>,
        step: &Move<'_>,
        slopes: &[f64],
    ) -> Outcome {
        let size = step.size;
        let coefficients = &mut self.coefficients;
        vector::update(coefficients, [step.correction, slopes], |_, [t, s]| {
            size * (t - s)
        });
        // The adjoint of a user's term is the identity, which costs no more than reusing it.
        let reusable = evaluator.problem.loss().map(|_| step.block);
        let adjoint = self.last_adjoint.renew(reusable, coefficients);
        let mut theta = mem::take(&mut self.point.theta);
        let mut x = mem::take(&mut self.point.x);
        let point = &self.point;
        evaluator.operator.adjoint_then(
            step.block,
            coefficients,
            [adjoint, &mut theta, &mut x],
            &|unknowns, [adjoint, theta, x]| {
                point.advance(unknowns, [size; 2], adjoint, [theta, x])
            },
        );
        self.point.theta = theta;
        self.point.x = x;
        // Without a ceiling, an overflow shows in the next slopes.
        match self.point.geometry.kernel.ceiling().is_finite() {
            true => self.settle(),
            false => Ok(()),
        }
    }

    /// This costs a pass over the unknowns, so it is done for a sample of the steps.
    fn add_dual_motion(&mut self, evaluator: &mut Evaluator<'_>, step: &Move<'_>, slopes: &[f64]) {
        let Some(mobilities) = &mut self.mobilities else {
            return;
        };
        let weight = match step.upcoming.len() {
            left if left < MOTION_SAMPLING / 2 => 1.0,
            left if (left + 1) % MOTION_SAMPLING == 0 => MOTION_SAMPLING as f64,
            _ => return,
        };
        let Point {
            geometry,
            x,
            metric,
            ..
        } = &self.point;
        let change = &mut self.coefficients;
        vector::update(change, [step.correction, slopes], |_, [t, s]| t - s);
        let squared_norm = match self.last_adjoint.multiple(step.block, change) {
            Some((factor, adjoint)) => evaluator.operator.sum(&|unknowns, mobilities| {
                let [x, metric, adjoint] = [x, metric, adjoint].map(|all| &all[unknowns.clone()]);
                geometry.kernel.mobilities(x, metric, mobilities);
                vector::sum(adjoint, [mobilities], move |a, [mobility]| {
                    [(factor * a) * (factor * a) * mobility]
                })[0]
            }),
            None => {
                geometry.kernel.mobilities(x, metric, mobilities);
                evaluator
                    .operator
                    .squared_norm(step.block, change, mobilities)
            }
        };
        self.dual_motion += weight * squared_norm;
    }

    fn take_dual_motion(&mut self) -> f64 {
        mem::take(&mut self.dual_motion)
    }

    fn slopes(&mut self, evaluator: &mut Evaluator<'_>, block: usize, slopes: &mut [f64]) {
        evaluator.slopes(block, &self.point.x, slopes);
    }

    fn add_to_drift(&mut self, evaluator: &mut Evaluator<'_>, block: usize, coefficients: &[f64]) {
        let drift = &mut self.point.drift;
        match self.last_adjoint.multiple(block, coefficients) {
            Some((factor, adjoint)) => evaluator.operator.add(drift, factor, adjoint),
            None => evaluator.operator.add_adjoint(block, coefficients, drift),
        }
    }

    fn drift(&self) -> &[f64] {
        &self.point.drift
    }

    fn set_drift(&mut self, drift: &[f64]) -> Outcome {
        self.point.drift.copy_from_slice(drift);
        Ok(())
    }

    fn read(&mut self, x: &mut [f64]) {
        x.copy_from_slice(&self.point.x);
    }

    fn restart(&mut self, x: &[f64]) -> Outcome {
        self.point.x.copy_from_slice(x);
        self.point.geometry.kernel.mirrors(x, &mut self.point.theta);
        Ok(())
    }

    fn tally(&mut self, mean: Mean, weight: f64) {
        self.sums[mean as usize].add(weight, &self.point.x);
    }

    fn sum(&mut self, mean: Mean) -> &mut Sum {
        &mut self.sums[mean as usize]
    }

    fn settle(&mut self) -> Outcome {
        self.point.geometry.admit(&self.point.theta)
    }

    fn set_metric(&mut self, metric: &[f64]) {
        self.point.metric.copy_from_slice(metric);
    }
}
