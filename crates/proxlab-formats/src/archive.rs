//! Files that hold several arrays or tables by name, and the choice of one.

use crate::error::{Cause, Error, Result, list, quote};
use crate::notes::Notes;
use crate::{Data, Table, array};

pub(crate) mod excel;
pub(crate) mod fits;
pub(crate) mod hdf5;
pub(crate) mod mat;
pub(crate) mod npz;
mod scipy;
pub(crate) mod zip;

/// An open file whose members can be read one at a time.
pub(crate) trait Archive {
    fn members(&self) -> &[Member];

    /// The member at this place in [`members`](Self::members).
    fn read(&mut self, at: usize, notes: &mut Notes) -> Result<Item>;

    /// A member's name in this format, for one that the user may write in other ways.
    fn normalise(&self, name: &str) -> String {
        name.into()
    }

    /// What to add when a name is not found.
    fn hint(&self) -> &'static str {
        ""
    }
}

pub(crate) enum Item {
    Matrix(Data),
    Table(Table),
    /// A worksheet, as text with tabs between its cells.
    Sheet(String),
}

pub(crate) struct Member {
    pub name: String,
    /// Empty for a single number, and where it is not known.
    pub shape: Vec<usize>,
    pub kind: Kind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Array,
    Table,
    /// Read only if it is named: text, a table's column, a hidden sheet.
    Minor,
}

impl Member {
    pub fn new(name: impl Into<String>, shape: Vec<usize>, kind: Kind) -> Self {
        let name = name.into();
        Self { name, shape, kind }
    }

    fn shown(&self) -> String {
        // In full, unlike other quotations, since it is there to be copied.
        let name = format!("{:?}", format!("{:.300}", self.name));
        match self.shape.is_empty() {
            true => name,
            false => format!("{name} ({})", array::shown(&self.shape)),
        }
    }
}

/// The member of this name: exactly, or else the only one in any case.
pub(crate) fn find(archive: &dyn Archive, name: &str) -> Option<usize> {
    let members = archive.members();
    let name = archive.normalise(name);
    let exact = members.iter().position(|member| member.name == name);
    let alike = |&at: &usize| members[at].name.to_lowercase() == name.to_lowercase();
    exact.or_else(|| only((0..members.len()).filter(alike)))
}

/// The member that `name` picks, or without a name the only one there is, apart from `taken`.
pub(crate) fn choose(
    archive: &dyn Archive,
    name: Option<&str>,
    taken: Option<usize>,
    notes: &mut Notes,
) -> Result<usize> {
    let members = archive.members();
    if let Some(name) = name {
        return find(archive, name).ok_or_else(|| unknown(archive, name));
    }
    let free = (0..members.len()).filter(|&at| Some(at) != taken);
    let major = free.clone().filter(|&at| members[at].kind != Kind::Minor);
    match only(major).or_else(|| only(free)) {
        Some(at) => {
            if members.len() > 1 {
                let name = members[at].shown();
                notes.push(format!("{name} was read; FILE:NAME picks another part"));
            }
            Ok(at)
        }
        None if members.is_empty() => {
            let message = format!("is empty: it holds no array or table{}", archive.hint());
            Err(Cause::Unsupported(message).into())
        }
        None => Err(Cause::Setting(format!(
            "holds several arrays or tables; pick one by writing FILE:NAME, where NAME is one of {}",
            names(members.iter().collect())
        ))
        .into()),
    }
}

fn only(mut places: impl Iterator<Item = usize>) -> Option<usize> {
    places.next().filter(|_| places.next().is_none())
}

/// The largest come first where the list will be cut short, since they are the measurements.
fn names(mut members: Vec<&Member>) -> String {
    if members.len() > crate::error::LISTED {
        let rank = |member: &&Member| (member.kind != Kind::Minor, array::count(&member.shape));
        members.sort_by_key(|member| std::cmp::Reverse(rank(member)));
    }
    list(members.into_iter().map(Member::shown))
}

fn unknown(archive: &dyn Archive, name: &str) -> Error {
    let all = archive.members().iter();
    let start = archive.normalise(name);
    // The name of a group or a structure lists what is in it.
    let inside = all.clone().filter(|member| {
        let rest = member.name.strip_prefix(start.trim_end_matches('/'));
        rest.is_some_and(|rest| rest.starts_with(['/', '.']))
    });
    let mut members = Vec::from_iter(inside);
    if members.is_empty() {
        members.extend(all);
    }
    Cause::Setting(format!(
        "has no array or table named {}; after the colon, give one of {}{}",
        quote(name),
        names(members),
        archive.hint()
    ))
    .into()
}

/// The refusal of a member that is `what`.
fn unread(what: &str) -> Error {
    Cause::Unsupported(format!(
        "is {what}, which is not read; save it as a plain array of real numbers"
    ))
    .into()
}
