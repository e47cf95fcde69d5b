//! Runs that differ only in a penalty share their data, and are otherwise as if loaded alone.

use std::{fs, ptr};

use proxlab_run::{Job, Plan, Result, RunSpec};
use serde_json::json;

/// For each run, the first run whose data lie at the same address.
fn owners(plan: &Plan) -> Vec<usize> {
    let jobs = plan.jobs().iter();
    let data = Vec::from_iter(jobs.map(|job| job.instance().truth().unwrap()));
    let owner = |own: &&_| data.iter().position(|other| ptr::eq(*own, *other));
    data.iter().filter_map(owner).collect()
}

fn assert_as_if_alone(specs: &[RunSpec], plan: &Plan) -> Result<()> {
    for (spec, shared) in specs.iter().zip(plan.jobs()) {
        let alone = Job::new(spec)?;
        assert_eq!(json!(shared.spec().problem), json!(alone.spec().problem));
        assert_eq!(shared.instance().notes(), alone.instance().notes());
        assert_eq!(shared.run()?.x, alone.run()?.x);
    }
    Ok(())
}

#[test]
fn fits_share_their_examples_whatever_the_penalty() -> Result<()> {
    let sweep = (RunSpec::logistic().set("epochs", 3)?.sweep())
        .vary(
            "generate",
            ["classification:rows=40", "classification:rows=50"],
        )?
        .vary("intercept", [true, false])?
        .variants([vec![("l2", 0.5), ("l1", 0.01)], vec![]])?;
    let plan = sweep.plan()?;
    assert_eq!(owners(&plan), [0, 0, 0, 0, 4, 4, 4, 4]);
    let filled = |key| Vec::from_iter(plan.jobs()[..4].iter().map(|job| job.spec().get(key)));
    let text = |values: [&str; 4]| values.map(|value| Some(value.to_owned()));
    assert_eq!(filled("l2"), text(["0.5", "0.025", "0.5", "0.025"]));
    assert_eq!(
        filled("intercept"),
        text(["true", "true", "false", "false"])
    );
    assert_as_if_alone(&sweep.specs()?, &plan)
}

#[test]
fn scans_share_their_sinogram_and_only_one_with_no_prior_is_told_of_priors() -> Result<()> {
    let scan = RunSpec::tomography().set("generate", "shepp-logan:size=8,views=6")?;
    let sweep = scan.set("epochs", 3)?.sweep().variants([
        vec![("prior", "rdp"), ("beta", "0.1")],
        vec![],
        vec![("prior", "quadratic"), ("beta", "2")],
    ])?;
    let plan = sweep.plan()?;
    assert_eq!(owners(&plan), [0, 0, 0]);
    let notes = plan.jobs().iter().map(|job| job.instance().notes().len());
    assert_eq!(Vec::from_iter(notes), [0, 1, 0]);
    assert_as_if_alone(&sweep.specs()?, &plan)
}

#[test]
fn files_of_one_name_in_two_folders_are_two_datasets() -> Result<()> {
    let folders = [(); 2].map(|()| tempfile::tempdir().unwrap());
    let mut specs = Vec::new();
    for (folder, copies) in folders.iter().zip([1, 2]) {
        let examples = "1 1:0.5\n-1 1:-1\n".repeat(copies);
        fs::write(folder.path().join("examples"), examples).unwrap();
        let mut spec = RunSpec::logistic().set("data", "examples")?;
        spec.folder = folder.path().to_owned();
        specs.push(spec);
    }
    let plan = Plan::new(&specs, None)?;
    let problems = plan.jobs().iter().map(|job| job.instance().problem());
    assert_eq!(Vec::from_iter(problems.map(|p| p.blocks())), [2, 4]);
    Ok(())
}

#[cfg(not(feature = "polars"))]
#[test]
fn parquet_is_refused_with_the_feature_that_reads_it() -> Result<()> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("table.parquet");
    fs::write(&path, b"PAR1\x15\x00\x15\x00").unwrap();
    let spec = RunSpec::logistic().set("data", path.to_str())?;
    let message = Job::new(&spec).unwrap_err().to_string();
    assert!(
        message.contains("table.parquet: this build cannot read Parquet"),
        "{message}"
    );
    assert!(message.contains("`polars`"), "{message}");
    Ok(())
}
