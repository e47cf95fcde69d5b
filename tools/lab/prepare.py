"""Registers the kernel for this process and its children, and builds what it will need."""

import fcntl
import hashlib
import json
import os
import subprocess
import sys
from pathlib import Path

import install
import kernel
import session
import tomli
from places import BUILDS, CACHE, KERNEL, ROOT, SETTINGS, WARM

EVCXR_SETTINGS = """\
[evcxr]
opt_level = "3"
offline_mode = true
"""

# An item is part of every cell's library, and this one runs as the library is loaded. So it also
# reaches the new process that evcxr starts after an interrupt, which a statement would not.
ENTER_FOLDER = f"""\
mod proxlab_kernel {{
    extern "C" fn enter_folder() {{
        if let Some(folder) = std::env::var_os("{kernel.CELLS_FOLDER}") {{
            unsafe {{ std::env::remove_var("{kernel.CELLS_FOLDER}") }};
            if let Err(error) = std::env::set_current_dir(&folder) {{
                eprintln!("cannot enter {{folder:?}}: {{error}}");
            }}
        }}
    }}
    #[used]
    #[cfg_attr(target_os = "macos", unsafe(link_section = "__DATA,__mod_init_func"))]
    #[cfg_attr(not(target_os = "macos"), unsafe(link_section = ".init_array"))]
    static ON_LOAD: extern "C" fn() = enter_folder;
}}
"""


def write(path: Path, text: str) -> str:
    if not path.exists() or path.read_text() != text:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    return text


def quoted(value: object) -> str:
    """A string or a list of them as TOML and Rust read it."""
    return json.dumps(value, default=str, ensure_ascii=False)


def profile() -> str:
    """The workspace's release profile, as an override of the dev profile in which evcxr builds."""
    crates = [tomli.loads(path.read_text()) for path in sorted(ROOT.glob("crates/*/Cargo.toml"))]
    packages = {crate["package"]["name"]: {"opt-level": 3} for crate in crates}
    packages |= tomli.loads((ROOT / "Cargo.toml").read_text())["profile"]["release"]["package"]
    lines = ["[profile.dev]", "debug-assertions = false", "overflow-checks = false"]
    for name, settings in packages.items():
        lines += [f"[profile.dev.package.{quoted(name)}]", "incremental = false"]
        lines += [f"{key} = {quoted(value)}" for key, value in settings.items()]
    return "\n".join(lines) + "\n"


def guard() -> str:
    """Has cargo call rustc through tools/lab/guard."""
    script = BUILDS / "guard"
    write(script, Path(__file__).with_name("guard").read_text())
    script.chmod(0o755)
    return f"[build]\nrustc-wrapper = {quoted(script)}\n"


def copy_lock_file() -> str:
    """Rust code, since evcxr's first act is to prune any lock file put there before."""
    copy = 'std::env::var("EVCXR_TMPDIR").unwrap() + "/Cargo.lock"'
    return f"std::fs::copy({quoted(ROOT / 'Cargo.lock')}, {copy}).unwrap();\n"


def dependency(features: list[str]) -> str:
    path = ROOT / "crates" / "proxlab"
    return f":dep proxlab = {{ path = {quoted(path)}, features = {quoted(features)} }}\n"


def register(library: Path) -> str:
    """Makes Jupyter find the kernel through JUPYTER_PATH, beside the user's own."""
    specification = {
        "argv": [sys.executable, str(Path(kernel.__file__).resolve()), "{connection_file}"],
        "display_name": "Rust (proxlab)",
        "language": "rust",
        "interrupt_mode": "message",
        "env": {
            "EVCXR_CONFIG_DIR": str(SETTINGS / "evcxr"),
            "PROXLAB_CACHE": str(CACHE),
            "RUST_SRC_PATH": str(library),
            "RUST_BACKTRACE": "0",
        },
    }
    paths = [str(SETTINGS / "jupyter"), os.environ.get("JUPYTER_PATH")]
    os.environ["JUPYTER_PATH"] = os.pathsep.join(filter(None, paths))
    file = SETTINGS / "jupyter" / "kernels" / KERNEL / "kernel.json"
    return write(file, json.dumps(specification, indent=2) + "\n")


def fingerprint(settings: list[str]) -> str:
    sources = [ROOT / "Cargo.lock", *ROOT.glob("crates/*/Cargo.toml")]
    sources += ROOT.glob("crates/*/src/**/*")
    changes = [f"{path} {path.stat().st_mtime_ns}" for path in sorted(sources)]
    parts = [install.output("rustc", "-vV"), *settings, *changes]
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()


def warm() -> None:
    if any(WARM.glob("target/*/debug/deps/libpolars-*.rlib")):
        install.say("building proxlab for the kernel: about 2 minutes on two cores")
    else:
        install.say("building Polars and proxlab for the kernel, once: about 12 minutes")
    subprocess.run(["cargo", "fetch", "--locked", "--quiet"], cwd=ROOT, check=True)
    with session.start(ROOT, **{kernel.FOLDER: str(WARM)}) as live:
        if failure := session.complaints(live.run("proxlab::RunSpec::logistic();")):
            raise session.KernelDied(f"proxlab does not build in the kernel:\n{failure}")
        # evcxr explains some mistakes with `cargo check`, which has a first build of its own.
        live.run("let mistake = no_such_function();")
    kernel.remove_cells(WARM)


def prepare() -> None:
    """Does nothing that is done already, and then needs no network."""
    install.evcxr()
    features = ["lazy", "linalg"] if install.openblas() else ["lazy"]
    library = install.standard_library()
    with kernel.lock(WARM, fcntl.LOCK_EX):
        wanted = fingerprint(
            [
                register(library),
                write(BUILDS / ".cargo" / "config.toml", guard() + profile()),
                write(SETTINGS / "evcxr" / "evcxr.toml", EVCXR_SETTINGS),
                write(SETTINGS / "evcxr" / "init.evcxr", copy_lock_file()),
                write(SETTINGS / "evcxr" / "prelude.rs", dependency(features) + ENTER_FOLDER),
            ]
        )
        if kernel.stamp(WARM) != wanted:
            (WARM / kernel.STAMP).unlink(missing_ok=True)
            warm()
            (WARM / kernel.STAMP).write_text(wanted)
