//! Measuring a run's points. Every point is measured for the trace, but the run pays, in passes and
//! in seconds, only for what it steers or stops by.

use std::time::Instant;

use crate::certificate::{Certificate, Certifier, Point, Tolerance};
use crate::run::Phase;
use crate::step::Session;
use crate::work::Task;

/// How much of a point's measurement the run will use.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Need {
    Nothing,
    Objective,
    /// The objective and the certificate, if the run can stop on one, and otherwise nothing.
    CertificateIfUseful,
    /// The objective, and the certificate if the run can stop on one.
    Both,
}

/// What is known of the point that ends an epoch.
#[derive(Clone, Copy)]
pub(crate) struct Assessment {
    pub certificate: Certificate,
    /// Whether the run paid for the certificate, and so may stop on it.
    pub is_certified: bool,
    pub phase: Phase,
}

pub(super) struct Monitor {
    certifier: Certifier,
    /// Whether the run has a tolerance, and a certificate to hold against it.
    can_stop: bool,
    tolerance: f64,
    first_objective: Option<f64>,
    /// `F` at the problem's own start, if the run was given another.
    default_objective: Option<f64>,
    /// `A x` at the point last evaluated.
    predictions: Vec<f64>,
    /// If evaluations are shared: that point if it was paid for, or else empty, and its objective.
    shared: Option<(Vec<f64>, f64)>,
}

impl Monitor {
    pub fn new(session: &mut Session<'_>, tolerance: f64) -> Self {
        let problem = session.evaluator.problem;
        let can_stop = tolerance > 0.0 && Certifier::applies(problem);
        let (certifier, took_a_pass) = timed(session, can_stop, |session| {
            Certifier::new(&mut session.evaluator)
        });
        if can_stop && took_a_pass {
            session.work.charge(Task::ColumnSums);
        }
        Self {
            certifier,
            can_stop,
            tolerance,
            first_objective: None,
            default_objective: None,
            predictions: vec![0.0; problem.prediction_count()],
            shared: None,
        }
    }

    pub fn tolerance(&self) -> Tolerance {
        let starts = self
            .first_objective
            .into_iter()
            .chain(self.default_objective);
        Tolerance {
            relative: self.tolerance,
            first_objective: starts.map(f64::abs).reduce(f64::min).unwrap_or(0.0),
        }
    }

    pub fn can_stop(&self) -> bool {
        self.can_stop
    }

    /// The run pays for that if it may stop on a tolerance, or `steers` by it.
    pub fn measure_default_start(&mut self, session: &mut Session<'_>, steers: bool) {
        let start = session.evaluator.problem.start().to_vec();
        self.default_objective = Some(self.evaluate(session, &start, self.can_stop || steers));
    }

    /// Whether the run was given a start that is better than the problem's own.
    pub fn has_good_start(&self) -> bool {
        let pair = self.first_objective.zip(self.default_objective);
        pair.is_some_and(|(given, default)| given < default)
    }

    pub fn predictions(&self) -> &[f64] {
        &self.predictions
    }

    pub fn share_evaluations(&mut self) {
        self.shared = Some((Vec::new(), f64::NAN));
    }

    /// `F(x)`, paid for unless it is shared.
    pub fn evaluate_once(&mut self, session: &mut Session<'_>, x: &[f64]) -> f64 {
        self.evaluate(session, x, true)
    }

    fn evaluate(&mut self, session: &mut Session<'_>, x: &[f64], pays: bool) -> f64 {
        if let Some((point, objective)) = &self.shared
            && point == x
        {
            return *objective;
        }
        let predictions = &mut self.predictions;
        let objective = timed(session, pays, |session| {
            session.evaluator.objective(x, predictions)
        });
        if pays {
            session.work.charge(Task::Evaluation);
        }
        if let Some(shared) = &mut self.shared {
            (if pays { x } else { &[] }).clone_into(&mut shared.0);
            shared.1 = objective;
        }
        objective
    }

    /// The first call must be for `x_0`.
    pub fn assess(
        &mut self,
        session: &mut Session<'_>,
        x: &[f64],
        slopes: &[f64],
        need: Need,
    ) -> Assessment {
        let is_certified = self.can_stop && matches!(need, Need::CertificateIfUseful | Need::Both);
        let pays = is_certified || matches!(need, Need::Objective | Need::Both);
        let objective = self.evaluate(session, x, pays);
        self.first_objective.get_or_insert(objective);
        let point = Point {
            x,
            objective,
            predictions: &self.predictions,
        };
        certify(&mut self.certifier, session, point, slopes, is_certified)
    }

    /// The same for a point that has been evaluated and paid for.
    pub fn certify(
        &mut self,
        session: &mut Session<'_>,
        point: Point<'_>,
        slopes: &[f64],
        is_needed: bool,
    ) -> Assessment {
        certify(
            &mut self.certifier,
            session,
            point,
            slopes,
            self.can_stop && is_needed,
        )
    }

    /// Improves the bound just made at `x`, where that can be done.
    pub fn sharpen(&mut self, session: &mut Session<'_>, x: &[f64], certificate: &mut Certificate) {
        if Certifier::can_sharpen(session.evaluator.problem) {
            session.work.charge(Task::Sharpening);
            let sharper = self
                .certifier
                .sharpen(&mut session.evaluator, x, certificate.objective);
            certificate.gap_bound = certificate
                .gap_bound
                .into_iter()
                .chain(sharper)
                .reduce(f64::min);
        }
    }
}

fn certify(
    certifier: &mut Certifier,
    session: &mut Session<'_>,
    point: Point<'_>,
    slopes: &[f64],
    is_certified: bool,
) -> Assessment {
    let certificate = timed(session, is_certified, |session| {
        certifier.certify(&mut session.evaluator, point, slopes)
    });
    Assessment {
        certificate,
        is_certified,
        phase: Phase::Given,
    }
}

/// Does `work`, with the clock stopped unless it `counts`.
fn timed<'a, R>(
    session: &mut Session<'a>,
    counts: bool,
    work: impl FnOnce(&mut Session<'a>) -> R,
) -> R {
    let began = Instant::now();
    let result = work(session);
    if !counts {
        session.work.exclude_since(began);
    }
    result
}
