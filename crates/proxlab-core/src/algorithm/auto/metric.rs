//! Weights for the kernel, one for each unknown, which take the data's units out of the step.

use super::scales::column_scales;
use crate::kernel::{Domain, Geometry};
use crate::problem::Problem;
use crate::step::Session;
use crate::tuning::metric::{
    BLOCK_BOOST, FLOOR, L2_MARGIN, MAX_BLOCK_BOOST, MAX_ROW_BOOST, ROW_BOOST,
};
use crate::vector;

pub(super) struct Metric<'a> {
    problem: &'a Problem,
    geometry: Geometry,
    /// False if the weights stay 1.
    is_weighted: bool,
    /// The steps for which a regulariser's gradient is held.
    regulariser_period: f64,
    scales: Vec<f64>,
    /// `M`, the reciprocals of the weights.
    metric: Vec<f64>,
    buffers: [Vec<f64>; 2],
}

impl<'a> Metric<'a> {
    pub fn new(session: &mut Session<'a>, is_weighted: bool, regulariser_period: usize) -> Self {
        let problem = session.evaluator.problem;
        let ones = vec![1.0; problem.dimension()];
        Self {
            problem,
            geometry: session.geometry.clone(),
            is_weighted,
            regulariser_period: regulariser_period as f64,
            scales: if is_weighted {
                column_scales(session)
            } else {
                ones.clone()
            },
            metric: ones.clone(),
            buffers: [ones.clone(), ones],
        }
    }

    /// The metric for an epoch from `x`.
    pub fn update(&mut self, x: &[f64], step_size: f64) -> &[f64] {
        if !self.is_weighted {
            return &self.metric;
        }
        self.write_curvatures(x);
        // The curvatures become the rates at which each x_j should follow its gradient.
        let [rates, ones] = &mut self.buffers;
        if self.problem.domain() == Domain::Free {
            vector::update(rates, [&self.scales], move |curvature, [scale]| {
                1.0 / (scale + step_size * curvature)
            });
        } else {
            // MLEM's rate is x_j / scale. Small unknowns get more, or they would near zero slowly.
            // A wide block bears more of that, unless `θ` has a ceiling to run into.
            let is_open = self.geometry.kernel.ceiling().is_infinite();
            let (boost, most) = match has_wide_blocks(self.problem) && is_open {
                true => (BLOCK_BOOST, MAX_BLOCK_BOOST),
                false => (ROW_BOOST, MAX_ROW_BOOST),
            };
            let level = boost * mean_contribution(&self.scales, x);
            vector::update(rates, [&self.scales, x], move |curvature, [scale, x]| {
                let x = x + (level / scale).min(most * x);
                x / (scale + step_size * curvature * x)
            });
        }
        ones.fill(1.0);
        self.geometry.kernel.mobilities(x, ones, &mut self.metric);
        vector::update(&mut self.metric, [rates], |mobility, [rate]| {
            if (rate / mobility).is_normal() {
                rate / mobility
            } else {
                1.0
            }
        });
        &self.metric
    }

    /// The l2 term and the regulariser act through their gradients, so the weights must keep those
    /// stable for as long as each is held. This writes the curvature times those steps.
    fn write_curvatures(&mut self, x: &[f64]) {
        let net = self.problem.net();
        let period = self.regulariser_period;
        self.buffers[0].fill(0.0);
        let curvatures = net.weights_mut(&mut self.buffers[0]);
        curvatures.fill(L2_MARGIN * net.l2() * self.problem.blocks() as f64 / period);
        let Some(regulariser) = self.problem.regulariser() else {
            return;
        };
        match regulariser.fast_paths() {
            Some(fast_paths) => fast_paths.add_dual_curvature(net.weights(x), curvatures),
            None => regulariser.add_curvature_bound(net.weights(x), curvatures),
        }
        curvatures
            .iter_mut()
            .for_each(|curvature| *curvature *= period);
    }

    /// `|to − from|²` in the weighted kernel's norm, midway between them.
    pub fn squared_distance(&mut self, from: &[f64], to: &[f64]) -> f64 {
        let [middle, mobilities] = &mut self.buffers;
        vector::update(middle, [from, to], |_, [from, to]| 0.5 * (from + to));
        self.geometry
            .kernel
            .mobilities(middle, &self.metric, mobilities);
        vector::sum(from, [to, mobilities], |from, [to, mobility]| {
            [(to - from) * (to - from) / (mobility + f64::MIN_POSITIVE)]
        })[0]
    }

    /// Raises unknowns that have sunk so far that they could not come back. True if any had.
    pub fn raise_to_floor(&self, x: &mut [f64]) -> bool {
        let floor = FLOOR * mean_contribution(&self.scales, x);
        let mut has_raised = false;
        for (x, &scale) in x.iter_mut().zip(&self.scales) {
            if scale > 0.0 && *x * scale < floor {
                *x = floor / scale;
                has_raised = true;
            }
        }
        has_raised
    }
}

/// Whether the blocks of a linear model have several rows each.
pub(super) fn has_wide_blocks(problem: &Problem) -> bool {
    problem.loss().is_some() && problem.width() > 1
}

/// The mean of what each unknown adds to a block's predictions.
fn mean_contribution(scales: &[f64], x: &[f64]) -> f64 {
    vector::dot(scales, x) / x.len() as f64
}
