//! MATLAB's MAT-files of versions 5 to 7, as MathWorks' "MAT-File Format" describes them.
//!
//! Version 7.3 is HDF5, and is read as such.

use std::borrow::Cow;

use super::{Archive, Item, Kind, Member, unread};
use crate::error::{Cause, Result};
use crate::notes::Notes;
use crate::{Csr, Data, Limit, Limits, Table, array, bytes};

mod element;

use element::{COMPRESSED, Elements, MATRIX, damaged};

const HEADER_BYTES: usize = 128;
/// Structures within structures are followed this far, which bounds the recursion.
const DEPTH: usize = 16;
/// MATLAB's names have at most 2048 characters, and it allows fewer axes than this.
const LONGEST_HEADING: usize = 4096;

// The classes of arrays, and the flags beside them.
const CELL: usize = 1;
const STRUCT: usize = 2;
const CHAR: usize = 4;
const SPARSE: usize = 5;
const DOUBLE: usize = 6;
const UINT64: usize = 15;
const OPAQUE: usize = 17;
const LOGICAL: usize = 0x200;
const COMPLEX: usize = 0x800;

/// The body of each variable, decompressed.
pub(crate) struct Variables<'a> {
    bodies: Vec<Cow<'a, [u8]>>,
    big_endian: bool,
}

impl<'a> Variables<'a> {
    pub fn unpack(file: &'a [u8], limits: &Limits) -> Result<Self> {
        let big_endian = match file.get(HEADER_BYTES - 2..HEADER_BYTES) {
            Some(b"IM") => false,
            Some(b"MI") => true,
            _ => return Err(damaged("its header is incomplete")),
        };
        let rest = &file[HEADER_BYTES..];
        let mut elements = Elements { rest, big_endian };
        let mut bodies = Vec::new();
        let mut total = 0;
        while !elements.rest.is_empty() {
            let element = elements.next()?;
            let body: Cow<[u8]> = match element.kind {
                MATRIX => element.body.into(),
                COMPRESSED => inflate(element.body, limits)?.into(),
                _ => return Err(damaged("an element is not a variable")),
            };
            total += body.len();
            limits.check(Limit::Bytes, total, "its decompressed size")?;
            bodies.push(body);
        }
        Ok(Self { bodies, big_endian })
    }
}

/// The body of the one element in a compressed one.
fn inflate(packed: &[u8], limits: &Limits) -> Result<Vec<u8>> {
    let mut plain = bytes::expand(packed.len(), |plain, keep| {
        let decoder = flate2::bufread::ZlibDecoder::new(packed);
        let damaged = |error| Cause::damaged("MATLAB", error);
        bytes::drain(decoder, plain, keep, limits, damaged)
    })?;
    plain.drain(..plain.len().min(8));
    Ok(plain)
}

/// An array whose heading has been read.
struct Variable<'a> {
    name: String,
    flags: usize,
    shape: Vec<usize>,
    parts: Elements<'a>,
}

impl<'a> Variable<'a> {
    fn parse(mut parts: Elements<'a>, limits: &Limits) -> Result<Self> {
        let mut next = || match parts.next()? {
            short if short.body.len() <= LONGEST_HEADING => Ok(short),
            _ => Err(damaged("a heading is too long")),
        };
        let flags = next()?.sizes(limits)?.first().copied().unwrap_or(0);
        let shape = match flags & 0xff {
            OPAQUE => Vec::new(),
            _ => next()?.sizes(limits)?,
        };
        Ok(Self {
            name: next()?.text(limits)?,
            flags,
            shape,
            parts,
        })
    }

    fn class(&self) -> usize {
        self.flags & 0xff
    }

    fn sparse(&self, limits: &Limits) -> Result<Csr> {
        let &[rows, columns] = &self.shape[..] else {
            return Err(damaged("a sparse array is not a matrix"));
        };
        limits.check_shape(rows, columns)?;
        let mut parts = self.parts;
        let indices = parts.next()?.sizes(limits)?;
        let offsets = parts.next()?.sizes(limits)?;
        let mut data = parts.next()?;
        // MATLAB writes a byte for each logical entry, whatever type it states.
        if self.flags & LOGICAL != 0 && (data.body.len() / 8) < offsets.last().map_or(0, |&n| n) {
            data.kind = 2;
        }
        let values = data.array()?.values(limits)?;
        Csr::from_columns((rows, columns), &offsets, &indices, &values)
            .ok_or_else(|| damaged("the indices of a sparse matrix do not fit it"))
    }

    /// A cell array with a word in each cell, as labels are kept.
    fn words(&self, limits: &Limits) -> Result<Vec<String>> {
        let mut cells = self.parts;
        let mut word = |_| {
            let mut cell = Self::parse(cells.next()?.parts(), limits)?;
            match cell.class() == CHAR && array::is_vector(&cell.shape) {
                true => cell.parts.next()?.text(limits),
                false => Err(unread("a cell array")),
            }
        };
        (0..array::count(&self.shape)).map(&mut word).collect()
    }
}

pub(crate) struct Mat<'a> {
    members: Vec<Member>,
    variables: Vec<Variable<'a>>,
    limits: &'a Limits,
}

impl<'a> Mat<'a> {
    pub fn open(file: &'a Variables, limits: &'a Limits) -> Result<Self> {
        let mut mat = Self {
            members: Vec::new(),
            variables: Vec::new(),
            limits,
        };
        for rest in &file.bodies {
            let big_endian = file.big_endian;
            let variable = Variable::parse(Elements { rest, big_endian }, limits)?;
            // The one with no name is where MATLAB keeps the insides of objects.
            if !variable.name.is_empty() {
                mat.add(variable, 0)?;
            }
        }
        Ok(mat)
    }

    /// Lists a variable, or each field of a single structure as `name.field`.
    fn add(&mut self, mut variable: Variable<'a>, depth: usize) -> Result<()> {
        if variable.class() != STRUCT || array::count(&variable.shape) != 1 || depth == DEPTH {
            let kind = match variable.class() {
                CHAR | CELL => Kind::Minor,
                _ => Kind::Array,
            };
            let member = Member::new(&variable.name, variable.shape.clone(), kind);
            self.members.push(member);
            self.variables.push(variable);
            return Ok(());
        }
        let &[length @ 1..=LONGEST_HEADING] = &variable.parts.next()?.sizes(self.limits)?[..]
        else {
            return Ok(());
        };
        for padded in variable.parts.next()?.body.chunks(length) {
            let name = padded.split(|&byte| byte == 0).next().unwrap_or_default();
            let element = variable.parts.next()?;
            if !element.body.is_empty() {
                let mut field = Variable::parse(element.parts(), self.limits)?;
                field.name = format!("{}.{}", variable.name, String::from_utf8_lossy(name));
                self.add(field, depth + 1)?;
            }
        }
        Ok(())
    }
}

impl Archive for Mat<'_> {
    fn members(&self) -> &[Member] {
        &self.members
    }

    fn read(&mut self, at: usize, _: &mut Notes) -> Result<Item> {
        let variable = &self.variables[at];
        let mut parts = variable.parts;
        match variable.class() {
            _ if variable.flags & COMPLEX != 0 => Err(unread("a complex array")),
            SPARSE => Ok(Item::Matrix(Data::Sparse(variable.sparse(self.limits)?))),
            DOUBLE..=UINT64 => {
                let mut array = parts.next()?.array()?;
                array.shape.clone_from(&variable.shape);
                Ok(Item::Matrix(Data::Dense(array.matrix(self.limits)?)))
            }
            CELL if array::is_vector(&variable.shape) => {
                let words = variable.words(self.limits)?;
                Ok(Item::Table(Table::of_words(&variable.name, words)))
            }
            CELL => Err(unread("a cell array")),
            CHAR => Err(unread("text")),
            STRUCT => Err(unread("an array of structures")),
            _ => Err(unread("a MATLAB object, such as a table")),
        }
    }
}
