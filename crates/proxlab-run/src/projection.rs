//! The sinogram of an image file.

use std::path::{Path, PathBuf};

use ndarray::Array2;
use proxlab_core::Projector;

use crate::dataset::{self, Files};
use crate::output::receipt;
use crate::overwrite::permit;
use crate::spec::{Angles, PerTable};
use crate::{Error, Output, Result};

/// The flags of `proxlab project`. With an image in memory, use a [`Projector`].
#[derive(Clone, Debug)]
#[cfg_attr(feature = "clap", derive(clap::Args))]
#[non_exhaustive]
pub struct Projection {
    /// A square image, row 0 on top: .npy, TIFF, PNG or text
    #[cfg_attr(feature = "clap", arg(long, value_name = "FILE"))]
    pub image: PathBuf,
    /// The angles in degrees: a file, or evenly spaced from START up to but without STOP
    #[cfg_attr(
        feature = "clap",
        arg(
            long,
            value_name = "FILE|START:STOP[:COUNT]",
            allow_hyphen_values = true
        )
    )]
    pub angles: Angles,
    /// How many angles START:STOP stands for [default: one for each degree]
    #[cfg_attr(feature = "clap", arg(long, value_name = "N"))]
    pub views: Option<usize>,
    /// The number of detector bins, each as wide as a pixel [default: the image's width]
    #[cfg_attr(feature = "clap", arg(long, value_name = "N"))]
    pub bins: Option<usize>,
    /// The bin on which the axis of rotation falls [default: (bins - 1) / 2]
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "X", allow_hyphen_values = true)
    )]
    pub center: Option<f64>,
    /// Whether a table's first row names its columns; FLAG=yes,FLAG=no answers for each file [default: a guess]
    #[cfg_attr(feature = "clap", arg(long, value_name = "yes|no"))]
    pub header: Option<PerTable>,
    /// Whether a table's first column only labels its rows, in the same forms [default: a guess]
    #[cfg_attr(feature = "clap", arg(long, value_name = "yes|no"))]
    pub row_labels: Option<PerTable>,
}

impl Projection {
    /// The sinogram, views by bins, and what the user should know about the input.
    pub fn compute(&self) -> Result<(Array2<f64>, Vec<String>)> {
        let (projector, image, files) = self.read()?;
        let sinogram = projector.project(image.view())?;
        Ok((sinogram, [files.notes, files.warnings].concat()))
    }

    /// Writes the sinogram to the file `out`, and returns the same remarks.
    pub(crate) fn save(&self, out: &Path) -> Result<Vec<String>> {
        let (Some(folder), Some(name)) = (out.parent(), out.file_name()) else {
            let message = format!("--out {} names no file", out.display());
            return Err(Error::Invalid(message));
        };
        let (projector, image, files) = self.read()?;
        let mut output = Output::create(folder)?;
        let found = receipt::content(out);
        let is_proxlabs = found
            .as_ref()
            .is_some_and(|hash| receipt::exists(out, hash));
        // The first release left no receipt. Its file may be replaced by the very same bytes.
        permit(
            out,
            &files.inputs,
            is_proxlabs || is_like_sinogram(out, projector.shape()),
        )?;

        output.npy(name, &projector.project(image.view())?)?;
        let is_same = output.hashes()?.into_values().next() == found;
        permit(out, [], is_proxlabs || is_same)?;
        output.commit_unrecorded()?;
        Ok([files.notes, files.warnings].concat())
    }

    fn read(&self) -> Result<(Projector, Array2<f64>, Files)> {
        let mut files = Files::new(Path::new(""))?.with_layout(&self.header, &self.row_labels);
        let image = files.array("image", &self.image)?;
        let (size, columns) = image.dim();
        if size != columns {
            let cause = format!("the image is {size} x {columns}; pad it with zeros to a square");
            return Err(Error::Invalid(cause).at(self.image.display()));
        }
        let bins = self.bins.unwrap_or(size);
        let angles = dataset::angles(&self.angles, self.views, &mut files)?;
        files.check_layout()?;
        if let Some(views) = self.views.filter(|views| *views != angles.len()) {
            let (name, count) = (&self.angles, angles.len());
            let reason = format!("asks for {views} views, but {name} gives {count} angles");
            return Err(Error::setting("views", reason));
        }
        dataset::check_entries("bins", (angles.len(), bins))?;
        let projector = Projector::new(size, angles.view(), bins, self.center)?;
        Ok((projector, image, files))
    }
}

/// Whether the file is as long as a `.npy` of this shape, whose header takes 128 bytes.
fn is_like_sinogram(path: &Path, (views, bins): (usize, usize)) -> bool {
    let length = 128 + views * bins * size_of::<f64>();
    path.metadata()
        .is_ok_and(|file| file.len() == length as u64)
}
