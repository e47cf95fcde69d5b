//! TIFF images, with what ImageJ says of them in their description.

use std::io::Cursor;

use ndarray::Array2;
use tiff::ColorType::{Gray, GrayA, Multiband, RGB, RGBA};
use tiff::decoder::DecodingResult;
use tiff::tags::Tag;

use super::{grey, stack, too_short};
use crate::error::{Cause, Result};
use crate::notes::Notes;
use crate::{Limit, Limits, number};

type Decoder<'a> = tiff::decoder::Decoder<Cursor<&'a [u8]>>;

fn damaged(error: tiff::TiffError) -> Cause {
    match error {
        tiff::TiffError::UnsupportedError(what) => unusual_tiff(what),
        other => Cause::damaged("TIFF", other),
    }
}

pub(crate) fn read(mut bytes: Vec<u8>, limits: &Limits, notes: &mut Notes) -> Result<Array2<f64>> {
    let mut decoder = open(&bytes, limits)?;
    let description = decoder.get_tag_ascii_string(Tag::ImageDescription);
    let description = description.unwrap_or_default();
    let imagej = |key: &str| {
        let mut lines = description.strip_prefix("ImageJ=")?.lines();
        lines.find_map(|line| number::parse(line.strip_prefix(key)?.strip_prefix('=')?.trim()))
    };
    // ImageJ and tifffile can list only the first image of a stack, and say so here.
    if imagej("images").is_some_and(|images| images > 1.0)
        || description.contains("\"truncated\": true")
    {
        return Err(stack().into());
    }
    if tag(&mut decoder, Tag::PhotometricInterpretation)? == Some(0) {
        let directory = decoder.ifd_pointer().map(|pointer| pointer.0 as usize);
        let marked = directory.and_then(|at| mark_black_as_zero(&mut bytes, at));
        marked.ok_or_else(|| unusual_tiff("white is zero"))?;
        decoder = open(&bytes, limits)?;
    }
    let mut image = pixels(decoder, bytes.len(), limits)?;
    // ImageJ's calibration function 0 is a straight line, by which it also stores signed pixels.
    match (imagej("cf"), imagej("c0"), imagej("c1")) {
        (Some(0.0), Some(offset), Some(slope)) => {
            image.mapv_inplace(|stored| offset + slope * stored);
notes.corrected = true;
            notes.push(format!("ImageJ's calibration was applied: {offset} + {slope} x the number stored"));
        }
        (Some(_), Some(_), _) => notes.warn(
            "ImageJ's calibration is not a straight line, and was not applied; to apply it, save the image as 32-bit".into(),
        ),
        _ => {}
    }
    Ok(image)
}

/// A decoder at the file's one image, which may have thumbnails before or after it.
fn open<'a>(bytes: &'a [u8], limits: &Limits) -> Result<Decoder<'a>> {
    let mut allowed = tiff::decoder::Limits::default();
    allowed.decoding_buffer_size = limits.get(Limit::Bytes) as usize;
    allowed.intermediate_buffer_size = allowed.decoding_buffer_size;
    let decoder = Decoder::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut decoder = decoder.with_limits(allowed);
    let mut image = None;
    for page in 0.. {
        let kind = decoder.find_tag_unsigned::<u32>(Tag::NewSubfileType);
        let is_thumbnail = kind.map_err(damaged)?.is_some_and(|kind| kind & 1 == 1);
        if !is_thumbnail && image.replace(page).is_some() {
            return Err(stack().into());
        }
        if !decoder.more_images() {
            break;
        }
        decoder.next_image().map_err(damaged)?;
    }
    decoder.seek_to_image(image.unwrap_or(0)).map_err(damaged)?;
    Ok(decoder)
}

fn tag(decoder: &mut Decoder, tag: Tag) -> Result<Option<u16>> {
    Ok(decoder.find_tag_unsigned(tag).map_err(damaged)?)
}

/// Rewrites the tag that says "white is zero" in the directory at `start`. It is about display, and
/// the decoder would change the numbers for it, which for floats cannot be undone.
fn mark_black_as_zero(bytes: &mut [u8], start: usize) -> Option<()> {
    let is_big_tiff = bytes[2..4].contains(&b'+');
    let (skipped, entry_size, value_at) = if is_big_tiff { (8, 20, 12) } else { (2, 12, 8) };
    let encode = match bytes[0] {
        b'M' => u16::to_be_bytes,
        _ => u16::to_le_bytes,
    };
    // The tag's number, and the type SHORT.
    let wanted = [Tag::PhotometricInterpretation.to_u16(), 3].map(encode);
    let mut entries = bytes
        .get_mut(start.checked_add(skipped)?..)?
        .chunks_exact_mut(entry_size);
    let entry = entries.find(|entry| entry.starts_with(wanted.as_flattened()))?;
    entry[value_at..value_at + 2].copy_from_slice(&encode(1));
    Some(())
}

fn pixels(mut decoder: Decoder, file_size: usize, limits: &Limits) -> Result<Array2<f64>> {
    let (width, height) = decoder.dimensions().map_err(damaged)?;
    let (rows, columns) = (height as usize, width as usize);
    limits.check_dense(rows, columns)?;
    let (channels, bits) = match decoder.colortype().map_err(damaged)? {
        Gray(bits @ (8 | 16 | 32 | 64)) => (1, bits),
        GrayA(bits @ (8 | 16))
        | Multiband {
            bit_depth: bits @ (8 | 16),
            num_samples: 2,
        } => (2, bits),
        RGB(bits @ (8 | 16 | 32 | 64)) => (3, bits),
        RGBA(bits @ (8 | 16)) => (4, bits),
        other => return Err(unusual_tiff(format_args!("its pixels are {other:?}")).into()),
    };
    // Neither Deflate nor LZW shrinks data 4096 times.
    if rows * columns / 4096 > file_size {
        return Err(too_short(rows, columns).into());
    }
    let mut tag = |name| tag(&mut decoder, name);
    if tag(Tag::Orientation)?.is_some_and(|orientation| orientation > 1) {
        return Err(unusual_tiff("it is stored turned or mirrored").into());
    }
    if channels > 1 && tag(Tag::PlanarConfiguration)? == Some(2) {
        return Err(unusual_tiff("it has several planes").into());
    }
    if tag(Tag::FillOrder)? == Some(2) {
        return Err(unusual_tiff("the bits of each byte are in reverse order").into());
    }
    if tag(Tag::PhotometricInterpretation)? == Some(0) {
        return Err(unusual_tiff("white is zero").into());
    }

    macro_rules! widen {
        ($samples:expr) => {
            $samples.into_iter().map(|sample| sample as f64).collect()
        };
    }
    let samples: Vec<f64> = match decoder.read_image().map_err(damaged)? {
        DecodingResult::U8(samples) => widen!(samples),
        DecodingResult::U16(samples) => widen!(samples),
        DecodingResult::U32(samples) => widen!(samples),
        DecodingResult::U64(samples) => widen!(samples),
        DecodingResult::I8(samples) => widen!(samples),
        DecodingResult::I16(samples) => widen!(samples),
        DecodingResult::I32(samples) => widen!(samples),
        DecodingResult::I64(samples) => widen!(samples),
        DecodingResult::F16(samples) => samples.into_iter().map(f64::from).collect(),
        DecodingResult::F32(samples) => widen!(samples),
        DecodingResult::F64(samples) => samples,
    };
    grey(
        &samples,
        rows,
        columns,
        channels,
        2_f64.powi(bits.into()) - 1.0,
    )
}

fn unusual_tiff(what: impl std::fmt::Display) -> Cause {
    Cause::Unsupported(format!(
        "this kind of TIFF is not read ({what}); save it as plain greyscale, or as .npy"
    ))
}
