//! Tests that compile real libraries and load them.

mod checks;
mod declarations;
mod faults;
mod loading;
mod recursions;

use std::{
    fs,
    path::{Path, PathBuf},
};

use proxlab_core::{Geometry, Method, Problem, Run, Solver, StepSize, kernel::Burg};
use proxlab_problems::generate;
use tempfile::TempDir;

const STEP: f64 = 0.05;

fn shipped(path: &str) -> PathBuf {
    let plugins = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../plugins");
    plugins.join(path)
}

/// A plugin's folder, away from the checkout.
struct Folder(TempDir);

impl Folder {
    fn template() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        proxlab_plugin::scaffold("my-idea", &folder.0).unwrap();
        folder
    }

    fn c(source: &str) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        fs::write(folder.path("plugin.c"), source).unwrap();
        folder
    }

    fn sag() -> Self {
        Self::c(&fs::read_to_string(shipped("sag/sag.c")).unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Changes the first `old` in the source to `new`.
    #[track_caller]
    fn edit(self, old: &str, new: &str) -> Self {
        let sources = ["src/lib.rs", "plugin.c"].map(|name| self.path(name));
        let path = sources.iter().find(|path| path.exists()).unwrap();
        let text = fs::read_to_string(path).unwrap();
        assert!(text.contains(old), "no {old}");
        fs::write(path, text.replacen(old, new, 1)).unwrap();
        self
    }

    fn load(&self, arguments: &str) -> proxlab_plugin::Result<Method> {
        proxlab_plugin::method(&format!(".:{arguments}"), &self.0)
    }

    #[track_caller]
    fn method(&self, arguments: &str) -> Method {
        self.load(arguments).unwrap_or_else(|e| panic!("{e}"))
    }
}

fn logistic() -> Problem {
    let examples = generate::classification(30, 6, 3, 1).unwrap();
    examples.problem().unwrap()
}

/// Every kind of problem, with each kernel that it takes.
fn problems() -> Vec<(Problem, Geometry)> {
    let counts = generate::sparse(30, 6, 3, 1).unwrap().noisy(3.0, 1);
    let scan = generate::scan(6, 8, 300.0, 0.1, 1).unwrap();
    let mut problems = vec![(logistic(), logistic().kernel())];
    for problem in [counts.unwrap().problem(), scan.problem()] {
        let problem = problem.unwrap();
        problems.push((problem.clone(), problem.kernel()));
        problems.push((problem, Geometry::new(Burg)));
    }
    problems
}

fn solver(method: Method) -> Solver {
    let solver = Solver::new().method(method).step(StepSize::Fixed(STEP));
    solver.epochs(5).tolerance(0.0).seed(7)
}

/// A whole run of `method` on each of [`problems`].
fn runs(method: &Method) -> Vec<Run> {
    let run = |(problem, kernel)| {
        let run = solver(method.clone()).kernel(kernel).solve(&problem);
        run.unwrap_or_else(|error| panic!("{error}"))
    };
    let runs: Vec<_> = problems().into_iter().map(run).collect();
    assert!(runs.iter().all(|run| !run.status.is_failure()), "{method}");
    runs
}

fn bits(method: &Method) -> Vec<u64> {
    let numbers = runs(method).into_iter().flat_map(|run| {
        let passes = run.last().passes;
        run.x.into_iter().chain([passes])
    });
    numbers.map(f64::to_bits).collect()
}

#[track_caller]
fn assert_says(message: impl ToString, words: &[&str]) {
    let message = message.to_string();
    for word in words {
        assert!(message.contains(word), "no `{word}` in: {message}");
    }
}
