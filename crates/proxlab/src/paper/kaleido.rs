//! SVG from kaleido 0.2.1, a Python package that holds a browser and needs no root.
//!
//! Its program reads a JSON request from each line of its input, and answers each with a line.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use plotly::Plot;
use proxlab_run::internal::drawing::plotly_js;
use serde_json::{Value, json};

use crate::{Error, Result};

pub(super) const MISSING: &str = "SVG needs kaleido 0.2.1, which the `python3` on the path lacks; \
    run `python3 -m pip install kaleido==0.2.1` and try again, or in a checkout `./run reproduce`";

const LOCATE: &str = "from importlib.metadata import distribution\n\
    print(distribution('kaleido').locate_file('kaleido/executable/kaleido'))";
const WIDTH: usize = 900;
const PATIENCE: Duration = Duration::from_secs(120);

/// The path of kaleido's program.
pub(super) struct Kaleido(pub PathBuf);

impl Kaleido {
    /// Later versions of the package have no program, and so are not found.
    pub fn find() -> Option<Self> {
        // Python looks for modules in its working directory first.
        let empty = tempfile::tempdir().ok()?;
        let mut python = Command::new("python3");
        let found = python.args(["-c", LOCATE]).current_dir(&empty).output();
        let path = PathBuf::from(String::from_utf8(found.ok()?.stdout).ok()?.trim_end());
        path.is_file().then_some(Self(path))
    }

    pub fn svg(&self, plot: &Plot) -> Result<String> {
        self.export(plot).map_err(|cause| {
            let program = self.0.display();
            Error::Invalid(format!(
                "the export by {program} failed: {cause}. The HTML figures were written; \
                 for SVG, install kaleido 0.2.1 afresh, in a folder without spaces in its path"
            ))
        })
    }

    fn export(&self, plot: &Plot) -> io::Result<String> {
        let mut figure: Value = serde_json::from_str(&plot.to_json())?;
        let traces = figure["data"].as_array_mut().into_iter().flatten();
        // Plotly would name the traces at random.
        for (index, trace) in traces.enumerate() {
            trace["uid"] = index.to_string().into();
        }
        let height = figure["layout"]["height"].clone();
        let request = json!({ "data": figure, "format": "svg", "width": WIDTH, "height": height, "scale": 1 });

        let folder = tempfile::tempdir()?;
        let [script, input, output, log] =
            ["plotly.js", "input", "output", "log"].map(|name| folder.path().join(name));
        fs::write(&script, plotly_js())?;
        fs::write(&input, format!("{request}\n"))?;
        // Without its own copy of plotly.js, kaleido would fetch one, and offline draw nothing.
        let child = Command::new(&self.0)
            .args([
                "plotly",
                "--disable-gpu",
                "--no-sandbox",
                "--disable-breakpad",
            ])
            .args(["--allow-file-access-from-files", "--disable-dev-shm-usage"])
            .arg(format!("--plotlyjs={}", script.display()))
            .stdin(Stdio::from(File::open(input)?))
            .stdout(File::create(&output)?)
            .stderr(File::create(&log)?)
            .spawn()?;
        wait(child)?;

        let answer: Value = serde_json::from_str(&last_line(&output)?).unwrap_or_default();
        match (answer["result"].as_str(), answer["message"].as_str()) {
            (Some(svg), _) if is_drawn(svg) => Ok(with_fixed_ids(svg) + "\n"),
            (Some(_), _) => Err(io::Error::other("the picture is empty")),
            (None, Some(message)) if answer["code"] != 0 => Err(io::Error::other(message)),
            _ => Err(io::Error::other(format!(
                "it gave no picture, and last said {:?}",
                last_line(&log)?
            ))),
        }
    }
}

fn wait(mut child: Child) -> io::Result<()> {
    let began = Instant::now();
    while child.try_wait()?.is_none() {
        if began.elapsed() > PATIENCE {
            child.kill()?;
            child.wait()?;
            return Err(io::Error::other(format!("no answer in {PATIENCE:?}")));
        }
        thread::sleep(Duration::from_millis(20));
    }
    Ok(())
}

fn last_line(path: &Path) -> io::Result<String> {
    let bytes = fs::read(path)?;
    let text = String::from_utf8_lossy(&bytes);
    Ok(text.trim_end().lines().last().unwrap_or("").to_owned())
}

/// Whether `svg` is whole and has a curve in it.
fn is_drawn(svg: &str) -> bool {
    svg.starts_with("<svg") && svg.ends_with("</svg>") && svg.contains("class=\"js-line\"")
}

/// Takes Plotly's random tag out of the ids, so that the same figure gives the same file.
fn with_fixed_ids(svg: &str) -> String {
    let tag = svg.split_once("id=\"defs-");
    let Some((tag, _)) = tag.and_then(|(_, rest)| rest.split_once('"')) else {
        return svg.to_owned();
    };
    let fix = |svg: String, kind: &str| svg.replace(&format!("{kind}{tag}"), &format!("{kind}0"));
    ["defs-", "clip", "legend"]
        .into_iter()
        .fold(svg.to_owned(), fix)
}
