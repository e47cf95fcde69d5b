//! Every public item of `proxlab` in release 1. NEVER EDIT THIS FILE to let a change pass.

use std::convert::Infallible;
use std::fmt::{Debug, Display};
use std::io::Write;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;

use proxlab::ndarray::{Array1, Array2, ArrayRef, ArrayView1, ArrayView2, Dimension};
use proxlab::plotly::{Plot, Scatter};
use proxlab::polars::prelude::{DataFrame, PolarsError};
use proxlab::proxlab_core::{
    Geometry, Kernel, Method, Prior, Problem, Prox, Record, Sampler, Schedule, Status, StepSize,
};
use proxlab::{
    Change, Counts, Error, Input, Instance, Job, Outcome, Output, Page, Plan, Projection, Result,
    Results, RunSpec, Solution, Store, Summary, Sweep, Verdict, Verify, paper, plot, program,
    proxlab_core, proxlab_formats, proxlab_plugin, solve, spec,
};

const _: fn(proxlab_formats::Error) -> Error = Error::Read;
const _: fn(proxlab_core::Error) -> Error = Error::Solver;
const _: fn(proxlab_plugin::Error) -> Error = Error::Plugin;
variant!(Error, open Error::Setting { key: String, reason: String });
const _: fn(String) -> Error = Error::Invalid;
variant!(Error, open Error::At { place: String, error: Box<Error> });
variant!(Error, open Error::Write { path: PathBuf, error: std::io::Error });
const _: fn(PolarsError) -> Error = Error::Table;
implements!(Error: Send, Sync, Debug, std::error::Error, Display, From<proxlab_formats::Error>, From<proxlab_core::Error>, From<proxlab_plugin::Error>, From<PolarsError>);

same!(Result<u8, bool>, std::result::Result<u8, bool>);
same!(Result<u8>, std::result::Result<u8, Error>);

implements!(Job: Send, Sync, Clone, Debug);
const _: fn(&RunSpec) -> Result<Job> = Job::new;
const _: fn(Arc<Instance>, spec::SolverSpec) -> Result<Job> = Job::on;
const _: fn(&Job) -> &RunSpec = Job::spec;
const _: fn(&Job) -> &Instance = Job::instance;
const _: fn(&Job) -> &[Input] = Job::inputs;
const _: fn(&Job) -> Result<Solution> = Job::run;
fn _job_run_with(
    this: &Job,
    observer: impl FnMut(&Record) -> ControlFlow<()> + Send,
) -> Result<Solution> {
    Job::run_with(this, observer)
}

const _: fn(&RunSpec) -> Result<Solution> = solve;

fields! { Input;
    key: &'static str,
    path: String,
    blake3: Option<String>,
}
implements!(Input: Send, Sync, Clone, Debug, serde::Serialize);

implements!(Instance: Send, Sync, Debug);
const _: fn(&RunSpec) -> Result<Instance> = Instance::load;
const _: fn(&Instance) -> &Problem = Instance::problem;
const _: fn(&Instance) -> Option<&Array1<f64>> = Instance::truth;
const _: fn(&Instance) -> &[String] = Instance::notes;
const _: fn(&Instance) -> &[String] = Instance::warnings;
const _: fn(&Instance) -> Result<ArrayView1<'_, f64>> = Instance::counts;
const _: fn(&Instance) -> Result<ArrayView2<'_, f64>> = Instance::sinogram;

fields! { Outcome;
    spec: RunSpec,
    status: Status,
    trace: Vec<Record>,
    warnings: Vec<String>,
    aborted: Option<String>,
}
implements!(Outcome: Send, Sync, Clone, Debug);
const _: fn(&Outcome) -> Result<DataFrame> = Outcome::frame;
const _: fn(&Outcome) -> Summary = Outcome::summary;
const _: fn(&Outcome) -> bool = Outcome::failed;

fields! { Summary;
    status: Status,
    objective: f64,
    gap_bound: Option<f64>,
    residual: Option<f64>,
    epochs: usize,
    passes: f64,
    seconds: f64,
    test_loss: Option<f64>,
    test_accuracy: Option<f64>,
}
implements!(Summary: Send, Sync, Clone, Copy, Debug, serde::Serialize);
const _: fn(&Summary) -> Vec<(&'static str, String)> = Summary::rows;

implements!(Output: Send, Sync, Debug);
fn _output_create(folder: impl Into<PathBuf>) -> Result<Output> {
    Output::create(folder)
}
fn _output_stage(
    this: &mut Output,
    name: impl AsRef<Path>,
    write: impl FnOnce(&mut dyn Write) -> std::io::Result<()>,
) -> Result<()> {
    Output::stage(this, name, write)
}
fn _output_text(this: &mut Output, name: impl AsRef<Path>, text: &str) -> Result<()> {
    Output::text(this, name, text)
}
fn _output_npy(
    this: &mut Output,
    name: impl AsRef<Path>,
    array: &ArrayRef<f64, impl Dimension>,
) -> Result<()> {
    Output::npy(this, name, array)
}
fn _output_parquet(this: &mut Output, name: impl AsRef<Path>, frame: DataFrame) -> Result<()> {
    Output::parquet(this, name, frame)
}
fn _output_png(
    this: &mut Output,
    name: impl AsRef<Path>,
    image: ArrayView2<'_, f64>,
) -> Result<()> {
    Output::png(this, name, image)
}
const _: fn(Output) -> Result<()> = Output::commit;

fields! { Projection;
    image: PathBuf,
    angles: spec::Angles,
    views: Option<usize>,
    bins: Option<usize>,
    center: Option<f64>,
}
implements!(Projection: Send, Sync, clap::FromArgMatches, clap::Args, Clone, Debug);
const _: fn(&Projection) -> Result<(Array2<f64>, Vec<String>)> = Projection::compute;

implements!(Page: Send, Sync, Clone, Debug);
const _: fn(&str) -> Page = Page::new;
const _: for<'s> fn(&'s mut Page, &str) -> &'s mut Page = Page::heading;
const _: for<'s> fn(&'s mut Page, &str) -> &'s mut Page = Page::paragraph;
const _: for<'s> fn(&'s mut Page, &str) -> &'s mut Page = Page::warning;
fn _page_facts(this: &mut Page, facts: impl IntoIterator<Item = (String, String)>) -> &mut Page {
    Page::facts(this, facts)
}
fn _page_table<'s>(
    this: &'s mut Page,
    header: &[String],
    rows: impl IntoIterator<Item = Vec<String>>,
) -> &'s mut Page {
    Page::table(this, header, rows)
}
fn _page_figures<S: AsRef<str>>(
    this: &mut Page,
    figures: impl IntoIterator<Item = (S, Plot)>,
) -> &mut Page {
    Page::figures::<S>(this, figures)
}
const _: fn(&Page) -> String = Page::html;

fields! { Solution;
    x: Array1<f64>,
    outcome: Outcome,
    instance: Arc<Instance>,
    inputs: Vec<Input>,
}
implements!(Solution: Send, Sync, Clone, Debug);
const _: fn(&Solution) -> Option<ArrayView2<'_, f64>> = Solution::image;
fn _solution_warnings(this: &Solution) -> impl Iterator<Item = &String> {
    Solution::warnings(this)
}
const _: fn(&Solution) -> Result<Vec<(&'static str, Plot)>> = Solution::figures;
const _: fn(&Solution) -> Result<Page> = Solution::report;
const _: fn(&Solution, Output) -> Result<()> = Solution::save;
const _: fn(&Solution) -> Result<DataFrame> = Solution::weights;

fields! { RunSpec;
    problem: spec::ProblemSpec,
    solver: spec::SolverSpec,
    folder: PathBuf,
}
implements!(RunSpec: Send, Sync, Clone, Debug, serde::Serialize, serde::de::DeserializeOwned);
const _: fn(&str, Problem) -> RunSpec = RunSpec::custom;
const _: fn(RunSpec, Method) -> RunSpec = RunSpec::method;
fn _run_spec_kernel(this: RunSpec, kernel: impl Kernel) -> RunSpec {
    RunSpec::kernel(this, kernel)
}
const _: fn(&RunSpec) -> Sweep = RunSpec::sweep;
const _: fn(spec::ProblemSpec, spec::SolverSpec) -> RunSpec = RunSpec::new;
const _: fn() -> RunSpec = RunSpec::logistic;
const _: fn() -> RunSpec = RunSpec::poisson;
const _: fn() -> RunSpec = RunSpec::tomography;
fn _run_spec_set(this: RunSpec, key: &str, value: impl Into<serde_json::Value>) -> Result<RunSpec> {
    RunSpec::set(this, key, value)
}
const _: fn(&RunSpec, &str) -> Option<String> = RunSpec::get;

implements!(Store: Send, Sync, Clone, Debug);
fn _store_open(folder: impl Into<PathBuf>) -> Result<Store> {
    Store::open(folder)
}
const _: fn() -> Result<Option<Store>> = Store::from_env;
fn _store_for_results(out: impl AsRef<Path>) -> Result<Store> {
    Store::for_results(out)
}

fields! { Counts;
    runs: usize,
    computed: usize,
    cached: usize,
    failed: usize,
}
implements!(Counts: Send, Sync, Clone, Copy, Debug, PartialEq, Eq, serde::Serialize);

implements!(Plan: Send, Sync, Debug);
const _: fn(&[RunSpec], Option<usize>) -> Result<Plan> = Plan::new;
fn _plan_store(this: Plan, store: impl Into<Option<Store>>) -> Plan {
    Plan::store(this, store)
}
fn _plan_isolate(this: Plan, program: impl Into<Option<PathBuf>>) -> Plan {
    Plan::isolate(this, program)
}
const _: fn(&Plan) -> &[Job] = Plan::jobs;
const _: fn(&Plan) -> Vec<String> = Plan::notes;
const _: fn(&Plan) -> Vec<String> = Plan::warnings;
fn _plan_run(this: &Plan, finished: impl Fn(&Outcome) + Sync) -> Result<Results> {
    Plan::run(this, finished)
}

fields! { Results;
    outcomes: Vec<Outcome>,
    warnings: Vec<String>,
}
implements!(Results: Send, Sync, Clone, Debug);
const _: fn(&Results) -> Result<DataFrame> = Results::runs;
const _: fn(&Results) -> Result<DataFrame> = Results::traces;
const _: for<'s> fn(&'s Results, &str, &str) -> Vec<&'s Outcome> = Results::select;
const _: fn(&Results, &Results) -> Results = Results::and;
const _: fn(&Results) -> Counts = Results::counts;
const _: fn(&Results) -> Page = Results::report;
const _: fn(&Results, Output) -> Result<()> = Results::save;

implements!(Sweep: Send, Sync, Clone, Debug);
fn _sweep_read(path: impl AsRef<Path>) -> Result<Sweep> {
    Sweep::read(path)
}
fn _sweep_parse(text: &str, path: impl AsRef<Path>) -> Result<Sweep> {
    Sweep::parse(text, path)
}
const _: usize = Sweep::MAX_RUNS;
const _: fn(RunSpec) -> Sweep = Sweep::new;
fn _sweep_vary<V: Into<serde_json::Value>>(
    this: Sweep,
    key: &str,
    values: impl IntoIterator<Item = V>,
) -> Result<Sweep> {
    Sweep::vary::<V>(this, key, values)
}
fn _sweep_variants<K: Into<String>, V: Into<serde_json::Value>>(
    this: Sweep,
    variants: impl IntoIterator<Item = impl IntoIterator<Item = (K, V)>>,
) -> Result<Sweep> {
    Sweep::variants::<K, V>(this, variants)
}
const _: fn(Sweep, usize) -> Sweep = Sweep::jobs;
const _: fn(Sweep, usize) -> Sweep = Sweep::max_runs;
const _: fn(&Sweep) -> &program::slurm::Options = Sweep::slurm;
const _: fn(&Sweep) -> Result<Vec<RunSpec>> = Sweep::specs;
const _: fn(&Sweep) -> Result<Plan> = Sweep::plan;
const _: fn(&Sweep) -> Result<Results> = Sweep::run;

const _: fn(String) -> Change = Change::Input;
const _: fn(String) -> Change = Change::Plugin;
const _: fn(String) -> Change = Change::Version;
const _: fn(String) -> Change = Change::Result;
implements!(Change: Send, Sync, Clone, Debug, PartialEq, Eq, serde::Serialize, Display);

fields! { Verdict;
    runs: usize,
    same: usize,
    changes: Vec<Change>,
}
implements!(Verdict: Send, Sync, Clone, Debug, Default, serde::Serialize);

implements!(Verify: Send, Sync, Clone, Debug);
fn _verify_new(folder: impl Into<PathBuf>) -> Verify {
    Verify::new(folder)
}
fn _verify_inputs(this: Verify, folder: impl Into<Option<PathBuf>>) -> Verify {
    Verify::inputs(this, folder)
}
fn _verify_jobs(this: Verify, jobs: impl Into<Option<usize>>) -> Verify {
    Verify::jobs(this, jobs)
}
fn _verify_isolate(this: Verify, program: impl Into<Option<PathBuf>>) -> Verify {
    Verify::isolate(this, program)
}
fn _verify_run(this: &Verify, finished: impl Fn(usize) + Sync) -> Result<Verdict> {
    Verify::run(this, finished)
}

fields! { paper::Claim;
    id: String,
    claim: String,
    measure: String,
    comparison: String,
    threshold: f64,
    value: f64,
    verdict: paper::Verdict,
}
implements!(paper::Claim: Send, Sync, Clone, Debug, serde::Serialize, serde::de::DeserializeOwned);

const _: paper::Verdict = paper::Verdict::Reproduced;
const _: paper::Verdict = paper::Verdict::NotReproduced;
const _: paper::Verdict = paper::Verdict::Undecided;
implements!(paper::Verdict: Send, Sync, Clone, Copy, Debug, Default, PartialEq, Eq, Display, serde::Serialize);

implements!(paper::Reproduction: Send, Sync, Clone, Debug);
const _: fn() -> Result<paper::Reproduction> = paper::Reproduction::new;
const _: fn(paper::Reproduction, usize) -> paper::Reproduction = paper::Reproduction::jobs;
const _: fn(paper::Reproduction, bool) -> paper::Reproduction = paper::Reproduction::require_svg;
const _: fn(&paper::Reproduction) -> Result<usize> = paper::Reproduction::runs;
fn _paper_reproduction_run(
    this: &paper::Reproduction,
    folder: impl AsRef<Path>,
    finished: impl Fn(&Outcome) + Sync,
) -> Result<paper::Findings> {
    paper::Reproduction::run(this, folder, finished)
}

fields! { paper::Findings;
    claims: Vec<paper::Claim>,
    warnings: Vec<String>,
}
implements!(paper::Findings: Send, Sync, Clone, Debug);

fields! { plot::Curve;
    label: String,
    colour: &'static str,
    variant: usize,
    x: Vec<f64>,
    median: Vec<f64>,
    low: Vec<f64>,
    high: Vec<f64>,
    failures: Vec<(f64, f64)>,
    ceiling: f64,
    width: f64,
}
implements!(plot::Curve: Send, Sync, Clone, Debug);
const _: fn(&plot::Curve) -> Vec<Scatter<f64, f64>> = plot::Curve::traces;

fn _plot_curves<'a>(
    runs: impl IntoIterator<Item = &'a Outcome>,
    measure: plot::Measure,
    against: plot::Against,
) -> Vec<plot::Curve> {
    plot::curves(runs, measure, against)
}

const _: fn(ArrayView2<'_, f64>) -> Plot = plot::image;

const _: fn(ArrayView2<'_, f64>, ArrayView2<'_, f64>) -> Plot = plot::residual;

const _: fn(ArrayView1<'_, f64>) -> Plot = plot::solution;

const _: fn(ArrayView1<'_, f64>, ArrayView1<'_, f64>) -> Plot = plot::spectrum;

fn _plot_weights(x: ArrayView1<'_, f64>, name: impl Fn(usize) -> String) -> Plot {
    plot::weights(x, name)
}

const _: fn(&DataFrame, &str, &str, &str) -> Result<Plot> = plot::lines;

const _: plot::Against = plot::Against::Epochs;
const _: plot::Against = plot::Against::Passes;
const _: plot::Against = plot::Against::Seconds;
implements!(plot::Against: Send, Sync, Clone, Copy, Debug, PartialEq, Eq);
const _: fn(plot::Against) -> &'static str = plot::Against::title;

const _: fn(f64) -> plot::Measure = plot::Measure::Gap;
const _: fn(f64) -> plot::Measure = plot::Measure::AboveBound;
const _: plot::Measure = plot::Measure::GapBound;
const _: plot::Measure = plot::Measure::Residual;
const _: plot::Measure = plot::Measure::Objective;
implements!(plot::Measure: Send, Sync, Clone, Copy, Debug, PartialEq);
fn _plot_measure_best<'a>(runs: impl IntoIterator<Item = &'a Outcome>) -> plot::Measure {
    plot::Measure::best(runs)
}
const _: fn(plot::Measure) -> &'static str = plot::Measure::title;
const _: fn(plot::Measure, &Record) -> f64 = plot::Measure::of;

const _: fn(&[(&str, ArrayView2<'_, f64>)]) -> Result<Plot> = plot::panels;

fn _plot_reconstruction<D: Dimension>(
    solution: &Solution,
    truth: &ArrayRef<f64, D>,
) -> Result<Plot> {
    plot::reconstruction::<D>(solution, truth)
}

fn _plot_convergence<'a>(
    runs: impl IntoIterator<Item = &'a Outcome>,
    measure: plot::Measure,
    against: plot::Against,
) -> Plot {
    plot::convergence(runs, measure, against)
}

fn _plot_sensitivity<'a>(
    runs: impl IntoIterator<Item = &'a Outcome>,
    measure: plot::Measure,
) -> Plot {
    plot::sensitivity(runs, measure)
}

const _: fn(&str) -> &'static str = plot::colour;

const _: fn(&str) -> String = plot::escape;

implements!(spec::Custom: Send, Sync, Clone, Debug, serde::Serialize);

fields! { spec::Logistic;
    data: Option<PathBuf>,
    label: Option<String>,
    drop: Vec<String>,
    positive: Option<String>,
    index_base: Option<u8>,
    l2: Option<f64>,
    l1: Option<f64>,
    intercept: bool,
    test: Option<PathBuf>,
    generate: Option<String>,
}
implements!(spec::Logistic: Send, Sync, clap::FromArgMatches, clap::Args, Clone, Debug, Default, serde::Serialize, serde::de::DeserializeOwned);

fields! { spec::Poisson;
    matrix: Option<PathBuf>,
    counts: Option<PathBuf>,
    background: Option<spec::FileOrNumber>,
    generate: Option<String>,
}
implements!(spec::Poisson: Send, Sync, clap::FromArgMatches, clap::Args, Clone, Debug, Default, serde::Serialize, serde::de::DeserializeOwned);

const _: fn(spec::Logistic) -> spec::ProblemSpec = spec::ProblemSpec::Logistic;
const _: fn(spec::Poisson) -> spec::ProblemSpec = spec::ProblemSpec::Poisson;
const _: fn(spec::Tomography) -> spec::ProblemSpec = spec::ProblemSpec::Tomography;
const _: fn(spec::Custom) -> spec::ProblemSpec = spec::ProblemSpec::Custom;
implements!(spec::ProblemSpec: Send, Sync, Clone, Debug, serde::Serialize, serde::de::DeserializeOwned);

fields! { spec::Tomography;
    sinogram: Option<PathBuf>,
    angles: Option<spec::Angles>,
    size: Option<usize>,
    center: Option<f64>,
    background: Option<spec::FileOrNumber>,
    flat: Option<spec::FileOrNumber>,
    dark: Option<spec::FileOrNumber>,
    prior: Option<Prior>,
    beta: Option<f64>,
    generate: Option<String>,
}
implements!(spec::Tomography: Send, Sync, clap::FromArgMatches, clap::Args, Clone, Debug, Default, serde::Serialize, serde::de::DeserializeOwned);

fields! { spec::SolverSpec;
    method: Method,
    kernel: Option<Geometry>,
    step: StepSize,
    schedule: Schedule,
    sampler: Sampler,
    prox: Prox,
    average: bool,
    epochs: usize,
    tol: f64,
    seed: u64,
    x0: Option<spec::FileOrNumber>,
    threads: Option<usize>,
}
implements!(spec::SolverSpec: Send, Sync, clap::FromArgMatches, clap::Args, Clone, Debug, serde::Serialize, serde::de::DeserializeOwned, Default);

const _: fn(PathBuf) -> spec::Angles = spec::Angles::File;
variant!(spec::Angles, spec::Angles::Range { start: f64, stop: f64, count: Option<usize> });
implements!(spec::Angles: Send, Sync, Clone, Debug, PartialEq, FromStr<Err = String>, Display);

const _: fn(PathBuf) -> spec::FileOrNumber = spec::FileOrNumber::File;
const _: fn(f64) -> spec::FileOrNumber = spec::FileOrNumber::Number;
implements!(spec::FileOrNumber: Send, Sync, Clone, Debug, PartialEq, FromStr<Err = Infallible>, Display);

const _: fn() -> std::io::Result<()> = program::serve;

implements!(program::slurm::Dispatch<'static>: Send, Sync);
fn _program_slurm_dispatch_new<'a>(
    plan: &'a Plan,
    store: &'a Store,
    out: &Path,
) -> Result<program::slurm::Dispatch<'a>> {
    program::slurm::Dispatch::new(plan, store, out)
}
fn _program_slurm_dispatch_missing<'a>(this: &program::slurm::Dispatch<'a>) -> usize {
    program::slurm::Dispatch::missing(this)
}
fn _program_slurm_dispatch_submit<'a>(
    this: &mut program::slurm::Dispatch<'a>,
    options: &program::slurm::Options,
    program: &Path,
    tell: impl Fn(&str, &str),
) -> Result<usize> {
    program::slurm::Dispatch::submit(this, options, program, tell)
}
fn _program_slurm_dispatch_collect<'a>(
    this: &mut program::slurm::Dispatch<'a>,
    progress: impl Fn(usize, &str),
) -> Result<Results> {
    program::slurm::Dispatch::collect(this, progress)
}

implements!(program::slurm::Options: Send, Sync, Clone, Debug, Default);
const _: fn(&mut program::slurm::Options, &str, Option<&str>) -> Result<()> =
    program::slurm::Options::set;

const _: fn() -> Result<()> = program::slurm::require;

const _: fn(&Path) -> Result<()> = program::slurm::work;
