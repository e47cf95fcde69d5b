//! `proxlab plugin list`.

use proxlab::Result;
use proxlab::proxlab_core::Method;
use proxlab::proxlab_plugin::{self, Source};

use super::about::About;
use super::child::{self, Event};
use super::say;

/// What the plugin says of itself, or else why it is broken.
fn describe(source: &Source) -> Result<Vec<String>> {
    let broken = |cause: &str| format!("BROKEN: {cause}").lines().map(Into::into).collect();
    let path = source.path.display();
    // Building would run the code of a plugin that nobody has asked for, and can take minutes.
    let Some(library) = source.built() else {
        let advice =
            format!("not built from its sources yet; `proxlab plugin check {path}` builds it");
        return Ok(vec![advice]);
    };
    Ok(match child::examine(&library, "", None)?.swap_remove(0) {
        Event::Loaded(About(lines)) => lines,
        Event::Refused(cause) => broken(&cause),
        Event::Found(row) => broken(&format!("{path}: {}", row.detail)),
        Event::Began(_) | Event::Done => Vec::new(),
    })
}

fn show(name: &str, lines: &[String]) -> Result<()> {
    let lines = lines.join(&format!("\n{:15}", ""));
    say(&format!("  {name:<12} {lines}"))
}

pub fn run() -> Result<()> {
    say("Built in")?;
    for method in Method::built_in() {
        show(method.name(), &About::of(&method).0)?;
    }
    say("\nBuilt in, with no reducer and no step size")?;
    for method in Method::built_in_algorithms() {
        show(
            method.name(),
            std::slice::from_ref(&method.description().about),
        )?;
    }
    let (found, folders) = (proxlab_plugin::found(), proxlab_plugin::folders());
    for folder in folders {
        say(&format!("\nIn {}", folder.display()))?;
        let is_here = |&at: &usize| found[at].path.parent() == Some(&folder);
        let here: Vec<_> = (0..found.len()).filter(is_here).collect();
        if here.is_empty() {
            say("  none")?;
        }
        for at in here {
            let mut lines = describe(&found[at])?;
            if found[at].is_hidden_by(&found[..at]) {
                let path = found[at].path.display();
                lines.push(format!("The name is taken above; use the path {path}"));
            }
            show(&found[at].name, &lines)?;
        }
    }
    say("\nSet parameters as NAME:key=value,... Each reducer also takes step=implicit|explicit.")
}
