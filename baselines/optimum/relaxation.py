"""The heaviest set that breaks no known row. Its weight is an upper bound on the optimum."""

import numpy as np

from baselines.optimum.branching import SOLVER_BITS, Search, branch
from baselines.optimum.cliques import grown, overloaded_cliques
from baselines.optimum.dominance import reduced
from baselines.optimum.dual_bound import dual_bound
from baselines.optimum.elimination import ROW_BITS, eliminate
from baselines.optimum.groups import batched, group_labels
from baselines.optimum.pricing import lifted
from baselines.optimum.rows import Rows
from baselines.optimum.workload import Obstacle, OutOfTime, Workload, watch
from baselines.zero_one import Ending, best_pack
from mwfs.compiled import Array, exact_integers
from mwfs.settings import Deadline

# Tables may take about as long as CP-SAT would.
_ENTRIES_AT_LEAST = 200_000
_ENTRIES_PER_ITEM = 5_000
_ENTRIES_AT_MOST = 8_000_000
# CP-SAT is not started on a large piece that it could hardly load in the time left.
_LARGE_PIECE = 20_000
_SECONDS_PER_ENTRY = 1e-4
_HUB = 40  # members of a row, from which many of them are dominated


class Relaxation:
    """Rows split the requests into pieces. A piece is solved again only when it gains a row."""

    def __init__(self, workload: Workload, gains: Array, deadline: Deadline) -> None:
        self._workload, self._gains = workload, gains
        self._rows = overloaded_cliques(workload, deadline).coarsened(ROW_BITS)
        self.chosen = np.zeros(len(gains), bool)
        # Their sum over any piece bounds that piece.
        self._ceilings = gains.copy()
        self._solved = np.zeros(len(gains), bool)
        self._solved_once = False
        self._too_wide = np.zeros(len(gains), bool)

    @property
    def bound(self) -> int:
        return int(self._ceilings.sum())

    def solve(self, feasible: Array, deadline: Deadline) -> None:
        """Make `chosen` a set whose gain is `bound`, or raise `OutOfTime`.

        `feasible` flags a set that meets every row, such as the best schedule's.
        """
        labels = self._pieces()
        self._solved = ~np.isin(labels, labels[~self._solved])
        for items, rows in self._rows.split(labels, ~self._solved):
            watch(deadline)
            search = self._search(items, rows, feasible[items], deadline)
            if search.finished or search.chosen.any():
                self.chosen[items] = search.chosen
            if not search.finished:
                self._lower(items, search.bound)
                raise OutOfTime
            # Item by item, since tiny pieces may be batched otherwise next time.
            self._ceilings[items] = self._gains[items] * search.chosen
            self._solved[items] = True
        self._solved_once = True

    def _pieces(self) -> Array:
        return batched(group_labels(len(self._gains), self._rows.indptr, self._rows.members))

    def _search(self, items: Array, rows: Rows, feasible: Array, deadline: Deadline) -> Search:
        gains = self._gains[items]
        if not len(rows):
            return Search.best(np.ones(len(items), bool), gains)
        if gains[feasible].sum() == self._ceilings[items].sum():
            return Search.best(feasible, gains)
        if len(rows) == 1 and (chosen := _knapsack(gains, rows, deadline)) is not None:
            return Search.best(chosen, gains)
        if not self._too_wide[items].any():
            room = min(_ENTRIES_AT_LEAST + _ENTRIES_PER_ITEM * len(items), _ENTRIES_AT_MOST)
            if (chosen := eliminate(gains, rows, room, deadline)) is not None:
                return Search.best(chosen, gains)
        self._too_wide[items] = True
        return _branch(gains, rows, feasible, deadline)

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
        """Bound the pieces that were never solved, by a method that scales."""
        if self._solved_once:
            return
        labels = self._pieces()
        unsolved = np.isin(labels, labels[~self._solved])
        for items, rows in self._rows.split(np.zeros_like(labels), unsolved):
            if len(rows):
                self._lower(items, dual_bound(self._gains[items], rows, deadline))

    def completed(self, feasible: Array) -> Array:
        """In each piece, `chosen` or `feasible`, whichever gains more."""
        labels, shares = self._pieces(), (self._gains / self._gains.max()).astype(float)
        lead = np.bincount(labels, shares * self.chosen - shares * feasible)
        return np.where(lead[labels] > 0, self.chosen, feasible)


def _branch(gains: Array, rows: Rows, feasible: Array, deadline: Deadline) -> Search:
    left, chosen = np.arange(len(gains)), np.zeros(len(gains), bool)
    if rows.lengths.max() >= _HUB:
        left, rows = reduced(gains, rows, deadline)
    if len(rows.members) > max(_LARGE_PIECE, deadline.remaining / _SECONDS_PER_ENTRY):
        raise OutOfTime
    search = branch(gains[left], rows, deadline, feasible[left] if feasible.any() else None)
    chosen[left] = search.chosen
    return Search(chosen, search.bound, search.finished)


def _knapsack(gains: Array, row: Rows, deadline: Deadline) -> Array | None:
    """Flags of the best set under one row, unless it is too close to a subset sum to find."""
    heavy, limit = row.sizes > 0, int(row.limits[0])
    members = row.members[heavy]
    sizes = exact_integers(row.sizes[heavy], limit * (len(members) + 1))
    pack = best_pack(sizes, gains[members], limit, deadline)
    chosen = np.ones(len(gains), bool)
    chosen[np.delete(members, pack.items)] = False
    return chosen if pack.ending == Ending.PROVEN else None


def _cover(row: Rows, chosen: Array) -> Rows:
    """For a row broken by less than rounding: as many members, none smaller, break it too."""
    largest_first = np.flatnonzero(chosen)[np.argsort(-row.sizes[chosen], kind="stable")]
    allowed = int((row.sizes[largest_first].cumsum() <= row.limits[0]).sum())
    inside = row.sizes >= row.sizes[largest_first[0]]
    inside[largest_first[: allowed + 1]] = True
    return Rows.single(row.members[inside], np.ones(inside.sum(), np.int64), allowed)
