//! The frame with a row for each run.

use polars::prelude::{Column, DataFrame};
use serde_json::Value;

use crate::group::group_by;
use crate::spec::{Settings, text};
use crate::{Outcome, Result};

/// The settings and the summary of each run. A setting or a score that no run has is left out.
pub fn frame(outcomes: &[Outcome]) -> Result<DataFrame> {
    let settings: Vec<_> = outcomes.iter().map(|run| run.spec.settings()).collect();
    let ids: Vec<_> = (0..outcomes.len() as i64).collect();
    let mut columns = vec![Column::new("run".into(), ids)];
    for (key, _) in group_by(settings.iter().flat_map(Settings::keys), |key| *key) {
        let values = settings.iter().map(|run| run.get(key));
        let values = values.map(|value| value.filter(|value| !text(value).is_empty()));
        columns.extend(setting_column(heading(key), &values.collect::<Vec<_>>()));
    }
    let hashes = outcomes
        .iter()
        .map(|run| run.spec.solver.method.fingerprint());
    if hashes.clone().any(|hash| hash.is_some()) {
        columns.push(Column::new("plugin_blake3".into(), Vec::from_iter(hashes)));
    }
    let summaries: Vec<_> = outcomes.iter().map(Outcome::summary).collect();
    let of = &summaries;
    columns.extend([
        column("step_size", outcomes, |run| run.trace[0].step),
        column("status", of, |summary| summary.ending()),
        column("reason", of, |summary| {
            summary.reason.map(|reason| reason.to_string())
        }),
        column("objective", of, |summary| summary.objective),
        column("gap_bound", of, |summary| summary.gap_bound),
        column("epochs", of, |summary| summary.epochs as i64),
        column("passes", of, |summary| summary.passes),
        column("seconds", of, |summary| summary.seconds),
    ]);
    let occasional = [
        column("residual", of, |summary| summary.residual),
        column("test_loss", of, |summary| summary.test_loss),
        column("test_accuracy", of, |summary| summary.test_accuracy),
    ];
    columns.extend(
        occasional
            .into_iter()
            .filter(|column| column.null_count() < column.len()),
    );
    Ok(DataFrame::new(outcomes.len(), columns)?)
}

/// The name of a setting's column. `epochs` is taken: the summary has the epochs done there.
pub fn heading(key: &str) -> &str {
    if key == "epochs" { "max_epochs" } else { key }
}

/// A column of the narrowest type that holds all the values.
fn setting_column(name: &str, values: &[Option<&Value>]) -> Option<Column> {
    let all = |test: fn(&Value) -> bool| values.iter().flatten().all(|value| test(value));
    values.iter().flatten().next()?;
    Some(if all(Value::is_boolean) {
        column(name, values, |value| value.and_then(Value::as_bool))
    } else if all(Value::is_i64) {
        column(name, values, |value| value.and_then(Value::as_i64))
    } else if all(Value::is_u64) {
        column(name, values, |value| value.and_then(Value::as_u64))
    } else if all(Value::is_number) {
        column(name, values, |value| value.and_then(Value::as_f64))
    } else {
        column(name, values, |value| value.map(text))
    })
}

fn column<Row, T>(name: &str, rows: &[Row], cell: impl Fn(&Row) -> T) -> Column
where
    polars::prelude::Series: polars::prelude::NamedFrom<Vec<T>, [T]>,
{
    Column::new(name.into(), rows.iter().map(cell).collect::<Vec<_>>())
}
