"""The local-ratio runs that an algorithm makes, written out as one would work them on paper."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TypeVar

from mwfs.model.instance import Instance
from mwfs.paper import plain
from mwfs.paper.local_ratio import Trace, observer

R = TypeVar("R")

# A plug-in may restart thousands of times. After this many runs only the heaviest is kept.
MOST_RUNS = 50


@dataclass(frozen=True)
class Step:
    """One request in both phases."""

    request: int
    demand: Fraction
    weight: Fraction
    partial: Fraction | None  # x(a), if an LP gave the order
    discounted: Fraction | float  # w̄(a), which is a float only under a user's discount in floats
    # Over the admitted earlier neighbours b. The light rules admit a if d(a) + Σ ρ(a, b) d(b) ≤ 1,
    # and the heavy rules if Σ ρ(a, b) < 1.
    load: Fraction
    kept: bool
    admitted: bool


@dataclass(frozen=True)
class WorkedRun:
    """One run. Each list has positions from first to last."""

    label: str
    rules: str
    order: list[int]
    candidates: list[int]
    selected: list[int]
    weight: Fraction
    kept_weight: float  # w̄(S)
    has_own_discount: bool
    steps: tuple[Step, ...]  # none if the run is too long


def worked(
    call: Callable[[Instance], R], instance: Instance, most_steps: int = 200
) -> tuple[R, list[WorkedRun]]:
    """Return `call(instance)`, and the runs that it made on the instance or on subsets of it.

    >>> import mwfs
    >>> pair = mwfs.Instance.from_conflicts([1, 1], [2, 5], [(0, 1)], ordering=[0, 1])
    >>> solution, [run] = worked(mwfs.general_ordering, pair)
    >>> run.label, [(int(step.discounted), step.admitted) for step in run.steps]
    ('heavy rules on 2 requests of demand 1', [(-3, False), (5, True)])
    """
    traces: list[Trace] = []

    def observe(trace: Trace) -> None:
        if len(traces) < MOST_RUNS:
            traces.append(trace)
        elif trace.weight > max(each.weight for each in traces):
            traces[MOST_RUNS:] = [trace]

    token = observer.set(observe)
    try:
        # A subset keeps the names that were given, and these lead back to the positions.
        result = call(replace(instance, given_ids=instance.ids))
    finally:
        observer.reset(token)
    position = {name: a for a, name in enumerate(instance.ids)}
    return result, [
        _written_out(trace, [position[name] for name in trace.instance.ids], most_steps)
        for trace in traces
        if len(trace.order) and position.keys() >= set(trace.instance.given_ids or [""])
    ]


def _written_out(trace: Trace, positions: list[int], most_steps: int) -> WorkedRun:
    order, candidates, selected = (
        [positions[a] for a in requests.tolist()]
        for requests in (trace.order, trace.candidates, trace.selected)
    )
    ticks, resolution = trace.instance.ticks[trace.order], trace.instance.resolution
    demands = sorted({Fraction(int(tick), resolution) for tick in (ticks.min(), ticks.max())})
    count = f"{len(order):,} request{'s' * (len(order) > 1)}"
    return WorkedRun(
        f"{trace.rules.name} rules on {count} of demand {' to '.join(map(_short, demands))}",
        trace.rules.name,
        order,
        candidates,
        selected,
        trace.weight,
        math.fsum(trace.discounted[trace.candidates].tolist()),
        trace.discounted.dtype.hasobject,
        tuple(_steps(trace, positions)) if len(order) <= most_steps else (),
    )


def _short(demand: Fraction) -> str:
    return str(demand) if demand.denominator < 20 else f"{float(demand):.4g}"


def _steps(trace: Trace, positions: list[int]) -> Iterator[Step]:
    # The run may be a small part of a large instance.
    members, x = sorted(trace.order.tolist()), trace.partial
    problem, light = plain.Problem.of(trace.instance.subset(members)), trace.rules.name == "light"
    order = [members.index(a) for a in trace.order.tolist()]
    if trace.discounted.dtype.hasobject:
        discounted = dict(enumerate(trace.discounted[members]))
    else:
        discounted = dict(plain.phase_1(problem, order, light))
    sizes: dict[int, Fraction] = {}
    for i in order:
        a, demand = members[i], problem.d[i]
        load = problem.neighbour_load(i, sizes) + (demand if light else 0)
        kept, admitted = a in trace.candidates, a in trace.selected
        if admitted:
            sizes[i] = demand if light else Fraction(1)
        partial = None if x is None else Fraction(int(x.ticks[a]), x.resolution)
        yield Step(positions[a], demand, problem.w[i], partial, discounted[i], load, kept, admitted)
