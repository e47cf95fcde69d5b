//! HDF5, and MATLAB's version 7.3, which is HDF5 with each array transposed.
//!
//! Links to other files are not followed: a run's record has the hash of this file alone.

use std::collections::{HashSet, VecDeque};

use hdf5_reader::error::Error as Complaint;
use hdf5_reader::group::Group;
use hdf5_reader::{Dataset, FilterRegistry, Hdf5File, OpenOptions};

use super::{Archive, Item, Kind, Member};
use crate::error::{Cause, Result};
use crate::notes::Notes;
use crate::{Data, Limit, Limits};

mod dataset;
mod lzf;

use dataset::{Decoder, is_text, refusal, shape, sparse_shape};

enum Object {
    Dataset(Box<Dataset>),
    /// MATLAB's sparse matrix: a group of three vectors.
    Sparse(Group),
    Unreadable(String),
}

pub(crate) struct Hdf5<'a> {
    file: Hdf5File,
    members: Vec<Member>,
    objects: Vec<Object>,
    decoder: Decoder<'a>,
}

impl<'a> Hdf5<'a> {
    pub fn open(bytes: Vec<u8>, limits: &'a Limits) -> Result<Self> {
        let matlab = bytes.starts_with(b"MATLAB");
        let most = limits.get(Limit::Bytes) as usize;
        let mut filters = FilterRegistry::new();
        let unpack = move |packed: &[u8]| {
            lzf::decompress(packed, most).ok_or(Complaint::DecompressionError("LZF".into()))
        };
        filters.register(lzf::FILTER, Box::new(move |_, packed, _| unpack(packed)));
        let options = OpenOptions::default()
            .with_filter_registry(filters)
            .with_max_chunk_bytes(most.min(hdf5_reader::HDF5_MAX_CHUNK_BYTES))
            .with_max_read_bytes(most);
        let mut archive = Self {
            file: Hdf5File::from_vec_with_options(bytes, options).map_err(refusal)?,
            members: Vec::new(),
            objects: Vec::new(),
            decoder: Decoder { matlab, limits },
        };
        archive.list().map_err(refusal)?;
        Ok(archive)
    }

    /// Visits each group once, by its shortest path, since links can make circles.
    fn list(&mut self) -> std::result::Result<(), Complaint> {
        let mut groups = VecDeque::from([(String::new(), self.file.root_group()?)]);
        let mut seen = HashSet::new();
        while let Some((path, group)) = groups.pop_front() {
            if !seen.insert(group.address()) {
                continue;
            }
            let (inner, datasets) = group.member_names()?;
            for name in datasets {
                let object = match group.dataset(&name) {
                    Ok(dataset) => Object::Dataset(dataset.into()),
                    Err(complaint) => Object::Unreadable(refusal(complaint).to_string()),
                };
                self.add(format!("{path}{name}"), object);
            }
            for name in inner {
                let child = group.group(&name)?;
                match self.decoder.matlab {
                    true if name.starts_with('#') => {}
                    true if child.attribute("MATLAB_sparse").is_ok() => {
                        self.add(format!("{path}{name}"), Object::Sparse(child));
                    }
                    true => groups.push_back((format!("{path}{name}."), child)),
                    false => groups.push_back((format!("{path}{name}/"), child)),
                }
            }
        }
        Ok(())
    }

    fn add(&mut self, name: String, object: Object) {
        let mut member = Member::new(name, Vec::new(), Kind::Array);
        match &object {
            Object::Dataset(dataset) => {
                member.shape = shape(dataset);
                if self.decoder.matlab {
                    member.shape.reverse();
                }
                if is_text(dataset.dtype())
                    || self.decoder.class(dataset).as_deref() == Some("char")
                {
                    member.kind = Kind::Minor;
                }
            }
            Object::Sparse(group) => member.shape.extend(sparse_shape(group).iter().flatten()),
            Object::Unreadable(_) => {}
        }
        self.members.push(member);
        self.objects.push(object);
    }
}

impl Archive for Hdf5<'_> {
    fn members(&self) -> &[Member] {
        &self.members
    }

    fn read(&mut self, at: usize, notes: &mut Notes) -> Result<Item> {
        match &self.objects[at] {
            Object::Dataset(dataset) => self.decoder.dense(dataset, &self.members[at], notes),
            Object::Sparse(group) => Ok(Item::Matrix(Data::Sparse(self.decoder.sparse(group)?))),
            Object::Unreadable(why) => Err(Cause::Unsupported(why.clone()).into()),
        }
    }

    fn normalise(&self, name: &str) -> String {
        let name = name.trim_start_matches('/');
        if self.decoder.matlab {
            return name.replace('/', ".");
        }
        // A path through a linked group leads to a dataset that is listed under another.
        let is_listed = self.members.iter().any(|member| member.name == name);
        let linked = self.file.dataset(name).ok().filter(|_| !is_listed);
        let twin = self
            .objects
            .iter()
            .position(|object| match (object, &linked) {
                (Object::Dataset(listed), Some(linked)) => listed.address() == linked.address(),
                _ => false,
            });
        twin.map_or(name, |at| &self.members[at].name).into()
    }

    fn hint(&self) -> &'static str {
        match self.decoder.matlab {
            true => "",
            false => "; links to other files are not followed, so name the file that has the data",
        }
    }
}
