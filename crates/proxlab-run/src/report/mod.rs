//! The `report.html` of a run and of a sweep.

mod fit;
mod glossary;
pub(crate) mod page;
mod run;
mod sweep;
mod weights;

pub use page::Page;

use crate::spec::{Settings, text};

/// The settings that have a value, for [`Page::facts`].
fn facts(settings: Settings) -> impl Iterator<Item = (String, String)> {
    let pairs = settings.into_iter().map(|(key, value)| (key, text(&value)));
    pairs.filter(|(_, value)| !value.is_empty())
}
