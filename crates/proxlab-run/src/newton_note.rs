//! Saying so when the automatic step's Newton jumps did the work that a method seems to have done.

use proxlab_core::Method;

use crate::outcome::Outcome;

const REMEDY: &str = "give a step size, or use --step auto:newton=off";

impl Outcome {
    /// Adds a warning, once, if Newton's method made most of the progress. A run gets it by itself
    /// unless its method is the default.
    #[doc(hidden)]
    pub fn warn_of_newton(&mut self) {
        let warning = self.large_newton_share().map(|share| {
            let method = self.spec.solver.method.name();
            format!(
                "Newton steps made {:.0}% of the progress, so this run says little about {method}; \
                 to see the method itself, {REMEDY}",
                100.0 * share
            )
        });
        let warning = warning.filter(|new| !self.warnings.contains(new));
        self.warnings.extend(warning);
    }

    pub(crate) fn has_default_method(&self) -> bool {
        self.spec.solver.method.to_string() == Method::default().to_string()
    }

    fn large_newton_share(&self) -> Option<f64> {
        self.newton_share.filter(|&share| share > 0.5)
    }
}

/// The same for a sweep that has other methods than the default.
pub(crate) fn of_sweep(runs: &[Outcome]) -> Option<String> {
    let count = runs.iter().filter_map(Outcome::large_newton_share).count();
    (count > 0 && !runs.iter().all(Outcome::has_default_method)).then(|| {
        format!(
            "Newton steps made most of the progress in {count} of the {} runs, which therefore say \
             little about their methods; to compare methods, {REMEDY}",
            runs.len()
        )
    })
}
