"""Adding requests to a schedule without moving anything that is in it."""

import numpy as np

from baselines.optimum.workload import Workload
from mwfs import Schedule
from mwfs.compiled import Array, exact_integers, kernel

_REQUEST, _CHANNEL, _START, _END = range(4)


def filled(workload: Workload, order: Array, start: Schedule | None = None) -> Schedule:
    """`start`, and each request of `order` for which enough time is still free on its turn.

    A request uses up one channel before it tries the next, so a clique wraps around the channels.
    The resolution of `start` is a multiple of the workload's.
    """
    resolution = workload.resolution if start is None else start.resolution
    steps = resolution // workload.resolution
    capacity = workload.capacity * steps
    ticks = exact_integers(workload.ticks, 2 * max(capacity, resolution)) * steps
    count = 0 if start is None else len(start)
    table = np.zeros((count + 2 * len(order) + 8, 4), ticks.dtype)
    spans = np.zeros((len(workload), 2), np.int64)
    if start is not None:
        by_request = np.argsort(start.requests, kind="stable")
        for i, column in enumerate((start.requests, start.channels, start.starts, start.ends)):
            table[:count, i] = column[by_request]
        spans[:, 1] = np.bincount(start.requests, minlength=len(workload)).cumsum()
        spans[1:, 0] = spans[:-1, 1]
    while True:
        fixed = (*workload.adjacency, workload.channels, ticks, capacity)
        done, count = _fill(*fixed, order, spans, table, count)
        if done == len(order):
            requests, channels, starts, ends = table[:count].T
            return Schedule(requests, channels, starts, ends, resolution)
        order, table = order[done:], np.concatenate([table, np.zeros_like(table)])


@kernel
def _fill(
    indptr: Array,
    indices: Array,
    primary: Array,
    channels: int,
    ticks: Array,
    capacity: int,
    order: Array,
    spans: Array,
    table: Array,
    count: int,
) -> tuple[int, int]:
    """How many requests were tried before the table ran out of rows, and the rows in use."""
    busy = np.zeros((len(table) + 1, 2), ticks.dtype)
    for done in range(len(order)):
        a, first = order[done], count
        need = ticks[a]
        for channel in range(min(channels, indptr[a + 1] - indptr[a] + 1)):
            size = 0
            for entry in range(indptr[a], indptr[a + 1] + 1):
                own = entry == indptr[a + 1]
                b = a if own else indices[entry]
                for row in range(first if own else spans[b, 0], count if own else spans[b, 1]):
                    if own or primary[entry] or table[row, _CHANNEL] == channel:
                        place = size
                        while place and busy[place - 1, 0] > table[row, _START]:
                            busy[place, 0], busy[place, 1] = busy[place - 1, 0], busy[place - 1, 1]
                            place -= 1
                        busy[place, 0], busy[place, 1] = table[row, _START], table[row, _END]
                        size += 1
            busy[size, 0], busy[size, 1] = capacity, capacity
            now = 0
            for place in range(size + 1):
                length = min(need, busy[place, 0] - now)
                if length > 0:
                    if count == len(table):
                        return done, first
                    table[count, _REQUEST], table[count, _CHANNEL] = a, channel
                    table[count, _START], table[count, _END] = now, now + length
                    count, need = count + 1, need - length
                now = max(now, busy[place, 1])
            if not need:
                break
        count = first if need else count
        spans[a, 0], spans[a, 1] = first, count
    return len(order), count
