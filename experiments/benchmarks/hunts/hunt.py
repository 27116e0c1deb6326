"""The hunt

How far `mwfs hunt` gets from random starts, for λ = 1 to 3 and μ = 1 and 2. Times are the
processor's, up to the confirmed witness.

For an ordering variant the goal is 98% of the true worst case, within 60 seconds. The size allowed
is the least that a tight instance needs, or 24. Seeds from 100 are taken until three reach the goal
or three miss it, and the slowest of the three counts.

An orientation variant's worst case needs hundreds of requests. Each cell gets one hunt of 15
seconds, with 24 requests. Its reference is the worst ratio that millions of steps of annealing
reached at that size.
"""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product

import mwfs
from experiments.benchmarks import Measurement
from experiments.claims.guarantees import cell_bounds
from experiments.hunt.hunting import hunt
from experiments.hunt.question import HuntQuestion
from experiments.hunt.search.budget import Budget
from experiments.hunt.search.objectives import Ratio
from experiments.hunt.space import Demands, Space
from mwfs import Algorithm, Scope

_CELLS = list(product((1, 2, 3), (1, 2)))
# In the order of the cells.
_REFERENCES = {
    mwfs.light_orientation: (3.7111, 6.0, 5.9867, 8.4895, 5.985, 7.8333),
    mwfs.heavy_orientation: (1.88, 3.3333, 3.7384, 5.4871, 4.05, 4.9951),
}
_ROOMY, _MAJORITY = 24, 3


@dataclass(frozen=True)
class ProcessorBudget(Budget):
    """Counts this process's time, so that other work on the machine matters little."""

    began: float = field(default_factory=time.process_time)

    @property
    def elapsed(self) -> float:
        return time.process_time() - self.began


def measure(quick: bool) -> Iterator[Measurement]:
    cells, calls = (_CELLS[:1], 30) if quick else (_CELLS, math.inf)
    _hunt(mwfs.light_ordering, 2, 1, _ROOMY, ProcessorBudget(calls=30 if quick else 300))
    for algorithm in (mwfs.light_ordering, mwfs.heavy_ordering):
        times = [
            _seconds_to_goal(algorithm, channels, mu, requests, calls)
            for channels, mu in cells
            for requests in (_least_size(algorithm, channels, mu), _ROOMY)
        ]
        reached = [seconds for seconds in times if seconds is not None]
        slowest = f", the slowest in {max(reached):.1f} s" if reached else ""
        yield Measurement(
            f"`{algorithm.name}`", f"goal reached in {len(reached)} of {len(times)} cases{slowest}"
        )
    for algorithm, references in _REFERENCES.items():
        shares = [
            _hunt(algorithm, *cell, _ROOMY, ProcessorBudget(15, calls)) / reference
            for cell, reference in zip(cells, references, strict=False)
        ]
        yield Measurement(
            f"`{algorithm.name}`", f"{min(shares):.0%} to {max(shares):.0%} of the reference"
        )


def _hunt(
    algorithm: Algorithm, channels: int, mu: int, requests: int, budget: Budget, seed: int = 100
) -> float:
    measure, demands = algorithm.guarantees[0].measure, Demands.of(algorithm.scope)
    space = Space(channels, mu, requests, measure, demands)
    *_, witness = hunt(Ratio(HuntQuestion(algorithm), space), budget, seed)
    return witness.ratio


def _least_size(algorithm: Algorithm, channels: int, mu: int) -> int:
    if algorithm.scope is Scope.LIGHT:
        return 2 * channels * mu + 1
    return 2 * channels * mu if channels > 1 else mu + 1


def _seconds_to_goal(
    algorithm: Algorithm, channels: int, mu: int, requests: int, calls: float
) -> float | None:
    """None if most seeds miss it."""
    goal, times = 0.98 * float(cell_bounds(algorithm, mu, channels).best), list[float]()
    for tried in range(1, 2 * _MAJORITY):
        budget = ProcessorBudget(60, calls, goal)
        if _hunt(algorithm, channels, mu, requests, budget, 99 + tried) >= goal:
            times.append(budget.elapsed)
        if _MAJORITY in (len(times), tried - len(times)):
            break
    return max(times) if len(times) == _MAJORITY else None
