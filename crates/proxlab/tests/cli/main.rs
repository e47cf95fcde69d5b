//! Tests that drive the real binary on small files. They are one crate, to link Polars once.

mod fits;
mod format_1;
mod inputs;
mod isolation;
mod machine;
mod manual;
mod methods;
mod notebook;
mod numerics;
mod outputs;
mod overwriting;
mod own;
mod parquet;
mod plots;
mod plugin;
mod project;
mod refusals;
mod release_1;
mod reports;
mod reproduce;
mod reuse;
mod scans;
mod slurm;
mod slurm_stand_ins;
mod solve;
mod store;
mod sweep;
mod verify;

use std::fs::{self, File};
use std::path::PathBuf;
use std::process::Command;

use proxlab::ndarray::{Array2, ArrayD};
use proxlab::polars::prelude::{DataFrame, ParquetReader, SerReader};
use serde_json::Value;

/// Six examples that no line through the origin separates.
const EXAMPLES: &str =
    "+1 1:1 2:0.5\n-1 1:-1 2:0.3\n+1 1:0.2 2:-1\n-1 1:0.4 2:1\n+1 2:0.7\n-1 1:0.1\n";
/// Counts that x = (2, 3) explains exactly.
const MATRIX: &str = "1 0\n0 2\n1 1\n";
const COUNTS: &str = "2\n6\n5\n";

const LOGISTIC: &str = "solve logistic --data examples --step 1/L";
const POISSON: &str = "solve poisson --matrix A.txt --counts b.txt";

/// An empty working directory but for `examples`, `A.txt` and `b.txt`.
struct Lab(tempfile::TempDir);

struct Ended {
    code: Option<i32>,
    stdout: String,
    stderr: String,
}

impl Lab {
    fn new() -> Self {
        let lab = Self(tempfile::tempdir().unwrap());
        lab.write("examples", EXAMPLES);
        lab.write("A.txt", MATRIX);
        lab.write("b.txt", COUNTS);
        lab
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    fn write_array(&self, name: &str, array: &Array2<f64>) {
        let mut output = proxlab::Output::create(self.path("")).unwrap();
        output.npy(name, array).unwrap();
        output.commit().unwrap();
    }

    /// The binary with the words of `line` as its arguments.
    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_proxlab"));
        command.current_dir(&self.0).args(line.split_whitespace());
        command.env_remove("PROXLAB_STORE");
        command
    }

    fn run(&self, line: &str) -> Ended {
        finish(&mut self.command(line))
    }

    /// Runs a command that must succeed, and returns what `--json` prints.
    #[track_caller]
    fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.run(&format!("{line} --json")).expect(0).stdout).unwrap()
    }

    /// Runs a command that must be refused with all of `words` in the message.
    #[track_caller]
    fn refuses(&self, line: &str, words: &[&str]) {
        let ended = self.run(line).expect(2);
        assert_eq!(ended.stdout, "");
        for word in words {
            assert!(ended.stderr.contains(word), "no {word}: {}", ended.stderr);
        }
    }

    fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    fn text(&self, name: &str) -> String {
        String::from_utf8(self.bytes(name)).unwrap()
    }

    fn array(&self, name: &str) -> ArrayD<f64> {
        ndarray_npy::read_npy(self.path(name)).unwrap()
    }

    fn frame(&self, name: &str) -> DataFrame {
        let file = File::open(self.path(name)).unwrap();
        ParquetReader::new(file).finish().unwrap()
    }

    fn listing(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let names = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
        let mut names: Vec<_> = names.collect();
        names.sort();
        names
    }
}

impl Ended {
    #[track_caller]
    fn expect(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}", self.stderr);
        self
    }
}

fn finish(command: &mut Command) -> Ended {
    let output = command.output().unwrap();
    Ended {
        code: output.status.code(),
        stdout: String::from_utf8(output.stdout).unwrap(),
        stderr: String::from_utf8(output.stderr).unwrap(),
    }
}

fn numbers(frame: &DataFrame, column: &str) -> Vec<f64> {
    let column = frame.column(column).unwrap();
    let cell = |row| column.get(row).unwrap().extract().unwrap_or(f64::NAN);
    (0..column.len()).map(cell).collect()
}

fn words(frame: &DataFrame, column: &str) -> Vec<String> {
    let cells = frame.column(column).unwrap().str().unwrap().iter();
    cells.map(|cell| cell.unwrap().to_owned()).collect()
}

#[track_caller]
fn assert_close<'a>(found: impl IntoIterator<Item = &'a f64>, expected: &[f64], tolerance: f64) {
    let found: Vec<_> = found.into_iter().collect();
    let close = |(a, b): (&&f64, &f64)| (*a - b).abs() <= tolerance;
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(close),
        "{found:?} is not {expected:?}"
    );
}
