"""The improved algorithm

A ratio is a reference weight over that of `improved`, so 1 is best. Cells give the mean and the
worst. Seeds start at 100, and times are CPU seconds.

On the crowded suite the reference is the best of effort 4 and of `exact` in 1 s, which can
understate a ratio. On the benchmark family and the real networks it is the upper bound of `exact`
in 3 s. Independent sets have 100 or 200 vertices, and CHILS gets the time that `improved` took.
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
_EFFORTS = (0.1, 1, 4)
_SEED = 100
_NO_LIMIT = 3_600


class _Timed(NamedTuple):
    weight: float
    seconds: float


class _Ratios(NamedTuple):
    improved: float
    greedy: float
    general_ordering: float


def measure(quick: bool) -> Iterator[Measurement]:
    always_compile()
    for demands in ("mixed", "unit"):
        mwfs.improved(benchmark_family(100, 2, density=3, demands=demands).instance(0))
    yield from _crowded(quick)
    yield from _independent_sets(quick)
    yield from _family(quick)
    yield from _real_networks(quick)
    yield from _growth(quick)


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
    instances = [crowded_family(*case).instance(seed) for seed, case in enumerate(cases, _SEED)]
    runs = {effort: [_timed(instance, effort) for instance in instances] for effort in _EFFORTS}
    weights = {effort: np.array([run.weight for run in runs[effort]]) for effort in runs}
    lower = np.array([_optimum(each, 1)[0] for each in instances])
    best = np.max([lower, *weights.values()], axis=0)
    for effort in _EFFORTS[:2]:
        yield Measurement(
            f"Crowded suite, effort {effort}",
            f"{_mean_and_worst(best / weights[effort])}, "
            f"in {fmean(run.seconds for run in runs[effort]):.2f} s",
        )


def _independent_sets(quick: bool) -> Iterator[Measurement]:
    if not has_chils():
        yield Measurement("Independent sets against CHILS", "not measured: `pip install chils`")
        return
    for model in MODELS:
        ratios = []
        for instance in random_graphs(model, (20,) if quick else (100, 200)):
            found = _timed(instance)
            ratios.append(chils_weight(instance, found.seconds) / found.weight)
        yield Measurement(f"{model} independent sets against CHILS", _mean_and_worst(ratios))


def _ratios(instance: Instance) -> _Ratios:
    upper = _optimum(instance, 3)[1]
    return _Ratios(
        upper / _timed(instance).weight,
        upper / mwfs.greedy(instance).weight,
        upper / mwfs.general_ordering(instance).weight,
    )


def _family(quick: bool) -> Iterator[Measurement]:
    sizes, channel_counts = ((40,), (2,)) if quick else ((200, 1_000), CHANNELS)
    cases = product(sizes, channel_counts, _DEMANDS)
    found = [
        _ratios(benchmark_family(requests, channels, demands=demands).instance(seed))
        for seed, (requests, channels, demands) in enumerate(cases, _SEED)
    ]
    for name in _Ratios._fields:
        ratios = [getattr(each, name) for each in found]
        yield Measurement(f"Benchmark family, `{name}`", _mean_and_worst(ratios))


def _real_networks(quick: bool) -> Iterator[Measurement]:
    if not DATA.is_dir():
        yield Measurement("Real networks", "not measured: there is no `../shared/data`")
        return
    for name in list(FOLDERS)[-1:] if quick else FOLDERS:
        found = [_ratios(real_instance(name, c)) for c in ((1,) if quick else CHANNELS)]
        yield Measurement(name, _mean_and_worst([each.improved for each in found]))


def _growth(quick: bool) -> Iterator[Measurement]:
    small, large = (50, 200) if quick else (1_000, 100_000)
    tiny, usual = (
        median(_timed(benchmark_family(n, 3).instance(_SEED + i)).seconds for i in range(3))
        for n in (10, small)
    )
    yield Measurement(f"Time at 10 and {small:,} requests", f"{tiny:.3f} s, {usual:.2f} s")
    instance = benchmark_family(large, 3).instance(_SEED)
    seconds = _timed(instance).seconds
    growth = seconds / large / (usual / small)
    yield Measurement(f"Time per request at {large:,}, against {small:,}", f"{growth:.2f} ×")
    limit, began = seconds / 10, time.perf_counter()
    mwfs.improved(instance, time_limit=limit)
    used = (time.perf_counter() - began) / limit
    yield Measurement(f"Share used there of a limit of {limit:.2g} s", f"{used:.2f}")
