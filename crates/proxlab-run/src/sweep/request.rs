//! A run written down, so that another process can compute it.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::identity::Identity;
use crate::instance::Loader;
use crate::output::absolute;
use crate::spec::fields;
use crate::{Error, Job, Result, RunSpec};

/// A run for a worker or a node of a cluster.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Request {
    /// Its name in a store.
    pub key: String,
    settings: Value,
    folder: PathBuf,
}

impl Request {
    pub(super) fn new(job: &Job, identity: &Identity) -> Self {
        Self {
            key: identity.key(),
            settings: fields(job.spec()).into(),
            folder: absolute(&job.spec().folder),
        }
    }

    /// The run, if it is still the one that was asked for.
    pub(super) fn job(&self, loader: &mut Loader, threads: Option<usize>) -> Result<Job> {
        let mut spec = RunSpec::restore(&self.settings, &self.folder)?;
        spec.solver.threads = threads.or(spec.solver.threads);
        let job = Job::on(loader.load(&spec)?, spec.solver)?;
        match job.identity() {
            Some(identity) if identity.key() == self.key => Ok(job),
            _ => Err(Error::Invalid(
                "an input, the plugin or proxlab itself has changed since the sweep began".into(),
            )),
        }
    }
}
