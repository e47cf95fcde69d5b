//! How values show themselves as the last expression of a cell.

use std::borrow::Borrow;

use ndarray::{ArrayBase, ArrayView2, Data, Ix2};
use polars::prelude::DataFrame;
use proxlab_core::Problem;
use proxlab_run::internal::drawing::{body, heading, runs_frame};
use proxlab_run::internal::{describe, settings, varied};

use super::table::{add_frame, number};
use crate::{Instance, Outcome, Page, Result, Results, RunSpec, Solution, plot};

/// A value that a notebook shows as a table or a figure. A `Plot` needs no help to do so.
pub trait Show {
    /// Its MIME type and its content, on one line. Text in it is escaped.
    fn content(&self) -> (&'static str, String);

    /// Prints the content for evcxr, which calls this on the last expression of a cell.
    fn evcxr_display(&self) {
        let (kind, content) = self.content();
        println!("EVCXR_BEGIN_CONTENT {kind}\n{content}\nEVCXR_END_CONTENT");
    }
}

impl Show for DataFrame {
    fn content(&self) -> (&'static str, String) {
        html(|page| {
            add_frame(page, self);
            Ok(())
        })
    }
}

impl Show for Results {
    fn content(&self) -> (&'static str, String) {
        html(|page| {
            add_runs(page, &self.outcomes, self.runs()?);
            add_warnings(page, &self.warnings);
            Ok(())
        })
    }
}

/// Some runs, as [`Results::select`] gives them.
impl<T: Borrow<Outcome>> Show for [T] {
    fn content(&self) -> (&'static str, String) {
        selection(&Vec::from_iter(self.iter().map(|run| run.borrow().clone())))
    }
}

fn selection(runs: &[Outcome]) -> (&'static str, String) {
    html(|page| {
        if runs.is_empty() {
            page.paragraph("No runs.");
        } else {
            // Their places here are not their numbers in the sweep.
            add_runs(page, runs, runs_frame(runs)?.drop("run")?);
        }
        Ok(())
    })
}

impl Show for Outcome {
    fn content(&self) -> (&'static str, String) {
        html(|page| {
            add_outcome(page, self);
            Ok(())
        })
    }
}

impl Show for Solution {
    fn content(&self) -> (&'static str, String) {
        html(|page| {
            add_outcome(page, &self.outcome);
            add_warnings(page, self.instance.warnings());
            Ok(())
        })
    }
}

impl Show for RunSpec {
    fn content(&self) -> (&'static str, String) {
        html(|page| {
            add_settings(page, self);
            Ok(())
        })
    }
}

impl Show for Problem {
    fn content(&self) -> (&'static str, String) {
        html(|page| add_problem(page, self))
    }
}

impl Show for Instance {
    fn content(&self) -> (&'static str, String) {
        html(|page| {
            add_problem(page, self.problem())?;
            for note in self.notes() {
                page.paragraph(note);
            }
            add_warnings(page, self.warnings());
            Ok(())
        })
    }
}

/// A matrix shows as an image.
impl<S: Data<Elem = f64>> Show for ArrayBase<S, Ix2> {
    fn content(&self) -> (&'static str, String) {
        picture(self.view())
    }
}

fn picture(image: ArrayView2<f64>) -> (&'static str, String) {
    (
        "application/vnd.plotly.v1+json",
        plot::image(image).to_json(),
    )
}

fn html(fill: impl FnOnce(&mut Page) -> Result<()>) -> (&'static str, String) {
    let mut page = Page::new("");
    if let Err(error) = fill(&mut page) {
        page.warning(&error.to_string());
    }
    // evcxr would obey a line that looked like one of its own, and Jupyter would typeset `$x$`.
    let body = body(&page).replace(">\n", ">").replace('\n', "&#10;");
    let html = format!("<div class=\"tex2jax_ignore mathjax_ignore\">{body}</div>");
    ("text/html", html)
}

fn add_row(page: &mut Page, facts: impl IntoIterator<Item = (&'static str, String)>) {
    let (header, row): (Vec<_>, _) = facts.into_iter().map(|(k, v)| (k.to_owned(), v)).unzip();
    page.table(&header, [row]);
}

/// The settings that differ and the summary of each run, above the settings that all share.
fn add_runs(page: &mut Page, runs: &[Outcome], frame: DataFrame) {
    let settings: Vec<_> = runs.iter().map(|run| settings(&run.spec)).collect();
    let mut shared = settings.first().cloned().unwrap_or_default();
    let keys = varied(&settings);
    shared.retain(|key, _| !keys.contains(key));
    add_frame(
        page,
        &frame.drop_many(shared.keys().map(|key| heading(key))),
    );
    page.paragraph(&format!("In all: {}", describe(&shared, shared.keys())));
    let worsened = runs.iter().filter(|run| run.worsened()).count();
    if worsened > 0 {
        let count = format!("{worsened} of {}", runs.len());
        page.warning(&format!("Runs that ended above their start: {count}"));
    }
}

fn add_warnings(page: &mut Page, warnings: &[String]) {
    for warning in warnings {
        page.warning(&format!("Warning: {warning}"));
    }
}

fn add_settings(page: &mut Page, spec: &RunSpec) {
    let settings = settings(spec);
    page.paragraph(&describe(&settings, settings.keys()));
}

fn add_outcome(page: &mut Page, outcome: &Outcome) {
    add_row(page, outcome.summary().rows());
    add_settings(page, &outcome.spec);
    add_warnings(page, &outcome.warnings);
}

fn add_problem(page: &mut Page, problem: &Problem) -> Result<()> {
    let kernel = problem.kernel();
    let smoothness = problem.smoothness(&kernel).map(number);
    let facts = [
        ("blocks", problem.blocks().to_string()),
        ("unknowns", problem.dimension().to_string()),
        ("default kernel", kernel.name().to_owned()),
        ("L", smoothness.unwrap_or_else(|| "unknown".to_owned())),
        ("F(x0)", number(problem.objective(problem.start().view())?)),
    ];
    add_row(page, facts);
    Ok(())
}
