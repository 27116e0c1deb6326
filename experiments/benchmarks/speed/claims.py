"""The cost of the claims

The share of an instance's CPU time that goes to checking every claim, μ included, on the benchmark
family with 3 channels. The rest is a lean sweep: drawing the instance, the six variants, and the
three optima. At the largest size it is leaner still: the three ordering variants, with `greedy`
in the place of the exact solver. The usual sweep runs more algorithms, so its share is smaller.
"""

import time
from collections.abc import Iterator, Sequence
from dataclasses import replace

import baselines
import mwfs
from experiments import claims
from experiments.benchmarks import Measurement
from experiments.claims.statements import VARIANTS
from experiments.execution.optimum import OptimumBounds, optimum_intervals, weights_by_scope
from experiments.instances.family import benchmark_family
from mwfs import Algorithm, Scope

_ORDERING_VARIANTS = (mwfs.light_ordering, mwfs.heavy_ordering, mwfs.general_ordering)
_LARGE = 1_000


def measure(quick: bool) -> Iterator[Measurement]:
    _seconds(20, 0, VARIANTS, baselines.exact)
    _seconds(20, 0, VARIANTS, mwfs.greedy)
    for requests, seeds in ((20, 2), (2_000, 1)) if quick else ((20, 40), (200, 5), (100_000, 1)):
        work = (VARIANTS, baselines.exact)
        algorithms, solver = work if requests < _LARGE else (_ORDERING_VARIANTS, mwfs.greedy)
        times = [_seconds(requests, seed, algorithms, solver) for seed in range(100, 100 + seeds)]
        verifying, whole = map(sum, zip(*times, strict=True))
        yield Measurement(
            f"Share of the time at {requests:,} requests",
            f"{verifying / whole:.0%} ({1_000 * verifying / seeds:.0f} ms an instance)",
        )


def _seconds(
    requests: int, seed: int, algorithms: Sequence[Algorithm], solver: Algorithm
) -> tuple[float, float]:
    """Of the claims, and of everything."""
    began = time.process_time()
    instance = benchmark_family(requests, 3).instance(seed)
    solutions = [algorithm(instance) for algorithm in algorithms]
    best = [replace(solver, scope=scope)(instance, time_limit=10) for scope in Scope]
    totals = weights_by_scope(instance, instance.members(Scope.ALL))
    optima = optimum_intervals(totals, (OptimumBounds.of(instance, each) for each in best))
    solved = time.process_time()
    measured = claims.MeasuredInstance(instance, optima, best[0].selected)
    claims.verify_instance(measured)
    for algorithm, solution in zip(algorithms, solutions, strict=True):
        claims.verify_solution(measured, algorithm, solution)
    ended = time.process_time()
    return ended - solved, ended - began
