//! The small problems. Each has noise, so that no method reaches the optimum with a constant step
//! unless it reduces the variance, and an optimum inside the domain, so that those which do are quick.

use ndarray::{Array1, Array2};
use proxlab_core::{
    Geometry, Method, Problem, Projector, Result, Sampler, Schedule, Solver, StepSize, kernel::Burg,
};
use proxlab_problems::{Background, generate};

#[derive(Clone)]
pub(super) struct Trial {
    pub name: &'static str,
    pub problem: Problem,
    kernel: Geometry,
    /// A step at which the built-in methods are stable, implicit or explicit.
    pub step: f64,
    pub schedule: Schedule,
}

impl Trial {
    /// A problem of each kind, with its usual kernel.
    pub fn kinds() -> Result<[Self; 3]> {
        let trial = |name, problem: Problem, step| Self {
            name,
            kernel: problem.kernel(),
            problem,
            step,
            schedule: Schedule::Constant,
        };
        Ok([
            trial("logistic", logistic()?, 0.2),
            trial("poisson", poisson()?, 0.1),
            trial("tomography", tomography()?, 0.1),
        ])
    }

    /// `method` with each step on those, and with Burg's kernel too.
    pub fn grid(method: &Method) -> Result<Vec<(Self, Method)>> {
        let kinds = Self::kinds()?;
        let burg = kinds[1..].iter().map(|trial| Self {
            kernel: Geometry::new(Burg),
            ..trial.clone()
        });
        let trials = kinds.iter().cloned().chain(burg);
        let steps = [method.clone().implicit(), method.clone().explicit()];
        let pairs = trials.flat_map(|trial| steps.clone().map(|method| (trial.clone(), method)));
        Ok(pairs.collect())
    }

    /// Sampling is uniform, as the theory of most reducers assumes.
    pub fn solver(&self, method: Method, epochs: usize) -> Solver {
        Solver::new()
            .method(method)
            .kernel(self.kernel.clone())
            .step(StepSize::Fixed(self.step))
            .schedule(self.schedule)
            .sampler(Sampler::Uniform)
            .epochs(epochs)
            .tolerance(0.0)
            .threads(1)
    }

    /// The problem, kernel and step, for a message.
    pub fn label(&self, method: &Method) -> String {
        let step = match method.is_explicit() {
            true => "explicit",
            false => "implicit",
        };
        format!("{}, {} kernel, {step} step", self.name, self.kernel)
    }
}

fn logistic() -> Result<Problem> {
    let examples = generate::classification(64, 8, 4, 1)?;
    proxlab_problems::logistic(examples.features, examples.labels, Some(0.05))
}

/// Counts of about this size, divided by it, are data near 1 with a little noise.
const EXPOSURE: f64 = 1e3;

fn poisson() -> Result<Problem> {
    let matrix = generate::sparse(64, 8, 2, 1)?.matrix;
    let truth = Array1::linspace(0.5, 2.0, 8);
    let counts = generate::poisson_noise(matrix.apply(truth.view())? * EXPOSURE, 1)?;
    proxlab_problems::poisson(matrix, counts / EXPOSURE, Background::None)
}

fn tomography() -> Result<Problem> {
    let angles = Array1::range(0.0, 180.0, 5.0);
    let projector = Projector::new(3, angles.view(), 3, None)?;
    let truth = Array2::from_shape_fn((3, 3), |(row, column)| 0.5 * (1 + row + column) as f64);
    let counts = generate::poisson_noise(projector.project(truth.view())? * EXPOSURE, 1)?;
    proxlab_problems::tomography(projector, counts / EXPOSURE, Background::None)
}
