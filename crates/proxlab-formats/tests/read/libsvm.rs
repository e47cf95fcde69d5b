use ndarray::{Array1, array};
use proxlab_formats::IndexBase;

use crate::support::*;

#[test]
fn random_files_read_back_equal() {
    for mut random in Random::cases(300) {
        let mut features = random.matrix(2);
        let last = features.ncols() - 1;
        features[(0, last)] = 1.0;
        let signs = Array1::from_shape_fn(features.nrows(), |row| [-1.0, 1.0][row % 2]);
        let labels = random.pick(&[["-1", "+1"], ["0", "1"], ["1", "2.0"], ["9", "10"]]);
        let base = random.pick(&[IndexBase::Zero, IndexBase::One]);
        let mut text = String::from(random.pick(&["", "# größe 1:2\n"]));
        for (row, values) in features.rows().into_iter().enumerate() {
            let entries = values.iter().enumerate().filter(|entry| *entry.1 != 0.0);
            let pair = |(at, &x)| format!("{}:{}", at + base as usize, random.spell(x));
            let mut words: Vec<_> = entries.map(pair).collect();
            random.shuffle(&mut words);
            words.insert(0, [labels[row % 2], random.pick(&["", " qid:7"])].concat());
            text += &words.join(random.pick(&[" ", "\t", "  "]));
            text += random.pick(&["\n", " \n", " # 9:9\n"]);
        }
        let read = examples(random.save(&text), options().index_base(base)).expect(&text);
        assert_eq!(
            (dense(read.features), read.labels),
            (features, signs),
            "{text}"
        );
    }
}

#[test]
fn the_index_base_is_assumed_aloud_or_set() {
    let read = examples("1 1:5\n0 2:7", options()).unwrap();
    noted(&read, "one-based");
    assert_eq!(dense(read.features), array![[5.0, 0.0], [0.0, 7.0]]);
    let read = examples("1 1:5\n0 0:7", options()).unwrap();
    noted(&read, "zero-based");
    assert_eq!(dense(read.features), array![[0.0, 5.0], [7.0, 0.0]]);
    let one = options().index_base(IndexBase::One);
    refused(examples("1 1:5\n0 0:7", one), &["line 2", "--index-base 0"]);
}

#[test]
fn many_classes_are_named_and_one_can_be_chosen() {
    let text = "10 1:1\n2 1:1\n3 1:1\n+2.0 1:1";
    refused(
        examples(text, options()),
        &["3 classes (2, 3, 10)", "--positive"],
    );
    refused(examples(text, options().positive("4")), &["2, 3, 10"]);
    let read = examples(text, options().positive("2")).unwrap();
    assert_eq!(read.labels, array![-1.0, 1.0, -1.0, 1.0]);
    assert_eq!(read.classes.negative, ["3", "10"]);
    refused(examples("0 1:1\n-0 1:2", options()), &["only one class"]);
}

#[test]
fn a_faulty_line_is_named() {
    for (line, cause) in [
        ("1 2:nan", "NaN"),
        ("1 2:1e999", "infinity"),
        ("inf 2:1", "infinity"),
        ("1 2:", "missing"),
        ("1 2:0,5", "\"0,5\""),
        ("1 2:1 7", "index:value"),
        ("1 -2:1", "index:value"),
        ("1 3:1 2:1 3:4", "index 3 appears twice"),
        ("2:1 3:1", "label"),
        ("1,2 3:1", "multilabel"),
        ("1 99999999999999:1", "PROXLAB_MAX_DIMENSION"),
        ("1 18446744073709551617:1", "PROXLAB_MAX_DIMENSION"),
    ] {
        let text = format!("# first\r\n-1 1:1\r\n\r\n{line}\r\n");
        refused(examples(text, options()), &["line 4", cause]);
    }
}

#[test]
fn it_is_not_taken_for_a_table_nor_a_table_for_it() {
    refused(examples("1 1:1\n0 1:2", options().label("1")), &["LIBSVM"]);
    refused(array("1 1:1\n0 1:2"), &["LIBSVM"]);
    for text in ["12:30,5,a\n12:45,6,b", "12:30:00 5 a\n12:45:00 6 b"] {
        let read = examples(text, options().drop("1").label("3")).unwrap();
        assert_eq!(dense(read.features), array![[5.0], [6.0]]);
    }
}

#[test]
fn a_comment_may_state_the_base() {
    let text = "# Column indices are zero-based\n#\n1 1:5\n0 2:7\n";
    let read = examples(text, options()).unwrap();
    assert_eq!(
        dense(read.features),
        array![[0.0, 5.0, 0.0], [0.0, 0.0, 7.0]]
    );
    let overridden = examples(text, options().index_base(IndexBase::One)).unwrap();
    assert_eq!(overridden.features.shape(), (2, 2));
}

#[test]
fn formats_that_resemble_it_are_refused_by_name() {
    for (text, name) in [
        ("1:0.5 1:2 2:1\n0:2 1:-1\n", "weighted"),
        (
            "% c\n@RELATION r\n@attribute a numeric\n@data\n1,0\n2,1\n",
            "ARFF",
        ),
        (
            "# Created by Octave\n# name: a\n# type: matrix\n1 0\n# name: b\n2 1\n",
            "Octave",
        ),
    ] {
        refused(examples(text, options()), &[name]);
    }
}
