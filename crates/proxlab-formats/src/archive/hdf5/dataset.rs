//! One HDF5 dataset as numbers or words, and MATLAB's group of three as a sparse matrix.

use hdf5_reader::error::Error as Complaint;
use hdf5_reader::group::Group;
use hdf5_reader::{ByteOrder, Dataset, Datatype, StringSize, VarLenKind};

use crate::archive::{Item, Member, unread};
use crate::array::{self, Array};
use crate::error::{Cause, Error, Result};
use crate::notes::Notes;
use crate::{Csr, Data, Limit, Limits, Table};

const NUMERIC_CLASSES: [&str; 11] = [
    "double", "single", "logical", "int8", "uint8", "int16", "uint16", "int32", "uint32", "int64",
    "uint64",
];

pub(super) fn refusal(complaint: Complaint) -> Error {
    let what = match complaint {
        Complaint::Context { source, .. } => return refusal(*source),
        Complaint::UnsupportedLayoutClass(3) => {
            "is a virtual dataset, which points to others".into()
        }
        Complaint::UnsupportedFilter(filter) => {
            let filter = filter.replace(char::is_control, " ");
            format!("is compressed in a way that is not read ({filter:.60})")
        }
        other => return Cause::damaged("HDF5", other).into(),
    };
    Cause::Unsupported(format!("{what}; save a plain copy, or one with gzip")).into()
}

pub(super) fn is_text(kind: &Datatype) -> bool {
    match kind {
        Datatype::VarLen { kind, .. } => *kind == VarLenKind::String,
        other => matches!(other, Datatype::String { .. }),
    }
}

pub(super) fn shape(dataset: &Dataset) -> Vec<usize> {
    Vec::from_iter(dataset.shape().iter().map(|&length| length as usize))
}

pub(super) struct Decoder<'a> {
    /// Whether MATLAB wrote the file.
    pub matlab: bool,
    pub limits: &'a Limits,
}

impl Decoder<'_> {
    pub fn class(&self, dataset: &Dataset) -> Option<String> {
        let class = dataset.attribute("MATLAB_class").ok()?.read_string().ok();
        class.filter(|_| self.matlab)
    }

    /// Checks the size that `dataset` states, and then hands its numbers to `finish`.
    fn numbers<T>(&self, dataset: &Dataset, finish: impl FnOnce(Array) -> Result<T>) -> Result<T> {
        let kind = match dataset.dtype() {
            // h5py stores truth values so.
            Datatype::Enum { base, .. } => base,
            plain => plain,
        };
        let (letter, size, order) = match *kind {
            Datatype::FloatingPoint { size, byte_order } => ('f', size, byte_order),
            Datatype::FixedPoint {
                size,
                signed,
                byte_order,
            } => (if signed { 'i' } else { 'u' }, size, byte_order),
            Datatype::Compound { .. } => return Err(unread("a complex or a structured array")),
            _ => return Err(unread("an array of something other than numbers")),
        };
        self.check_size(dataset, size.into())?;
        let body = dataset.read_raw_bytes().map_err(refusal)?;
        let big_endian = order == ByteOrder::BigEndian;
        let mut array = Array::new(letter, size.into(), big_endian, shape(dataset), &body);
        if self.matlab {
            array.shape.reverse();
            array = array.column_major();
        }
        finish(array)
    }

    fn check_size(&self, dataset: &Dataset, bytes_each: usize) -> Result<()> {
        let shape = shape(dataset);
        let count = array::count(&shape);
        let what = format!("the shape {}", array::shown(&shape));
        self.limits.check(Limit::Entries, count, &what)?;
        self.limits
            .check(Limit::Bytes, count.saturating_mul(bytes_each), &what)
    }

    pub fn dense(&self, dataset: &Dataset, member: &Member, notes: &mut Notes) -> Result<Item> {
        match self.class(dataset).as_deref() {
            Some(_) if dataset.attribute("MATLAB_empty").is_ok() => return Err(Cause::Empty.into()),
            Some("char") => return Err(unread("text")),
            Some(class) if !NUMERIC_CLASSES.contains(&class) => {
                return Err(unread("a cell array or a MATLAB object, such as a table"));
            }
            _ => {}
        }
        array::matrix_shape(&member.shape, self.limits)?;
        if is_text(dataset.dtype()) && array::is_vector(&member.shape) {
            let bytes_each = match *dataset.dtype() {
                Datatype::String {
                    size: StringSize::Fixed(size),
                    ..
                } => size as usize,
                _ => 0,
            };
            self.check_size(dataset, bytes_each + size_of::<String>())?;
            let words = dataset.read_strings().map_err(refusal)?;
            return Ok(Item::Table(Table::of_words(&member.name, words)));
        }
        for packing in ["scale_factor", "add_offset", "_FillValue"] {
            if dataset.attribute(packing).is_ok() {
                notes.warn(format!(
                    "the numbers were read as they are stored; its attribute {packing} was not applied"
                ));
            }
        }
        let matrix = self.numbers(dataset, |array| array.matrix(self.limits))?;
        Ok(Item::Matrix(Data::Dense(matrix)))
    }

    pub fn sparse(&self, group: &Group) -> Result<Csr> {
        let broken = || Cause::damaged("MATLAB", "the indices of a sparse matrix do not fit it");
        let [rows, columns] = sparse_shape(group).ok_or_else(broken)?;
        self.limits.check_shape(rows, columns)?;
        let part = |name| group.dataset(name).map_err(refusal);
        let indices = |name| self.numbers(&part(name)?, |array| array.indices(self.limits));
        let offsets = indices("jc")?;
        // A matrix of zeros has no other parts.
        let (indices, values) = match offsets.last() {
            Some(0) => Default::default(),
            _ => (
                indices("ir")?,
                self.numbers(&part("data")?, |array| array.values(self.limits))?,
            ),
        };
        Ok(Csr::from_columns((rows, columns), &offsets, &indices, &values).ok_or_else(broken)?)
    }
}

pub(super) fn sparse_shape(group: &Group) -> Option<[usize; 2]> {
    let rows = group.attribute("MATLAB_sparse").ok()?.read_as_f64().ok()?;
    let offsets = array::count(&shape(&group.dataset("jc").ok()?));
    Some([rows as usize, offsets.checked_sub(1)?])
}
