"""Timing that gives every contender the same conditions."""

import math
import time
from collections.abc import Callable, Mapping
from statistics import fmean
from typing import TypeVar

Name = TypeVar("Name")

# A contender that is this many times slower than the best cannot win by another try.
HOPELESS = 3.0


def stopwatch(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def take_turns(
    contenders: Mapping[Name, Callable[[], float]], rounds: int, patience: float = math.inf
) -> dict[Name, list[float]]:
    """The seconds that each contender reports, as they take turns.

    After two turns, one that has used `patience` seconds sits out.
    """
    times: dict[Name, list[float]] = {name: [] for name in contenders}
    for turn in range(rounds):
        for name in reversed(list(contenders)) if turn % 2 else contenders:
            if turn < 2 or sum(times[name]) < patience:
                times[name].append(contenders[name]())
    return times


def best_of(
    contenders: Mapping[Name, Callable[[], float]], rounds: int, patience: float = 3.0
) -> dict[Name, float]:
    return {name: min(times) for name, times in take_turns(contenders, rounds, patience).items()}


def mean_of(contenders: Mapping[Name, Callable[[], float]], rounds: int) -> dict[Name, float]:
    """For unlike runs: a long one, or one on two cores, is less often undisturbed."""
    return {name: fmean(times) for name, times in take_turns(contenders, rounds).items()}
