"""The reports of the real binary, in a real browser. Their pictures go to target/lab/reports."""

import subprocess
import tempfile
import unittest
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import combinations
from pathlib import Path
from typing import Any

import browser
from places import ROOT, SETTINGS

SCAN = "--sinogram rods/sinogram.npy --angles rods/angles.txt --background 2"
SOLVES = {
    "logistic": "logistic --data breast-cancer.csv --label diagnosis --intercept",
    "poisson": "poisson --generate uniform:exposure=5",
    "emission": f"tomography {SCAN} --prior rdp --beta 0.03 --epochs 20",
    "transmission": "tomography --sinogram {folder}/readings.txt --angles 0:180 --flat 1000"
    " --prior rdp --beta 10",
    "dark": "tomography --generate shepp-logan:size=16 --x0 2e-14 --epochs 1 --step 1e-30",
}
SWEEP = """\
problem = { kind = "poisson", generate = "uniform:rows=60,columns=10,exposure=5" }
solver = { epochs = 12, kernel = "entropy" }
[grid]
method = ["blsvrp", "bsgd"]
sampler = ["shuffle", "uniform"]
step = [0.3, 2, 10, 1000]
seed = [1, 2]
"""
# The place on the screen of a point of the last trace that has this symbol, or of the first trace.
POINT_AT = """(plot, symbol) => {
    const trace = symbol ? plot.data.findLast(t => t.marker?.symbol === symbol) : plot.data[0];
    const [x, y] = trace.z ? [1, 1] : [trace.x.at(-1), trace.y.at(-1)];
    const {xaxis, yaxis} = plot._fullLayout, box = plot.getBoundingClientRect();
    return [box.x + xaxis._offset + xaxis.d2p(x), box.y + yaxis._offset + yaxis.d2p(y)];
}"""


def readings() -> str:
    """A transmission scan of a centred disc, which looks the same from every side."""
    chords = [2 * max(0.0, 12**2 - (bin - 15.5) ** 2) ** 0.5 for bin in range(32)]
    return (" ".join(str(round(1000 * 0.95**chord)) for chord in chords) + "\n") * 24


def overlap(a: dict[str, float], b: dict[str, float]) -> bool:
    sides = (("x", "width"), ("y", "height"))
    return all(a[at] < b[at] + b[size] and b[at] < a[at] + a[size] for at, size in sides)


class Reports(unittest.TestCase):
    folder: Path

    @classmethod
    def setUpClass(cls) -> None:
        scratch = tempfile.TemporaryDirectory()
        cls.addClassCleanup(scratch.cleanup)
        cls.folder = Path(scratch.name)
        (cls.folder / "readings.txt").write_text(readings())
        (cls.folder / "sweep.toml").write_text(SWEEP)
        lines = {name: f"solve {line}" for name, line in SOLVES.items()}
        for name, line in (lines | {"sweep": "sweep {folder}/sweep.toml"}).items():
            words = [word.format(folder=cls.folder) for word in line.split()]
            command = [ROOT / "target/release/proxlab", *words, "--out", cls.folder / name]
            subprocess.run(command, cwd=ROOT / "datasets", capture_output=True, check=True)

    @contextmanager
    def report(self, name: str) -> Iterator[Any]:
        with browser.offline_page(1400, 1000) as page:
            errors: list[Exception] = []
            page.on("pageerror", lambda error: errors.append(error))
            page.goto((self.folder / name / "report.html").as_uri(), timeout=120_000)
            yield page
            self.assertEqual(errors, [])

    def hover(self, page: Any, plot: Any, symbol: str | None = None) -> str:
        plot.scroll_into_view_if_needed()
        page.mouse.move(*plot.evaluate(POINT_AT, symbol), steps=3)
        return plot.locator(".hovertext").first.text_content()

    def test_every_kind_fits_a_wide_and_a_narrow_window(self) -> None:
        for name in ("logistic", "poisson", "emission", "transmission", "sweep"):
            with self.subTest(name), self.report(name) as page:
                for width, least_image in ((1400, 700), (400, 280)):
                    page.set_viewport_size({"width": width, "height": 1000})
                    page.wait_for_function(
                        "() => [...document.querySelectorAll('.js-plotly-plot')].every(plot =>"
                        " plot.querySelector('.main-svg').clientWidth <= plot.clientWidth)"
                    )
                    picture = SETTINGS / "reports" / f"{name}-{width}.png"
                    page.screenshot(path=picture, full_page=True, timeout=120_000)
                    self.assertEqual(page.evaluate("document.documentElement.scrollWidth"), width)
                    for plot in page.locator(".js-plotly-plot").all():
                        parts = plot.locator(".modebar, .colorbar, .legend, .nsewdrag").all()
                        boxes = [part.bounding_box() for part in parts]
                        self.assertFalse(any(overlap(*pair) for pair in combinations(boxes, 2)))
                    for image in page.locator(".hm image").all():
                        self.assertGreater(image.bounding_box()["width"], least_image)

    def test_the_pointer_shows_true_values_and_whole_names(self) -> None:
        with self.report("dark") as page:
            self.assertIn("2e-14", self.hover(page, page.locator(".js-plotly-plot").first))
        with self.report("sweep") as page:
            by_step = page.locator(".js-plotly-plot").first
            text = self.hover(page, by_step, "x")
            self.assertRegex(text, r"^bsgd, sampler = uniform\d of 2 runs failed at this step$")

    def test_the_table_of_runs_sorts_numbers_as_numbers(self) -> None:
        with self.report("sweep") as page:
            place = page.locator("th").all_text_contents().index("objective")
            cells = page.locator(f"td:nth-child({place + 1})")
            values = [float(text) for text in cells.all_text_contents()]
            for descending in (False, True):
                page.get_by_role("button", name="objective").click()
                shown = [float(text) for text in cells.all_text_contents()]
                self.assertEqual(shown, sorted(values, reverse=descending))
