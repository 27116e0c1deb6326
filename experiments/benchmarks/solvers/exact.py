"""The exact solver on the benchmark family

Every call has one thread and 20 seconds, and seeds are from 100. Times include model building, and
not compilation. The speed-up is a geometric mean, with `slot_cpsat` stopped after 10 seconds, which
can only understate it. The real networks have the family's demands and weights, and radii of 1.5
link lengths. They are left out if `../shared/data` is missing.
"""

import statistics
from collections.abc import Iterator
from dataclasses import dataclass

from baselines import exact, slot_cpsat
from experiments.benchmarks import Measurement
from experiments.benchmarks.inputs.real_networks import DATA, FOLDERS, real_instance
from experiments.instances.family import benchmark_family
from mwfs import Solution
from mwfs.compiled import always_compile


@dataclass(frozen=True)
class _Plan:
    limit: float = 20
    slot_limit: float = 10
    seeds: range = range(100, 105)
    shrink: int = 1  # divides every number of requests


_QUICK = _Plan(limit=1, slot_limit=0.5, seeds=range(100, 101), shrink=10)


def measure(quick: bool) -> Iterator[Measurement]:
    plan = _QUICK if quick else _Plan()
    always_compile()
    yield from _against_slots(plan)
    yield _thousand(plan)
    yield _dense(plan)
    if not quick and DATA.is_dir():
        yield from _real_networks(plan)
    yield from (_at_scale(plan, 200 if quick else 100_000, channels) for channels in (1, 3))


def _gap(solution: Solution) -> float:
    assert solution.upper_bound is not None
    return solution.upper_bound / solution.weight - 1


def _times(solutions: list[Solution]) -> str:
    seconds = [solution.seconds for solution in solutions]
    proven = sum(solution.complete for solution in solutions)
    return (
        f"{proven} of {len(solutions)} proven, median {statistics.median(seconds):.2f} s, "
        f"slowest {max(seconds):.2f} s"
    )


def _against_slots(plan: _Plan) -> Iterator[Measurement]:
    for channels in (1, 3):
        family, ratios = benchmark_family(160 // plan.shrink, channels, resolution=10), []
        for seed in plan.seeds:
            ours = exact(family.instance(seed), time_limit=plan.limit)
            theirs = slot_cpsat(family.instance(seed), time_limit=plan.slot_limit)
            ratios.append(theirs.seconds / ours.seconds)
        ratio = statistics.geometric_mean(ratios)
        what = f"speed-up over `slot_cpsat`, {family.requests} requests in tenths, λ = {channels}"
        yield Measurement(what, f"{ratio:.1f}×")


def _thousand(plan: _Plan) -> Measurement:
    requests = 1_000 // plan.shrink
    solutions = [
        exact(benchmark_family(requests, channels).instance(seed), time_limit=plan.limit)
        for channels in (1, 2, 3, 4)
        for seed in plan.seeds
    ]
    what = f"{requests:,} requests in hundredths, λ = 1 to 4"
    return Measurement(what, _times(solutions))


def _dense(plan: _Plan) -> Measurement:
    family = benchmark_family(100 // plan.shrink, 3, demands="light", density=4)
    solutions = [exact(family.instance(seed), time_limit=plan.limit) for seed in plan.seeds]
    gap = max(map(_gap, solutions))
    what = f"{family.requests} light requests, density 4, λ = 3"
    measured = f"{_times(solutions)}, widest gap {gap:.2%}"
    return Measurement(what, measured)


def _real_networks(plan: _Plan) -> Iterator[Measurement]:
    for name in FOLDERS:
        solutions = [exact(real_instance(name, each), time_limit=plan.limit) for each in (1, 3)]
        yield Measurement(f"{name}, λ = 1 and 3", ", ".join(map(_ending, solutions)))


def _at_scale(plan: _Plan, requests: int, channels: int) -> Measurement:
    instance = benchmark_family(requests, channels).instance(plan.seeds[0])
    what = f"{requests:,} requests, λ = {channels}"
    return Measurement(what, _ending(exact(instance, time_limit=plan.limit)))


def _ending(solution: Solution) -> str:
    ending = "proven" if solution.complete else f"gap {_gap(solution):.2%}"
    return f"{ending} in {solution.seconds:.2f} s"
