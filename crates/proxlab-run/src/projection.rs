//! The sinogram of an image file.

use std::path::{Path, PathBuf};

use ndarray::Array2;
use proxlab_core::Projector;

use crate::dataset::{self, Files};
use crate::spec::Angles;
use crate::{Error, Result};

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
}

impl Projection {
    /// The sinogram, views by bins, and what the user should know about the input.
    pub fn compute(&self) -> Result<(Array2<f64>, Vec<String>)> {
        let mut files = Files::new(Path::new(""))?;
        let image = files.array("image", &self.image)?;
        let (size, columns) = image.dim();
        if size != columns {
            let cause = format!("the image is {size} x {columns}; pad it with zeros to a square");
            return Err(Error::Invalid(cause).at(self.image.display()));
        }
        let bins = self.bins.unwrap_or(size);
        let angles = dataset::angles(&self.angles, self.views, &mut files)?;
        if let Some(views) = self.views.filter(|views| *views != angles.len()) {
            let (name, count) = (&self.angles, angles.len());
            let reason = format!("asks for {views} views, but {name} gives {count} angles");
            return Err(Error::setting("views", reason));
        }
        dataset::check_entries("bins", (angles.len(), bins))?;
        let projector = Projector::new(size, angles.view(), bins, self.center)?;
        let sinogram = projector.project(image.view())?;
        Ok((sinogram, [files.notes, files.warnings].concat()))
    }
}
