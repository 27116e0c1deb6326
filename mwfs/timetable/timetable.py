"""An explicit timetable of some requests of an instance."""

import math

import numpy as np

from mwfs.compiled import Array
from mwfs.model.instance import Instance
from mwfs.model.schedule import Schedule
from mwfs.settings import Deadline
from mwfs.timetable import grid, kernels
from mwfs.timetable.kernels import BITS, NOW, Table, Walk

_SPARE_PIECES = 12
_STAGES = 32
_STEPS_PER_STAGE = 2_000_000  # at most: some milliseconds between looks at the clock
HOT, COLD = 0.15, 0.01


class Timetable:
    """It starts empty. Its methods speak of requests by their positions in the instance."""

    def __init__(self, instance: Instance, members: Array, values: Array) -> None:
        """`members` are ascending, and `values` says what placing each of them gains."""
        n, graph = len(members), instance.conflicts
        if n < len(instance):
            graph, _ = graph.induced(members)
        common = math.gcd(int(np.gcd.reduce(instance.ticks[members])), instance.resolution)
        self._members = members
        self._ticks = instance.ticks[members] // common
        self._resolution = instance.resolution // common
        self._slots = grid.slot_count(self._ticks, self._resolution)
        needs = grid.slots_needed(self._ticks, self._resolution, self._slots)
        words = -(-self._slots // BITS)
        cells = words * min(instance.channels, int(graph.degrees.max()) + 1)
        first = np.zeros(n + 1, np.int64)
        np.cumsum(np.minimum(needs, min(cells, 2 * words + _SPARE_PIECES)), out=first[1:])
        nodes, endpoints = np.unique(instance.endpoints[members].ravel(), return_inverse=True)
        idle = np.full((len(nodes), words), 2**BITS - 1)
        idle[:, -1] >>= words * BITS - self._slots
        self._table = Table(
            graph.indptr,
            graph.indices,
            endpoints.reshape(n, 2),
            needs,
            values,
            values * (self._slots / needs),
            first,
            np.zeros((3, n), np.int32),
            np.empty((3, first[-1]), np.int32),
            np.empty((3, first[-1]), np.int64),
            idle,
            np.empty(cells, np.int64),
            np.empty(words, np.int64),
        )

    @property
    def placed(self) -> Array:
        return self._members[self._table.counts[NOW] > 0]

    @property
    def unplaced(self) -> Array:
        return self._members[self._table.counts[NOW] == 0]

    def schedule(self) -> Schedule:
        found = grid.exact_schedule(self._table, self._ticks, self._resolution, self._slots)
        return found.renumbered(self._members)

    def insert(self, order: Array) -> None:
        """Place each of these requests in turn, if it fits without moving another."""
        kernels.insert(self._table, np.searchsorted(self._members, order))

    def anneal(self, steps: int, seed: int, deadline: Deadline) -> bool:
        """Search, and end at the best timetable seen. False if the deadline changed the search."""
        table, n = self._table, len(self._members)
        walk = Walk(
            np.array([seed], np.int64),
            np.zeros(1),
            np.zeros(n, bool),
            np.zeros(n + 1, np.int64),
            np.empty(2 * n + 1, np.int64),
            np.empty(2 * n + 1),
            np.zeros(n, bool),
        )
        stages = max(_STAGES, -(-steps // _STEPS_PER_STAGE))
        stage, turn, unhurried, half_time = 0, 0, True, deadline.remaining / 2
        while stage < stages and turn >= 0:
            # Once half of the time is gone, the clock sets the least pace of cooling.
            due = stages if deadline.passed else int(stages * (1 - deadline.remaining / half_time))
            if due > stage:
                stage, unhurried = due, False
                continue
            heat = HOT * (COLD / HOT) ** (stage / stages)
            turn = kernels.anneal(table, walk, turn, steps // stages, heat)
            stage += 1
        kernels.return_to_best(table)
        kernels.insert(table, np.argsort(-table.merits, kind="stable"))
        return unhurried
