"""The improved algorithm on saturated networks

A ratio is the best weight known over that of `improved` at effort 1, on seed 100. The best known is
the greatest of that run, of a run at effort 4 from another seed, and of `exact` in 5 s. On the city
only a second run at effort 1 is affordable. Longer runs may find more, so a ratio is a lower bound.
The heavy case is `saturated throughput` with 150 heavy requests. Times are CPU seconds.
"""

import time
from collections.abc import Iterator
from dataclasses import replace
from statistics import fmean

import baselines
import mwfs
from experiments.benchmarks import Measurement
from experiments.instances import traffic
from experiments.instances.suites import SATURATED_KINDS, saturated_family
from mwfs.compiled import always_compile

_SEED, _NO_LIMIT, _LARGE = 100, 3_600, 5_000


def measure(quick: bool) -> Iterator[Measurement]:
    always_compile()
    throughput = saturated_family("saturated throughput")
    for demands in (traffic.UnitDemands(), throughput.demands):
        mwfs.improved(replace(throughput, demands=demands).instance(0), effort=0.01)
    heavy = replace(throughput, requests=150, demands=traffic.HeavyDemands(100))
    families = {kind: saturated_family(kind) for kind in SATURATED_KINDS[: 1 if quick else None]}
    ratios = []
    for name, family in (families | {"the heavy case": heavy}).items():
        instance = (replace(family, requests=20) if quick else family).instance(_SEED)
        began = time.process_time()
        weight = mwfs.improved(instance, time_limit=_NO_LIMIT).weight
        seconds, is_large = time.process_time() - began, len(instance) > _LARGE
        other = mwfs.improved(instance, effort=1 if is_large else 4, seed=1, time_limit=_NO_LIMIT)
        proving = baselines.exact(instance, time_limit=0.2 if quick else 5)
        ratios.append(max(weight, other.weight, proving.weight) / weight)
        yield Measurement(name.capitalize(), f"{ratios[-1]:.4f} in {seconds:.2f} s")
    yield Measurement("The suite: mean, worst", f"{fmean(ratios[:-1]):.4f}, {max(ratios[:-1]):.4f}")
