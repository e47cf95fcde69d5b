//! A forecast of the certificate, so that it is paid for only when it may end the run.

use crate::algorithm::{Assessment, Context, Need};
use crate::tuning::certification::{MAX_GROWTH, MIN_LOOSENESS, OPTIMISM, SHARPEN_ABOVE};

pub(super) struct Forecast {
    /// How many times the certificate is expected to exceed the epochs' estimate of the gap.
    looseness: f64,
}

impl Forecast {
    pub fn new() -> Self {
        Self {
            looseness: MIN_LOOSENESS,
        }
    }

    /// The likely shortfall of the certificate, given the `estimate` of the gap in the same units.
    pub fn expected(&self, estimate: f64) -> f64 {
        self.looseness * estimate
    }

    /// Measures an epoch's result. It pays for the objective if it `needs_objective`, and for the
    /// certificate if that is expected to hold, or the run ends here.
    pub fn assess(
        &mut self,
        context: &mut Context<'_>,
        x: &[f64],
        slopes: &[f64],
        estimate: f64,
        needs_objective: bool,
    ) -> Assessment {
        let is_near = self.expected(estimate) <= 1.0;
        let need = match (needs_objective, is_near || context.is_last_epoch()) {
            (true, true) => Need::Both,
            (true, false) => Need::Objective,
            (false, true) => Need::CertificateIfUseful,
            (false, false) => Need::Nothing,
        };
        let mut assessment = context.assess(x, slopes, need);
        if assessment.is_certified {
            let certificate = &mut assessment.certificate;
            let tolerance = context.monitor.tolerance();
            if is_near && tolerance.shortfall_of(*certificate) > SHARPEN_ABOVE {
                context
                    .monitor
                    .sharpen(&mut context.session, x, certificate);
            }
            self.calibrate(tolerance.shortfall_of(*certificate), estimate);
        }
        assessment
    }

    /// Learns from a certificate that was made.
    fn calibrate(&mut self, shortfall: f64, estimate: f64) {
        let looseness = (OPTIMISM * shortfall / estimate).min(MAX_GROWTH * self.looseness);
        // The upper limit only keeps it finite.
        self.looseness = looseness.clamp(MIN_LOOSENESS, 1e100);
    }
}
