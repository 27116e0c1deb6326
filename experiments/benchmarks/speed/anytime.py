"""Anytime runs

A random walk on a `Timetable` adds or removes one request at each step, on 100 requests of the
benchmark family with λ = 2, and yields after every step. The counter does next to nothing between
its yields, each of which is an improvement, so it shows the cost of a yield alone. A share is the
part of the call's time that is left out of its `seconds`: weighing, scheduling and checking the
yields. For the solvers it is the time spent in recording their progress, on the dense network.
"""

from collections.abc import Callable, Iterator
from typing import Any
from unittest.mock import patch

import numpy as np

import baselines
import mwfs
from experiments.benchmarks import Measurement
from experiments.execution.runs import run_algorithm
from experiments.instances.family import benchmark_family
from mwfs import Algorithm, Instance, Settings, Timetable, clock
from mwfs.algorithms.progress import ProgressLog
from mwfs.compiled import always_compile


def measure(quick: bool) -> Iterator[Measurement]:
    always_compile()
    steps, instance = 200 if quick else 100_000, benchmark_family(100, 2).instance(0)
    for what, answer in (
        ("its timetable's solution", Timetable.solution),
        ("its bare selection", lambda table: table.selected),
    ):
        walk = _walk(steps, answer)
        yield Measurement(
            f"a walk that yields {what} {steps:,} times", _cost(walk, instance, steps)
        )
    bits = steps.bit_length()
    counter = mwfs.algorithm(
        lambda _: ([a for a in range(bits) if k >> a & 1] for k in range(steps)), name="counter"
    )
    free = Instance.from_conflicts([1] * bits, 2 ** np.arange(bits))
    yield Measurement(f"a counter that improves {steps:,} times", _cost(counter, free, steps))
    dense = benchmark_family(8 if quick else 300, 2, density=4, resolution=10).instance(0)
    for solver in (mwfs.improved, baselines.exact, baselines.slot_cpsat, baselines.slot_milp):
        if not (quick and "slots" in solver.reads):
            yield Measurement(f"the progress of `{solver.name}`", _reporting(solver, dense))


def _walk(steps: int, answer: Callable[[Timetable], Any]) -> Algorithm:
    def walk(instance: Instance) -> Iterator[Any]:
        table = Timetable(instance)
        for a in np.random.default_rng(0).integers(len(instance), size=steps).tolist():
            if not table.add(a) and a in table:
                table.remove(a)
            yield answer(table)

    return mwfs.algorithm(walk)


def _cost(algorithm: Algorithm, instance: Instance, steps: int) -> str:
    began = clock.now()
    solution = run_algorithm(algorithm, instance, Settings(time_limit=600)).solution
    whole = clock.now() - began
    ours = whole - solution.seconds
    return (
        f"{ours / whole:.0%} of {whole:.2g} s, or {1e6 * ours / steps:.0f} µs for a yield; "
        f"{len(solution.progress)} points are kept"
    )


def _reporting(solver: Algorithm, instance: Instance) -> str:
    report, spent = ProgressLog.report, []

    def timed(*arguments: Any, **keywords: Any) -> None:
        began = clock.now()
        report(*arguments, **keywords)
        spent.append(clock.now() - began)

    with patch.object(ProgressLog, "report", timed):
        solution = solver(instance, time_limit=10)
    return (
        f"{sum(spent) / solution.seconds:.3%} of {solution.seconds:.2g} s, for {len(spent):,} "
        f"reports and {len(solution.progress)} points"
    )
