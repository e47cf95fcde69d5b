//! On counts: Poisson problems and emission scans.

use ndarray::{Array1, Array2};
use proxlab_core::{Problem, Projector, Solver, Status, loss::Poisson};

use super::{assert_sound, columns, poisson};
use crate::{cases::random, naive::Vector};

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
