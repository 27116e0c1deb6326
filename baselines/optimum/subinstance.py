"""Requests that must all be served in one unit of time."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Self

import numpy as np

from baselines.certificate import Constraint, ConstraintKind
from baselines.optimum.constraints import ConstraintMatrix
from baselines.optimum.reductions.components import group_labels, groups_of
from mwfs import Instance, Schedule
from mwfs.arrays import Array, exact_integers
from mwfs.compiled import kernel
from mwfs.model.conflicts import ConflictGraph
from mwfs.settings import Deadline


class OutOfTime(Exception):
    """The deadline came before the answer."""


def check_deadline(deadline: Deadline) -> None:
    if deadline.passed:
        raise OutOfTime


def least_length(cut: Constraint, instance: Instance) -> Fraction:
    """The time that the cut's members need: air time earns at most its limit in each unit."""
    total = int((cut.prices * instance.ticks[cut.members].astype(object)).sum())
    return Fraction(total, cut.limit * instance.resolution)


@dataclass(frozen=True, eq=False)
class Subinstance:
    """Some requests of an instance, numbered from 0. Each needs its `ticks` out of `capacity`."""

    requests: Array  # their positions in the whole instance, ascending
    instance: Instance  # of these requests alone

    @classmethod
    def of(cls, instance: Instance) -> Self:
        return cls(np.arange(len(instance)), instance)

    def __len__(self) -> int:
        return len(self.requests)

    @property
    def graph(self) -> ConflictGraph:
        return self.instance.conflicts

    @property
    def channels(self) -> int:
        return self.instance.channels

    @property
    def ticks(self) -> Array:
        return self.instance.ticks

    @property
    def capacity(self) -> int:
        return self.instance.resolution

    @property
    def adjacency(self) -> tuple[Array, Array, Array]:
        return self.graph.indptr, self.graph.indices, self.graph.primary

    def subset(self, members: Array) -> "Subinstance":
        """Of these members, which are ascending. Unlike `Instance.subset`, it keeps the ticks."""
        if len(members) == len(self):
            return self
        whole, (graph, _) = self.instance, self.graph.induced(members)
        links, ticks, weights = (x[members] for x in (whole.endpoints, whole.ticks, whole.weights))
        part = Instance(self.channels, links, ticks, self.capacity, weights, graph)
        return Subinstance(self.requests[members], part)

    def clique_constraints(self, indptr: Array, members: Array, at_once: int) -> ConstraintMatrix:
        """For cliques as compressed rows, of whose members so many can be on air together."""
        limits = np.full(len(indptr) - 1, at_once * self.capacity, self.ticks.dtype)
        indptr, members = indptr.astype(np.int64), members.astype(np.int64)
        return ConstraintMatrix(indptr, members, self.ticks[members], limits)

    def peeled(self) -> tuple[Array, Array]:
        """The core, and the others in an order in which they fit after any schedule of it."""
        order = _peel(*self.adjacency, self.channels, self.ticks, self.capacity)
        in_core = np.ones(len(self), bool)
        in_core[order] = False
        return np.flatnonzero(in_core), order[::-1].copy()

    def components(self) -> list[Array]:
        pairs = self.graph.pairs().astype(np.int64).ravel()
        return groups_of(group_labels(len(self), np.arange(0, len(pairs) + 1, 2), pairs))

    def cut(self, prices: Array, highest: int, solvers: tuple[str, ...]) -> Constraint | None:
        """The cut of these prices, if it proves that the subinstance does not fit.

        `highest` is the highest price of a compatible set, as `solvers` proved it.
        """
        priced = np.flatnonzero(prices > 0)
        prices = prices[priced].astype(object)
        if (prices * self.ticks[priced].astype(object)).sum() <= highest * self.capacity:
            return None
        return Constraint(ConstraintKind.CUT, self.requests[priced], prices, highest, solvers)

    def schedule(self, columns: Array, durations: Array, steps: int) -> Schedule:
        """Run compatible sets one after another, each request stopping when it has had enough.

        `columns[a, j]` is a's channel in set j, or -1. Durations are in 1/`steps` of a tick.
        """
        largest = max(self.capacity * steps, int(durations.sum())) * 2
        durations, need = (exact_integers(x, largest) for x in (durations, self.ticks))
        requests, sets = np.nonzero(columns >= 0)
        served = ((columns >= 0) * durations).cumsum(axis=1)[requests, sets]
        channels, ends = columns[requests, sets], durations.cumsum()[sets]
        starts = ends - durations[sets]
        ends = ends - np.maximum(served - need[requests] * steps, 0)
        used = ends > starts
        requests, channels, starts, ends = (x[used] for x in (requests, channels, starts, ends))
        breaks = (requests[1:] != requests[:-1]) | (channels[1:] != channels[:-1])
        breaks |= starts[1:] != ends[:-1]
        opens, closes = np.append(True, breaks), np.append(breaks, True)
        times = (starts[opens], ends[closes], self.capacity * steps)
        return Schedule(requests[opens], channels[opens], *times)


@kernel
def _peel(
    indptr: Array, indices: Array, primary: Array, channels: int, ticks: Array, capacity: int
) -> Array:
    """Remove, again and again, a request that its remaining neighbours cannot crowd out."""
    n = len(ticks)
    gone, waiting = np.zeros(n, np.bool_), np.ones(n, np.bool_)
    queue, order = np.arange(n), np.zeros(n, np.int64)
    head, tail, count = 0, n, 0
    while head < tail:
        a = queue[head % n]
        head += 1
        waiting[a] = False
        spare = capacity - ticks[a]
        for entry in range(indptr[a], indptr[a + 1]):
            if primary[entry] and not gone[indices[entry]]:
                spare -= ticks[indices[entry]]
        if spare < 0:
            continue
        # To close all channels for longer than `spare`, secondary neighbours must fill that time.
        filled, longer = 0, 0
        for entry in range(indptr[a], indptr[a + 1]):
            if not primary[entry] and not gone[indices[entry]]:
                filled += min(ticks[indices[entry]], spare)
                longer += 1 if ticks[indices[entry]] > spare else 0
        if filled < channels * spare or (filled == channels * spare and longer < channels):
            gone[a], order[count] = True, a
            count += 1
            for entry in range(indptr[a], indptr[a + 1]):
                b = indices[entry]
                if not gone[b] and not waiting[b]:
                    queue[tail % n], waiting[b] = b, True
                    tail += 1
    return order[:count]
