//! No module imports from its own layer or from a higher one, so imports cannot go in a circle.

use std::{fs, path::Path};

/// The text of a module's files, without their comments and their unit tests.
fn code(path: &Path) -> String {
    if path.is_dir() {
        let files = fs::read_dir(path).unwrap();
        return files.map(|file| code(&file.unwrap().path())).collect();
    }
    let text = fs::read_to_string(path.with_extension("rs")).unwrap();
    let lines = text.lines().take_while(|line| *line != "#[cfg(test)]");
    lines
        .filter(|line| !line.trim().starts_with("//"))
        .collect()
}

#[test]
fn each_module_imports_only_from_the_layers_that_lib_rs_lists_before_it() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let lib = fs::read_to_string(source.join("lib.rs")).unwrap();
    let mut lower = Vec::new();
    for group in lib.split("\n\n") {
        let declared = group
            .lines()
            .filter_map(|line| line.trim_start_matches("pub ").strip_prefix("mod "));
        let layer = Vec::from_iter(declared.map(|name| name.trim_end_matches(';')));
        for module in &layer {
            for path in code(&source.join(module)).split("crate::").skip(1) {
                let imported = path.split(|c: char| !c.is_alphanumeric()).next().unwrap();
                assert!(
                    imported == *module || lower.contains(&imported),
                    "{module} imports {imported}"
                );
            }
        }
        lower.extend(layer);
    }
    assert_eq!(lower.len() + 1, fs::read_dir(source).unwrap().count());
}
