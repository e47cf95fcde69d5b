//! PNG images.

use std::io::Cursor;

use ndarray::Array2;

use super::{grey, stack, too_short};
use crate::error::{Cause, Result};
use crate::{Limit, Limits};

pub(crate) fn read(bytes: &[u8], limits: &Limits) -> Result<Array2<f64>> {
    let damaged = |error| Cause::damaged("PNG", error);
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(png::Transformations::EXPAND);
    let header = decoder.read_header_info().map_err(damaged)?;
    let (rows, columns) = (header.height as usize, header.width as usize);
    limits.check_dense(rows, columns)?;
    // Expansion stretches greys of fewer than 8 bits to 0..=255.
    let stretch = match (header.color_type, header.bit_depth as u8) {
        (png::ColorType::Grayscale, bits @ ..8) => 255 / ((1 << bits) - 1),
        _ => 1,
    };
    let mut reader = decoder.read_info().map_err(damaged)?;
    if reader.info().is_animated() {
        return Err(stack().into());
    }
    let palette = reader.info().palette.clone();
    let palette = palette.filter(|_| reader.info().color_type == png::ColorType::Indexed);
    let size = reader.output_buffer_size().unwrap_or(usize::MAX);
    limits.check(Limit::Bytes, size, "its decompressed size")?;
    // Deflate cannot shrink data 1033 times, and expansion grows it at most 32 times.
    if size / (1033 * 32) > bytes.len() {
        return Err(too_short(rows, columns).into());
    }
    let mut buffer = vec![0; size];
    let frame = reader.next_frame(&mut buffer).map_err(damaged)?;
    let (samples, opaque): (Vec<f64>, _) = if frame.bit_depth == png::BitDepth::Sixteen {
        let pairs = buffer.as_chunks().0.iter();
        (
            pairs.map(|&pair| u16::from_be_bytes(pair).into()).collect(),
            65535.0,
        )
    } else {
        (
            buffer.iter().map(|byte| (byte / stretch).into()).collect(),
            f64::from(255 / stretch),
        )
    };
    let image = grey(&samples, rows, columns, frame.color_type.samples(), opaque)?;
    palette.map_or(Ok(()), |palette| check_palette(&palette, &image))?;
    Ok(image)
}

/// Some programs take a pixel's place in the palette as its value, and others the grey found there.
fn check_palette(palette: &[u8], image: &Array2<f64>) -> Result<()> {
    let mut in_doubt = [false; 256];
    for (place, colour) in palette.as_chunks::<3>().0.iter().enumerate() {
        in_doubt[usize::from(colour[0])] |=
            usize::from(colour[0]) != place && *colour == [colour[0]; 3];
    }
    // Palettes are padded with black.
    in_doubt[0] &= !palette.starts_with(&[0; 3]);
    if image.iter().any(|&grey| in_doubt[grey as usize]) {
        let message = "has a palette, so a pixel's value may be its index or its grey; save the \
                       image as plain greyscale";
        return Err(Cause::Ambiguous(message.into()).into());
    }
    Ok(())
}
