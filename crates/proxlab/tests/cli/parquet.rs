//! Parquet as pandas writes it.

use crate::{Lab, assert_close, finish};

/// Written by pandas, two rows to a row group: `class` is categorical, `dose` is uint8, `level` is
/// float32 and `day` is a timestamp.
const PANDAS: &[u8] = include_bytes!("pandas.parquet");
const AS_CSV: &str = "class,dose,level\nill,200,0.5\nwell,3,-1\nill,0,2.25\nwell,7,0\n";

fn solve(file: &str) -> String {
    format!("solve logistic --data {file} --label class --step 1/L --epochs 5 --out fit")
}

#[test]
fn small_integers_and_categories_read_as_in_csv() {
    let lab = Lab::new();
    lab.write("table.csv", AS_CSV);
    lab.write("table.parquet", PANDAS);
    lab.json(&solve("table.csv"));
    let expected: Vec<_> = lab.array("fit/x.npy").into_iter().collect();
    lab.refuses(&solve("table.parquet"), &["--drop day"]);
    lab.json(&solve("table.parquet --drop day"));
    assert_close(&lab.array("fit/x.npy"), &expected, 0.0);
}

#[test]
fn the_limits_hold_for_parquet_too() {
    let lab = Lab::new();
    lab.write("table.parquet", PANDAS);
    for variable in ["DIMENSION", "ENTRIES", "BYTES"].map(|limit| format!("PROXLAB_MAX_{limit}")) {
        let ended = finish(lab.command(&solve("table.parquet")).env(&variable, "3")).expect(2);
        assert!(ended.stderr.contains("table.parquet") && ended.stderr.contains(&variable));
    }
}

#[test]
fn damage_never_shows_as_a_panic() {
    let lab = Lab::new();
    let mut refused = 0;
    for place in (8..400).step_by(3) {
        let mut damaged = PANDAS.to_vec();
        damaged[place] ^= 0x2A;
        lab.write("table.parquet", damaged);
        let ended = lab.run(&solve("table.parquet --drop day").replace("--out fit", ""));
        assert!(!ended.stderr.contains("panic"), "{}", ended.stderr);
        assert!(matches!(ended.code, Some(0 | 2)), "byte {place}");
        refused += usize::from(ended.code == Some(2));
    }
    assert!(refused > 0);
}

#[test]
fn a_page_cannot_claim_more_values_than_there_are_rows() {
    let lab = Lab::new();
    lab.copy_sample("types.parquet");
    let mut bytes = lab.bytes("types.parquet");
    // In Thrift, the header of a page of six values. The byte 1 is -1.
    let header = bytes.windows(3).position(|found| found == b"\x5c\x15\x0c");
    bytes[header.unwrap() + 2] = 1;
    lab.write("types.parquet", bytes);
    lab.refuses("solve logistic --data types.parquet", &["more values"]);
}
