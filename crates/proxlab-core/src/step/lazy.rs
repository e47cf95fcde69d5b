//! Steps on single rows, at the cost of their non-zeros.
//!
//! The drift and the l2 term move every coordinate, but only along two fixed vectors. So the
//! mirror point is kept as `θ = M (base + lag·drift) / growth`, and a step changes the two scalars
//! and the row's own coordinates.
//!
//! In dual coordinate ascent `θ` is always `−drift / l2`. With `lag` started at `−1 / l2`, each step and its
//! change of the drift then cancel in `base`, which stays zero and need not be read or written.

use std::mem;

use super::{Iterate, Mean, Move, Outcome, mean::Sum, scalar::Search};
use crate::{Geometry, Loss, Matrix, kernel::Response, operator::Row, problem::Evaluator, vector};

pub(crate) struct Lazy<'p> {
    matrix: &'p Matrix,
    loss: &'p dyn Loss,
    geometry: Geometry,
    /// Whether `θ` has a ceiling to be checked against.
    bounded: bool,
    /// Zero unless the kernel is Euclidean, so `growth` is 1 for the others.
    l2: f64,
    metric: Vec<f64>,
    /// The metric's entry, if they are all the same; a step then need not load them.
    uniform: Option<f64>,
    base: Vec<f64>,
    /// Whether `θ` is tied to the drift, so that `base` is zero.
    is_tied: bool,
    /// A row and the multiple of it that `base` is still owed. The reducer is likely to add the same
    /// row to the drift, and then one walk along it does both.
    owed: Option<(Row<'p>, usize, f64)>,
    drift: Vec<f64>,
    lag: f64,
    growth: f64,
    /// The `growth` at which the scalars are folded into `base`.
    max_growth: f64,
    activity: f64,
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
        l2: f64,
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
            l2,
            metric: vec![1.0; x.len()],
            uniform: Some(1.0),
            base,
            is_tied: false,
            owed: None,
            drift: zeros(),
            lag: 0.0,
            growth: 1.0,
            max_growth: 1e100,
            activity: 0.0,
            sums: Default::default(),
            buffers: [zeros(), zeros()],
        }
    }

    /// Expects dual coordinate ascent, if the start is zero. Any other step undoes the tie.
    pub fn tied(mut self) -> Self {
        if vector::all(&self.base, |theta| theta == 0.0) {
            (self.is_tied, self.lag) = (true, -1.0 / self.l2);
        }
        self
    }

    /// Adds what is owed to `base`. It changes no later bit.
    #[inline(always)]
    fn pay(&mut self) {
        if let Some((row, _, factor)) = self.owed.take() {
            row.add_to(factor, &mut self.base);
            self.is_tied = false;
        }
    }

    /// `a·M base`, `a·M drift` and `a·M a`.
    #[inline(always)]
    fn products(&mut self, row: Row<'_>) -> [f64; 3] {
        self.pay();
        let Self {
            metric,
            base,
            drift,
            ..
        } = self;
        match self.uniform {
            Some(m) if self.is_tied => {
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
        self.pay();
        let vectors = [&self.metric[..], &self.base, &self.drift];
        row.gather(vectors, &mut self.buffers[0], move |_, [m, base, drift]| {
            m * (base + lag * drift)
        });
    }

    /// The response of the row to the iterate. Under a kernel that is not Euclidean, it leaves the
    /// row's direction `M a` in the second buffer.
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

    /// The implicit slope under a Euclidean kernel, and the row's mobility. The prediction is linear in
    /// the slope, so the loss needs nothing more of the row.
    #[inline(always)]
    fn solve_linear(&mut self, row: Row<'_>, step: &Move<'_>, before: &mut [f64]) -> (f64, f64) {
        let (scale, shrink) = (1.0 / self.growth, 1.0 / (1.0 + step.size * self.l2));
        let [base, drift, mobility] = self.products(row);
        let prediction = (base + self.lag * drift) * scale;
        if let [before] = before {
            *before = self.loss.slope(step.block, prediction);
        }
        let rate = shrink * step.size * mobility;
        let center = shrink * (prediction - step.size * drift) + rate * step.correction[0];
        let slope = if step.rough {
            self.loss
                .rough_prox_slope(step.block, center, rate, prediction)
        } else {
            self.loss.prox_slope(step.block, center, rate, prediction)
        };
        (slope, mobility)
    }

    /// The implicit slope under a kernel that is not Euclidean, and the row's mobility near it.
    fn search(&mut self, row: Row<'_>, step: &Move<'_>) -> (f64, f64) {
        if row.values.is_empty() {
            return (self.loss.slope(step.block, 0.0), 0.0);
        }
        // The explicit slope would overflow `exp` at large steps; the correction's does not.
        let correction = step.correction[0];
        let (mut search, mut mobility) = (Search::new(self.loss, step.block, correction), 0.0);
        if !search.done {
            self.gather(row, self.lag - step.size);
            row.gather([&self.metric], &mut self.buffers[1], |a, [m]| a * m);
        }
        while !search.done {
            let ([center, direction], shift) =
                (&self.buffers, step.size * (correction - search.slope));
            let response = self
                .geometry
                .kernel
                .respond(row.values, center, direction, shift);
            search.observe(
                self.loss,
                step.block,
                step.size,
                response,
                if step.rough { 1e-2 } else { 1e-8 },
            );
            mobility = response.mobility;
        }
        (search.slope, mobility)
    }

    /// Keeps the sums as they were, though the base and the drift gain these multiples of the row.
    #[inline(always)]
    fn offset_sums(&mut self, row: Row<'_>, to_base: f64, to_drift: f64) {
        for lazy in self.sums.iter_mut().filter(|lazy| lazy.on_base != 0.0) {
            let change = lazy.on_base * to_base + lazy.on_drift * to_drift;
            row.add_to(-change, &mut lazy.pending);
        }
    }

    /// Takes the step with this slope.
    #[inline(always)]
    fn advance(&mut self, row: Row<'p>, step: &Move<'_>, slope: f64, mobility: f64) -> Outcome {
        self.pay();
        self.admit(row)?;
        let (size, surprise) = (step.size * self.growth, step.correction[0] - slope);
        self.owed = Some((row, step.block, size * surprise));
        self.offset_sums(row, size * surprise, 0.0);
        self.activity += surprise * surprise * mobility;
        self.lag -= size;
        self.growth *= 1.0 + step.size * self.l2;
        if self.growth > self.max_growth {
            self.settle()
        } else {
            self.admit(row)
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
        self.pay();
        let (lag, scale, [theta, x]) = (self.lag, 1.0 / self.growth, &mut self.buffers);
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
        self.is_tied = false;
        let (lag, scale) = (
            mem::take(&mut self.lag),
            1.0 / mem::replace(&mut self.growth, 1.0),
        );
        vector::update(&mut self.base, [&self.drift], move |base, [drift]| {
            (base + lag * drift) * scale
        });
        let theta = &mut self.buffers[0];
        vector::update(theta, [&self.metric, &self.base], |_, [m, base]| m * base);
        self.geometry.admit(theta)
    }

    fn settle_sums(&mut self) {
        self.pay();
        for lazy in self.sums.iter_mut().filter(|lazy| lazy.on_base != 0.0) {
            let (on_base, on_drift) = (mem::take(&mut lazy.on_base), mem::take(&mut lazy.on_drift));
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

impl Iterate for Lazy<'_> {
    fn explicit(&mut self, _: &mut Evaluator<'_>, step: &Move<'_>, before: &mut [f64]) -> Outcome {
        let row = step.row(self.matrix);
        let Response {
            prediction,
            mobility,
            ..
        } = self.respond(row);
        before[0] = self.loss.slope(step.block, prediction);
        self.advance(row, step, before[0], mobility)
    }

    fn implicit(
        &mut self,
        blocks: &mut Evaluator<'_>,
        step: &Move<'_>,
        before: &mut [f64],
        after: &mut [f64],
    ) -> Outcome {
        let row = step.row(self.matrix);
        let (slope, mobility) = if self.geometry.is_euclidean() {
            self.solve_linear(row, step, before)
        } else {
            if !before.is_empty() {
                self.slopes(blocks, step.block, before);
            }
            self.search(row, step)
        };
        after[0] = slope;
        self.advance(row, step, slope, mobility)
    }

    fn slopes(&mut self, _: &mut Evaluator<'_>, block: usize, slopes: &mut [f64]) {
        slopes[0] = self
            .loss
            .slope(block, self.respond(self.matrix.row(block)).prediction);
    }

    fn add_to_drift(&mut self, _: &mut Evaluator<'_>, block: usize, coefficients: &[f64]) {
        let (row, to_drift) = (self.matrix.row(block), coefficients[0]);
        let to_base = -self.lag * to_drift;
        let owed = self
            .owed
            .take_if(|(_, owed, _)| *owed == block)
            .map_or(0.0, |(.., factor)| factor);
        self.pay();
        // They cancel but for the rounding in `lag`.
        self.is_tied &= (owed + to_base).abs() <= 1e-9 * owed.abs();
        if !self.is_tied && (owed != 0.0 || to_base != 0.0) {
            row.update(
                [&mut self.base, &mut self.drift],
                move |a, [base, drift]| [base + owed * a + to_base * a, drift + to_drift * a],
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
        if self.is_tied && drift == self.drift {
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
            // The sum's terms cancel, and lose as many digits as the growth has.
            self.max_growth = 1e3;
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
        if !self.is_tied {
            return self.fold();
        }
        self.lag /= mem::replace(&mut self.growth, 1.0);
        self.geometry.admit(&self.drift)
    }

    fn reweight(&mut self, metric: &[f64]) {
        self.settle_sums();
        vector::update(
            &mut self.base,
            [&self.metric, metric],
            |base, [old, new]| base * (old / new),
        );
        self.metric.copy_from_slice(metric);
        self.uniform = Some(metric[0]).filter(|&first| vector::all(metric, move |m| m == first));
    }

    fn take_activity(&mut self) -> f64 {
        mem::take(&mut self.activity)
    }
}
