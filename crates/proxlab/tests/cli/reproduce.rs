//! What `proxlab reproduce` refuses before it spends minutes on the runs.

use crate::{Lab, finish};

#[test]
fn a_file_of_the_users_own_is_not_replaced() {
    for (name, content) in [
        ("README.md", "# My paper\n"),
        ("claims.json", r#"[{"id": 1, "claim": "mine"}]"#),
        ("figures/figure-7.html", "<!doctype html>"),
        ("figures/figure-1.svg", r#"<svg class="main-svg"/>"#),
    ] {
        let lab = Lab::new();
        let path = format!("paper/{name}");
        lab.write(&path, content);
        lab.refuses("reproduce", &[name, "--out"]);
        assert_eq!(lab.listing("paper").len(), 1);
        assert_eq!(lab.text(&path), content);
    }
}

#[test]
fn a_bad_folder_or_job_count_is_refused() {
    let lab = Lab::new();
    lab.refuses("reproduce --out A.txt", &["A.txt", "folder"]);
    lab.refuses("reproduce --jobs 0", &["jobs"]);
}

#[test]
fn a_required_exporter_that_is_missing_says_how_to_get_it() {
    let lab = Lab::new();
    let mut command = lab.command("reproduce --require-svg");
    let ended = finish(command.env("PATH", lab.path(""))).expect(2);
    assert!(ended.stderr.contains("pip install kaleido==0.2.1"));
    assert!(!lab.path("paper").exists());
}
