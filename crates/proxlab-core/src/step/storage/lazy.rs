//! Steps on single rows, at the cost of their non-zeros.
//!
//! The drift and the l2 term move every coordinate, but only along two fixed vectors. So the
//! mirror point is kept as `θ = M (base + lag·drift) / growth`, and a step changes the two scalars
//! and the row's own coordinates.
//!
//! In dual coordinate ascent `θ` is always `−drift / l2`. With `lag` started at `−1 / l2`, each step and its
//! change of the drift then cancel in `base`, which stays zero and need not be read or written.

use std::mem;

use super::mean::{Mean, Sum};
use super::{Dependence, RowPrediction, Storage, row_of};
use crate::kernel::{Geometry, Response};
use crate::loss::Loss;
use crate::operator::{Matrix, Row};
use crate::penalty::ElasticNet;
use crate::problem::Evaluator;
use crate::run::Outcome;
use crate::step::moves::Move;
use crate::tuning::exact_prox;
use crate::vector;

/// The `growth` at which the scalars are folded into `base`, well before anything overflows.
const MAX_GROWTH: f64 = 1e100;
/// The same while a mean is kept. Its terms cancel, and lose as many digits as the growth has.
const MAX_GROWTH_WITH_MEAN: f64 = 1e3;
/// A step and its change of the drift cancel in `base` if they agree to this share, which allows
/// for the rounding in `lag`.
const CANCELLATION: f64 = 1e-9;

pub(crate) struct Lazy<'p> {
    matrix: &'p Matrix,
    loss: &'p dyn Loss,
    geometry: Geometry,
    /// Whether `θ` has a ceiling to be checked against.
    bounded: bool,
    /// An l2 term alone. It is zero unless the kernel is Euclidean, so `growth` is 1 for the others.
    net: ElasticNet,
    metric: Vec<f64>,
    /// The metric's entry, if they are all the same; a step then need not load them.
    uniform: Option<f64>,
    base: Vec<f64>,
    /// Whether `base` is known to be zero, as in dual coordinate ascent.
    is_base_zero: bool,
    /// A row, its index, and a multiple of it that is still to be added to `base`. The reducer is
    /// likely to add the same row to the drift, and then one walk along it does both.
    deferred: Option<(Row<'p>, usize, f64)>,
    drift: Vec<f64>,
    lag: f64,
    growth: f64,
    max_growth: f64,
    /// The row of the step, and under the Euclidean kernel its [`products`](Self::products).
    row: Row<'p>,
    row_products: [f64; 3],
    /// The row's mobility where its slope was last evaluated.
    mobility: f64,
    dual_motion: f64,
    sums: [LazySum; 2],
    buffers: [Vec<f64>; 2],
}

/// A sum of Euclidean iterates, kept as `total + M (pending + on_base·base + on_drift·drift)`.
#[derive(Default)]
struct LazySum {
    sum: Sum,
    pending: Vec<f64>,
    on_base: f64,
    on_drift: f64,
}

impl<'p> Lazy<'p> {
    pub fn new(
        matrix: &'p Matrix,
        loss: &'p dyn Loss,
        net: ElasticNet,
        geometry: Geometry,
        x: &[f64],
    ) -> Self {
        let zeros = || vec![0.0; x.len()];
        let mut base = zeros();
        geometry.kernel.mirrors(x, &mut base);
        Self {
            matrix,
            loss,
            bounded: geometry.kernel.ceiling().is_finite(),
            geometry,
            net,
            metric: vec![1.0; x.len()],
            uniform: Some(1.0),
            base,
            is_base_zero: false,
            deferred: None,
            drift: zeros(),
            lag: 0.0,
            growth: 1.0,
            max_growth: MAX_GROWTH,
            row: matrix.row(0),
            row_products: [0.0; 3],
            mobility: 0.0,
            dual_motion: 0.0,
            sums: Default::default(),
            buffers: [zeros(), zeros()],
        }
    }

    /// Leaves `base` alone for as long as the steps are those of dual coordinate ascent from zero.
    pub fn expect_dual_ascent(&mut self) {
        if vector::all(&self.base, |theta| theta == 0.0) {
            self.is_base_zero = true;
            self.lag = -1.0 / self.net.l2();
        }
    }

    /// Adds what was deferred to `base`. It changes no later bit.
    #[inline(always)]
    fn flush(&mut self) {
        if let Some((row, _, factor)) = self.deferred.take() {
            row.add_to(factor, &mut self.base);
            self.is_base_zero = false;
        }
    }

    /// `a·M base`, `a·M drift` and `a·M a`.
    #[inline(always)]
    fn products(&mut self, row: Row<'_>) -> [f64; 3] {
        self.flush();
        let Self {
            metric,
            base,
            drift,
            ..
        } = self;
        match self.uniform {
            Some(m) if self.is_base_zero => {
                let [drift, squares] = row.sum([drift], |a, [drift]| [a * drift, a * a]);
                [0.0, m * drift, m * squares]
            }
            Some(m) => row
                .sum([base, drift], |a, [base, drift]| {
                    [a * base, a * drift, a * a]
                })
                .map(|sum| m * sum),
            None => row.sum([metric, base, drift], |a, [m, base, drift]| {
                [a * m * base, a * m * drift, a * m * a]
            }),
        }
    }

    /// Gathers the row's coordinates of `θ`, as they are at this `lag`.
    #[inline]
    fn gather(&mut self, row: Row<'_>, lag: f64) {
        self.flush();
        let vectors = [&self.metric[..], &self.base, &self.drift];
        row.gather(vectors, &mut self.buffers[0], move |_, [m, base, drift]| {
            m * (base + lag * drift)
        });
    }

    /// The response of the row to the iterate.
    #[inline]
    fn respond(&mut self, row: Row<'_>) -> Response {
        if self.geometry.is_euclidean() {
            let [base, drift, mobility] = self.products(row);
            return Response {
                prediction: (base + self.lag * drift) / self.growth,
                magnitude: 0.0,
                mobility,
            };
        }
        self.gather(row, self.lag);
        let [theta, direction] = &mut self.buffers;
        let direction = row.gather([&self.metric], direction, |a, [m]| a * m);
        self.geometry
            .kernel
            .respond(row.values, theta, direction, 0.0)
    }

    /// `a·x` under the Euclidean kernel. An implicit step waits on it, and so multiplies by a
    /// reciprocal that is ready before the row has been read.
    #[inline(always)]
    fn prediction(&self, step: &Move<'_>) -> f64 {
        let [base, drift, _] = self.row_products;
        match step.is_explicit {
            true => (base + self.lag * drift) / self.growth,
            false => (base + self.lag * drift) * (1.0 / self.growth),
        }
    }

    /// Keeps the sums as they were, though the base and the drift gain these multiples of the row.
    #[inline(always)]
    fn offset_sums(&mut self, row: Row<'_>, to_base: f64, to_drift: f64) {
        for lazy in self.sums.iter_mut().filter(|lazy| lazy.on_base != 0.0) {
            let change = lazy.on_base * to_base + lazy.on_drift * to_drift;
            row.add_to(-change, &mut lazy.pending);
        }
    }

    /// Checks the row's coordinates. Between visits each moves in a straight line, so one that
    /// leaves the domain is still outside at its next visit, or when the epoch is settled.
    #[inline]
    fn admit(&mut self, row: Row<'_>) -> Outcome {
        if !self.bounded {
            return Ok(());
        }
        self.gather(row, self.lag);
        self.geometry.admit(&self.buffers[0][..row.values.len()])
    }

    /// Writes `θ` and `x` to the buffers.
    fn materialise(&mut self) {
        self.flush();
        let lag = self.lag;
        let scale = 1.0 / self.growth;
        let [theta, x] = &mut self.buffers;
        vector::update(
            theta,
            [&self.metric, &self.base, &self.drift],
            move |_, [m, base, drift]| m * (base + lag * drift) * scale,
        );
        self.geometry.kernel.primals(theta, x);
    }

    /// Folds the scalars into `base`, and checks it.
    fn fold(&mut self) -> Outcome {
        self.settle_sums();
        self.is_base_zero = false;
        let lag = mem::take(&mut self.lag);
        let scale = 1.0 / mem::replace(&mut self.growth, 1.0);
        vector::update(&mut self.base, [&self.drift], move |base, [drift]| {
            (base + lag * drift) * scale
        });
        let theta = &mut self.buffers[0];
        vector::update(theta, [&self.metric, &self.base], |_, [m, base]| m * base);
        self.geometry.admit(theta)
    }

    fn settle_sums(&mut self) {
        self.flush();
        for lazy in self.sums.iter_mut().filter(|lazy| lazy.on_base != 0.0) {
            let on_base = mem::take(&mut lazy.on_base);
            let on_drift = mem::take(&mut lazy.on_drift);
            let parts = [&self.metric[..], &lazy.pending, &self.base, &self.drift];
            vector::update(
                &mut lazy.sum.total,
                parts,
                move |total, [m, pending, base, drift]| {
                    total + m * (pending + on_base * base + on_drift * drift)
                },
            );
            lazy.pending.fill(0.0);
        }
    }
}

impl RowPrediction for Lazy<'_> {
    #[inline(always)]
    fn dependence(&mut self, step: &Move<'_>) -> Dependence {
        if self.geometry.is_euclidean() {
            let [_, drift, mobility] = self.row_products;
            let shrink = self.net.shrink(step.size);
            let before = self.prediction(step);
            let rate = shrink * step.size * mobility;
            let center = shrink * (before - step.size * drift) + rate * step.correction[0];
            return Dependence::Affine {
                center,
                rate,
                before,
            };
        }
        self.mobility = 0.0;
        if self.row.values.is_empty() {
            return Dependence::None;
        }
        // The explicit slope would overflow `exp` at large steps; the correction's does not.
        Dependence::Monotone {
            guess: step.correction[0],
            tolerance: exact_prox::SMOOTH_ROW,
        }
    }

    fn begin_search(&mut self, step: &Move<'_>) {
        let row = self.row;
        self.gather(row, self.lag - step.size);
        row.gather([&self.metric], &mut self.buffers[1], |a, [m]| a * m);
    }

    #[inline]
    fn response_to(&mut self, step: &Move<'_>, slope: f64) -> Response {
        let [center, direction] = &self.buffers;
        let shift = step.size * (step.correction[0] - slope);
        let kernel = &self.geometry.kernel;
        let mut response = kernel.respond(self.row.values, center, direction, shift);
        self.mobility = response.mobility;
        response.mobility *= step.size;
        response
    }
}

impl Storage for Lazy<'_> {
    #[inline(always)]
    fn load(&mut self, _: &mut Evaluator<'_>, step: &Move<'_>) {
        self.row = row_of(self.matrix, step);
        if self.geometry.is_euclidean() {
            self.row_products = self.products(self.row);
            self.mobility = self.row_products[2];
        }
    }

    #[inline(always)]
    fn slopes_before(&mut self, _: &mut Evaluator<'_>, step: &Move<'_>, slopes: &mut [f64]) {
        let prediction = if self.geometry.is_euclidean() {
            self.prediction(step)
        } else {
            let response = self.respond(self.row);
            self.mobility = response.mobility;
            response.prediction
        };
        slopes[0] = self.loss.slope(step.block, prediction);
    }

    #[inline(always)]
    fn advance(&mut self, _: &mut Evaluator<'_>, step: &Move<'_>, slopes: &[f64]) -> Outcome {
        let row = self.row;
        self.flush();
        self.admit(row)?;
        let size = step.size * self.growth;
        let coefficient = size * (step.correction[0] - slopes[0]);
        self.deferred = Some((row, step.block, coefficient));
        self.offset_sums(row, coefficient, 0.0);
        self.lag -= size;
        self.growth *= 1.0 + step.size * self.net.l2();
        if self.growth > self.max_growth {
            self.settle()
        } else {
            self.admit(row)
        }
    }

    #[inline(always)]
    fn add_dual_motion(&mut self, _: &mut Evaluator<'_>, step: &Move<'_>, slopes: &[f64]) {
        let change = step.correction[0] - slopes[0];
        self.dual_motion += change * change * self.mobility;
    }

    fn slopes(&mut self, _: &mut Evaluator<'_>, block: usize, slopes: &mut [f64]) {
        slopes[0] = self
            .loss
            .slope(block, self.respond(self.matrix.row(block)).prediction);
    }

    #[inline]
    fn add_to_drift(&mut self, _: &mut Evaluator<'_>, block: usize, coefficients: &[f64]) {
        let row = self.matrix.row(block);
        let to_drift = coefficients[0];
        let to_base = -self.lag * to_drift;
        let deferred = self
            .deferred
            .take_if(|(_, index, _)| *index == block)
            .map_or(0.0, |(.., factor)| factor);
        self.flush();
        self.is_base_zero &= (deferred + to_base).abs() <= CANCELLATION * deferred.abs();
        if !self.is_base_zero && (deferred != 0.0 || to_base != 0.0) {
            row.update(
                [&mut self.base, &mut self.drift],
                move |a, [base, drift]| [base + deferred * a + to_base * a, drift + to_drift * a],
            );
        } else if to_drift != 0.0 {
            row.add_to(to_drift, &mut self.drift);
        }
        self.offset_sums(row, to_base, to_drift);
    }

    fn drift(&self) -> &[f64] {
        &self.drift
    }

    fn set_drift(&mut self, drift: &[f64]) -> Outcome {
        if self.is_base_zero && drift == self.drift {
            return Ok(());
        }
        self.fold()?;
        self.drift.copy_from_slice(drift);
        Ok(())
    }

    fn read(&mut self, x: &mut [f64]) {
        self.materialise();
        x.copy_from_slice(&self.buffers[1]);
    }

    fn restart(&mut self, x: &[f64]) -> Outcome {
        self.fold()?;
        self.geometry.kernel.mirrors(x, &mut self.base);
        vector::update(&mut self.base, [&self.metric], |theta, [m]| theta / m);
        Ok(())
    }

    fn tally(&mut self, mean: Mean, weight: f64) {
        if self.geometry.is_euclidean() {
            let lazy = &mut self.sums[mean as usize];
            lazy.sum.count(weight, self.base.len());
            lazy.pending.resize(self.base.len(), 0.0);
            lazy.on_base += weight / self.growth;
            lazy.on_drift += weight / self.growth * self.lag;
            self.max_growth = MAX_GROWTH_WITH_MEAN;
        } else {
            self.materialise();
            self.sums[mean as usize].sum.add(weight, &self.buffers[1]);
        }
    }

    fn sum(&mut self, mean: Mean) -> &mut Sum {
        self.settle_sums();
        &mut self.sums[mean as usize].sum
    }

    fn settle(&mut self) -> Outcome {
        self.settle_sums();
        if !self.is_base_zero {
            return self.fold();
        }
        self.lag /= mem::replace(&mut self.growth, 1.0);
        self.geometry.admit(&self.drift)
    }

    fn set_metric(&mut self, metric: &[f64]) {
        self.settle_sums();
        vector::update(
            &mut self.base,
            [&self.metric, metric],
            |base, [old, new]| base * (old / new),
        );
        self.metric.copy_from_slice(metric);
        self.uniform = Some(metric[0]).filter(|&first| vector::all(metric, move |m| m == first));
    }

    fn take_dual_motion(&mut self) -> f64 {
        mem::take(&mut self.dual_motion)
    }
}
