//! Programs written for release 1, with their results. NEVER EDIT THIS FILE to let a change pass.
//!
//! Each module imports what such a program would, and no more.

type Tested = Result<(), Box<dyn std::error::Error>>;

/// A user's own parts, with the required methods alone.
mod own_parts {
    use proxlab::ndarray::{Array2, array};
    use proxlab::proxlab_core::{
        Arguments, Description, Domain, Geometry, Host, Kernel, Loss, Matrix, Method, Oracle,
        Problem, Reducer, Solver, Status, Step, StepSize, Table, Terms,
    };

    use super::Tested;
    use crate::assert_close;

    /// Every problem here is solved by their mean, 3.
    const TARGETS: [f64; 3] = [1.0, 2.0, 6.0];

    struct Squares;

    impl Loss for Squares {
        fn rows(&self) -> usize {
            TARGETS.len()
        }
        fn value(&self, row: usize, prediction: f64) -> f64 {
            0.5 * (prediction - TARGETS[row]).powi(2)
        }
        fn slope(&self, row: usize, prediction: f64) -> f64 {
            prediction - TARGETS[row]
        }
        fn curvature(&self, _: usize, _: f64) -> f64 {
            1.0
        }
    }

    impl Terms for Squares {
        fn count(&self) -> usize {
            TARGETS.len()
        }
        fn dimension(&self) -> usize {
            1
        }
        fn value(&self, term: usize, x: &[f64]) -> f64 {
            Loss::value(self, term, x[0])
        }
        fn gradient(&self, term: usize, x: &[f64], gradient: &mut [f64]) {
            gradient[0] = self.slope(term, x[0]);
        }
    }

    struct Hyperbolic;

    impl Kernel for Hyperbolic {
        fn name(&self) -> &str {
            "hyperbolic"
        }
        fn domain(&self) -> Domain {
            Domain::Free
        }
        fn mirror(&self, x: f64) -> f64 {
            x.asinh()
        }
        fn primal(&self, theta: f64) -> f64 {
            theta.sinh()
        }
        fn mobility(&self, x: f64) -> f64 {
            x.hypot(1.0)
        }
    }

    struct Saga(Table);

    impl Reducer for Saga {
        fn describe() -> Description {
            Description::new("mine", "a table of slopes")
        }
        fn start(host: &mut dyn Host, _: &Arguments) -> Self {
            Self(Table::at_iterate(host))
        }
        fn correction(&self, _: &mut dyn Oracle, block: usize, slopes: &mut [f64]) {
            self.0.read(block, slopes);
        }
        fn update(&mut self, host: &mut dyn Host, step: &Step<'_>) {
            self.0.replace(host, step.block, step.before);
        }
    }

    fn rows() -> proxlab::proxlab_core::Result<Problem> {
        Problem::rows(Matrix::dense(Array2::ones((3, 1)))?, Squares)
    }

    #[test]
    fn a_loss_terms_a_kernel_and_a_reducer_find_the_mean() -> Tested {
        let given = Solver::new()
            .step(StepSize::Fixed(0.05))
            .epochs(400)
            .tolerance(0.0);
        for problem in [rows()?, Problem::terms(Squares)?] {
            for solver in [
                given.clone(),
                given.clone().method(Method::new::<Saga>()),
                given.clone().method(Method::new::<Saga>().explicit()),
                given.clone().kernel(Geometry::new(Hyperbolic)),
            ] {
                assert_close(&solver.solve(&problem)?.x, &[3.0], 1e-9);
            }
            assert_eq!(problem.objective(array![3.0].view())?, 7.0 / 3.0);
            assert_close(&problem.gradient(array![5.0].view())?, &[2.0], 1e-15);
        }
        Ok(())
    }

    #[test]
    fn the_default_solver_proves_the_optimum_of_a_users_loss() -> Tested {
        let problem = rows()?.with_l2(0.5)?;
        for method in [Method::default(), Method::new::<Saga>()] {
            let run = Solver::new().method(method).solve(&problem)?;
            assert_eq!(run.status, Status::Converged);
            assert!(run.last().gap_bound.is_some_and(|gap| gap < 1e-8));
            assert_close(&run.x, &[2.0], 1e-4);
        }
        Ok(())
    }

    #[test]
    fn there_are_nine_built_in_methods() {
        let methods = Method::built_in();
        let names = Vec::from_iter(methods.iter().map(Method::name)).join(" ");
        let expected = "bsppa bsapa point-saga bsvrp blsvrp bsgd bsaga bsvrg blsvrg";
        assert_eq!(names, expected);
        assert_eq!(Method::default().name(), "point-saga");
        assert_eq!((Solver::EPOCHS, Solver::TOLERANCE), (200, 1e-9));
    }
}

/// No trait of proxlab's is imported, so every method here is inherent.
mod no_imports {
    use super::Tested;
    use crate::{Lab, assert_close};

    fn counts(lab: &Lab) -> proxlab::Result<proxlab::RunSpec> {
        let mut spec = proxlab::RunSpec::poisson()
            .set("matrix", "A.txt")?
            .set("counts", "b.txt")?;
        spec.folder = lab.path("");
        Ok(spec)
    }

    #[test]
    fn a_run_is_solved_shown_saved_and_verified() -> Tested {
        let lab = Lab::new();
        let solution = proxlab::solve(&counts(&lab)?)?;
        assert_close(&solution.x, &[2.0, 3.0], 1e-5);
        assert_eq!(
            solution.outcome.summary().status,
            proxlab::Status::Converged
        );
        assert_eq!(
            solution.outcome.frame()?.height(),
            solution.outcome.trace.len()
        );
        assert_eq!(solution.instance.counts()?.to_vec(), [2.0, 6.0, 5.0]);
        assert!(solution.report()?.html().contains("converged"));

        solution.save(proxlab::Output::create(lab.path("fit"))?)?;
        let verdict = proxlab::Verify::new(lab.path("fit")).run(|_| ())?;
        assert_eq!(
            (verdict.runs, verdict.same, verdict.changes),
            (1, 1, vec![])
        );
        Ok(())
    }

    #[test]
    fn a_sweep_is_run_reported_and_served_again() -> Tested {
        let lab = Lab::new();
        let base = counts(&lab)?
            .set("step", 0.1)?
            .set("epochs", 3)?
            .set("tol", 0)?;
        assert!(base.sweep().run()?.report().html().contains("point-saga"));

        let sweep = base
            .sweep()
            .vary("method", ["bsapa", "bsvrg"])?
            .vary("seed", 1..=2)?;
        for cached in [0, 4] {
            let store = proxlab::Store::open(lab.path("store"))?;
            let results = sweep.plan()?.store(store).run(|_| ())?;
            assert_eq!(
                (results.counts().runs, results.counts().cached),
                (4, cached)
            );
            assert_eq!(results.runs()?.height(), 4);
            assert_eq!(results.traces()?.height(), 4 * 4);
            assert_eq!(results.select("method", "bsvrg").len(), 2);
        }
        Ok(())
    }

    #[test]
    fn an_instance_serves_a_job_that_can_be_stopped() -> Tested {
        let lab = Lab::new();
        let spec = counts(&lab)?.set("step", 0.1)?;
        let instance = std::sync::Arc::new(proxlab::Instance::load(&spec)?);
        let job = proxlab::Job::on(instance, spec.solver)?;
        assert_eq!(
            Vec::from_iter(job.inputs().iter().map(|input| input.key)),
            ["matrix", "counts"]
        );
        let solution = job.run_with(|record| match record.epoch {
            2 => std::ops::ControlFlow::Break(()),
            _ => std::ops::ControlFlow::Continue(()),
        })?;
        assert_eq!(solution.outcome.status, proxlab::Status::Budget);
        assert_eq!(solution.outcome.summary().epochs, 2);
        Ok(())
    }

    #[test]
    fn errors_keep_their_variants() {
        let lab = Lab::new();
        let spec = || counts(&lab).unwrap();
        let error = spec().set("epochs", "many").unwrap_err();
        assert!(
            matches!(&error, proxlab::Error::Setting { key, .. } if key == "epochs"),
            "{error:?}"
        );
        let error = proxlab::solve(&spec().set("counts", "absent").unwrap()).unwrap_err();
        assert!(matches!(error, proxlab::Error::Read(_)), "{error:?}");
        let error = proxlab::solve(&spec().set("x0", -1).unwrap()).unwrap_err();
        assert!(matches!(error, proxlab::Error::Solver(_)), "{error:?}");
    }
}

/// A user's own command line, and a spec that travels as JSON.
mod specs {
    use clap::Parser;
    use proxlab::RunSpec;
    use proxlab::spec::{Logistic, ProblemSpec, SolverSpec};

    use super::Tested;

    #[derive(Parser)]
    struct Flags {
        #[command(flatten)]
        problem: Logistic,
        #[command(flatten)]
        solver: SolverSpec,
    }

    #[test]
    fn flags_become_a_spec_that_survives_json() -> Tested {
        let line = "mine --generate classification --l1 0.25 --method blsvrp:p=0.5 --step 2/L";
        let flags = Flags::try_parse_from(line.split(' '))?;
        let spec = RunSpec::new(ProblemSpec::Logistic(flags.problem), flags.solver);
        let spec: RunSpec = serde_json::from_str(&serde_json::to_string(&spec)?)?;
        for (key, value) in [
            ("l1", "0.25"),
            ("method", "blsvrp:p=0.5"),
            ("step", "2/L"),
            ("epochs", "200"),
        ] {
            assert_eq!(spec.get(key).as_deref(), Some(value));
        }
        Ok(())
    }
}

/// A notebook's cell.
mod notebook {
    use proxlab::prelude::*;

    use super::Tested;
    use crate::assert_close;

    #[test]
    fn the_prelude_is_enough() -> Tested {
        let matrix = Matrix::dense(array![[1.0, 0.0], [0.0, 2.0], [1.0, 1.0]])?;
        let problem = Problem::rows(matrix, loss::Squared::new(array![2.0, 6.0, 5.0])?)?;
        let spec = RunSpec::custom("line", problem).set("step", "1/L")?;
        let solution: Solution = solve(&spec)?;
        assert_close(&solution.x, &[2.0, 3.0], 1e-6);
        assert_eq!(solution.content().0, "text/html");

        let results: Results = spec.sweep().vary("method", ["bsapa", "blsvrp"])?.run()?;
        let table: DataFrame = results.runs()?;
        assert_eq!(table.column("method")?.n_unique()?, 2);
        let runs = &results.outcomes;
        let figure: Plot = plot::convergence(runs, Measure::best(runs), Against::Passes);
        assert!(figure.to_json().contains("blsvrp"));

        let bsapa = theory::Constants::new(10.0)?.bsapa(200)?;
        assert_eq!(bsapa.step_limit(), 0.025);
        assert_eq!(generate::shepp_logan(8).slice(s![..2, ..]).dim(), (2, 8));
        Ok(())
    }
}
