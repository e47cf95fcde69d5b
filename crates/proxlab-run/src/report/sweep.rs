//! The report of a sweep.

use super::{Page, facts, glossary};
use crate::group::group_by;
use crate::plot::colours::Palette;
use crate::plot::runs::{draw_convergence, draw_sensitivity};
use crate::plot::series::palette;
use crate::plot::{Against, Measure};
use crate::spec::settings::{Settings, describe, fields, text, varied};
use crate::{Outcome, Results};

// Past these a browser stalls and a reader gives up; the Parquet files have everything.
const MOST_PROBLEMS: usize = 8;
const MOST_STEPS: usize = 12;
const MOST_ROWS: usize = 2000;

impl Results {
    /// Curves with bands over seeds, the final gap against the step, and the table of runs.
    pub fn report(&self) -> Page {
        let runs = &self.outcomes;
        let settings: Vec<_> = runs.iter().map(|run| run.spec.settings()).collect();
        let keys = varied(&settings);

        let mut page = Page::new("proxlab sweep");
        let statuses = group_by(runs, |run| run.summary().ending()).into_iter();
        let statuses = statuses.map(|(status, runs)| (status, runs.len().to_string()));
        let total = ("runs".to_owned(), runs.len().to_string());
        let worsened = Some(self.counts().worsened).filter(|count| *count > 0);
        let worsened = worsened.map(|count| (glossary::WORSENED.to_owned(), count.to_string()));
        page.facts([total].into_iter().chain(statuses).chain(worsened));
        page.glossary(&glossary::endings(runs));
        for warning in &self.warnings {
            page.warning(warning);
        }
        let mut shared = settings.first().cloned().unwrap_or_default();
        shared.retain(|key, _| !keys.contains(key));
        page.heading("Settings of all runs").facts(facts(shared));

        let problems = group_by(runs, |run| {
            describe(&fields(&run.spec.problem), keys.iter())
        });
        let palette = palette(&Vec::from_iter(runs));
        for (name, runs) in problems.iter().take(MOST_PROBLEMS) {
            match name.as_str() {
                "" => page.heading("Convergence"),
                _ => page.heading(&format!("Convergence with {name}")),
            };
            figures(&mut page, &palette, runs);
        }
        say_if_cut(&mut page, "problems", problems.len(), MOST_PROBLEMS);
        table(&mut page, runs, &settings, &keys);
        page
    }
}

/// A figure for each step, so that colour is left to tell the methods apart.
fn figures(page: &mut Page, palette: &Palette, runs: &[&Outcome]) {
    let all = || runs.iter().copied();
    let measure = Measure::best(all());
    page.paragraph(
        "A line is the median over seeds, a band reaches from the best seed to the worst, \
         and a cross marks a run that failed. An open triangle marks a run that ended above its \
         start, or a peak above the axis. Point at a mark for its figures.",
    );
    if measure == Measure::Objective {
        page.paragraph("No run proved a tight bound on F*, so these show the objective itself.");
    }
    let steps = group_by(all(), |run| run.spec.solver.step.to_string());
    // The automatic step has no one size to be plotted at.
    let given = || all().filter(|run| run.spec.solver.step.automatic().is_none());
    if group_by(given(), |run| run.spec.solver.step.to_string()).len() > 1 {
        let plot = draw_sensitivity(palette, &Vec::from_iter(given()), measure);
        page.figures([("At the end, by step", plot)]);
    }
    page.figures(steps.iter().take(MOST_STEPS).map(|(step, runs)| {
        let caption = format!("Step {step}");
        (
            caption,
            draw_convergence(palette, runs, measure, Against::Passes),
        )
    }));
    say_if_cut(page, "steps", steps.len(), MOST_STEPS);
}

fn table(page: &mut Page, runs: &[Outcome], settings: &[Settings], keys: &[String]) {
    let any_worsened = runs.iter().any(Outcome::worsened);
    let summary = |run: &Outcome| {
        let mut rows = run.summary().rows();
        if any_worsened {
            let answer = if run.worsened() { "yes" } else { "no" };
            rows.insert(1, (glossary::WORSENED, answer.to_owned()));
        }
        rows
    };
    let summaries = Vec::from_iter(runs.iter().take(MOST_ROWS).map(summary));
    let names = group_by(summaries.iter().flatten(), |(name, _)| *name);
    let mut header = vec!["run".to_owned()];
    header.extend(
        keys.iter()
            .map(|key| crate::frames::heading(key).to_owned()),
    );
    header.extend(names.iter().map(|(name, _)| name.to_string()));
    let rows = summaries.iter().zip(settings).enumerate();
    let rows = rows.map(|(id, (summary, settings))| {
        let mut row = vec![id.to_string()];
        let cell = |key| settings.get(key).map(text).unwrap_or_default();
        row.extend(keys.iter().map(cell));
        row.extend(names.iter().map(|(name, _)| {
            let found = summary.iter().find(|(own, _)| own == name);
            found.map(|(_, value)| value.clone()).unwrap_or_default()
        }));
        row
    });
    page.heading("Runs").glossary(&glossary::measures(runs));
    page.paragraph("Click a heading to sort by it.");
    page.table(&header, rows);
    say_if_cut(page, "runs", runs.len(), MOST_ROWS);
}

fn say_if_cut(page: &mut Page, what: &str, count: usize, most: usize) {
    if count > most {
        page.warning(&format!(
            "These are the first {most} of {count} {what}; the Parquet files have them all."
        ));
    }
}
