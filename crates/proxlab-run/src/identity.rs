//! All that decides a run's result, and nothing else.

use std::collections::BTreeMap;

use proxlab_core::Geometry;
use serde::Serialize;
use serde_json::Value;

use crate::spec::ProblemSpec;
use crate::{Input, RunSpec, trace};

/// The automatic step's version in what was stored without one.
pub(crate) const FIRST_AUTO_NUMERICS: u32 = 1;

/// Settings and inputs are taken as the run lists them, so a new one needs no entry here.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Identity {
    numerics: u32,
    /// Absent with a given step size, so that tuning the automatic step keeps those runs.
    #[serde(skip_serializing_if = "Option::is_none")]
    auto_numerics: Option<u32>,
    settings: BTreeMap<String, Value>,
    /// The fingerprint of each input, in place of the setting that names it.
    inputs: BTreeMap<&'static str, String>,
    /// An entry from before a column existed cannot serve a run that has it.
    columns: Vec<&'static str>,
}

impl Identity {
    /// None if some part of the run has no bytes to hash: a pipe, or code of the caller's own.
    pub fn of(spec: &RunSpec, files: &[Input]) -> Option<Self> {
        let method = &spec.solver.method;
        let known = (method.is_built_in() || method.fingerprint().is_some())
            && spec.solver.kernel.iter().all(Geometry::is_built_in)
            && !matches!(spec.problem, ProblemSpec::Custom(_));
        if !known {
            return None;
        }
        let mut settings = BTreeMap::from_iter(spec.settings());
        settings.retain(|key, value| key != "threads" && !value.is_null());
        let mut inputs = BTreeMap::new();
        for input in files {
            settings.remove(input.key);
            inputs.insert(input.key, input.fingerprint()?);
        }
        if let Some(hash) = method.fingerprint() {
            // A plugin's name or path is like a file's.
            let anonymous = method.clone().loaded_from("", hash).to_string();
            settings.insert("method".to_owned(), anonymous.into());
            inputs.insert("plugin", hash.to_owned());
        }
        let auto_numerics = spec.solver.auto_numerics();
        Some(Self {
            numerics: proxlab_core::NUMERICS,
            auto_numerics: auto_numerics.filter(|&version| version != FIRST_AUTO_NUMERICS),
            settings,
            inputs,
            columns: trace::names().collect(),
        })
    }

    /// The BLAKE3 hash of its JSON.
    pub fn key(&self) -> String {
        let json = serde_json::to_vec(self).expect("the keys are text");
        blake3::hash(&json).to_string()
    }
}
