//! Tables and text read as plain numbers.

use std::sync::{Arc, Mutex};

use ndarray::{Array1, array};
use proxlab_formats::Reader;

use crate::support::*;

mod labelled;
mod layout;

/// Rows of cells, saved as some program might save them.
fn save(random: &mut Random, mut rows: Vec<Vec<String>>, header: bool) -> String {
    let delimiter = random.pick(&[",", ", ", ";", "\t", " ", "   "]);
    let spaces = delimiter.starts_with(' ');
    let decimal_commas = !delimiter.starts_with(',') && random.coin();
    let (quoted, indexed) = (random.below(4) == 0, header && random.coin());
    let padding = if spaces { 0 } else { random.below(3) };
    for (at, row) in rows.iter_mut().enumerate() {
        if indexed {
            row.insert(
                0,
                at.checked_sub(1).map_or(String::new(), |at| at.to_string()),
            );
        }
        for cell in row.iter_mut() {
            if decimal_commas {
                *cell = cell.replace('.', ",");
            }
            if quoted || spaces && (cell.is_empty() || cell.contains(' ')) {
                *cell = format!("\"{cell}\"");
            }
        }
        row.resize(row.len() + padding, String::new());
    }
    let mut lines = Vec::from_iter(rows.iter().map(|row| row.join(delimiter)));
    lines.insert(
        random.below(lines.len() + 1),
        delimiter.repeat(rows[0].len() - 1),
    );
    let titles = [
        "",
        "Messung vom 3. März\n",
        "# by hand, twice\n",
        "Results\n\n",
    ];
    random.pick(&titles).to_owned() + &lines.join("\n")
}

#[test]
fn random_matrices_read_back_equal() {
    for mut random in Random::cases(1000) {
        let (matrix, header) = (random.matrix(2), random.coin());
        let names = Vec::from_iter((0..matrix.ncols()).map(|at| format!("größe {at}")));
        let mut rows = Vec::from_iter(header.then_some(names));
        for row in matrix.rows() {
            rows.push(row.iter().map(|&x| random.spell(x)).collect());
        }
        let text = save(&mut random, rows, header);
        assert_eq!(array(random.save(&text)).expect(&text), matrix, "{text}");
    }
}

#[test]
fn random_vectors_read_back_equal() {
    for mut random in Random::cases(300) {
        let values = Array1::from_iter(random.matrix(1));
        let between = random.pick(&["\n", " \n", ",\n", " ", ",", ";", "\t"]);
        let cells = Vec::from_iter(values.iter().map(|&x| random.spell(x)));
        let above = random.pick(&["", "counts\n", "# counts\n", "Photon counts\n"]);
        let text = above.to_owned() + &cells.join(between);
        assert_eq!(vector(random.save(&text)).expect(&text), values, "{text}");
    }
}

#[test]
fn what_programs_write_around_a_matrix_is_left_out() {
    for text in [
        ",0,1,2\n0,1.5,2,3\n1,4,5.5,-6",
        "0,1,2\n1.5,2,3\n4,5.5,-6",
        " 0 1 2\n0 1.5 2 3\n1 4 5.5 -6",
        "Unnamed: 0,a,b,c\n7,1.5,2,3\n3,4,5.5,-6",
        "\"a\" \"b\" \"c\"\n\"1\" 1.5 2 3\n\"2\" 4 5.5 -6",
        "# a b c\n1.5 2 3\n# halfway\n4 5.5 -6\n% end",
        "sep=;\n400nm;410nm;420nm\n1,5;2;3\n4;5,5;\u{2212}6",
        "Year,2024\nSite,Ulm\n\na,b,c\ncm,cm,kg\n1.5,2,3\n4,5.5,-6",
        "a b c\n--- --- ---\n 0.15D+01\t2  3\n4 5.5\t\t-6",
        "\"a, or\nso\",\"b \"\"c\"\"\",d\n\"1,5\",2,3\n4,\"5,5\",-6",
    ] {
        let expected = array![[1.5, 2.0, 3.0], [4.0, 5.5, -6.0]];
        assert_eq!(array(text).expect(text), expected, "{text}");
    }
}

#[test]
fn a_row_that_counts_is_a_header_only_if_no_other_is_like_it() {
    let rows = |text| array(text).unwrap().nrows();
    assert_eq!(rows("0,1,2,3,4,5\n7,0,0,2,1,1\n0,0,3,9,0,4"), 2);
    assert_eq!(rows("0,1,2,3,4,5\n6,7,8,9,10,11\n0,0,3,9,0,4"), 3);
    assert_eq!(rows("0,1,2\n7,0,0\n0,0,3"), 3);
}

#[test]
fn what_programs_write_around_a_vector_is_left_out() {
    for text in [
        ",0\n0,3.5\n1,7\n2,1.25",
        "bin,counts\n1,3.5\n2,7\n3,1.25",
        "0 3.5\n1 7\n2 1.25",
        "3,5\n7\n1,25",
        "counts\n3,5\n7,0\n1,25",
        "Run 3\ncounts\n3.5\n7\n1.25",
    ] {
        assert_eq!(vector(text).expect(text), array![3.5, 7.0, 1.25], "{text}");
    }
    refused(vector("3,5\n7,0\n1,25"), &["3 x 2"]);
    refused(vector("0,5\n1,5\n2,5"), &["3 x 2"]);
}

#[test]
fn a_faulty_row_is_never_skipped() {
    for (text, words) in [
        (
            "1,,3\n4,5,6\n7,8,9",
            &["line 1, row 1, column 2", "missing"][..],
        ),
        ("1\t2\t3\n4\t\t6\n7\t8\t9", &["line 2", "missing"]),
        ("x,2,3\n4,5,6\n7,8,9", &["line 1", "\"x\""]),
        ("1,2\n4,5,6\n7,8,9", &["line 1", "fewer cells"]),
        (
            "a,b\n1,2\n3,4,5\n6,7\n8,9",
            &["line 3", "more cells than line 1"],
        ),
        ("a,b,c\n1,2\n3,4", &["line 2", "2, not 3"]),
        ("a,b\n5,2,3\n3,4,5", &["line 2", "3, not 2"]),
        ("a,b\nNA,NA\n3,4", &["line 2", "missing"]),
        ("a,b\n1,2\n#N/A,4\n5,6", &["line 3", "missing"]),
        (
            "a,b\n1,2\n3,-inf",
            &["line 3, row 2, column \"b\"", "infinity"],
        ),
        ("a,b\n1,2\n3,4\n5,\"6\n7,8", &["line 4", "quote"]),
        ("1O\n2\n3", &["line 1", "\"1O\""]),
        ("counts\n#DIV/0!\n2\n3", &["line 2", "#DIV/0!"]),
        ("counts\nabout 3\n2\n3", &["line 2", "about 3"]),
        ("counts\n1\n\"\"\n3", &["line 3", "missing"]),
    ] {
        refused(array(text), words);
    }
    let counts = Reader::default().non_negative();
    refused(
        counts.vector(file("n\n1\n\n-2").path()),
        &["line 4, row 2", "negative value -2"],
    );
}

#[test]
fn thousands_are_not_taken_for_decimals() {
    for text in [
        "1,234\t5\n6\t7",
        "\"1,234\",5\n6,7.5",
        "1.234;0,5\n6;7",
        "1.234;5\n6;7",
        "1;2\n3;4\n1.234,5;5",
    ] {
        refused(array(text), &["thousands"]);
    }
    for text in ["1,234;0\n6;7", "1,234\t0,0\n6\t7"] {
        assert_eq!(array(text).unwrap(), array![[1.234, 0.0], [6.0, 7.0]]);
    }
}

#[test]
fn assumptions_reach_the_listener() {
    let notes = Arc::new(Mutex::new(String::new()));
    let heard = notes.clone();
    let reader = Reader::default().on_note(move |note| heard.lock().unwrap().push_str(note));
    reader
        .array(file("Title\n;a;b\n0;1,5;2\n1;3;4").path())
        .unwrap();
    let notes = notes.lock().unwrap();
    for words in ["\"Title\"", "unnamed index", "\"1,5\""] {
        assert!(notes.contains(words), "{notes}");
    }
}
