//! What is a header, and what labels the rows.

use std::sync::mpsc;

use ndarray::{Array2, array};
use proxlab_formats::{Reader, Table};

use crate::support::*;

const COUNTS: [&str; 6] = [
    "810,960,730,620,360,70",
    "510,770,810,140,730,730",
    "590,700,70,70,290,850",
    "850,510,70,70,770,140",
    "30,770,140,990,700,360",
    "730,730,850,660,810,250",
];

/// The counts under `header`, each row after its label.
fn text(header: &str, labels: &str) -> String {
    let labels = labels.split_whitespace().map(|label| format!("{label},"));
    let labels = labels.chain(std::iter::repeat(String::new()));
    let rows = labels.zip(COUNTS).map(|(label, row)| label + row + "\n");
    format!("{header}\n{}", String::from_iter(rows))
}

fn counts() -> Array2<f64> {
    let cells = COUNTS.iter().flat_map(|row| row.split(','));
    Array2::from_shape_vec((6, 6), cells.map(|cell| cell.parse().unwrap()).collect()).unwrap()
}

/// The matrix, the notes and the warnings.
fn read(reader: Reader, text: &str) -> (Array2<f64>, String, String) {
    let (note, notes) = mpsc::channel();
    let (warning, warnings) = mpsc::channel();
    let reader = reader
        .on_note(move |text| note.send(text.to_owned()).unwrap())
        .on_warning(move |text| warning.send(text.to_owned()).unwrap());
    let matrix = reader.array(file(text).path()).expect(text);
    (
        matrix,
        notes.try_iter().collect(),
        warnings.try_iter().collect(),
    )
}

#[test]
fn what_is_certain_is_left_out_with_a_note() {
    let angles = "0 22.5 45 67.5 90 112.5";
    for (header, labels) in [
        ("1,2,3,4,5,6", ""),
        ("rownames,a,b,c,d,e,f", "4 9 2 7 1 3"),
        ("", r#""4" "9" "2" "7" "1" "3""#),
        ("angle,bin0,bin1,bin2,bin3,bin4,bin5", angles),
        ("Theta (deg),V1,V2,V3,V4,V5,V6", angles),
        (",0,1,2,3,4,5", angles),
        (",0,1,2,3,4,5", "4 9 2 7 1 3"),
        ("mouse,0,1,2,3,4,5", "4 9 2 7 1 3"),
        ("gene,a,b,c,d,e,f", "Abl Brca1 Cdk2 Dcc Egfr Fos"),
    ] {
        let text = text(header, labels);
        for text in [text.replace(',', "\t"), text] {
            let (matrix, notes, warnings) = read(Reader::default(), &text);
            assert_eq!(matrix, counts(), "{text}");
            assert!(!notes.is_empty() && warnings.is_empty(), "{text}{warnings}");
        }
    }
}

#[test]
fn what_is_doubtful_is_kept_with_a_warning_until_a_flag_settles_it() {
    let row_labels: fn(bool) -> Reader = |given| Reader::default().row_labels(given);
    let header: fn(bool) -> Reader = |given| Reader::default().header(given);
    for (text, flag, reader) in [
        (text("", "0 30 60 90 120 150"), "--row-labels", row_labels),
        (
            text("patient,a,b,c,d,e,f", "82 36 20 5 93 16"),
            "--row-labels",
            row_labels,
        ),
        (
            text("time,x1,x2,x3,x4,x5,x6", "1 2 4 8 9 12"),
            "--row-labels",
            row_labels,
        ),
        (text("400,410,420,430,440,450", ""), "--header", header),
    ] {
        let (guessed, _, warnings) = read(Reader::default(), &text);
        assert_eq!(guessed.len(), 42, "{text}");
        assert!(warnings.contains(flag), "{text}");
        for (given, expected) in [(true, counts()), (false, guessed)] {
            let (matrix, _, warnings) = read(reader(given), &text);
            assert_eq!((matrix, warnings.as_str()), (expected, ""), "{text}");
        }
    }
}

#[test]
fn an_axis_in_another_column_draws_a_warning() {
    let (_, _, warnings) = read(Reader::default(), "a,b,angle\n5,2,0\n1,7,45\n3,3,90");
    assert!(warnings.contains("\"angle\""));
}

#[test]
fn plain_data_draws_no_remark() {
    for text in [
        text("", ""),
        text("age,b,c,d,e,f", ""),
        "1,2,3\n4,5,6\n7,8,9".into(),
    ] {
        let (_, notes, warnings) = read(Reader::default(), &text);
        assert_eq!(notes + &warnings, "", "{text}");
    }
}

#[test]
fn a_flag_overrides_even_what_is_certain() {
    let dim = |reader, text: String| read(reader, &text).0.dim();
    let reader = Reader::default;
    assert_eq!(dim(reader().header(false), text("1,2,3,4,5,6", "")), (7, 6));
    assert_eq!(
        dim(reader().header(true), text("Title\n5,3,8,1,9,2", "")),
        (6, 6)
    );
    let indexed = text(",a,b,c,d,e,f", "0 1 2 3 4 5");
    assert_eq!(dim(reader().row_labels(false), indexed), (6, 7));
    assert_eq!(
        dim(reader().header(true).row_labels(true), "0\n5\n7".into()),
        (2, 1)
    );
    let words = file(text("a,b,c,d,e,f", ""));
    refused(
        reader().header(false).array(words.path()),
        &["line 1", "\"a\""],
    );
}

#[test]
fn a_vector_may_have_a_named_index_or_a_title() {
    for text in [
        "channel,0\n0,35\n1,7\n2,12",
        "energy,counts\n0.5,35\n0.7,7\n1.1,12",
        ",0\n0.0,35\n22.5,7\n45.0,12",
        "Lab report\n\"\"\n35\n7\n12",
    ] {
        assert_eq!(vector(text).expect(text), array![35.0, 7.0, 12.0]);
    }
    // Either column could be the one that is meant.
    refused(vector("angle,exposure\n0,2\n45,1\n90,2"), &["--row-labels"]);
}

#[test]
fn examples_lose_an_index_and_warn_of_an_identifier() {
    let rows = "82,48,ill\n36,50,well\n20,65,well\n5,77,ill\n93,31,ill";
    let read = |name: &str| examples(format!("{name},age,y\n{rows}"), options()).unwrap();
    assert_eq!(read("rownames").names.unwrap(), ["age"]);
    for name in ["patient", "SampleID", "row_no"] {
        assert!(read(name).warnings[0].contains(&format!("--drop {name}")));
    }
    assert!(read("weight").warnings.is_empty());

    let table = Table::new("frame")
        .numbers("age", [48.0, 50.0, 65.0])
        .numbers("y", [0.0, 1.0, 1.0])
        .numbers("mouse", [2.5, 1.5, 3.5])
        .index("mouse");
    let names = |reader: Reader| {
        reader
            .examples(table.clone(), &options())
            .unwrap()
            .names
            .unwrap()
    };
    assert_eq!(names(Reader::default()), ["age"]);
    assert_eq!(names(Reader::default().row_labels(true)), ["age"]);
    assert_eq!(names(Reader::default().row_labels(false)), ["age", "mouse"]);
}

#[test]
fn a_header_is_found_above_units_or_its_own_name() {
    for text in [
        "age,weight,smoker\n30,61.5,smoker\n41,70,never\n35,80,never",
        "age,weight,smoker\n-,%,\n30,61.5,smoker\n41,70,never\n35,80,never",
    ] {
        for options in [options(), options().label("smoker")] {
            let read = examples(text, options).expect(text);
            assert_eq!(read.names.unwrap(), ["age", "weight"]);
            assert_eq!(read.labels, array![1.0, -1.0, -1.0]);
        }
    }
}

#[test]
fn an_accent_is_the_same_joined_or_apart() {
    let text = "a,e\u{301}tat\n1,gu\u{e9}ri\n2,gue\u{301}ri\n3,malade";
    let options = options().label("\u{e9}tat").positive("gue\u{301}ri");
    assert_eq!(
        examples(text, options).unwrap().labels,
        array![1.0, 1.0, -1.0]
    );
}
