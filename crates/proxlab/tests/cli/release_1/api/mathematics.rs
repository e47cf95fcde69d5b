//! Every public item of `proxlab-core` in release 1. NEVER EDIT THIS FILE to let a change pass.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::ControlFlow;
use std::str::FromStr;

use proxlab::ndarray::{Array1, Array2, ArrayView1, ArrayView2};
use proxlab::proxlab_core::{
    Arguments, Descent, Description, Domain, Error, Geometry, Given, Host, Kernel, Loss, Matrix,
    Method, NUMERICS, Phase, Prior, Problem, Projector, Prox, Record, Reducer, Result, Run,
    Sampler, Schedule, Solver, Space, Status, StepSize, Terms, kernel, loss,
};
use proxlab_reducer::Running;

/// Implements each trait with its required methods alone.
struct Bare;

variant!(Error, Error::Setting { name: &'static str, cause: String });
const _: fn(String) -> Error = Error::Data;
const _: fn(String) -> Error = Error::Incompatible;
variant!(
    Error,
    Error::Reducer {
        name: String,
        cause: String
    }
);
implements!(Error: Send, Sync, Clone, Debug, PartialEq, std::error::Error, Display);

same!(Result<u8>, std::result::Result<u8, Error>);

const _: Domain = Domain::Free;
const _: Domain = Domain::Nonnegative;
implements!(Domain: Send, Sync, Clone, Copy, Debug, PartialEq, Eq);

implements!(Geometry: Send, Sync, Clone, FromStr<Err = Error>, Display, Debug);
fn _geometry_new<K: Kernel>(kernel: K) -> Geometry {
    Geometry::new::<K>(kernel)
}
const _: fn(&Geometry) -> &str = Geometry::name;
const _: fn(&Geometry) -> bool = Geometry::is_built_in;

fn _kernel<T: Kernel>() {
    let _: fn(&T) -> &str = T::name;
    let _: fn(&T) -> Domain = T::domain;
    let _: fn(&T, f64) -> f64 = T::mirror;
    let _: fn(&T, f64) -> f64 = T::primal;
    let _: fn(&T, f64) -> f64 = T::mobility;
    let _: fn(&T) -> f64 = T::ceiling;
    fn implied<T: Send + Sync + 'static>() {}
    implied::<T>();
}
const _: Option<&dyn Kernel> = None;
impl Kernel for Bare {
    fn name(&self) -> &str {
        unimplemented!()
    }
    fn domain(&self) -> Domain {
        unimplemented!()
    }
    fn mirror(&self, _: f64) -> f64 {
        unimplemented!()
    }
    fn primal(&self, _: f64) -> f64 {
        unimplemented!()
    }
    fn mobility(&self, _: f64) -> f64 {
        unimplemented!()
    }
}

fn _loss<T: Loss>() {
    let _: fn(&T) -> usize = T::rows;
    let _: fn(&T, usize, f64) -> f64 = T::value;
    let _: fn(&T, usize, f64) -> f64 = T::slope;
    let _: fn(&T, usize, f64) -> f64 = T::curvature;
    let _: fn(&T) -> bool = T::is_smooth;
    let _: fn(&T) -> Option<f64> = T::max_curvature;
    let _: fn(&T, usize) -> (f64, f64) = T::slope_range;
    let _: fn(&T, usize, f64, f64, f64) -> f64 = T::prox_slope;
    let _: fn(&T, usize, f64, f64, f64) -> f64 = T::rough_prox_slope;
    let _: fn(&T, usize, f64, f64) -> f64 = T::prediction;
    let _: fn(&T, usize, f64) -> f64 = T::conjugate;
    let _: fn(&T, &[f64], &mut [f64]) = T::all_slopes;
    let _: fn(&T, &[f64], &mut [f64]) = T::all_curvatures;
    let _: fn(&T, &[f64]) -> f64 = T::total_value;
    let _: fn(&T, &[f64]) -> f64 = T::total_conjugate;
    fn implied<T: Send + Sync + 'static>() {}
    implied::<T>();
}
const _: Option<&dyn Loss> = None;
impl Loss for Bare {
    fn rows(&self) -> usize {
        unimplemented!()
    }
    fn value(&self, _: usize, _: f64) -> f64 {
        unimplemented!()
    }
    fn slope(&self, _: usize, _: f64) -> f64 {
        unimplemented!()
    }
    fn curvature(&self, _: usize, _: f64) -> f64 {
        unimplemented!()
    }
}

implements!(Matrix: Send, Sync, Clone, Debug);
const _: fn(Array2<f64>) -> Result<Matrix> = Matrix::dense;
const _: fn(usize, Vec<usize>, Vec<u32>, Vec<f64>) -> Result<Matrix> = Matrix::sparse;
const _: fn(Array1<f64>) -> Result<Matrix> = Matrix::diagonal;
const _: fn(&Matrix) -> (usize, usize) = Matrix::shape;
fn _matrix_entries(this: &Matrix) -> impl Iterator<Item = (usize, usize, f64)> {
    Matrix::entries(this)
}
const _: fn(&Matrix, ArrayView1<'_, f64>) -> Result<Array1<f64>> = Matrix::apply;

implements!(Projector: Send, Sync, Clone, Debug);
const _: fn(usize, ArrayView1<'_, f64>, usize, Option<f64>) -> Result<Projector> = Projector::new;
const _: fn(&Projector) -> usize = Projector::size;
const _: fn(&Projector) -> (usize, usize) = Projector::shape;
const _: fn(&Projector, ArrayView2<'_, f64>) -> Result<Array2<f64>> = Projector::project;
const _: fn(&Projector, ArrayView2<'_, f64>) -> Result<Array2<f64>> = Projector::back_project;

const _: Prior = Prior::Quadratic;
variant!(Prior, Prior::Huber { delta: f64 });
variant!(
    Prior,
    Prior::RelativeDifference {
        gamma: f64,
        epsilon: f64
    }
);
implements!(Prior: Send, Sync, Clone, Copy, Debug, PartialEq, FromStr<Err = Error>, Display);

const _: Given = Given::Gradient;
const _: Given = Given::Prox;
const _: Given = Given::Both;
implements!(Given: Send, Sync, Clone, Copy, Debug, PartialEq, Eq);

implements!(Problem: Send, Sync, Clone, Debug);
fn _problem_rows(matrix: Matrix, loss: impl Loss) -> Result<Problem> {
    Problem::rows(matrix, loss)
}
fn _problem_views(projector: Projector, loss: impl Loss) -> Result<Problem> {
    Problem::views(projector, loss)
}
fn _problem_terms(terms: impl Terms) -> Result<Problem> {
    Problem::terms(terms)
}
const _: fn(Problem, f64) -> Result<Problem> = Problem::with_l2;
const _: fn(Problem, f64) -> Result<Problem> = Problem::with_l1;
const _: fn(Problem) -> Result<Problem> = Problem::with_intercept;
const _: fn(Problem, Prior, f64) -> Result<Problem> = Problem::with_prior;
const _: fn(Problem) -> Problem = Problem::nonnegative;
const _: fn(Problem, Array1<f64>) -> Result<Problem> = Problem::with_start;
const _: fn(Problem, &str, f64) -> Problem = Problem::with_smoothness;
const _: fn(Problem, String) -> Problem = Problem::with_warning;
const _: fn(&Problem) -> usize = Problem::blocks;
const _: fn(&Problem) -> usize = Problem::dimension;
const _: fn(&Problem) -> Geometry = Problem::kernel;
const _: fn(&Problem) -> Array1<f64> = Problem::start;
const _: fn(&Problem) -> &[String] = Problem::warnings;
const _: fn(&Problem, &Geometry) -> Option<f64> = Problem::smoothness;
const _: fn(&Problem, ArrayView1<'_, f64>) -> Result<f64> = Problem::objective;
const _: fn(&Problem, ArrayView1<'_, f64>) -> Result<Array1<f64>> = Problem::gradient;
const _: fn(&Problem, ArrayView1<'_, f64>) -> Result<Array1<f64>> = Problem::predictions;

fn _terms<T: Terms>() {
    let _: fn(&T) -> usize = T::count;
    let _: fn(&T) -> usize = T::dimension;
    let _: fn(&T, usize, &[f64]) -> f64 = T::value;
    let _: fn(&T) -> Given = T::given;
    let _: fn(&T, usize, &[f64], &mut [f64]) = T::gradient;
    let _: fn(&T, usize, &[f64], f64, &mut [f64]) = T::prox;
    let _: fn(&T) -> &str = T::kernel;
    fn implied<T: Send + Sync + 'static>() {}
    implied::<T>();
}
const _: Option<&dyn Terms> = None;
impl Terms for Bare {
    fn count(&self) -> usize {
        unimplemented!()
    }
    fn dimension(&self) -> usize {
        unimplemented!()
    }
    fn value(&self, _: usize, _: &[f64]) -> f64 {
        unimplemented!()
    }
}

fields! { Descent;
    steps: usize,
    rate: Option<f64>,
    space: Space,
}
implements!(Descent: Send, Sync, Clone, Copy, Debug, PartialEq);

implements!(Method: Send, Sync, Clone, Default, FromStr<Err = Error>, Display, Debug);
fn _method_new<R: Reducer + 'static>() -> Method {
    Method::new::<R>()
}
fn _method_from_factory(
    description: Description,
    factory: impl Fn(&mut dyn Host, &Arguments) -> Box<dyn Running> + Send + Sync + 'static,
) -> Method {
    Method::from_factory(description, factory)
}
const _: fn() -> Vec<Method> = Method::built_in;
const _: fn(Method) -> Method = Method::explicit;
const _: fn(Method) -> Method = Method::implicit;
fn _method_wrapped(
    this: Method,
    wrap: impl Fn(&mut dyn Host, Box<dyn Running>) -> Box<dyn Running> + Send + Sync + 'static,
) -> Method {
    Method::wrapped(this, wrap)
}
const _: fn(Method, &str, &str) -> Method = Method::loaded_from;
const _: fn(Method, &str) -> Method = Method::named;
const _: fn(Method, &str) -> Result<Method> = Method::with;
const _: fn(&Method) -> &str = Method::name;
const _: fn(&Method) -> &Description = Method::description;
const _: fn(&Method) -> bool = Method::is_explicit;
const _: fn(&Method) -> Option<&str> = Method::fingerprint;
const _: fn(&Method) -> bool = Method::is_built_in;

const _: Prox = Prox::Exact;
const _: fn(Descent) -> Prox = Prox::Descent;
implements!(Prox: Send, Sync, Clone, Copy, Debug, Default, PartialEq, FromStr<Err = Error>, Display);

const _: Sampler = Sampler::Shuffle;
const _: Sampler = Sampler::Uniform;
const _: Sampler = Sampler::Cyclic;
implements!(Sampler: Send, Sync, Clone, Copy, Debug, Default, PartialEq, Eq, FromStr<Err = Error>, Display);

const _: Schedule = Schedule::Constant;
const _: Schedule = Schedule::Sqrt;
const _: fn(f64) -> Schedule = Schedule::Power;
implements!(Schedule: Send, Sync, Clone, Copy, Debug, Default, PartialEq, FromStr<Err = Error>, Display);

const _: Space = Space::Primal;
const _: Space = Space::Mirror;
implements!(Space: Send, Sync, Clone, Copy, Debug, PartialEq, Eq);

const _: StepSize = StepSize::Auto;
const _: fn(f64) -> StepSize = StepSize::Fixed;
const _: fn(f64) -> StepSize = StepSize::OverL;
implements!(StepSize: Send, Sync, Clone, Copy, Debug, Default, PartialEq, FromStr<Err = Error>, Display);

const _: Phase = Phase::Start;
const _: Phase = Phase::Given;
const _: Phase = Phase::WarmUp;
const _: Phase = Phase::Weighted;
const _: Phase = Phase::Extrapolated;
const _: Phase = Phase::RolledBack;
implements!(Phase: Send, Sync, Clone, Copy, Debug, PartialEq, Eq, Hash, Display);

fields! { Record;
    epoch: usize,
    passes: f64,
    seconds: f64,
    objective: f64,
    gap_bound: Option<f64>,
    residual: Option<f64>,
    step: f64,
    phase: Phase,
}
implements!(Record: Send, Sync, Clone, Copy, Debug, PartialEq);

fields! { Run;
    x: Array1<f64>,
    status: Status,
    trace: Vec<Record>,
    warnings: Vec<String>,
}
implements!(Run: Send, Sync, Clone, Debug, PartialEq);
const _: fn(&Run) -> &Record = Run::last;

implements!(Solver: Send, Sync, Clone, Debug, Default);
const _: usize = Solver::EPOCHS;
const _: f64 = Solver::TOLERANCE;
const _: fn() -> Solver = Solver::new;
const _: fn(Solver, Method) -> Solver = Solver::method;
const _: fn(Solver, Geometry) -> Solver = Solver::kernel;
const _: fn(Solver, StepSize) -> Solver = Solver::step;
const _: fn(Solver, Schedule) -> Solver = Solver::schedule;
const _: fn(Solver, Sampler) -> Solver = Solver::sampler;
const _: fn(Solver, Prox) -> Solver = Solver::prox;
const _: fn(Solver, bool) -> Solver = Solver::average;
const _: fn(Solver, usize) -> Solver = Solver::epochs;
const _: fn(Solver, f64) -> Solver = Solver::tolerance;
const _: fn(Solver, u64) -> Solver = Solver::seed;
const _: fn(Solver, Array1<f64>) -> Solver = Solver::start;
const _: fn(Solver, usize) -> Solver = Solver::threads;
const _: fn(&Solver, &Problem) -> Result<()> = Solver::check;
const _: fn(&Solver, &Problem) -> Result<Run> = Solver::solve;
fn _solver_solve_with(
    this: &Solver,
    problem: &Problem,
    observer: impl FnMut(&Record) -> ControlFlow<()> + Send,
) -> Result<Run> {
    Solver::solve_with(this, problem, observer)
}

const _: Status = Status::Converged;
const _: Status = Status::Budget;
const _: Status = Status::Diverged;
const _: Status = Status::LeftDomain;
implements!(Status: Send, Sync, Clone, Copy, Debug, PartialEq, Eq, Hash, Display);
const _: fn(Status) -> bool = Status::is_failure;

const _: u32 = NUMERICS;

const _: kernel::Euclidean = kernel::Euclidean;
implements!(kernel::Euclidean: Send, Sync, Clone, Copy, Debug, Kernel);

const _: kernel::Burg = kernel::Burg;
implements!(kernel::Burg: Send, Sync, Clone, Copy, Debug, Kernel);

const _: kernel::Entropy = kernel::Entropy;
implements!(kernel::Entropy: Send, Sync, Clone, Copy, Debug, Kernel);

implements!(loss::AbsoluteDeviation: Send, Sync, Clone, Debug, Loss);
const _: fn(Array1<f64>) -> Result<loss::AbsoluteDeviation> = loss::AbsoluteDeviation::new;

implements!(loss::Hinge: Send, Sync, Clone, Debug, Loss);
const _: fn(Array1<f64>) -> Result<loss::Hinge> = loss::Hinge::new;

implements!(loss::Logistic: Send, Sync, Clone, Debug, Loss);
const _: fn(Array1<f64>) -> Result<loss::Logistic> = loss::Logistic::new;

implements!(loss::Poisson: Send, Sync, Clone, Debug, Loss);
const _: fn(Array1<f64>, Array1<f64>) -> Result<loss::Poisson> = loss::Poisson::new;

implements!(loss::Squared: Send, Sync, Clone, Debug, Loss);
const _: fn(Array1<f64>) -> Result<loss::Squared> = loss::Squared::new;

implements!(loss::Transmission: Send, Sync, Clone, Debug, Loss);
const _: fn(Array1<f64>, Array1<f64>) -> Result<loss::Transmission> = loss::Transmission::new;
