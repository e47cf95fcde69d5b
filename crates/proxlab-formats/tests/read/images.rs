use ndarray::array;
use png::ColorType::{Grayscale, GrayscaleAlpha, Rgb};
use proxlab_formats::Reader;
use tiff::encoder::Compression::{Deflate, Lzw, Packbits, Uncompressed};
use tiff::encoder::colortype::{Gray8, Gray16, Gray32Float, Gray64Float, GrayI16, RGB8};

use crate::support::*;
use crate::write::{png, tiff};

#[test]
fn random_images_read_back_equal() {
    for mut random in Random::cases(30) {
        let exact = random.matrix(1);
        let (high, wide) = exact.dim();
        let words = exact.map(|_| random.below(1 << 16) as u16);
        let (bytes, signed) = (words.mapv(|x| x as u8), words.mapv(|x| x as i16));
        let single = signed.mapv(|x| f32::from(x) / 7.0);
        let big_endian = Vec::from_iter(words.iter().flat_map(|x| x.to_be_bytes()));
        let tripled = Vec::from_iter(bytes.iter().flat_map(|&x| [x; 3]));
        let opaque = Vec::from_iter(bytes.iter().flat_map(|&x| [x, 255]));
        let packing = random.pick(&[Uncompressed, Lzw, Packbits, Deflate(Default::default())]);
        for (file, expected) in [
            (
                png(wide, high, Grayscale, 8, bytes.as_slice().unwrap()),
                bytes.mapv(f64::from),
            ),
            (
                png(wide, high, Grayscale, 16, &big_endian),
                words.mapv(f64::from),
            ),
            (png(wide, high, Rgb, 8, &tripled), bytes.mapv(f64::from)),
            (
                png(wide, high, GrayscaleAlpha, 8, &opaque),
                bytes.mapv(f64::from),
            ),
            (
                tiff::<RGB8>(wide, packing, &[&tripled]),
                bytes.mapv(f64::from),
            ),
            (
                tiff::<Gray16>(wide, packing, &[words.as_slice().unwrap()]),
                words.mapv(f64::from),
            ),
            (
                tiff::<GrayI16>(wide, packing, &[signed.as_slice().unwrap()]),
                signed.mapv(f64::from),
            ),
            (
                tiff::<Gray32Float>(wide, packing, &[single.as_slice().unwrap()]),
                single.mapv(f64::from),
            ),
            (
                tiff::<Gray64Float>(wide, packing, &[exact.as_slice().unwrap()]),
                exact.clone(),
            ),
        ] {
            assert_eq!(array(file).unwrap(), expected);
        }
    }
}

#[test]
fn shallow_greys_are_not_rescaled() {
    let file = png(4, 1, Grayscale, 2, &[0b00_01_10_11]);
    assert_eq!(array(file).unwrap(), array![[0.0, 1.0, 2.0, 3.0]]);
}

#[test]
fn faults_are_named() {
    let whole = png(2, 2, Grayscale, 8, &[1, 2, 3, 4]);
    for (file, words) in [
        (
            png(2, 1, Rgb, 8, &[1, 1, 1, 1, 2, 1]),
            &["row 1, column 2", "colour"][..],
        ),
        (png(1, 1, GrayscaleAlpha, 8, &[1, 9]), &["transparent"]),
        (whole[..whole.len() - 24].to_vec(), &["PNG", "cut short"]),
        (tiff::<Gray8>(1, Uncompressed, &[&[1], &[2]]), &["stack"]),
        (
            tiff::<Gray32Float>(1, Uncompressed, &[&[1.0, f32::INFINITY]]),
            &["row 2", "infinity"],
        ),
    ] {
        refused(array(file), words);
    }
}

#[test]
fn what_a_file_says_of_its_pixels_is_heeded() {
    let read = |name| Reader::default().array(sample(name));
    for (name, expected) in [
        ("signed.tif", sample_matrix() - 5.0),
        ("inverted.tif", sample_matrix() / 8.0),
        ("inverted-big.tif", sample_matrix()),
        ("thumbnails.tif", sample_matrix()),
        ("palette.png", sample_matrix()),
    ] {
        assert_eq!(read(name).unwrap(), expected, "{name}");
    }
    refused(read("one-directory.tif"), &["stack"]);
    refused(read("fill-order.tif"), &["reverse order"]);
    refused(read("reversed-palette.png"), &["palette"]);
}
