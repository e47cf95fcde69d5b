"""An epoch's time and the peak memory as a problem grows tenfold, and a large scan's memory."""

import math
from functools import partial

from ..context import Bench
from ..results import Cell, Check, Findings, Table
from ..timing import mean_of


def table(rows: int, columns: int, per_row: int) -> list[str]:
    shape = f"rows={rows},columns={columns},density={per_row / columns}"
    return ["logistic", f"--generate=classification:{shape}"]


def scan(size: int, views: int) -> list[str]:
    return ["tomography", f"--generate=shepp-logan:size={size},views={views},background=0.1"]


def grow(bench: Bench, small: list[str], large: list[str]) -> tuple[list[float], list[float]]:
    """The seconds an epoch, and the peak MB, of the two problems."""
    peaks = [0.0, 0.0]

    def seconds(index: int) -> float:
        flags = (small, large)[index]
        summary, peak = bench.program.weigh(*flags, "--tol=0", "--epochs=4", "--threads=1")
        peaks[index] = max(peaks[index], peak)
        return summary.seconds / summary.epochs

    times = mean_of({index: partial(seconds, index) for index in (0, 1)}, bench.rounds(10))
    return [times[0], times[1]], peaks


def run(bench: Bench) -> Findings:
    rows, columns, size = bench.size((20_000, 5_000, 256), (200, 200, 16))
    wider = round(size * math.sqrt(10))
    base = table(rows, columns, 30)
    cases = [
        ("non-zeros", f"{rows:,} to {10 * rows:,} rows", base, table(10 * rows, columns, 30), 12),
        ("columns", f"{columns:,} to {10 * columns:,}", base, table(rows, 10 * columns, 30), 2),
        ("pixels", f"{size}² to {wider}²", scan(size, 90), scan(wider, 90), 12),
    ]
    checks = []
    lines: list[dict[str, Cell]] = []
    for what, sizes, small, large, limit in cases:
        seconds, peaks = grow(bench, small, large)
        for measure, (before, after) in (("an epoch's time", seconds), ("peak memory", peaks)):
            name = f"Scaling, ten times the {what}: growth of {measure}"
            checks.append(Check(name, after / before, "≤", limit))
        lines.append(
            {
                "Ten times the": f"{what}: {sizes}",
                "Epoch before, ms": 1e3 * seconds[0],
                "Epoch after, ms": 1e3 * seconds[1],
                "Peak before, MB": peaks[0],
                "Peak after, MB": peaks[1],
            }
        )
    size, views = bench.size((1024, 900), (32, 30))
    _, peak = bench.program.weigh(*scan(size, views), "--prior=rdp", "--beta=0.03", "--epochs=2")
    checks.append(Check(f"Scaling, {size} × {size}, {views} views: peak MB", peak, "≤", 500))
    return Findings(checks, [Table("Scaling", lines)])
