"""The exact solver on the benchmark family

Every call has one thread and a limit of 60 seconds, and starts from the instance alone. Times are
each solution's own `seconds`, with model building and without compilation. Instances are of the
benchmark family, with seeds from 0. The speed-up is the geometric mean of `slot_cpsat`'s time over
that of `exact`; `slot_cpsat` is stopped after 10 seconds there, which can only understate it. The
real networks have the family's demands and weights and radii of 1.5 times each link's length; they
are left out if `../shared/data` is missing.

The frontier is the largest size at which two of four instances in tenths, one for each λ from 1 to
4, are proven within the limit. For a slot model that means proven best in ten slots. Sizes double,
a λ that fails once is not tried again, and two solvers run at a time.
"""

import logging
import multiprocessing
import statistics
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass

import baselines
from baselines import exact, slot_cpsat
from experiments.benchmarks import Measurement
from experiments.benchmarks.inputs.real_networks import DATA, FOLDERS, real_instance
from experiments.instances.family import benchmark_family
from mwfs import Solution
from mwfs.compiled import always_compile

_SIZES = (30, 60, *(125 * 2**doublings for doublings in range(12)))
# Each solver's easiest λ first, since two proofs settle a size.
_CHANNELS = {"slot_cpsat": (1, 2, 4, 3), "slot_milp": (1, 2, 4, 3), "exact": (4, 3, 2, 1)}


@dataclass(frozen=True)
class _Plan:
    limit: float = 60
    slot_limit: float = 10
    seeds: int = 5
    shrink: int = 1  # divides every number of requests
    frontier_sizes: tuple[int, ...] = _SIZES


_QUICK = _Plan(limit=1, slot_limit=0.5, seeds=1, shrink=10, frontier_sizes=(8,))


def measure(quick: bool) -> Iterator[Measurement]:
    plan = _QUICK if quick else _Plan()
    if not quick:
        always_compile()
    yield from _against_slots(plan)
    yield _thousand(plan)
    yield _dense(plan)
    if not quick and DATA.is_dir():
        yield from _real_networks(plan)
    yield _at_scale(plan, 1_000 if quick else 100_000)
    if quick:
        yield from (_frontier(name, plan) for name in _CHANNELS)
        return
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        yield from pool.map(_frontier, _CHANNELS, [plan] * len(_CHANNELS))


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
        for seed in range(plan.seeds):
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
        for seed in range(plan.seeds)
    ]
    what = f"{requests:,} requests in hundredths, λ = 1 to 4"
    return Measurement(what, _times(solutions))


def _dense(plan: _Plan) -> Measurement:
    family = benchmark_family(100 // plan.shrink, 3, demands="light", density=4)
    solutions = [exact(family.instance(seed), time_limit=plan.limit) for seed in range(plan.seeds)]
    gap = max(map(_gap, solutions))
    what = f"{family.requests} light requests, density 4, λ = 3"
    measured = f"{_times(solutions)}, widest gap {gap:.2%}"
    return Measurement(what, measured)


def _real_networks(plan: _Plan) -> Iterator[Measurement]:
    for name in FOLDERS:
        for channels in (1, 3):
            solution = exact(real_instance(name, channels), time_limit=plan.limit)
            ending = "proven" if solution.complete else f"gap {_gap(solution):.2%}"
            measured = f"{ending} in {solution.seconds:.2f} s"
            yield Measurement(f"{name}, λ = {channels}", measured)


def _at_scale(plan: _Plan, requests: int) -> Measurement:
    limit = plan.slot_limit * 2
    solution = exact(benchmark_family(requests, 3).instance(0), time_limit=limit)
    return Measurement(
        f"{requests:,} requests, λ = 3, under a limit of {limit:g} s",
        f"{solution.seconds:.1f} s, bound {_gap(solution):.2%} above the schedule",
    )


def _frontier(name: str, plan: _Plan) -> Measurement:
    solver = getattr(baselines, name)
    left, largest = list(_CHANNELS[name]), 0
    logging.disable(logging.WARNING)  # that a slot model is too large is the expected ending
    for requests in plan.frontier_sizes:
        proofs = 0
        while proofs < 2 <= len(left):
            instance = benchmark_family(requests, left[proofs], resolution=10).instance(0)
            if solver(instance, time_limit=plan.limit).complete:
                proofs += 1
            else:
                del left[proofs]
        if proofs < 2:
            break
        largest = requests
    logging.disable(logging.NOTSET)
    measured = f"{largest:,} requests" + (" or more" if len(left) >= 2 else "")
    return Measurement(f"frontier of `{name}`: half proven in {plan.limit:g} s", measured)
