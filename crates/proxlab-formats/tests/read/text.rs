use proxlab_formats::{Cause, Reader, is_parquet};

use crate::support::*;
use crate::write::COMPRESSORS;

fn text(content: impl AsRef<[u8]>) -> proxlab_formats::Result<String> {
    Reader::default().text(file(content))
}

#[test]
fn every_encoding_gives_the_same_lines() {
    let lines = ["[problem]", "data = \"größe – 5 €\""];
    for mut random in Random::cases(100) {
        let read = text(random.save(&lines.join("\n"))).unwrap();
        assert!(
            read.split('\n').filter(|line| !line.is_empty()).eq(lines),
            "{read:?}"
        );
    }
}

#[test]
fn joined_files_are_read_to_the_end() {
    for compress in COMPRESSORS {
        let joined = [
            compress(b"\xef\xbb\xbf1\n"),
            compress(b"\xef\xbb\xbf2\n\x1a"),
        ]
        .concat();
        assert_eq!(text(joined).unwrap(), "1\n2\n");
    }
    assert_eq!(text(b"\xc3\xa9\n\xe9").unwrap(), "é\né");
}

#[test]
fn a_compressed_file_cut_anywhere_is_refused() {
    for compress in COMPRESSORS {
        let whole = compress(b"1\n2\n3\n");
        for end in 6..whole.len() {
            refused(text(&whole[..end]), &["cut short"]);
        }
    }
}

#[test]
fn what_is_not_data_is_named() {
    for (bytes, words) in [
        (&b""[..], &["empty"][..]),
        (b"\xef\xbb\xbf \r\n\r\n", &["empty"]),
        (b"# only a comment\n", &["empty"]),
        (b"a,b\n", &["line 1", "no rows"]),
        (
            b"\nfile not found\n",
            &["line 2", "file not found", "no rows"],
        ),
        (b"1\n2\0\0\0\x07", &["zero bytes"]),
        (b"\xff\xfe1\0\n\x002", &["line 2", "UTF-16"]),
        (b"\x89HDF\r\n\x1a\n", &["HDF5"]),
        (b"\x80\x04\x95", &["pickle"]),
    ] {
        refused(array(bytes), words);
    }
    let folder = tempfile::tempdir().unwrap();
    for path in [folder.path(), &folder.path().join("absent")] {
        refused(Reader::default().vector(path), &["cannot be read"]);
    }
}

#[test]
fn parquet_is_known_by_its_content() {
    let parquet = file(b"PAR1\x15\x04\x15\x10");
    assert!(is_parquet(&parquet));
    let error = Reader::default().matrix(&parquet).unwrap_err();
    assert!(matches!(error.cause(), Cause::Parquet));
    assert!(!is_parquet(file("PAR1,PAR2\n1,2\n")));
}

#[test]
fn a_message_cannot_steer_a_terminal_or_flood_it() {
    let cell = format!("\x1b[2J{}", "x".repeat(9999));
    let message = array(format!("1,2\n3,4\n5,6\n7,8\n9,{cell}"))
        .unwrap_err()
        .to_string();
    assert!(
        !message.contains('\x1b') && message.len() < 300,
        "{message}"
    );
}

#[test]
fn zeros_after_a_compressed_stream_are_padding() {
    for compress in crate::write::COMPRESSORS {
        let padded = [compress(b"1\n"), vec![0; 8], compress(b"2\n"), vec![0; 512]].concat();
        assert_eq!(vector(padded).unwrap().to_vec(), [1.0, 2.0]);
    }
}
