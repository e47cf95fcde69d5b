//! A plugin that declares what a built-in reducer does is treated as that reducer is.

use std::sync::mpsc;

use ndarray::{Array2, array};
use proxlab_core::{Given, Matrix, Method, Problem, Solver, Terms, loss::AbsoluteDeviation};
use proxlab_plugin::check::{
    Check::{Convergence, Declarations},
    Verdict,
};

use crate::{Folder, assert_says, bits, checks::failed, logistic, problems, solver};

const RUST: &str = r#"
use proxlab_reducer::{Arguments, Description, Host, Oracle, Reducer, Step};
struct Idle;
impl Reducer for Idle {
    fn describe() -> Description { Description::new("idle", "").without_after()DECLARED }
    fn start(_: &mut dyn Host, _: &Arguments) -> Self { Self }
    fn correction(&self, _: &mut dyn Oracle, _: usize, slopes: &mut [f64]) { slopes.fill(0.0) }
    fn update(&mut self, _: &mut dyn Host, _: &Step<'_>) {}
    fn stored(&self) -> &[f64] { panic!("no hint") }
}
proxlab_reducer::export!(Idle);
"#;

const C: &str = r#"
#include "proxlab.h"
static int32_t start(const ProxlabHost *h, const double *a, size_t n, void **s) { /*start*/ return 0; }
static int32_t correction(const void *s, const ProxlabHost *h, size_t i, double *t) {
    for (size_t row = 0; row < h->width; row++) t[row] = 0;
    return 0;
}
static int32_t update(void *s, const ProxlabHost *h, const ProxlabStep *k) { /*update*/ return 0; }
static const double *stored(const void *s, size_t *length) {
    static const double slopes[] = {4, 5};
    *length = 2;
    return slopes;
}
const ProxlabPlugin *proxlab_plugin(void) {
    static const ProxlabPlugin plugin = {
        .version = PROXLAB_ABI_VERSION, .size = sizeof(ProxlabPlugin), .name = "idle", .flags = FLAGS,
        .start = start, .correction = correction, .update = update, .stored = stored,
    };
    return &plugin;
}
"#;

const UNCORRECTED: &str = "PROXLAB_NO_SLOPES | PROXLAB_NO_CORRECTION";

/// A reducer with no correction, and these calls on its description.
fn in_rust(declared: &str) -> Folder {
    let folder = Folder::template();
    std::fs::write(
        folder.path("src/lib.rs"),
        RUST.replace("DECLARED", declared),
    )
    .unwrap();
    folder
}

/// The same with these flags.
fn in_c(flags: &str) -> Folder {
    Folder::c(&C.replace("FLAGS", flags))
}

fn built_in(name: &str) -> Method {
    name.parse().unwrap()
}

/// The steps that the automatic rule takes on each problem, and the points that it reaches.
fn automatic(method: &Method) -> Vec<f64> {
    let runs = problems().into_iter().flat_map(|(problem, kernel)| {
        let solver = Solver::new().method(method.clone()).kernel(kernel);
        let run = solver.epochs(6).tolerance(0.0).solve(&problem).unwrap();
        run.trace.into_iter().map(|record| record.step).chain(run.x)
    });
    runs.collect()
}

const POINTS: [f64; 3] = [1.0, 2.0, 7.0];

/// `|x − point|` for each of [`POINTS`], given by the prox alone.
struct Distances;

impl Terms for Distances {
    fn count(&self) -> usize {
        POINTS.len()
    }
    fn dimension(&self) -> usize {
        1
    }
    fn value(&self, term: usize, x: &[f64]) -> f64 {
        (x[0] - POINTS[term]).abs()
    }
    fn given(&self) -> Given {
        Given::Prox
    }
    fn prox(&self, term: usize, center: &[f64], step: f64, x: &mut [f64]) {
        x[0] = center[0] + (POINTS[term] - center[0]).clamp(-step, step);
    }
}

#[test]
fn a_plugin_with_no_slopes_and_no_correction_is_bsppa() {
    let terms = Problem::terms(Distances).unwrap();
    let expected = solver(built_in("bsppa")).solve(&terms).unwrap().x;
    for folder in [
        in_rust(".without_slopes().without_correction()"),
        in_c(UNCORRECTED),
    ] {
        let method = folder.method("");
        assert_eq!(automatic(&method), automatic(&built_in("bsppa")));
        assert_eq!(solver(method).solve(&terms).unwrap().x, expected);
        assert_eq!(failed(&folder), []);
    }
}

#[test]
fn a_plugin_that_declares_nothing_is_taken_to_correct_with_slopes() {
    let folder = in_c("0");
    let method = folder.method("");
    assert_ne!(automatic(&method), automatic(&built_in("bsppa")));
    let refusal = solver(method).check(&Problem::terms(Distances).unwrap());
    assert_says(refusal.unwrap_err(), &["needs gradients"]);
    assert_eq!(failed(&folder), [Convergence]);
}

#[test]
fn a_plugin_that_needs_smoothness_is_refused_a_nonsmooth_loss() {
    let loss = AbsoluteDeviation::new(array![1.0, 2.0]).unwrap();
    let problem = Problem::rows(Matrix::dense(Array2::ones((2, 1))).unwrap(), loss).unwrap();
    for folder in [
        in_rust(".needing_smoothness()"),
        in_c("PROXLAB_NEEDS_SMOOTHNESS"),
    ] {
        let solver = solver(folder.method(""));
        assert_says(solver.check(&problem).unwrap_err(), &["idle", "nonsmooth"]);
        solver.check(&logistic()).unwrap();
    }
    solver(in_c("0").method("")).check(&problem).unwrap();
}

#[test]
fn a_name_can_stand_for_the_explicit_step() {
    for folder in [
        in_rust(".without_before().with_explicit_step()"),
        in_c("PROXLAB_EXPLICIT_STEP"),
    ] {
        for (arguments, printed, name) in [
            ("", ".", "bsgd"),
            ("step=explicit", ".", "bsgd"),
            ("step=implicit", ".:step=implicit", "bsppa"),
        ] {
            let method = folder.method(arguments);
            assert_eq!(method.to_string(), printed);
            assert_eq!(bits(&method), bits(&built_in(name)));
        }
    }
}

#[test]
fn false_declarations_are_caught() {
    let refutation = |folder: Folder| {
        let finding = Declarations.run(&folder.method("")).unwrap();
        assert_eq!(finding.verdict, Verdict::Failed, "{}", finding.detail);
        finding.detail
    };
    let table =
        Folder::template().edit(".without_after()", ".without_after().without_correction()");
    assert_says(
        refutation(table),
        &["declares no correction", "of a gradient at step 0"],
    );

    let request = "double t[h->width]; h->slopes(h, 0, t, h->width);";
    let once = in_c(UNCORRECTED).edit("/*start*/", request);
    assert_says(refutation(once), &["needs no slopes", "those of 1 blocks"]);
    let always = in_c("PROXLAB_NO_SLOPES | PROXLAB_EXPLICIT_STEP").edit("/*update*/", request);
    assert_says(
        refutation(always),
        &["needs no slopes", "those of 384 blocks"],
    );
}

#[test]
fn a_plugin_with_no_correction_must_still_descend() {
    let reset = "double x[h->dimension]; for (size_t j = 0; j < h->dimension; j++) x[j] = 1; \
                 h->restart(h, x, h->dimension);";
    assert_eq!(
        failed(&in_c(UNCORRECTED).edit("/*update*/", reset)),
        [Convergence]
    );
}

/// What the reducer offers for prefetching, just after it starts.
fn stored(method: Method) -> Vec<f64> {
    let (sender, receiver) = mpsc::channel();
    let method = method.wrapped(move |_, reducer| {
        sender.send(reducer.stored().to_vec()).unwrap();
        reducer
    });
    solver(method).solve(&logistic()).unwrap();
    receiver.recv().unwrap()
}

#[test]
fn a_plugin_offers_its_table_for_prefetching() {
    let table = stored(built_in("bsapa"));
    assert_eq!(table.len(), logistic().blocks());
    assert_eq!(stored(Folder::template().method("")), table);
    assert_eq!(stored(in_c("0").method("")), [4.0, 5.0]);
    // This one panics when it is asked, which costs only the hint.
    assert_eq!(stored(in_rust("").method("")), []);
}

#[test]
fn only_the_fields_that_the_size_covers_are_read() {
    for (size, expected) in [
        ("offsetof(ProxlabPlugin, stored)", &[][..]),
        ("sizeof(ProxlabPlugin) - 1", &[]),
        ("sizeof(ProxlabPlugin) + 64", &[4.0, 5.0]),
    ] {
        let folder = in_c("0").edit("sizeof(ProxlabPlugin)", size);
        assert_eq!(stored(folder.method("")), expected, "{size}");
    }
}
