"""The commands behind `./run lab` and `./run notebooks`."""

import argparse
import os
import subprocess
import sys
import time
from pathlib import Path

import execute
import install
import session
from places import KERNEL, NOTEBOOKS, ROOT, from_caller
from prepare import prepare

EXECUTED = ROOT / "target" / "notebooks"


def lab(arguments: list[str]) -> int:
    """Takes a folder or a notebook first, if any. The rest is for JupyterLab."""
    options = [
        "--ip=127.0.0.1",
        f"--MappingKernelManager.default_kernel_name={KERNEL}",
        # After a change to the sources, a kernel compiles before it answers.
        f"--MappingKernelManager.kernel_info_timeout={session.PATIENCE}",
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
        *(["--allow-root"] if os.geteuid() == 0 else []),
    ]
    if arguments and not arguments[0].startswith("-"):
        place = from_caller(arguments.pop(0))
        if not place.exists():
            raise install.Missing(f"{place} does not exist; name a folder or a notebook.")
        os.chdir(place if place.is_dir() else place.parent)
        options.append(str(place))
    else:
        first = min(NOTEBOOKS.glob("*.ipynb")).relative_to(ROOT)
        options += [f"--ServerApp.root_dir={ROOT}", f"--LabApp.default_url=/lab/tree/{first}"]
    prepare()
    # Jupyter refuses an option that is given twice.
    given = {argument.partition("=")[0] for argument in arguments}
    options = [option for option in options if option.partition("=")[0] not in given]
    os.execv(sys.executable, [sys.executable, "-m", "jupyterlab", *options, *arguments])


def run_notebook(path: Path, out: Path, update: bool, again: bool) -> bool:
    start = time.monotonic()
    try:
        notebook = execute.read(path)
    except (OSError, ValueError) as error:
        install.say(f"{path} cannot be read as a notebook: {error}")
        return False
    failure = execute.execute(notebook, path.parent, again)
    execute.write(notebook, out / path.name)
    if failure:
        install.say(f"{path.name} failed {failure}")
        return False
    if update:
        import browser

        browser.freeze(notebook)
        execute.write(notebook, path)
    print(f"{path.name} ran in {time.monotonic() - start:.0f} s", flush=True)
    return True


def notebooks(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser("./run notebooks", description="Execute notebooks.")
    add = parser.add_argument
    add("files", nargs="*", type=from_caller, help="by default, all in notebooks/")
    add("--out", type=from_caller, default=EXECUTED, metavar="DIR", help="where the copies go")
    add("--update", action="store_true", help="also store the outputs in the files, as pictures")
    add("--again", action="store_true", help="then run each cell again, from the last to the first")
    options = parser.parse_args(arguments)
    files = options.files or sorted(NOTEBOOKS.glob("*.ipynb"))
    if len({path.name for path in files}) < len(files):
        parser.error("two notebooks have the same name, and one copy would replace the other")
    prepare()
    passed = [run_notebook(path, options.out, options.update, options.again) for path in files]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    try:
        sys.exit({"lab": lab, "notebooks": notebooks}[sys.argv[1]](sys.argv[2:]))
    except (install.Missing, session.KernelDied, subprocess.CalledProcessError) as problem:
        install.say(str(problem))
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)
