//! The exact proximal step for one view, by Newton's method on its slopes.
//!
//! The slopes minimise the convex dual `Ψ(s) = h*(θ⁺(s))/α + Σ φ*(s_r)`. Its gradient is
//! `φ*'(s) − t(s)`, with `t = A x⁺`, and its Hessian is `α A D Aᵀ + diag(1/φ'')`, with `D` the
//! mobilities at `x⁺`. A pixel meets three bins at most, so that matrix has five diagonals.
//!
//! At very large steps `Ψ` is too far from quadratic for Newton's method to start. Then exact
//! minimisation in each slope alone brings it near; bins three apart share no pixel, so a third of
//! them are searched at once.

use std::{iter, mem};

use super::{Move, Outcome, banded, dense::Point, scalar::Search};
use crate::{
    Domain, Loss, Status,
    kernel::Response,
    operator::{Gram, Scanner},
    root, vector,
};

/// The relative size of a Newton move that is final; it leaves an error of about its square.
const EXACT: f64 = 1e-7;
const ROUGH: f64 = 0.5;
/// A move of at most this relative size is taken without a test, which rounding could fail.
const TRUSTED: f64 = 1e-2;
const MAX_ITERATIONS: usize = 200;

/// Slopes, with the view's response to them.
#[derive(Clone)]
struct Trial {
    slopes: Vec<f64>,
    predictions: Vec<f64>,
    gram: Vec<Gram>,
    /// `∇Ψ`; zero for a bin whose slope is pinned.
    gradient: Vec<f64>,
}

pub(crate) struct ViewNewton {
    current: Trial,
    next: Trial,
    direction: Vec<f64>,
    coefficients: Vec<f64>,
    hessian: Vec<Gram>,
    searches: Vec<Search>,
    pub unfinished: u64,
}

/// One step's subproblem.
struct View<'a, 'p> {
    scanner: &'a mut Scanner<'p>,
    loss: &'a dyn Loss,
    point: &'a Point,
    step: &'a Move<'a>,
    /// The loss's row for the first bin.
    first_row: usize,
    /// `α / (1 + α l2)`: how far `θ⁺` moves with the slopes.
    rate: f64,
}

impl View<'_, '_> {
    /// Fills in the response to the trial's slopes. False if they lead out of the domain.
    fn respond(&mut self, trial: &mut Trial, coefficients: &mut [f64]) -> bool {
        let (size, shrink) = (self.step.size, self.point.shrink(self.step.size));
        let (
            Point {
                geometry,
                theta,
                metric,
                ..
            },
            force,
        ) = (self.point, self.point.force());
        vector::update(
            coefficients,
            [self.step.correction, &trial.slopes],
            |_, [t, s]| size * (t - s),
        );
        // A rough step leaves the force out of its subproblem, which is to apply it after the prox
        // and not before. Its first trial is then the iterate, whose `x` is known.
        let reach = if self.step.rough { 0.0 } else { size };
        let is_iterate = self.step.rough && shrink == 1.0 && coefficients.iter().all(|&c| c == 0.0);
        self.scanner.respond(
            self.step.block,
            coefficients,
            |pixels, [back, x, mobility]| {
                let [theta, force, metric] = [theta, force, metric].map(|all| &all[pixels.clone()]);
                if is_iterate {
                    x.copy_from_slice(&self.point.x[pixels]);
                } else {
                    vector::update(
                        back,
                        [theta, force, metric],
                        move |back, [theta, force, m]| {
                            shrink * (theta + m * (back - reach * force))
                        },
                    );
                    geometry.kernel.primals(back, x);
                }
                geometry.kernel.mobilities(x, metric, mobility);
            },
            &mut trial.predictions,
            &mut trial.gram,
        );
        let bins = trial
            .gradient
            .iter_mut()
            .zip(&trial.slopes)
            .zip(&trial.predictions);
        for (row, ((gradient, &slope), &t)) in (self.first_row..).zip(bins) {
            let (least, most) = self.loss.slope_range(row);
            *gradient = if least == most {
                0.0
            } else {
                self.loss.prediction(row, slope, t) - t
            };
        }
        vector::all(&trial.predictions, f64::is_finite)
            && vector::all(trial.gram.as_flattened(), f64::is_finite)
    }

    /// The slope nearest to `slope` at which `φ*` is differentiable, or the only slope there is.
    fn inside(&self, bin: usize, slope: f64) -> f64 {
        let (least, most) = self.loss.slope_range(self.first_row + bin);
        if least == most {
            most
        } else {
            slope.max(least.next_up()).min(most.next_down())
        }
    }

    /// `from + change`, or if that is out of range, most of the way to the range's end.
    fn moved(&self, bin: usize, from: f64, change: f64) -> f64 {
        let (least, most) = self.loss.slope_range(self.first_row + bin);
        let to = from + change;
        let end = to.max(least).min(most);
        self.inside(
            bin,
            if least < to && to < most {
                to
            } else {
                from + 0.99 * (end - from)
            },
        )
    }
}

impl ViewNewton {
    pub fn new(bins: usize) -> Self {
        let (zeros, gram) = (|| vec![0.0; bins], vec![[0.0; 3]; bins]);
        let trial = Trial {
            slopes: zeros(),
            predictions: zeros(),
            gram: gram.clone(),
            gradient: zeros(),
        };
        Self {
            current: trial.clone(),
            next: trial,
            direction: zeros(),
            coefficients: zeros(),
            hessian: gram,
            searches: Vec::with_capacity(bins),
            unfinished: 0,
        }
    }

    /// Writes the slopes of the implicit step from `point`.
    pub(super) fn solve(
        &mut self,
        scanner: &mut Scanner<'_>,
        loss: &dyn Loss,
        point: &Point,
        step: &Move<'_>,
        slopes: &mut [f64],
    ) -> Outcome {
        let (first_row, rate) = (
            step.block * slopes.len(),
            step.size * point.shrink(step.size),
        );
        let view = &mut View {
            scanner,
            loss,
            point,
            step,
            first_row,
            rate,
        };
        self.begin(view)?;
        for _ in 0..MAX_ITERATIONS {
            let size = self.aim(view);
            if size <= if step.rough { ROUGH } else { EXACT } {
                for (bin, slope) in slopes.iter_mut().enumerate() {
                    *slope = view.moved(bin, self.current.slopes[bin], self.direction[bin]);
                }
                return Ok(());
            }
            let length = self.descend(view, size);
            if length < 1.0 || size > 0.9 && self.is_crawling() {
                self.sweep(view)?;
            }
        }
        self.unfinished += 1;
        slopes.copy_from_slice(&self.current.slopes);
        Ok(())
    }

    /// Starts from the correction's slopes, raised if need be: higher slopes mean a lower `θ⁺`.
    fn begin(&mut self, view: &mut View<'_, '_>) -> Outcome {
        for (bin, slope) in self.current.slopes.iter_mut().enumerate() {
            *slope = view.inside(bin, view.step.correction[bin]);
        }
        for _ in 0..80 {
            if view.respond(&mut self.current, &mut self.coefficients) {
                return Ok(());
            }
            for (bin, slope) in self.current.slopes.iter_mut().enumerate() {
                let most = view.loss.slope_range(view.first_row + bin).1;
                *slope = view.inside(bin, root::split(*slope, most));
            }
        }
        let bounded = view.point.geometry.kernel.ceiling().is_finite();
        Err(if bounded {
            Status::LeftDomain
        } else {
            Status::Diverged
        })
    }

    /// Finds Newton's direction, and returns its largest relative effect on a slope or prediction.
    fn aim(&mut self, view: &View<'_, '_>) -> f64 {
        let Trial {
            slopes,
            predictions,
            gram,
            gradient,
        } = &self.current;
        for (bin, row) in (view.first_row..).take(slopes.len()).enumerate() {
            let (slope, t) = (slopes[bin], predictions[bin]);
            // The geometric mean of φ'' at the prediction that the bin has and at the one that its
            // slope asks for. For counts that is the primal-dual step, exact as α tends to 0.
            let curvatures = [t, t + gradient[bin]].map(|t| view.loss.curvature(row, t).sqrt());
            let compliance = 1.0 / (curvatures[0] * curvatures[1]);
            let stuck = view.inside(bin, f64::INFINITY.copysign(-gradient[bin])) == slope;
            self.hessian[bin] = gram[bin].map(|entry| view.rate * entry);
            self.hessian[bin][0] += compliance;
            self.direction[bin] = -gradient[bin];
            if stuck || compliance == f64::INFINITY {
                (self.hessian[bin], self.direction[bin]) = ([1.0, 0.0, 0.0], 0.0);
                for back in (1..=2).filter(|&back| back <= bin) {
                    self.hessian[bin - back][back] = 0.0;
                }
            }
        }
        banded::solve(&mut self.hessian, &mut self.direction);

        // Where predictions can cancel to zero, only the largest gives a scale.
        let free = view.point.geometry.kernel.domain() == Domain::Free;
        let floor = predictions
            .iter()
            .filter(|_| free)
            .fold(1e-300, |most, t| t.abs().max(most));
        let effect = |bin: usize| {
            let on_prediction = view.rate * gram[bin][0] / predictions[bin].max(floor);
            self.direction[bin].abs() * on_prediction.max(1.0 / (1.0 + slopes[bin].abs()))
        };
        let finite = vector::all(&self.direction, f64::is_finite);
        if finite {
            (0..slopes.len()).map(effect).fold(0.0, f64::max)
        } else {
            f64::INFINITY
        }
    }

    /// Moves along the direction, no further than half as far again as the minimum of `Ψ` on that
    /// line. Returns the fraction of the direction taken.
    fn descend(&mut self, view: &mut View<'_, '_>, size: f64) -> f64 {
        let shorter = |length: &f64| (length * size > TRUSTED).then_some(0.4 * length);
        for length in iter::successors(Some(1.0), shorter).take(25) {
            for (bin, slope) in self.next.slopes.iter_mut().enumerate() {
                *slope = view.moved(bin, self.current.slopes[bin], length * self.direction[bin]);
            }
            if view.respond(&mut self.next, &mut self.coefficients) {
                let [first, last] = self.derivatives();
                if size <= TRUSTED || (first < 0.0 && last <= -0.5 * first) {
                    mem::swap(&mut self.current, &mut self.next);
                    return length;
                }
            }
        }
        0.0
    }

    /// The derivatives of `Ψ` along the line from the current trial to the next, at its two ends.
    fn derivatives(&self) -> [f64; 2] {
        [&self.current, &self.next].map(|end| {
            let changes = self
                .next
                .slopes
                .iter()
                .zip(&self.current.slopes)
                .map(|(to, from)| to - from);
            changes
                .zip(&end.gradient)
                .map(|(change, gradient)| change * gradient)
                .sum()
        })
    }

    /// Whether the move just taken left much of the slope of `Ψ`, as on the tail of an exponential.
    fn is_crawling(&self) -> bool {
        // The trials have been swapped, so the line runs backwards.
        let [last, first] = self.derivatives();
        last > 0.3 * first
    }

    /// Minimises `Ψ` in each slope alone, roughly.
    fn sweep(&mut self, view: &mut View<'_, '_>) -> Outcome {
        let (loss, first_row, trial) = (view.loss, view.first_row, &mut self.current);
        for colour in 0..3 {
            let bins = (colour..trial.slopes.len()).step_by(3);
            self.searches.clear();
            self.searches.extend(
                bins.clone()
                    .map(|bin| Search::new(loss, first_row + bin, trial.slopes[bin])),
            );
            let mut finite = true;
            while self.searches.iter().any(|search| !search.done) {
                for (bin, search) in bins
                    .clone()
                    .zip(&mut self.searches)
                    .filter(|(_, search)| !search.done)
                {
                    let (prediction, mobility) = (trial.predictions[bin], trial.gram[bin][0]);
                    let seen = Response {
                        prediction,
                        magnitude: prediction.abs(),
                        mobility,
                    };
                    search.observe(loss, first_row + bin, view.rate, seen, TRUSTED);
                    trial.slopes[bin] = view.inside(bin, search.slope);
                }
                finite = view.respond(trial, &mut self.coefficients);
            }
            if !finite {
                return Err(Status::Diverged);
            }
        }
        Ok(())
    }
}
