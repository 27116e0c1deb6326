"""The threshold algorithms and the best orderings

Times are CPU times to a checked schedule, the best of three, on the benchmark family with λ = 3.
Fine demands are multiples of 10⁻⁹. In the hard case, 590 requests, all runs tie and thresholds
are added. Weights are compared on 30 networks of 100 requests; "every hundredth" adds those
thresholds. The values of μ are of 30 default networks. Seeds begin at 100.
"""

import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from statistics import fmean

import numpy as np

import baselines
import mwfs
from experiments.benchmarks import Measurement
from experiments.instances import interference
from experiments.instances.family import benchmark_family
from mwfs import Algorithm, Instance, Solution
from mwfs.compiled import always_compile
from mwfs.model.least_blin import least_blin
from mwfs.paper.independence import Mu

_PAIRS = (
    (mwfs.threshold_ordering, mwfs.general_ordering),
    (mwfs.threshold_orientation, mwfs.general_orientation),
)


def measure(quick: bool) -> Iterator[Measurement]:
    always_compile()
    large, seeds = (200, range(100, 101)) if quick else (100_000, range(100, 130))
    yield from _speed(large, 1 if quick else 3)
    yield from _weights([benchmark_family(100, 3).instance(seed) for seed in seeds])
    yield from _least_mu([_default_network(seed) for seed in seeds])
    for requests, density in ((large // 100, 1), (large // 100, 16)):
        instance = benchmark_family(max(requests, 20), 3, density=density).instance(100)
        started, found = time.process_time(), least_blin(instance.conflicts, instance.ordering)
        outcome = f"BLIN {found.lower}" if found.is_least else "not shown to be the least"
        yield Measurement(
            f"`least_blin`, {len(instance):,} requests at density {density}",
            f"{time.process_time() - started:.2g} s, {outcome}",
        )


def _seconds(algorithm: Algorithm, instance: Instance) -> float:
    fresh, started = replace(instance), time.process_time()  # without what an earlier run cached
    algorithm(fresh)
    return time.process_time() - started


def _speed(requests: int, turns: int) -> Iterator[Measurement]:
    demands = np.arange(10, 69, 1 if requests > 1_000 else 20).repeat(10)
    pairs = np.argwhere(demands[:, None] < demands)
    cases = {
        f"{requests:,} requests": benchmark_family(requests, 3).instance(100),
        "fine": benchmark_family(requests, 3, resolution=10**9).instance(100),
        "hard": Instance.from_conflicts(
            demands, 1, pairs, resolution=100, ordering=range(len(demands))
        ),
    }
    for pair in _PAIRS:
        for algorithm in pair:
            algorithm(benchmark_family(min(requests, 3_000), 3).instance(100))
        texts = []
        for name, instance in cases.items():
            times = [[_seconds(each, instance) for each in pair] for _ in range(turns)]
            ours, general = np.min(times, axis=0)
            texts.append(f"{name} {ours / general:.1f}× ({ours:.2g} s)")
        yield Measurement(f"Time, `{pair[0].name}` over `{pair[1].name}`", "; ".join(texts))


def _weights(instances: list[Instance]) -> Iterator[Measurement]:
    def gain(new: Callable[[Instance], Solution], old: Algorithm) -> str:
        return f"{fmean(new(each).weight / old(each).weight for each in instances) - 1:+.1%}"

    yield Measurement("Weight, the same two pairs", " and ".join(gain(*pair) for pair in _PAIRS))
    more = gain(_with_every_threshold, mwfs.threshold_ordering)
    yield Measurement("Weight, every hundredth over `threshold_ordering`", more)


def _with_every_threshold(instance: Instance) -> Solution:
    order = instance.ordering
    orders = (order[100 * instance.ticks[order] <= k * instance.resolution] for k in range(1, 69))
    runs = (mwfs.local_ratio(instance, each) for each in orders)
    return max(mwfs.threshold_ordering(instance), *runs, key=lambda found: found.weight)


def _default_network(seed: int) -> Instance:
    radii = interference.Bidirectional(radius_factor=1.5, spread=None)
    return replace(benchmark_family(100, 3), interference=radii).instance(seed)


def _least_mu(instances: list[Instance]) -> Iterator[Measurement]:
    for what, measured in (
        ("BLIN of §6's ordering", mwfs.measure_mu),
        ("The least BLIN, α\\*", lambda each: mwfs.measure_mu(each.with_ordering("least_blin"))),
        ("ILIN of §6's orientation", lambda each: mwfs.measure_mu(each, "ilin")),
        ("The least ILIN, β\\*", baselines.least_ilin),
    ):
        yield Measurement(what, _tally(map(measured, instances)))


def _tally(values: Iterable[Mu]) -> str:
    counts = Counter(" to ".join(map(str, sorted({mu.lower, mu.upper}))) for mu in values)
    return ", ".join(f"{mu} ({count}×)" for mu, count in sorted(counts.items()))
