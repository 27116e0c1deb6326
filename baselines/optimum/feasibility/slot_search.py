"""A local search for a schedule in equal time slots. Failing proves nothing, but shows where."""

import math

import numpy as np

from baselines.optimum.subinstance import Subinstance, check_deadline
from mwfs import Schedule
from mwfs.arrays import Array
from mwfs.compiled.random_numbers import generator
from mwfs.local_search.budget import STEPS_PER_CALL
from mwfs.local_search.layout import Adjacency
from mwfs.local_search.slot_table import SlotTable, empty_table, load, pursue
from mwfs.local_search.slots import slots_needed
from mwfs.settings import Deadline

_MOST_SLOTS = 2_000
_SLOTS_FOR_FINE_DEMANDS = 240


class SlotSearch:
    """The min-conflicts search of `improved`, for all requests of a subinstance.

    Where there is no room, the `conflict_counts` pile up on the requests that are to blame.
    """

    def __init__(self, sub: Subinstance) -> None:
        self.sub, self._random = sub, generator(0)
        exact = sub.capacity <= _MOST_SLOTS
        self._table = self._empty(sub.capacity if exact else _SLOTS_FOR_FINE_DEMANDS)

    def _empty(self, slots: int) -> SlotTable:
        sub = self.sub
        indptr, indices, primary = sub.adjacency
        graph = Adjacency(indptr.astype(np.uint32), indices.astype(np.uint32), primary.copy())
        sizes = slots_needed(sub.ticks, sub.capacity, slots)
        return empty_table(graph, sizes, slots, sub.instance.useful_channels)

    @property
    def columns(self) -> Array:
        """The channel of each request in each slot, or -1."""
        return self._table.columns

    @property
    def conflict_counts(self) -> Array:
        return self._table.prices

    @property
    def missing(self) -> Array:
        return np.asarray(self._table.sizes - self._table.counts)

    def refine(self, factor: int) -> None:
        """Split each slot, unless there would be too many."""
        if (slots := self.columns.shape[1] * factor) <= _MOST_SLOTS:
            coarse, self._table = self._table, self._empty(slots)
            load(self._table, np.repeat(coarse.columns, factor, axis=1))
            self._table.prices[:] = coarse.prices

    def run(self, moves: int, deadline: Deadline) -> bool:
        """Whether every request has its slots, after the work of about so many more moves."""
        t, everyone = self._table, np.ones(len(self.sub), bool)
        degree = len(t.graph.indices) / len(self.sub)
        steps = moves * (degree * (12 + t.sizes.mean() / 2) + len(t.shared) * (1 + t.channels / 6))
        while steps > 0:
            check_deadline(deadline)
            done, taken = pursue(t, everyone, int(min(steps + 1, STEPS_PER_CALL)), self._random)
            if done:
                return True
            steps -= taken
        return False

    def schedule(self) -> Schedule:
        capacity, slots = self.sub.capacity, self.columns.shape[1]
        common = math.gcd(capacity, slots)
        return self.sub.schedule(self.columns, np.full(slots, capacity // common), slots // common)
