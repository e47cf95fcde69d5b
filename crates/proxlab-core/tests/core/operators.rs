//! A user's operator. The recursions on it are tested with all the other cases.

use ndarray::{Array1, Array2, array};
use proxlab_core::{
    Matrix, Operator, Problem, Run, Shape, Solver, Status, StepSize,
    loss::{AbsoluteDeviation, Logistic, Poisson, Squared},
};

use crate::cases::{Case, Family, Products, distance, random};

/// The run converged, and every bound on the way covered the gap to `optimum`.
pub fn assert_proves(run: &Run, optimum: f64, context: &str) {
    assert_eq!(run.status, Status::Converged, "{context}: {:?}", run.last());
    assert!(run.last().gap_bound.is_some(), "{context}");
    for record in &run.trace {
        let gap = record.objective - optimum;
        let is_covered = record
            .gap_bound
            .is_none_or(|bound| bound >= gap - 1e-14 * optimum.abs());
        assert!(is_covered, "{context}: {record:?} against {optimum}");
    }
}

#[test]
fn the_default_proves_the_optimum_that_the_stored_matrix_has() {
    for (family, l2) in [
        (Family::Logistic, 0.02),
        (Family::Squared, 0.01),
        (Family::Poisson, 0.0),
    ] {
        for (seed, width) in [(1, 1), (2, 2), (3, 7), (4, 14)] {
            // A block's f_i is the sum over its rows, so F is `width` times the mean over rows.
            let stored = Case::rows(family, 1.0, l2 / width as f64, seed).problem;
            let optimum = Solver::new().tolerance(1e-13).solve(&stored).unwrap();
            let problem = Case::rows(family, 1.0, l2, seed).matrix_free(width).problem;
            let run = Solver::new()
                .tolerance(1e-6)
                .epochs(3000)
                .solve(&problem)
                .unwrap();
            let context = format!("{family:?} in blocks of {width}");
            assert_proves(&run, width as f64 * optimum.last().objective, &context);
        }
    }
}

#[test]
fn an_l1_term_gives_the_same_steps_and_zeros_as_on_stored_rows() {
    let case = || Case::rows(Family::Logistic, 1.0, 0.01, 5);
    let [stored, free] =
        [case(), case().matrix_free(1)].map(|case| case.problem.with_l1(0.03).unwrap());
    for method in ["bsapa", "bsaga"] {
        let solver = Solver::new().method(method.parse().unwrap());
        let solver = solver.step(StepSize::Fixed(2.0)).epochs(8).tolerance(0.0);
        let [expected, found] = [&stored, &free].map(|problem| solver.solve(problem).unwrap().x);
        assert!(distance(found.view(), expected.view()) < 1e-10, "{method}");
        assert_eq!(found.mapv(|x| x == 0.0), expected.mapv(|x| x == 0.0));
        assert!(found.iter().any(|&x| x == 0.0));
    }

    let optimum = Solver::new().tolerance(1e-13).solve(&stored).unwrap();
    let blocks = case()
        .matrix_free(2)
        .problem
        .with_l2(0.02)
        .unwrap()
        .with_l1(0.06)
        .unwrap();
    let run = Solver::new().solve(&blocks).unwrap();
    assert_proves(&run, 2.0 * optimum.last().objective, "in blocks");
    assert_eq!(run.x.mapv(|x| x == 0.0), optimum.x.mapv(|x| x == 0.0));
}

#[test]
fn a_kinked_loss_steps_on_single_rows_as_on_stored_ones() {
    let Case { matrix, data, .. } = Case::rows(Family::Squared, 1.0, 0.0, 6);
    let loss = || AbsoluteDeviation::new(data.clone()).unwrap();
    let stored = Problem::rows(Matrix::dense(matrix.clone()).unwrap(), loss());
    let free = Problem::new(Products { matrix, width: 1 }, loss());
    let solver = Solver::new().step(StepSize::Fixed(0.7)).epochs(5);
    let [expected, found] =
        [stored, free].map(|problem| solver.solve(&problem.unwrap()).unwrap().x);
    assert!(distance(found.view(), expected.view()) < 1e-10);
}

/// The infimum is 0, far below the losses at `t = 0`, which bound it only if `A ≥ 0`.
#[test]
fn a_signed_operator_over_the_orthant_gets_no_false_bound() {
    let loss = Logistic::new(array![1.0, -1.0]).unwrap();
    let matrix = Matrix::dense(array![[1.0], [-1.0]]).unwrap();
    let problem = Problem::rows(matrix, loss).unwrap().nonnegative();
    let run = Solver::new()
        .step(StepSize::Fixed(0.1))
        .epochs(5)
        .solve(&problem)
        .unwrap();
    assert_eq!(run.status, Status::Budget);
    assert!(
        run.trace
            .iter()
            .all(|record| record.gap_bound.unwrap() >= record.objective)
    );
}

/// An operator with one fault, in its last block.
struct Faulty(Products, &'static str);

impl Operator for Faulty {
    fn shape(&self) -> Shape {
        self.0.shape()
    }

    fn forward(&self, block: usize, x: &[f64], out: &mut [f64]) {
        self.0.forward(block, x, out);
    }

    fn add_adjoint(&self, block: usize, coefficients: &[f64], sum: &mut [f64]) {
        if block == 2 && self.1 == "overwrites" {
            sum.fill(0.0);
        }
        self.0.add_adjoint(block, coefficients, sum);
        if block == 2 && self.1 == "not the transpose" {
            sum[7] += 1e-5 * coefficients[0];
        }
    }

    fn is_nonnegative(&self) -> bool {
        self.1 == "negative entry"
    }
}

#[test]
fn the_check_names_what_is_wrong_with_an_operator() {
    let mut random = random(1);
    let matrix = Array2::from_shape_fn((12, 30), |(row, _)| random() - 0.2 * f64::from(row >= 8));
    for fault in ["none", "not the transpose", "overwrites", "negative entry"] {
        let operator = Faulty(
            Products {
                matrix: matrix.clone(),
                width: 4,
            },
            fault,
        );
        let problem = Problem::new(operator, Squared::new(Array1::ones(12)).unwrap()).unwrap();
        match problem.check_derivatives() {
            Ok(()) => assert_eq!(fault, "none"),
            Err(error) => assert!(error.to_string().contains(fault), "{fault}: {error}"),
        }
    }
    for Case { problem, .. } in Case::all(2) {
        problem.check_derivatives().unwrap();
    }
}

#[test]
fn a_shape_that_does_not_fit_the_data_is_refused() {
    let operator = |columns| Products {
        matrix: Array2::ones((4, columns)),
        width: 2,
    };
    let loss = |rows| Poisson::new(Array1::ones(rows), Array1::ones(rows)).unwrap();
    let error = |problem: proxlab_core::Result<Problem>| problem.unwrap_err().to_string();
    assert!(error(Problem::new(operator(3), loss(5))).contains("4 rows, but there are data for 5"));
    assert!(error(Problem::new(operator(0), loss(4))).contains("no unknowns"));
}
