//! A [`Prior`] summed over the neighbours `(u, v)` along each axis of a grid.

use std::mem;

use super::regulariser::FastPaths;
use super::{Grid, Multipliers, Prior, Regulariser};
use crate::kernel::Domain;
use crate::tuning::metric::{DUAL_CURVATURE, MIN_RELATIVE_DELTA};
use crate::vector::{self, Total};

/// `β` times a prior.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Neighbours {
    pub prior: Prior,
    pub grid: Grid,
    pub beta: f64,
}

impl Regulariser for Neighbours {
    fn value(&self, x: &[f64]) -> f64 {
        match self.prior {
            Prior::Quadratic => self.total(x, |u, v| 0.5 * (u - v) * (u - v)),
            Prior::Huber { delta } => self.total(x, |u, v| {
                let inner = (u - v).abs().min(delta);
                0.5 * inner * inner / delta + ((u - v).abs() - inner)
            }),
            Prior::RelativeDifference { gamma, epsilon } => self.total(x, |u, v| {
                (u - v) * ((u - v) / denominator(u, v, gamma, epsilon))
            }),
        }
    }

    fn add_gradient(&self, x: &[f64], sum: &mut [f64]) {
        let buffers = &mut std::array::from_fn(|_| vec![0.0; self.grid.line()]);
        let base = sum.to_vec();
        self.gradient_by_lines(x, 0, &base, sum, buffers);
    }

    /// The curvature of a parabola that stays above the prior nearby.
    fn add_curvature_bound(&self, x: &[f64], sum: &mut [f64]) {
        match self.prior {
            Prior::Quadratic => self.add(x, 0, sum, |_, _| 1.0),
            Prior::Huber { delta } => self.add(x, 0, sum, |u, v| 1.0 / (u - v).abs().max(delta)),
            Prior::RelativeDifference { gamma, epsilon } => {
                self.add(x, 0, sum, |u, v| 2.0 / denominator(u, v, gamma, epsilon));
            }
        }
    }

    fn add_hessian_product(&self, x: &[f64], direction: &[f64], sum: &mut [f64]) {
        match self.prior {
            Prior::Quadratic => self.add(direction, 0, sum, |p, q| p - q),
            Prior::Huber { delta } => self.add_products(x, direction, sum, |[u, v, p, q]| {
                f64::from((u - v).abs() <= delta) * (p - q) / delta
            }),
            // A pair's Hessian is `2 w wᵀ / denominator`, where `w = (2v + ε, −(2u + ε)) / denominator`.
            Prior::RelativeDifference { gamma, epsilon } => {
                self.add_products(x, direction, sum, |[u, v, p, q]| {
                    let inverse = 1.0 / denominator(u, v, gamma, epsilon);
                    let own = (2.0 * v + epsilon) * inverse;
                    let other = (2.0 * u + epsilon) * inverse;
                    2.0 * own * (own * p - other * q) * inverse
                });
            }
        }
    }

    fn lower_bound(&self) -> f64 {
        0.0
    }

    fn domain(&self) -> Domain {
        match self.prior {
            Prior::Quadratic | Prior::Huber { .. } => Domain::Free,
            Prior::RelativeDifference { .. } => Domain::Nonnegative,
        }
    }

    fn fast_paths(&self) -> Option<&dyn FastPaths> {
        Some(self)
    }
}

impl FastPaths for Neighbours {
    fn line(&self) -> usize {
        self.grid.line()
    }

    fn gradient_by_lines(
        &self,
        x: &[f64],
        first: usize,
        base: &[f64],
        sum: &mut [f64],
        buffers: &mut [Vec<f64>; 3],
    ) {
        let length = self.grid.line();
        let lines = base.chunks_exact(length).zip(sum.chunks_exact_mut(length));
        let lines = (first / length..).zip(lines);
        match self.prior {
            Prior::Quadratic => self.write_slopes(x, lines, buffers, |u, v| u - v, |d| d),
            Prior::Huber { delta } => {
                let steepness = 1.0 / delta;
                let clipped = move |u: f64, v: f64| ((u - v) * steepness).clamp(-1.0, 1.0);
                self.write_slopes(x, lines, buffers, clipped, |clipped| clipped);
            }
            Prior::RelativeDifference { gamma, epsilon } => {
                let ratio = move |u, v| (u - v) / denominator(u, v, gamma, epsilon);
                let slope = move |ratio: f64| ratio * (2.0 - ratio - gamma * ratio.abs());
                self.write_slopes(x, lines, buffers, ratio, slope);
            }
        }
    }

    /// The relative difference has none, since it depends on more than differences.
    fn multipliers(&self) -> Option<Multipliers> {
        let (delta, limit) = match self.prior {
            Prior::Quadratic => (1.0, f64::MAX),
            Prior::Huber { delta } => (delta, 1.0),
            Prior::RelativeDifference { .. } => return None,
        };
        Some(Multipliers::new(self.grid, self.beta, delta, limit))
    }

    fn add_dual_curvature(&self, x: &[f64], sum: &mut [f64]) {
        match self.prior {
            Prior::Quadratic => self.add(x, 0, sum, |_, _| DUAL_CURVATURE),
            Prior::Huber { delta } => self.add(x, 0, sum, |u, v| {
                let least = MIN_RELATIVE_DELTA * (u + v).abs();
                DUAL_CURVATURE / (u - v).abs().max(delta).max(least)
            }),
            Prior::RelativeDifference { .. } => self.add_curvature_bound(x, sum),
        }
    }
}

impl Neighbours {
    fn line_of<'x>(&self, x: &'x [f64], line: usize) -> &'x [f64] {
        &x[line * self.grid.line()..][..self.grid.line()]
    }

    /// `β` times the sum of a symmetric `cost` over the pairs.
    fn total(&self, x: &[f64], cost: impl Fn(f64, f64) -> f64 + Copy) -> f64 {
        let mut shares = vec![0.0; self.grid.line()];
        let mut total = Total::default();
        for line in 0..x.len() / shares.len() {
            shares.fill(0.0);
            self.add(x, line, &mut shares, cost);
            total.add(vector::sum(&shares, [&shares], |share, _| [share])[0]);
        }
        // Each pair was met from both of its pixels.
        0.5 * total.value()
    }

    /// Writes the base plus `β slope(difference(u, v))` for each neighbour `v` of each pixel `u`.
    /// A difference changes its sign with the order of its pair, so within a plane it is computed
    /// once for both.
    fn write_slopes<'a>(
        &self,
        x: &[f64],
        lines: impl Iterator<Item = (usize, (&'a [f64], &'a mut [f64]))>,
        [above, below, beside]: &mut [Vec<f64>; 3],
        difference: impl Fn(f64, f64) -> f64 + Copy,
        slope: impl Fn(f64) -> f64 + Copy,
    ) {
        let Self { grid, beta, .. } = *self;
        let last = grid.line() - 1;
        let differences = |out: &mut [f64], us: &[f64], vs: &[f64]| {
            vector::update(out, [us, vs], move |_, [u, v]| difference(u, v));
        };
        let total = move |[up, down, left, right]: [f64; 4]| {
            beta * ((slope(-up) + slope(down)) + (slope(-left) + slope(right)))
        };
        for (count, (line, (base, sum))) in lines.enumerate() {
            let own = self.line_of(x, line);
            // Beyond the edge a line is its own neighbour, with no difference.
            let or_own = |other: Option<usize>| self.line_of(x, other.unwrap_or(line));
            let [previous, next] = grid.lines_beside(line).map(or_own);
            if count == 0 {
                differences(below, previous, own);
            }
            mem::swap(above, below);
            differences(below, own, next);
            differences(&mut beside[..last], own, &own[1..]);
            beside[last] = 0.0;
            sum[0] = base[0] + total([above[0], below[0], 0.0, beside[0]]);
            let around = [&base[1..], &above[1..], &below[1..], beside, &beside[1..]];
            vector::update(
                &mut sum[1..],
                around,
                #[inline(always)]
                move |_, [base, differences @ ..]| base + total(differences),
            );
            for other in grid.lines_behind(line).into_iter().flatten() {
                vector::update(sum, [own, self.line_of(x, other)], move |sum, [u, v]| {
                    sum + beta * slope(difference(u, v))
                });
            }
        }
    }

    /// Adds `β term(u, v)` to each pixel `u` for each of its neighbours `v`.
    fn add(
        &self,
        x: &[f64],
        first_line: usize,
        sum: &mut [f64],
        term: impl Fn(f64, f64) -> f64 + Copy,
    ) {
        let beta = self.beta;
        self.for_runs(first_line, sum, |sum, own, other| {
            let pairs = [&x[own..], &x[other..]];
            vector::update(sum, pairs, move |sum, [u, v]| sum + beta * term(u, v));
        });
    }

    /// The same for `term([u, v, p, q])`, where `p` and `q` are the pair's entries of `direction`.
    fn add_products(
        &self,
        x: &[f64],
        direction: &[f64],
        sum: &mut [f64],
        term: impl Fn([f64; 4]) -> f64 + Copy,
    ) {
        let beta = self.beta;
        self.for_runs(0, sum, |sum, own, other| {
            let pairs = [
                &x[own..],
                &x[other..],
                &direction[own..],
                &direction[other..],
            ];
            vector::update(sum, pairs, move |sum, pair| sum + beta * term(pair));
        });
    }

    /// Visits each run of pixels that has a neighbour on one side, with its part of `sum` and the
    /// indices of its first pixel and of that one's neighbour. `sum` starts at `first_line`.
    fn for_runs(
        &self,
        first_line: usize,
        sum: &mut [f64],
        visit: impl Fn(&mut [f64], usize, usize),
    ) {
        let length = self.grid.line();
        for (line, sum) in (first_line..).zip(sum.chunks_exact_mut(length)) {
            let start = line * length;
            visit(&mut sum[1..], start + 1, start);
            visit(&mut sum[..length - 1], start, start + 1);
            let others = [self.grid.lines_beside(line), self.grid.lines_behind(line)];
            for other in others.into_iter().flatten().flatten() {
                visit(sum, start, other * length);
            }
        }
    }
}

/// The denominator of the relative difference; never zero.
#[inline(always)]
fn denominator(u: f64, v: f64, gamma: f64, epsilon: f64) -> f64 {
    (u + v) + (gamma * (u - v).abs() + (epsilon + f64::MIN_POSITIVE))
}
