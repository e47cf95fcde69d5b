//! With an l1 term.

use ndarray::Array2;
use proxlab_core::{Matrix, Problem, Solver, Status, loss::Logistic};

use super::{assert_sound, logistic};
use crate::cases::random;

#[test]
fn an_l1_term_gives_exact_zeros_that_meet_the_optimality_condition() {
    for seed in 100..140 {
        let ((matrix, labels), l1) = (logistic(seed, [0.0, 2.0][seed as usize % 2]), 0.01);
        let smooth = Problem::rows(
            Matrix::dense(matrix.clone()).unwrap(),
            Logistic::new(labels).unwrap(),
        );
        let smooth = smooth
            .unwrap()
            .with_l2([0.0, 0.0, 0.01][seed as usize % 3])
            .unwrap()
            .with_intercept()
            .unwrap();
        let run = Solver::new()
            .tolerance(1e-12)
            .epochs(500)
            .solve(&smooth.clone().with_l1(l1).unwrap())
            .unwrap();
        assert_sound(&run, f64::INFINITY, &format!("seed {seed}"));
        assert_eq!(
            run.status,
            Status::Converged,
            "seed {seed}: {:?}",
            run.last()
        );
        let gradient = smooth.gradient(run.x.view()).unwrap();
        for ((column, &x), slope) in matrix.columns().into_iter().zip(&run.x).zip(gradient) {
            let excess = if x == 0.0 {
                slope.abs() - l1
            } else {
                (slope + l1 * x.signum()).abs()
            };
            assert!(
                excess <= 1e-6 * column.dot(&column).sqrt(),
                "seed {seed}: {excess:e}"
            );
        }
    }
}

#[test]
fn an_l1_term_on_wide_data_converges() {
    let mut random = random(5);
    let matrix = Array2::from_shape_simple_fn((30, 2100), || 50.0 + 20.0 * random());
    let labels = matrix.column(0).mapv(|entry| (entry - 60.0).signum());
    let smooth = Problem::rows(
        Matrix::dense(matrix).unwrap(),
        Logistic::new(labels).unwrap(),
    );
    let smooth = smooth.unwrap();
    for (problem, l1) in [
        (smooth.clone().with_intercept().unwrap(), 0.03),
        (smooth, 0.3),
    ] {
        let run = Solver::new()
            .solve(&problem.clone().with_l1(l1).unwrap())
            .unwrap();
        assert_eq!(run.status, Status::Converged, "{:?}", run.last());
        let gradient = problem.gradient(run.x.view()).unwrap();
        assert!(gradient.iter().all(|slope| slope.abs() <= l1 * 1.001));
    }
}

#[test]
fn a_strong_l1_term_leaves_nothing() {
    for seed in 0..10 {
        let (matrix, labels) = logistic(seed, 0.0);
        let problem = Problem::rows(
            Matrix::dense(matrix).unwrap(),
            Logistic::new(labels).unwrap(),
        );
        let run = Solver::new()
            .solve(&problem.unwrap().with_l1(1.0).unwrap())
            .unwrap();
        assert_eq!(run.status, Status::Converged, "seed {seed}");
        assert!(run.x.iter().all(|&x| x == 0.0), "seed {seed}");
    }
}
