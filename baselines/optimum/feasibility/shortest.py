"""χ*(B), the length of the shortest schedule of a set, and whether a selection fits."""

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from baselines.certificate import Constraint, ConstraintKind
from baselines.optimum.feasibility.column_generation import WarmStart
from baselines.optimum.feasibility.subproblem import Subproblem, Verdict
from baselines.optimum.subinstance import OutOfTime, Subinstance, least_length
from mwfs import InputError, Instance, InvalidSchedule, Schedule, Settings
from mwfs.arrays import INT64_ROOM, Array, exact_integers
from mwfs.checker import check_schedule, check_selection
from mwfs.scheduler import smallest_last_schedule
from mwfs.settings import Deadline

_SHARE_FOR_PROOF = 0.75
_FINEST_GRID = 10_000
_MOST_NAMED = 12


@dataclass(frozen=True, eq=False)
class ShortestSchedule:
    """An interval around χ*, the length of the shortest schedule, with a proof of each end.

    Attributes
    ----------
    lower, upper : Fraction
        They are equal unless time ran out.
    schedule : Schedule
        It has length `upper`, and has passed the checker.
    prices : dict
        By position, for the requests that force the length. No compatible set's prices add up to
        more than 1, and Σ price × demand is `lower`.

    Examples
    --------
    >>> found = shortest_schedule(Instance.from_conflicts([1, "1/2"], 1, [(0, 1)]))
    >>> found.upper, found.prices
    (Fraction(3, 2), {0: Fraction(1, 1), 1: Fraction(1, 1)})
    """

    lower: Fraction
    upper: Fraction
    schedule: Schedule = field(repr=False)
    prices: dict[int, Fraction] = field(repr=False)


def shortest_schedule(
    instance: Instance, requests: Iterable[int] | None = None, *, time_limit: float = 60.0
) -> ShortestSchedule:
    """Find χ*, the length of the shortest schedule of some requests, and prove it.

    The requests are feasible exactly when χ* is at most 1. With unit demands on one channel, χ* is
    the fractional chromatic number of the conflict graph.

    Parameters
    ----------
    instance : Instance
    requests : iterable of int, optional
        Their positions. By default, all.
    time_limit : float, default 60
        Seconds. At the limit the result is the shortest schedule reached, and a lower bound.

    Returns
    -------
    ShortestSchedule
        Both ends of an interval around χ*, each with its proof.

    Raises
    ------
    InputError
        If a position is repeated or out of range.

    Notes
    -----
    The method is column generation over compatible sets. The problem is NP-hard, so the running
    time can be exponential.

    Examples
    --------
    >>> ring = Instance.from_conflicts(["1/2"] * 5, 1, [(0, 1), (1, 2), (2, 3), (3, 4), (4, 0)])
    >>> shortest = shortest_schedule(ring)
    >>> shortest.lower, shortest.upper, shortest.prices[0]
    (Fraction(5, 4), Fraction(5, 4), Fraction(1, 2))

    References
    ----------
    A. Mehrotra and M. A. Trick, A column generation approach for graph coloring, INFORMS Journal
    on Computing 8, 1996.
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
    schedule = _greedy(instance, members)
    longest = members[[instance.ticks[members].argmax()]]
    worst = Constraint(ConstraintKind.ENDPOINT, longest, np.ones(1, np.int64), 1)
    warm = WarmStart()
    within = partial(_within, instance, members, warm)
    # Each cut to the length proven so far proves a greater one.
    with suppress(OutOfTime):
        while (lower := least_length(worst, instance)) < schedule.length:
            warm.length = 1.0
            verdict = within(lower, proof_deadline)
            if isinstance(verdict, Schedule):
                schedule = verdict
            else:
                worst = _worst(instance, verdict)
    if lower < schedule.length:
        schedule = _shortened(within, schedule, lower, float(lower) * warm.length, deadline)
        worst = _worst(instance, [worst, *warm.cuts])
        lower = least_length(worst, instance)
    check_schedule(instance, members, schedule, within=schedule.length)
    prices = sorted(zip(worst.members.tolist(), worst.prices.tolist(), strict=True))
    priced = {request: Fraction(price, worst.limit) for request, price in prices}
    return ShortestSchedule(lower, schedule.length, schedule, priced)


def _greedy(instance: Instance, members: Array) -> Schedule:
    """The smallest-last schedule, which cannot be cut short and so must never run uncompiled.

    Demands too long for 64 bits are rounded up for it, and their air time is trimmed afterwards.
    """
    if not instance.ticks.dtype.hasobject:
        return smallest_last_schedule(instance, members)
    most_ticks = INT64_ROOM // (2 * instance.channels * (len(instance) + 1))
    step = -(-instance.resolution // most_ticks)
    ticks = -(-instance.ticks // step)
    coarse = replace(instance, ticks=ticks, resolution=-(-instance.resolution // step))
    found = smallest_last_schedule(coarse, members)
    starts, ends = (times.astype(object) * step for times in (found.starts, found.ends))
    rounded = Schedule(found.requests, found.channels, starts, ends, instance.resolution)
    return rounded.trimmed(instance.ticks, instance.resolution)


def _within(
    instance: Instance, members: Array, warm: WarmStart, length: Fraction, deadline: Deadline
) -> Verdict:
    """Decide whether the members fit in this time, by calling it one unit."""
    whole = Subinstance.of(instance).subset(members).instance
    capacity = length * whole.resolution
    steps = capacity.denominator
    ticks = exact_integers(whole.ticks, whole.resolution * steps) * steps
    links, weights, graph = whole.endpoints, whole.weights, whole.conflicts
    scaled = Instance(whole.channels, links, ticks, capacity.numerator, weights, graph)
    verdict = Subproblem(Subinstance(members, scaled), warm).decide(
        np.arange(len(members)), deadline
    )
    if not isinstance(verdict, Schedule):
        return verdict
    resolution = verdict.resolution // capacity.numerator * whole.resolution * steps
    return replace(verdict, requests=members[verdict.requests], resolution=resolution)


def _shortened(
    within: Callable[[Fraction, Deadline], Verdict],
    schedule: Schedule,
    too_short: Fraction,
    reached: float,
    deadline: Deadline,
) -> Schedule:
    """Try the length that the LP `reached`, and then bisect, on ever finer grids of time."""
    grid, share = 1, 2 / 3
    length = Fraction(math.ceil(reached * _FINEST_GRID) + 1, _FINEST_GRID)
    while not deadline.passed and grid <= _FINEST_GRID:
        if length < schedule.length:
            too_short, tried = length, too_short
            with suppress(OutOfTime):
                verdict = within(length, Deadline(share * deadline.remaining))
                if isinstance(verdict, Schedule):
                    schedule, too_short = verdict, tried
        else:
            grid *= 10
        length, share = Fraction(math.ceil((too_short + schedule.length) / 2 * grid), grid), 1 / 3
    return schedule


def schedule_selection(
    instance: Instance, selected: ArrayLike, time_limit: float = 60.0
) -> Schedule:
    """Schedule these requests in one unit of time, or prove that they do not fit.

    Parameters
    ----------
    instance : Instance
    selected : array of int
        Their positions.
    time_limit : float, default 60
        Seconds.

    Returns
    -------
    Schedule
        It has passed the checker.

    Raises
    ------
    InvalidSchedule
        If there provably is none. The message names the requests to blame.
    TimeoutError
        If that could not be decided in time.

    Notes
    -----
    This is the subproblem of `exact`. It is NP-hard, but quicker than `shortest_schedule`.

    Examples
    --------
    >>> path = Instance.from_conflicts(["1/2"] * 3, 1, [(0, 1), (1, 2)])
    >>> schedule_selection(path, [0, 1, 2]).length
    Fraction(1, 1)
    """
    deadline = Deadline(Settings(time_limit=time_limit).time_limit)
    members = check_selection(instance, selected)
    quick = _greedy(instance, members)
    verdict: Verdict = quick
    try:
        if quick.length > 1:
            verdict = Subproblem(Subinstance.of(instance)).decide(members, deadline)
    except OutOfTime:
        raise TimeoutError(
            f"it could not be decided in {time_limit:.3g} s whether the {len(members)} selected "
            f"requests fit in one unit of time: raise the time limit, or return a Solution"
        ) from None
    if isinstance(verdict, Schedule):
        check_schedule(instance, members, verdict)
        return verdict
    worst = _worst(instance, verdict)
    names = [repr(instance.ids[a]) for a in np.sort(worst.members)[:_MOST_NAMED]]
    if len(worst.members) > _MOST_NAMED:
        names.append(f"and {len(worst.members) - _MOST_NAMED} more")
    raise InvalidSchedule(
        f"the {len(members)} selected requests provably do not fit in one unit of time: "
        f"χ* ≥ {least_length(worst, instance)}, because of requests {', '.join(names)}"
    )


def _worst(instance: Instance, cuts: list[Constraint]) -> Constraint:
    return max(cuts, key=lambda cut: least_length(cut, instance))
