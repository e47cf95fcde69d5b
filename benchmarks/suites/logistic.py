"""Logistic regression to a relative gap of 1e-8, against the quickest peer on each data set."""

import math
import statistics
import time
from dataclasses import dataclass
from functools import partial

from ..context import Bench
from ..optimum import Goal, relative_gap
from ..peers.logistic import Peer, peers
from ..problems import Examples
from ..results import BenchmarkError, Cell, Check, Curve, Findings, Panel, Table
from ..timing import HOPELESS, best_of

GAP = 1e-8
LONGEST_SEARCH_SECONDS = 60.0


@dataclass
class Attempt:
    peer: Peer
    iterations: int = 0
    seconds: float = 0.0
    objective: float = math.inf


def needed_iterations(problem: Examples, goal: Goal) -> dict[str, int]:
    """The iterations that each peer needs, but for peers that are hopelessly slow.

    The peer whose last try was the shortest goes next, with twice the iterations. So the first to
    arrive is among the quickest, and none runs for much longer than that one.
    """

    def attempt(peer: Peer, iterations: int) -> Attempt:
        # Processor time, so that other work on the machine rules out no peer.
        began = time.process_time()
        x = peer.solve(iterations)
        return Attempt(peer, iterations, time.process_time() - began, problem.objective(x))

    waiting = [Attempt(peer) for peer in peers(problem)]
    needed, limit = {}, LONGEST_SEARCH_SECONDS
    while waiting := sorted((a for a in waiting if a.seconds < limit), key=lambda a: a.seconds):
        short = waiting.pop(0)
        enough = attempt(short.peer, max(2 * short.iterations, 1))
        if not goal.reached(enough.objective):
            stalled = enough.objective == short.objective and enough.iterations > 16
            waiting += [] if stalled or not math.isfinite(enough.objective) else [enough]
            continue
        while enough.iterations - short.iterations > 1 and short.seconds < limit:
            middle = attempt(short.peer, (short.iterations + enough.iterations) // 2)
            short, enough = (short, middle) if goal.reached(middle.objective) else (middle, enough)
        if short.seconds < limit:
            needed[enough.peer.name] = enough.iterations
            # The added time keeps noise from ruling out a peer on a very small problem.
            limit = min(limit, HOPELESS * enough.seconds + 0.005)
    return needed


def entries(bench: Bench, problem: Examples) -> tuple[Goal, dict[str, int]]:
    goal = relative_gap(bench, problem, GAP)
    key = ["iterations", problem.key, goal.optimum, GAP]
    search = partial(needed_iterations, problem, goal)
    return goal, bench.cache.get(f"the peers' iterations on {problem.name}", key, search)


def prepare(bench: Bench) -> None:
    for problem in bench.data.examples:
        entries(bench, problem)


def point(problem: Examples, goal: Goal, peer: Peer, iterations: int) -> tuple[float, float]:
    """The seconds and the gap of one run of a peer."""
    began = time.perf_counter()
    x = peer.solve(iterations)
    return time.perf_counter() - began, goal.gap_of(problem.objective(x))


def race(bench: Bench, problem: Examples) -> tuple[float | None, dict[str, Cell], Panel]:
    goal, needed = entries(bench, problem)
    if not needed:
        raise BenchmarkError(f"no peer reaches the gap on {problem.name}")
    field = {peer.name: peer for peer in peers(problem) if peer.name in needed}

    def timed(name: str) -> float:
        seconds, gap = point(problem, goal, field[name], needed[name])
        if not gap <= GAP:
            raise BenchmarkError(
                f"{name} ends at a gap of {gap:.1e} on {problem.name} after the iterations that "
                f"it once needed; delete {bench.cache.folder} to search again"
            )
        return seconds

    flags = [*problem.flags, f"--tol={GAP}"]
    ours = bench.program.solve(*flags)
    gap = goal.gap_of(problem.objective(ours.x))
    arrived = ours.summary.status == "converged" and gap <= GAP

    heat = best_of({name: partial(timed, name) for name in field}, bench.rounds(2))
    finalists = {
        name: partial(timed, name) for name in heat if heat[name] < 1.5 * min(heat.values())
    }
    again = partial(bench.program.repeat, ours, *flags)
    final = best_of({"proxlab": again, **finalists}, bench.rounds(40), patience=1.0)
    seconds = final.pop("proxlab")
    times = {name: min(heat[name], final.get(name, math.inf)) for name in heat}
    ranking = sorted(times, key=times.__getitem__)

    # The trace is from another run of the same steps, so it is scaled to the best run's time.
    pace = seconds / ours.summary.seconds
    curves: dict[str, Curve] = {
        "proxlab": [(pace * row["seconds"], goal.gap_of(row["objective"])) for row in ours.trace]
    }
    leaders: dict[str, str] = {}
    for name in ranking:
        leaders.setdefault(field[name].library, name)
    for name in leaders.values():
        peer, last = field[name], needed[name]
        counts = sorted({last * eighths // 8 for eighths in (1, 2, 4, 6, 8)} - {0})
        # Each point is a run of its own, and they too are scaled to the best run's time.
        tries = [[point(problem, goal, peer, count) for count in counts] for _ in range(3)]
        quickest = [min(repeats) for repeats in zip(*tries, strict=True)]
        curve = [(spent * times[name] / quickest[-1][0], left) for spent, left in quickest]
        curves[f"{peer.library} {peer.solver}"] = curve

    ratio = times[ranking[0]] / seconds if arrived else None
    row: dict[str, Cell] = {
        "Data": problem.name,
        "Shape": "{:,} × {:,}".format(*problem.features.shape),
        "proxlab, ms": 1e3 * seconds,
        "Status": ours.summary.status,
        "Passes": ours.summary.passes,
        "Gap": gap,
        "Quickest peer": ranking[0],
        "Iterations": needed[ranking[0]],
        "Peer, ms": 1e3 * times[ranking[0]],
        "Ratio": ratio,
        "Doubt in F*": goal.doubt,
    }
    return ratio, row, Panel(problem.name, "(F − F*) / F*", GAP, curves)


def run(bench: Bench) -> Findings:
    races = [race(bench, problem) for problem in bench.data.examples]
    ratios = [ratio for ratio, _, _ in races if ratio is not None]
    complete = len(ratios) == len(races)
    mean, least = (statistics.geometric_mean(ratios), min(ratios)) if complete else (None, None)
    return Findings(
        [
            Check("Logistic: speed over the quickest peer, geometric mean", mean, "≥", 1.5),
            Check("Logistic: speed over the quickest peer, worst data set", least, "≥", 1),
        ],
        [Table("Logistic regression to a relative gap of 1e-8", [row for _, row, _ in races])],
        [panel for _, _, panel in races],
    )
