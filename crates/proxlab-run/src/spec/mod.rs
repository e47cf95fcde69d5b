//! The description of a run. One definition serves the command line, sweep files and Rust.

mod per_table;
mod problem;
pub(crate) mod settings;
mod solver;
mod values;

use std::mem;
use std::path::{Path, PathBuf};

use proxlab_core::{Geometry, Kernel, Method, Problem};
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use serde_json::Value;

pub use per_table::PerTable;
pub use problem::{Custom, Logistic, Poisson, ProblemSpec, Tomography};
pub(crate) use settings::{Settings, fields, text};
pub use solver::SolverSpec;
pub use values::{Angles, FileOrNumber};

use crate::{Error, Result};

/// A problem and the settings of the solver: all that decides a run.
///
/// ```
/// # use proxlab_run::{RunSpec, solve};
/// let spec = RunSpec::poisson()
///     .set("generate", "uniform:rows=50,columns=10,seed=1")?
///     .set("method", "bsapa")?
///     .set("step", 0.01)?;
/// let solution = solve(&spec)?;
/// assert!(solution.outcome.summary().objective < solution.outcome.trace[0].objective);
/// # Ok::<(), proxlab_run::Error>(())
/// ```
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct RunSpec {
    /// What to minimise.
    pub problem: ProblemSpec,
    /// How to minimise it.
    #[serde(default)]
    pub solver: SolverSpec,
    /// Where relative paths start. Empty means the working directory.
    #[serde(skip)]
    pub folder: PathBuf,
}

impl RunSpec {
    /// A run of `solver` on `problem`.
    pub fn new(problem: ProblemSpec, solver: SolverSpec) -> Self {
        Self {
            problem,
            solver,
            folder: PathBuf::new(),
        }
    }

    /// Logistic regression, still without its `data`.
    pub fn logistic() -> Self {
        Self::with_defaults(ProblemSpec::Logistic(Logistic::default()))
    }

    /// A Poisson problem, still without its `matrix` and `counts`.
    pub fn poisson() -> Self {
        Self::with_defaults(ProblemSpec::Poisson(Poisson::default()))
    }

    /// Tomography, still without its `sinogram` and `angles`.
    pub fn tomography() -> Self {
        Self::with_defaults(ProblemSpec::Tomography(Tomography::default()))
    }

    /// A run on a problem of your own, which tables and figures will call `name`.
    ///
    /// ```
    /// # use {ndarray::array, proxlab_core::{Matrix, Problem, loss}, proxlab_run::{RunSpec, solve}};
    /// let matrix = Matrix::dense(array![[1.0, 0.0], [1.0, 1.0], [0.0, 2.0]])?;
    /// let problem = Problem::rows(matrix, loss::Squared::new(array![1.0, 3.0, 4.0])?)?;
    /// let solution = solve(&RunSpec::custom("a line", problem).set("step", "1/L")?)?;
    /// assert!((solution.x[1] - 2.0).abs() < 1e-6);
    /// # Ok::<(), proxlab_run::Error>(())
    /// ```
    pub fn custom(name: &str, problem: Problem) -> Self {
        let name = name.to_owned();
        Self::with_defaults(ProblemSpec::Custom(Custom { name, problem }))
    }

    /// Uses a method of your own, such as `Method::new::<MyReducer>()`.
    #[must_use]
    pub fn method(mut self, method: Method) -> Self {
        self.solver.method = method;
        self
    }

    /// Uses a kernel of your own.
    #[must_use]
    pub fn kernel(mut self, kernel: impl Kernel) -> Self {
        self.solver.kernel = Some(Geometry::new(kernel));
        self
    }

    /// Changes the setting whose flag is `--key`, of the problem or of the solver.
    pub fn set(self, key: &str, value: impl Into<Value>) -> Result<Self> {
        self.set_value(key, value.into())
    }

    /// Not generic, or each cell of a notebook would compile it again.
    fn set_value(mut self, key: &str, value: Value) -> Result<Self> {
        if let ("method", Some(text)) = (key, value.as_str()) {
            // Not through serde: a path needs the folder, and reading JSON must load no code.
            self.solver.method = proxlab_plugin::method(text, &self.folder)?;
        } else if fields(&self.solver).contains_key(key) {
            // A method or a kernel of the user's own has no text that parses, so both sit out.
            let (method, kernel) = (
                mem::take(&mut self.solver.method),
                self.solver.kernel.take(),
            );
            self.solver = with_field(&self.solver, key, value)?;
            if key != "method" {
                self.solver.method = method;
            }
            if key != "kernel" {
                self.solver.kernel = kernel;
            }
        } else if key == "kind" {
            let reason = "cannot change, since each kind has keys of its own; make a sweep of each";
            return Err(Error::setting(key, reason));
        } else if fields(&self.problem).contains_key(key) {
            self.problem = with_field(&self.problem, key, value)?;
        } else {
            let settings = self.settings();
            let known = settings.keys().map(String::as_str);
            return Err(Error::unknown("key", key, known));
        }
        Ok(self)
    }

    /// The setting whose flag is `--key`, as the command line would take it, if it has a value.
    pub fn get(&self, key: &str) -> Option<String> {
        let settings = self.settings();
        settings.get(key).filter(|value| !value.is_null()).map(text)
    }

    /// Every key of the problem, then of the solver; those without a value are null.
    pub(crate) fn settings(&self) -> Settings {
        let mut settings = fields(&self.problem);
        settings.extend(fields(&self.solver));
        settings
    }

    /// The description that was serialised as `settings`, with its paths starting at `folder`.
    pub(crate) fn restore(settings: &Value, folder: &Path) -> Result<Self> {
        // The method may be a path, and so has to wait for the folder.
        let mut settings = settings.clone();
        let solver = settings.get_mut("solver").and_then(Value::as_object_mut);
        let method = solver.and_then(|solver| solver.remove("method"));
        let mut spec: Self = serde_json::from_value(settings)
            .map_err(|error| Error::Invalid(format!("the settings cannot be read: {error}")))?;
        spec.folder = folder.to_owned();
        spec.set("method", method)
    }

    fn with_defaults(problem: ProblemSpec) -> Self {
        Self::new(problem, SolverSpec::default())
    }
}

/// Going through serde one key at a time lets an error name its key.
fn with_field<T: Serialize + DeserializeOwned>(part: &T, key: &str, value: Value) -> Result<T> {
    let attempt = |value| {
        let mut fields = fields(part);
        fields.insert(key.to_owned(), value);
        serde_json::from_value(Value::Object(fields))
    };
    // As on the command line, a number may come in quotes.
    let unquoted = value.as_str().and_then(|text| text.parse().ok());
    let unquoted = unquoted.filter(|value: &Value| value.is_number() || value.is_boolean());
    attempt(value)
        .or_else(|error| unquoted.map_or(Err(error), attempt))
        .map_err(|error| Error::setting(key, in_words(&error.to_string(), key)))
}

/// Serde names Rust's types, and the solver's own messages start with the key already.
fn in_words(reason: &str, key: &str) -> String {
    match reason.rsplit_once(", expected ") {
        Some((found, "f64")) => format!("{found}, expected a number"),
        Some((found, "u8" | "u64" | "usize")) => format!("{found}, expected 0, 1, 2, ..."),
        _ => reason.trim_start_matches(&format!("{key}: ")).to_owned(),
    }
}
