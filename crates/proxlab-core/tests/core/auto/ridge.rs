//! With an l2 term alone: direct and iterated jumps, and dual ascent.

use ndarray::Array2;
use proxlab_core::{
    Matrix, Problem, Sampler, Solver, Status,
    loss::{Logistic, Squared},
};

use super::{assert_sound, logistic};
use crate::{
    cases::random,
    naive::{self, Vector},
};

/// Damped Newton steps on the whole objective.
fn newton(problem: &Problem, matrix: &Array2<f64>, l2: &Vector) -> f64 {
    let objective = |x: &Vector| problem.objective(x.view()).unwrap();
    let mut x = Vector::zeros(matrix.ncols());
    for _ in 0..60 {
        let weights = matrix
            .dot(&x)
            .mapv(|t| 0.25 / (0.5 * t).cosh().powi(2) / matrix.nrows() as f64);
        let hessian = (&matrix.t() * &weights).dot(matrix) + Array2::from_diag(l2);
        let step = naive::solve(hessian, problem.gradient(x.view()).unwrap());
        let trials = (0..30).map(|halvings| &x - 0.5f64.powi(halvings) * &step);
        x = trials
            .into_iter()
            .find(|trial| objective(trial) <= objective(&x))
            .unwrap_or(x);
    }
    objective(&x)
}

#[test]
fn logistic_regression_converges_to_newtons_optimum() {
    for seed in 0..60 {
        let (mut matrix, labels) = logistic(seed, [0.0, 2.0, 6.0][seed as usize % 3]);
        let mut l2 = Vector::from_elem(matrix.ncols(), 1.0 / matrix.nrows() as f64);
        let problem = Problem::rows(
            Matrix::dense(matrix.clone()).unwrap(),
            Logistic::new(labels).unwrap(),
        );
        let mut problem = problem.unwrap().with_l2(l2[0]).unwrap();
        if seed % 2 == 1 {
            problem = problem.with_intercept().unwrap();
            matrix
                .push_column(Vector::ones(matrix.nrows()).view())
                .unwrap();
            l2 = l2.into_iter().chain([0.0]).collect();
        }
        let (run, optimum) = (
            Solver::new().solve(&problem).unwrap(),
            newton(&problem, &matrix, &l2),
        );
        assert_sound(&run, optimum, &format!("seed {seed}"));
        assert_eq!(
            run.status,
            Status::Converged,
            "seed {seed}: {:?}",
            run.last()
        );
        assert!(
            run.last().objective - optimum <= 1e-9 * optimum,
            "seed {seed}"
        );
    }
}

#[test]
fn the_bound_after_a_direct_jump_is_near_the_true_gap() {
    let mut compared = 0;
    // With fewer rows the jumps may be iterated, and their bound only has to meet the tolerance.
    for seed in (0..80).filter(|&seed| logistic(seed, 4.0).1.len() >= 100) {
        let (matrix, labels) = logistic(seed, 4.0);
        let l2 = Vector::from_elem(matrix.ncols(), 1.0 / matrix.nrows() as f64);
        let problem = Problem::rows(
            Matrix::dense(matrix.clone()).unwrap(),
            Logistic::new(labels).unwrap(),
        );
        let problem = problem.unwrap().with_l2(l2[0]).unwrap();
        let run = Solver::new().tolerance(1e-6).solve(&problem).unwrap();
        let gap = run.last().objective - newton(&problem, &matrix, &l2);
        if gap > 1e-13 {
            assert!(
                run.last().gap_bound.unwrap() <= 100.0 * gap,
                "seed {seed}: {gap:e}"
            );
            compared += 1;
        }
    }
    assert!(compared >= 10, "{compared}");
}

#[test]
fn a_strong_l2_term_makes_the_default_dual_coordinate_ascent() {
    let (mut random, rows, l2) = (random(8), 40, 0.02);
    let matrix = Array2::from_shape_simple_fn((rows, 2100), || (random() - 0.95).max(0.0) * 3.0);
    let targets = Vector::from_shape_simple_fn(rows, &mut random);
    let problem = Problem::rows(
        Matrix::dense(matrix.clone()).unwrap(),
        Squared::new(targets.clone()).unwrap(),
    );
    let problem = problem.unwrap().with_l2(l2).unwrap();

    let (mut x, mut slopes, scale) = (
        Vector::zeros(2100),
        Vector::zeros(rows),
        1.0 / (rows as f64 * l2),
    );
    for i in (0..3 * rows).map(|step| step % rows) {
        let a = matrix.row(i);
        let change = (a.dot(&x) - targets[i] - slopes[i]) / (1.0 + scale * a.dot(&a));
        slopes[i] += change;
        x.scaled_add(-scale * change, &a);
    }
    let run = Solver::new()
        .sampler(Sampler::Cyclic)
        .epochs(3)
        .solve(&problem)
        .unwrap();
    assert!(crate::cases::distance(run.x.view(), x.view()) < 1e-11);

    // Other methods, and other starts, do not keep the iterate a multiple of the drift.
    let kernel = matrix.dot(&matrix.t()) * scale + Array2::<f64>::eye(rows);
    let exact = matrix.t().dot(&naive::solve(kernel, targets)) * scale;
    let others = ["bsapa", "bsvrp"].map(|name| Solver::new().method(name.parse().unwrap()));
    for solver in others.into_iter().chain([Solver::new().start(x)]) {
        let run = solver
            .tolerance(1e-13)
            .epochs(1000)
            .solve(&problem)
            .unwrap();
        assert!(crate::cases::distance(run.x.view(), exact.view()) < 1e-5);
    }
}

#[test]
fn wide_data_with_a_common_factor_converges() {
    let mut random = random(6);
    let (levels, loads) = (
        Vector::from_shape_simple_fn(24, &mut random),
        Vector::from_shape_simple_fn(2100, &mut random),
    );
    let matrix = Array2::from_shape_fn((24, 2100), |(i, j)| 50.0 * levels[i] * loads[j] + random());
    let labels = levels.mapv(|level| (level + 0.5 * random() - 0.7).signum());
    let problem = Problem::rows(
        Matrix::dense(matrix).unwrap(),
        Logistic::new(labels).unwrap(),
    );
    let problem = problem.unwrap().with_l2(1.0 / 24.0).unwrap();
    for problem in [problem.clone().with_intercept().unwrap(), problem] {
        let run = Solver::new()
            .tolerance(1e-12)
            .epochs(40)
            .solve(&problem)
            .unwrap();
        assert_eq!(run.status, Status::Converged, "{:?}", run.last());
        assert_sound(&run, f64::INFINITY, "wide");
        let gradient = problem.gradient(run.x.view()).unwrap();
        assert!(gradient.iter().all(|slope| slope.abs() < 1e-6));
    }
}

#[test]
fn too_many_rows_and_columns_for_a_hessian_still_converge() {
    let (rows, fields, levels, mut random) = (4000, 5, 450, random(7));
    let level = |field: u32, draw: f64| field * levels + (f64::from(levels) * draw.powi(3)) as u32;
    let indices = Vec::from_iter((0..rows * fields).map(|k| level(k % fields, random())));
    let labels = Vector::from_shape_simple_fn(rows as usize, || (random() - 0.4).signum());
    let offsets = Vec::from_iter((0..=indices.len()).step_by(fields as usize));
    let values = vec![30.0; indices.len()];
    let matrix = Matrix::sparse((fields * levels) as usize, offsets, indices, values);
    let problem = Problem::rows(matrix.unwrap(), Logistic::new(labels).unwrap());
    let problem = problem.unwrap().with_l2(1e-3).unwrap();
    for problem in [problem.clone().with_intercept().unwrap(), problem] {
        let run = Solver::new()
            .tolerance(1e-12)
            .epochs(20)
            .solve(&problem)
            .unwrap();
        assert_eq!(run.status, Status::Converged, "{:?}", run.last());
        assert_sound(&run, f64::INFINITY, "one-hot");
        let gradient = problem.gradient(run.x.view()).unwrap();
        assert!(gradient.iter().all(|slope| slope.abs() < 1e-6));
    }
}

#[test]
fn an_intercept_is_found_where_the_rows_have_almost_no_curvature() {
    // Huge units separate the wide table, and a far start saturates the tall one.
    for (shape, unit, start) in [((150, 600), 1e6, 0.0), ((2000, 40), 1.0, 1e6)] {
        for seed in 0..3 {
            let mut random = random(seed);
            let matrix = Array2::from_shape_simple_fn(shape, || unit * (random() - 0.5));
            let labels = Vector::from_shape_simple_fn(shape.0, || (random() - 0.3).signum());
            let problem = Problem::rows(
                Matrix::dense(matrix).unwrap(),
                Logistic::new(labels).unwrap(),
            );
            let problem = problem.unwrap().with_l2(1.0 / shape.0 as f64).unwrap();
            let run = Solver::new()
                .start(Vector::from_elem(shape.1 + 1, start))
                .solve(&problem.with_intercept().unwrap())
                .unwrap();
            assert_eq!(run.status, Status::Converged, "{shape:?}: {:?}", run.last());
            assert_sound(&run, f64::INFINITY, "intercept");
        }
    }
}
