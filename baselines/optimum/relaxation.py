"""The heaviest set that breaks no known row. Its weight is an upper bound on the optimum."""

import numpy as np

from baselines.optimum.branching import SOLVER_BITS, Search, branch
from baselines.optimum.cliques import grown, overloaded_cliques
from baselines.optimum.dual_bound import dual_bound
from baselines.optimum.elimination import ROW_BITS, eliminate
from baselines.optimum.groups import batched, group_labels
from baselines.optimum.pricing import lifted
from baselines.optimum.rows import Rows
from baselines.optimum.workload import Obstacle, OutOfTime, Workload, watch
from mwfs.compiled import Array
from mwfs.settings import Deadline

# Tables may take about as long as CP-SAT would.
_ENTRIES_AT_LEAST = 200_000
_ENTRIES_PER_ITEM = 5_000
_ENTRIES_AT_MOST = 8_000_000
# CP-SAT is not started on a large piece that it could hardly load in the time left.
_LARGE_PIECE = 20_000
_SECONDS_PER_ENTRY = 1e-4


class Relaxation:
    """Rows split the requests into pieces. A piece is solved again only when it gains a row."""

    def __init__(self, workload: Workload, gains: Array, deadline: Deadline) -> None:
        self._workload, self._gains = workload, gains
        self._rows = overloaded_cliques(workload, deadline).coarsened(ROW_BITS)
        self.chosen = np.zeros(len(gains), bool)
        # Their sum over any piece bounds that piece.
        self._ceilings = gains.copy()
        self._solved = np.zeros(len(gains), bool)
        self._too_wide = np.zeros(len(gains), bool)

    @property
    def bound(self) -> int:
        return int(self._ceilings.sum())

    def solve(self, deadline: Deadline) -> None:
        """Make `chosen` a set whose gain is `bound`, or raise `OutOfTime`."""
        labels = group_labels(len(self._gains), self._rows.indptr, self._rows.members)
        labels = batched(labels)
        stale = np.zeros(labels.max() + 1, bool)
        stale[labels[~self._solved]] = True
        self._solved = ~stale[labels]
        for items, rows in self._rows.split(labels, stale[labels]):
            watch(deadline)
            search = self._search(items, rows, deadline)
            if search.finished or search.chosen.any():
                self.chosen[items] = search.chosen
            if not search.finished:
                self._lower(items, search.bound)
                raise OutOfTime
            # Item by item, since tiny pieces may be batched otherwise next time.
            self._ceilings[items] = self._gains[items] * search.chosen
            self._solved[items] = True

    def _search(self, items: Array, rows: Rows, deadline: Deadline) -> Search:
        gains = self._gains[items]
        if not self._too_wide[items].any():
            room = min(_ENTRIES_AT_LEAST + _ENTRIES_PER_ITEM * len(items), _ENTRIES_AT_MOST)
            chosen = eliminate(gains, rows, room, deadline)
            if chosen is not None:
                return Search(chosen, int(gains[chosen].sum()), True)
        self._too_wide[items] = True
        if len(rows.members) > max(_LARGE_PIECE, deadline.remaining / _SECONDS_PER_ENTRY):
            raise OutOfTime
        return branch(gains, rows, deadline)

    def _lower(self, items: Array, bound: int) -> None:
        if bound < self._ceilings[items].sum():
            self._ceilings[items] = 0
            self._ceilings[items[0]] = bound

    def cut(self, obstacles: list[Obstacle], deadline: Deadline) -> None:
        """Add rows that no feasible set breaks, but `chosen` does."""
        workload, parts = self._workload, [self._rows]
        for found in obstacles:
            watch(deadline)
            obstacle = grown(workload, found) if found.is_clique else lifted(workload, found)
            members = obstacle.requests
            sizes = obstacle.prices * workload.ticks[members].astype(object)
            row = Rows.single(members, sizes, obstacle.most * workload.capacity)
            parts.append(row.coarsened(ROW_BITS))
            coarse = parts[-1].coarsened(SOLVER_BITS)
            if coarse.sizes[self.chosen[members]].sum() <= coarse.limits[0]:
                parts.append(_cover(row, self.chosen[members]))
            self._solved[members] = False
        self._rows = Rows.stacked(parts)

    def tighten(self, deadline: Deadline) -> None:
        """Bound the unsolved pieces by a method that scales."""
        labels = group_labels(len(self._gains), self._rows.indptr, self._rows.members)
        unsolved = np.isin(batched(labels), batched(labels)[~self._solved])
        for items, rows in self._rows.split(np.zeros_like(labels), unsolved):
            if len(rows):
                self._lower(items, dual_bound(self._gains[items], rows, deadline))


def _cover(row: Rows, chosen: Array) -> Rows:
    """For a row broken by less than rounding: as many members, none smaller, break it too."""
    largest_first = np.flatnonzero(chosen)[np.argsort(-row.sizes[chosen], kind="stable")]
    allowed = int((row.sizes[largest_first].cumsum() <= row.limits[0]).sum())
    inside = row.sizes >= row.sizes[largest_first[0]]
    inside[largest_first[: allowed + 1]] = True
    return Rows.single(row.members[inside], np.ones(inside.sum(), np.int64), allowed)
