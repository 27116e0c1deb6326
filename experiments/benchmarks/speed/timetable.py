"""The timetable

`mwfs.Timetable` is called from Python, on the benchmark family with 3 channels and seed 100. It
starts from the schedule of `greedy`. A random request is removed if it is in, and otherwise tested
and added, 20,000 times. Times are the mean CPU time of one call. Scheduling afresh is
`smallest_last_schedule` on the selection, without a check.
"""

import time
from collections import Counter
from collections.abc import Iterator

import numpy as np

import mwfs
from experiments.benchmarks import Measurement
from experiments.instances.family import benchmark_family
from mwfs.compiled import always_compile
from mwfs.scheduler import smallest_last_schedule

_SEED = 100


def measure(quick: bool) -> Iterator[Measurement]:
    always_compile()
    for requests in (100,) if quick else (100, 10_000, 100_000):
        instance = benchmark_family(requests, 3).instance(_SEED)
        table = mwfs.Timetable(instance, mwfs.greedy(instance))
        selected = table.selected
        smallest_last_schedule(instance, selected)
        began = time.thread_time()
        smallest_last_schedule(instance, selected)
        afresh = time.thread_time() - began
        total: dict[str, float] = dict.fromkeys(("fits", "add", "remove"), 0.0)
        calls = Counter[str]()
        for a in np.random.default_rng(_SEED).integers(requests, size=200 if quick else 20_000):
            for name in ("remove",) if a in table else ("fits", "add"):
                operation, began = getattr(table, name), time.thread_time()
                operation(a)
                total[name] += time.thread_time() - began
                calls[name] += 1
        mwfs.check(instance, table.solution())
        means = {name: total[name] / calls[name] for name in total}
        yield Measurement(
            f"{requests:,} requests",
            ", ".join(f"`{name}` {1e6 * mean:.1f} µs" for name, mean in means.items())
            + f"; afresh takes {afresh / max(means.values()):,.0f} × the slowest",
        )
