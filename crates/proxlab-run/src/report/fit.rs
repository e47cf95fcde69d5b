//! The part of a report that holds the counts against their fitted means.

use ndarray::{Array1, ArrayView1};
use plotly::Plot;

use super::Page;
use crate::dataset::Observed;
use crate::dataset::beam::{Beam, add_background};
use crate::plot::anscombe::anscombe;
use crate::plot::{self, data};
use crate::{Result, Solution};

const CAPTION: &str = "Counts less fit, in standard deviations";

const GOOD: &str = "A good fit leaves noise with no pattern, centred on 0, with a root mean square \
    near 1 and few values beyond ±3. It is less than 1 where the means are under a count or two, \
    or where there are nearly as many unknowns as counts.";
const OF_ROWS: &str = "Runs of one sign show what the matrix cannot explain. A wider scatter with \
    no pattern means that the counts vary more than Poisson counts do.";
const OF_SCANS: &str = "Curves that follow the object mean too strong a prior, too few epochs, or \
    a wrong centre or wrong angles. A vertical stripe is a faulty bin, and a horizontal one a \
    faulty view.";
const OF_READINGS: &str = "The size is near 1 only if the readings count photons; the pattern \
    matters in any unit.";

pub(super) struct Fit<'a> {
    counts: Array1<f64>,
    means: Array1<f64>,
    /// The shape of the sinogram and its beam, if the counts are a scan's.
    scan: Option<((usize, usize), &'a Beam)>,
}

impl<'a> Fit<'a> {
    /// None unless the data are counts.
    pub fn of(solution: &'a Solution) -> Result<Option<Self>> {
        let predictions = || solution.instance.problem.predictions(solution.x.view());
        Ok(match solution.instance.observed() {
            Observed::Features { .. } => None,
            Observed::Counts {
                counts, background, ..
            } => Some(Self {
                counts: counts.clone(),
                means: add_background(predictions()?, background),
                scan: None,
            }),
            Observed::Scan { sinogram, beam, .. } => Some(Self {
                counts: sinogram.iter().copied().collect(),
                means: beam.means(predictions()?),
                scan: Some((sinogram.dim(), beam)),
            }),
        })
    }

    fn residuals(&self) -> Array1<f64> {
        anscombe(self.counts.view(), self.means.view())
    }

    pub fn figures(&self) -> Vec<(&'static str, Plot)> {
        let Some((shape, _)) = self.scan else {
            let spectrum = plot::spectrum(self.counts.view(), self.means.view());
            return vec![
                ("The counts and their fit", spectrum),
                (CAPTION, data::residuals(self.residuals().view())),
            ];
        };
        let [counts, means] = [&self.counts, &self.means]
            .map(|values| ArrayView1::from(values).into_shape_with_order(shape).ok());
        let both = counts.zip(means).into_iter();
        both.map(|(counts, means)| (CAPTION, plot::residual(counts, means)))
            .collect()
    }

    pub fn add_to(&self, page: &mut Page) {
        let residuals = self.residuals();
        let size = residuals.pow2().mean().unwrap_or(0.0).sqrt();
        let largest = residuals.abs().fold(0.0, |a: f64, b| a.max(*b));
        let facts = [
            ("root mean square of the residuals", size),
            ("largest residual", largest),
        ];
        page.facts(facts.map(|(name, value)| (name.to_owned(), format!("{value:.2} σ"))));
        let advice: &[&str] = match self.scan {
            None => &[GOOD, OF_ROWS],
            Some((_, Beam::Transmission(_))) => &[GOOD, OF_SCANS, OF_READINGS],
            Some(_) => &[GOOD, OF_SCANS],
        };
        page.paragraph(&advice.join(" ")).figures(self.figures());
    }
}
