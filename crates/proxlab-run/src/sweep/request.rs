//! A run written down, so that another process can compute it.

use std::collections::HashMap;

use proxlab_plugin::Source;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::identity::Identity;
use crate::instance::Loader;
use crate::output::absolute;
use crate::path_text::{decode, encode};
use crate::spec::fields;
use crate::{Error, Job, Result, RunSpec};

/// A run for a worker or a node of a cluster.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Request {
    /// Its name in a store.
    pub key: String,
    settings: Value,
    folder: String,
}

impl Request {
    pub(super) fn new(job: &Job, identity: &Identity) -> Self {
        Self {
            key: identity.key(),
            settings: fields(job.spec()).into(),
            folder: encode(&absolute(&job.spec().folder)),
        }
    }

    /// Gives a plugin by its path, since a node may lack the variables by which its name was
    /// found. `paths` keeps those that have been looked up.
    pub(super) fn with_plugin_path(
        mut self,
        job: &Job,
        paths: &mut HashMap<String, Option<String>>,
    ) -> Self {
        let method = &job.spec().solver.method;
        let look_up = |text: &String| {
            method.fingerprint()?;
            // A path starts at the run's folder, which travels with it.
            let (source, arguments) = Source::parse(text, &job.spec().folder).ok()?;
            let is_name = source.path != job.spec().folder.join(&source.name);
            let path = is_name.then(|| absolute(&source.path))?;
            Some(format!("{}:{arguments}", path.to_str()?))
        };
        if let Some(path) = paths.entry(method.to_string()).or_insert_with_key(look_up) {
            self.settings["solver"]["method"] = path.as_str().into();
        }
        self
    }

    /// The run, if it is still the one that was asked for.
    pub(super) fn job(&self, loader: &mut Loader, threads: Option<usize>) -> Result<Job> {
        let mut spec = RunSpec::restore(&self.settings, &decode(&self.folder))?;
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
