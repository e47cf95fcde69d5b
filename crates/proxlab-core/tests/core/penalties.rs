//! The l1 term, the intercept and the priors, against recursions and sums written out in full.

use ndarray::{Array2, s};
use proxlab_core::{Prior, Sampler, Solver, StepSize};

use crate::{
    cases::{Case, Family, distance},
    naive::{self, Vector},
};

fn solver(method: &str, step: f64) -> Solver {
    let solver = Solver::new()
        .method(method.parse().unwrap())
        .step(StepSize::Fixed(step));
    solver.sampler(Sampler::Cyclic).epochs(6).tolerance(0.0)
}

/// BSAPA or BSAGA that thresholds every coordinate at every step, and finds the slope by bisection.
fn thresholded(
    case: &Case,
    matrix: &Array2<f64>,
    l1: f64,
    explicit: bool,
    sizes: impl Fn(usize) -> f64,
) -> Vector {
    let slope =
        |i: usize, x: &Vector| -case.data[i] / (1.0 + (case.data[i] * matrix.row(i).dot(x)).exp());
    let (n, mut x) = (case.blocks(), Vector::zeros(matrix.ncols()));
    x.slice_mut(s![..11]).assign(&case.start);
    let mut table: Vec<Vector> = (0..n).map(|i| slope(i, &x) * &matrix.row(i)).collect();
    for (k, i) in (0..n).cycle().take(6 * n).enumerate() {
        let (alpha, e) = (sizes(k), &table[i] - naive::mean(&table));
        let after = |s: f64| {
            let mut moved = &x + alpha * (&e - s * &matrix.row(i));
            let shrink =
                |z: f64| z.signum() * (z.abs() - alpha * l1).max(0.0) / (1.0 + alpha * case.l2);
            moved.slice_mut(s![..11]).mapv_inplace(shrink);
            moved
        };
        let (mut low, mut high) = (-1.0, 1.0);
        for _ in 0..60 {
            let middle = 0.5 * (low + high);
            *(if slope(i, &after(middle)) > middle {
                &mut low
            } else {
                &mut high
            }) = middle;
        }
        let next = after(if explicit { slope(i, &x) } else { low });
        table[i] = slope(i, &x) * &matrix.row(i);
        x = next;
    }
    x
}

#[test]
fn lazy_thresholding_is_the_dense_recursion() {
    let mut zeros = 0;
    for (seed, density, l2, l1, intercept) in [
        (1, 0.15, 0.0, 0.02, false),
        (2, 0.2, 0.05, 0.01, true),
        (3, 1.0, 0.1, 0.03, true),
        (4, 0.2, 0.3, 0.0, true),
        (5, 0.1, 0.01, 0.004, false),
    ] {
        let case = Case::rows(Family::Logistic, density, l2, seed);
        let (mut problem, mut matrix) = (
            case.problem.clone().with_l1(l1).unwrap(),
            case.matrix.clone(),
        );
        if intercept {
            problem = problem.with_intercept().unwrap();
            matrix
                .push_column(Vector::ones(case.blocks()).view())
                .unwrap();
        }
        for (method, schedule, power) in [
            ("bsapa", "constant", 0.0),
            ("bsapa", "power:0.2", 0.2),
            ("bsaga", "constant", 0.0),
        ] {
            let expected = thresholded(&case, &matrix, l1, method == "bsaga", |k| {
                4.0 / ((k + 1) as f64).powf(power)
            });
            let found = solver(method, 4.0)
                .schedule(schedule.parse().unwrap())
                .solve(&problem)
                .unwrap()
                .x;
            assert!(
                distance(found.view(), expected.view()) < 1e-10,
                "{method}, seed {seed}"
            );
            if l1 > 0.0 {
                assert_eq!(found.mapv(|x| x == 0.0), expected.mapv(|x| x == 0.0));
            }
            zeros += found.iter().filter(|&&x| x == 0.0).count();
        }
    }
    assert!(zeros > 10);
}

pub const PRIORS: [&str; 3] = ["quadratic", "huber:delta=0.2", "rdp:gamma=1.5,epsilon=0.1"];

pub fn pair_cost(prior: &str, u: f64, v: f64) -> f64 {
    match (prior.parse().unwrap(), (u - v).abs()) {
        (Prior::Huber { delta }, d) if d > delta => d - delta / 2.0,
        (Prior::Huber { delta }, d) => d * d / (2.0 * delta),
        (Prior::RelativeDifference { gamma, epsilon }, d) => d * d / (u + v + gamma * d + epsilon),
        (_, d) => d * d / 2.0,
    }
}

fn prior_sum(prior: &str, x: &Vector) -> f64 {
    let pair = |u, v| pair_cost(prior, u, v);
    let across = (0..25).filter(|j| j % 5 < 4).map(|j| pair(x[j], x[j + 1]));
    across.chain((0..20).map(|j| pair(x[j], x[j + 5]))).sum()
}

fn prior_gradient(prior: &str, x: &Vector) -> Vector {
    let shifted = |j: usize, shift: f64| {
        prior_sum(
            prior,
            &Vector::from_shape_fn(25, |k| x[k] + if k == j { shift } else { 0.0 }),
        )
    };
    Vector::from_shape_fn(25, |j| (shifted(j, 1e-6) - shifted(j, -1e-6)) / 2e-6)
}

#[test]
fn a_step_takes_the_priors_gradient_at_its_start() {
    let (case, beta) = (Case::views(Family::Poisson, 0.0, 1), 0.3);
    for prior in PRIORS {
        let problem = case
            .problem
            .clone()
            .with_prior(prior.parse().unwrap(), beta)
            .unwrap();
        let mut x = case.start.clone();
        for block in (0..case.blocks()).cycle().take(6 * case.blocks()) {
            x = naive::step(
                &case,
                "entropy",
                false,
                block,
                &x,
                &(-beta * prior_gradient(prior, &x)),
                0.1,
            );
        }
        let run = solver("bsppa", 0.1).solve(&problem).unwrap();
        assert!(distance(run.x.view(), x.view()) < 1e-8, "{prior}");
        let objective = case.objective(&run.x) + beta * prior_sum(prior, &run.x);
        assert!(
            (run.last().objective / objective - 1.0).abs() < 1e-13,
            "{prior}"
        );
    }
}
