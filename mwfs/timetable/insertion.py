"""Adding requests to a schedule in exact time, without moving anything that is in it."""

import math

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
    resolution = math.lcm(instance.resolution, start.resolution if start else 1)
    ticks = exact_integers(instance.ticks, resolution) * (resolution // instance.resolution)
    count = len(start) if start else 0
    table = np.empty((count + 2 * len(order) + 8, 4), ticks.dtype)
    first = np.zeros(len(instance) + 1, np.int64)
    if start:
        by_request = np.argsort(start.requests, kind="stable")
        for i, column in enumerate((start.starts, start.ends, start.channels, start.requests)):
            table[:count, i] = column[by_request]
        table[:count, :_CHANNEL] *= resolution // start.resolution
        np.cumsum(np.bincount(start.requests, minlength=len(instance)), out=first[1:])
    spans = np.column_stack([first[:-1], first[1:]])  # each request's rows in the table
    graph, order = instance.conflicts, np.array(order, np.int64)
    problem = (graph.indptr, graph.indices, graph.primary, instance.channels, ticks, resolution)
    steps = _UNCOMPILED_STEPS if ticks.dtype.hasobject else _STEPS
    while len(order):
        done, count = _insert(*problem, order, spans, table, count, steps)
        order = order[done:]
        if not done:
            table = np.concatenate([table, np.empty_like(table)])
        elif deadline and deadline.passed:
            break
    starts, ends, channels, requests = table[:count].T
    return Schedule(requests, channels, starts, ends, resolution)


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
    wanted: Array, table: Array, row: int, later: Array, free: Array, taken: Array
) -> tuple[int, int]:
    """Cut `wanted` into what the rows linked from `row` leave free and take. Returns the sizes."""
    frees = takens = busy_until = 0
    for i in range(len(wanted)):
        now, end = wanted[i, _START], wanted[i, _END]
        while now < end:
            while row >= 0 and table[row, _START] <= now:
                busy_until, row = max(busy_until, table[row, _END]), later[row]
            if busy_until > now:
                stop = min(end, busy_until)
                takens = _append(taken, takens, now, stop)
            else:
                stop = end if row < 0 else min(end, table[row, _START])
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
) -> tuple[int, int]:
    """How many requests were tried before the steps or the rows ran out, and the rows in use."""
    # The neighbours' rows, linked by rising start: list 0 closes all channels, list c + 1 only c.
    earliest, later = np.empty(channels + 1, np.int64), np.empty(len(table), np.int64)
    near, lists = np.empty(len(table), np.int64), np.empty(len(table), np.int64)
    starts = np.empty(len(table), table.dtype)
    wanted = np.empty((len(table), 2), table.dtype)
    free, taken = np.empty_like(wanted), np.empty_like(wanted)
    for done in range(len(order)):
        a, size = order[done], 0
        if spans[a, 0] < spans[a, 1]:
            continue
        for entry in range(indptr[a], indptr[a + 1]):
            for row in range(spans[indices[entry], 0], spans[indices[entry], 1]):
                near[size], starts[size] = row, table[row, _START]
                lists[size] = 0 if primary[entry] else table[row, _CHANNEL] + 1
                size += 1
        if steps < 0 or count + 2 * size + 1 > len(table):
            return done, count
        steps -= 4 + size + indptr[a + 1] - indptr[a]
        earliest[:] = -1
        for i in np.argsort(starts[:size])[::-1]:
            later[near[i]], earliest[lists[i]] = earliest[lists[i]], near[i]
        taken[0, _START], taken[0, _END] = 0, resolution
        left, _ = _divide(taken[:1], table, earliest[0], later, wanted, free)
        need, row = ticks[a], count
        for channel in range(channels):
            if not need or not left:
                break
            frees, left = _divide(wanted[:left], table, earliest[channel + 1], later, free, taken)
            wanted, taken = taken, wanted
            for i in range(frees):
                if need:
                    length = min(need, free[i, _END] - free[i, _START])
                    table[row, _START], table[row, _END] = free[i, _START], free[i, _START] + length
                    table[row, _CHANNEL], table[row, _REQUEST] = channel, a
                    row, need = row + 1, need - length
        if not need:
            spans[a, 0], spans[a, 1], count = count, row, row
    return len(order), count
