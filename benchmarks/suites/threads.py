"""What a second thread gains, in one reconstruction and in a sweep."""

import json
import shutil
from functools import partial

from ..context import Bench
from ..program import output
from ..results import BenchmarkError, Cell, Check, Findings, Table
from ..timing import mean_of, stopwatch

SWEEP = """
[problem]
kind = "logistic"
generate = "classification:rows={rows},columns=50"
[solver]
epochs = 80
tol = 0
[grid]
method = ["bsapa", "point-saga"]
step = ["0.3/L", "1/L"]
seed = [1, 2, 3, 4]
"""


def reconstruction(bench: Bench, size: int) -> dict[int, float]:
    scan = f"--generate=shepp-logan:size={size},views=180,counts=2e7,background=0.1"
    objectives = set()

    def seconds(threads: int) -> float:
        flags = ["tomography", scan, "--prior=rdp", "--beta=0.03", "--epochs=4"]
        summary = bench.program.summary(*flags, threads=threads)
        objectives.add(summary.objective)
        return summary.seconds

    times = mean_of({threads: partial(seconds, threads) for threads in (1, 2)}, bench.rounds(4))
    if len(objectives) != 1:
        raise BenchmarkError(f"one and two threads end at different objectives: {objectives}")
    return times


def sweep(bench: Bench) -> dict[int, float]:
    file, out = bench.program.scratch / "sweep.toml", bench.program.scratch / "sweep"
    file.write_text(SWEEP.format(rows=bench.size(20_000, 100)))

    def compute(jobs: int) -> None:
        printed = output(
            bench.program.binary, "sweep", file, "--out", out, f"--jobs={jobs}", "--json"
        )
        counts = json.loads(printed)
        if counts["computed"] != counts["runs"] or counts["failed"]:
            raise BenchmarkError(f"the sweep did not compute every run: {counts}")

    def seconds(jobs: int) -> float:
        shutil.rmtree(out, ignore_errors=True)
        return stopwatch(partial(compute, jobs))

    return mean_of({jobs: partial(seconds, jobs) for jobs in (1, 2)}, bench.rounds(6))


def run(bench: Bench) -> Findings:
    size = bench.size(512, 32)
    checks = []
    rows: list[dict[str, Cell]] = []
    for name, seconds, target in (
        (f"{size} × {size} reconstruction", reconstruction(bench, size), 1.5),
        ("sweep", sweep(bench), 1.8),
    ):
        ratio = seconds[1] / seconds[2]
        checks.append(Check(f"Threads, {name}: speed of two over one", ratio, "≥", target))
        rows.append({"Work": name, "One, s": seconds[1], "Two, s": seconds[2], "Ratio": ratio})
    return Findings(checks, [Table("Threads", rows)])
