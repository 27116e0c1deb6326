"""Anytime runs

A random walk on a `Timetable` (benchmark family, 100 requests, λ = 2, seed 100) yields after every
step. The counter improves with every yield and does nothing else, so it shows the bare cost. The
share is that of weighing, scheduling and checking, which `seconds` leaves out. For the solvers it
is that of recording their progress, on 300 requests at density 4 with a limit of 10 s.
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
    steps, instance = 200 if quick else 100_000, benchmark_family(100, 2).instance(100)
    for what, answer in (
        ("solutions", Timetable.solution),
        ("bare selections", lambda table: table.selected),
    ):
        walk = _walk(steps, answer)
        yield Measurement(f"walk, {steps:,} {what}", _cost(walk, instance, steps))
    bits = steps.bit_length()
    counter = mwfs.algorithm(
        lambda _: ([a for a in range(bits) if k >> a & 1] for k in range(steps)), name="counter"
    )
    free = Instance.from_conflicts([1] * bits, 2 ** np.arange(bits))
    yield Measurement(f"counter, {steps:,} improvements", _cost(counter, free, steps))
    dense = benchmark_family(8 if quick else 300, 2, density=4, resolution=10).instance(100)
    for solver in (mwfs.improved, baselines.exact, baselines.slot_cpsat, baselines.slot_milp):
        if not (quick and "slots" in solver.reads):
            yield Measurement(f"`{solver.name}`", _reporting(solver, dense))


def _walk(steps: int, answer: Callable[[Timetable], Any]) -> Algorithm:
    def walk(instance: Instance) -> Iterator[Any]:
        table = Timetable(instance)
        for a in np.random.default_rng(100).integers(len(instance), size=steps).tolist():
            if not table.add(a) and a in table:
                table.remove(a)
            yield answer(table)

    return mwfs.algorithm(walk)


def _cost(algorithm: Algorithm, instance: Instance, steps: int) -> str:
    began = clock.now()
    solution = run_algorithm(algorithm, instance, Settings(time_limit=600)).solution
    whole = clock.now() - began
    ours = whole - solution.seconds
    each = 1e6 * ours / steps
    return (
        f"{ours / whole:.0%} of {whole:.2g} s; {each:.0f} µs each; {len(solution.progress)} points"
    )


def _reporting(solver: Algorithm, instance: Instance) -> str:
    report, spent = ProgressLog.report, []

    def timed(*arguments: Any, **keywords: Any) -> None:
        began = clock.now()
        report(*arguments, **keywords)
        spent.append(clock.now() - began)

    with patch.object(ProgressLog, "report", timed):
        solution = solver(instance, time_limit=10)
    share = sum(spent) / solution.seconds
    return f"{share:.3%} of {solution.seconds:.2g} s; {len(solution.progress)} points"
