//! NumPy's .npz: a zip archive of named arrays, or of the parts of one sparse matrix.

use super::zip::Zip;
use super::{Archive, Item, Kind, Member, scipy};
use crate::error::{Cause, Result, list, quote};
use crate::notes::Notes;
use crate::{Data, Table, npy};

pub(crate) struct Npz<'a> {
    zip: Zip<'a>,
    members: Vec<Member>,
    sparse: bool,
}

impl<'a> Npz<'a> {
    pub fn open(mut zip: Zip<'a>) -> Result<Self> {
        if zip.names.is_empty() {
            return Err(Cause::Empty.into());
        }
        let sparse = zip.has("format.npy") && zip.has("shape.npy");
        let mut members = Vec::new();
        if sparse {
            members.push(Member::new("matrix", Vec::new(), Kind::Array));
        } else {
            for file in zip.names.clone() {
                let Some(name) = file.strip_suffix(".npy") else {
                    let all = list(zip.names.iter().map(|name| quote(name)));
                    let message = format!("is a zip archive of {all}; unpack it first");
                    return Err(Cause::Unsupported(message).into());
                };
                // A fault in one array is reported only if that one is chosen.
                members.push(match npy::parse(&zip.head(&file, npy::HEAD_BYTES)?) {
                    Ok(array) if array.is_text() => Member::new(name, array.shape, Kind::Minor),
                    Ok(array) => Member::new(name, array.shape, Kind::Array),
                    Err(_) => Member::new(name, Vec::new(), Kind::Array),
                });
            }
        }
        Ok(Self {
            zip,
            members,
            sparse,
        })
    }
}

impl Archive for Npz<'_> {
    fn members(&self) -> &[Member] {
        &self.members
    }

    fn read(&mut self, at: usize, _: &mut Notes) -> Result<Item> {
        if self.sparse {
            return Ok(Item::Matrix(Data::Sparse(scipy::read(&mut self.zip)?)));
        }
        let name = &self.members[at].name;
        let bytes = self.zip.read(&format!("{name}.npy"))?;
        let array = npy::parse(&bytes)?;
        Ok(match array.words(self.zip.limits)? {
            Some(words) => Item::Table(Table::of_words(name, words)),
            None => Item::Matrix(Data::Dense(array.matrix(self.zip.limits)?)),
        })
    }

    fn normalise(&self, name: &str) -> String {
        name.strip_suffix(".npy").unwrap_or(name).into()
    }
}
