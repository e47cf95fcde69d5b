//! From a path to what it holds, as far as that can be read without knowing the classes.

use std::path::Path;

use crate::archive::excel::Workbook;
use crate::archive::mat::{Mat, Variables};
use crate::archive::{self, Archive, Item, Kind, fits::Fits, hdf5::Hdf5, npz::Npz, zip::Zip};
use crate::error::{Cause, Error, Result, guarded, quote};
use crate::format::Format;
use crate::notes::Notes;
use crate::table::{self, LabelArray, Purpose};
use crate::{Data, ExampleOptions, Limits, Table, split_name};
use crate::{array, bytes, format, image, libsvm, market, npy, text};

pub(crate) enum Content {
    Libsvm(String),
    Table(Table),
    Matrix(Data),
    /// Features, and labels from another array of the same file.
    Labelled(Data, Box<LabelArray>),
}

/// One reading of one file.
pub(crate) struct Request<'a> {
    pub purpose: Purpose<'a>,
    pub header: Option<bool>,
    pub non_negative: bool,
    pub limits: &'a Limits,
    pub notes: &'a mut Notes,
}

fn foreign(kind: &str) -> Error {
    let message = format!("is {kind}, which is not read; save the data as CSV or .npy");
    Cause::Unsupported(message).into()
}

impl Request<'_> {
    pub fn load(&mut self, path: &Path) -> Result<Content> {
        let limits = self.limits;
        let (file, name) = split_name(path);
        let name = name.as_deref();
        let bytes = bytes::load(&file, limits)?;
        let data = match Format::of(&bytes) {
            Format::Zip => return guarded("zip", || self.zip(&bytes, name)),
            Format::Xls => {
                return guarded("Excel", || self.pick(Workbook::xls(&bytes, limits)?, name));
            }
            Format::Hdf5 => return guarded("HDF5", || self.pick(Hdf5::open(bytes, limits)?, name)),
            Format::Mat => {
                let variables = Variables::unpack(&bytes, limits)?;
                return self.pick(Mat::open(&variables, limits)?, name);
            }
            Format::Fits => return self.pick(Fits::open(&bytes, limits)?, name),
            Format::Foreign(kind) => return Err(foreign(kind)),
            _ if name.is_some() => {
                let message =
                    "the file holds no named arrays; leave out the last colon and the name";
                return Err(Cause::Setting(message.into()).into());
            }
            Format::Parquet => return Err(Cause::Parquet.into()),
            Format::Npy => Data::Dense(npy::parse(&bytes)?.matrix(limits)?),
            Format::Png => Data::Dense(image::png::read(&bytes, limits)?),
            Format::Tiff => Data::Dense(guarded("TIFF", || {
                image::tiff::read(bytes, limits, self.notes)
            })?),
            Format::Text => match text::decode(bytes, limits)? {
                text if market::recognise(&text) => market::read(&text, limits, self.non_negative)?,
                text if let Some(kind) = format::foreign_text(&text) => return Err(foreign(kind)),
                text if libsvm::recognise(&text) => return Ok(Content::Libsvm(text)),
                text => return self.table(&text, None),
            },
        };
        self.finish(Item::Matrix(data))
    }

    fn zip(&mut self, bytes: &[u8], name: Option<&str>) -> Result<Content> {
        let mut zip = Zip::open(bytes, self.limits)?;
        if zip.has("xl/workbook.bin") || zip.has("mimetype") {
            let message = "is a workbook in a form that is not read; save it as .xlsx or CSV";
            Err(Cause::Unsupported(message.into()).into())
        } else if zip.has("[Content_Types].xml") {
            zip.check_size()?;
            self.pick(Workbook::xlsx(bytes, self.limits)?, name)
        } else {
            self.pick(Npz::open(zip)?, name)
        }
    }

    fn table(&self, text: &str, delimiter: Option<u8>) -> Result<Content> {
        table::parse(text, delimiter, self.purpose, self.header, self.limits).map(Content::Table)
    }

    fn finish(&self, item: Item) -> Result<Content> {
        match item {
            Item::Matrix(data) => data
                .check(self.non_negative)
                .map(|()| Content::Matrix(data)),
            Item::Table(table) => Ok(Content::Table(table)),
            Item::Sheet(text) => self.table(&text, Some(b'\t')),
        }
    }

    fn pick(&mut self, mut archive: impl Archive, name: Option<&str>) -> Result<Content> {
        let archive: &mut dyn Archive = &mut archive;
        let pair = match self.purpose {
            Purpose::Examples(options) => self.pair(archive, name, options)?,
            _ => None,
        };
        let Some(pair) = pair else {
            let at = archive::choose(archive, name, None, self.notes)?;
            let item = archive.read(at, self.notes)?;
            return self.finish(item);
        };
        let [features_name, name] =
            [pair.features, pair.labels].map(|at| archive.members()[at].name.clone());
        let Item::Matrix(features) = archive.read(pair.features, self.notes)? else {
            let message = format!("{} is not an array of numbers", quote(&features_name));
            return Err(Cause::Unsupported(message).into());
        };
        features.check(false)?;
        let labels = match archive.read(pair.labels, self.notes)? {
            Item::Matrix(data) => Table::default().numbers(&name, data.into_vector(self.limits)?),
            Item::Table(table) => table,
            Item::Sheet(_) => Table::default(),
        };
        let labels = LabelArray {
            labels,
            name,
            features_name,
            paired: pair.certain,
        };
        Ok(Content::Labelled(features, labels.into()))
    }

    /// The arrays of features and of labels, if they are two.
    fn pair(
        &mut self,
        archive: &dyn Archive,
        name: Option<&str>,
        options: &ExampleOptions,
    ) -> Result<Option<Pair>> {
        let members = archive.members();
        let find = |name| archive::find(archive, name);
        let mut choose = |name, taken| archive::choose(archive, name, taken, self.notes);
        let both = name.filter(|name| find(name).is_none());
        // A number is a column of the matrix, even where FITS would take it for a unit.
        let label = options.label.as_deref();
        let label = label.filter(|label| label.parse::<usize>().is_err());

        let (features, labels) = if let Some((x, y)) = both.and_then(|name| name.split_once(',')) {
            (choose(Some(x), None)?, choose(Some(y.trim()), None)?)
        } else if let Some(labels) = label.and_then(find) {
            let features = match name {
                Some(_) => choose(name, None)?,
                None if members.iter().any(|member| member.kind == Kind::Table) => return Ok(None),
                None => choose(None, Some(labels))?,
            };
            let pair = Pair {
                features,
                labels,
                certain: name.is_none(),
            };
            return Ok((members[features].kind != Kind::Table).then_some(pair));
        } else if let (None, None, [first, second]) = (name, &options.label, members) {
            let fits = |x: &archive::Member, y: &archive::Member| {
                let is_matrix = x.kind == Kind::Array && !array::is_vector(&x.shape);
                is_matrix && array::is_vector(&y.shape) && x.shape[0] == array::count(&y.shape)
            };
            let (x, y) = match (fits(first, second), fits(second, first)) {
                (true, _) => (0, 1),
                (_, true) => (1, 0),
                _ => return Ok(None),
            };
            self.notes.push(format!(
                "{} was taken as the features and {} as the labels; FILE:NAME,NAME picks others",
                quote(&members[x].name),
                quote(&members[y].name)
            ));
            (x, y)
        } else {
            return Ok(None);
        };
        Ok(Some(Pair {
            features,
            labels,
            certain: true,
        }))
    }
}

/// Places among an archive's members.
struct Pair {
    features: usize,
    labels: usize,
    /// False if the labels might belong to other features in the file.
    certain: bool,
}
