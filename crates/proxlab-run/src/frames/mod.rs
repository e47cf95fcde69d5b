//! Results as tidy Polars frames.

mod runs;

use std::io;
use std::path::Path;

use polars::prelude::{Column, DataFrame, ParquetWriter};
use proxlab_core::Record;

#[cfg(feature = "reports")]
pub use runs::{frame as runs_frame, heading};

use crate::trace::{self, Cells};
use crate::weights::Weights;
use crate::{Error, Outcome, Output, Result, Results, Solution};

impl Outcome {
    /// The trace, with a row for the start and for each epoch.
    pub fn frame(&self) -> Result<DataFrame> {
        let records: Vec<_> = self.trace.iter().collect();
        Ok(DataFrame::new(records.len(), trace_columns(&records))?)
    }
}

impl Results {
    /// A row for each run, with its settings and its summary.
    pub fn runs(&self) -> Result<DataFrame> {
        runs::frame(&self.outcomes)
    }

    /// A row for each epoch of each run; join it to [`runs`](Self::runs) on `run`.
    pub fn traces(&self) -> Result<DataFrame> {
        let numbered = self.outcomes.iter().zip(0_i64..);
        let rows = numbered.flat_map(|(outcome, run)| outcome.trace.iter().map(move |r| (run, r)));
        let (ids, records): (Vec<_>, Vec<_>) = rows.unzip();
        let mut columns = vec![Column::new("run".into(), ids)];
        columns.extend(trace_columns(&records));
        Ok(DataFrame::new(records.len(), columns)?)
    }
}

impl Solution {
    /// The weights of a logistic fit in the units of its data: a row for each entry of `x`, with
    /// its `feature` and its `weight`. An intercept comes last.
    pub fn weights(&self) -> Result<DataFrame> {
        let none = || Error::Invalid("only a fit to features has named weights; use `x`".into());
        let weights = Weights::of(self).ok_or_else(none)?;
        let (names, values): (Vec<_>, Vec<_>) = weights.rows().unzip();
        let columns = vec![
            Column::new("feature".into(), names),
            Column::new("weight".into(), values),
        ];
        Ok(DataFrame::new(self.x.len(), columns)?)
    }
}

impl Output {
    /// Writes a frame as Parquet.
    pub fn parquet(&mut self, name: impl AsRef<Path>, mut frame: DataFrame) -> Result<()> {
        self.stage(name, |file| {
            let written = ParquetWriter::new(file).finish(&mut frame);
            written.map(drop).map_err(io::Error::other)
        })
    }
}

fn trace_columns(records: &[&Record]) -> Vec<Column> {
    let column = |(name, cells): (&str, Cells)| match cells {
        Cells::Integers(cells) => Column::new(name.into(), cells),
        Cells::Numbers(cells) => Column::new(name.into(), cells),
        Cells::OptionalNumbers(cells) => Column::new(name.into(), cells),
        Cells::Words(cells) => Column::new(name.into(), cells),
    };
    trace::cells(records).map(column).collect()
}
