//! Seeded mutation of sound files: each must be read soundly or refused, and never panic.
//!
//! `PROXLAB_FUZZ_ROUNDS` makes the run longer.

use std::io::{Cursor, Read, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use proxlab_formats::{Limit, Limits, Reader};
use tiff::encoder::{Compression, colortype};

use crate::support::*;
use crate::write;

const TEXTS: [&str; 12] = [
    "angle,bin0,bin1\n-,%,\n0,1,2\n7.5,4,0\n15,1,1\n",
    "\"1\" 2 0\n\"2\" 4 1\n\"3\" 5 1\n",
    "# Column indices are zero-based\n1 1:2\n0 2:1\n",
    "# c\n+1 qid:3 1:0.5 7:-2e3 3:1 # x\n-1\n-1 0:1\t2:4\n",
    "Title\n,\"a, b\",y\n0,1.5,no\n1,\"2\",yes\n2,3,no\n",
    "é;b;y;;\ncm;cm;;;\n1,5;2;0;;\n;;;;\n1,234;4;1;;\n",
    "# a b y\n1 2\t0\n 4 5 1\n",
    "a y\nr1 1 0\nr2 2 1\n",
    "counts\n1,5\n2\n\"\"\n",
    "%%MatrixMarket matrix coordinate real symmetric\n% c\n3 3 2\n2 1 1.5\n3 3 2\n",
    "%%MatrixMarket matrix coordinate pattern general\n2 3 2\n1 3\n2 1\n",
    "%%MatrixMarket matrix array integer skew-symmetric\n3 3\n1\n2\n3\n",
];

/// Separated by `~`.
const TOKENS: &str = "\n~\r~ ~\t~,~;~|~:~\"~\"\"~'~#~%~-~.~e~0~1~2~y~é~\u{a0}~\u{feff}~\0~(~)~L~nan~\
                      1e999~4294967295~4294967296~18446744073709551615~99999999999999999999";

fn mutate(random: &mut Random, bytes: &mut Vec<u8>) {
    let tokens = Vec::from_iter(TOKENS.split('~'));
    for _ in 0..=random.below(5) {
        let start = random.below(bytes.len() + 1);
        let end = bytes.len().min(start + random.pick(&[0, 1, 1, 2, 4, 12]));
        let replacement = match random.below(12) {
            0 => return bytes.truncate(start),
            1 => Vec::new(),
            2 => bytes[start..end].repeat(2 + random.below(40)),
            3..=5 => vec![random.below(256) as u8; end - start],
            6 => vec![random.pick(&[0, 1, 2, 0x7f, 0xff]); end - start],
            _ => random.pick(&tokens).into(),
        };
        bytes.splice(start..end, replacement);
    }
}

fn binaries() -> Vec<Vec<u8>> {
    let fortran = "{'descr': '>f16', 'fortran_order': True, 'shape': (2L, 1, 2)}";
    let mut files = vec![
        write::floats("3, 2", &[1.0, 0.0, 2.0, 1.0, 3.0, 1.0]),
        write::npy_with_header(2, fortran, &[0x3f; 64]),
        write::png(3, 2, png::ColorType::Grayscale, 16, &[7; 12]),
        write::tiff::<colortype::Gray32Float>(2, Compression::Uncompressed, &[&[1.0; 4]]),
        write::tiff::<colortype::RGB8>(2, Compression::Lzw, &[&[1; 12]]),
        write::zip(&crate::arrays::archives()[0].0),
    ];
    files.extend(write::COMPRESSORS.map(|compress| compress(TEXTS[0].as_bytes())));
    files
}

fn read_every_way(path: &Path, random: &mut Random) -> usize {
    let limits = Limits::default()
        .with(Limit::Dimension, 1000)
        .with(Limit::Bytes, 1 << 22);
    let mut flag = || random.pick(&[None, None, Some(true), Some(false)]);
    let reader = Reader::default().limits(limits);
    let reader = reader.header(flag()).row_labels(flag());
    let labelled = |options| {
        let read = reader.examples(path, &options)?;
        assert_eq!(read.labels.len(), read.features.shape().0);
        assert!(read.labels.iter().any(|&y| y == 1.0) && read.labels.iter().any(|&y| y == -1.0));
        if let Ok(again) = reader.held_out(path, &read, &options) {
            assert_eq!(again.features.shape().1, read.features.shape().1);
        }
        Ok(dense(read.features).into_iter().collect())
    };
    let results = [
        reader
            .matrix(path)
            .map(|data| dense(data).into_iter().collect()),
        reader.non_negative().vector(path),
        labelled(options()),
        labelled(options().label("y").drop("1").positive("1")),
    ];
    for result in &results {
        match result {
            Ok(values) => assert!(!values.is_empty() && values.iter().all(|x| x.is_finite())),
            Err(error) => assert!(!error.to_string().contains(char::is_control), "{error:?}"),
        }
    }
    results.iter().flatten().count()
}

fn rounds() -> u64 {
    std::env::var("PROXLAB_FUZZ_ROUNDS").map_or(3000, |n| n.parse().unwrap())
}

#[test]
fn mutated_files_are_read_soundly_or_refused() {
    let rounds = rounds();
    let (binaries, archives) = (binaries(), crate::arrays::archives());
    let mut accepted = 0;
    for mut random in Random::cases(rounds) {
        let mut bytes = match random.below(8) {
            0 | 1 => binaries[random.below(binaries.len())].clone(),
            2 => Vec::new(),
            _ => random.pick(&TEXTS).into(),
        };
        if bytes.is_empty() {
            // Inside the archive, where its checksums do not stop the damage.
            let mut members = archives[random.below(archives.len())].0.clone();
            let at = random.below(members.len());
            mutate(&mut random, &mut members[at].1);
            bytes = write::zip(&members);
        } else {
            mutate(&mut random, &mut bytes);
        }
        let file = file(&bytes);
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            read_every_way(file.path(), &mut random)
        }));
        accepted += outcome.unwrap_or_else(|_| panic!("on b\"{}\"", bytes.escape_ascii()));
    }
    assert!(
        accepted as u64 > rounds / 50,
        "too few files got past the first checks"
    );
}

/// Each sample file, with the names to ask it for.
const SAMPLES: [(&str, &[&str]); 14] = [
    (
        "earliest.h5.gz",
        &[":A,words", ":scan/gzip", ":scan/lzf", ":scan/growing"],
    ),
    (
        "latest.h5.gz",
        &[":A,y", ":scan/gzip", ":scan/lzf", ":scan/growing"],
    ),
    ("v73.mat.gz", &[":A", ":S,y", ":scan.counts"]),
    ("plain.mat", &[":A", ":S", ":S,words", ":scan.counts"]),
    ("compressed.mat", &[":S"]),
    (
        "several.fits.gz",
        &[":2", ":SCALED", ":TRIAL", ":RESPONSE/ROW"],
    ),
    ("one.fits.gz", &[""]),
    ("several.npz", &[":A,words"]),
    ("book.xlsx", &[":The trial", ":counts", ":faults"]),
    ("book.xls.gz", &[""]),
    ("signed.tif", &[""]),
    ("inverted-big.tif", &[""]),
    ("thumbnails.tif", &[""]),
    ("palette.png", &[""]),
];

/// Changes bytes in place, since these formats point to offsets, and avoids their long padding.
fn overwrite(random: &mut Random, bytes: &mut [u8]) {
    let is_used = |&at: &usize| {
        bytes[at.saturating_sub(3)..=at]
            .iter()
            .any(|byte| !b"\0 ".contains(byte))
    };
    let used = Vec::from_iter((0..bytes.len()).filter(is_used));
    for _ in 0..=random.below(8) {
        let start = random.pick(&used);
        let end = bytes.len().min(start + random.pick(&[1, 1, 1, 2, 4, 8]));
        let any = random.below(256) as u8;
        bytes[start..end].fill(random.pick(&[0, 1, 0x7f, 0xff, b'0', b'9', any, any]));
    }
}

/// Damages one file inside a zip archive, where the checksums do not stop it.
fn repack(random: &mut Random, bytes: &[u8]) -> Vec<u8> {
    let mut old = zip::ZipArchive::new(Cursor::new(bytes)).unwrap();
    let mut new = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let damaged = random.below(old.len());
    for at in 0..old.len() {
        let mut member = old.by_index(at).unwrap();
        let mut content = Vec::new();
        member.read_to_end(&mut content).unwrap();
        if at == damaged {
            mutate(random, &mut content);
        }
        let stored = zip::write::SimpleFileOptions::default()
            .compression_method(zip::CompressionMethod::Stored);
        new.start_file(member.name().unwrap(), stored).unwrap();
        new.write_all(&content).unwrap();
    }
    new.finish().unwrap().into_inner()
}

#[test]
fn mutated_samples_are_read_soundly_or_refused() {
    let samples = SAMPLES.map(|(name, parts)| {
        let bytes = std::fs::read(sample(name)).unwrap();
        let mut plain = Vec::new();
        let unpacked = flate2::read::GzDecoder::new(&bytes[..]).read_to_end(&mut plain);
        (name, unpacked.map_or(bytes, |_| plain), parts)
    });
    let rounds = rounds() / 3;
    let mut accepted = 0;
    for (seed, mut random) in Random::cases(rounds).enumerate() {
        let (name, mut bytes, parts) = samples[seed % samples.len()].clone();
        match random.below(4) {
            0 => mutate(&mut random, &mut bytes),
            _ if bytes.starts_with(b"PK") => bytes = repack(&mut random, &bytes),
            _ => overwrite(&mut random, &mut bytes),
        }
        let file = file(&bytes);
        let path = format!("{}{}", file.path().display(), random.pick(parts));
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            read_every_way(path.as_ref(), &mut random)
        }));
        accepted += outcome.unwrap_or_else(|_| panic!("on {name} with the seed {seed}"));
    }
    assert!(
        accepted as u64 > rounds / 10,
        "too few files got past the first checks"
    );
}
