//! The automatic step on random problems, badly scaled ones too.

mod counts;
mod lasso;
mod ridge;

use ndarray::Array2;
use proxlab_core::{
    Matrix, Method, Phase, Problem, Run, Solver, Status,
    loss::{Logistic, Poisson},
};

use crate::{
    cases::{Case, Family, random},
    naive::{self, Vector},
};

/// Correlated columns, some sparse or empty, each with its own unit out of `decades` either way.
fn columns(seed: u64, decades: f64, positive: bool) -> Array2<f64> {
    let mut random = random(seed);
    let (rows, count) = (
        5 + (200.0 * random()) as usize,
        1 + (12.0 * random()) as usize,
    );
    let common = Vector::from_shape_simple_fn(rows, &mut random);
    let mut matrix = Array2::zeros((rows, count));
    for mut column in matrix.columns_mut() {
        let (unit, density, own) = (
            10f64.powf(decades * (2.0 * random() - 1.0)),
            1.6 * random() - 0.1,
            random(),
        );
        let centre = if positive { 0.0 } else { 0.5 * random() };
        column.zip_mut_with(&common, |entry, common| {
            *entry = if random() < density {
                unit * (own * random() + (1.0 - own) * common - centre)
            } else {
                0.0
            };
        });
    }
    matrix
}

fn logistic(seed: u64, decades: f64) -> (Array2<f64>, Vector) {
    let (matrix, mut random) = (columns(seed, decades, false), random(seed + 500));
    let labels = (0..matrix.nrows()).map(|row| {
        if row < 2 {
            2.0 * row as f64 - 1.0
        } else {
            (random() - 0.4).signum()
        }
    });
    let labels = labels.collect();
    (matrix, labels)
}

/// No run fails, and no bound falls below the gap to any objective that was reached.
fn assert_sound(run: &Run, least: f64, context: &str) {
    assert!(!run.status.is_failure(), "{context}");
    assert!(run.last().objective <= run.trace[0].objective, "{context}");
    let least = run
        .trace
        .iter()
        .map(|record| record.objective)
        .fold(least, f64::min);
    for record in &run.trace {
        let bound = record.gap_bound.unwrap_or(f64::INFINITY);
        assert!(
            bound >= record.objective - least,
            "{context}: {record:?} against {least}"
        );
    }
}

fn poisson(matrix: &Array2<f64>, counts: &Vector, background: f64) -> Problem {
    let loss = Poisson::new(counts.clone(), Vector::from_elem(counts.len(), background)).unwrap();
    let start = matrix.sum_axis(ndarray::Axis(0)).mapv(|sum| {
        if sum > 0.0 {
            (counts.sum() + background) / sum
        } else {
            1.0
        }
    });
    let problem = Problem::rows(Matrix::dense(matrix.clone()).unwrap(), loss).unwrap();
    problem
        .nonnegative()
        .with_start(start / matrix.ncols() as f64)
        .unwrap()
}

#[test]
fn the_units_of_the_data_hardly_change_the_passes() {
    let ((features, labels), matrix) = (logistic(7, 0.0), columns(7, 0.0, true));
    let counts = matrix.sum_axis(ndarray::Axis(1)) * (labels.clone() + 2.0);
    let scaled = |matrix: &Array2<f64>, factor: f64, columns: usize| {
        Array2::from_shape_fn(matrix.dim(), |(i, j)| {
            matrix[[i, j]] * if j < columns { factor } else { 1.0 }
        })
    };
    let passes = |problem: Problem| {
        let run = Solver::new().solve(&problem).unwrap();
        assert_eq!(run.status, Status::Converged);
        run.last().passes
    };
    let classify = |features| {
        let problem = Problem::rows(
            Matrix::dense(features).unwrap(),
            Logistic::new(labels.clone()).unwrap(),
        );
        passes(problem.unwrap().with_l2(1.0 / labels.len() as f64).unwrap())
    };
    for (factor, columns) in [(1e6, 1), (1e-6, 1), (1e6, 99), (1e-6, 99)] {
        assert!(classify(scaled(&features, factor, columns)) <= 2.0 * classify(features.clone()));
        let changed = passes(poisson(
            &scaled(&matrix, factor, columns),
            &(&counts * factor),
            1e-9 * factor,
        ));
        assert!((changed / passes(poisson(&matrix, &counts, 1e-9)) - 1.0).abs() < 0.1);
    }
}

#[test]
fn every_method_and_kernel_closes_most_of_the_gap() {
    let priors = ["rdp", "huber", "quadratic"].map(|prior| {
        let mut case = Case::views(Family::Poisson, 0.0, 2);
        case.problem = case
            .problem
            .with_prior(prior.parse().unwrap(), 0.05)
            .unwrap();
        case
    });
    for (index, case) in Case::all(1).iter().chain(&priors).enumerate() {
        let optimum = Solver::new()
            .epochs(2000)
            .solve(&case.problem)
            .unwrap()
            .last()
            .objective;
        for (method, kernel) in Method::built_in()
            .iter()
            .flat_map(|m| case.kernels().iter().map(move |k| (m, k)))
        {
            let solver = Solver::new()
                .method(method.clone())
                .kernel(kernel.parse().unwrap());
            let (run, context) = (
                solver.epochs(400).solve(&case.problem).unwrap(),
                format!("{method}, {kernel}, case {index}"),
            );
            assert_sound(&run, optimum, &context);
            let first = run.trace[1].phase;
            assert!(
                matches!(first, Phase::WarmUp | Phase::Extrapolated),
                "{context}: {first}"
            );
            let left = (run.last().objective - optimum) / (run.trace[0].objective - optimum);
            assert!(left < 0.1, "{context}: {left} of the gap is left");
        }
    }
}

#[test]
fn without_a_bound_a_run_stops_on_its_residual() {
    let Case { matrix, data, .. } = Case::rows(Family::Squared, 1.0, 0.0, 3);
    let exact = naive::solve(matrix.t().dot(&matrix), matrix.t().dot(&data));
    let run = Solver::new()
        .solve(&Case::rows(Family::Squared, 1.0, 0.0, 3).problem)
        .unwrap();
    assert_eq!(
        (run.status, run.last().gap_bound),
        (Status::Converged, None)
    );
    assert!(run.last().residual.unwrap() <= 1e-9);
    assert!(crate::cases::distance(run.x.view(), exact.view()) < 1e-6);
}
