"""Lemma 2.2, against the compatible sets that a bounded search finds to be worst for it."""

from fractions import Fraction

import numpy as np

from experiments.claims.finding import Finding, Verdict
from experiments.claims.interval import Interval, at_most
from experiments.claims.loads import counted_neighbours, loads
from experiments.claims.measured import MeasuredInstance
from mwfs import Instance, Schedule
from mwfs.arrays import Array
from mwfs.checker import check_schedule
from mwfs.guarantee import Measure
from mwfs.model.compatible_sets import MOST_MEMBERS, highest_priced_set

REQUESTS_SEARCHED, NODES_EACH = 16, 2_000


def lemma_2_2(claim: str, measured: MeasuredInstance, measure: Measure) -> Finding:
    instance, inward = measured.instance, measured.inward(measure)
    upper_bounds = loads(instance, inward, np.ones(len(instance), np.int64))
    best, worst_request, channel_of = 0, 0, dict[int, int]()
    for a in np.argsort(-upper_bounds, kind="stable")[:REQUESTS_SEARCHED].tolist():
        if upper_bounds[a] <= best:
            break
        total, channels = _worst_set(instance, inward, a)
        if total > best:
            best, worst_request, channel_of = total, a, channels
    found = Interval.exactly(Fraction(best, instance.channels))
    finding = at_most(claim, found, measured.mu_lambda(measure), "the sum {} ≤ μ_λ {}")
    if finding.verdict is Verdict.HOLDS:
        return finding
    rows = [(b, channel, 0, instance.demand(b)) for b, channel in channel_of.items()]
    check_schedule(instance, list(channel_of), Schedule.of(rows))
    return measured.located(finding, worst_request, "C", list(channel_of))


def _worst_set(instance: Instance, inward: Array, request: int) -> tuple[int, dict[int, int]]:
    """Around one request, the largest Σ λρ of a compatible set, and that set's channels."""
    around, factors = counted_neighbours(instance, inward, request)
    members, gains = np.append(request, around), np.append(instance.channels, factors)
    first = np.argsort(-gains, kind="stable")[:MOST_MEMBERS]
    members, gains = members[first], gains[first]
    channels, _ = highest_priced_set(instance, members, gains, NODES_EACH)
    used = channels >= 0
    return int(gains[used].sum()), dict(
        zip(members[used].tolist(), channels[used].tolist(), strict=True)
    )
