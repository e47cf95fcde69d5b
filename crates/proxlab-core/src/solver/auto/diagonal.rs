//! Weights for the kernel, one for each unknown, which take the data's units out of the step.

use crate::{
    Domain,
    problem::Model,
    solver::{Plan, host::Session},
    vector,
};

pub(super) struct Diagonal {
    /// What the data weigh on each unknown: a mean square, or over `x ≥ 0` a mean.
    scales: Vec<f64>,
    /// The reciprocals of the weights.
    metric: Vec<f64>,
    buffers: [Vec<f64>; 2],
}

impl Diagonal {
    pub fn new(plan: &Plan<'_>, session: &mut Session<'_>) -> Self {
        let (problem, ones) = (plan.problem, vec![1.0; plan.start.len()]);
        let (mut scales, share) = (vec![0.0; ones.len()], 1.0 / session.blocks as f64);
        match (&problem.model, problem.domain) {
            _ if plan.dual_step.is_some() => session.spend(1),
            (Model::Rows(matrix, loss), Domain::Free) => {
                let share = share * loss.max_curvature().unwrap_or(1.0);
                let mut counts = scales.clone();
                for row in 0..session.blocks {
                    matrix
                        .row(row)
                        .update([&mut scales, &mut counts], move |a, [scale, count]| {
                            [scale + share * a * a, count + f64::from(a != 0.0)]
                        });
                }
                // Plain mean squares would hurry rare columns so much that the l2 term, which alone acts
                // where one-hot columns are collinear, falls behind. So rarity counts by its root.
                let mean = counts.iter().sum::<f64>() / counts.len() as f64;
                vector::update(&mut scales, [&counts], move |scale, [count]| {
                    scale * (mean / count.max(1.0)).sqrt()
                });
                session.spend(1);
            }
            (Model::Rows(matrix, _), _) => {
                for row in 0..session.blocks {
                    matrix
                        .row(row)
                        .update([&mut scales], move |a, [scale]| [scale + share * a.abs()]);
                }
                session.spend(1);
            }
            // Every pixel in the beam weighs 1 in each view.
            _ => scales.fill(1.0),
        }
        Self {
            scales,
            metric: ones.clone(),
            buffers: [ones.clone(), ones],
        }
    }

    /// The metric for an epoch from `x`.
    ///
    /// The l2 term and the prior act through their gradients, so each weight is at least large
    /// enough to keep that steady: the l2 term's over a whole epoch, the prior's over one step.
    pub fn update(&mut self, plan: &Plan<'_>, x: &[f64], step_size: f64) -> &[f64] {
        if !plan.freezes_penalty() {
            return &self.metric;
        }
        let (penalty, [rates, ones]) = (plan.problem.penalty, &mut self.buffers);
        rates.fill(0.0);
        rates[..penalty.reach(x.len())].fill(1.5 * penalty.l2 * plan.problem.blocks() as f64);
        if let Some(prior) = penalty.prior {
            prior.add_stiffness(x, rates);
        }
        // The stiffnesses become the rates at which each x_j should follow its gradient.
        if plan.problem.domain == Domain::Free {
            vector::update(rates, [&self.scales], move |stiffness, [scale]| {
                1.0 / (scale + step_size * stiffness)
            });
        } else {
            // MLEM's rate is x_j / scale. Small unknowns get more, or they would near zero slowly.
            // A view's step is spread over many pixels and bears more, unless `θ` has a ceiling.
            let is_open = plan.geometry.kernel.ceiling().is_infinite();
            let (level, most) = match plan.problem.model {
                Model::Views(..) if is_open => (2.0, 19.0),
                _ => (0.2, 5.0),
            };
            let level = level * mean_share(&self.scales, x);
            vector::update(rates, [&self.scales, x], move |stiffness, [scale, x]| {
                let x = x + (level / scale).min(most * x);
                x / (scale + step_size * stiffness * x)
            });
        }
        ones.fill(1.0);
        plan.geometry.kernel.mobilities(x, ones, &mut self.metric);
        vector::update(&mut self.metric, [rates], |mobility, [rate]| {
            if (rate / mobility).is_normal() {
                rate / mobility
            } else {
                1.0
            }
        });
        &self.metric
    }

    /// `|to − from|²` in the weighted kernel's norm, midway between them.
    pub fn distance(&mut self, plan: &Plan<'_>, from: &[f64], to: &[f64]) -> f64 {
        let [middle, mobility] = &mut self.buffers;
        vector::update(middle, [from, to], |_, [from, to]| 0.5 * (from + to));
        plan.geometry
            .kernel
            .mobilities(middle, &self.metric, mobility);
        vector::sum(from, [to, mobility], |from, [to, mobility]| {
            [(to - from) * (to - from) / (mobility + f64::MIN_POSITIVE)]
        })[0]
    }

    /// Raises unknowns that have sunk so far that they could not come back. True if any had.
    pub fn lift(&self, x: &mut [f64]) -> bool {
        let floor = 1e-14 * mean_share(&self.scales, x);
        let mut lifted = false;
        for (x, &scale) in x
            .iter_mut()
            .zip(&self.scales)
            .filter(|(x, scale)| **scale > 0.0 && **x * **scale < floor)
        {
            (*x, lifted) = (floor / scale, true);
        }
        lifted
    }
}

/// The mean of what each unknown adds to a prediction.
fn mean_share(scales: &[f64], x: &[f64]) -> f64 {
    vector::dot(scales, x) / x.len() as f64
}
