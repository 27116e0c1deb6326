"""Local searches under a budget, for a selection of great weight or a schedule of a given one."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from mwfs import clock
from mwfs.algorithms.progress import logging_progress
from mwfs.arrays import Array
from mwfs.compiled.random_numbers import generator
from mwfs.local_search.budget import Budget
from mwfs.local_search.colouring import ColouringSearch, coarse_slot_count
from mwfs.local_search.cooling import SMALL, effective_size
from mwfs.local_search.exchanges import ExchangeSearch
from mwfs.local_search.layout import breadth_first
from mwfs.local_search.priced_cuts import PricedCutSearch
from mwfs.local_search.slot_table import SlotTable, empty_table, insert, runs
from mwfs.local_search.slots import slot_count, slots_needed
from mwfs.model.instance import Instance
from mwfs.model.schedule import Schedule
from mwfs.model.solution import Solution
from mwfs.scheduler import smallest_last_order
from mwfs.settings import Deadline
from mwfs.timetable.insertion import insert_greedily

# For each request at effort 1, up to a mean degree of `_SPARSE`.
_STEPS = 200_000
_SPARSE = 14
_MOST_CROWDING = 3.5  # the budget grows with the square of the degree, up to this factor
_DENSE, _MOST_DENSITY = 50, 2.25  # and from this degree on with the degree, up to this factor
# A graph of more entries leaves the cache, and a step then takes longer.
_CACHED, _MOST_DENSITY_UNCACHED = 1_000_000, 1.6
# Turning a search's result into a full schedule costs up to this many times what setting it up did.
_FINISHING = 2
# Exchanges are too slow from so many served neighbours of a served request, and so many times λ.
_SATURATED, _SATURATED_TIMES_CHANNELS = 14, 120

_Run = Callable[[Budget], Schedule]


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
        with logging_progress(None):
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
    set_ups: list[Callable[[], _Run]] = []
    slots = coarse_slot_count(instance) if len(instance) >= SMALL else None
    if (_is_heavy(instance) and instance.useful_channels == 1) or (
        slots and instance.resolution == 1 and _mean_degree(instance) > _DENSE
    ):
        # An independent set, or whole demands in a dense graph, where exchanges gain less.
        set_ups.append(lambda: ColouringSearch(instance, seed, 1).run)
    else:
        set_ups.append(partial(_decomposition, instance, seed, order, proposal))
        if slots:
            set_ups.append(lambda: ColouringSearch(instance, seed, slots).run)
    found: list[Schedule] = []
    steps, complete = effort * step_budget(instance) / len(set_ups), True
    for set_up in set_ups:
        began, run = clock.now(), set_up()
        finishing = _FINISHING * (clock.now() - began)
        share = deadline and Deadline(deadline.remaining / (len(set_ups) - len(found)) - finishing)
        budget = Budget(steps, share)
        # Slots round demands up, so exact time may have room for more.
        found.append(insert_greedily(instance, order, run(budget), deadline))
        complete &= not budget.is_cut_short
        if len(served(found[-1])) == len(instance):
            break
    return heaviest(instance, *found), complete and not (deadline and deadline.passed)


def _decomposition(instance: Instance, seed: int, order: Array, proposal: Array | None) -> _Run:
    """Insert the requests in this order, and set up the search that suits the schedule."""
    requests, graph = breadth_first(instance.conflicts)
    slots, weights = slot_count(instance), instance.weights[requests]
    sizes = slots_needed(instance.ticks[requests], instance.resolution, slots)
    table = empty_table(graph, sizes, slots, instance.useful_channels)
    insert(table, np.argsort(requests)[order])
    search: ExchangeSearch | PricedCutSearch
    if proposal is None and _is_saturated(table):
        search = PricedCutSearch(table, weights, step_budget(instance), generator(seed))
    else:
        wanted = None if proposal is None else np.isin(requests, proposal)
        search = ExchangeSearch(table, weights, wanted, generator(seed))

    def run(budget: Budget) -> Schedule:
        numbers, channels, starts, ends = runs(search.run(budget))
        in_slots = Schedule(requests[numbers], channels, starts, ends, slots)
        return in_slots.trimmed(instance.ticks, instance.resolution)

    return run


def _is_saturated(table: SlotTable) -> bool:
    graph, selected = table.graph, table.selected
    on_air = np.repeat(selected, np.diff(graph.indptr)) & selected[graph.indices]
    neighbours = np.count_nonzero(on_air) / np.count_nonzero(selected)
    return bool(neighbours >= max(_SATURATED, _SATURATED_TIMES_CHANNELS / table.channels))


def _is_heavy(instance: Instance) -> bool:
    return 2 * int(instance.ticks.min()) > instance.resolution


def _mean_degree(instance: Instance) -> float:
    return len(instance.conflicts.indices) / len(instance)


def step_budget(instance: Instance) -> float:
    """The budget at effort 1. Crowded instances are harder, and get more for each request."""
    degree = _mean_degree(instance)
    crowding = min(max(1, degree / _SPARSE) ** 2, _MOST_CROWDING)
    # Cliques say little about heavy requests on several channels, so these are hard sooner.
    dense = _SPARSE if _is_heavy(instance) and instance.useful_channels > 1 else _DENSE
    most = _MOST_DENSITY if len(instance.conflicts.indices) < _CACHED else _MOST_DENSITY_UNCACHED
    density = min(max(1, degree / dense), most)
    return _STEPS * effective_size(len(instance)) * crowding * density
