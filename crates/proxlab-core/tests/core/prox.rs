//! The exact step meets its optimality condition, from tiny steps to huge ones.

use ndarray::{Array1, Array2, array};
use proxlab_core::{
    Matrix, Problem, Projector, Run, Solver, Status, StepSize,
    loss::{AbsoluteDeviation, Hinge, Logistic, Poisson, Transmission},
};

use crate::{
    cases::{Huber, Products, distance, random},
    naive::{Vector, kernel},
    projector::strip_matrix,
};

fn step_sizes() -> impl Iterator<Item = f64> {
    (-12..=12).map(|half_decades| 10f64.powf(0.5 * f64::from(half_decades)))
}

/// One BSPPA step on a problem with one block.
fn prox(problem: &Problem, h: &str, from: &Vector, alpha: f64) -> Run {
    let solver = Solver::new()
        .method("bsppa".parse().unwrap())
        .kernel(h.parse().unwrap());
    let solver = solver
        .step(StepSize::Fixed(alpha))
        .start(from.clone())
        .epochs(1)
        .tolerance(0.0);
    let run = solver.solve(problem).unwrap();
    assert_eq!(
        (run.status, &run.warnings[..]),
        (Status::Budget, &[][..]),
        "{h} at {alpha:e}"
    );
    run
}

/// Checks `∇h(x) − ∇h(from) + α ∇f(x) = 0`. Rounding in `x` is magnified by `α` in the last term.
fn assert_optimal(problem: &Problem, h: &str, from: &Vector, alpha: f64) {
    let x = prox(problem, h, from, alpha).x;
    let gradient = problem.gradient(x.view()).unwrap();
    let largest = x.fold(1.0, |most, x| x.max(most));
    for j in (0..x.len()).filter(|&j| h != "entropy" || x[j] > 1e-250) {
        let [new, old] = [x[j], from[j]].map(|x| kernel(h, x)[0]);
        let residual = (new - old + alpha * gradient[j]).abs();
        let allowed = 1e-11 * (1.0 + old.abs()) + alpha * (1e-10 + 1e-14 * alpha * largest);
        assert!(
            residual <= allowed,
            "{h} at {alpha:e}: residual {residual:e}"
        );
    }
}

#[test]
fn for_a_logistic_row() {
    for (seed, scale) in [(1, 0.1), (2, 1.0), (3, 30.0)] {
        let mut random = random(seed);
        let row = Array2::from_shape_simple_fn((1, 13), || random() - 0.5);
        let from = Vector::from_shape_simple_fn(13, || scale * (random() - 0.5));
        for label in [-1.0, 1.0] {
            let loss = Logistic::new(array![label]).unwrap();
            let problem = Problem::rows(Matrix::dense(row.clone()).unwrap(), loss).unwrap();
            step_sizes().for_each(|alpha| assert_optimal(&problem, "euclidean", &from, alpha));
        }
    }
}

#[test]
fn for_a_poisson_row() {
    for (seed, count, background) in [
        (1, 0.0, 0.0),
        (2, 0.01, 0.0),
        (3, 5.0, 2.0),
        (4, 3e3, 0.0),
        (5, 1.0, 9.0),
    ] {
        let mut random = random(seed);
        let row = Array2::from_shape_simple_fn((1, 13), || random().powi(3));
        let from = Vector::from_shape_simple_fn(13, || 0.1 + random());
        let loss = Poisson::new(array![count], array![background]).unwrap();
        let problem = Problem::rows(Matrix::dense(row).unwrap(), loss)
            .unwrap()
            .nonnegative();
        for h in ["burg", "entropy"] {
            step_sizes().for_each(|alpha| assert_optimal(&problem, h, &from, alpha));
        }
    }
}

#[test]
fn for_a_view_with_empty_bins() {
    for (seed, angle, background) in [
        (1, 0.0, 0.0),
        (2, 45.0, 0.0),
        (3, 17.0, 0.5),
        (4, 100.0, 0.0),
        (5, 89.9, 0.0),
    ] {
        let mut random = random(seed);
        let projector = Projector::new(24, array![angle].view(), 24, None).unwrap();
        let from = Vector::from_shape_simple_fn(24 * 24, || 0.01 + 0.5 * random());
        let counts = Vector::from_shape_simple_fn(24, || (12.0 * random() - 3.0).floor().max(0.0));
        let loss = Poisson::new(counts, Vector::from_elem(24, background)).unwrap();
        let problem = Problem::views(projector, loss).unwrap().nonnegative();
        for h in ["burg", "entropy"] {
            step_sizes().for_each(|alpha| assert_optimal(&problem, h, &from, alpha));
        }
    }
}

#[test]
fn for_a_view_of_a_transmission_scan_with_no_counts_in_some_bins() {
    let projector = Projector::new(8, array![20.0].view(), 8, None).unwrap();
    let counts = array![9.0, 4.0, 0.0, 1.0, 0.0, 0.0, 3.0, 12.0];
    let loss = Transmission::new(counts, Vector::from_elem(8, 10.0)).unwrap();
    let problem = Problem::views(projector, loss).unwrap().nonnegative();
    let from = Vector::from_shape_simple_fn(64, random(1)) + 0.01;
    for alpha in step_sizes().filter(|&alpha| alpha <= 100.0) {
        assert_optimal(&problem, "entropy", &from, alpha);
    }
}

#[test]
fn for_a_block_that_has_only_its_products() {
    for (seed, background) in [(1, 0.0), (2, 0.5)] {
        let mut random = random(seed);
        let view = strip_matrix(8, array![17.0 * seed as f64].view(), 8, 3.5);
        let overlapping = Array2::from_shape_simple_fn((5, 64), || random().powi(3));
        let from = Vector::from_shape_simple_fn(64, || 0.01 + 0.5 * random());
        for matrix in [view, overlapping] {
            let width = matrix.nrows();
            let counts =
                Vector::from_shape_simple_fn(width, || (12.0 * random() - 3.0).floor().max(0.0));
            let labels = counts.mapv(|count| if count > 2.0 { 1.0 } else { -1.0 });
            let signed = Products {
                matrix: &matrix - 0.2,
                width,
            };
            let logistic = Problem::new(signed, Logistic::new(labels).unwrap()).unwrap();
            step_sizes().for_each(|alpha| assert_optimal(&logistic, "euclidean", &from, alpha));

            let signed = Products {
                matrix: &matrix - 0.2,
                width,
            };
            let huber = Problem::new(signed, Huber(counts.clone())).unwrap();
            step_sizes().for_each(|alpha| assert_optimal(&huber, "euclidean", &from, alpha));

            let loss = Poisson::new(counts, Vector::from_elem(width, background)).unwrap();
            let poisson = Problem::new(Products { matrix, width }, loss)
                .unwrap()
                .nonnegative();
            for h in ["burg", "entropy"] {
                step_sizes().for_each(|alpha| assert_optimal(&poisson, h, &from, alpha));
            }
        }
    }
}

/// With Burg's kernel and one non-zero `a`, the step is `1/x⁺ = (1/x + α a) / (1 + α b)`.
#[test]
fn a_diagonal_matrix_has_the_closed_form() {
    let (a, b, from) = (
        array![0.3, 2.0, 1e-3],
        array![4.0, 0.0, 0.5],
        array![1.0, 0.2, 7.0],
    );
    let loss = Poisson::new(b.clone(), Array1::zeros(3)).unwrap();
    let problem = Problem::rows(Matrix::diagonal(a.clone()).unwrap(), loss)
        .unwrap()
        .nonnegative();
    for alpha in step_sizes() {
        let ratios = prox(&problem, "burg", &from, alpha).x * (1.0 / &from + alpha * &a)
            / (1.0 + alpha * &b);
        let error = distance(ratios.view(), Array1::ones(3).view());
        assert!(error < 1e-14 * (1.0 + alpha), "{error:e} at {alpha:e}");
    }
}

/// A step on a kinked loss is a subgradient step that stops at the kink.
#[test]
fn kinked_losses_stop_at_the_kink() {
    let (row, from) = (array![0.5, 2.0, 1.0], array![1.0, 0.5, 3.0]);
    let matrix = || Matrix::dense(row.clone().insert_axis(ndarray::Axis(0))).unwrap();
    let hinge = Problem::rows(matrix(), Hinge::new(array![-1.0]).unwrap()).unwrap();
    let deviation = Problem::rows(matrix(), AbsoluteDeviation::new(array![2.0]).unwrap()).unwrap();
    for alpha in step_sizes() {
        for (problem, kink) in [(&hinge, -1.0), (&deviation, 2.0)] {
            let length = alpha.min((row.dot(&from) - kink) / row.dot(&row));
            let x = prox(problem, "euclidean", &from, alpha).x;
            assert!(distance(x.view(), (&from - length * &row).view()) < 1e-14);
        }
        let x = prox(&deviation.clone().nonnegative(), "entropy", &from, alpha).x;
        let full_step = &from * (-alpha * &row).exp();
        if row.dot(&full_step) > 2.0 {
            assert!(distance(x.view(), full_step.view()) < 1e-14);
        } else {
            assert!((row.dot(&x) - 2.0).abs() < 1e-12, "at {alpha:e}");
        }
    }
}
