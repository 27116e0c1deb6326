"""The greedy scheduler and inductivity of §2, and the greedy channel assignment of §4.

Their plain twins are `greedy_schedule`, `inductivity` and `first_fit` in `mwfs.paper.plain`. The
two greedy schedulers keep the same bound, but they build different schedules.
"""

from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from mwfs.arrays import Array
from mwfs.compiled import inlined_part, kernel, prefetch, prefetch_row
from mwfs.model import validation
from mwfs.model.conflicts import scaled_rho
from mwfs.model.instance import Instance
from mwfs.model.orderings import smallest_last
from mwfs.model.schedule import Schedule


def greedy_schedule(instance: Instance, order: Iterable[int]) -> Schedule:
    """Schedule these requests one after another, each as early as it can go (§2).

    Each in turn takes the earliest moments at which no primary neighbour is on air and some
    channel is free of its secondary neighbours.

    Parameters
    ----------
    instance : Instance
    order : sequence of int
        The positions of some requests, from first to last.

    Returns
    -------
    Schedule
        It serves all of them. Its length is at most ``inductivity(instance, order)``, and may
        be more than 1.

    Notes
    -----
    A request costs about the time to sort its earlier neighbours' transmissions. The paper only
    cites its scheduler, so this one is a reconstruction with the same bound.

    Examples
    --------
    >>> import mwfs
    >>> pair = mwfs.Instance.from_conflicts(["1/2", "1/3"], conflicts=[(0, 1)])
    >>> mwfs.greedy_schedule(pair, [1, 0]).length
    Fraction(5, 6)

    References
    ----------
    P.-J. Wan, MobiHoc 2016, §2. https://doi.org/10.1145/2942358.2942378
    """
    graph, order = instance.conflicts, validation.order(order, len(instance))
    rows = (graph.indptr, graph.indices, graph.primary)
    ticks, room, count = instance.ticks, 3 * len(order) + 64, -1
    while count < 0:
        placed, near = np.empty((2, room, 4), ticks.dtype)
        span = np.zeros((len(instance), 2), np.int32)
        busy_until = np.empty(instance.channels + 1, ticks.dtype)
        count, room = _place(*rows, ticks, order, placed, span, near, busy_until), 4 * room
    requests, channels, starts, ends = placed[:count].T
    return Schedule(requests, channels, starts, ends, instance.resolution)


def smallest_last_order(instance: Instance, requests: Array) -> Array:
    """These requests in the order of least inductivity."""
    members = np.sort(np.asarray(requests, np.int64))
    graph, _ = instance.conflicts.induced(members)
    return members[smallest_last(graph, instance.ticks[members], instance.channels)]


def smallest_last_schedule(instance: Instance, requests: Array) -> Schedule:
    """The greedy schedule in smallest-last order. Its length may exceed 1."""
    return greedy_schedule(instance, smallest_last_order(instance, requests))


def inductivity(instance: Instance, order: Iterable[int]) -> Fraction:
    """Δ, the largest d(a) + Σ ρ(a, b) d(b) over a request's earlier neighbours b (§2).

    ρ(a, b) is 1 if a and b share an endpoint, and 1/λ otherwise.

    Parameters
    ----------
    instance : Instance
    order : sequence of int
        The positions of some requests, from first to last.

    Returns
    -------
    Fraction
        If it is at most 1, the requests are *inductively feasible* in this order, and
        `greedy_schedule` fits them into one unit of time. A feasible set may fail this test.

    Notes
    -----
    It takes time linear in the number of requests and in the conflicts of those in `order`.

    Examples
    --------
    >>> import mwfs
    >>> pair = mwfs.Instance.from_conflicts(["1/2", "3/4"], conflicts=[(0, 1)], channels=2)
    >>> mwfs.inductivity(pair, [0, 1]) <= 1
    True

    References
    ----------
    P.-J. Wan, MobiHoc 2016, §2. https://doi.org/10.1145/2942358.2942378
    """
    graph, order = instance.conflicts, validation.order(order, len(instance))
    rows, seen = (graph.indptr, graph.indices, graph.primary), np.zeros(len(instance), bool)
    load = _largest_load(*rows, instance.ticks, instance.channels, order, seen)
    return Fraction(int(load), instance.channels * instance.resolution)


def greedy_channel_assignment(instance: Instance, order: Array) -> Schedule:
    """Start all requests at 0, each on the first channel that no earlier neighbour has.

    This is a valid schedule when the requests are inductively compatible in `order`.
    """
    graph, order = instance.conflicts, np.array(order, np.int64)
    channel_of, closed_to = np.zeros((2, len(instance) + 2), np.int32)
    _first_free_channels(graph.indptr, graph.indices, graph.primary, order, channel_of, closed_to)
    starts, ends = np.zeros(len(order), np.int64), instance.ticks[order]
    return Schedule(order, channel_of[order] - 1, starts, ends, instance.resolution)


@kernel
def _largest_load(
    indptr: Array,
    indices: Array,
    primary: Array,
    ticks: Array,
    channels: int,
    order: Array,
    seen: Array,
) -> int:
    largest = 0
    for a in order:
        load = ticks[a] * channels
        for entry in range(indptr[a], indptr[a + 1]):
            if seen[indices[entry]]:
                load += ticks[indices[entry]] * scaled_rho(primary[entry], channels)
        largest, seen[a] = max(largest, load), True
    return largest


@kernel
def _first_free_channels(
    indptr: Array, indices: Array, primary: Array, order: Array, channel_of: Array, closed_to: Array
) -> None:
    """Channels and turns count from 1 here, so that 0 can mean none."""
    for i in range(len(order)):
        prefetch_row(indptr, indices, primary, order, i)
        a, turn, channel = order[i], i + 1, 1
        for entry in range(indptr[a], indptr[a + 1]):
            closed_to[channel_of[indices[entry]]] = turn
        while closed_to[channel] == turn:
            channel += 1
        channel_of[a] = channel


_REQUEST, _CHANNEL, _START, _END = range(4)


@inlined_part
def _sort_by_start(near: Array, size: int) -> None:
    """Shell's sort: in place, quick on a few rows, and much quicker to compile than NumPy's."""
    gap = 1
    while 9 * gap < size:
        gap = 3 * gap + 1
    while gap:
        for i in range(gap, size):
            j = i
            while j >= gap and near[j - gap, _START] > near[j, _START]:
                for column in range(_CHANNEL, _END + 1):
                    near[j - gap, column], near[j, column] = near[j, column], near[j - gap, column]
                j -= gap
        gap //= 3


@kernel
def _place(
    indptr: Array,
    indices: Array,
    primary: Array,
    ticks: Array,
    order: Array,
    placed: Array,
    span: Array,
    near: Array,
    busy_until: Array,
) -> int:
    """Fill `placed` with transmissions, and return their number, or -1 if it is too short.

    `span` has each request's rows in `placed`. `near` takes the neighbours' transmissions, with
    a primary one on a last channel that stands for all.
    """
    count, every = 0, len(busy_until) - 1
    for turn in range(len(order)):
        a, later = order[turn], prefetch_row(indptr, indices, primary, order, turn)
        prefetch(ticks, later)
        for entry in range(indptr[later], indptr[later + 1]):
            prefetch(span, indices[entry])
        size = 0
        for entry in range(indptr[a], indptr[a + 1]):
            for row in range(span[indices[entry], 0], span[indices[entry], 1]):
                near[size, _CHANNEL] = every if primary[entry] else placed[row, _CHANNEL]
                near[size, _START], near[size, _END] = placed[row, _START], placed[row, _END]
                size += 1
        _sort_by_start(near, size)
        for channel in range(every + 1):
            busy_until[channel] = 0
        span[a, 0] = count
        now, need, begun = 0, ticks[a], 0
        while need:
            while begun < size and near[begun, _START] <= now:
                taken = near[begun, _CHANNEL]
                busy_until[taken] = max(busy_until[taken], near[begun, _END])
                begun += 1
            channel = 0  # the first that is free, else the first to become free
            for other in range(1, every):
                if busy_until[channel] <= now:
                    break
                if busy_until[other] < busy_until[channel]:
                    channel = other
            free_at = max(busy_until[every], busy_until[channel])
            if free_at > now:
                now = free_at
                continue
            stop = now + need
            for i in range(begun, size):
                if near[i, _CHANNEL] == channel or near[i, _CHANNEL] == every:
                    stop = min(stop, near[i, _START])
                    break
            if count == len(placed):
                return -1
            placed[count, _REQUEST], placed[count, _CHANNEL] = a, channel
            placed[count, _START], placed[count, _END] = now, stop
            count, need, now = count + 1, need - (stop - now), stop
        span[a, 1] = count
    return count
