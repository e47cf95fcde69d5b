//! Parquet files as tables for the readers.
//!
//! Columns are decoded one by one, below Polars' frames: a frame takes small integers, dates and
//! structures only with features that would add minutes to the build.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::Cursor;
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;

use polars::polars_compute::cast::cast_default;
use polars::polars_utils::float16::pf16;
use polars::prelude::{ArrayRef, ArrowDataType, ArrowField, PolarsResult, Series, polars_err};
use polars_arrow::array::{BinaryViewArray, PrimitiveArray};
use polars_arrow::types::{NativeType, i256};
use polars_parquet::parquet::page::CompressedPage;
use polars_parquet::read::{self, BasicDecompressor, FileMetadata, PageReader};
use proxlab_formats::{Limits, Table};
use serde_json::Value;

use crate::{Error, Result};

pub(super) fn read(path: &Path, limits: &Limits) -> Result<Table> {
    let attempt = || {
        let metadata = guarded(|| read::read_metadata(&mut File::open(path)?))?;
        let sizes = metadata
            .row_groups
            .iter()
            .map(|group| group.total_byte_size());
        let bytes = sizes.fold(0, usize::saturating_add);
        limits.check_table(metadata.num_rows, metadata.schema().fields().len(), bytes)?;
        guarded(|| table(path, &metadata))
    };
    attempt().map_err(|error: Error| error.at(path.display()))
}

/// The decoder panics on some damaged files.
fn guarded<T>(decode: impl FnOnce() -> PolarsResult<T>) -> Result<T> {
    let decoded = panic::catch_unwind(AssertUnwindSafe(decode));
    let decoded = decoded.unwrap_or_else(|_| Err(polars_err!(ComputeError: "it is damaged")));
    decoded.map_err(|error| Error::Invalid(format!("cannot be read as Parquet: {error}")))
}

fn table(path: &Path, metadata: &FileMetadata) -> PolarsResult<Table> {
    use ArrowDataType::*;

    let bytes = fs::read(path)?;
    let mut table = Table::new(path.display().to_string());
    for field in read::infer_schema(metadata)?.iter_values() {
        // In the file, a categorical column is a plain one.
        let kind = match &field.dtype {
            Dictionary(_, values, _) => values,
            plain => plain,
        };
        let field = ArrowField::new(field.name.clone(), kind.clone(), field.is_nullable);
        let pieces = || arrays(&bytes, metadata, &field);
        let decode = |into| {
            let arrays = pieces()?;
            let cast = arrays.iter().map(|array| cast_default(&**array, &into));
            Series::try_from((field.name.clone(), cast.collect::<PolarsResult<Vec<_>>>()?))
        };
        table = match kind {
            Boolean | Float32 | Float64 | Int8 | Int16 | Int32 | Int64 | UInt8 | UInt16
            | UInt32 | UInt64 => table.numbers(&field.name, decode(Float64)?.f64()?.iter()),
            Utf8 | LargeUtf8 | Utf8View => table.text(&field.name, decode(Utf8View)?.str()?.iter()),
            // Polars casts none of these without its slow features.
            Float16 => table.numbers(&field.name, cells(&pieces()?, |half: pf16| half.into())?),
            &(Decimal(_, scale) | Decimal32(_, scale) | Decimal64(_, scale)) => table.numbers(
                &field.name,
                cells(&pieces()?, |digits: i128| decimal(digits, scale))?,
            ),
            &Decimal256(_, scale) => table.numbers(
                &field.name,
                cells(&pieces()?, |digits: i256| decimal(digits.0, scale))?,
            ),
            BinaryView => table.text(&field.name, words(&pieces()?)?),
            // As text it can be dropped, or else is refused by name.
            _ => {
                let kind = format!("{kind:?}");
                table.text(&field.name, (0..metadata.num_rows).map(|_| Some(&kind)))
            }
        };
    }
    Ok(index_names(metadata)
        .iter()
        .fold(table, |table, name| table.index(name)))
}

/// The columns that pandas' metadata lists as the frame's index. A range is listed, but not stored.
fn index_names(metadata: &FileMetadata) -> Vec<String> {
    let mut pairs = metadata.key_value_metadata().iter().flatten();
    let json = pairs
        .find(|pair| pair.key == "pandas")
        .and_then(|pair| pair.value.as_deref());
    let pandas: Value = json
        .and_then(|json| serde_json::from_str(json).ok())
        .unwrap_or_default();
    let index = pandas["index_columns"].as_array().into_iter().flatten();
    index.filter_map(Value::as_str).map(String::from).collect()
}

/// By way of text, so that it is rounded as the same number in a CSV file is.
fn decimal(digits: impl Display, scale: usize) -> f64 {
    format!("{digits}e-{scale}").parse().unwrap_or(f64::NAN)
}

fn downcast<T: 'static>(piece: &ArrayRef) -> PolarsResult<&T> {
    let typed = piece.as_any().downcast_ref();
    typed.ok_or_else(|| polars_err!(ComputeError: "a column is not of its stated type"))
}

fn cells<T: NativeType>(
    pieces: &[ArrayRef],
    value: impl Fn(T) -> f64,
) -> PolarsResult<Vec<Option<f64>>> {
    let mut cells = Vec::new();
    for piece in pieces {
        let stored = downcast::<PrimitiveArray<T>>(piece)?.iter();
        cells.extend(stored.map(|cell| cell.copied().map(&value)));
    }
    Ok(cells)
}

/// Bytes as text. Those outside UTF-8 are escaped, so that different labels stay different.
fn words(pieces: &[ArrayRef]) -> PolarsResult<Vec<Option<String>>> {
    let word = |bytes: &[u8]| {
        str::from_utf8(bytes).map_or_else(|_| bytes.escape_ascii().to_string(), String::from)
    };
    let mut words = Vec::new();
    for piece in pieces {
        words.extend(
            downcast::<BinaryViewArray>(piece)?
                .iter()
                .map(|cell| cell.map(word)),
        );
    }
    Ok(words)
}

/// The pieces of a column that is not nested.
fn arrays(
    bytes: &[u8],
    metadata: &FileMetadata,
    field: &ArrowField,
) -> PolarsResult<Vec<ArrayRef>> {
    let groups = metadata.row_groups.iter();
    let chunks = groups.filter_map(|group| group.columns_under_root_iter(&field.name));
    let mut arrays = Vec::new();
    for chunk in chunks.flatten() {
        let range = chunk.byte_range();
        let stored = bytes.get(range.start as usize..range.end as usize);
        let stored = stored.ok_or_else(|| polars_err!(ComputeError: "it is cut short"))?;
        let stored = Cursor::new(stored.to_vec().into());
        let pages = || PageReader::new(Cursor::clone(&stored), chunk, vec![], usize::MAX);
        // The decoder sets memory aside for as many values as a page claims.
        for page in pages() {
            if let CompressedPage::Data(page) = page?
                && page.num_values() > metadata.num_rows
            {
                return Err(
                    polars_err!(ComputeError: "a page has more values than the table has rows"),
                );
            }
        }
        let pages = vec![BasicDecompressor::new(pages(), vec![])];
        let types = vec![&chunk.descriptor().descriptor.primitive_type];
        arrays.extend(read::column_iter_to_arrays(pages, types, field.clone(), None)?.0);
    }
    Ok(arrays)
}
