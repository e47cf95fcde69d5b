//! The automatic step on random problems, badly scaled ones too.

use ndarray::{Array1, Array2};
use proxlab_core::{
    Matrix, Method, Phase, Problem, Projector, Run, Sampler, Solver, Status,
    loss::{Logistic, Poisson, Squared},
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
fn poisson_problems_do_as_well_as_a_long_run_of_mlem() {
    for seed in 200..260 {
        let (matrix, mut random) = (columns(seed, 6.0, true), random(seed));
        let (unit, zeros) = (10f64.powf(12.0 * random() - 6.0), random() * 1.1);
        let counts = Array1::from_shape_simple_fn(matrix.nrows(), || {
            if random() < zeros {
                0.0
            } else {
                -unit * random().ln()
            }
        });
        let background = unit * 0.1 * random().powi(3);
        let problem = poisson(&matrix, &counts, background);

        let (mut x, sums) = (problem.start(), matrix.sum_axis(ndarray::Axis(0)) + 1e-300);
        for _ in 0..2000 {
            x = &x * matrix.t().dot(&(&counts / (matrix.dot(&x) + background))) / &sums;
        }
        let (run, reference) = (
            Solver::new().solve(&problem).unwrap(),
            problem.objective(x.view()).unwrap(),
        );
        assert_sound(&run, reference, &format!("seed {seed}"));
        let first_gap = run.trace[0].objective - reference;
        assert!(
            run.last().objective - reference <= 1e-5 * first_gap + 1e-9 * reference,
            "seed {seed}: {:?} against {reference}",
            run.last()
        );
    }
}

#[test]
fn a_blurred_spectrum_is_proven_optimal_from_any_start() {
    let blur = |(i, j): (usize, usize)| (-(i as f64 - 0.8 * j as f64).powi(2) / 18.0).exp();
    let (matrix, mut random) = (Array2::from_shape_fn((80, 100), blur), random(3));
    let counts = Vector::from_shape_fn(80, |i| (300.0 * random() / (i + 1) as f64).floor());
    let problem = poisson(&matrix, &counts, 0.0);
    let run = Solver::new().solve(&problem).unwrap();
    assert_eq!(run.status, Status::Converged, "{:?}", run.last());
    let exact = Solver::new().tolerance(0.0).solve(&problem).unwrap();
    let gradient = problem.gradient(exact.x.view()).unwrap();
    assert!(gradient.iter().all(|&slope| slope > -1e-9) && gradient.dot(&exact.x).abs() < 1e-8);
    assert_sound(&run, exact.last().objective, "from its own start");
    for level in [1e-30, 1e30] {
        let far = problem.clone().with_start(Vector::from_elem(100, level));
        let far = Solver::new().solve(&far.unwrap()).unwrap();
        assert_sound(&far, run.last().objective, &format!("from {level:e}"));
    }
}

#[test]
fn a_stiff_prior_reaches_its_optimality_condition() {
    let projector = Projector::new(12, Vector::linspace(0.0, 170.0, 18).view(), 18, None).unwrap();
    let square = |(i, j)| {
        if (3..9).contains(&i) && (4..8).contains(&j) {
            3000.0
        } else {
            500.0
        }
    };
    let counts = projector
        .project(Array2::from_shape_fn((12, 12), square).view())
        .unwrap();
    let loss = Poisson::new(counts.into_flat(), Vector::ones(18 * 18)).unwrap();
    let scan = Problem::views(projector, loss).unwrap().nonnegative();
    let scan = scan.with_start(Vector::from_elem(144, 1000.0)).unwrap();
    for (prior, beta) in [("huber", 0.1), ("quadratic", 0.1)] {
        let problem = scan
            .clone()
            .with_prior(prior.parse().unwrap(), beta)
            .unwrap();
        let run = Solver::new().solve(&problem).unwrap();
        let gradient = problem.gradient(run.x.view()).unwrap();
        assert!(
            gradient.iter().all(|slope| slope.abs() < 0.1 * beta),
            "{prior}: {gradient}"
        );
    }
}

#[test]
fn a_scan_of_few_counts_reaches_its_optimality_condition() {
    let projector = Projector::new(16, Vector::linspace(0.0, 177.0, 60).view(), 16, None).unwrap();
    let spot = |(i, j)| {
        if (5..9).contains(&i) && (3..10).contains(&j) {
            1.0
        } else {
            0.0
        }
    };
    let (means, mut random) = (
        projector.project(Array2::from_shape_fn((16, 16), spot).view()),
        random(4),
    );
    let counts = means
        .unwrap()
        .mapv(|mean| (2.0 * random() * (mean + 0.6)).floor());
    let loss = Poisson::new(counts.into_flat(), Vector::from_elem(60 * 16, 0.3)).unwrap();
    let scan = Problem::views(projector, loss).unwrap().nonnegative();
    let scan = scan.with_start(Vector::from_elem(256, 0.1)).unwrap();
    let scan = scan.with_prior("rdp".parse().unwrap(), 0.03).unwrap();
    let run = Solver::new().tolerance(0.0).solve(&scan).unwrap();
    let left = |epoch: usize| run.trace[epoch].objective - run.last().objective;
    assert!(left(10) < 1e-4 * left(0), "{:e}", left(10) / left(0));
    let gradient = scan.gradient(run.x.view()).unwrap();
    for (x, slope) in run.x.iter().zip(gradient) {
        assert!(slope > -1e-5 && x * slope < 1e-6, "{slope:e} at {x:e}");
    }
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
