//! Grey PNG and TIFF images. A pixel's value is the number stored, never rescaled for display.

use ndarray::Array2;

use crate::error::{Cause, Place, Result};

pub(crate) mod png;
pub(crate) mod tiff;

/// One value a pixel. Editors often save grey as equal colours, with an opaque alpha channel last.
fn grey(
    samples: &[f64],
    rows: usize,
    columns: usize,
    channels: usize,
    opaque: f64,
) -> Result<Array2<f64>> {
    let colours = if channels < 3 { 1 } else { 3 };
    let mut values = Vec::with_capacity(samples.len() / channels);
    for (at, pixel) in samples.chunks_exact(channels).enumerate() {
        let (colour, alpha) = pixel.split_at(colours);
        let fault = if colour[1..].iter().any(|&other| other != colour[0]) {
            "in colour"
        } else if alpha.iter().any(|&alpha| alpha != opaque) {
            "transparent"
        } else {
            values.push(colour[0]);
            continue;
        };
        let message = format!("this pixel is {fault}; save the image as plain greyscale");
        return Err(Cause::Unsupported(message).at(Place {
            line: None,
            row: Some(at / columns + 1),
            column: Some((at % columns + 1).to_string()),
        }));
    }
    Ok(Array2::from_shape_vec((rows, columns), values).map_err(|_| too_short(rows, columns))?)
}

fn stack() -> Cause {
    Cause::Shape("holds a stack of images; save the one that is meant by itself".into())
}

fn too_short(rows: usize, columns: usize) -> Cause {
    Cause::Count(format!(
        "the header states {rows} x {columns} pixels but the file holds fewer; save or copy it again"
    ))
}
