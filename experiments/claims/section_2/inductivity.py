"""§2's upper bounds on χ*: the scheduler's length, smallest-last, and inequality (1)."""

from fractions import Fraction

import numpy as np

from experiments.claims.finding import Finding, Verdict, pooled
from experiments.claims.interval import Interval, at_most
from experiments.claims.loads import earlier_in, largest_load, loads
from experiments.claims.measured import MeasuredInstance
from experiments.claims.proofs.replay import OVER_BUDGET, blamed, in_doubt, spare_steps
from mwfs import Instance, InvalidSchedule
from mwfs.arrays import Array
from mwfs.checker import check_schedule
from mwfs.paper import plain
from mwfs.scheduler import greedy_schedule, smallest_last_order

# Σ (degree + 1)² of the requests that are scheduled and ordered. The claims hold for every set
# of requests, so a larger instance is represented by a connected part of it.
SAMPLE_STEPS = 500_000
# Numbers beyond 64 bits run uncompiled.
_UNCOMPILED_SLOWDOWN = 50


def inductivity_findings(measured: MeasuredInstance) -> list[Finding]:
    sample = _sample(measured)
    order = smallest_last_order(sample, np.arange(len(sample)))
    lengths = [_scheduler_length(sample, each) for each in (sample.ordering, order)]
    return [
        pooled("scheduler_length", lengths),
        _least_inductivity(sample, order),
        inequality_1(sample, order, sample.ticks, sample.resolution),
    ]


def _sample(measured: MeasuredInstance) -> Instance:
    instance = measured.instance
    budget = SAMPLE_STEPS // (_UNCOMPILED_SLOWDOWN if instance.ticks.dtype.hasobject else 1)
    degrees = instance.conflicts.degrees
    if ((degrees + 1) ** 2).sum() <= budget:
        return instance
    members = nearest(instance, measured.busiest, budget // 200)
    # No request has more neighbours in a part than that part has members.
    while ((np.minimum(degrees[members] + 1, len(members))) ** 2).sum() > budget:
        members = members[: len(members) * 3 // 4]
    return instance.subset(members)


def nearest(instance: Instance, start: int, most: int) -> Array:
    """Up to `most` requests, breadth first from `start`."""
    found, is_new = [start], np.arange(len(instance)) != start
    for a in found:
        if len(found) >= most:
            break
        around = instance.neighbours(a)
        found += around[is_new[around]].tolist()
        is_new[around] = False
    return np.array(found[:most])


def _inductivity(instance: Instance, order: Array, ticks: Array, resolution: int) -> Interval:
    return Interval.exactly(largest_load(instance, earlier_in(instance, order), ticks, resolution))


def _scheduler_length(instance: Instance, order: Array) -> Finding:
    schedule = greedy_schedule(instance, order)
    try:
        check_schedule(instance, order, schedule, within=schedule.length)
    except InvalidSchedule as fault:
        return Finding("scheduler_length", Verdict.VIOLATED, None, f"invalid schedule: {fault}")
    limit = _inductivity(instance, order, instance.ticks, instance.resolution)
    return at_most("scheduler_length", Interval.exactly(schedule.length), limit, "length {} ≤ Δ {}")


def _least_inductivity(instance: Instance, order: Array) -> Finding:
    """In any set some request comes last, so the set's least load is a lower bound on Δ*."""
    in_order = loads(instance, earlier_in(instance, order), instance.ticks)[order]
    found = Interval.exactly(Fraction(int(in_order.max()), instance.channels * instance.resolution))
    inside = np.zeros(len(instance), bool)
    inside[order[: in_order.argmax() + 1]] = True
    floor = loads(instance, inside[instance.conflicts.indices], instance.ticks)[inside].min()
    if floor == in_order.max():
        return Finding("smallest_last", Verdict.HOLDS, 1.0)
    if spare_steps(instance, smallest_last=True) < 0:
        return in_doubt(Finding("smallest_last", Verdict.VIOLATED), OVER_BUDGET)
    problem = plain.Problem.of(instance)
    least = Interval.exactly(plain.inductivity(problem, plain.smallest_last(problem)))
    return at_most("smallest_last", found, least, "its Δ {} ≤ the Δ of another ordering {}")


def inequality_1(instance: Instance, order: Array, ticks: Array, resolution: int) -> Finding:
    """For the demands `ticks / resolution`, of which `order` is said to be smallest-last."""
    limit = 2 * largest_load(instance, instance.orientation, ticks, resolution)
    finding = at_most(
        "inequality_1",
        _inductivity(instance, order, ticks, resolution),
        Interval.exactly(limit),
        "Δ in smallest-last order {} ≤ twice the largest in-load {}",
    )
    if finding.verdict is Verdict.HOLDS or spare_steps(instance, smallest_last=True) < 0:
        return finding
    problem = plain.Problem.of(instance)
    d = {a: Fraction(tick, resolution) for a, tick in enumerate(ticks.tolist())}
    least = plain.inductivity(problem, plain.smallest_last(problem, d), d)
    return blamed(finding, least > 2 * plain.largest_in_load(problem, d))
