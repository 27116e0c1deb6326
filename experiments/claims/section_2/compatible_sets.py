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

NEIGHBOURS_SEARCHED = 64
STEPS_EACH = 128
STEPS_IN_ALL = 512


def lemma_2_2(claim: str, measured: MeasuredInstance, measure: Measure) -> Finding:
    instance, inward = measured.instance, measured.inward(measure)
    upper_bounds = loads(instance, inward, np.ones(len(instance), np.int64))
    best, worst_request, channel_of = 0, 0, dict[int, int]()
    steps = STEPS_IN_ALL
    for a in map(int, np.argsort(-upper_bounds, kind="stable")):
        if upper_bounds[a] <= best or steps <= 0:
            break
        search = _Search(instance, inward, a, best)
        steps -= len(search.requests) + STEPS_EACH - search.steps
        if search.best > best:
            best, worst_request, channel_of = search.best, a, search.channel_of
    found = Interval.exactly(Fraction(best, instance.channels))
    finding = at_most(claim, found, measured.mu_lambda(measure), "the sum {} ≤ μ_λ {}")
    if finding.verdict is Verdict.HOLDS:
        return finding
    rows = [(b, channel, 0, instance.demand(b)) for b, channel in channel_of.items()]
    check_schedule(instance, list(channel_of), Schedule.of(rows))
    return measured.located(finding, worst_request, "C", list(channel_of))


class _Search:
    """Depth first over one request and its neighbours, for the compatible set of largest Σ λρ."""

    def __init__(self, instance: Instance, inward: Array, request: int, to_beat: int) -> None:
        around, factors = counted_neighbours(instance, inward, request)
        first = np.argsort(-factors, kind="stable")[:NEIGHBOURS_SEARCHED]
        self.requests = [*around[first].tolist(), request]
        self.gains = [*factors[first].tolist(), instance.channels]
        self.channels = instance.channels
        self.conflicts, self.shares = bit_masks(instance, self.requests)
        self.best, self.steps = to_beat, STEPS_EACH
        self.channel_of: dict[int, int] = {}
        self._extend(0, 0, sum(self.gains), [], 0)

    def _extend(self, i: int, gain: int, left: int, groups: list[int], chosen: int) -> None:
        """`groups` has the set of requests on each channel in use, and `chosen` their union."""
        if gain > self.best:
            self.best = gain
            self.channel_of = {
                request: channel
                for channel, group in enumerate(groups)
                for j, request in enumerate(self.requests[:i])
                if group >> j & 1
            }
        if i == len(self.requests) or gain + left <= self.best or self.steps <= 0:
            return
        self.steps -= 1
        left -= self.gains[i]
        if not self.shares[i] & chosen:
            for channel, group in enumerate([*groups, 0][: self.channels]):
                if not self.conflicts[i] & group:
                    grown = [*groups[:channel], group | 1 << i, *groups[channel + 1 :]]
                    self._extend(i + 1, gain + self.gains[i], left, grown, chosen | 1 << i)
        self._extend(i + 1, gain, left, groups, chosen)


def bit_masks(instance: Instance, requests: list[int]) -> tuple[list[int], list[int]]:
    """For each of these requests, those of them that it conflicts with, and shares a node with."""
    graph, bit = instance.conflicts, {a: 1 << i for i, a in enumerate(requests)}
    conflicts, shares = [], []
    for a in requests:
        row = slice(graph.indptr[a], graph.indptr[a + 1])
        around = graph.indices[row]
        conflicts.append(sum(bit[b] for b in bit.keys() & around.tolist()))
        shares.append(sum(bit[b] for b in bit.keys() & around[graph.primary[row]].tolist()))
    return conflicts, shares
