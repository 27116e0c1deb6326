"""Scheduling a whole set of requests, or proving that it does not fit."""

import heapq
from itertools import count

import numpy as np

from baselines.optimum.cliques import overloaded_cliques
from baselines.optimum.columns import decide_by_columns
from baselines.optimum.filling import filled
from baselines.optimum.slots import SlotSearch
from baselines.optimum.workload import Obstacle, Workload, watch
from mwfs import Schedule
from mwfs.compiled import Array
from mwfs.settings import Deadline

Verdict = Schedule | list[Obstacle]

_MOVES_PER_REQUEST = 60
_FIRST_SUSPECTS = 12


class Scheduler:
    """Decides subsets of one workload, and remembers the parts that it has scheduled."""

    def __init__(self, workload: Workload, deadline: Deadline) -> None:
        self._workload, self._deadline = workload, deadline
        self._known: dict[bytes, Schedule] = {}

    def decide(self, members: Array) -> Verdict:
        """A schedule of these ascending requests, or obstacles. Raises `OutOfTime`."""
        chosen = self._workload.subset(members)
        core, peeled = chosen.peeled()
        crowded = chosen.subset(core)
        schedules, obstacles = [], []
        for part in sorted(crowded.components(), key=len) if len(core) else []:
            key = crowded.requests[part].tobytes()
            verdict = self._known.get(key) or _decide(crowded.subset(part), self._deadline)
            if isinstance(verdict, Schedule):
                self._known[key] = verdict
                schedules.append(verdict.renumbered(core[part]))
            else:
                obstacles += verdict
        if obstacles:
            return obstacles
        start = Schedule.overlay(schedules) if schedules else None
        return filled(chosen, peeled, start).renumbered(members)


def _decide(workload: Workload, deadline: Deadline) -> Verdict:
    """Search for a schedule ever harder, and in between test ever more around where it sticks."""
    watch(deadline)
    cliques = overloaded_cliques(workload, deadline)
    if len(cliques):
        return [
            Obstacle(
                workload.requests[cliques.members[cliques.entries(row)]],
                np.ones(cliques.lengths[row : row + 1].item(), object),
                int(limit) // workload.capacity,
                is_clique=True,
            )
            for row, limit in enumerate(cliques.limits)
        ]
    greedy = filled(workload, np.argsort(-workload.ticks, kind="stable"))
    if len(np.unique(greedy.requests)) == len(workload):
        return greedy
    search, suspects = SlotSearch(workload), _FIRST_SUSPECTS
    for attempt in count():
        if search.run(_MOVES_PER_REQUEST * len(workload) * 2**attempt, deadline):
            return search.schedule()
        if len(workload) <= suspects:
            break
        if obstacles := _local_obstacles(search, suspects, deadline):
            return obstacles
        suspects += suspects // 2
        if attempt in (1, 3):
            search.refine(2 if attempt == 1 else 3)
    verdict = decide_by_columns(workload, search.columns.T, deadline)
    return verdict if isinstance(verdict, Schedule) else [verdict]


def _local_obstacles(search: SlotSearch, size: int, deadline: Deadline) -> list[Obstacle]:
    workload, obstacles = search.workload, []
    tested = np.zeros(len(workload), bool)
    stuck = np.flatnonzero(search.missing > 0)
    for seed in stuck[np.argsort(-search.stress[stuck], kind="stable")].tolist():
        if tested[seed]:
            continue
        members = _most_stressed_around(search, seed, size)
        seen_before = tested[members].mean() > 0.7
        tested[members] = True
        members = members[workload.subset(members).peeled()[0]]
        if len(members) and not seen_before:
            seeds = search.columns[members].T
            verdict = decide_by_columns(workload.subset(members), seeds, deadline)
            if isinstance(verdict, Obstacle):
                obstacles.append(verdict)
    return obstacles


def _most_stressed_around(search: SlotSearch, seed: int, size: int) -> Array:
    members: list[int] = []
    frontier, seen = [(0, seed)], {seed}
    while frontier and len(members) < size:
        members.append(heapq.heappop(frontier)[1])
        for b in search.workload.graph.neighbours(members[-1]).tolist():
            if b not in seen:
                seen.add(b)
                heapq.heappush(frontier, (-int(search.stress[b]), b))
    return np.sort(members)
