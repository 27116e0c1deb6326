"""The hunt

How long `mwfs hunt` takes to reach a ratio from random starts, with λ = 2 and μ = 1. Each hunt is
timed from its first instance to its shrunk and confirmed witness, and has 60 seconds at most. The
figure is that of the slowest seed.
"""

from collections.abc import Iterator

import mwfs
from experiments.benchmarks import Measurement
from experiments.hunt.hunting import hunt
from experiments.hunt.quarry import Budget, Quarry
from experiments.hunt.space import Demands, Space

_GOALS = {mwfs.light_ordering: 3.9, mwfs.heavy_ordering: 2.45}
_REQUESTS, _SECONDS, _SEEDS = 6, 60.0, 3


def measure(quick: bool) -> Iterator[Measurement]:
    for algorithm, goal in _GOALS.items():
        space = Space(2, 1, _REQUESTS, demands=Demands.of(algorithm.scope))
        ratios, times = [], []
        for seed in range(1 if quick else _SEEDS):
            budget = Budget(_SECONDS, 100 if quick else float("inf"), goal)
            *_, witness = hunt(Quarry(algorithm, space), budget, seed)
            ratios.append(witness.ratio)
            times.append(budget.elapsed)
            if witness.ratio < goal:
                break
        yield Measurement(
            f"`{algorithm.name}`, at most {_REQUESTS} requests, {len(times)} seeds",
            f"ratio {min(ratios):.3f} or more, in {max(times):.1f} s or less",
            f"{goal} in {_SECONDS:g} s",
            min(ratios) >= goal and max(times) <= _SECONDS,
        )
