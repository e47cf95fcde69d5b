"""Starts evcxr in a build folder that outlives it, so that a restart compiles nothing.

Two live kernels cannot share a folder. Each locks the first that is free, and brings it up to
date with the warm folder, in which only the set-up builds.
"""

import fcntl
import hashlib
import itertools
import json
import os
import shutil
import socket
import subprocess
import sys
from pathlib import Path
from typing import IO

from install import Missing, output, say
from places import BUILDS, EVCXR, ROOT, STORES, WARM

STAMP = "stamp"
# Set-up names the warm folder in this variable, and holds its lock.
FOLDER = "PROXLAB_KERNEL_FOLDER"
# The folder in which cells run, where evcxr itself has to start elsewhere.
CELLS_FOLDER = "PROXLAB_CELLS_FOLDER"
# Variables with these beginnings would override the kernel's guard, its profile or its flags.
OVERRIDES = (
    "RUSTC_WRAPPER",
    "CARGO_BUILD_RUSTC_WRAPPER",
    "CARGO_PROFILE_DEV_",
    "CARGO_ENCODED_RUSTFLAGS",
)


def make_builds_folder() -> None:
    """Code is loaded from there, so nobody else may have made it."""
    BUILDS.mkdir(mode=0o700, parents=True, exist_ok=True)
    if BUILDS.lstat().st_uid != os.getuid():
        raise Missing(f"{BUILDS} belongs to another user; set PROXLAB_CACHE to a folder of yours.")


def lock(folder: Path, mode: int) -> IO[str]:
    """Locks `folder` until the returned file is closed."""
    make_builds_folder()
    folder.mkdir(exist_ok=True)
    file = folder.with_suffix(".lock").open("w")
    fcntl.flock(file, mode)
    return file


def stamp(folder: Path) -> str:
    """Says what `folder` was last built from; empty if that build did not end."""
    file = folder / STAMP
    return file.read_text() if file.exists() else ""


def remove_cells(folder: Path) -> None:
    """Each cell leaves a library with a copy of Polars in it."""
    for library in folder.glob("target/*/debug/**/libcode_*"):
        library.unlink()


def claim() -> tuple[Path, IO[str]]:
    for number in itertools.count(1):
        folder = BUILDS / f"live-{number}"
        try:
            return folder, lock(folder, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            continue
    raise AssertionError("the count has no end")


def copy_if_changed(source: str, copy: str) -> None:
    """Keeps the time of change, by which cargo judges what is fresh."""
    if not os.path.exists(copy) or os.stat(copy).st_mtime_ns != os.stat(source).st_mtime_ns:
        # Cargo's hard links would carry a write in place over to other files.
        Path(copy).unlink(missing_ok=True)
        shutil.copy2(source, copy)


def refresh(folder: Path) -> None:
    with lock(WARM, fcntl.LOCK_SH):
        if stamp(WARM) not in ("", stamp(folder)):
            shutil.copytree(
                WARM / "target",
                folder / "target",
                ignore=shutil.ignore_patterns("incremental"),
                copy_function=copy_if_changed,
                dirs_exist_ok=True,
            )
            shutil.copy(WARM / STAMP, folder)


def find_standard_library() -> None:
    """evcxr moves a cell's library out of the folder from which its path to libstd starts."""
    variable = "DYLD_LIBRARY_PATH" if sys.platform == "darwin" else "LD_LIBRARY_PATH"
    folders = [output("rustc", "--print", "target-libdir"), os.environ.get(variable)]
    os.environ[variable] = os.pathsep.join(filter(None, folders))


def default_store() -> Path:
    """Each state of the sources has its own, so that an edited method never gets old results."""
    digest = hashlib.sha256()
    for path in sorted(ROOT.glob("crates/*/src/**/*.rs")):
        digest.update(path.read_bytes())
    return STORES / digest.hexdigest()[:16]


def keep_settings(folder: Path) -> None:
    """Leaves out what cargo and evcxr would prefer to the kernel's own settings."""
    for name in [name for name in os.environ if name.startswith(OVERRIDES)]:
        del os.environ[name]
    if Path("evcxr.toml").exists():
        say(f"{Path('evcxr.toml').absolute()} is for plain evcxr; this kernel does not read it")
        os.environ[CELLS_FOLDER] = os.getcwd()
        os.chdir(folder)


def start_relay(connection_file: Path, folder: Path) -> Path:
    """Returns a connection file with which evcxr sends its outputs through relay.py."""
    connection = json.loads(connection_file.read_text())
    with socket.socket() as probe:
        probe.bind((connection["ip"], 0))
        port = probe.getsockname()[1]
    addresses = [f"tcp://{connection['ip']}:{end}" for end in (port, connection["iopub_port"])]
    command = [sys.executable, str(Path(__file__).with_name("relay.py")), str(os.getpid())]
    relay = subprocess.Popen([*command, *addresses], stdin=subprocess.PIPE, text=True)
    assert relay.stdin
    with relay.stdin:
        relay.stdin.write(connection["key"])
    own = folder / "connection.json"
    # It holds the key with which code can be run.
    own.touch(mode=0o600)
    own.write_text(json.dumps(connection | {"iopub_port": port}))
    return own


def main() -> None:
    if FOLDER in os.environ:
        folder = Path(os.environ[FOLDER])
    else:
        folder, held = claim()
        # The lock passes to evcxr, and the system frees it however that ends.
        os.set_inheritable(held.fileno(), True)
        refresh(folder)
    remove_cells(folder)
    find_standard_library()
    (folder / "started").touch()
    os.environ["EVCXR_TMPDIR"] = str(folder)
    os.environ.setdefault("PROXLAB_STORE", str(default_store()))
    connection_file = start_relay(Path(sys.argv[1]), folder)
    keep_settings(folder)
    os.execv(EVCXR, [str(EVCXR), "--control_file", str(connection_file)])


if __name__ == "__main__":
    main()
