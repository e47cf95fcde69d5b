//! Where a scan's counts come from: the object itself, or a beam through it.

use ndarray::{Array1, Array2, Axis};
use proxlab_core::{Problem, Projector};
use proxlab_problems::Background;

use super::{Files, mismatch};
use crate::spec::FileOrNumber;
use crate::{Error, Result};

/// How the mean counts follow from the projections.
#[derive(Debug)]
pub(crate) enum Beam {
    Emission(Background),
    /// The flat field less the dark field, view by view.
    Transmission(Array1<f64>),
}

/// A scan's problem, with the counts and the beam that its fit is judged by.
pub(super) type Scan = (Problem, Array2<f64>, Beam);

impl Beam {
    pub fn means(&self, projections: Array1<f64>) -> Array1<f64> {
        match self {
            Self::Emission(background) => add_background(projections, background),
            Self::Transmission(flat) => (-projections).exp() * flat,
        }
    }
}

pub(crate) fn add_background(predictions: Array1<f64>, background: &Background) -> Array1<f64> {
    match background {
        Background::Constant(level) => predictions + *level,
        Background::Values(values) => predictions + values,
        _ => predictions,
    }
}

pub(super) fn emission(
    projector: Projector,
    sinogram: Array2<f64>,
    background: Background,
) -> Result<Scan> {
    let problem = proxlab_problems::tomography(projector, sinogram.clone(), background.clone())?;
    Ok((problem, sinogram, Beam::Emission(background)))
}

/// `flat` and `dark` have the sinogram's shape.
pub(super) fn transmission(
    projector: Projector,
    mut sinogram: Array2<f64>,
    flat: &Array2<f64>,
    dark: &Array2<f64>,
) -> Result<Scan> {
    let problem = proxlab_problems::transmission(
        projector,
        sinogram.clone(),
        flat.view(),
        Some(dark.view()),
    )?;
    let beam = (flat - dark).mapv(|beam| beam.max(0.0));
    // A dead bin is left out of the problem, so it has no residual either.
    ndarray::azip!((count in &mut sinogram, &dark in dark, &beam in &beam) {
        *count = if beam > 0.0 { (*count - dark).max(0.0) } else { 0.0 };
    });
    Ok((problem, sinogram, Beam::Transmission(beam.into_flat())))
}

/// A flat or a dark field in the shape of the sinogram, which `sinogram` describes.
pub(super) fn field(
    key: &'static str,
    setting: &FileOrNumber,
    (views, bins): (usize, usize),
    sinogram: &str,
    files: &mut Files,
) -> Result<Array2<f64>> {
    let path = match setting {
        FileOrNumber::File(path) => path,
        FileOrNumber::Number(level) if level.is_finite() => {
            return Ok(Array2::from_elem((views, bins), *level));
        }
        other => {
            return Err(Error::setting(
                key,
                format!("found {other}; use a file or a finite number"),
            ));
        }
    };
    let (values, name) = (files.array(key, path)?, path.display());
    let each_bin = match values.dim() {
        shape if shape == (views, bins) => {
            files.notes.push(format!(
                "{name}: it has the sinogram's shape, so each view gets its own row as its {key} field"
            ));
            return Ok(values);
        }
        (1, length) | (length, 1) if length == bins => values.into_flat(),
        (frames, columns) if columns == bins => {
            files.notes.push(format!(
                "{name}: the {key} field is the mean of its {frames} rows"
            ));
            values.sum_axis(Axis(0)) / frames as f64
        }
        (rows, columns) => {
            let found = format!("the {key} field {name} is {rows} x {columns}");
            let wanted = format!("{sinogram}, so each of its rows needs {bins} values");
            return Err(mismatch(found, wanted, rows == bins));
        }
    };
    Ok(Array2::from_shape_fn((views, bins), |(_, bin)| {
        each_bin[bin]
    }))
}
