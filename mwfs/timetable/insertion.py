"""Adding requests to a schedule in exact time, without moving anything that is in it."""

import copy
import math
from typing import Self

import numpy as np

from mwfs.arrays import Array, exact_integers
from mwfs.compiled import kernel, kernel_part
from mwfs.model.instance import Instance
from mwfs.model.schedule import Schedule
from mwfs.settings import Deadline

_START, _END, _CHANNEL, _REQUEST = range(4)
# Between looks at the clock. Numbers beyond 64 bits run uncompiled, and so get fewer.
_STEPS, _UNCOMPILED_STEPS = 500_000, 10_000


def insert_greedily(
    instance: Instance,
    order: Array,
    start: Schedule | None = None,
    deadline: Deadline | None = None,
) -> Schedule:
    """`start`, and each other request of `order` that finds enough free time on its turn.

    A request takes its earliest free moments on one channel before it tries the next, so a clique
    wraps around the channels. Requests that are still waiting at the deadline are left out.
    """
    table, order = Transmissions(instance, start), np.array(order, np.int64)
    while len(order := order[table.insert(order) :]) and not (deadline and deadline.passed):
        pass
    return table.schedule()


class Transmissions:
    """Rows of start, end, channel and request. Those of a request stand together."""

    def __init__(self, instance: Instance, start: Schedule | None) -> None:
        self._resolution = math.lcm(instance.resolution, start.resolution if start else 1)
        ticks = exact_integers(instance.ticks, self._resolution)
        ticks *= self._resolution // instance.resolution
        graph = instance.conflicts
        self._problem = (graph.indptr, graph.indices, graph.primary, instance.channels, ticks)
        self._steps = _UNCOMPILED_STEPS if ticks.dtype.hasobject else _STEPS
        rows = np.empty((len(start) if start else 0, 4), ticks.dtype)
        if start:
            for i, column in enumerate((start.starts, start.ends, start.channels, start.requests)):
                rows[:, i] = column
            rows[:, :_CHANNEL] *= self._resolution // start.resolution
        self._load(rows, len(instance), 2 * (len(rows) + len(instance)) + 8)

    def _load(self, rows: Array, n: int, room: int) -> None:
        requests = rows[:, _REQUEST].astype(np.int64)
        self._rows, self._count = np.empty((room, 4), rows.dtype), len(rows)
        self._rows[: len(rows)] = rows[np.argsort(requests, kind="stable")]
        # Request a has the rows from spans[a, 0] to spans[a, 1]. To remove it, empty that span.
        self.spans = np.zeros((n, 2), np.int64)
        np.cumsum(np.bincount(requests, minlength=n), out=self.spans[:, 1])
        self.spans[1:, 0] = self.spans[:-1, 1]

    def _in_use(self) -> Array:
        rows, places = self._rows[: self._count], np.arange(self._count)
        first, last = self.spans[rows[:, _REQUEST].astype(np.int64)].T
        return rows[(first <= places) & (places < last)]

    def insert(self, order: Array) -> int:
        """Try the requests in turn, for a moment. Returns how many were tried: one at least."""
        while len(order):
            state = (self.spans, self._rows, self._count, self._steps)
            done, self._count, wanted = _insert(*self._problem, self._resolution, order, *state)
            if done:
                return int(done)
            rows = self._in_use()
            self._load(rows, len(self.spans), 2 * (len(rows) + len(self.spans) + wanted))
        return 0

    def schedule(self) -> Schedule:
        starts, ends, channels, requests = self._in_use().T
        return Schedule(requests, channels, starts, ends, self._resolution)

    def copy(self) -> Self:
        other = copy.copy(self)
        other._rows, other.spans = self._rows.copy(), self.spans.copy()
        return other


@kernel_part
def _append(intervals: Array, size: int, start: int, end: int) -> int:
    """Add an interval after the first `size`, joining it to the last if they touch."""
    if not size or intervals[size - 1, _END] != start:
        intervals[size, _START] = start
        size += 1
    intervals[size - 1, _END] = end
    return size


@kernel_part
def _divide(
    wanted: Array, near: Array, row: int, later: Array, free: Array, taken: Array
) -> tuple[int, int]:
    """Cut `wanted` into what the rows linked from `row` leave free and take. Returns the sizes."""
    frees = takens = busy_until = 0
    for i in range(len(wanted)):
        now, end = wanted[i, _START], wanted[i, _END]
        while now < end:
            while row >= 0 and near[row, _START] <= now:
                busy_until, row = max(busy_until, near[row, _END]), later[row]
            if busy_until > now:
                stop = min(end, busy_until)
                takens = _append(taken, takens, now, stop)
            else:
                stop = end if row < 0 else min(end, near[row, _START])
                frees = _append(free, frees, now, stop)
            now = stop
    return frees, takens


@kernel
def _insert(
    indptr: Array,
    indices: Array,
    primary: Array,
    channels: int,
    ticks: Array,
    resolution: int,
    order: Array,
    spans: Array,
    table: Array,
    count: int,
    steps: int,
) -> tuple[int, int, int]:
    """How many requests were tried before the steps or the rows ran out, and the rows in use.

    The third number is the free rows that the next request asks for.
    """
    # The neighbours' rows, linked by rising start: list 0 closes all channels, list c + 1 only c.
    earliest, links = np.empty(channels + 1, np.int64), np.empty((2, 0), np.int64)
    intervals = np.empty((4, 0, 2), table.dtype)
    for done in range(len(order)):
        a, size = order[done], 0
        if spans[a, 0] < spans[a, 1]:
            continue
        for entry in range(indptr[a], indptr[a + 1]):
            size += spans[indices[entry], 1] - spans[indices[entry], 0]
        room = 2 * size + 1
        if steps < 0 or count + room > len(table):
            return done, count, room
        steps -= 4 + size + indptr[a + 1] - indptr[a]
        if links.shape[1] < room:
            links = np.empty((2, 2 * room), np.int64)
            intervals = np.empty((4, 2 * room, 2), table.dtype)
        near, wanted, free, taken = intervals[0], intervals[1], intervals[2], intervals[3]
        lists, later, size = links[0], links[1], 0
        for entry in range(indptr[a], indptr[a + 1]):
            for row in range(spans[indices[entry], 0], spans[indices[entry], 1]):
                near[size, _START], near[size, _END] = table[row, _START], table[row, _END]
                lists[size] = 0 if primary[entry] else table[row, _CHANNEL] + 1
                size += 1
        earliest[:] = -1
        for i in np.argsort(near[:size, _START])[::-1]:
            later[i], earliest[lists[i]] = earliest[lists[i]], i
        taken[0, _START], taken[0, _END] = 0, resolution
        left, _ = _divide(taken[:1], near, earliest[0], later, wanted, free)
        need, row = ticks[a], count
        for channel in range(channels):
            if not need or not left:
                break
            frees, left = _divide(wanted[:left], near, earliest[channel + 1], later, free, taken)
            wanted, taken = taken, wanted
            for i in range(frees):
                if need:
                    length = min(need, free[i, _END] - free[i, _START])
                    table[row, _START], table[row, _END] = free[i, _START], free[i, _START] + length
                    table[row, _CHANNEL], table[row, _REQUEST] = channel, a
                    row, need = row + 1, need - length
        if not need:
            spans[a, 0], spans[a, 1], count = count, row, row
    return len(order), count, 0
