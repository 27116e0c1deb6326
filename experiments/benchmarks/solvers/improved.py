"""The improved algorithm

Every ratio is a reference weight divided by the weight that `improved` finds, so 1 is best. The
seed is 0 and the effort is 1 unless a row says otherwise.

On the crowded suite, each of the 28 instances has a seed of its own. The reference is the best
weight known: the greatest that `exact` finds in 4 s or `improved` at any effort. That can
understate a ratio. The upper bound of `exact`, which can only overstate it, has a row of its own.

The independent sets have unit demands on one channel and 100, 200 or 300 vertices. An edge of an
Erdős–Rényi graph has probability 0.05, 0.15 or 0.5, and a new vertex of a Barabási–Albert graph
brings 2, 5 or 15 edges. The weights are uniform in 1 to 100, the degree plus 1, or all 1. The
reference is the better of CHILS and of its local search alone (package `chils`). Each of the two
gets one thread and the time that `improved` took, and building its graph is not counted.

The benchmark family is drawn at 200, 500 and 1,000 requests, with 1 to 4 channels and light, heavy
and mixed demands, each instance from a seed of its own. The real networks get the family's demands
and weights, and radii of 1.5 times each link's length. They are read from `../shared/data`. For
both, the reference is the optimum from `exact`, or its upper bound where it runs out of time.

Times are seconds of CPU for a whole call, the check included. Growth is measured on the benchmark
family with mixed demands on 3 channels.
"""

import time
from collections.abc import Iterator, Sequence
from itertools import product
from statistics import fmean, median
from typing import NamedTuple

import numpy as np

import baselines
import mwfs
from experiments.benchmarks import Measurement
from experiments.benchmarks.inputs.independent_sets import (
    MODELS,
    chils_weight,
    has_chils,
    random_graphs,
)
from experiments.benchmarks.inputs.real_networks import DATA, FOLDERS, real_instance
from experiments.instances.family import benchmark_family
from experiments.instances.suites import CHANNELS, KINDS, crowded_family
from mwfs import Instance
from mwfs.compiled import always_compile

_DEMANDS = ("light", "heavy", "mixed")
_EFFORTS = (0.01, 0.1, 1, 10)
_NO_LIMIT = 3_600


class _Timed(NamedTuple):
    weight: float
    seconds: float


class _Ratios(NamedTuple):
    improved: float
    greedy: float
    general_ordering: float
    proven: bool


def measure(quick: bool) -> Iterator[Measurement]:
    always_compile()
    for demands in ("mixed", "unit"):
        mwfs.improved(benchmark_family(100, 2, density=3, demands=demands).instance(0))
    yield from _crowded(quick)
    yield from _independent_sets(quick)
    yield from _family(quick)
    yield from _real_networks(quick)
    yield from _growth(quick)
    yield from _extremes(quick)


def _timed(instance: Instance, effort: float = 1) -> _Timed:
    began = time.process_time()
    weight = mwfs.improved(instance, effort=effort, time_limit=_NO_LIMIT).weight
    return _Timed(weight, time.process_time() - began)


def _optimum(instance: Instance, seconds: float) -> tuple[float, float]:
    """The interval in which `exact` leaves the optimum."""
    found = baselines.exact(instance, time_limit=seconds)
    assert found.upper_bound is not None
    return found.weight, found.upper_bound


def _mean_and_worst(ratios: Sequence[float]) -> str:
    return f"{fmean(ratios):.4f}, {max(ratios):.4f}"


def _crowded(quick: bool) -> Iterator[Measurement]:
    cases = [("grid", 3)] if quick else product(KINDS, CHANNELS)
    instances = [crowded_family(*case).instance(seed) for seed, case in enumerate(cases)]
    runs = {effort: [_timed(instance, effort) for instance in instances] for effort in _EFFORTS}
    weights = {effort: np.array([run.weight for run in runs[effort]]) for effort in runs}
    lower, upper = np.transpose([_optimum(instance, 4) for instance in instances])
    best = np.max([lower, *weights.values()], axis=0)
    for effort in _EFFORTS:
        yield Measurement(
            f"Crowded suite at effort {effort}: mean ratio, worst ratio, mean time",
            f"{_mean_and_worst(best / weights[effort])}, "
            f"{fmean(run.seconds for run in runs[effort]):.2f} s",
        )
    yield Measurement(
        "Crowded suite at effort 1 against the upper bound: mean, worst",
        f"{_mean_and_worst(upper / weights[1])} "
        f"({sum(best == upper)} of {len(best)} best weights meet it)",
    )
    greedy = [mwfs.greedy(instance).weight for instance in instances]
    yield Measurement("Crowded suite, `greedy`: mean, worst", _mean_and_worst(best / greedy))


def _independent_sets(quick: bool) -> Iterator[Measurement]:
    if not has_chils():
        yield Measurement("Independent sets against CHILS", "not measured: `pip install chils`")
        return
    for model in MODELS:
        ratios = []
        for instance in random_graphs(model, (20,) if quick else (100, 200, 300)):
            found = _timed(instance)
            ratios.append(chils_weight(instance, found.seconds) / found.weight)
        wins, losses = sum(ratio < 1 for ratio in ratios), sum(ratio > 1 for ratio in ratios)
        yield Measurement(
            f"{model} independent sets against CHILS: mean, worst",
            f"{_mean_and_worst(ratios)} "
            f"(wins {wins}, ties {len(ratios) - wins - losses}, losses {losses})",
        )


def _ratios(instance: Instance) -> _Ratios:
    lower, upper = _optimum(instance, 10)
    return _Ratios(
        upper / _timed(instance).weight,
        upper / mwfs.greedy(instance).weight,
        upper / mwfs.general_ordering(instance).weight,
        lower == upper,
    )


def _family(quick: bool) -> Iterator[Measurement]:
    sizes, channel_counts = ((40,), (2,)) if quick else ((200, 500, 1_000), CHANNELS)
    cases = product(sizes, channel_counts, _DEMANDS)
    found = [
        _ratios(benchmark_family(requests, channels, demands=demands).instance(seed))
        for seed, (requests, channels, demands) in enumerate(cases)
    ]
    proven = sum(each.proven for each in found)
    yield Measurement("Benchmark family: optima proven", f"{proven} of {len(found)}")
    for name in ("improved", "greedy", "general_ordering"):
        ratios = [getattr(each, name) for each in found]
        yield Measurement(f"Benchmark family, `{name}`: mean, worst", _mean_and_worst(ratios))


def _real_networks(quick: bool) -> Iterator[Measurement]:
    if not DATA.is_dir():
        yield Measurement("Real networks", "not measured: there is no `../shared/data`")
        return
    for name in list(FOLDERS)[-1:] if quick else FOLDERS:
        channel_counts = (1,) if quick else CHANNELS
        found = [_ratios(real_instance(name, channels)) for channels in channel_counts]
        yield Measurement(
            f"{name}, `improved` at λ = {', '.join(map(str, channel_counts))}",
            ", ".join(f"{'' if each.proven else 'at most '}{each.improved:.4f}" for each in found),
        )
        yield Measurement(
            f"{name}, `greedy` and `general_ordering`: means",
            f"{fmean(each.greedy for each in found):.3f}, "
            f"{fmean(each.general_ordering for each in found):.3f}",
        )


def _growth(quick: bool) -> Iterator[Measurement]:
    small, *larger = (100, 1_000) if quick else (1_000, 10_000, 100_000)
    usual = median(_timed(benchmark_family(small, 3).instance(seed)).seconds for seed in range(5))
    yield Measurement(f"Time at {small:,} requests", f"{usual:.2f} s")
    for requests in larger:
        instance = benchmark_family(requests, 3).instance(0)
        found, greedy = _timed(instance), mwfs.greedy(instance).weight
        yield Measurement(
            f"Time per request at {requests:,}, against {small:,}",
            f"{found.seconds / requests / (usual / small):.2f} × ({found.seconds:.1f} s in all), "
            f"for {found.weight / greedy:.3f} × the weight of `greedy`",
        )
    limit, began = found.seconds / 10, time.perf_counter()
    cut = mwfs.improved(instance, time_limit=limit)
    used = (time.perf_counter() - began) / limit
    yield Measurement(
        f"Share of a time limit of {limit:.2g} s used at {requests:,} requests",
        f"{used:.2f}, for {cut.weight / greedy:.3f} × the weight of `greedy`",
    )


def _extremes(quick: bool) -> Iterator[Measurement]:
    tiny = fmean(_timed(benchmark_family(10, 2).instance(seed)).seconds for seed in range(50))
    yield Measurement("Time at 10 requests", f"{1_000 * tiny:.1f} ms")
    size, rng = 100 if quick else 2_000, np.random.default_rng(0)
    ticks, weights = rng.integers(1, 101, (2, size))
    pairs = np.transpose(np.triu_indices(size, 1))
    clique = Instance.from_conflicts(ticks, weights, pairs, channels=3, resolution=100)
    yield Measurement(f"Time on a clique of {size:,} requests", f"{_timed(clique).seconds:.2f} s")
