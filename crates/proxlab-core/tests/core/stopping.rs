//! What a run says at its end is true: its bound, its status and its reason.

use std::ops::ControlFlow;

use ndarray::{Array1, Array2, array};
use proxlab_core::{
    Loss, Matrix, Phase, Problem, Projector, Reason, Solver, Status, StepSize,
    loss::{Logistic, Poisson, Squared, Transmission},
};

use crate::{
    cases::{Case, Family, Huber, random},
    naive::Vector,
    operators::assert_proves,
};

/// A loss with only the four methods that a user must write.
struct Bare<L>(L);

impl<L: Loss> Loss for Bare<L> {
    fn rows(&self) -> usize {
        self.0.rows()
    }

    fn value(&self, row: usize, prediction: f64) -> f64 {
        self.0.value(row, prediction)
    }

    fn slope(&self, row: usize, prediction: f64) -> f64 {
        self.0.slope(row, prediction)
    }

    fn curvature(&self, row: usize, prediction: f64) -> f64 {
        self.0.curvature(row, prediction)
    }
}

#[test]
fn the_default_conjugate_is_a_tight_upper_bound_or_infinite() {
    fn compare(loss: impl Loss, slopes: &[f64], exact: impl Fn(f64) -> f64) {
        let loss = Bare(loss);
        for &slope in slopes {
            let (found, exact) = (loss.conjugate(0, slope), exact(slope));
            let scale = 1.0 + exact.abs();
            assert!(
                found == exact || (-1e-15..1e-11).contains(&((found - exact) / scale)),
                "{found} for {exact} at {slope}"
            );
        }
    }
    let huber = |s: f64| {
        if s.abs() <= 1.0 {
            s * (0.5 * s - 50.0)
        } else {
            f64::INFINITY
        }
    };
    compare(
        Huber(array![-50.0]),
        &[-1.5, -1.0, -0.3, 0.0, 1.0, 1.0 + 1e-9],
        huber,
    );
    compare(Squared::new(array![3.0]).unwrap(), &[-1e6, 0.0, 0.1], |s| {
        s * (3.0 + 0.5 * s)
    });
    let entropy = |s: f64| {
        if s < 0.0 {
            -s * (-s).ln() + (1.0 + s) * s.ln_1p()
        } else {
            f64::INFINITY
        }
    };
    compare(
        Logistic::new(array![1.0]).unwrap(),
        &[-0.999, -0.5, -1e-9, 0.1],
        entropy,
    );
    let transmission = || Transmission::new(array![7.0], array![20.0]).unwrap();
    compare(transmission(), &[-300.0, 0.0, 6.9], |s| {
        transmission().conjugate(0, s)
    });
}

#[test]
fn a_users_loss_with_flat_parts_gets_true_bounds_from_any_start() {
    for seed in 0..60 {
        let mut random = random(seed);
        let matrix = Array2::from_shape_simple_fn((2 + seed as usize % 9, 2), || random() - 0.3);
        let targets = Vector::from_shape_simple_fn(matrix.nrows(), || 100.0 * (random() - 0.7));
        let problem = Problem::rows(Matrix::dense(matrix).unwrap(), Bare(Huber(targets)));
        let problem = problem.unwrap().with_l2(0.01).unwrap();
        let lbfgs = Solver::new().method("lbfgs".parse().unwrap());
        let least = lbfgs
            .tolerance(0.0)
            .solve(&problem)
            .unwrap()
            .last()
            .objective;
        let start =
            Vector::from_shape_simple_fn(2, || 10f64.powf(4.0 * random()) * (random() - 0.5));
        for step in [StepSize::Auto, StepSize::Fixed(3.0)] {
            let run = Solver::new()
                .step(step)
                .start(start.clone())
                .solve(&problem)
                .unwrap();
            for record in &run.trace {
                assert!(
                    record.gap_bound.unwrap() >= record.objective - least,
                    "seed {seed}: {record:?}"
                );
            }
        }
    }
}

#[test]
fn no_start_loosens_the_tolerance() {
    let problem = Case::rows(Family::Poisson, 1.0, 0.0, 1).problem;
    let least = Solver::new()
        .tolerance(1e-13)
        .solve(&problem)
        .unwrap()
        .last()
        .objective;
    for level in [0.0, 1e-30, 1e12, 1e30] {
        let run = Solver::new()
            .start(Array1::from_elem(11, level))
            .solve(&problem)
            .unwrap();
        assert_proves(&run, least, &format!("from {level:e}"));
        assert!(
            run.last().objective - least <= 1e-9 * least,
            "from {level:e}"
        );
    }
}

/// Counts of a disc, simulated on a grid twice as fine.
fn scan(is_transmission: bool) -> Problem {
    let angles = Array1::range(0.0, 180.0, 12.0);
    let disc = Array2::from_shape_fn((32, 32), |(row, column)| {
        f64::from((row as f64 - 14.0).hypot(column as f64 - 17.0) < 10.0)
    });
    let fine = Projector::new(32, angles.view(), 32, None).unwrap();
    let fine = fine.project(disc.view()).unwrap().into_flat();
    let mut random = random(1);
    let chords = Vector::from_shape_fn(240, |bin| 0.25 * (fine[2 * bin] + fine[2 * bin + 1]));
    let mut noisy = |mean: f64| {
        (mean + 3.0 * (random() - 0.5) * mean.sqrt())
            .round()
            .max(0.0)
    };
    let projector = Projector::new(16, angles.view(), 16, None).unwrap();
    let (problem, level) = if is_transmission {
        let counts = chords.mapv(|chord| noisy(1e3 * (-0.2 * chord).exp()));
        let loss = Transmission::new(counts, Vector::from_elem(240, 1e3));
        (Problem::views(projector, loss.unwrap()), 0.05)
    } else {
        let loss = Poisson::new(
            chords.mapv(|chord| noisy(20.0 * chord + 2.0)),
            Vector::from_elem(240, 2.0),
        );
        (Problem::views(projector, loss.unwrap()), 5.0)
    };
    problem
        .unwrap()
        .nonnegative()
        .with_start(Vector::from_elem(256, level))
        .unwrap()
}

#[test]
fn four_chained_runs_of_ten_epochs_do_as_well_as_twenty() {
    for (is_transmission, prior, beta) in [
        (false, "rdp", 0.1),
        (false, "huber:delta=0.5", 0.03),
        (false, "quadratic", 0.01),
        (true, "rdp", 10.0),
        (true, "quadratic", 200.0),
    ] {
        let problem = scan(is_transmission)
            .with_prior(prior.parse().unwrap(), beta)
            .unwrap();
        let solver = Solver::new().tolerance(0.0).epochs(10);
        let mut chained = solver.solve(&problem).unwrap();
        for _ in 0..3 {
            chained = solver.clone().start(chained.x).solve(&problem).unwrap();
        }
        let at_once = solver.epochs(20).solve(&problem).unwrap();
        assert!(
            chained.last().objective <= at_once.last().objective,
            "{prior}"
        );
    }
}

#[test]
fn the_proven_lower_bound_never_falls() {
    let problem = scan(false).with_prior("rdp".parse().unwrap(), 0.1).unwrap();
    for method in ["point-saga", "bsppa"] {
        let run = Solver::new()
            .method(method.parse().unwrap())
            .epochs(60)
            .solve(&problem)
            .unwrap();
        let lower = run
            .trace
            .iter()
            .map(|record| record.objective - record.gap_bound.unwrap());
        assert!(lower.is_sorted_by(|a, b| *a <= b + 1e-11), "{method}");
    }
}

#[test]
fn each_way_to_stop_has_its_reason() {
    let problem = scan(false)
        .with_prior("quadratic".parse().unwrap(), 0.01)
        .unwrap();
    let solve = |solver: Solver| solver.solve(&problem).unwrap();
    assert_eq!(solve(Solver::new().epochs(3)).reason, Some(Reason::Epochs));
    let interrupted = Solver::new().solve_with(&problem, |_| ControlFlow::Break(()));
    assert_eq!(interrupted.unwrap().reason, Some(Reason::Interrupted));

    let stalled = solve(Solver::new().tolerance(1e-30).epochs(5000));
    assert_eq!(
        (stalled.status, stalled.reason),
        (Status::Budget, Some(Reason::Stalled))
    );
    assert!(
        stalled.last().epoch < 1000 && stalled.least_tolerance < 1e-10,
        "{:?}",
        stalled.last()
    );
    let again = solve(
        Solver::new()
            .tolerance(2.0 * stalled.least_tolerance)
            .epochs(5000),
    );
    assert_eq!(
        (again.status, again.reason),
        (Status::Converged, Some(Reason::Tolerance))
    );
}

#[test]
fn a_rollback_returns_to_an_earlier_point_and_the_run_goes_on_to_converge() {
    let mut rollbacks = 0;
    for (beta, level) in [200.0, 3000.0]
        .into_iter()
        .flat_map(|beta| [1e-4, 0.05, 3.0].map(|x| (beta, x)))
    {
        let problem = scan(true)
            .with_prior("quadratic".parse().unwrap(), beta)
            .unwrap();
        let solver = Solver::new()
            .start(Vector::from_elem(256, level))
            .tolerance(1e-6);
        let run = solver.epochs(1000).solve(&problem).unwrap();
        assert_eq!(run.status, Status::Converged, "beta {beta} from {level}");
        for epoch in
            (0..run.trace.len()).filter(|&epoch| run.trace[epoch].phase == Phase::RolledBack)
        {
            let (before, after) = run.trace.split_at(epoch);
            assert!(
                before
                    .iter()
                    .any(|record| record.objective == after[0].objective)
            );
            assert!(after[1].step < after[0].step);
            rollbacks += 1;
        }
    }
    assert!(rollbacks > 0);
}
