//! When a certificate is good enough to stop on.

/// The tolerance is relative to the objective, but to no less than this share of a first value,
/// so that an optimum of zero can be reached.
const LEAST_SHARE: f64 = 1e-6;

/// What one pass tells of a point.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Certificate {
    pub objective: f64,
    /// At least `F(x) − F*`.
    pub gap_bound: Option<f64>,
    /// Where there is no bound, how far the gradient is from zero.
    pub residual: Option<f64>,
}

impl Certificate {
    pub fn of_objective(objective: f64) -> Self {
        Self {
            objective,
            gap_bound: None,
            residual: None,
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Tolerance {
    pub relative: f64,
    /// `F(x_0)`, or `F` at the problem's own start if that is less. So no start loosens the tolerance.
    pub first_objective: f64,
}

impl Tolerance {
    /// The gap that is allowed at this `objective`.
    pub fn allowed(self, objective: f64) -> f64 {
        let least = LEAST_SHARE * self.first_objective.abs();
        self.relative * objective.abs().max(least)
    }

    /// How many times too large `gap` is for the run to stop; at most 1 when it may.
    pub fn shortfall(self, gap: f64, objective: f64) -> f64 {
        if gap == 0.0 {
            0.0
        } else {
            gap / self.allowed(objective)
        }
    }

    /// The same for a certificate.
    pub fn shortfall_of(self, certificate: Certificate) -> f64 {
        match (certificate.gap_bound, certificate.residual) {
            (Some(bound), _) => self.shortfall(bound, certificate.objective),
            (None, Some(residual)) => residual / self.relative,
            (None, None) => f64::INFINITY,
        }
    }
}
