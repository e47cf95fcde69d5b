//! Whole algorithms, built in and a user's, under the one driver.

use ndarray::{Array1, Array2, Axis};
use proxlab_core::{
    Algorithm, Context, Description, Matrix, Method, Phase, Problem, Progress, Reason, Solver,
    Status, StepSize, Stop, loss::Poisson,
};

use crate::{
    cases::{Case, Family, distance},
    naive::{self, Vector},
    operators::assert_proves,
};

fn solver(method: &str) -> Solver {
    Solver::new().method(method.parse().unwrap())
}

fn gradient(case: &Case, x: &Vector) -> Vector {
    naive::mean(&Vec::from_iter(
        (0..case.blocks()).map(|block| case.gradient(block, x)),
    )) + case.l2 * x
}

#[test]
fn mlem_is_its_formula_and_costs_a_pass_an_iteration() {
    for case in Case::all(1)
        .iter()
        .filter(|case| case.family == Family::Poisson)
    {
        let sensitivity = case.matrix.sum_axis(Axis(0));
        let mut x = case.start.clone();
        for _ in 0..7 {
            let ratios = &case.data / (case.matrix.dot(&x) + &case.background);
            let factors = case.matrix.t().dot(&ratios) / &sensitivity;
            x *= &factors.mapv(|factor| if factor.is_nan() { 1.0 } else { factor });
        }
        // The columns' sums are a pass. To stop on a bound takes one more for its set-up, and one
        // for the last point.
        for (tolerance, passes) in [(0.0, 8.0), (1e-15, 10.0)] {
            let run = solver("mlem")
                .epochs(7)
                .tolerance(tolerance)
                .solve(&case.problem)
                .unwrap();
            assert!(distance(run.x.view(), x.view()) < 1e-13);
            assert_eq!(run.last().passes, passes);
        }
    }
}

/// With fewer iterations than pairs kept, it is BFGS from a scaled identity, as a dense matrix.
#[test]
fn lbfgs_is_the_dense_update() {
    let case = Case::rows(Family::Logistic, 1.0, 0.01, 2);
    let solver = |epochs| solver("lbfgs").epochs(epochs).tolerance(0.0);
    let runs = Vec::from_iter((0..8).map(|epochs| solver(epochs).solve(&case.problem).unwrap()));
    let change = |k: usize| {
        let (from, to) = (&runs[k].x, &runs[k + 1].x);
        (to - from, gradient(&case, to) - gradient(&case, from))
    };
    let outer = |a: &Vector, b: &Vector| Array2::from_shape_fn((11, 11), |(j, k)| a[j] * b[k]);
    for k in 1..7 {
        let (s, y) = change(k - 1);
        let mut inverse = Array2::eye(11) * (s.dot(&y) / y.dot(&y));
        for (s, y) in (0..k).map(change) {
            let left = Array2::eye(11) - outer(&s, &y) / s.dot(&y);
            inverse = left.dot(&inverse).dot(&left.t()) + outer(&s, &s) / s.dot(&y);
        }
        let step = -runs[k + 1].last().step * inverse.dot(&gradient(&case, &runs[k].x));
        assert!(
            distance(change(k).0.view(), step.view()) < 1e-9,
            "iteration {k}"
        );
    }
}

fn with_penalties() -> Vec<(Problem, bool)> {
    let logistic = || Case::rows(Family::Logistic, 1.0, 0.01, 3).problem;
    let lasso = logistic().with_l2(0.0).unwrap().with_l1(0.02).unwrap();
    let counts = || Case::rows(Family::Poisson, 1.0, 0.0, 3).problem;
    let scan = Case::views(Family::Poisson, 0.0, 3).problem;
    let rdp = "rdp:epsilon=0.1".parse().unwrap();
    vec![
        (logistic().with_intercept().unwrap(), true),
        (lasso.with_intercept().unwrap(), true),
        (counts(), true),
        (counts().with_prior(rdp, 0.01).unwrap(), true),
        (scan.with_prior(rdp, 0.1).unwrap(), false),
        (
            Case::rows(Family::Logistic, 1.0, 0.01, 3)
                .matrix_free(7)
                .problem,
            false,
        ),
    ]
}

#[test]
fn lbfgs_and_newton_prove_the_optimum_with_bounds_and_penalties() {
    for (index, (problem, is_stored)) in with_penalties().into_iter().enumerate() {
        let best = Solver::new()
            .tolerance(1e-13)
            .epochs(2000)
            .solve(&problem)
            .unwrap();
        for method in ["lbfgs", "newton"] {
            let run = solver(method).epochs(500).solve(&problem);
            if method == "newton" && !is_stored {
                assert!(
                    run.unwrap_err()
                        .to_string()
                        .contains("needs a stored matrix")
                );
                continue;
            }
            let run = run.unwrap();
            assert_proves(
                &run,
                best.last().objective,
                &format!("{method} on problem {index}"),
            );
            assert!(
                run.trace
                    .is_sorted_by(|a, b| a.objective + 1e-14 >= b.objective)
            );
        }
    }
}

/// Over `x ≥ 0` an l1 term is linear, so it is a row with no count.
#[test]
fn an_l1_term_over_the_orthant_is_that_of_an_extra_row() {
    let Case {
        problem,
        mut matrix,
        mut data,
        mut background,
        ..
    } = Case::rows(Family::Poisson, 1.0, 0.0, 3);
    matrix
        .push_row(Vector::from_elem(11, 14.0 * 0.3).view())
        .unwrap();
    for values in [&mut data, &mut background] {
        values.append(Axis(0), Vector::zeros(1).view()).unwrap();
    }
    let extended = Problem::rows(
        Matrix::dense(matrix).unwrap(),
        Poisson::new(data, background).unwrap(),
    );
    let best = Solver::new()
        .tolerance(1e-13)
        .solve(&extended.unwrap().nonnegative())
        .unwrap();
    let problem = problem.with_l1(0.3).unwrap();
    for method in ["lbfgs", "newton"] {
        let run = solver(method).solve(&problem).unwrap();
        assert_proves(&run, best.last().objective * 15.0 / 14.0, method);
    }
}

#[test]
fn newton_solves_least_squares_in_one_step_and_then_stops() {
    let Case {
        problem,
        matrix,
        data,
        ..
    } = Case::rows(Family::Squared, 1.0, 0.0, 3);
    let exact = naive::solve(matrix.t().dot(&matrix), matrix.t().dot(&data));
    let run = solver("newton").epochs(1).solve(&problem).unwrap();
    assert!(distance(run.x.view(), exact.view()) < 1e-8);
    let run = solver("newton").tolerance(0.0).solve(&problem).unwrap();
    assert!(run.last().epoch < 20 && run.reason == Some(Reason::Stalled));
}

#[test]
fn what_an_algorithm_cannot_take_is_refused_before_the_run() {
    let logistic = Case::rows(Family::Logistic, 1.0, 0.1, 1).problem;
    let counts = Case::rows(Family::Poisson, 1.0, 0.0, 1).problem;
    let smoothed = counts
        .clone()
        .with_prior("huber".parse().unwrap(), 1.0)
        .unwrap();
    for (solver, problem, reason) in [
        (solver("mlem"), &logistic, "is for counts"),
        (solver("mlem"), &smoothed, "takes no prior"),
        (
            solver("lbfgs").step(StepSize::Fixed(1.0)),
            &counts,
            "no step size",
        ),
        (solver("newton").average(true), &counts, "not to newton"),
    ] {
        for error in [
            solver.check(problem).unwrap_err(),
            solver.solve(problem).unwrap_err(),
        ] {
            assert!(error.to_string().contains(reason), "{error}");
        }
    }
    assert!("mlem:step=explicit".parse::<Method>().is_err());
}

#[test]
fn without_jumps_a_method_is_left_to_itself() {
    let problem = Case::rows(Family::Logistic, 1.0, 0.01, 4).problem;
    let helped = solver("bsgd").solve(&problem).unwrap();
    assert_eq!(helped.status, Status::Converged);
    assert!(helped.newton_share.unwrap() > 0.7);

    let alone = |method| {
        solver(method)
            .step("auto:newton=off".parse().unwrap())
            .solve(&problem)
            .unwrap()
    };
    for (method, status) in [("bsgd", Status::Budget), ("point-saga", Status::Converged)] {
        let run = alone(method);
        assert_eq!((run.status, run.newton_share), (status, None));
        assert!(
            run.trace
                .iter()
                .all(|record| record.phase != Phase::Extrapolated)
        );
    }
}

/// Cyclic stochastic gradient descent, which misbehaves as it is told in its second epoch.
struct Incremental {
    fault: &'static str,
    epochs: usize,
}

impl Algorithm for Incremental {
    fn epoch(&mut self, context: &mut Context<'_>, x: &mut [f64]) -> Result<Progress, Stop> {
        let problem = context.problem();
        let step = context.step_size().unwrap();
        let mut slopes = vec![0.0; problem.width()];
        for block in 0..problem.blocks() {
            context.slopes(block, x, &mut slopes)?;
            slopes.iter_mut().for_each(|slope| *slope *= -step);
            context.add_adjoint(block, &slopes, x)?;
        }
        self.epochs += 1;
        match (self.epochs, self.fault) {
            (2, "block") => context.slopes(problem.blocks(), x, &mut slopes)?,
            (2, "length") => drop(context.predictions(&x[1..])?),
            (2, "nan") => x[0] = f64::NAN,
            (2, "negative") => x[0] = -1.0,
            _ => {}
        }
        Ok(Progress::Moved)
    }
}

fn incremental(fault: &'static str) -> Solver {
    let method = Method::algorithm(Description::new("incremental", ""), move |_, _, _| {
        Ok(Box::new(Incremental { fault, epochs: 0 }))
    });
    Solver::new()
        .method(method)
        .step(StepSize::Fixed(1e-3))
        .epochs(3)
        .tolerance(0.0)
}

#[test]
fn a_users_algorithm_has_the_iterates_and_the_bill_of_the_method_that_it_copies() {
    let problem = Case::views(Family::Squared, 0.0, 1).problem;
    let own = incremental("").solve(&problem).unwrap();
    let cyclic = incremental("").sampler("cyclic".parse().unwrap());
    let built_in = cyclic
        .method("bsgd".parse().unwrap())
        .solve(&problem)
        .unwrap();
    assert!(distance(own.x.view(), built_in.x.view()) < 1e-14);
    assert_eq!((own.last().passes, built_in.last().passes), (3.0, 3.0));
}

#[test]
fn its_faults_are_errors_or_statuses() {
    let problem = Case::rows(Family::Poisson, 1.0, 0.0, 1).problem;
    let run = |fault| incremental(fault).start(Array1::ones(11)).solve(&problem);
    assert!(
        run("block")
            .unwrap_err()
            .to_string()
            .contains("named block 14")
    );
    assert!(
        run("length")
            .unwrap_err()
            .to_string()
            .contains("10 numbers for 11")
    );
    for (fault, status) in [("nan", Status::Diverged), ("negative", Status::LeftDomain)] {
        let run = run(fault).unwrap();
        assert_eq!((run.status, run.last().epoch), (status, 1));
        assert!(run.x.iter().all(|&x| x > 0.0));
    }
}
