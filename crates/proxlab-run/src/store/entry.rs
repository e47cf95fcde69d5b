//! One finished run as two lines of JSON: a checksum, and the run.

use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::dataset::Score;
use crate::identity::Identity;
use crate::trace::{self, Columns};
use crate::{Job, Outcome};

/// What computing a run adds to its description.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Entry {
    status: String,
    reason: Option<String>,
    /// The hash of the solution.
    x: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    test: Option<Score>,
    #[serde(skip_serializing_if = "Option::is_none")]
    newton_share: Option<f64>,
    warnings: Vec<String>,
    trace: Columns,
}

#[derive(Serialize)]
struct Body<'a> {
    identity: &'a Identity,
    #[serde(flatten)]
    entry: &'a Entry,
}

impl Entry {
    pub fn new(outcome: &Outcome) -> Self {
        Self {
            status: outcome.status.to_string(),
            reason: outcome.reason.map(|reason| reason.to_string()),
            x: outcome.x_hash.clone(),
            test: outcome.test,
            newton_share: outcome.newton_share,
            warnings: outcome.warnings.clone(),
            trace: trace::write(&outcome.trace),
        }
    }

    /// The outcome of `job`, under the names that it gives its files.
    pub fn outcome(self, job: &Job) -> Option<Outcome> {
        let mut outcome = job.outcome(
            self.status.parse().ok()?,
            trace::read(&self.trace)?,
            self.warnings,
            self.x,
            self.test,
        );
        outcome.reason = self.reason.and_then(|reason| reason.parse().ok());
        outcome.newton_share = self.newton_share;
        Some(outcome)
    }

    pub(super) fn encode(&self, identity: &Identity) -> String {
        let entry = self;
        let body = serde_json::to_string(&Body { identity, entry }).expect("the keys are text");
        format!("{}\n{body}\n", header(&identity.key(), body.as_bytes()))
    }

    pub(super) fn decode(key: &str, bytes: &[u8]) -> Result<Self, &'static str> {
        let lines: Vec<_> = bytes.splitn(3, |byte| *byte == b'\n').collect();
        let [found, body, b""] = lines[..] else {
            return Err("it does not have two whole lines");
        };
        if found != header(key, body).as_bytes() {
            return Err("its checksum does not match");
        }
        serde_json::from_slice(body).map_err(|_| "it does not hold a run")
    }
}

/// With the key in it, an entry copied over another does not pass for that one.
fn header(key: &str, body: &[u8]) -> String {
    json!({"key": key, "blake3": blake3::hash(body).to_string()}).to_string()
}
