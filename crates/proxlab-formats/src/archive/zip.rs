//! The files in a zip archive, within the limits.

use std::io::{Cursor, Read};

use zip::ZipArchive;

use crate::error::{Cause, Result};
use crate::{Limit, Limits, bytes};

pub(crate) struct Zip<'a> {
    archive: ZipArchive<Cursor<&'a [u8]>>,
    size: usize,
    pub names: Vec<String>,
    pub limits: &'a Limits,
}

fn damaged(complaint: impl std::fmt::Display) -> Cause {
    Cause::damaged("zip", complaint)
}

impl<'a> Zip<'a> {
    pub fn open(bytes: &'a [u8], limits: &'a Limits) -> Result<Self> {
        let archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        let names = archive.file_names().map(|name| name.map(String::from));
        let names = names.collect::<std::result::Result<_, _>>();
        Ok(Self {
            names: names.map_err(damaged)?,
            archive,
            size: bytes.len(),
            limits,
        })
    }

    pub fn has(&self, name: &str) -> bool {
        self.names.iter().any(|other| other == name)
    }

    pub fn read(&mut self, name: &str) -> Result<Vec<u8>> {
        bytes::expand(self.size, |plain, keep| {
            let found = self.archive.by_name(name);
            let file = found.map_err(|error| damaged(format!("{name}: {error}")))?;
            let what = format_args!("the stated size of {}", file.size());
            self.limits
                .check(Limit::Bytes, file.size() as usize, what)?;
            bytes::drain(file, plain, keep, self.limits, damaged)
        })
    }

    /// The first `length` bytes of a file, or all of a shorter one.
    pub fn head(&mut self, name: &str, length: usize) -> Result<Vec<u8>> {
        let mut head = Vec::new();
        let file = self.archive.by_name(name).map_err(damaged)?;
        let read = file.take(length as u64).read_to_end(&mut head);
        read.map_err(damaged)?;
        Ok(head)
    }

    /// Refuses an archive that is too large unpacked, before a library unpacks it with no limit.
    pub fn check_size(&mut self) -> Result<()> {
        let mut total = 0;
        for at in 0..self.archive.len() {
            let file = self.archive.by_index(at).map_err(damaged)?;
            let room = self.limits.get(Limit::Bytes) - total;
            let mut within = file.take(room.saturating_add(1));
            total += std::io::copy(&mut within, &mut std::io::sink()).map_err(damaged)?;
            self.limits
                .check(Limit::Bytes, total as usize, "its decompressed size")?;
        }
        Ok(())
    }
}
