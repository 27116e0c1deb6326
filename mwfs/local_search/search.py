"""Local searches under a budget, for a selection of great weight or a schedule of a given one."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from mwfs import clock
from mwfs.arrays import Array
from mwfs.local_search.colouring import ColouringSearch, coarse_slot_count
from mwfs.local_search.cooling import SMALL, effective_size
from mwfs.local_search.decomposition import DecompositionSearch
from mwfs.model.instance import Instance
from mwfs.model.schedule import Schedule
from mwfs.model.solution import Solution
from mwfs.scheduler import smallest_last_order
from mwfs.settings import Deadline
from mwfs.timetable.insertion import insert_greedily

# For each request at effort 1, up to a mean degree of `_SPARSE`.
_STEPS = 220_000
_SPARSE = 14
_MOST_CROWDING = 3.5  # the budget grows with the square of the degree, up to this factor
# Turning a search's result into a full schedule costs up to this many times what setting it up did.
_FINISHING = 2


@dataclass(frozen=True, eq=False)
class Fit:
    """A schedule of `placed`, in one unit of time. Both arrays are ascending positions."""

    placed: Array
    left_over: Array
    schedule: Schedule


def by_weight_per_demand(instance: Instance) -> Array:
    """All requests by falling weight per demand, and equals in the order of their positions."""
    # Whole ticks keep ties that rounded demands would break.
    sizes = instance.ticks.astype(float) if instance.resolution < 2**53 else instance.demands
    with np.errstate(divide="ignore", over="ignore"):
        return np.argsort(-instance.weights / sizes, kind="stable")


def served(schedule: Schedule) -> Array:
    """The requests that are on air, ascending."""
    return np.flatnonzero(np.bincount(schedule.requests))


def heaviest(instance: Instance, *schedules: Schedule) -> Schedule:
    """The schedule whose requests weigh most, compared exactly. The earlier one wins a tie."""
    return max(schedules, key=lambda schedule: instance.weight_of(served(schedule)))


def fit(
    instance: Instance,
    requests: ArrayLike,
    *,
    seed: int = 0,
    effort: float = 1.0,
    deadline: Deadline | None = None,
) -> Fit:
    """Schedule all of `requests`, or else as much of their weight as the search can.

    Requests left over prove nothing: it is a heuristic.

    >>> found = fit(Instance.from_conflicts([0.5, 0.5, 1], 1, [(0, 1), (1, 2)]), [0, 1])
    >>> found.placed.tolist(), found.left_over.tolist()
    ([0, 1], [])
    """
    members = np.unique(np.asarray(requests, np.int64))
    if not len(members):
        return Fit(members, members, Schedule.of())
    part, everyone = instance.subset(members), np.arange(len(members))
    order = smallest_last_order(part, everyone)
    best = insert_greedily(part, order, None, deadline)
    if len(served(best)) < len(part):
        best = heaviest(part, best, _search(part, order, everyone, seed, effort, deadline)[0])
    placed = served(best)
    return Fit(members[placed], np.delete(members, placed), best.renumbered(members))


def improve(
    instance: Instance, *, seed: int = 0, effort: float = 1.0, deadline: Deadline | None = None
) -> Solution:
    """Search for a feasible set of great weight among all requests."""
    best, complete = _search(instance, by_weight_per_demand(instance), None, seed, effort, deadline)
    selected = served(best)
    return Solution(selected, best, complete=complete, weight=float(instance.weight_of(selected)))


def _search(
    instance: Instance,
    order: Array,
    proposal: Array | None,
    seed: int,
    effort: float,
    deadline: Deadline | None,
) -> tuple[Schedule, bool]:
    """The heaviest schedule of the searches that suit the instance, and whether all ran in full."""
    searches: list[Callable[[], ColouringSearch | DecompositionSearch]] = []
    if instance.useful_channels == 1 and 2 * int(instance.ticks.min()) > instance.resolution:
        searches.append(partial(ColouringSearch, instance, seed, 1))  # an independent set
    else:
        searches.append(partial(DecompositionSearch, instance, seed, order, proposal))
        if len(instance) >= SMALL and (slots := coarse_slot_count(instance)):
            searches.append(partial(ColouringSearch, instance, seed, slots))
    found: list[Schedule] = []
    budget, complete = effort * _steps(instance) / len(searches), True
    for set_up in searches:
        began, search = clock.now(), set_up()
        finishing = _FINISHING * (clock.now() - began)
        share = deadline and Deadline(deadline.remaining / (len(searches) - len(found)) - finishing)
        complete &= _run(search, budget, share)
        # Slots round demands up, so exact time may have room for more.
        found.append(insert_greedily(instance, order, search.schedule(), deadline))
        if len(served(found[-1])) == len(instance):
            break
    return heaviest(instance, *found), complete and not (deadline and deadline.passed)


def _steps(instance: Instance) -> float:
    """The budget at effort 1. Crowded instances are harder, and get more for each request."""
    n = len(instance)
    crowding = (len(instance.conflicts.indices) / n / _SPARSE) ** 2
    return _STEPS * effective_size(n) * min(max(1, crowding), _MOST_CROWDING)


def _run(
    search: ColouringSearch | DecompositionSearch, budget: float, deadline: Deadline | None
) -> bool:
    """Search for about so many steps. False if the deadline came first."""
    stages = search.steps()
    while budget > 0:
        if deadline and deadline.passed:
            return False
        budget -= next(stages, budget)
    return True
