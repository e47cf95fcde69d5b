//! Priors on any grid, and a user's regulariser, against sums and conditions written out in full.

use ndarray::{Array1, Array2, array};
use proxlab_core::{
    Grid, Matrix, Prior, Problem, Regulariser, Sampler, Solver, Status, StepSize,
    loss::{Poisson, Squared},
};

use crate::{
    cases::{Case, Family, Products, distance, random},
    naive::{self, Vector},
    operators::assert_proves,
    penalties::{PRIORS, pair_cost},
};

const GRIDS: [&[usize]; 5] = [&[24], &[4, 6], &[24, 1], &[2, 3, 4], &[3, 1, 8]];

/// The sum over all pairs of unknowns whose coordinates differ by one, along one axis.
fn prior_sum(prior: &str, lengths: &[usize], x: &Vector) -> f64 {
    let coordinates = |mut index: usize| {
        let split = |&length: &usize| {
            let coordinate = index % length;
            index /= length;
            coordinate
        };
        Vec::from_iter(lengths.iter().rev().map(split))
    };
    let apart = |j, k| {
        coordinates(j)
            .into_iter()
            .zip(coordinates(k))
            .map(|(a, b)| a.abs_diff(b))
    };
    let pairs = (0..x.len()).flat_map(|j| (0..j).map(move |k| (j, k)));
    let neighbours = pairs.filter(|&(j, k)| apart(j, k).sum::<usize>() == 1);
    neighbours.map(|(j, k)| pair_cost(prior, x[j], x[k])).sum()
}

/// Counts of a blurred ramp with a step in it, with 24 unknowns.
fn counts(density: f64, seed: u64) -> (Array2<f64>, Poisson) {
    let mut random = random(seed);
    let entry = || if random() < density { random() } else { 0.0 };
    let matrix = Array2::from_shape_simple_fn((60, 24), entry);
    let truth = Vector::from_shape_fn(24, |j| if j < 9 { 0.0 } else { 0.3 * j as f64 });
    let counts = matrix
        .dot(&truth)
        .mapv(|mean| (mean * (0.7 + 0.6 * random())).round());
    (
        matrix,
        Poisson::new(counts, Vector::from_elem(60, 0.1)).unwrap(),
    )
}

fn stored(density: f64, seed: u64) -> Problem {
    let (matrix, loss) = counts(density, seed);
    Problem::rows(Matrix::dense(matrix).unwrap(), loss)
        .unwrap()
        .nonnegative()
}

fn with_prior(problem: Problem, prior: &str, lengths: &[usize], beta: f64) -> Problem {
    let grid = Grid::new(lengths).unwrap();
    problem
        .with_prior_on(grid, prior.parse().unwrap(), beta)
        .unwrap()
}

#[test]
fn a_prior_sums_over_the_neighbours_of_its_grid() {
    let plain = stored(1.0, 1);
    let x = Vector::from_shape_simple_fn(24, random(2));
    for (prior, lengths) in PRIORS
        .into_iter()
        .flat_map(|prior| GRIDS.map(|grid| (prior, grid)))
    {
        let problem = with_prior(plain.clone(), prior, lengths, 0.7);
        let added = problem.objective(x.view()).unwrap() - plain.objective(x.view()).unwrap();
        let expected = 0.7 * prior_sum(prior, lengths, &x);
        assert!(
            (added / expected - 1.0).abs() < 1e-12,
            "{prior} on {lengths:?}"
        );
        problem.check_derivatives().unwrap();
    }
    let error = plain
        .with_prior_on("5,5".parse().unwrap(), Prior::Quadratic, 1.0)
        .unwrap_err();
    assert_eq!(
        error.to_string(),
        "shape: 5,5 has 25 entries, but there are 24 unknowns"
    );
    for text in ["", "0,4", "1,2,3,4", "4.5", "99999999999,99999999999"] {
        assert!(text.parse::<Grid>().is_err(), "{text}");
    }
}

#[test]
fn with_and_without_jumps_the_default_proves_the_optimum_of_counts_with_a_prior() {
    for (prior, lengths) in PRIORS
        .into_iter()
        .flat_map(|prior| GRIDS.map(|grid| (prior, grid)))
    {
        for density in [1.0, 0.15] {
            let context = format!("{prior} on {lengths:?}, density {density}");
            let problem = with_prior(stored(density, 3), prior, lengths, 0.01);
            let best = Solver::new().solve(&problem).unwrap();
            let gradient = problem.gradient(best.x.view()).unwrap();
            let is_stationary =
                |(x, slope): (&f64, &f64)| *slope > -1e-6 && (x * slope).abs() < 1e-6;
            assert!(best.x.iter().zip(&gradient).all(is_stationary), "{context}");
            assert!(best.last().epoch <= 30, "{context}: {:?}", best.last());
            assert_proves(&best, best.last().objective, &context);

            let solver = Solver::new().step("auto:newton=off".parse().unwrap());
            let run = solver.tolerance(1e-5).epochs(2000).solve(&problem).unwrap();
            assert_proves(&run, best.last().objective, &context);
        }
    }
}

#[test]
fn unknowns_that_no_row_sees_follow_the_prior_to_a_proven_optimum() {
    let (mut matrix, loss) = counts(0.5, 5);
    for masked in [0, 1, 6, 7, 12, 15] {
        matrix.column_mut(masked).fill(0.0);
    }
    let masked = Problem::rows(Matrix::dense(matrix).unwrap(), loss)
        .unwrap()
        .nonnegative();
    for prior in ["quadratic", "huber:delta=5", "rdp"] {
        let problem = with_prior(masked.clone(), prior, &[4, 6], 0.01);
        let lbfgs = Solver::new().method("lbfgs".parse().unwrap()).epochs(2000);
        let least = lbfgs
            .clone()
            .tolerance(0.0)
            .solve(&problem)
            .unwrap()
            .last()
            .objective;
        for solver in [Solver::new(), lbfgs] {
            assert_proves(&solver.solve(&problem).unwrap(), least, prior);
        }
    }
}

#[test]
fn a_matrix_free_operator_takes_each_prior() {
    for prior in PRIORS {
        let best = Solver::new()
            .solve(&with_prior(stored(0.3, 4), prior, &[4, 6], 0.01))
            .unwrap();
        let (matrix, loss) = counts(0.3, 4);
        let problem = Problem::new(Products { matrix, width: 6 }, loss)
            .unwrap()
            .nonnegative();
        let problem = with_prior(problem, prior, &[4, 6], 0.06);
        let run = Solver::new()
            .tolerance(1e-6)
            .epochs(1000)
            .solve(&problem)
            .unwrap();
        assert_proves(&run, 6.0 * best.last().objective, prior);
    }
}

/// `(weight/2) |B x|²` for second differences `B`, with its gradient times `error`.
struct Bending {
    weight: f64,
    error: f64,
}

impl Bending {
    fn new(weight: f64) -> Self {
        Self { weight, error: 1.0 }
    }

    fn hessian(&self, size: usize) -> Array2<f64> {
        let entry = |(row, j): (usize, usize)| [1.0, -2.0, 1.0].get(j.wrapping_sub(row)).copied();
        let b = Array2::from_shape_fn((size - 2, size), |index| entry(index).unwrap_or(0.0));
        self.weight * b.t().dot(&b)
    }
}

impl Regulariser for Bending {
    fn value(&self, x: &[f64]) -> f64 {
        let squares = x.windows(3).map(|x| (x[0] - 2.0 * x[1] + x[2]).powi(2));
        0.5 * self.weight * squares.sum::<f64>()
    }

    fn add_gradient(&self, x: &[f64], sum: &mut [f64]) {
        for (j, x) in x.windows(3).enumerate() {
            let slope = self.error * self.weight * (x[0] - 2.0 * x[1] + x[2]);
            sum[j] += slope;
            sum[j + 1] -= 2.0 * slope;
            sum[j + 2] += slope;
        }
    }
}

#[test]
fn a_users_regulariser_reaches_the_closed_form() {
    for (weight, width) in [(0.01, 0), (5.0, 0), (0.01, 1), (0.05, 2)] {
        let mut case = Case::rows(Family::Squared, 1.0, 0.05, 7);
        if width > 0 {
            case = case.matrix_free(width);
        }
        let share = 1.0 / case.blocks() as f64;
        let normal = share * case.matrix.t().dot(&case.matrix) + 0.05 * Array2::<f64>::eye(11);
        let normal = normal + Bending::new(weight).hessian(11);
        let expected = naive::solve(normal, share * case.matrix.t().dot(&case.data));

        let problem = case.problem.with_regulariser(Bending::new(weight));
        let run = Solver::new().tolerance(1e-12).solve(&problem).unwrap();
        let context = format!("weight {weight}, width {width}");
        assert_proves(&run, problem.objective(expected.view()).unwrap(), &context);
        assert!(distance(run.x.view(), expected.view()) < 1e-5, "{context}");
    }
}

#[test]
fn a_regulariser_leaves_the_intercept_alone_and_goes_with_an_l1_term() {
    let matrix = Matrix::dense(Array2::eye(3)).unwrap();
    let problem =
        Problem::rows(matrix, Squared::new(array![100.0, 106.0, 100.0]).unwrap()).unwrap();
    let problem = problem
        .with_intercept()
        .unwrap()
        .with_l2(1e-3)
        .unwrap()
        .with_l1(0.1)
        .unwrap();
    let problem = problem.with_regulariser(Bending::new(0.05));
    // Only the middle weight w is not zero, and the intercept is the mean of what is left.
    let w = (4.0 / 3.0 - 0.1) / (2.0 / 9.0 + 1e-3 + 0.2);
    let expected = array![0.0, w, 0.0, 102.0 - w / 3.0];
    for step in ["auto", "0.5"] {
        let solver = Solver::new().step(step.parse().unwrap()).epochs(2000);
        let run = solver.tolerance(1e-12).solve(&problem).unwrap();
        assert_proves(&run, problem.objective(expected.view()).unwrap(), step);
        assert!(
            distance(run.x.view(), expected.view()) < 1e-6,
            "{step}: {}",
            run.x
        );
    }
}

#[test]
fn without_a_bound_a_sparse_optimum_stops_on_its_residual() {
    let matrix = Matrix::dense(Array2::eye(3)).unwrap();
    let problem = Problem::rows(matrix, Squared::new(array![-1.0, 6.0, -1.0]).unwrap()).unwrap();
    let problem = problem
        .with_l1(0.5)
        .unwrap()
        .with_regulariser(Bending::new(0.01));
    let run = Solver::new().solve(&problem).unwrap();
    assert_eq!(
        (run.status, run.last().gap_bound),
        (Status::Converged, None)
    );
    assert!(
        distance(
            run.x.view(),
            array![0.0, 1.5 / (1.0 / 3.0 + 0.04), 0.0].view()
        ) < 1e-8
    );
}

#[test]
fn a_given_step_on_rows_takes_the_gradient_at_every_step() {
    let case = Case::rows(Family::Poisson, 0.3, 0.0, 8);
    let hessian = Bending::new(0.2).hessian(11);
    let mut x = case.start.clone();
    for block in (0..case.blocks()).cycle().take(3 * case.blocks()) {
        x = naive::step(&case, "entropy", false, block, &x, &-hessian.dot(&x), 0.1);
    }
    let solver = Solver::new()
        .method("bsppa".parse().unwrap())
        .sampler(Sampler::Cyclic);
    let solver = solver.step(StepSize::Fixed(0.1)).epochs(3).tolerance(0.0);
    let run = solver
        .solve(&case.problem.with_regulariser(Bending::new(0.2)))
        .unwrap();
    assert_eq!(run.status, Status::Budget);
    assert!(distance(run.x.view(), x.view()) < 1e-10);
}

#[test]
fn the_defaults_estimate_the_hessian_and_its_diagonal() {
    let regulariser = Bending::new(3.0);
    let hessian = regulariser.hessian(40);
    let x = Vector::from_shape_simple_fn(40, random(1));
    let direction = Vector::from_shape_simple_fn(40, random(2)) - 0.5;
    let mut product = vec![0.0; 40];
    regulariser.add_hessian_product(&x.to_vec(), &direction.to_vec(), &mut product);
    assert!(distance(Array1::from(product).view(), hessian.dot(&direction).view()) < 1e-6);

    let mut bound = vec![0.0; 40];
    regulariser.add_curvature_bound(&x.to_vec(), &mut bound);
    let ratios = Array1::from(bound) / hessian.diag();
    assert!(
        ratios.iter().all(|ratio| (0.6..4.1).contains(ratio)),
        "{ratios}"
    );
}

#[test]
fn the_check_finds_a_wrong_gradient() {
    let check = |error| {
        stored(1.0, 1)
            .with_regulariser(Bending { weight: 1.0, error })
            .check_derivatives()
    };
    check(1.0).unwrap();
    assert!(
        check(1.001)
            .unwrap_err()
            .to_string()
            .contains("the gradient of the regulariser")
    );
}
