# `./run RECIPE` is `just RECIPE` on a machine that may not have just.
set shell := ["bash", "-euo", "pipefail", "-c"]
set positional-arguments

# Relative paths in arguments start where the user is, not at this file.
export PROXLAB_CALLER := env("PROXLAB_CALLER", invocation_directory())

[private]
default:
    @just --list --unsorted

# Build target/release/proxlab
build:
    cargo build --release --locked

# Run the tests
test *arguments:
    cargo test --release --locked --workspace "$@"

# Check formatting, lints and types
lint:
    cargo fmt --all --check
    cargo clippy --release --locked --workspace --all-targets -- -D warnings
    cargo clippy --release --locked --package proxlab-run --all-targets -- -D warnings
    tools/with lint -- ruff check
    tools/with lint -- ruff format --check
    tools/with lint peers bench lab browser -- mypy

# Test proxlab-run in its default build, which must have no Polars, Plotly or clap
test-lean:
    crates=$(cargo tree --locked --package proxlab-run --edges normal,build --prefix none); \
    if grep -E '^(polars|plotly|clap)' <<<"$crates"; then echo "proxlab-run must not need these" >&2; exit 1; fi
    cargo test --release --locked --package proxlab-run

# Run the tests that need root: those on a throwaway Slurm cluster, and on a noexec mount
test-slurm:
    cargo test --release --locked --workspace --no-run
    tools/cluster cargo test --release --frozen --workspace --test cli -- slurm:: machine:: --ignored --test-threads 8

# Record the solver's bits again, and raise a numerical version if any changed
record-bits:
    PROXLAB_RECORD_BITS=1 cargo test --release --locked --workspace --test cli numerics::
    head -2 crates/proxlab/tests/cli/numerics.txt | while read -r name version; do core=crates/proxlab-core/src/lib.rs; \
    grep -q " $name: u32 = $version;" $core || perl -pi -e "s/ $name: u32 = \d+/ $name: u32 = $version/" $core; \
    echo "$name $version"; done

# Open JupyterLab on the Rust kernel, here or in a FOLDER; the first time takes about 25 minutes
lab *arguments:
    @tools/with lab -- python tools/lab/main.py lab "$@"

# Execute the notebooks into target/notebooks/; --update also renews their stored outputs
notebooks *arguments:
    @tools/with lab browser -- python tools/lab/main.py notebooks "$@"

# Test the lab with the real kernel and a real browser, and the theory with LAPACK
test-lab *arguments: build
    tools/with lab browser -- python -m unittest discover --start-directory tools/lab "$@"
    cargo test --release --locked --package proxlab-theory --features linalg

# Write the crates of the last commit into target/crates
package:
    tools/package target/crates

# Install the last commit from git and from its crates, and try both away from the checkout
test-install:
    tools/test-install

# Rebuild the paper's figures, verdicts and report in paper/
reproduce *arguments: build
    @root=$PWD && cd "$PROXLAB_CALLER" && "$root/tools/with" 'figures?' -- \
        "$root/target/release/proxlab" reproduce --out "$root/paper" "$@"

# Measure proxlab beside its peers, also on the data in any FOLDER; see docs/benchmarks.md
bench *arguments: build
    @tools/with peers bench -- python -m benchmarks "$@"

# Time the notebooks' kernel, and the solver in a cell beside the binary
bench-lab: build
    @tools/with lab -- python tools/lab/speed.py
