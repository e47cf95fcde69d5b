//! What loads, and what is refused.

use std::{env::consts::DLL_SUFFIX, fs};

use proxlab_plugin::{Source, method, scaffold};

use crate::{Folder, assert_says, bits, runs};

fn library(folder: &Folder) -> Vec<u8> {
    let (source, _) = Source::parse(".", &folder.0).unwrap();
    fs::read(source.library().unwrap()).unwrap()
}

#[test]
fn the_template_is_bsapa_and_an_edit_is_picked_up() {
    let folder = Folder::template();
    let first = folder.method("");
    assert_eq!(bits(&first), bits(&"bsapa".parse().unwrap()));
    let explicit = folder.method("step=explicit");
    assert_eq!(bits(&explicit), bits(&"bsaga".parse().unwrap()));
    let hash = blake3::hash(&library(&folder)).to_string();
    assert_eq!(first.fingerprint(), Some(hash.as_str()));

    let folder = folder.edit(".without_after()", ".without_before()");
    let second = folder.edit("step.before", "step.after").method("");
    assert_eq!(bits(&second), bits(&"point-saga".parse().unwrap()));
    assert_ne!(second.fingerprint(), first.fingerprint());
    assert_eq!(bits(&first), bits(&"bsapa".parse().unwrap()));
}

#[test]
fn a_plugin_of_the_first_version_still_runs() {
    let folder = Folder::c(include_str!("c/version-1.c"));
    for (own, built_in) in [
        ("", "bsvrp"),
        ("m=11", "bsvrp:m=11"),
        ("m=11,dense=yes", "bsvrp:m=11"),
        ("m=11,dense=yes,step=explicit", "bsvrg:m=11"),
    ] {
        let method = folder.method(own);
        assert_eq!(method.to_string(), format!(".:{own}").trim_end_matches(':'));
        for (found, expected) in runs(&method).iter().zip(runs(&built_in.parse().unwrap())) {
            let error = (&found.x - &expected.x).abs().sum() / expected.x.abs().sum();
            assert!(error < 1e-8, "{own}: {error}");
        }
    }
    for (arguments, cause) in [
        ("k=1", "no parameter `k`; it takes m, dense, size"),
        ("m=1.5", "a whole number from 1 to 1000000"),
        ("size=2", "a number from 0 to 1"),
        ("dense=1", "one of no, yes"),
        ("step=1", "one of implicit, explicit"),
    ] {
        assert_says(folder.load(arguments).unwrap_err(), &["version-1", cause]);
    }
}

#[test]
fn files_that_are_no_plugins_are_refused() {
    let folder = Folder::sag();
    let (whole, name) = (library(&folder), format!("odd:name{DLL_SUFFIX}"));
    let path = format!("./{name}");
    let load = |bytes: &[u8]| {
        fs::write(folder.path(&name), bytes).unwrap();
        method(&format!("{path}:step=explicit"), &folder.0)
    };
    assert!(load(&whole).unwrap().is_explicit());
    for text in [&b""[..], b"These are notes, and no library at all.\n"] {
        assert_says(load(text).unwrap_err(), &[&name, "not a shared library"]);
    }
    for length in (64..whole.len()).step_by(97).chain([whole.len() - 1]) {
        assert_says(load(&whole[..length]).unwrap_err(), &[&name, "truncated"]);
    }
    let refusal = |text| method(text, &folder.0).unwrap_err();
    assert_says(refusal("./absent.so"), &["absent.so", "cannot be read"]);
    assert_says(refusal("./target"), &["no Cargo.toml and no C file"]);
    assert_says(refusal("target"), &["`target`", "bsapa", "sarah"]);
}

#[test]
fn a_library_without_the_entry_is_refused_before_it_runs() {
    let source = "#include <stdlib.h>\n__attribute__((constructor)) void other(void) { abort(); }";
    let error = Folder::c(source).load("").unwrap_err();
    assert_says(error, &["lacks the entry symbol `proxlab_plugin`"]);
}

#[test]
fn tables_that_make_no_sense_are_refused() {
    for (old, new, cause) in [
        ("ABI_VERSION", "ABI_VERSION + 1", "newer ABI version 2"),
        ("sizeof(ProxlabPlugin)", "16", "a table of 16 bytes"),
        ("\"sag\"", "\"s:g\"", "calls itself `s:g`"),
        ("PROXLAB_BIASED", "128", "0x80, unknown to ABI version 1"),
        (
            "PROXLAB_BIASED",
            "PROXLAB_NO_SLOPES",
            "remove one of the two",
        ),
        (
            "sizeof(ProxlabPlugin)",
            "offsetof(ProxlabPlugin, finish)",
            "a table of",
        ),
        (".update = update,", "", "no `update` function"),
        ("&plugin", "NULL", "no table"),
        ("(void)count;", "(void)count", "the compiler said"),
    ] {
        assert_says(Folder::sag().edit(old, new).load("").unwrap_err(), &[cause]);
    }
    for (old, new, cause) in [
        ("1e6, NAN", "1e6, 0", "`m` that cannot take its default, 0"),
        ("0, words, 2", "2, words, 2", "`dense` that cannot take its"),
        ("1, 1, 1e6", "1, 2e6, 1e6", "`m` that can take no value"),
        ("1, 1, 1e6", "9, 1, 1e6", "unknown kind 9"),
        ("{\"size\"", "{\"m\"", "`m` twice"),
        ("{\"size\"", "{\"step\"", "rename it"),
    ] {
        let folder = Folder::c(include_str!("c/version-1.c")).edit(old, new);
        assert_says(folder.load("").unwrap_err(), &[cause]);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_missing_symbol_is_refused_at_once() {
    let folder = Folder::sag().edit("(void)count;", "(void)count; void absent(void); absent();");
    assert_says(
        folder.load("").unwrap_err(),
        &["cannot be loaded", "absent"],
    );
}

#[test]
fn a_new_plugin_overwrites_nothing_and_needs_a_free_name() {
    let folder = Folder::c("precious");
    assert_says(scaffold("fine", &folder.0).unwrap_err(), &["not empty"]);
    for (name, cause) in [("a\"b", "cannot name"), ("Point_SAGA", "is taken")] {
        assert_says(scaffold(name, folder.path("new")).unwrap_err(), &[cause]);
    }
    assert_eq!(fs::read_dir(&folder.0).unwrap().count(), 1);
}
