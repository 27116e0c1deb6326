"""χ*(B), the length of the shortest schedule of a set, and whether a selection fits."""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from baselines.optimum.scheduling import Scheduler
from baselines.optimum.workload import Obstacle, OutOfTime, Workload
from mwfs import InputError, Instance, InvalidSchedule, Schedule, Settings
from mwfs.checker import check_schedule, check_selection
from mwfs.compiled import Array
from mwfs.paper.scheduler import smallest_last_schedule
from mwfs.settings import Deadline

_SHARE_FOR_PROOF = 0.75
_MOST_NAMED = 12


@dataclass(frozen=True, eq=False)
class ShortestSchedule:
    """`lower` ≤ χ* ≤ `upper`, each with its proof. They are equal unless time ran out."""

    lower: Fraction
    upper: Fraction
    # Checked, and of length `upper`.
    schedule: Schedule = field(repr=False)
    # By position, for the requests that force the length; the others have price 0. No compatible
    # set's prices add up to more than 1, and Σ price × demand is `lower`.
    prices: dict[int, Fraction] = field(repr=False)


def shortest_schedule(
    instance: Instance, requests: Iterable[int] | None = None, *, time_limit: float = 60.0
) -> ShortestSchedule:
    """χ* of these requests (by position; all by default). They are feasible when it is at most 1.

    >>> ring = Instance.from_conflicts(["1/2"] * 5, 1, [(0, 1), (1, 2), (2, 3), (3, 4), (4, 0)])
    >>> shortest = shortest_schedule(ring)
    >>> shortest.lower, shortest.upper, shortest.prices[0]
    (Fraction(5, 4), Fraction(5, 4), Fraction(1, 2))
    """
    deadline = Deadline(Settings(time_limit=time_limit).time_limit)
    proof_deadline = Deadline(_SHARE_FOR_PROOF * time_limit)
    try:
        listed = range(len(instance)) if requests is None else requests
        members = check_selection(instance, list(listed))
    except InvalidSchedule as error:
        raise InputError(str(error)) from None
    if not len(members):
        return ShortestSchedule(Fraction(0), Fraction(0), Schedule.of(), {})
    schedule = smallest_last_schedule(instance, members)
    worst = Obstacle(members[[instance.ticks[members].argmax()]], np.ones(1, object), 1)
    # Each obstacle to the length proven so far proves a greater one.
    with suppress(OutOfTime):
        while (lower := worst.length(instance)) < schedule.length:
            verdict = Scheduler(Workload.of(instance, lower), proof_deadline).decide(members)
            if isinstance(verdict, Schedule):
                schedule = verdict
            else:
                worst = _worst(instance, verdict)
    schedule = _shortened(instance, members, schedule, lower, deadline)
    check_schedule(instance, members, schedule, within=schedule.length)
    prices = sorted(zip(worst.requests.tolist(), worst.prices, strict=True))
    priced = {request: Fraction(price, worst.most) for request, price in prices}
    return ShortestSchedule(lower, schedule.length, schedule, priced)


def _shortened(
    instance: Instance, members: Array, schedule: Schedule, too_short: Fraction, deadline: Deadline
) -> Schedule:
    """Bisect for a shorter schedule, giving each length a part of the time that is left."""
    while not deadline.passed:
        grid = min(instance.resolution, 1_000)
        length = Fraction(math.ceil((too_short + schedule.length) / 2 * grid), grid)
        if length >= schedule.length:
            break
        too_short, tried = length, too_short
        with suppress(OutOfTime):
            scheduler = Scheduler(Workload.of(instance, length), Deadline(deadline.remaining / 3))
            if isinstance(verdict := scheduler.decide(members), Schedule):
                schedule, too_short = verdict, tried
    return schedule


def schedule_selection(instance: Instance, selected: Array, time_limit: float) -> Schedule:
    """A schedule of these requests in one unit of time.

    Raises `InvalidSchedule`, naming the requests to blame, if there provably is none, and
    `TimeoutError` if that could not be decided in time.
    """
    deadline, members = Deadline(time_limit), check_selection(instance, selected)
    schedule = smallest_last_schedule(instance, members)
    if schedule.length <= 1:
        return schedule
    try:
        verdict = Scheduler(Workload.of(instance), deadline).decide(members)
    except OutOfTime:
        raise TimeoutError(
            f"it could not be decided in {time_limit:g} s whether the {len(members)} selected "
            f"requests fit in one unit of time: raise the time limit, or return a Solution"
        ) from None
    if isinstance(verdict, Schedule):
        return verdict
    worst = _worst(instance, verdict)
    names = [repr(instance.ids[a]) for a in np.sort(worst.requests)[:_MOST_NAMED]]
    if len(worst.requests) > _MOST_NAMED:
        names.append(f"and {len(worst.requests) - _MOST_NAMED} more")
    raise InvalidSchedule(
        f"the {len(members)} selected requests provably do not fit in one unit of time: "
        f"χ* ≥ {worst.length(instance)}, because of requests {', '.join(names)}"
    )


def _worst(instance: Instance, obstacles: list[Obstacle]) -> Obstacle:
    return max(obstacles, key=lambda obstacle: obstacle.length(instance))
