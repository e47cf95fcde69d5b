//! Files with named parts, as other programs wrote them.

use ndarray::{Array1, Array2, Axis, array};
use proxlab_formats::{Data, Examples, Limit, Limits, Reader, Result};

use crate::support::*;
use crate::write;

fn matrix(name: &str) -> Result<Array2<f64>> {
    Reader::default().matrix(sample(name)).map(dense)
}

#[track_caller]
fn assert_trial(read: Result<Examples>, features: Array2<f64>) {
    let read = read.unwrap();
    assert_eq!(read.labels, array![-1.0, 1.0, 1.0, -1.0, 1.0, -1.0]);
    assert_eq!(dense(read.features), features);
}

#[test]
fn a_name_picks_an_array() {
    for (file, names) in [
        ("several.npz", "A a A.npy"),
        (
            "earliest.h5.gz",
            "A /A scan/gzip /scan/growing shortcut/gzip scan/circle/A",
        ),
        ("latest.h5.gz", "A scan/gzip scan/growing shortcut/gzip"),
        ("plain.mat", "A S scan.counts"),
        ("compressed.mat", "A S scan.counts"),
        ("v73.mat.gz", "A S scan.counts /scan/counts"),
        ("several.fits.gz", "0 PRIMARY 1 sci 2 RESPONSE/ROW 6/row"),
        ("book.xlsx", "counts"),
    ] {
        for name in names.split(' ') {
            let path = format!("{file}:{name}");
            assert_eq!(matrix(&path).unwrap(), sample_matrix(), "{path}");
        }
    }
    let scaled = matrix("several.fits.gz:SCALED").unwrap();
    assert_eq!(scaled, sample_matrix() / 2.0 + 100.0);
    let tiled = ndarray::concatenate(Axis(0), &[sample_matrix().view(); 20]).unwrap();
    assert_eq!(matrix("latest.h5.gz:scan/lzf").unwrap(), tiled);
}

#[test]
fn the_only_array_needs_no_name() {
    assert_eq!(matrix("one.fits.gz").unwrap(), sample_matrix());
}

#[test]
fn a_missing_or_wrong_name_lists_the_names() {
    for (path, words) in [
        (
            "several.npz",
            &["FILE:NAME", "\"A\" (6 x 4)", "\"y\" (6)"][..],
        ),
        ("latest.h5.gz", &["FILE:NAME", "\"scan/gzip\" (6 x 4)"]),
        ("compressed.mat", &["\"scan.counts\" (6 x 4)", "\"S\""]),
        ("v73.mat.gz", &["\"scan.counts\" (6 x 4)", "\"S\" (6 x 4)"]),
        ("several.fits.gz", &["\"SCI\"", "\"2\"", "\"TRIAL/ill\""]),
        ("book.xlsx", &["\"The trial\"", "\"counts\""]),
        ("several.npz:C", &["no array", "\"C\"", "\"B\""]),
        ("latest.h5.gz:scan", &["one of \"scan/"]),
        ("latest.h5.gz:elsewhere", &["other files"]),
        ("signed.tif:A", &["no named arrays"]),
    ] {
        refused(matrix(path), words);
    }
}

#[test]
fn what_is_not_a_real_matrix_is_refused_by_name() {
    for (path, words) in [
        ("latest.h5.gz:scan/complex", "complex"),
        ("latest.h5.gz:scan/cube", "2 x 2 x 2"),
        ("plain.mat:complex", "complex"),
        ("v73.mat.gz:complex", "complex"),
        ("plain.mat:scan.title", "text"),
        ("v73.mat.gz:scan.title", "text"),
        ("several.fits.gz:BLANK", "row 1, column 2: found NaN"),
        ("several.fits.gz:TILED", "tiles"),
        ("book.xlsx:faults", "2020-01-02"),
    ] {
        refused(matrix(path), &[words]);
    }
    // A formula that no spreadsheet has yet worked out.
    let options = options().label("y").drop("day");
    let read = Reader::default().examples(sample("book.xlsx:faults"), &options);
    refused(read, &["line 3", "\"dose\"", "missing"]);
}

#[test]
fn sheets_and_fits_tables_follow_the_rules_of_tables() {
    for path in [
        "book.xlsx:The trial",
        "book.xls.gz",
        "several.fits.gz:TRIAL",
    ] {
        let read = Reader::default().examples(sample(path), &options());
        assert_eq!(
            read.as_ref().unwrap().names.as_ref().unwrap(),
            &["a", "b", "c", "d"]
        );
        assert_trial(read, sample_matrix() / 8.0);
    }
}

#[test]
fn labels_may_be_another_array() {
    let reader = Reader::default();
    for file in [
        "several.npz",
        "earliest.h5.gz",
        "latest.h5.gz",
        "compressed.mat",
    ] {
        for labels in ["y", "words"] {
            let both = reader.examples(sample(&format!("{file}:A,{labels}")), &options());
            assert_trial(both, sample_matrix());
            let flagged = reader.examples(sample(&format!("{file}:A")), &options().label(labels));
            assert_trial(flagged, sample_matrix());
        }
    }
    let wrong = reader.examples(sample("several.npz:A,y"), &options().label("z"));
    refused(wrong, &["different labels"]);

    let features = || ("X.npy", write::floats("2, 2", &[1.0, 2.0, 3.0, 4.0]));
    let two = write::zip(&vec![("y.npy", write::integers(&[1, 0])), features()]);
    for options in [options(), options().label("y")] {
        let read = examples(&two, options).unwrap();
        assert_eq!(read.labels, array![1.0, -1.0]);
        assert_eq!(dense(read.features), array![[1.0, 2.0], [3.0, 4.0]]);
    }
    let long = write::zip(&vec![("y.npy", write::integers(&[1, 0, 1])), features()]);
    refused(examples(long, options().label("y")), &["2 rows", "has 3"]);
}

#[test]
fn test_features_never_get_the_training_labels() {
    let reader = Reader::default();
    let options = options().label("y");
    let training = reader.examples(sample("several.npz:A"), &options).unwrap();
    let held_out = |name| reader.held_out(sample(name), &training, &options);
    assert_eq!(
        held_out("several.npz:B,z").unwrap().labels,
        -&training.labels
    );
    assert_trial(held_out("compressed.mat:A"), sample_matrix());
    refused(held_out("several.npz:B"), &["FILE:X,y"]);
    refused(held_out("one.fits.gz"), &["FILE:X,y"]);
}

#[test]
fn a_sparse_file_stays_sparse() {
    let reader = Reader::default();
    for path in ["compressed.mat:S", "v73.mat.gz:S"] {
        assert!(matches!(reader.matrix(sample(path)), Ok(Data::Sparse(_))));
        let read = reader.examples(sample(&format!("{path},y")), &options());
        assert!(matches!(read.as_ref().unwrap().features, Data::Sparse(_)));
        assert_trial(read, sample_matrix());
    }
    // In full it would be past the limit on entries.
    let market = "%%MatrixMarket matrix coordinate real general\n50000 50000 6\n\
                  1 2 1\n3 2 1\n1 1 7\n2 1 8\n2 50000 5\n3 50000 6\n";
    let file = file(market);
    for options in [options(), options().label("2")] {
        let options = options.drop("3");
        let read = reader.examples(file.path(), &options).unwrap();
        let again = reader.held_out(file.path(), &read, &options).unwrap();
        assert_eq!(
            (&again.features, &again.labels),
            (&read.features, &read.labels)
        );
        let labels =
            Array1::from_shape_fn(50_000, |row| if row == 0 || row == 2 { 1.0 } else { -1.0 });
        assert_eq!(read.labels, labels);
        let Data::Sparse(features) = read.features else {
            panic!("it was made dense");
        };
        assert_eq!(features.columns, 49_998);
        assert_eq!(features.indices, [0, 0, 49_997, 49_997]);
        assert_eq!(features.values, [7.0, 8.0, 5.0, 6.0]);
    }
}

#[test]
fn the_limits_hold_for_every_format() {
    refused(matrix("latest.h5.gz:scan/huge"), &["PROXLAB_MAX_ENTRIES"]);
    let limited = |limit, value, path| {
        let reader = Reader::default().limits(Limits::default().with(limit, value));
        refused(reader.matrix(sample(path)), &[Limit::variable(limit)]);
    };
    for path in [
        "several.npz:A",
        "latest.h5.gz:scan/gzip",
        "compressed.mat:A",
        "compressed.mat:S",
        "v73.mat.gz:S",
        "several.fits.gz:SCI",
        "several.fits.gz:TRIAL",
        "book.xlsx:counts",
        "book.xls.gz",
    ] {
        limited(Limit::Entries, 15, path);
        limited(Limit::Dimension, 5, path);
    }
    // Each is smaller than this until it is unpacked.
    for path in ["compressed.mat", "book.xlsx"] {
        limited(
            Limit::Bytes,
            sample(path).metadata().unwrap().len() + 10,
            path,
        );
    }
}

#[test]
fn a_file_whose_name_has_a_colon_is_opened_whole() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    std::fs::copy(sample("several.npz"), path("run")).unwrap();
    std::fs::copy(sample("several.npz"), path("run:12:30")).unwrap();
    std::fs::write(path("run:B"), "7").unwrap();
    let read = |name| Reader::default().array(path(name)).unwrap();
    assert_eq!(read("run:B"), array![[7.0]]);
    assert_eq!(read("run:A"), sample_matrix());
    assert_eq!(read("run:12:30:A"), sample_matrix());
}
