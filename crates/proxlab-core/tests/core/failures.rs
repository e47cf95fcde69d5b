//! Runs that go wrong end with a status; set-ups that cannot work are refused.

use ndarray::{Array1, array};
use proxlab_core::{
    Arguments, Description, Host, Matrix, Method, Oracle, Problem, Projector, Reducer, Solver,
    Status, Step, StepSize,
    loss::{Hinge, Logistic, Poisson},
};

use crate::cases::{Case, Family};

#[test]
fn no_step_size_gives_a_panic_or_a_nan() {
    let mut statuses = std::collections::HashSet::new();
    for (case, method) in Case::all(1)
        .iter()
        .flat_map(|case| Method::built_in().into_iter().map(move |m| (case, m)))
    {
        let proxes = ["exact", "gd", "gd:rate=1"]
            .iter()
            .take(if method.is_explicit() { 1 } else { 3 });
        for (kernel, prox) in
            proxes.flat_map(|prox| case.kernels().iter().map(move |kernel| (kernel, prox)))
        {
            for step in [1e-300, 3.0, 1e2, 1e6, 1e30, 1e300] {
                let solver = Solver::new()
                    .method(method.clone())
                    .kernel(kernel.parse().unwrap());
                let solver = solver
                    .prox(prox.parse().unwrap())
                    .step(StepSize::Fixed(step));
                let run = solver.epochs(6).solve(&case.problem).unwrap();
                let objective = case.problem.objective(run.x.view()).unwrap();
                assert_eq!(
                    objective,
                    run.last().objective,
                    "{method}, {kernel}, {prox}, {step:e}"
                );
                assert!(run.trace.iter().all(|record| record.objective.is_finite()));
                statuses.insert(run.status);
            }
        }
    }
    assert!(statuses.contains(&Status::Diverged) && statuses.contains(&Status::LeftDomain));
}

/// BSAPA's first step from `x = 1` has `e = (0, 4)`, and row 0 misses the second unknown. So a
/// solution exists exactly when `1 − 4α > 0`.
#[test]
fn burg_leaves_the_domain_exactly_when_no_step_exists() {
    let loss = Poisson::new(array![1.0, 9.0], Array1::zeros(2)).unwrap();
    let problem = Problem::rows(Matrix::diagonal(Array1::ones(2)).unwrap(), loss)
        .unwrap()
        .nonnegative();
    let solver = Solver::new()
        .method("bsapa".parse().unwrap())
        .kernel("burg".parse().unwrap())
        .sampler("cyclic".parse().unwrap())
        .epochs(1);
    let run = |step| {
        solver
            .clone()
            .step(StepSize::Fixed(step))
            .solve(&problem)
            .unwrap()
    };
    assert_eq!(run(0.2499).status, Status::Budget);
    let failed = run(0.2501);
    assert_eq!(
        (failed.status, failed.trace.len(), failed.x),
        (Status::LeftDomain, 1, Array1::ones(2))
    );
}

#[test]
fn impossible_combinations_are_refused_with_the_reason() {
    let logistic = Case::rows(Family::Logistic, 1.0, 0.1, 1).problem;
    let poisson = Case::rows(Family::Poisson, 1.0, 0.0, 1).problem;
    let hinge = Problem::rows(
        Matrix::diagonal(array![1.0]).unwrap(),
        Hinge::new(array![1.0]).unwrap(),
    )
    .unwrap();
    let base = || Solver::new().step(StepSize::Fixed(1.0));
    let gd = |method: &str| {
        base()
            .method(method.parse().unwrap())
            .prox("gd".parse().unwrap())
    };
    for (solver, problem, reason) in [
        (
            base().kernel("burg".parse().unwrap()),
            &logistic,
            "may be negative",
        ),
        (
            base().kernel("euclidean".parse().unwrap()),
            &poisson,
            "cannot keep x >= 0",
        ),
        (base(), &poisson.clone().with_l2(1.0).unwrap(), "l2 term"),
        (
            base().step(StepSize::OverL(1.0)),
            &poisson,
            "L is not known",
        ),
        (
            base().step(StepSize::Fixed(f64::NAN)),
            &poisson,
            "positive number",
        ),
        (base().tolerance(-1.0), &poisson, "not negative"),
        (
            base().start(-Array1::ones(11)),
            &poisson,
            "positive for the entropy kernel",
        ),
        (base().start(Array1::ones(3)), &poisson, "3 entries"),
        (
            base().start(Array1::from_elem(11, 1e300)),
            &logistic,
            "objective is inf",
        ),
        (gd("bsgd"), &logistic, "explicit steps"),
        (gd("bsppa"), &hinge, "needs gradients"),
        (base().method("bsapa".parse().unwrap()), &hinge, "nonsmooth"),
        (Solver::new().average(true), &logistic, "give a step size"),
    ] {
        for error in [
            solver.check(problem).unwrap_err(),
            solver.solve(problem).unwrap_err(),
        ] {
            assert!(error.to_string().contains(reason), "{error}");
        }
    }
}

#[test]
fn bad_data_are_refused_with_their_place() {
    let labels = |labels| Logistic::new(labels).map(drop);
    let sparse = |offsets, indices| Matrix::sparse(3, offsets, indices, vec![1.0, 1.0]).map(drop);
    let mismatch = Problem::rows(
        Matrix::diagonal(array![1.0]).unwrap(),
        Logistic::new(array![1.0, 1.0]).unwrap(),
    );
    for (result, cause) in [
        (
            Matrix::dense(array![[1.0, 2.0], [f64::NAN, 1.0]]).map(drop),
            "NaN in row 2, column 1",
        ),
        (sparse(vec![0, 3], vec![0, 1]), "offsets"),
        (sparse(vec![0, 2], vec![1, 1]), "row 1 must increase"),
        (sparse(vec![0, 1, 2], vec![1, 3]), "row 2 must increase"),
        (labels(array![1.0, 0.0]), "entry 2 of the labels is 0"),
        (
            Poisson::new(array![-1.0], array![0.0]).map(drop),
            "entry 1 of the counts is -1",
        ),
        (
            Projector::new(0, array![0.0].view(), 4, None).map(drop),
            "size: found 0",
        ),
        (
            Projector::new(4, array![0.0].view(), 4, Some(1e9)).map(drop),
            "misses the detector",
        ),
        (mismatch.map(drop), "1 rows, but there are data for 2"),
    ] {
        let error = result.unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

struct Careless;

impl Reducer for Careless {
    fn describe() -> Description {
        Description::new("careless", "")
    }

    fn start(_: &mut dyn Host, _: &Arguments) -> Self {
        Self
    }

    fn correction(&self, _: &mut dyn Oracle, _: usize, _: &mut [f64]) {}

    fn update(&mut self, host: &mut dyn Host, step: &Step<'_>) {
        host.add_to_drift(host.blocks(), step.after);
    }
}

#[test]
fn a_reducer_that_names_no_block_is_named_itself() {
    let solver = Solver::new()
        .method(Method::new::<Careless>())
        .step(StepSize::Fixed(0.1));
    let error = solver
        .solve(&Case::rows(Family::Squared, 1.0, 0.0, 1).problem)
        .unwrap_err();
    assert_eq!(
        error.to_string(),
        "the reducer careless named block 14, but there are 14"
    );
}
