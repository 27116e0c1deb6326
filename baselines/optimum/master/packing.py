"""A 0/1 packing problem, such as one component of the master problem, and each way to solve it."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property, partial
from typing import Any

import numpy as np

from baselines.certificate import Method
from baselines.integer_programs.cpsat_backend import CPSAT_PRECISION, solve_with_cpsat
from baselines.integer_programs.highs_backend import HIGHS_PRECISION, solve_with_highs
from baselines.integer_programs.native_calls import library
from baselines.integer_programs.program import Precision, Solve, maximise
from baselines.knapsacks.integer_knapsack import Ending, best_pack
from baselines.optimum.constraints import ConstraintMatrix
from baselines.optimum.master.exchange_check import heavier_by_exchange
from baselines.optimum.reductions.dominance import reduced
from baselines.optimum.special_cases.independent_set import MOST_VERTICES, heaviest_independent_set
from baselines.optimum.special_cases.tree_decomposition import eliminate
from baselines.optimum.subinstance import OutOfTime
from mwfs.arrays import Array, exact_integers
from mwfs.settings import Deadline

# Tables may take about as long as a solver would.
_ENTRIES_AT_LEAST = 200_000
_ENTRIES_PER_ITEM, _ENTRIES_PER_VERTEX = 5_000, 500  # a solver is far quicker on a graph
_ENTRIES_AT_MOST = 8_000_000
_HUB = 40  # members of a constraint, from which many of them are dominated
# Dominance can spoil the start, so it must leave no more than this share of the entries.
_WORTH_REDUCING = 0.8

# Branch as a MILP solver does: on knapsack constraints, reasoning on clauses earns little.
_CPSAT: dict[str, Any] = {"use_sat_inprocessing": False, "max_presolve_iterations": 1}
# Strong branching takes most of HiGHS's time on these constraints, and saves few nodes.
_HIGHS: dict[str, Any] = {"mip_pscost_minreliable": 1}


class Search(Enum):
    """How HiGHS is to search."""

    BOUND = auto()  # for a bound alone, from its cuts
    ROOT = auto()  # for a good set and a bound, without branching
    FULL = auto()
    PROOF = auto()  # from a nearly optimal start, which most heuristics would only find again


_NO_BRANCHING = {"mip_max_nodes": 1, "mip_allow_restart": False}
_FEW_HEURISTICS = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_rens": False,
}
_NO_HEURISTICS = _FEW_HEURISTICS | {"mip_heuristic_run_rins": False, "mip_heuristic_effort": 0.0}
_HIGHS_FOR: dict[Search, dict[str, Any]] = {
    Search.BOUND: _NO_BRANCHING | _NO_HEURISTICS,
    Search.ROOT: _NO_BRANCHING,
    Search.FULL: {},
    Search.PROOF: _FEW_HEURISTICS,
}


@dataclass(frozen=True, eq=False)
class Answer:
    """The best set that a method found, and its bound on the weight of every set."""

    chosen: Array
    bound: int
    method: Method
    refuted: bool = False  # the solver was caught in an error, and `bound` owes it nothing
    dominated: Array | None = None  # flags of the items that dominance ruled out


@dataclass(eq=False)
class PackingProblem:
    """Choose the heaviest set of items that meets the constraints. `start` flags a good one."""

    weights: Array
    constraints: ConstraintMatrix
    start: Array
    _presolved: tuple[Array, ConstraintMatrix] | None = field(default=None, init=False)

    def __len__(self) -> int:
        return len(self.weights)

    def weight(self, chosen: Array) -> int:
        return int(self.weights[chosen].sum())

    def is_solved_by(self, answer: Answer) -> bool:
        return self.weight(answer.chosen) == answer.bound

    @cached_property
    def adjacent(self) -> Array | None:
        """If no two members of any constraint fit together: flags of the pairs that share one."""
        rows, n = self.constraints, len(self)
        limits = rows.limits[rows.owners]
        if n > MOST_VERTICES or not ((2 * rows.sizes > limits) & (rows.sizes <= limits)).all():
            return None
        incidence = ConstraintMatrix.at_most_one(rows.indptr, rows.members).program(n).matrix
        return ((incidence.T @ incidence).toarray() > 0) & ~np.eye(n, dtype=bool)

    def by_knapsack(self, deadline: Deadline) -> Answer | None:
        """None unless there is one constraint, and it is not too close to a subset sum."""
        row = self.constraints
        if len(row) != 1:
            return None
        limit, chosen = int(row.limits[0]), np.ones(len(self), bool)
        chosen[row.members[row.sizes > 0]] = False
        candidates = (row.sizes > 0) & (row.sizes <= limit)
        if len(members := row.members[candidates]):
            sizes = exact_integers(row.sizes[candidates], limit * (len(members) + 1))
            pack = best_pack(sizes, self.weights[members], limit, deadline)
            if pack.ending != Ending.PROVEN:
                return None
            chosen[members[pack.items]] = True
        return Answer(chosen, self.weight(chosen), Method.KNAPSACK)

    def by_dynamic_programme(self, deadline: Deadline) -> Answer | None:
        """None if the tables would be too large."""
        each = _ENTRIES_PER_VERTEX if (self.constraints.limits == 1).all() else _ENTRIES_PER_ITEM
        room = min(_ENTRIES_AT_LEAST + each * len(self), _ENTRIES_AT_MOST)
        if (chosen := eliminate(self.weights, self.constraints, room, deadline)) is None:
            return None
        return Answer(chosen, self.weight(chosen), Method.DYNAMIC_PROGRAMME)

    def by_independent_set(self, deadline: Deadline, work: float = np.inf) -> Answer | None:
        """None unless the constraints amount to a graph."""
        if (adjacent := self.adjacent) is None:
            return None
        start = self.start & ~adjacent[self.start].any(axis=0)
        chosen, proven = heaviest_independent_set(adjacent, self.weights, start, deadline, work)
        bound = self.weight(chosen) if proven else int(self.weights.sum())
        return Answer(chosen, bound, Method.INDEPENDENT_SET)

    def by_cpsat(self, deadline: Deadline, work: float = np.inf) -> Answer:
        """`work` is in CP-SAT's deterministic seconds, so that load does not change the method."""
        branching = library().PSEUDO_COST_SEARCH
        others: dict[str, Any] = {"search_branching": branching, "max_deterministic_time": work}
        solve = partial(solve_with_cpsat, deadline=deadline, **_CPSAT, **others)
        return self._by_solver(Method.CPSAT, solve, CPSAT_PRECISION, deadline)

    def by_highs(
        self,
        deadline: Deadline,
        search: Search = Search.FULL,
        threads: int = 1,
        go_on: Callable[[Array], bool] | None = None,
    ) -> Answer:
        """`go_on` is shown the flags of each better set, and can stop the search."""

        def show(values: Array) -> bool:
            return go_on is None or go_on(self._flags(values, deadline))

        options = _HIGHS | _HIGHS_FOR[search]
        if threads > 1:
            options |= {"threads": threads, "parallel": "on"}
        solve = partial(solve_with_highs, deadline=deadline, go_on=show, **options)
        return self._by_solver(Method.HIGHS, solve, HIGHS_PRECISION, deadline)

    def presolved(self, deadline: Deadline) -> tuple[Array, ConstraintMatrix]:
        """The items and constraints that a solver is given: at a hub, those left by dominance."""
        if self._presolved is None:
            self._presolved = np.arange(len(self)), self.constraints
            if self.constraints.lengths.max(initial=0) >= _HUB:
                with suppress(OutOfTime):
                    items, rows = reduced(self.weights, self.constraints, deadline)
                    if len(rows.members) <= _WORTH_REDUCING * len(self.constraints.members):
                        self._presolved = items, rows
        return self._presolved

    def _flags(self, values: Array, deadline: Deadline) -> Array:
        items, chosen = self.presolved(deadline)[0], np.zeros(len(self), bool)
        chosen[items] = values[: len(items)] > 0
        return chosen

    def _by_solver(
        self, method: Method, solve: Solve, precision: Precision, deadline: Deadline
    ) -> Answer:
        """Solve the presolved problem, and check the answer against the whole one."""
        items, constraints = self.presolved(deadline)
        program = constraints.coarsened(precision).program(len(items))
        start = self.start[items].astype(np.int64)
        start *= program.admits(start)
        found = maximise(program, self.weights[items], start, solve, precision)
        chosen = self._flags(found.values, deadline)
        if found.proven:
            chosen = heavier_by_exchange(self.weights, self.constraints, chosen)
        if (self.constraints.loads(self.start) <= self.constraints.limits).all():
            chosen = max(chosen, self.start, key=self.weight)
        if found.refuted or self.weight(chosen) > found.bound:
            return Answer(chosen, int(self.weights.sum()), method, refuted=True)
        return Answer(chosen, found.bound, method, dominated=~np.isin(np.arange(len(self)), items))
