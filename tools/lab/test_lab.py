"""The lab as a user meets it: the real kernel, the real binary and a real browser."""

import json
import os
import shutil
import socket
import subprocess
import tempfile
import time
import unittest
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from unittest import mock
from urllib.error import HTTPError
from urllib.request import ProxyHandler, build_opener

import browser
import execute
import places
import session
from nbformat.v4 import new_code_cell, new_notebook
from places import KERNEL, NOTEBOOKS, ROOT, SETTINGS
from prepare import prepare

IMPORT = "use proxlab::prelude::*;\n"
PATIENCE_MS = 900_000
MARKUP = "<img src=x> $a$ & $b$"
COMPARISON = """\
let digits = RunSpec::logistic().set("data", "digits.csv")?
    .set("label", "digit")?.set("positive", 8)?.set("epochs", 100)?;
let results = digits.sweep().vary("method", ["bsppa", "bsapa", "point-saga"])?
    .vary("step", ["3/L"])?.vary("seed", 1..=5)?.run()?;
plot::convergence(&results.outcomes, Measure::GapBound, Against::Epochs)"""
TABLE = """\
results.runs()?.lazy().group_by_stable(["method"])
    .agg([len().alias("seeds"), col("gap_bound").median(), col("seconds").mean()]).collect()?"""


def setUpModule() -> None:
    prepare()


def write_notebook(path: Path, *cells: str) -> Path:
    kernel = {"name": KERNEL, "display_name": "Rust (proxlab)", "language": "rust"}
    code = [new_code_cell(cell) for cell in cells]
    execute.write(new_notebook(cells=code, metadata={"kernelspec": kernel}), path)
    return path


@contextmanager
def jupyterlab(folder: Path) -> Iterator[tuple[str, str]]:
    """`./run lab` on a free port; gives its address and its token."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    private = [f"JUPYTER_{name}_DIR={folder / '.jupyter' / name}" for name in ("CONFIG", "RUNTIME")]
    private.append(f"JUPYTERLAB_WORKSPACES_DIR={folder / '.jupyter' / 'workspaces'}")
    # JupyterLab would otherwise leave the cells that are out of sight out of the page.
    settings = folder / ".jupyter/CONFIG/lab/user-settings/@jupyterlab/notebook-extension"
    settings.mkdir(parents=True)
    (settings / "tracker.jupyterlab-settings").write_text('{"windowingMode": "none"}')
    command = ["env", *private, ROOT / "run", "lab", folder, f"--port={port}", "--no-browser"]
    server = subprocess.Popen([*map(str, command), "--log-level=ERROR"])
    try:
        while not list(folder.glob(".jupyter/RUNTIME/jpserver-*-open.html")):
            if server.poll() is not None:
                raise RuntimeError("./run lab ended")
            time.sleep(0.5)
        record = json.loads(next(folder.glob(".jupyter/RUNTIME/jpserver-*.json")).read_text())
        yield record["url"], record["token"]
    finally:
        server.terminate()
        server.wait()


@contextmanager
def opened(notebook: Path) -> Iterator[Any]:
    """A browser's page with `notebook` open in JupyterLab, and its kernel ready."""
    with jupyterlab(notebook.parent) as (address, token), browser.offline_page(1200, 1000) as page:
        page.set_default_timeout(PATIENCE_MS)
        page.goto(f"{address}lab/tree/{notebook.name}?token={token}")
        page.get_by_text("Rust (proxlab) | Idle").wait_for()
        yield page


def run_all(page: Any) -> None:
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.get_by_text("Run All Cells", exact=True).click()
    page.get_by_text("Rust (proxlab) | Busy").wait_for()
    page.wait_for_function(
        "() => ![...document.querySelectorAll('.jp-InputPrompt')]"
        ".some(prompt => prompt.textContent.includes('*'))"
    )


class Lab(unittest.TestCase):
    def setUp(self) -> None:
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        (self.folder / "digits.csv").symlink_to(ROOT / "datasets" / "digits.csv")

    def printed(self, live: session.Session, code: str) -> str:
        # Asking for late lines compiles a cell, so it is kept for a cell that seems silent.
        outputs = live.run(code) or live.late_lines()
        self.assertEqual(session.complaints(outputs), "")
        return "".join(output.get("text", "") for output in outputs)

    def test_each_way_of_failing_fails_the_command(self) -> None:
        mistakes = {
            "compile": ('let n: usize = "one";', "mismatched types"),
            "panic": ("Vec::<f64>::new()[3]", "index out of bounds"),
            "question": (IMPORT + 'RunSpec::logistic().set("stpe", 1)?;', "did you mean `step`"),
        }
        files = [write_notebook(self.folder / f"{k}.ipynb", v[0]) for k, v in mistakes.items()]
        command = [ROOT / "run", "notebooks", "--out", self.folder / "out", *files]
        done = subprocess.run([*map(str, command)], capture_output=True, text=True)
        self.assertEqual(done.returncode, 1)
        for name, (_, message) in mistakes.items():
            report = done.stderr.partition(f"{name}.ipynb failed in code cell 1:")[2]
            self.assertIn(message, report.partition(".ipynb failed")[0])

    def test_two_kernels_survive_mistakes_and_give_the_bits_of_the_binary(self) -> None:
        settings = {"sinogram": "rods/sinogram.npy", "angles": "rods/angles.txt", "epochs": "5"}
        flags = [f"--{key}={value}" for key, value in (settings | {"step": "0.01"}).items()]
        command = [str(ROOT / "target/release/proxlab"), "solve", "tomography", "--json", *flags]
        summary = json.loads(subprocess.check_output(command, cwd=ROOT / "datasets"))
        calls = "".join(f'.set("{key}", "{value}")?' for key, value in settings.items())
        calls = calls.replace('"5"', "5")

        with session.start(ROOT / "datasets") as first, session.start(self.folder) as second:
            self.printed(first, f"{IMPORT}let scan = RunSpec::tomography(){calls};")
            self.printed(second, "let scan = 7;")
            for mistake in ("let x = scna;", 'scan.clone().set("step", -1)?;', 'panic!("oh");'):
                self.assertTrue(session.complaints(first.run(mistake)) + first.late_errors())
            run = 'solve(&scan.clone().set("step", 0.01)?)?.outcome.summary().objective'
            objective = self.printed(first, f'println!("{{}}", {run});')
            self.assertEqual(float(objective.split()[-1]), summary["objective"])
            self.assertEqual(self.printed(second, 'println!("{scan}");'), "7\n")

    def test_a_long_run_prints_lines(self) -> None:
        slow = """
            struct Slow;
            impl Terms for Slow {
                fn count(&self) -> usize { 1 }
                fn dimension(&self) -> usize { 1 }
                fn value(&self, _: usize, _: &[f64]) -> f64 {
                    std::thread::sleep(std::time::Duration::from_secs(1));
                    0.0
                }
                fn gradient(&self, _: usize, _: &[f64], gradient: &mut [f64]) { gradient.fill(0.0) }
            }
            let slow = RunSpec::custom("slow", Problem::terms(Slow)?)
                .set("step", 1)?.set("epochs", 4)?.set("tol", 0)?;
            solve(&slow)?;
            slow.sweep().run()?;"""
        with session.start(self.folder) as live:
            lines = self.printed(live, IMPORT + slow)
        self.assertRegex(lines, r"\d s: epoch \d of 4, objective 0.0+e0\n")
        self.assertRegex(lines, r"\d s: 0 of 1 runs done\n")

    def test_jupyterlab_draws_a_table_and_a_plot_offline(self) -> None:
        markup = f'df!("{MARKUP}" => ["{MARKUP}"])?'
        write_notebook(self.folder / "digits.ipynb", IMPORT + COMPARISON, TABLE, markup)
        with jupyterlab(self.folder) as (address, token), browser.offline_page(1100, 1000) as page:
            self.assertTrue(address.startswith("http://127.0.0.1:"))
            with self.assertRaisesRegex(HTTPError, "403"):
                build_opener(ProxyHandler({})).open(f"{address}api/contents")
            requests: list[str] = []
            page.on("request", lambda request: requests.append(request.url))
            page.set_default_timeout(PATIENCE_MS)
            page.goto(f"{address}doc/tree/digits.ipynb?token={token}")
            page.get_by_text("Rust (proxlab) | Idle").wait_for()
            page.get_by_role("menuitem", name="Run", exact=True).click()
            page.get_by_text("Run All Cells", exact=True).click()

            tables = page.locator(".jp-OutputArea table")
            tables.nth(1).wait_for(state="attached")
            self.assertEqual(tables.first.locator("tr").count(), 4)
            self.assertEqual(tables.nth(1).locator("th, td").all_inner_texts(), [MARKUP] * 2)
            legend = page.locator(".js-plotly-plot .legendtext")
            legend.nth(2).wait_for(state="attached")
            self.assertEqual(legend.all_text_contents(), ["bsppa", "bsapa", "point-saga"])
            self.assertGreaterEqual(page.locator(".js-plotly-plot path.js-line").count(), 3)
            local = (address, "data:", "blob:")
            self.assertEqual([url for url in requests if not url.startswith(local)], [])

            page.locator(".jp-CodeCell .jp-InputArea-editor").first.click()
            page.keyboard.press("Escape")
            page.wait_for_timeout(1000)
            top = {"x": 0, "y": 0, "width": 1100, "height": 835}
            page.screenshot(path=SETTINGS / "lab.png", clip=top)

    def test_a_figure_keeps_its_height_and_offers_no_upload(self) -> None:
        with opened(write_notebook(self.folder / "digits.ipynb", IMPORT + COMPARISON)) as page:
            run_all(page)
            figure = page.locator(".js-plotly-plot .main-svg").first

            def width_at_full_height() -> float:
                page.wait_for_timeout(1500)
                self.assertEqual(figure.bounding_box()["height"], 420)
                return figure.bounding_box()["width"]

            first = width_at_full_height()
            page.get_by_title("New Launcher").first.click()
            figure.wait_for(state="hidden")
            page.locator(".lm-DockPanel-tabBar").get_by_text("digits.ipynb").click()
            width_at_full_height()
            page.keyboard.press("Control+b")
            width_at_full_height()
            page.set_viewport_size({"width": 700, "height": 800})
            self.assertLess(width_at_full_height(), first)

            buttons = page.locator(".modebar-btn").all()
            titles = " ".join(button.get_attribute("data-title") for button in buttons)
            self.assertIn("Zoom", titles)
            self.assertNotRegex(titles, "(?i)share|cloud|studio")

    def test_the_plugin_notebook_runs_again_after_an_edit(self) -> None:
        notebook = Path(shutil.copy(NOTEBOOKS / "07-plugin.ipynb", self.folder))
        with opened(notebook) as page:
            faults = page.locator(".jp-OutputArea [data-mime-type$='jupyter.stderr']")

            def table_of_the_race() -> str:
                run_all(page)
                self.assertEqual(faults.all_inner_texts(), [])
                return page.locator(".jp-OutputArea table").last.inner_text()

            before = table_of_the_race()
            page.locator(".cm-line", has_text="let weight = arguments").click()
            page.keyboard.press("End")
            page.keyboard.insert_text(" let weight = weight / 2.0;")
            page.keyboard.press("Control+Enter")
            page.get_by_text("Rust (proxlab) | Busy").wait_for()
            page.get_by_text("Rust (proxlab) | Idle").wait_for()
            self.assertEqual(faults.all_inner_texts(), [])
            self.assertNotEqual(table_of_the_race(), before)

    def test_no_mistake_interrupt_or_foreign_setting_loses_a_sweep(self) -> None:
        (self.folder / "evcxr.toml").write_text('[evcxr]\nprelude = "let foreign = 1;"\n')
        sweep = COMPARISON.rpartition("\n")[0] + 'println!("{}", results.counts().cached);'
        # A new tolerance each time, or the store would have the runs from the last test.
        sweep = sweep.replace('"epochs", 100', f'"tol", {1 / time.time()}')
        with session.start(self.folder, RUSTC_WRAPPER="false") as live:
            self.assertEqual(self.printed(live, IMPORT + sweep).split()[-1], "0")
            hint = self.printed(live, 'results.select("method", "bsapo")')
            self.assertIn("did you mean `bsapa`?", hint)
            table = live.run('results.select("method", "bsapa")')[-1]["data"]["text/html"]
            self.assertEqual(table.count("<tr>"), 1 + 5)

            mistake = session.complaints(live.run(sweep.replace("bsapa", "bsapo")))
            self.assertIn("bsapo", mistake + live.late_errors())
            self.assertEqual(self.printed(live, sweep), "15\n")

            # A parked thread may wake at once, which would leave nothing to interrupt.
            wait = "std::thread::sleep(std::time::Duration::from_secs(600));"
            live.client.execute(f'println!("begun"); {wait}')
            next(m for m in live.messages() if m["content"].get("text") == "begun\n")
            live.manager.interrupt_kernel()
            error = next(m for m in live.messages() if m["msg_type"] == "error")
            self.assertIn("Run the cells above again", " ".join(error["content"]["traceback"]))
            self.assertEqual(self.printed(live, sweep), "15\n")

    def test_a_kernel_runs_from_a_cache_with_a_space_in_its_path(self) -> None:
        cache = self.folder / "my cache"
        cache.mkdir()
        (cache / "evcxr").symlink_to(places.CACHE / "evcxr")
        self.addCleanup(shutil.rmtree, places.builds(cache), ignore_errors=True)
        # With no settings the kernel has no proxlab, whose first build would take minutes.
        kernel = json.loads((SETTINGS / "jupyter/kernels" / KERNEL / "kernel.json").read_text())
        kernel["env"] |= {"PROXLAB_CACHE": str(cache), "EVCXR_CONFIG_DIR": str(cache)}
        (cache / "kernels" / KERNEL).mkdir(parents=True)
        (cache / "kernels" / KERNEL / "kernel.json").write_text(json.dumps(kernel))
        with mock.patch.dict(os.environ, JUPYTER_PATH=str(cache)), session.start(cache) as live:
            self.assertEqual(self.printed(live, 'println!("{}", 6 * 7);'), "42\n")

    def test_committed_notebooks_are_small_and_show_their_results(self) -> None:
        for path in NOTEBOOKS.glob("*.ipynb"):
            outputs = [out for cell in execute.read(path).cells for out in cell.get("outputs", [])]
            kinds = {kind for output in outputs for kind in output.get("data", {})}
            advice = f"run ./run notebooks --update notebooks/{path.name}"
            self.assertLessEqual({"text/html", "image/png"}, kinds, advice)
            self.assertNotIn(browser.PLOTLY, kinds, advice)
            self.assertLess(path.stat().st_size, 300_000, advice)
