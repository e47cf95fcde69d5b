//! Test files take the columns and the classes of the training file.

use ndarray::array;
use proxlab_formats::{ExampleOptions, Examples, IndexBase, Reader, Result};

use crate::support::{dense, examples, file, noted, options, refused};

const LIBSVM: &str = "1 1:1 3:2\n2 2:5\n";
const TABLE: &str = "id,a,b,ill\nx,1,2,no\ny,3,4,yes\nz,5,6,no\n";

fn held_out(training: &str, test: &str, options: ExampleOptions) -> Result<Examples> {
    let training = examples(training, options.clone()).unwrap();
    Reader::default().held_out(file(test).path(), &training, &options)
}

#[test]
fn libsvm_files_keep_the_base_and_the_width_of_the_training_file() {
    let zero_based = "1 0:1 2:2\n2 1:5\n";
    for (training, test, row, note) in [
        (LIBSVM, "2 2:7\n", [0.0, 7.0, 0.0], "the others are 0"),
        (LIBSVM, "2 3:7 9:1\n", [0.0, 0.0, 7.0], "left out"),
        (LIBSVM, "2 0:4 1:7\n", [7.0, 0.0, 0.0], "index 0"),
        (zero_based, "2 2:7\n", [0.0, 0.0, 7.0], "class 2"),
    ] {
        let read = held_out(training, test, options()).unwrap();
        noted(&read, note);
        assert_eq!(read.labels, array![1.0]);
        assert_eq!(dense(read.features), array![row]);
    }
    let lower = held_out(LIBSVM, "1 1:1\n", options()).unwrap();
    assert_eq!(lower.labels, array![-1.0]);
}

#[test]
fn libsvm_files_that_count_from_different_numbers_are_refused() {
    let zero_based = "1 0:1 2:2\n2 1:5\n";
    for (training, test) in [(LIBSVM, zero_based), (zero_based, LIBSVM)] {
        refused(held_out(training, test, options()), &["--index-base 0"]);
        assert!(held_out(training, test, options().index_base(IndexBase::Zero)).is_ok());
    }
}

#[test]
fn columns_are_matched_by_name() {
    for (test, row, note) in [
        ("ILL,b,A\nYes,8,7\n", [7.0, 8.0], "another order"),
        ("id,b,ill\nq,8,yes\n", [0.0, 8.0], "taken as 0: \"a\""),
        (
            "a,b,town,ill\n7,8,Ulm,yes\n",
            [7.0, 8.0],
            "left out: \"town\"",
        ),
        ("q,7,8,yes\n", [7.0, 8.0], "by place"),
    ] {
        let read = held_out(TABLE, test, options().drop("id")).unwrap();
        noted(&read, note);
        assert_eq!(read.labels, array![1.0]);
        assert_eq!(dense(read.features), array![row]);
    }
}

#[test]
fn without_headers_columns_are_matched_by_place() {
    let (first, last) = ("0,2,3\n1,4,5\n0,6,7\n", "2,3,0\n4,5,1\n6,7,0\n");
    for (training, test, row) in [
        (first, "1,7\n", [7.0, 0.0]),
        (first, "1,7,8,9\n", [7.0, 8.0]),
        (last, "7,1\n", [7.0, 0.0]),
        (last, "7,8,9,1\n", [7.0, 8.0]),
    ] {
        let read = held_out(training, test, options()).unwrap();
        assert_eq!(read.labels, array![1.0]);
        assert_eq!(dense(read.features), array![row]);
    }
}

#[test]
fn a_new_class_is_negative_only_against_a_rest() {
    let test = "3 1:1\n4 1:1\n";
    let read = held_out("1 1:1\n2 1:2\n3 1:3\n", test, options().positive("3")).unwrap();
    assert_eq!(read.labels, array![1.0, -1.0]);
    noted(&read, "negative: 4");
    refused(
        held_out(LIBSVM, "0 1:1\n1 1:2\n", options()),
        &["2, 1", "not 0"],
    );
}

#[test]
fn what_cannot_be_matched_is_refused() {
    for (test, words) in [
        ("a,b\n1,2\n", &["\"ill\"", "labels"][..]),
        ("c,ill\n1,no\n", &["none", "\"a\""]),
        ("1,2,no\n", &["header"]),
        (
            "a,z,b2,ill\n1,2,3,no\n",
            &["lacks", "\"b\"", "instead is \"b2\""],
        ),
        ("a,b,ill\n1,2,no\n1,,no\n", &["line 3", "\"b\"", "missing"]),
        (LIBSVM, &["LIBSVM", "table"]),
    ] {
        refused(held_out(TABLE, test, options().drop("id")), words);
    }
}
