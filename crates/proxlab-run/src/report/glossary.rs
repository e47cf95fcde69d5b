//! What the words in a report's summary mean.

use crate::Outcome;

/// The name of the count and of the column of the runs that ended above their start.
pub(super) const WORSENED: &str = "worsened";

type Term = (&'static str, &'static str);

const ENDINGS: [Term; 6] = [
    (
        "converged",
        "the proven bound on the gap met the tolerance or, where there is no bound, the residual \
         did. That says that the objective is minimised, and not that the model suits the data.",
    ),
    (
        "budget",
        "the run stopped before it proved that it met the tolerance, as it always does with a \
         tolerance of 0. It may still be near the optimum: gap_bound says how near.",
    ),
    (
        "diverged",
        "a number overflowed or the objective blew up, usually because the step is too long. The \
         figures are those of the last whole epoch.",
    ),
    (
        "left_domain",
        "a step had no solution in the kernel's domain, usually because it is too long. The \
         figures are those of the last whole epoch.",
    ),
    (
        "aborted",
        "the run's plugin or its Slurm task failed. The figures are those of its start.",
    ),
    (
        WORSENED,
        "the run has the status budget, but its objective ended above its start. Try a shorter \
         step.",
    ),
];

const MEASURES: [Term; 4] = [
    (
        "reason",
        "why it stopped short: its epochs ran out, it was interrupted, or it stalled, so that more \
         epochs would prove no more.",
    ),
    (
        "gap_bound",
        "the objective is proven to be at most this far above its least value.",
    ),
    (
        "residual",
        "how far x is from meeting the optimality conditions. It is 0 at the optimum, but bounds \
         nothing.",
    ),
    (
        "passes",
        "the work done, in passes over the data. It compares methods more fairly than epochs do.",
    ),
];

/// The ways in which `runs` ended.
pub(super) fn endings(runs: &[Outcome]) -> Vec<Term> {
    let applies = |term: &str, run: &Outcome| {
        run.summary().ending() == term || term == WORSENED && run.worsened()
    };
    let used = |(term, _): &Term| runs.iter().any(|run| applies(term, run));
    ENDINGS.into_iter().filter(used).collect()
}

/// The figures that the summaries of `runs` have, where their names do not say it all.
pub(super) fn measures(runs: &[Outcome]) -> Vec<Term> {
    let rows: Vec<_> = runs.iter().flat_map(|run| run.summary().rows()).collect();
    let used = |(term, _): &Term| rows.iter().any(|(name, _)| name == term);
    MEASURES.into_iter().filter(used).collect()
}
