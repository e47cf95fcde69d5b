//! What the manual repeats from the code.

use std::{fs, path::Path};

#[test]
fn the_table_of_constants_has_the_values_of_the_code() {
    let read = |path| fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(path)).unwrap();
    let code = read("../proxlab-core/src/tuning.rs");
    let manual = read("../../docs/auto.md");
    let (_, table) = manual.split_once("## Constants").unwrap();
    let rows = Vec::from_iter(table.lines().filter(|line| line.starts_with("| `")));
    assert!(!rows.is_empty());
    for row in rows {
        let cells = Vec::from_iter(row.split('|').map(|cell| cell.trim_matches([' ', '`'])));
        let (module, name) = cells[1].split_once("::").unwrap();
        let (_, rest) = code.split_once(&format!("pub mod {module} {{")).unwrap();
        let (_, rest) = rest.split_once(&format!("const {name}:")).unwrap();
        let value = rest.split(['=', ';']).nth(1).unwrap().trim();
        assert_eq!(
            value.parse::<f64>().unwrap(),
            cells[2].parse::<f64>().unwrap(),
            "{row}"
        );
    }
}
