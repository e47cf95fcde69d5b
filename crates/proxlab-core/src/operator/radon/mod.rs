//! The parallel-beam Radon transform with exact strip areas, computed as it is needed.

mod footprint;
mod scanner;

use ndarray::{Array2, ArrayView1, ArrayView2};

use super::{Fused, FusedOperator, Operator, Shape};
use crate::error::{Error, Result, require};
use footprint::Direction;
use scanner::Scanner;

/// A parallel-beam scanner for square images. It stores no matrix.
///
/// Pixels and bins have width 1. Row 0 of an image is its top, and its centre is at
/// `(size − 1)/2`. A point (`x` right, `y` up) falls on the detector at
/// `x cos(angle) + y sin(angle) + center`. A weight is the area that a pixel shares with a bin's
/// strip, and the back-projection is the exact transpose.
#[derive(Clone, Debug)]
pub struct Projector {
    size: usize,
    bins: usize,
    center: f64,
    directions: Vec<Direction>,
}

impl Projector {
    const MAX_SIZE: usize = 8192;
    const MAX_BINS: usize = 1 << 16;

    /// A scanner for `size` × `size` images, with `bins` bins at each of `angles`, in degrees.
    ///
    /// `center` is where the axis of rotation falls on the detector; by default `(bins − 1)/2`.
    pub fn new(
        size: usize,
        angles: ArrayView1<'_, f64>,
        bins: usize,
        center: Option<f64>,
    ) -> Result<Self> {
        for (name, value, most) in [
            ("size", size, Self::MAX_SIZE),
            ("bins", bins, Self::MAX_BINS),
        ] {
            if !(1..=most).contains(&value) {
                return Err(Error::setting(
                    name,
                    format!("found {value}; use 1 to {most}"),
                ));
            }
        }
        if angles.is_empty() {
            return Err(Error::Data("there are no angles".into()));
        }
        require("the angles", angles, "finite", f64::is_finite)?;
        let center = center.unwrap_or(0.5 * (bins - 1) as f64);
        if !(-(size as f64)..=(bins + size) as f64).contains(&center) {
            return Err(Error::setting(
                "center",
                format!(
                    "at {center} the image misses the detector, whose bins are 0 to {}",
                    bins - 1
                ),
            ));
        }
        let directions = angles.iter().map(|&angle| Direction::new(angle)).collect();
        Ok(Self {
            size,
            bins,
            center,
            directions,
        })
    }

    /// The number of pixels along a side of the image.
    pub fn size(&self) -> usize {
        self.size
    }

    /// The shape of a sinogram: views by bins.
    pub fn shape(&self) -> (usize, usize) {
        (self.directions.len(), self.bins)
    }

    /// The sinogram of `image`.
    pub fn project(&self, image: ArrayView2<'_, f64>) -> Result<Array2<f64>> {
        let image = flatten("image", image, (self.size, self.size))?;
        let mut scanner = Scanner::new(self, false);
        filled(self.shape(), |sinogram| {
            for (view, bins) in sinogram.chunks_exact_mut(self.bins).enumerate() {
                scanner.forward(view, &image, bins);
            }
        })
    }

    /// The transpose of [`project`](Self::project), applied to `sinogram`.
    pub fn back_project(&self, sinogram: ArrayView2<'_, f64>) -> Result<Array2<f64>> {
        let sinogram = flatten("sinogram", sinogram, self.shape())?;
        let mut scanner = Scanner::new(self, false);
        filled((self.size, self.size), |image| {
            for (view, bins) in sinogram.chunks_exact(self.bins).enumerate() {
                scanner.add_adjoint(view, bins, image);
            }
        })
    }
}

/// Each view is a block, and the unknowns are the image, row by row.
impl Operator for Projector {
    fn shape(&self) -> Shape {
        Shape::new(self.directions.len(), self.bins, self.size * self.size)
    }

    fn forward(&self, view: usize, image: &[f64], bins: &mut [f64]) {
        Scanner::new(self, false).forward(view, image, bins);
    }

    fn add_adjoint(&self, view: usize, bins: &[f64], image: &mut [f64]) {
        Scanner::new(self, false).add_adjoint(view, bins, image);
    }

    fn is_nonnegative(&self) -> bool {
        true
    }

    fn grid(&self) -> Option<Vec<usize>> {
        Some(vec![self.size; 2])
    }

    /// A pixel in the beam shares its whole area among the bins of a view.
    fn column_sum(&self) -> Option<f64> {
        Some(1.0)
    }

    fn fused(&self) -> Option<&dyn FusedOperator> {
        Some(self)
    }
}

impl FusedOperator for Projector {
    fn bands(&self) -> usize {
        Scanner::bands(self)
    }

    fn workspace(&self, parallel: bool) -> Box<dyn Fused + '_> {
        Box::new(Scanner::new(self, parallel))
    }
}

fn flatten(what: &str, array: ArrayView2<'_, f64>, shape: (usize, usize)) -> Result<Vec<f64>> {
    if array.dim() != shape {
        let ((rows, columns), (height, width)) = (array.dim(), shape);
        return Err(Error::Data(format!(
            "the {what} is {rows} x {columns}, but the projector needs {height} x {width}"
        )));
    }
    require(&format!("the {what}"), array, "finite", f64::is_finite)?;
    Ok(array.iter().copied().collect())
}

fn filled(shape: (usize, usize), fill: impl FnOnce(&mut [f64])) -> Result<Array2<f64>> {
    let mut entries = vec![0.0; shape.0 * shape.1];
    fill(&mut entries);
    Array2::from_shape_vec(shape, entries).map_err(|error| Error::Data(error.to_string()))
}
