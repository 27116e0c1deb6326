"""§2's claims about χ*, each on a few sets that are small enough for χ* to be computed."""

from collections import Counter
from fractions import Fraction

import numpy as np

import baselines
from experiments.claims.finding import Finding, Verdict, pooled
from experiments.claims.interval import Interval, at_most
from experiments.claims.loads import counted_neighbours, loads
from experiments.claims.measured import MeasuredInstance
from experiments.claims.section_2.inductivity import nearest
from mwfs import Instance
from mwfs.arrays import Array
from mwfs.guarantee import Measure
from mwfs.model.least_blin import least_blin
from mwfs.paper.bounds import mu_lambda
from mwfs.scheduler import smallest_last_schedule

# The budget is this size. The time limit is only a safety net, which such sets stay far from.
SET_SIZE = 10
_TIME_LIMIT = 10.0
_WORDING = "the sum {} ≤ μ_λ χ*(B) {}"


def theorem_2_1(claim: str, measured: MeasuredInstance, measure: Measure) -> Finding:
    """On the most loaded request's neighbourhood, and on the best feasible set known."""
    instance, inward = measured.instance, measured.inward(measure)
    factor = measured.mu_lambda(measure)

    def around(a: int, inside: Array) -> Finding:
        neighbours, factors = counted_neighbours(instance, inward, a)
        pairs = [*zip(neighbours.tolist(), factors.tolist(), strict=True), (a, instance.channels)]
        terms = {b: scaled * int(instance.ticks[b]) for b, scaled in pairs if inside[b]}
        members = sorted(terms, key=terms.__getitem__, reverse=True)[:SET_SIZE]
        total = Interval.exactly(_in_time(instance, sum(terms[b] for b in members)))
        finding = at_most(claim, total, factor * _rough_length(instance, members), _WORDING)
        if finding.verdict is not Verdict.HOLDS:
            finding = at_most(claim, total, factor * _least_length(instance, members), _WORDING)
        return measured.located(finding, a, "B", members)

    everything = np.ones(len(instance), bool)
    findings = [around(int(loads(instance, inward, instance.ticks).argmax()), everything)]
    feasible = measured.feasible
    if len(feasible):
        inside = np.zeros(len(instance), bool)
        inside[feasible] = True
        load = loads(instance, inward, np.where(inside, instance.ticks, 0))
        a = int(load.argmax())
        findings.append(around(a, inside))
        # χ* of a feasible set is at most 1, whatever its size. That can only refute.
        total = Interval.exactly(_in_time(instance, int(load[a])))
        whole = at_most(claim, total, factor, "the sum {} ≤ μ_λ {}, although χ*(B) ≤ 1")
        if whole.verdict is Verdict.VIOLATED:
            findings.append(measured.located(whole, a, "B", feasible.tolist()))
    return pooled(claim, findings)


def scheduler_approximation(measured: MeasuredInstance) -> Finding:
    """On the requests around the busiest one, with the α* and the β* of those requests."""
    instance = measured.instance
    members = nearest(instance, measured.busiest, SET_SIZE).tolist()
    least, part = _rough_length(instance, members), instance.subset(members)
    length, alpha = least.upper, least_blin(part.conflicts, part.ordering).lower
    if least.lower != length:
        least = _least_length(instance, members)

    def factor(beta: int) -> Fraction:
        return min(mu_lambda(alpha, instance.channels), 2 * mu_lambda(beta, instance.channels))

    # β* lies from 1 to α*, since an ordering is an orientation too.
    limit = Interval(factor(1), factor(alpha)) * least
    wording = "the length {} ≤ the factor times χ* {}"
    return at_most("scheduler_approximation", Interval.exactly(length), limit, wording)


def _in_time(instance: Instance, load: int) -> Fraction:
    return Fraction(load, instance.channels * instance.resolution)


def _rough_length(instance: Instance, members: list[int]) -> Interval:
    """χ*, from the fullest node or clique to the greedy schedule in smallest-last order."""
    members = sorted(members, key=instance.ticks.__getitem__, reverse=True)
    ticks = instance.ticks[members].tolist()
    around = {a: set(instance.neighbours(a).tolist()) for a in members}
    at_node: Counter[int] = Counter()
    for tick, ends in zip(ticks, instance.endpoints[members].tolist(), strict=True):
        at_node.update(dict.fromkeys(ends, tick))
    fullest = max(at_node.values()) * instance.channels
    for a, total in zip(members, ticks, strict=True):
        common = around[a]
        for b, tick in zip(members, ticks, strict=True):
            if b in common:
                total, common = total + tick, common & around[b]
        fullest = max(fullest, total)
    schedule = smallest_last_schedule(instance, np.array(members))
    return Interval(_in_time(instance, fullest), schedule.length)


def _least_length(instance: Instance, members: list[int]) -> Interval:
    shortest = baselines.shortest_schedule(instance.subset(members), time_limit=_TIME_LIMIT)
    return Interval(shortest.lower, shortest.upper)
