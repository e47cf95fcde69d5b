//! Every public item of `proxlab-formats` in release 1. NEVER EDIT THIS FILE to let a change pass.

use std::fmt::{Debug, Display};
use std::io::Write;
use std::path::{Path, PathBuf};

use proxlab::ndarray::{Array1, Array2, ArrayRef, Dimension};
use proxlab::proxlab_formats::{
    Cause, Classes, Csr, Data, Error, ExampleOptions, Examples, IndexBase, Input, Limit, Limits,
    Place, Reader, Result, Table, is_parquet, write_npy,
};

fields! { Classes;
    positive: String,
    negative: Vec<String>,
}
implements!(Classes: Send, Sync, Clone, Debug, PartialEq, Eq);

fields! { Csr;
    rows: usize,
    columns: usize,
    offsets: Vec<usize>,
    indices: Vec<u32>,
    values: Vec<f64>,
}
const _: fn(Csr) = |Csr {
                        rows: _,
                        columns: _,
                        offsets: _,
                        indices: _,
                        values: _,
                    }| ();
implements!(Csr: Send, Sync, Clone, Debug, PartialEq);

const _: fn(Array2<f64>) -> Data = Data::Dense;
const _: fn(Csr) -> Data = Data::Sparse;
const _: fn(Data) = |(Data::Dense(..) | Data::Sparse(..))| ();
implements!(Data: Send, Sync, Clone, Debug, PartialEq);
const _: fn(&Data) -> (usize, usize) = Data::shape;

const _: fn(std::io::Error) -> Cause = Cause::Io;
const _: Cause = Cause::Empty;
const _: fn(String) -> Cause = Cause::Malformed;
const _: fn(String) -> Cause = Cause::Unsupported;
const _: fn(String) -> Cause = Cause::Ambiguous;
const _: fn(String) -> Cause = Cause::Count;
const _: fn(String) -> Cause = Cause::Value;
const _: fn(f64) -> Cause = Cause::Negative;
const _: fn(String) -> Cause = Cause::Shape;
const _: fn(String) -> Cause = Cause::Classes;
const _: fn(String) -> Cause = Cause::Setting;
variant!(
    Cause,
    Cause::TooLarge {
        limit: Limit,
        allowed: u64,
        found: String
    }
);
const _: Cause = Cause::Parquet;
implements!(Cause: Send, Sync, Debug, std::error::Error, Display, From<std::io::Error>);
implements!(Error: From<Cause>);

implements!(Error: Send, Sync, From<Cause>, Display, Debug, std::error::Error);
const _: fn(&Error) -> &str = Error::file;
const _: fn(&Error) -> &Place = Error::place;
const _: fn(&Error) -> &Cause = Error::cause;

fields! { Place;
    line: Option<usize>,
    row: Option<usize>,
    column: Option<String>,
}
implements!(Place: Send, Sync, Clone, Debug, Default, PartialEq, Eq);

same!(Result<u8>, std::result::Result<u8, Error>);

implements!(ExampleOptions: Send, Sync, Clone, Debug, Default, PartialEq, Eq);
fn _example_options_label(this: ExampleOptions, column: impl Into<String>) -> ExampleOptions {
    ExampleOptions::label(this, column)
}
fn _example_options_drop(this: ExampleOptions, column: impl Into<String>) -> ExampleOptions {
    ExampleOptions::drop(this, column)
}
fn _example_options_positive(this: ExampleOptions, label: impl Into<String>) -> ExampleOptions {
    ExampleOptions::positive(this, label)
}
const _: fn(ExampleOptions, IndexBase) -> ExampleOptions = ExampleOptions::index_base;

fields! { Examples;
    features: Data,
    labels: Array1<f64>,
    names: Option<Vec<String>>,
    classes: Classes,
    label: Option<String>,
    index_base: Option<IndexBase>,
    notes: Vec<String>,
}
implements!(Examples: Send, Sync, Clone, Debug, PartialEq);

const _: IndexBase = IndexBase::Zero;
const _: IndexBase = IndexBase::One;
const _: fn(IndexBase) = |(IndexBase::Zero | IndexBase::One)| ();
implements!(IndexBase: Send, Sync, Clone, Copy, Debug, PartialEq, Eq);

fn _is_parquet(path: impl AsRef<Path>) -> bool {
    is_parquet(path)
}

const _: Limit = Limit::Dimension;
const _: Limit = Limit::Entries;
const _: Limit = Limit::LineBytes;
const _: Limit = Limit::Bytes;
implements!(Limit: Send, Sync, Clone, Copy, Debug, PartialEq, Eq);
const _: fn(Limit) -> &'static str = Limit::variable;

implements!(Limits: Send, Sync, Clone, Copy, Debug, PartialEq, Eq, Default);
const _: fn() -> Result<Limits> = Limits::from_env;
const _: fn(Limits, Limit, u64) -> Limits = Limits::with;
const _: fn(&Limits, Limit) -> u64 = Limits::get;
const _: fn(&Limits, usize, usize, usize) -> Result<()> = Limits::check_table;

fn _write_npy<D: Dimension>(writer: impl Write, array: &ArrayRef<f64, D>) -> std::io::Result<()> {
    write_npy::<D>(writer, array)
}

const _: fn(PathBuf) -> Input = Input::Path;
const _: fn(Table) -> Input = Input::Table;
implements!(Input: Send, Sync, Debug, From<Table>);

implements!(Reader: Send, Sync, Clone, Default, Debug);
const _: fn() -> Result<Reader> = Reader::from_env;
const _: fn(Reader, Limits) -> Reader = Reader::limits;
const _: fn(&Reader) -> Reader = Reader::non_negative;
fn _reader_on_note(this: Reader, listener: impl Fn(&str) + Send + Sync + 'static) -> Reader {
    Reader::on_note(this, listener)
}
fn _reader_examples(
    this: &Reader,
    input: impl Into<Input>,
    options: &ExampleOptions,
) -> Result<Examples> {
    Reader::examples(this, input, options)
}
fn _reader_held_out(
    this: &Reader,
    input: impl Into<Input>,
    training: &Examples,
    options: &ExampleOptions,
) -> Result<Examples> {
    Reader::held_out(this, input, training, options)
}
fn _reader_matrix(this: &Reader, input: impl Into<Input>) -> Result<Data> {
    Reader::matrix(this, input)
}
fn _reader_array(this: &Reader, input: impl Into<Input>) -> Result<Array2<f64>> {
    Reader::array(this, input)
}
fn _reader_vector(this: &Reader, input: impl Into<Input>) -> Result<Array1<f64>> {
    Reader::vector(this, input)
}
fn _reader_text(this: &Reader, path: impl AsRef<Path>) -> Result<String> {
    Reader::text(this, path)
}

implements!(Table: Send, Sync, Clone, Debug, Default);
implements!(Input: From<Table>);
fn _table_new(name: impl Into<String>) -> Table {
    Table::new(name)
}
fn _table_numbers(
    this: Table,
    name: &str,
    values: impl IntoIterator<Item = impl Into<Option<f64>>>,
) -> Table {
    Table::numbers(this, name, values)
}
fn _table_text(
    this: Table,
    name: &str,
    cells: impl IntoIterator<Item = Option<impl AsRef<str>>>,
) -> Table {
    Table::text(this, name, cells)
}

fn _input_from(path: impl AsRef<Path>) -> Input {
    Input::from(path)
}
