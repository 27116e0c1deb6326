"""The independent schedule checker, in exact integers. No scheduler or solver shares its logic."""

from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from mwfs.compiled import Array, exact_integers, kernel
from mwfs.errors import InvalidSchedule
from mwfs.model.instance import Instance, Scope
from mwfs.model.schedule import Schedule
from mwfs.model.solution import Solution


def check(instance: Instance, solution: Solution) -> None:
    """Raise `InvalidSchedule`, naming the first fault, unless the solution is what it says."""
    selected = check_selection(instance, solution.selected)
    check_schedule(instance, selected, solution.schedule)
    if solution.scope != Scope.ALL:
        for a in selected[~np.isin(selected, instance.members(solution.scope))][:1]:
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
    positions = np.asarray(selected)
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
    chosen = np.zeros(len(instance), bool)
    chosen[check_selection(instance, selected)] = True
    _check_each_transmission(instance, chosen, schedule, within)
    _check_demands(instance, chosen, schedule)
    _check_overlaps(instance, schedule)


def _check_each_transmission(
    instance: Instance, chosen: Array, schedule: Schedule, within: Fraction | int
) -> None:
    requests, channels = schedule.requests, schedule.channels
    for a in requests[(requests < 0) | (requests >= len(instance))][:1]:
        raise InvalidSchedule(f"the schedule names position {a}, outside 0 to {len(instance) - 1}")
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


def _check_demands(instance: Instance, chosen: Array, schedule: Schedule) -> None:
    served = np.zeros(len(instance), schedule.ends.dtype)
    np.add.at(served, schedule.requests, schedule.ends - schedule.starts)
    largest = max(int(served.max(initial=0)), schedule.resolution) * instance.resolution
    given = exact_integers(served, largest) * instance.resolution
    wanted = exact_integers(instance.ticks, largest) * schedule.resolution
    for a in np.flatnonzero(chosen & (given != wanted))[:1]:
        time = Fraction(int(served[a]), schedule.resolution)
        raise InvalidSchedule(
            f"request {instance.ids[a]!r} is on air for {time}, "
            f"but its demand is {instance.demand(a)}"
        )


def _check_overlaps(instance: Instance, schedule: Schedule) -> None:
    order = np.lexsort((schedule.starts, schedule.requests))
    first = np.concatenate([[0], np.bincount(schedule.requests, minlength=len(instance)).cumsum()])
    i, j = _find_clash(
        instance.conflicts.indptr,
        instance.conflicts.indices,
        instance.endpoints,
        first,
        schedule.channels[order],
        schedule.starts[order],
        schedule.ends[order],
    )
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
    indptr: Array,
    indices: Array,
    endpoints: Array,
    first: Array,
    channels: Array,
    starts: Array,
    ends: Array,
) -> tuple[int, int]:
    """Two transmissions that cannot both happen. Those of request a begin at `first[a]`."""
    for a in range(len(endpoints)):
        if first[a] == first[a + 1]:
            continue
        for i in range(first[a] + 1, first[a + 1]):
            if starts[i] < ends[i - 1]:
                return i - 1, i
        for b in indices[indptr[a] : indptr[a + 1]]:
            if b > a:
                break
            i, j = first[a], first[b]
            while i < first[a + 1] and j < first[b + 1]:
                if starts[i] < ends[j] and starts[j] < ends[i]:
                    u, v, s, t = endpoints[a, 0], endpoints[a, 1], endpoints[b, 0], endpoints[b, 1]
                    if channels[i] == channels[j] or u in (s, t) or v in (s, t):
                        return j, i
                if ends[i] <= ends[j]:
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
