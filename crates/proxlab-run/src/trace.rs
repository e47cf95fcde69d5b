//! The columns of a trace. The one list here serves the frames, the store and `verify`.

use proxlab_core::{Phase, Record};
use serde_json::{Map, Value};

/// A field of [`Record`].
struct Field {
    name: &'static str,
    cells: fn(&[&Record]) -> Cells,
    write: fn(&Record) -> Value,
    read: fn(&mut Record, &Value) -> Option<()>,
}

macro_rules! fields {
    ($($name:ident),*) => {
        &[$(Field {
            name: stringify!($name),
            cells: |records| Cell::gather(records.iter().map(|r| r.$name)),
            write: |record| record.$name.write(),
            read: |record, value| Cell::read(value).map(|cell| record.$name = cell),
        }),*]
    };
}

const FIELDS: &[Field] = fields![
    epoch, passes, seconds, objective, gap_bound, residual, step, phase
];

/// The one column that differs when a run is repeated.
pub(crate) const CLOCK: &str = "seconds";

/// A trace in JSON: a list of values under each column's name.
pub(crate) type Columns = Map<String, Value>;

/// The values of one column, in a type that a frame can hold.
pub(crate) enum Cells {
    Integers(Vec<i64>),
    Numbers(Vec<f64>),
    OptionalNumbers(Vec<Option<f64>>),
    Words(Vec<String>),
}

pub(crate) fn names() -> impl Iterator<Item = &'static str> {
    FIELDS.iter().map(|field| field.name)
}

/// Each column's name and values.
pub(crate) fn cells(records: &[&Record]) -> impl Iterator<Item = (&'static str, Cells)> {
    FIELDS
        .iter()
        .map(|field| (field.name, (field.cells)(records)))
}

pub(crate) fn write(trace: &[Record]) -> Columns {
    let column = |field: &Field| (field.name.into(), trace.iter().map(field.write).collect());
    FIELDS.iter().map(column).collect()
}

/// The trace that [`write`] was given, bit for bit.
pub(crate) fn read(columns: &Columns) -> Option<Vec<Record>> {
    let length = columns.values().next()?.as_array()?.len();
    let mut trace = vec![Record::default(); length];
    for field in FIELDS {
        let values = columns.get(field.name)?.as_array()?;
        for (row, record) in trace.iter_mut().enumerate() {
            (field.read)(record, values.get(row)?)?;
        }
    }
    (length > 0).then_some(trace)
}

/// The type of a column.
trait Cell: Sized {
    fn gather(cells: impl Iterator<Item = Self>) -> Cells;
    fn write(self) -> Value;
    fn read(value: &Value) -> Option<Self>;
}

impl Cell for usize {
    fn gather(cells: impl Iterator<Item = Self>) -> Cells {
        Cells::Integers(cells.map(|cell| cell as i64).collect())
    }

    fn write(self) -> Value {
        self.into()
    }

    fn read(value: &Value) -> Option<Self> {
        value.as_u64()?.try_into().ok()
    }
}

/// JSON has no infinity and no NaN, so those are written as text.
impl Cell for f64 {
    fn gather(cells: impl Iterator<Item = Self>) -> Cells {
        Cells::Numbers(cells.collect())
    }

    fn write(self) -> Value {
        match self.is_finite() {
            true => self.into(),
            false => self.to_string().into(),
        }
    }

    fn read(value: &Value) -> Option<Self> {
        value.as_f64().or_else(|| value.as_str()?.parse().ok())
    }
}

impl Cell for Option<f64> {
    fn gather(cells: impl Iterator<Item = Self>) -> Cells {
        Cells::OptionalNumbers(cells.collect())
    }

    fn write(self) -> Value {
        self.map_or(Value::Null, f64::write)
    }

    fn read(value: &Value) -> Option<Self> {
        match value {
            Value::Null => Some(None),
            _ => f64::read(value).map(Some),
        }
    }
}

impl Cell for Phase {
    fn gather(cells: impl Iterator<Item = Self>) -> Cells {
        Cells::Words(cells.map(|cell| cell.to_string()).collect())
    }

    fn write(self) -> Value {
        self.to_string().into()
    }

    fn read(value: &Value) -> Option<Self> {
        value.as_str()?.parse().ok()
    }
}
