"""The greedy scheduler and inductivity of §2, and the greedy channel assignment of §4."""

from fractions import Fraction

import numpy as np

from mwfs.compiled import Array, kernel, kernel_part
from mwfs.model.instance import Instance
from mwfs.model.orderings import smallest_last
from mwfs.model.schedule import Schedule


def greedy_schedule(instance: Instance, order: Array) -> Schedule:
    """Schedule the requests of `order`, in no more time than their inductivity in that order.

    Each in turn takes the earliest moments at which no primary neighbour is on air and some
    channel is free of its secondary neighbours. This is the local form of the scheduler that the
    paper cites as [12]: it has the same bound, and each request looks at its neighbours only.
    """
    graph, order = instance.conflicts, np.array(order, np.int64)
    columns = _place(
        graph.indptr, graph.indices, graph.primary, instance.ticks, instance.channels, order
    )
    return Schedule(*columns, instance.resolution)


def smallest_last_order(instance: Instance, requests: Array) -> Array:
    """These requests in the order of least inductivity."""
    members = np.sort(np.asarray(requests, np.int64))
    graph, _ = instance.conflicts.induced(members)
    return members[smallest_last(graph, instance.ticks[members], instance.channels)]


def smallest_last_schedule(instance: Instance, requests: Array) -> Schedule:
    """The greedy schedule in smallest-last order. Its length may exceed 1."""
    return greedy_schedule(instance, smallest_last_order(instance, requests))


def inductivity(instance: Instance, order: Array) -> Fraction:
    """Δ: the largest d(a) + Σ ρ(a, b) d(b) over a's earlier neighbours b in `order`."""
    graph, order = instance.conflicts, np.array(order, np.int64)
    load = _largest_load(
        graph.indptr, graph.indices, graph.primary, instance.ticks, instance.channels, order
    )
    return Fraction(int(load), instance.channels * instance.resolution)


def greedy_channel_assignment(instance: Instance, order: Array) -> Schedule:
    """Start all requests at 0, each on the first channel that no earlier neighbour has.

    This is a valid schedule when the requests are inductively compatible in `order`.
    """
    graph, order = instance.conflicts, np.array(order, np.int64)
    channels = _first_free_channels(graph.indptr, graph.indices, order)
    ends = instance.ticks[order]
    return Schedule(order, channels, np.zeros_like(ends), ends, instance.resolution)


@kernel
def _largest_load(
    indptr: Array, indices: Array, primary: Array, ticks: Array, channels: int, order: Array
) -> int:
    seen = np.zeros(len(ticks), np.bool_)
    largest = 0
    for a in order:
        load = ticks[a] * channels
        for entry in range(indptr[a], indptr[a + 1]):
            if seen[indices[entry]]:
                load += ticks[indices[entry]] * (channels if primary[entry] else 1)
        largest, seen[a] = max(largest, load), True
    return largest


@kernel
def _first_free_channels(indptr: Array, indices: Array, order: Array) -> Array:
    channel_of = np.full(len(indptr) - 1, -1, np.int32)
    closed_to = np.full(len(order) + 1, -1, np.int64)
    for a in order:
        for b in indices[indptr[a] : indptr[a + 1]]:
            if channel_of[b] >= 0:
                closed_to[channel_of[b]] = a
        channel_of[a] = 0
        while closed_to[channel_of[a]] == a:
            channel_of[a] += 1
    return channel_of[order]


_REQUEST, _CHANNEL, _START, _END = range(4)


@kernel_part
def _with_room(table: Array, used: int) -> Array:
    return table if used < len(table) else np.concatenate((table, np.zeros_like(table)))


@kernel
def _place(
    indptr: Array, indices: Array, primary: Array, ticks: Array, channels: int, order: Array
) -> tuple[Array, Array, Array, Array]:
    placed, count = np.zeros((len(order) + 1, 4), ticks.dtype), 0
    span = np.zeros((len(ticks), 2), np.int64)  # each request's rows in `placed`
    # The neighbours' transmissions. A primary one is on a last channel that stands for all.
    near = np.zeros((64, 4), ticks.dtype)
    busy_until = np.zeros(channels + 1, ticks.dtype)
    for a in order:
        size = 0
        for entry in range(indptr[a], indptr[a + 1]):
            for row in range(span[indices[entry], 0], span[indices[entry], 1]):
                near = _with_room(near, size)
                near[size, _CHANNEL] = channels if primary[entry] else placed[row, _CHANNEL]
                near[size, _START], near[size, _END] = placed[row, _START], placed[row, _END]
                size += 1
        by_start = np.argsort(near[:size, _START])
        busy_until[:] = 0
        span[a, 0] = count
        now, need, begun = 0, ticks[a], 0
        while need:
            while begun < size and near[by_start[begun], _START] <= now:
                taken, end = near[by_start[begun], _CHANNEL], near[by_start[begun], _END]
                busy_until[taken] = max(busy_until[taken], end)
                begun += 1
            free_at = max(busy_until[channels], busy_until[:channels].min())
            if free_at > now:
                now = free_at
                continue
            channel, stop = 0, now + need
            while busy_until[channel] > now:
                channel += 1
            for i in by_start[begun:]:
                if near[i, _CHANNEL] == channel or near[i, _CHANNEL] == channels:
                    stop = min(stop, near[i, _START])
                    break
            placed = _with_room(placed, count)
            placed[count, _REQUEST], placed[count, _CHANNEL] = a, channel
            placed[count, _START], placed[count, _END] = now, stop
            count, need, now = count + 1, need - (stop - now), stop
        span[a, 1] = count
    rows = placed[:count]
    return rows[:, _REQUEST], rows[:, _CHANNEL], rows[:, _START], rows[:, _END]
