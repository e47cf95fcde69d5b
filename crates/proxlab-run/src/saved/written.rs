//! Which files of a folder of results proxlab wrote, by the records in it.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use serde::Deserialize;
use serde_json::Value;

use super::names::{MANIFEST, PICTURE, POINT, RECORD, REPORT, TRACE, WEIGHTS};
use crate::Result;
use crate::output::receipt;
use crate::store::read_versioned;

/// What `run.json` or `sweep.json` says of the files beside it.
#[derive(Deserialize)]
struct Record {
    /// The version, in a sweep's.
    proxlab: Option<String>,
    /// The versions and the settings, in a run's.
    #[serde(default)]
    versions: Value,
    #[serde(default)]
    settings: Value,
    files: Option<BTreeMap<String, String>>,
    report: Option<String>,
}

impl Record {
    fn read(path: &Path) -> Result<Option<Self>> {
        let text = read_versioned(path)?.unwrap_or_default();
        let is_proxlabs = |it: &Self| it.proxlab.is_some() || it.versions["proxlab"].is_string();
        Ok(serde_json::from_str(&text).ok().filter(is_proxlabs))
    }

    fn lists(&self, path: &Path, name: &str, hash: &str) -> bool {
        let listed = self.files.as_ref().and_then(|files| files.get(name));
        match listed.or(self.report.as_ref().filter(|_| name == REPORT)) {
            Some(listed) => listed == hash,
            // The first release kept no hash of a report, and none of a run's files.
            None if name == REPORT => is_page(&fs::read(path).unwrap_or_default()),
            None => self.files.is_none() && self.implies(path, name),
        }
    }

    fn implies(&self, path: &Path, name: &str) -> bool {
        match name {
            POINT | TRACE => true,
            PICTURE => self.settings["problem"]["kind"] == "tomography",
            WEIGHTS => fs::read_to_string(path).is_ok_and(|text| {
                let text = text.trim_start_matches('\u{feff}');
                text.starts_with("feature,weight\n\"")
            }),
            _ => false,
        }
    }
}

/// Whether `bytes` are a page as proxlab writes them, by the lines of its head.
pub fn is_page(bytes: &[u8]) -> bool {
    let text = String::from_utf8_lossy(bytes);
    text.starts_with("<!doctype html>\n<html lang=\"en\">\n<head>\n")
        && text.contains("\n<link rel=\"icon\" href=\"data:,\">\n")
        && text.contains("plotly.js")
}

/// The records in a folder. The first release could leave a run's and a sweep's side by side.
pub(super) struct Written<'a> {
    folder: &'a Path,
    records: Vec<(&'static str, Record)>,
}

impl<'a> Written<'a> {
    /// A record of a newer format is refused.
    pub fn read(folder: &'a Path) -> Result<Self> {
        let mut records = Vec::new();
        for name in [RECORD, MANIFEST] {
            records.extend(Record::read(&folder.join(name))?.map(|record| (name, record)));
        }
        Ok(Self { folder, records })
    }

    /// Whether the file `name` is there as proxlab left it.
    pub fn has(&self, name: &str) -> bool {
        let path = self.folder.join(name);
        receipt::content(&path).is_some_and(|hash| {
            let mut records = self.records.iter();
            records.any(|(own, record)| *own == name || record.lists(&path, name, &hash))
                || receipt::exists(&path, &hash)
        })
    }
}
