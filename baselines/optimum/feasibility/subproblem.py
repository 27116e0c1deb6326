"""The Benders subproblem: schedule a whole set of requests, or find cuts that it violates."""

import heapq
from collections.abc import Iterator
from contextlib import suppress
from itertools import count

import numpy as np

from baselines.certificate import Constraint
from baselines.optimum.bounds.clique_listing import as_constraints, overloaded_cliques
from baselines.optimum.feasibility.column_generation import WarmStart, decide_by_columns
from baselines.optimum.feasibility.slot_search import SlotSearch
from baselines.optimum.subinstance import OutOfTime, Subinstance, check_deadline
from mwfs import Schedule
from mwfs.arrays import Array
from mwfs.local_search.search import fit
from mwfs.settings import Deadline
from mwfs.timetable.insertion import insert_greedily

Verdict = Schedule | list[Constraint]

_MOVES_PER_REQUEST = 60
_FIRST_SUSPECTS = 12
_QUICK_AS_A_WHOLE = 200  # requests that column generation decides sooner than more searching


class Subproblem:
    """Decides subsets of one subinstance, and remembers the parts that it has scheduled."""

    def __init__(self, sub: Subinstance, warm: WarmStart | None = None) -> None:
        self._sub, self._warm = sub, warm or WarmStart()
        self._known: dict[bytes, Schedule] = {}

    def decide(self, members: Array, deadline: Deadline) -> Verdict:
        """A schedule of these ascending requests, or cuts. Raises `OutOfTime`."""
        chosen = self._sub.subset(members)
        core, peeled = chosen.peeled()
        schedules, cuts = [], []
        for places, key in _components(chosen, core):
            verdict = self._known.get(key) or _decide(chosen.subset(places), self._warm, deadline)
            if isinstance(verdict, Schedule):
                self._known[key] = verdict
                schedules.append(verdict.renumbered(places))
            else:
                cuts += verdict
        if cuts:
            return cuts
        schedule = insert_greedily(chosen.instance, peeled, _together(schedules), deadline)
        check_deadline(deadline)
        return schedule.renumbered(members)

    def most_of(self, members: Array, deadline: Deadline) -> Schedule:
        """A schedule of as many of these ascending requests as heuristics can place."""
        chosen = self._sub.subset(members)
        core, peeled = chosen.peeled()
        schedules = []
        with suppress(OutOfTime):
            for places, key in _components(chosen, core):
                found = self._known.get(key) or _attempt(chosen.subset(places), deadline)
                schedules.append(found.renumbered(places))
        order = np.concatenate([core, peeled])
        return insert_greedily(chosen.instance, order, _together(schedules), deadline).renumbered(
            members
        )


def _components(sub: Subinstance, core: Array) -> Iterator[tuple[Array, bytes]]:
    """Each component of the core, smallest first, with a name that lasts between subsets."""
    for part in sorted(sub.subset(core).components(), key=len) if len(core) else []:
        yield core[part], sub.requests[core[part]].tobytes()


def _together(schedules: list[Schedule]) -> Schedule | None:
    return Schedule.overlay(schedules) if schedules else None


def _attempt(sub: Subinstance, deadline: Deadline) -> Schedule:
    search = SlotSearch(sub)
    if search.run(_MOVES_PER_REQUEST * len(sub), deadline):
        return search.schedule()
    return fit(sub.instance, np.arange(len(sub)), deadline=deadline).schedule


def _decide(sub: Subinstance, warm: WarmStart, deadline: Deadline) -> Verdict:
    """Search for a schedule ever harder, and in between test ever more around where it sticks."""
    check_deadline(deadline)
    greedy = insert_greedily(sub.instance, np.argsort(-sub.ticks, kind="stable"), None, deadline)
    if len(np.unique(greedy.requests)) == len(sub):
        return greedy
    if len(cliques := overloaded_cliques(sub, deadline)):
        return as_constraints(cliques, sub)
    search, suspects = SlotSearch(sub), _FIRST_SUSPECTS
    is_small = len(sub) <= _QUICK_AS_A_WHOLE
    for attempt in count():
        if search.run(_MOVES_PER_REQUEST * len(sub) * suspects // _FIRST_SUSPECTS, deadline):
            return search.schedule()
        if len(sub) <= suspects or (attempt and (is_small or warm.covers(sub))):
            break
        if cuts := _local_cuts(search, suspects, deadline):
            return cuts
        suspects += suspects // 2
        if attempt in (1, 3):
            search.refine(2 if attempt == 1 else 3)
    verdict = decide_by_columns(sub, search.columns.T, deadline, warm)
    return verdict if isinstance(verdict, Schedule) else [verdict]


def _local_cuts(search: SlotSearch, size: int, deadline: Deadline) -> list[Constraint]:
    sub, cuts = search.sub, []
    tested = np.zeros(len(sub), bool)
    stuck = np.flatnonzero(search.missing > 0)
    for seed in stuck[np.argsort(-search.conflict_counts[stuck], kind="stable")].tolist():
        if tested[seed]:
            continue
        members = _most_conflicts_around(search, seed, size)
        seen_before = tested[members].mean() > 0.7
        tested[members] = True
        members = members[sub.subset(members).peeled()[0]]
        if len(members) and not seen_before:
            seeds = search.columns[members].T
            verdict = decide_by_columns(sub.subset(members), seeds, deadline)
            if isinstance(verdict, Constraint):
                cuts.append(verdict)
    return cuts


def _most_conflicts_around(search: SlotSearch, seed: int, size: int) -> Array:
    members: list[int] = []
    frontier, seen = [(0, seed)], {seed}
    while frontier and len(members) < size:
        members.append(heapq.heappop(frontier)[1])
        for b in search.sub.graph.neighbours(members[-1]).tolist():
            if b not in seen:
                seen.add(b)
                heapq.heappush(frontier, (-int(search.conflict_counts[b]), b))
    return np.sort(members)
