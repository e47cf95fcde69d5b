//! FITS images and binary tables, by version 4.0 of the standard.
//!
//! A file is a series of units, each a header and data. Row 0 of an image is the first one stored.

use std::collections::HashMap;

use ndarray::Array2;

use super::{Archive, Item, Kind, Member, unread};
use crate::error::Result;
use crate::notes::Notes;
use crate::{Data, Limits, array, number};

mod header;
mod table;

use header::{BLOCK, Header, Scaling, damaged};

struct Unit<'a> {
    header: Header,
    /// The slowest axis first, as in NumPy.
    shape: Vec<usize>,
    /// NumPy's letter for the type of a pixel, and its bytes.
    pixel: (char, usize),
    body: &'a [u8],
    /// The columns, if it is a binary table.
    fields: Option<Vec<table::Field>>,
}

impl<'a> Unit<'a> {
    /// The unit at the start of `bytes`, and what follows it.
    fn parse(bytes: &'a [u8]) -> Result<(Self, &'a [u8])> {
        let (header, rest) = Header::parse(bytes)?;
        let pixel = match header
            .text("BITPIX")
            .and_then(|bits| bits.parse::<i8>().ok())
        {
            Some(8) => ('u', 1),
            Some(bits @ (16 | 32 | 64)) => ('i', bits as usize / 8),
            Some(bits @ (-32 | -64)) => ('f', -bits as usize / 8),
            _ => return Err(damaged("BITPIX names no type")),
        };
        let axes = (1..=header.size("NAXIS", None)?).rev();
        let shape = axes.map(|axis| header.size(&format!("NAXIS{axis}"), None));
        let shape = shape.collect::<Result<Vec<_>>>()?;
        let pixels = match &shape[..] {
            [] => 0,
            [groups @ .., 0] if header.text("GROUPS") == Some("T") => array::count(groups),
            all => array::count(all),
        };
        let size = array::count(&[
            pixel.1,
            header.size("GCOUNT", Some(1))?.max(1),
            header.size("PCOUNT", Some(0))?.saturating_add(pixels),
        ]);
        let body = rest.get(..size);
        let body = body.ok_or_else(|| damaged("it holds less data than a header states"))?;
        let is_table = header.text("XTENSION") == Some("BINTABLE")
            && header.text("ZIMAGE") != Some("T")
            && header.text("ZTABLE") != Some("T")
            && shape.len() == 2;
        let unit = Self {
            fields: is_table.then(|| table::fields(&header)).transpose()?,
            header,
            shape,
            pixel,
            body,
        };
        let rest = rest.get(size.next_multiple_of(BLOCK)..);
        Ok((unit, rest.unwrap_or_default()))
    }

    fn image(&self, limits: &Limits) -> Result<Array2<f64>> {
        match self.header.text("XTENSION") {
            None if self.header.text("GROUPS") == Some("T") => return Err(unread("random groups")),
            None | Some("IMAGE") => {}
            Some("BINTABLE") => return Err(unread("compressed in tiles (funpack undoes that)")),
            Some(_) => return Err(unread("an ASCII table or an unknown extension")),
        }
        let shape = array::matrix_shape(&self.shape, limits)?;
        let scaling = Scaling::new(&self.header, ["BSCALE", "BZERO", "BLANK"])?;
        let values = scaling.values(self.pixel, self.body, limits)?;
        Array2::from_shape_vec(shape, values).map_err(damaged)
    }
}

pub(crate) struct Fits<'a> {
    units: Vec<Unit<'a>>,
    members: Vec<Member>,
    /// The unit of each member, and its column if it is one.
    places: Vec<(usize, Option<usize>)>,
    limits: &'a Limits,
}

impl<'a> Fits<'a> {
    pub fn open(mut bytes: &'a [u8], limits: &'a Limits) -> Result<Self> {
        let mut fits = Self {
            units: Vec::new(),
            members: Vec::new(),
            places: Vec::new(),
            limits,
        };
        while fits.units.is_empty() || bytes.starts_with(b"XTENSION") {
            let unit;
            (unit, bytes) = Unit::parse(bytes)?;
            fits.units.push(unit);
        }
        let mut uses = HashMap::new();
        for name in (0..fits.units.len()).filter_map(|at| fits.name(at)) {
            *uses.entry(name.to_uppercase()).or_insert(0) += 1;
        }
        for at in 0..fits.units.len() {
            // Units that share a name, or have none, go by their numbers.
            let name = fits.name(at).filter(|name| uses[&name.to_uppercase()] == 1);
            let name = name.map_or_else(|| at.to_string(), String::from);
            fits.add(at, name);
        }
        Ok(fits)
    }

    fn name(&self, unit: usize) -> Option<&str> {
        let name = self.units[unit].header.text("EXTNAME");
        let name = name.filter(|name| !name.is_empty() && number::whole(name).is_none());
        name.or((unit == 0).then_some("PRIMARY"))
    }

    fn add(&mut self, at: usize, name: String) {
        let unit = &self.units[at];
        if unit.body.is_empty() {
            return;
        }
        self.places.push((at, None));
        let Some(fields) = &unit.fields else {
            let shape = unit.shape.clone();
            return self.members.push(Member::new(name, shape, Kind::Array));
        };
        let rows = unit.shape[0];
        let whole = Member::new(&name, vec![rows, fields.len()], Kind::Table);
        self.members.push(whole);
        for (column, field) in fields.iter().enumerate() {
            let name = format!("{name}/{}", field.name);
            let shape = vec![rows, field.repeat];
            self.members.push(Member::new(name, shape, Kind::Minor));
            self.places.push((at, Some(column)));
        }
    }
}

impl Archive for Fits<'_> {
    fn members(&self) -> &[Member] {
        &self.members
    }

    fn read(&mut self, at: usize, _: &mut Notes) -> Result<Item> {
        let (unit, column) = self.places[at];
        let unit = &self.units[unit];
        let Some(fields) = &unit.fields else {
            return Ok(Item::Matrix(Data::Dense(unit.image(self.limits)?)));
        };
        let rows = table::Rows {
            header: &unit.header,
            body: unit.body,
            count: unit.shape[0],
            length: unit.shape[1],
            limits: self.limits,
        };
        match column {
            Some(column) => rows.column(&fields[column]),
            None => rows.table(fields).map(Item::Table),
        }
    }

    /// A unit's number, from 0, stands for its name.
    fn normalise(&self, name: &str) -> String {
        let (unit, column) = name.split_at(name.find('/').unwrap_or(name.len()));
        let is_numbered = |place: &(usize, _)| Some(place.0) == number::whole(unit);
        match self.places.iter().position(is_numbered) {
            Some(at) => format!("{}{column}", self.members[at].name),
            None => name.into(),
        }
    }
}
