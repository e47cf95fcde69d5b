//! A bound at one point proves a lower bound on `F*`, which holds at every later point too.

use super::Certificate;
use super::duality::ROUNDING;

/// The certificate with the highest such lower bound so far.
#[derive(Default)]
pub(crate) struct BestBound(Option<(f64, f64)>);

impl BestBound {
    /// Lowers the bound of `certificate` to what an earlier one proves, or else remembers it.
    pub fn tighten(&mut self, certificate: &mut Certificate) {
        let objective = certificate.objective;
        let inherited = self.0.map(|(earlier, bound)| {
            ((objective - earlier) + bound).max(0.0) + ROUNDING * objective.abs().max(earlier.abs())
        });
        match certificate.gap_bound {
            Some(own) if inherited.is_none_or(|inherited| own <= inherited) => {
                self.0 = Some((objective, own));
            }
            _ => certificate.gap_bound = inherited,
        }
    }
}
