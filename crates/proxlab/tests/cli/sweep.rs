//! `proxlab sweep` is many calls of `proxlab solve`.

use proxlab::{RunSpec, Sweep};
use serde_json::json;

use crate::{Lab, numbers, words};

const HEAD: &str = "[problem]\nkind = \"logistic\"\ndata = \"../examples\"\n";

#[test]
fn each_row_is_the_run_that_solve_gives() {
    let lab = Lab::new();
    let rest = r#"
        [solver]
        epochs = "3"
        tol = 0
        [grid]
        l2 = [1, 0.01]
        variant = [{ method = "bsapa" }, { method = "bsppa", schedule = "sqrt" }]
        step = ["1/L", 0.5]
        seed = [1, 2]"#;
    lab.write("plans/grid.toml", format!("{HEAD}{rest}"));
    let counts = lab.json("sweep plans/grid.toml --out grid --jobs 3");
    let expected = json!({"runs": 16, "computed": 16, "cached": 0, "failed": 0, "worsened": 0});
    assert_eq!(counts, expected);
    let names = [
        "report.html",
        "runs.parquet",
        "store",
        "sweep.json",
        "traces.parquet",
    ];
    assert_eq!(lab.listing("grid"), names);

    let (runs, traces) = (
        lab.frame("grid/runs.parquet"),
        lab.frame("grid/traces.parquet"),
    );
    assert_eq!(numbers(&runs, "seed")[..4], [1.0, 2.0, 1.0, 2.0]);
    assert_eq!(words(&runs, "step")[..4], ["1/L", "1/L", "0.5", "0.5"]);
    assert_eq!(traces.height(), 16 * 4);
    for run in 0..16 {
        let texts = ["method", "schedule", "step"].map(|key| (key, words(&runs, key)[run].clone()));
        let figures = ["l2", "seed"].map(|key| (key, numbers(&runs, key)[run].to_string()));
        let flags = texts.iter().chain(&figures);
        let flags: String = flags
            .map(|(key, value)| format!(" --{key} {value}"))
            .collect();
        let alone = lab.json(&format!(
            "solve logistic --data examples --epochs 3 --tol 0{flags}"
        ));
        assert_eq!(alone["objective"], numbers(&runs, "objective")[run]);
        assert_eq!(
            alone["objective"],
            numbers(&traces, "objective")[4 * run + 3]
        );
        assert_eq!(numbers(&traces, "run")[4 * run], run as f64);
    }
}

#[test]
fn a_failed_run_is_a_result() {
    let lab = Lab::new();
    let file = r#"
        problem = { kind = "poisson", generate = "uniform:rows=20,columns=4,seed=1" }
        solver = { method = "bsgd", kernel = "burg", epochs = 3 }
        grid = { step = ["0.1/L", "1e9/L"] }"#;
    lab.write("grid.toml", file);
    assert_eq!(lab.json("sweep grid.toml --out grid")["failed"], 1);
    let statuses = words(&lab.frame("grid/runs.parquet"), "status");
    assert_eq!(statuses, ["budget", "left_domain"]);
    assert!(
        lab.text("grid/report.html")
            .contains("<td>left_domain</td>")
    );
}

#[test]
fn a_file_saved_on_windows_reads_the_same() {
    let lab = Lab::new();
    let text = format!("\u{feff}{HEAD}[solver]\nstep = 1\n").replace('\n', "\r\n");
    let utf16: Vec<_> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [text.as_bytes(), &utf16] {
        lab.write("plans/grid.toml", bytes);
        assert_eq!(lab.json("sweep plans/grid.toml --out grid")["runs"], 1);
    }
}

#[test]
fn a_mistake_is_refused_with_its_line_before_any_run() {
    let lab = Lab::new();
    let cases: [(&str, &[&str]); 13] = [
        ("[solver]\nepocs = 3", &["grid.toml, line 5", "`epochs`"]),
        ("[grid]\nseeds = [1]", &["line 5", "`seed`"]),
        ("index_base = 1", &["line 4", "`index-base`"]),
        ("[gird]\nseed = [1]", &["line 4", "`grid`"]),
        ("[solver]\nseed = [1, 2]", &["line 5", "[grid]"]),
        ("[grid]\nseed = []", &["line 5", "no values"]),
        ("[grid]\nmethod = ['bsapa', 'sgd']", &["line 5", "sgd"]),
        ("[solver]\nstep = 1/L", &["line 5"]),
        ("[solver]\nepochs = 1.5", &["line 5", "1.5", "0, 1, 2"]),
        ("l2\u{a0}= 1", &["line 4", "\\u{a0}"]),
        ("l2 = nan", &["line 4", "finite"]),
        (
            "[grid]\nseed = [1]\nvariant = [{ seed = 2 }]",
            &["line 6", "twice"],
        ),
        ("[grid]\nstep = [1]\ntol = [0, -1]", &["run 1", "tol = -1"]),
    ];
    for (rest, expected) in cases {
        lab.write("plans/grid.toml", format!("{HEAD}{rest}"));
        lab.refuses("sweep plans/grid.toml --out grid", expected);
    }
    assert!(!lab.path("grid").exists());
}

#[test]
fn the_number_of_runs_is_limited() {
    let lab = Lab::new();
    let many: Vec<_> = (1..=1000).collect();
    let grid = format!("[grid]\nstep = {many:?}\nseed = {many:?}\nepochs = {many:?}");
    lab.write("plans/grid.toml", format!("{HEAD}{grid}"));
    let line = "sweep plans/grid.toml --out grid";
    lab.refuses(line, &["1000000000 runs", "--max-runs"]);
    lab.write("plans/grid.toml", format!("{HEAD}[grid]\nstep = [1, 2]"));
    lab.refuses(&format!("{line} --max-runs 1"), &["2 runs"]);
    lab.json(&format!("{line} --max-runs 2"));
}

#[test]
fn a_method_that_has_no_text_form_can_be_swept() {
    let mut base = RunSpec::logistic()
        .set("generate", "classification")
        .unwrap();
    base.solver.method = base.solver.method.named("mine");
    let sweep = Sweep::new(base).vary("step", ["1/L", "2/L"]).unwrap();
    let runs = sweep.run().unwrap().runs().unwrap();
    assert_eq!(words(&runs, "method"), ["mine", "mine"]);
}

#[cfg(target_os = "linux")]
#[test]
fn many_jobs_fit_a_limit_on_address_space() {
    let lab = Lab::new();
    let values: Vec<_> = (1..=40).collect();
    let problem = r#"kind = "logistic", generate = "classification:rows=50000,columns=4""#;
    let grid = format!("problem = {{ {problem} }}\ngrid = {{ epochs = 3, l2 = {values:?} }}");
    lab.write("grid.toml", grid);
    let script = r#"ulimit -v 1000000; exec "$0" sweep grid.toml --out grid --jobs 40 --json"#;
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", script, env!("CARGO_BIN_EXE_proxlab")]);
    shell.current_dir(lab.path(""));
    // Polars would start a thread for each core, whose stacks count too.
    shell.env("POLARS_MAX_THREADS", "2");
    shell
        .env_remove("PROXLAB_STORE")
        .env_remove("MALLOC_ARENA_MAX");
    let ended = crate::finish(&mut shell).expect(0);
    assert!(
        ended.stdout.contains(r#""computed":40"#),
        "{}",
        ended.stdout
    );
}
