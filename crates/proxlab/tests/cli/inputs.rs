//! `FILE:NAME`, headers and row labels, from the flags to the store.

use std::path::Path;

use crate::{Lab, MATRIX};

/// The matrix of the readers' sample files, over 8, with their labels.
fn as_csv() -> String {
    let rows = [0, 1, 1, 0, 1, 0].into_iter().zip(0..).map(|(label, row)| {
        let cell = |column| format!("{},", f64::from((7 * row + 3 * column) % 11) / 8.0);
        String::from_iter((0..4).map(cell)) + ["no\n", "yes\n"][label]
    });
    format!("a,b,c,d,ill\n{}", String::from_iter(rows))
}

impl Lab {
    pub fn copy_sample(&self, name: &str) {
        let folder =
            Path::new(env!("CARGO_MANIFEST_DIR")).join("../proxlab-formats/tests/read/files");
        self.write(name, std::fs::read(folder.join(name)).unwrap());
    }
}

#[test]
fn every_kind_of_table_gives_the_fit_of_its_csv() {
    let lab = Lab::new();
    lab.write("table.csv", as_csv());
    let fit = |data: &str| {
        lab.json(&format!(
            "solve logistic --data {data} --label ill --step 1/L --epochs 5 --out fit"
        ));
        lab.text("fit/weights.csv")
    };
    let expected = fit("table.csv");
    for data in [
        "index.parquet",
        "types.parquet",
        "book.xls.gz",
        "several.fits.gz:TRIAL",
    ] {
        lab.copy_sample(data.split(':').next().unwrap());
        assert_eq!(fit(data), expected, "{data}");
    }
    assert!(fit("index.parquet --row-labels no").contains("mouse"));
}

#[test]
fn a_named_array_is_recorded_and_verified() {
    let lab = Lab::new();
    lab.copy_sample("several.npz");
    lab.refuses(
        "solve poisson --matrix several.npz --counts b.txt",
        &["FILE:NAME", "\"B\""],
    );
    lab.json("solve poisson --matrix several.npz:A --counts several.npz:y --epochs 3 --out counts");
    lab.json("solve logistic --data several.npz:A,y --test several.npz:B,z --out fit");
    let record: serde_json::Value = serde_json::from_str(&lab.text("counts/run.json")).unwrap();
    let input = &record["inputs"][1];
    assert!(Path::new(input["path"].as_str().unwrap()).is_file());
    assert_eq!(input["name"], "y");
    for line in ["verify counts", "verify fit", "verify fit --inputs ."] {
        lab.run(line).expect(0);
    }
    lab.write("several.npz", [lab.bytes("several.npz"), vec![0]].concat());
    let ended = lab.run("verify counts").expect(1);
    assert!((ended.stdout + &ended.stderr).contains("has changed"));
}

/// Four runs on two arrays each of one file.
pub const ARRAYS: &str = "[problem]\nkind = 'poisson'\n[solver]\nepochs = 3\n[grid]\n\
    matrix = ['several.npz:A', 'several.npz:B']\ncounts = ['several.npz:y', 'several.npz:z']\n";

#[test]
fn two_arrays_of_one_file_are_two_inputs() {
    let lab = Lab::new();
    lab.copy_sample("several.npz");
    lab.write("grid.toml", ARRAYS);
    let sweep = "sweep grid.toml --out grid";
    assert_eq!(lab.work(sweep), (4, 0));
    assert_eq!(lab.entries("grid").len(), 4);
    assert_eq!(lab.work(sweep), (0, 4));
    lab.run("verify grid").expect(0);
}

#[test]
fn a_file_that_release_1_misread_does_not_reuse_its_runs() {
    let lab = Lab::new();
    let inputs = |text: &str| {
        lab.write("A.txt", text);
        lab.write(
            "grid.toml",
            "[problem]\nkind = 'poisson'\nmatrix = 'A.txt'\ncounts = 'b.txt'\n",
        );
        lab.json("sweep grid.toml --out grid");
        let entries = lab.entries("grid").into_iter();
        String::from_iter(
            entries
                .map(|entry| String::from_utf8_lossy(&std::fs::read(entry).unwrap()).into_owned()),
        )
    };
    assert!(!inputs(",a,b\n1,1,0\n2,0,2\n3,1,1\n").contains("+2\""));
    assert!(inputs("rownames,a,b\n1,1,0\n2,0,2\n3,1,1\n").contains("+2\""));
}

#[test]
fn flags_settle_the_layout_of_each_file() {
    let lab = Lab::new();
    let solve = |flags: &str| format!("solve poisson --epochs 3 {flags}");
    let objective = |flags: &str| lab.json(&solve(flags))["objective"].clone();
    let expected = objective("--matrix A.txt --counts b.txt");
    lab.write("headed", format!("5 9\n{MATRIX}"));
    lab.write("series", "0\n2\n6\n5\n");
    lab.write("labelled", "patient,a,b\n82,1,0\n36,0,2\n50,1,1\n");
    for flags in [
        "--matrix headed --counts series --header yes",
        "--matrix headed --counts b.txt --header matrix=yes",
        "--matrix A.txt --counts series --header yes,matrix=no",
        "--matrix labelled --counts b.txt --row-labels yes",
    ] {
        assert_eq!(objective(flags), expected, "{flags}");
    }
    let doubted = lab
        .run(&solve("--matrix labelled --counts b.txt"))
        .expect(0);
    assert!(
        doubted
            .stderr
            .contains("warning: labelled: column \"patient\""),
        "{}",
        doubted.stderr
    );
    lab.refuses(
        &solve("--matrix A.txt --counts series"),
        &["--header counts=yes"],
    );
    lab.refuses(
        &solve("--matrix A.txt --counts b.txt --header count=yes"),
        &["matrix, counts"],
    );
    lab.refuses(
        &solve("--matrix A.txt --counts b.txt --header 1"),
        &["yes, no"],
    );
}
