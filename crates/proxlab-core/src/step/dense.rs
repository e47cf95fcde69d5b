//! Steps that touch every coordinate: views, users' terms, and inner gradient descent.

use std::{mem, ops::Range};

use super::{
    InnerDescent, Iterate, Mean, Move, Outcome, Surrogate, ViewNewton, mean::Sum, push::Push,
};
use crate::{
    Geometry, Terms,
    penalty::{ImagePrior, Multipliers, Penalty},
    problem::Evaluator,
    vector,
};

/// A point in both of its forms, with what else defines a step from it.
pub(super) struct Point {
    pub geometry: Geometry,
    pub l2: f64,
    pub metric: Vec<f64>,
    pub theta: Vec<f64>,
    pub x: Vec<f64>,
    drift: Vec<f64>,
    /// The prior, and the drift plus its gradient at the start of the step.
    prior: Option<(ImagePrior, Vec<f64>)>,
}

impl Point {
    /// The factor by which the l2 term shrinks `θ` in a step.
    pub fn shrink(&self, step_size: f64) -> f64 {
        1.0 / (1.0 + step_size * self.l2)
    }

    /// All that pushes on `θ` in a step, but for the block itself.
    pub fn force(&self) -> &[f64] {
        self.prior.as_ref().map_or(&self.drift, |(_, force)| force)
    }
}

/// What solves an implicit step.
pub(crate) enum Subproblem<'p> {
    View(Surrogate, Box<ViewNewton>),
    Descent(Box<InnerDescent>),
    Given(&'p dyn Terms),
}

pub(crate) struct Dense<'p> {
    point: Point,
    subproblem: Subproblem<'p>,
    coefficients: Vec<f64>,
    push: Push,
    sums: [Sum; 2],
    /// Present once the metric has been set.
    gauge: Option<Gauge>,
    /// Likewise, if the prior has them.
    multipliers: Option<Multipliers>,
}

/// Estimates the activity from a sample of the steps, since each costs a pass over the unknowns.
struct Gauge {
    activity: f64,
    buffers: [Vec<f64>; 2],
}

impl<'p> Dense<'p> {
    pub fn new(
        subproblem: Subproblem<'p>,
        width: usize,
        penalty: Penalty,
        geometry: Geometry,
        x: &[f64],
    ) -> Self {
        let zeros = || vec![0.0; x.len()];
        let mut theta = zeros();
        geometry.kernel.mirrors(x, &mut theta);
        let (metric, prior) = (
            vec![1.0; x.len()],
            penalty.prior.map(|prior| (prior, zeros())),
        );
        Self {
            point: Point {
                geometry,
                l2: penalty.l2,
                metric,
                theta,
                x: x.to_vec(),
                drift: zeros(),
                prior,
            },
            subproblem,
            coefficients: vec![0.0; width],
            push: Push::new(width, x.len()),
            sums: Default::default(),
            gauge: None,
            multipliers: None,
        }
    }

    fn feel_prior(&mut self, blocks: &mut Evaluator<'_>, step_size: f64) {
        let Point {
            geometry,
            metric,
            x,
            drift,
            prior,
            ..
        } = &mut self.point;
        let Some((prior, force)) = prior else { return };
        if let Some(multipliers) = &mut self.multipliers {
            geometry
                .kernel
                .mobilities(x, metric, &mut multipliers.mobilities);
            force.copy_from_slice(drift);
            multipliers.add_force(x, step_size, force);
        } else if let Evaluator::Views(scanner, _) = blocks {
            scanner.for_bands([force], |pixels, [force], buffers| {
                prior.gradient(x, pixels.start / prior.size, &drift[pixels], force, buffers);
            });
        }
    }

    /// Takes the step with these slopes.
    fn advance(&mut self, blocks: &mut Evaluator<'_>, step: &Move<'_>, slopes: &[f64]) -> Outcome {
        let (size, shrink) = (step.size, self.point.shrink(step.size));
        let (mut theta, mut x) = (
            mem::take(&mut self.point.theta),
            mem::take(&mut self.point.x),
        );
        let (
            Point {
                geometry, metric, ..
            },
            force,
        ) = (&self.point, self.point.force());
        let finish = |range: Range<usize>, back: &[f64], [theta, x]: [&mut [f64]; 2]| {
            vector::update(
                theta,
                [back, &force[range.clone()], &metric[range]],
                move |theta, [back, force, m]| shrink * (theta + m * (back - size * force)),
            );
            geometry.kernel.primals(theta, x);
        };
        vector::update(
            &mut self.coefficients,
            [step.correction, slopes],
            |_, [t, s]| size * (t - s),
        );
        match blocks {
            Evaluator::Views(scanner, _) => {
                let kept = self.push.renew(step.block, &self.coefficients);
                let images = [&mut theta[..], &mut x];
                scanner.back_project(step.block, &self.coefficients, kept, images, finish);
            }
            // Rows come here for inner descent alone, so these are terms, and `A_i` is the identity.
            _ => finish(0..x.len(), &self.coefficients, [&mut theta, &mut x]),
        }
        (self.point.theta, self.point.x) = (theta, x);
        // Without a ceiling, an overflow shows in the next slopes.
        if self.point.geometry.kernel.ceiling().is_finite() {
            self.settle()
        } else {
            Ok(())
        }
    }

    /// Takes the step with a user's prox. Its optimality condition gives the slopes.
    fn apply(&mut self, terms: &dyn Terms, step: &Move<'_>, slopes: &mut [f64]) -> Outcome {
        let (size, shrink) = (step.size, self.point.shrink(step.size));
        let (
            Point {
                geometry,
                theta,
                x,
                drift,
                ..
            },
            center,
        ) = (&mut self.point, &mut self.coefficients);
        vector::update(
            center,
            [theta, step.correction, drift],
            |_, [theta, t, drift]| shrink * (theta + size * (t - drift)),
        );
        terms.prox(step.block, center, shrink * size, x);
        geometry.admit_primal(x)?;
        geometry.kernel.mirrors(x, theta);
        vector::update(slopes, [center, theta], |_, [center, theta]| {
            (center - theta) / (shrink * size)
        });
        Ok(())
    }

    fn gauge(&mut self, blocks: &mut Evaluator<'_>, step: &Move<'_>, slopes: &[f64]) {
        // Each of an epoch's last few steps, and before them every eighth.
        let weight = match step.upcoming.len() {
            0..4 => 1.0,
            left if left % 8 == 7 => 8.0,
            _ => return,
        };
        let Some(Gauge {
            activity,
            buffers: [mobility, scratch],
        }) = &mut self.gauge
        else {
            return;
        };
        let Point {
            geometry,
            x,
            metric,
            ..
        } = &self.point;
        vector::update(
            &mut self.coefficients,
            [step.correction, slopes],
            |_, [t, s]| t - s,
        );
        let energy = match (self.push.multiple(step.block, &self.coefficients), blocks) {
            (Some((factor, image)), Evaluator::Views(scanner, _)) => {
                scanner.sum_lines(|pixels, mobility| {
                    let [x, metric, image] = [x, metric, image].map(|all| &all[pixels.clone()]);
                    geometry.kernel.mobilities(x, metric, mobility);
                    vector::sum(image, [mobility], move |push, [mobility]| {
                        [(factor * push) * (factor * push) * mobility]
                    })[0]
                })
            }
            (_, blocks) => {
                geometry.kernel.mobilities(x, metric, mobility);
                blocks.energy(step.block, &self.coefficients, mobility, scratch)
            }
        };
        *activity += weight * energy;
    }
}

impl Iterate for Dense<'_> {
    fn explicit(
        &mut self,
        blocks: &mut Evaluator<'_>,
        step: &Move<'_>,
        before: &mut [f64],
    ) -> Outcome {
        self.feel_prior(blocks, step.size);
        self.slopes(blocks, step.block, before);
        self.gauge(blocks, step, before);
        self.advance(blocks, step, before)
    }

    fn implicit(
        &mut self,
        blocks: &mut Evaluator<'_>,
        step: &Move<'_>,
        before: &mut [f64],
        after: &mut [f64],
    ) -> Outcome {
        self.feel_prior(blocks, step.size);
        if !before.is_empty() {
            self.slopes(blocks, step.block, before);
        }
        match &mut self.subproblem {
            Subproblem::View(surrogate, newton) => {
                let Evaluator::Views(scanner, loss) = blocks else {
                    unreachable!("a view's subproblem is only ever built for views");
                };
                if !surrogate.solve(scanner, *loss, &self.point, step, after) {
                    newton.solve(scanner, *loss, &self.point, step, after)?;
                }
                self.advance(blocks, step, after)
            }
            Subproblem::Descent(descent) => descent.solve(blocks, &mut self.point, step, after),
            &mut Subproblem::Given(terms) => self.apply(terms, step, after),
        }?;
        self.gauge(blocks, step, after);
        Ok(())
    }

    fn slopes(&mut self, blocks: &mut Evaluator<'_>, block: usize, slopes: &mut [f64]) {
        blocks.slopes(block, &self.point.x, slopes);
    }

    fn add_to_drift(&mut self, blocks: &mut Evaluator<'_>, block: usize, coefficients: &[f64]) {
        let drift = &mut self.point.drift;
        match (self.push.multiple(block, coefficients), blocks) {
            (Some((factor, image)), Evaluator::Views(scanner, _)) => scanner
                .for_bands([drift], |pixels, [drift], _| {
                    vector::add(drift, factor, &image[pixels])
                }),
            (_, blocks) => blocks.add_back(block, coefficients, drift),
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

    fn reweight(&mut self, metric: &[f64]) {
        self.point.metric.copy_from_slice(metric);
        if self.gauge.is_none() {
            self.gauge = Some(Gauge {
                activity: 0.0,
                buffers: [metric.to_vec(), metric.to_vec()],
            });
            self.multipliers = self
                .point
                .prior
                .as_ref()
                .and_then(|(prior, _)| Multipliers::new(*prior));
        }
    }

    fn take_activity(&mut self) -> f64 {
        self.gauge
            .as_mut()
            .map_or(0.0, |gauge| mem::take(&mut gauge.activity))
    }

    fn unfinished(&self) -> u64 {
        match &self.subproblem {
            Subproblem::View(_, newton) => newton.unfinished,
            Subproblem::Descent(descent) => descent.unfinished,
            Subproblem::Given(_) => 0,
        }
    }
}
