//! Euclidean steps on single rows with an l1 term or an intercept, at the cost of their non-zeros:
//!
//! ```text
//! (1 + α l2) x⁺ = soft(x + α M (a (t − s) − drift), α M l1)
//! ```
//!
//! Kept as `z = growth·x`, a coordinate that no row touches moves at a constant speed in the time
//! `Σ α·growth` until it meets zero. So each remembers its last step, and catches up when needed.

use std::mem;

use super::mean::{Mean, Sum};
use super::{Dependence, RowPrediction, Storage, row_of};
use crate::kernel::Response;
use crate::loss::Loss;
use crate::operator::Matrix;
use crate::penalty::{ElasticNet, soft};
use crate::problem::Evaluator;
use crate::run::{Outcome, Status};
use crate::step::moves::Move;
use crate::tuning::exact_prox;
use crate::vector;

/// The `growth` at which every coordinate is brought up to date, well before anything overflows.
const MAX_GROWTH: f64 = 1e100;

pub(crate) struct Thresholded<'p> {
    matrix: &'p Matrix,
    loss: &'p dyn Loss,
    net: ElasticNet,
    metric: Vec<f64>,
    scaled: Vec<f64>,
    drift: Vec<f64>,
    /// For each coordinate, the index in `times` at which `scaled` is its value.
    stamps: Vec<usize>,
    /// The time after each step since the last settling.
    times: Vec<f64>,
    growth: f64,
    /// The coordinates of the step's row, and its slope before the step.
    entries: Vec<Entry>,
    slope: f64,
    /// The step size times the row's mobility, once a search for the slope has found it.
    rate: Option<f64>,
    dual_motion: f64,
    sums: [Sum; 2],
    buffer: Vec<f64>,
}

/// One coordinate in a step: `x⁺ = shrink · soft(center − direction·s, threshold)`.
struct Entry {
    value: f64,
    center: f64,
    direction: f64,
    threshold: f64,
    shrink: f64,
}

impl Entry {
    #[inline]
    fn after(&self, slope: f64) -> f64 {
        self.shrink * soft(self.center - self.direction * slope, self.threshold)
    }
}

impl<'p> Thresholded<'p> {
    pub fn new(matrix: &'p Matrix, loss: &'p dyn Loss, net: ElasticNet, x: &[f64]) -> Self {
        let mut times = Vec::with_capacity(matrix.shape().0 + 1);
        times.push(0.0);
        Self {
            matrix,
            loss,
            net,
            metric: vec![1.0; x.len()],
            scaled: x.to_vec(),
            drift: vec![0.0; x.len()],
            stamps: vec![0; x.len()],
            times,
            growth: 1.0,
            entries: Vec::with_capacity(x.len()),
            slope: 0.0,
            rate: None,
            dual_motion: 0.0,
            sums: Default::default(),
            buffer: x.to_vec(),
        }
    }

    /// `z_j` now. The intercept is in every row, so it is never behind.
    #[inline]
    fn current(&self, j: usize) -> f64 {
        let z = self.scaled[j];
        let times = &self.times[self.stamps[j]..];
        let (then, now) = (times[0], times[times.len() - 1]);
        let gradient = self.metric[j] * self.drift[j];
        let threshold = self.metric[j] * self.net.l1();
        let speed = gradient + threshold.copysign(z);
        let straight_on = z - speed * (now - then);
        if then == now || (z != 0.0 && straight_on.signum() == z.signum()) {
            return straight_on;
        }
        let speed_from_zero = soft(gradient, threshold);
        if z == 0.0 || speed_from_zero == 0.0 {
            return 0.0 - speed_from_zero * (now - then);
        }
        // It passes through zero, in a step that has to be taken exactly.
        let crossing = times
            .partition_point(|time| (speed * (time - then)).abs() < z.abs())
            .clamp(1, times.len() - 1);
        let (before, after) = (times[crossing - 1], times[crossing]);
        let crossed = soft(
            z - speed * (before - then) - gradient * (after - before),
            threshold * (after - before),
        );
        crossed - speed_from_zero * (now - after)
    }

    /// The response at `slope`; its mobility includes the step size.
    fn respond(&self, slope: f64) -> Response {
        let mut seen = Response {
            prediction: 0.0,
            magnitude: 0.0,
            mobility: 0.0,
        };
        for entry in &self.entries {
            let x = entry.after(slope);
            seen.prediction += entry.value * x;
            seen.magnitude += (entry.value * x).abs();
            seen.mobility += if x == 0.0 {
                0.0
            } else {
                entry.value * entry.direction * entry.shrink
            };
        }
        seen
    }
}

impl RowPrediction for Thresholded<'_> {
    /// The prediction is piecewise linear, so the search ends when it stays on one piece.
    fn dependence(&mut self, _: &Move<'_>) -> Dependence {
        self.rate = Some(0.0);
        Dependence::Monotone {
            guess: self.slope,
            tolerance: exact_prox::PIECEWISE_LINEAR_ROW,
        }
    }

    #[inline]
    fn response_to(&mut self, _: &Move<'_>, slope: f64) -> Response {
        let response = self.respond(slope);
        self.rate = Some(response.mobility);
        response
    }
}

impl Storage for Thresholded<'_> {
    fn load(&mut self, _: &mut Evaluator<'_>, step: &Move<'_>) {
        let net = self.net;
        let scale = 1.0 / self.growth;
        let shrink = net.shrink(step.size);
        let mut prediction = 0.0;
        self.entries.clear();
        for (j, a) in row_of(self.matrix, step).entries() {
            let x = self.current(j) * scale;
            let size = step.size * self.metric[j];
            self.entries.push(Entry {
                value: a,
                center: x + size * (a * step.correction[0] - self.drift[j]),
                direction: size * a,
                threshold: size * net.l1_at(j),
                shrink: if net.is_weight(j) { shrink } else { 1.0 },
            });
            prediction += a * x;
        }
        self.slope = self.loss.slope(step.block, prediction);
        self.rate = None;
    }

    fn slopes_before(&mut self, _: &mut Evaluator<'_>, _: &Move<'_>, slopes: &mut [f64]) {
        slopes[0] = self.slope;
    }

    #[inline]
    fn advance(&mut self, _: &mut Evaluator<'_>, step: &Move<'_>, slopes: &[f64]) -> Outcome {
        let stamp = self.times.len();
        self.times
            .push(self.times[stamp - 1] + step.size * self.growth);
        self.growth *= 1.0 + step.size * self.net.l2();
        for ((j, _), entry) in self.matrix.row(step.block).entries().zip(&self.entries) {
            self.scaled[j] = entry.after(slopes[0]) * self.growth;
            self.stamps[j] = stamp;
        }
        if self.growth > MAX_GROWTH {
            self.settle()
        } else {
            Ok(())
        }
    }

    #[inline]
    fn add_dual_motion(&mut self, _: &mut Evaluator<'_>, step: &Move<'_>, slopes: &[f64]) {
        let rate = self
            .rate
            .unwrap_or_else(|| self.respond(slopes[0]).mobility);
        self.dual_motion += (step.correction[0] - slopes[0]).powi(2) * rate / step.size;
    }

    fn slopes(&mut self, _: &mut Evaluator<'_>, block: usize, slopes: &mut [f64]) {
        let terms = self
            .matrix
            .row(block)
            .entries()
            .map(|(j, a)| a * self.current(j));
        slopes[0] = self.loss.slope(block, terms.sum::<f64>() / self.growth);
    }

    fn add_to_drift(&mut self, _: &mut Evaluator<'_>, block: usize, coefficients: &[f64]) {
        let now = self.times.len() - 1;
        for (j, a) in self.matrix.row(block).entries() {
            if self.stamps[j] != now {
                (self.scaled[j], self.stamps[j]) = (self.current(j), now);
            }
            self.drift[j] += coefficients[0] * a;
        }
    }

    fn drift(&self) -> &[f64] {
        &self.drift
    }

    fn set_drift(&mut self, drift: &[f64]) -> Outcome {
        self.settle()?;
        self.drift.copy_from_slice(drift);
        Ok(())
    }

    fn read(&mut self, x: &mut [f64]) {
        for (j, x) in x.iter_mut().enumerate() {
            *x = self.current(j) / self.growth;
        }
    }

    fn restart(&mut self, x: &[f64]) -> Outcome {
        self.settle()?;
        self.scaled.copy_from_slice(x);
        Ok(())
    }

    fn tally(&mut self, mean: Mean, weight: f64) {
        let mut x = mem::take(&mut self.buffer);
        self.read(&mut x);
        self.sums[mean as usize].add(weight, &x);
        self.buffer = x;
    }

    fn sum(&mut self, mean: Mean) -> &mut Sum {
        &mut self.sums[mean as usize]
    }

    fn settle(&mut self) -> Outcome {
        let mut x = mem::take(&mut self.buffer);
        self.read(&mut x);
        self.buffer = mem::replace(&mut self.scaled, x);
        self.stamps.fill(0);
        self.times.truncate(1);
        self.growth = 1.0;
        if vector::all(&self.scaled, f64::is_finite) {
            Ok(())
        } else {
            Err(Status::Diverged)
        }
    }

    fn set_metric(&mut self, metric: &[f64]) {
        self.metric.copy_from_slice(metric);
    }

    fn take_dual_motion(&mut self) -> f64 {
        mem::take(&mut self.dual_motion)
    }
}
