"""The independent schedule checker, in exact integers. No scheduler or solver shares its logic."""

from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from mwfs.arrays import Array, exact_integers
from mwfs.compiled import kernel, prefetch
from mwfs.errors import InvalidSchedule
from mwfs.model.instance import Instance, Scope
from mwfs.model.schedule import Schedule
from mwfs.model.solution import Solution

_CHANNEL, _START, _END, _SOURCE, _TARGET = range(5)
_AHEAD = 4


def check(instance: Instance, solution: Solution) -> None:
    """Check anyone's solution against an instance, in exact arithmetic.

    Each selected request must be on air for exactly its demand, within one unit of time.
    Requests with a common endpoint must never overlap, and other conflicting requests must never
    overlap on one channel. The weight and the scope must be as stated.

    Parameters
    ----------
    instance : Instance
    solution : Solution

    Raises
    ------
    InvalidSchedule
        If anything is wrong. The message names the first fault.

    Notes
    -----
    The checker shares no logic with any algorithm. Of an upper bound it checks only that it is not
    below the weight. It sorts the transmissions, and then reads both requests' transmissions once
    for each conflict between selected requests.

    Examples
    --------
    >>> import mwfs
    >>> instance = mwfs.Instance.from_conflicts(["1/2"])
    >>> too_short = mwfs.Schedule.of([(0, 0, 0, "1/3")])
    >>> mwfs.check(instance, mwfs.Solution([0], too_short, weight=1))
    Traceback (most recent call last):
    mwfs.errors.InvalidSchedule: request 'r0' is on air for 1/3, but its demand is 1/2
    """
    selected = check_selection(instance, solution.selected)
    _check_schedule(instance, selected, solution.schedule, 1)
    if solution.scope != Scope.ALL:
        is_light = 2 * instance.ticks[selected] <= instance.resolution
        for a in selected[is_light != (solution.scope == Scope.LIGHT)][:1]:
            raise InvalidSchedule(f"request {instance.ids[a]!r} is not {solution.scope}")
    weight = float(instance.weight_of(selected))
    # Other programs add weights in floating point.
    if not abs(solution.weight - weight) <= 1e-9 * weight:
        raise InvalidSchedule(f"the weight is given as {solution.weight}, but it is {weight}")
    if solution.upper_bound is not None and not solution.upper_bound >= solution.weight:
        raise InvalidSchedule(
            f"the upper bound {solution.upper_bound} is below the weight {solution.weight}"
        )


def check_selection(instance: Instance, selected: ArrayLike) -> Array:
    """The selection as ascending positions, if it names distinct requests of the instance."""
    try:
        positions = np.asarray(selected)
    except ValueError:  # rows of unequal length
        positions = np.asarray(None)
    if positions.ndim != 1 or (positions.size and positions.dtype.kind not in "iu"):
        raise InvalidSchedule(
            f"a selection is a list of request positions (whole numbers), not {selected!r:.80}"
        )
    positions = np.sort(positions.astype(np.int64))
    for a in positions[(positions < 0) | (positions >= len(instance))][:1]:
        raise InvalidSchedule(f"position {a} is selected, outside 0 to {len(instance) - 1}")
    for a in positions[1:][positions[1:] == positions[:-1]][:1]:
        raise InvalidSchedule(f"request {instance.ids[a]!r} is selected twice")
    return positions


def check_schedule(
    instance: Instance, selected: ArrayLike, schedule: Schedule, within: Fraction | int = 1
) -> None:
    """Raise `InvalidSchedule` unless the schedule serves just these requests by time `within`."""
    _check_schedule(instance, check_selection(instance, selected), schedule, within)


def check_positions(instance: Instance, schedule: Schedule) -> None:
    """Raise `InvalidSchedule` unless the schedule names only requests of the instance."""
    if not isinstance(schedule, Schedule):
        raise InvalidSchedule(f"a solution's schedule must be a Schedule, not {schedule!r:.80}")
    requests = schedule.requests
    for a in requests[(requests < 0) | (requests >= len(instance))][:1]:
        raise InvalidSchedule(f"the schedule names position {a}, outside 0 to {len(instance) - 1}")


def _check_schedule(
    instance: Instance, selected: Array, schedule: Schedule, within: Fraction | int
) -> None:
    chosen = np.zeros(len(instance), bool)
    chosen[selected] = True
    check_positions(instance, schedule)
    _check_each_transmission(instance, chosen, schedule, within)
    _check_demands(instance, selected, schedule)
    _check_overlaps(instance, selected, schedule)


def _check_each_transmission(
    instance: Instance, chosen: Array, schedule: Schedule, within: Fraction | int
) -> None:
    requests, channels = schedule.requests, schedule.channels
    last_tick = int(within * schedule.resolution)
    faults = {
        "but it is not selected": ~chosen[requests],
        f"but the channels are 0 to {instance.channels - 1}": (channels < 0)
        | (channels >= instance.channels),
        "which does not end after it starts": schedule.ends <= schedule.starts,
        f"outside the time from 0 to {within}": (schedule.starts < 0) | (schedule.ends > last_tick),
    }
    for fault, found in faults.items():
        for i in np.flatnonzero(found)[:1]:
            raise InvalidSchedule(f"{_describe(instance, schedule, i)}, {fault}")


def _check_demands(instance: Instance, selected: Array, schedule: Schedule) -> None:
    served = np.zeros(len(instance), schedule.ends.dtype)
    np.add.at(served, schedule.requests, schedule.ends - schedule.starts)
    largest = max(int(served.max(initial=0)), schedule.resolution) * instance.resolution
    given = exact_integers(served[selected], largest) * instance.resolution
    wanted = exact_integers(instance.ticks[selected], largest) * schedule.resolution
    for a in selected[given != wanted][:1]:
        time = Fraction(int(served[a]), schedule.resolution)
        raise InvalidSchedule(
            f"request {instance.ids[a]!r} is on air for {time}, "
            f"but its demand is {instance.demand(a)}"
        )


def _check_overlaps(instance: Instance, selected: Array, schedule: Schedule) -> None:
    keys = schedule.requests << 32 | np.arange(len(schedule))
    keys.sort()
    requests, order = keys >> 32, keys & 0xFFFF_FFFF
    starts = schedule.starts.take(order)
    # Each request's transmissions usually come in the order of time, which saves the slow sort.
    if np.any((starts[1:] < starts[:-1]) & (requests[1:] == requests[:-1])):
        order = np.lexsort((schedule.starts, schedule.requests))
        starts = schedule.starts.take(order)
    table = np.empty((len(schedule), 5), starts.dtype)
    table[:, _CHANNEL], table[:, _START] = schedule.channels.take(order), starts
    table[:, _END] = schedule.ends.take(order)
    table[:, _SOURCE:] = instance.endpoints.take(requests, axis=0)
    first = np.zeros(len(instance) + 1, np.int32)
    first[1:] = np.bincount(requests, minlength=len(instance)).cumsum()
    graph = instance.conflicts
    i, j = _find_clash(graph.indptr, graph.indices, selected, first, table)
    if i < 0:
        return
    i, j = order[i], order[j]
    a, b = schedule.requests[i], schedule.requests[j]
    if a == b:
        reason = "a request cannot overlap itself"
    elif set(instance.endpoints[a]) & set(instance.endpoints[b]):
        reason = "they share an endpoint"
    else:
        reason = "they conflict and use one channel"
    raise InvalidSchedule(
        f"{_describe(instance, schedule, i)}, and {_describe(instance, schedule, j)}: {reason}"
    )


@kernel
def _find_clash(
    indptr: Array, indices: Array, selected: Array, first: Array, table: Array
) -> tuple[int, int]:
    """Two transmissions that cannot both happen. Those of request a begin at row `first[a]`."""
    for turn in range(len(selected)):
        # Neighbours lie anywhere in memory: ask for their rows a few requests early.
        for ahead in (2 * _AHEAD, _AHEAD):
            a = selected[min(turn + ahead, len(selected) - 1)]
            for entry in range(indptr[a], indptr[a + 1]):
                if indices[entry] > a:
                    break
                if ahead == _AHEAD:
                    prefetch(table, first[indices[entry]])
                else:
                    prefetch(first, indices[entry])
        a = selected[turn]
        for i in range(first[a] + 1, first[a + 1]):
            if table[i, _START] < table[i - 1, _END]:
                return i - 1, i
        u, v = table[first[a], _SOURCE], table[first[a], _TARGET]
        for entry in range(indptr[a], indptr[a + 1]):
            b = indices[entry]
            if b > a:
                break
            i, j = first[a], first[b]
            while i < first[a + 1] and j < first[b + 1]:
                s, t = table[j, _SOURCE], table[j, _TARGET]
                overlap = (table[i, _START] < table[j, _END]) & (table[j, _START] < table[i, _END])
                share_node = (u == s) | (u == t) | (v == s) | (v == t)
                if overlap & (share_node | (table[i, _CHANNEL] == table[j, _CHANNEL])):
                    return j, i
                if table[i, _END] <= table[j, _END]:
                    i += 1
                else:
                    j += 1
    return -1, -1


def _describe(instance: Instance, schedule: Schedule, i: int) -> str:
    start, end = (
        Fraction(int(t[i]), schedule.resolution) for t in (schedule.starts, schedule.ends)
    )
    return (
        f"request {instance.ids[schedule.requests[i]]!r} is on channel {schedule.channels[i]} "
        f"from {start} to {end}"
    )
