"""The Benders master problem: the heaviest set that meets the cliques and the cuts so far."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from enum import IntEnum
from fractions import Fraction
from functools import cache

import numpy as np

from baselines.certificate import (
    Certificate,
    Component,
    Constraint,
    ConstraintKind,
    LazySequence,
    Method,
)
from baselines.integer_programs.highs_backend import HIGHS_PRECISION
from baselines.optimum.bounds.clique_listing import as_constraints, covering_cliques, first_cliques
from baselines.optimum.bounds.clique_separation import maximal, separated_cliques
from baselines.optimum.bounds.component_bounds import UpperBounds
from baselines.optimum.bounds.lagrangian import lagrangian_bound
from baselines.optimum.bounds.linear_relaxation import relax
from baselines.optimum.constraints import INT64_PRECISION, ConstraintMatrix
from baselines.optimum.feasibility.pricing import lifted
from baselines.optimum.master.packing import Answer, PackingProblem, Search
from baselines.optimum.reductions.components import batched, group_labels, groups_of
from baselines.optimum.reductions.conflict_graph import (
    is_independent_set_problem,
    undominated_vertices,
)
from baselines.optimum.special_cases.independent_set import DENSE
from baselines.optimum.subinstance import Subinstance
from mwfs.arrays import Array
from mwfs.settings import Deadline

# CP-SAT is the quicker on easy components and HiGHS on hard ones, so CP-SAT has a short first try.
_CPSAT_WORK, _CPSAT_ENTRIES = 0.15, 5_000
_AT_HUBS = 5  # times as much of both, where dominance has shrunk the component
_DENSE_WORK, _SPARSE_WORK = 50_000_000, 2_000_000  # of a first try at an independent set
_SPARSE_ITEMS = 300  # above which that try is in vain
_WEAK_LP = 1.05  # bound over weight, from which a graph is better searched without an LP
# A solver is not started on a component that it could hardly load in the time left.
_SECONDS_PER_ENTRY, _SECONDS_PER_ENTRY_FOR_A_BOUND = 2e-5, 2e-4
_NEARLY_OVERLOADED = 0.93  # the LP does not need such cliques, but a solver's cuts gain from them
_SHORT_ROW = 12  # members
_PROMISING = 1.5  # times as many requests as the LP takes


class _Stage(IntEnum):
    """How hard an item's component has turned out to be. Cuts never make it easier."""

    NARROW = 0
    WIDE = 1  # too wide for the dynamic programme
    HARD = 2  # not solved by a solver's short first try


class MasterProblem:
    """The constraints split the requests into components, each with a choice and an upper bound.

    A component is open while its choice weighs less than its bound. The instance is saturated if
    its maximal cliques are too many to list.
    """

    def __init__(self, sub: Subinstance, weights: Array, deadline: Deadline) -> None:
        self._sub, self._kept, self._true_weights = sub, sub, weights
        if is_independent_set_problem(sub.instance):
            kept = sub.subset(undominated_vertices(sub.instance, weights, deadline))
            # Demands of 1 allow the same sets, and give a tighter LP.
            unit = replace(kept.instance, ticks=np.ones(len(kept), np.int64), resolution=1)
            self._kept = Subinstance(kept.requests, unit)
        # A dominated request stays in the numbering, with no weight and in no constraint.
        self._weights = np.zeros_like(weights)
        self._weights[self._kept.requests] = weights[self._kept.requests]
        self._cuts: list[tuple[Constraint, ConstraintMatrix]] = []
        self._bounds = UpperBounds(self._weights)
        self._stage = np.zeros(len(weights), np.int8)
        self._surplus: Array | None = None
        cliques, self.is_saturated = first_cliques(self._kept, deadline)
        self._use(cliques)
        self.chosen = self._weights > 0
        self.chosen[self._listed.members] = False

    def _use(self, cliques: ConstraintMatrix) -> None:
        """These are numbered among the kept requests."""
        self._cliques, members = cliques, self._kept.requests[cliques.members]
        self._listed = replace(cliques.coarsened(INT64_PRECISION), members=members)
        self._assemble()

    def _assemble(self) -> None:
        rows = ConstraintMatrix.stacked([self._listed, *(rows for _, rows in self._cuts)])
        self._constraints = rows
        self._labels = group_labels(len(self._weights), rows.indptr, rows.members)

    @property
    def bound(self) -> int:
        return int(self._bounds.shares.sum())

    @property
    def weight(self) -> int:
        return int(self._weights[self.chosen].sum())

    def _in_component(self, values: Array) -> Array:
        """For each item, the sum of `values` over its component."""
        sums = np.zeros_like(values)
        np.add.at(sums, self._labels, values)
        return sums[self._labels]

    def _open(self) -> Array:
        return self._in_component(self._bounds.shares - self._weights * self.chosen) > 0

    def _problems(self, wanted: Array) -> Iterator[tuple[Array, PackingProblem]]:
        """The wanted components, smallest first, with the tiny ones in batches."""
        for items, constraints in self._constraints.split(batched(self._labels, wanted), wanted):
            yield items, PackingProblem(self._weights[items], constraints, self.chosen[items])

    def _record(self, items: Array, problem: PackingProblem, answer: Answer | None) -> bool:
        """Whether the answer closes these components."""
        if answer is None:
            return False
        labels = self._labels[items]
        self._bounds.record(items, answer, is_connected=bool((labels == labels[0]).all()))
        if problem.is_solved_by(answer) or answer.chosen.any():
            self.chosen[items] = problem.start = answer.chosen
        return bool(self._weights[items] @ self.chosen[items] == self._bounds.shares[items].sum())

    def learn(self, feasible: Array) -> None:
        """Test every claim against a set that has a schedule, and choose that set where better."""
        for index, (cut, rows) in reversed(list(enumerate(self._cuts))):
            if cut.solvers and (rows.loads(feasible) > rows.limits).any():
                self._bounds.give_up(np.flatnonzero(self._labels == self._labels[rows.members[0]]))
                del self._cuts[index]
                self._assemble()
        weights = self._weights * feasible
        beaten = np.flatnonzero(self._in_component(weights - self._bounds.shares) > 0)
        for places in groups_of(self._labels[beaten]):
            self._bounds.refute(beaten[places])
        if self._true_weights[feasible].sum() > self.bound:
            # It has dominated requests, so it does not show which bound is false.
            self._bounds.refute(np.arange(len(feasible)))
        better = self._in_component(weights - self._weights * self.chosen) >= 0
        self.chosen[better] = weights[better] > 0

    def restart_from(self, feasible: Array) -> None:
        """Give up the choice, which could not be scheduled in time, in the hard components."""
        hard = self._in_component(1 * (self._stage == _Stage.HARD)) > 0
        self.chosen[hard] = feasible[hard]

    def solve_quickly(self, threads: int, deadline: Deadline) -> None:
        """Close the easy components, and give each hard one a good choice and a bound."""
        hard = self._in_component(1 * (self._stage == _Stage.HARD)) > 0
        for items, problem in self._problems(self._open() & ~hard):
            if deadline.passed:
                return
            for answer in self._quick_answers(items, problem, threads, deadline):
                if self._record(items, problem, answer):
                    break
            else:
                self._stage[items] = _Stage.WIDE if deadline.passed else _Stage.HARD

    def _quick_answers(
        self, items: Array, problem: PackingProblem, threads: int, deadline: Deadline
    ) -> Iterator[Answer | None]:
        """The answer of each method that suits the component, the cheapest first."""
        trusts = self._bounds.trusts
        if not len(problem.constraints):
            everyone = np.ones(len(items), bool)
            yield Answer(everyone, problem.weight(everyone), Method.UNCONSTRAINED)
        if trusts(items, Method.KNAPSACK):
            yield problem.by_knapsack(deadline)
        if trusts(items, Method.DYNAMIC_PROGRAMME) and not self._stage[items].any():
            yield problem.by_dynamic_programme(deadline)
        self._stage[items] = _Stage.WIDE
        if trusts(items, Method.INDEPENDENT_SET) and problem.adjacent is not None:
            if problem.adjacent.mean() >= DENSE:
                yield problem.by_independent_set(deadline, _DENSE_WORK)
            elif len(items) <= _SPARSE_ITEMS:
                yield problem.by_independent_set(deadline, _SPARSE_WORK)
        entries = len(problem.presolved(deadline)[1].members)
        patience = _AT_HUBS if entries < len(problem.constraints.members) else 1
        if trusts(items, Method.CPSAT) and entries <= patience * _CPSAT_ENTRIES:
            yield problem.by_cpsat(deadline, patience * _CPSAT_WORK)
        # A component with all the time to itself needs no first bound, unless it is a graph:
        # there the bound decides how to search. A saturated one has its bound already.
        needs_bound = problem.adjacent is not None or self._open().sum() > len(items)
        is_in_reach = _is_in_reach(entries, deadline)
        if trusts(items, Method.HIGHS) and needs_bound and is_in_reach and not self.is_saturated:
            yield problem.by_highs(deadline, Search.ROOT, threads)

    def open_requests(self) -> Array:
        return np.flatnonzero(self._open())

    def promising(self) -> Array:
        """The open requests and their neighbours, less those that the LP finds far too light."""
        graph, wanted = self._sub.graph, self._open()
        wanted[graph.indices[wanted[graph.rows]]] = True
        items = np.flatnonzero(wanted & (self._weights > 0))
        if self._surplus is None:
            return items
        surplus = self._surplus[items]
        count = int(_PROMISING * (surplus > -1e-3).sum())
        return np.sort(items[np.argsort(-surplus, kind="stable")[:count]])

    def share_of_next_search(self) -> float:
        """The size of the smallest open component, as a share of all requests."""
        sizes = np.bincount(self._labels[self._open()])
        return sizes[sizes > 0].min(initial=len(self._labels)) / len(self._labels)

    def is_within_reach(self, deadline: Deadline) -> bool:
        """Whether a solver should bound all open components well before the deadline."""
        entries = self._open()[self._constraints.members].sum()
        return bool(entries * _SECONDS_PER_ENTRY_FOR_A_BOUND <= deadline.remaining)

    def search(
        self, search: Search, threads: int, deadline: Deadline, go_on: Callable[[], bool]
    ) -> bool:
        """Work on the smallest open component until it is closed. False if none is in reach.

        `go_on` is called whenever `chosen` has become heavier, and can stop the search.
        """
        trusts = self._bounds.trusts
        for items, problem in self._problems(self._open()):

            def consider(chosen: Array, items: Array = items) -> bool:
                if self._weights[items] @ chosen <= self._weights[items] @ self.chosen[items]:
                    return True
                self.chosen[items] = chosen
                return go_on()

            bound, weight = int(self._bounds.shares[items].sum()), problem.weight(problem.start)
            is_graph = problem.adjacent is not None and trusts(items, Method.INDEPENDENT_SET)
            if is_graph and Fraction(bound, max(weight, 1)) >= _WEAK_LP:
                answer = problem.by_independent_set(deadline)
            elif not _is_in_reach(len(problem.constraints.members), deadline):
                continue
            elif trusts(items, Method.HIGHS):
                answer = problem.by_highs(deadline, search, threads, consider)
            elif trusts(items, Method.CPSAT):
                answer = problem.by_cpsat(deadline)
            else:
                continue
            self._record(items, problem, answer)
            return True
        return False

    def add_cuts(self, cuts: list[Constraint], deadline: Deadline) -> None:
        """Strengthen and add cuts that the choice violates, and drop a light request of each."""
        sub, chosen = self._sub, self.chosen
        for found in cuts:
            if deadline.passed:
                break
            if not chosen[found.members].all():
                continue
            cut = _strengthened(sub, found)
            is_kept = self._weights[cut.members] > 0
            members, sizes = (
                cut.members[is_kept],
                cut.prices * sub.ticks[cut.members].astype(object),
            )
            row = ConstraintMatrix.single(members, sizes[is_kept], cut.limit * sub.capacity)
            parts, coarsest = [row.coarsened(INT64_PRECISION)], row.coarsened(HIGHS_PRECISION)
            if coarsest.loads(chosen)[0] <= coarsest.limits[0]:
                parts.append(_cover(row, chosen[members]))
            self._cuts.append((cut, ConstraintMatrix.stacked(parts)))
            chosen[found.members[self._weights[found.members].argmin()]] = False
        self._assemble()

    def separate(self, deadline: Deadline) -> None:
        """Add the cliques that the LP asks for, and take its bound. Nothing is solved yet."""
        kept, random = self._kept, np.random.default_rng(0)

        def cliques(taken: Array, surplus: Array) -> ConstraintMatrix:
            appeal = surplus / np.maximum(kept.instance.demands, 1e-9)
            return separated_cliques(kept, taken, appeal, _NEARLY_OVERLOADED, random, deadline)

        at_nodes = self._cliques.coarsened(INT64_PRECISION)
        implied = at_nodes.kept(at_nodes.limits > 1).exclusions(_SHORT_ROW)
        given = ConstraintMatrix.stacked([implied, self._cliques])
        relaxation = relax(self._weights[kept.requests], given, deadline, cliques)
        self._use(ConstraintMatrix.stacked([self._cliques, relaxation.added]))
        self.chosen[self._listed.members] = False
        self._surplus = np.zeros(len(self._weights))
        self._surplus[kept.requests] = relaxation.surplus
        # Blocks would be too wide to solve, so they get no time.
        implied = replace(implied, members=kept.requests[implied.members])
        rows = ConstraintMatrix.stacked([implied, self._listed])
        problem = (self._weights, rows, relaxation.multipliers, self._labels)
        shares, items = lagrangian_bound(*problem, Deadline(0)), self.open_requests()
        self._bounds.record_shares(items, shares[items], Method.LAGRANGIAN)

    def tighten_by_cuts(self, threads: int, deadline: Deadline) -> None:
        """Take HiGHS's bounds before it branches. On a saturated instance, that gains the most."""
        for items, problem in self._problems(self._open()):
            if _is_in_reach(2 * len(problem.constraints.members), deadline):
                self._record(items, problem, problem.by_highs(deadline, Search.BOUND, threads))

    def tighten(self, deadline: Deadline) -> None:
        """Bound the open components that no solver has bounded, by a method that scales."""
        unbounded = self._in_component(1 * self._bounds.is_recorded()) == 0
        wanted = self._open() & unbounded & self._bounds.trusted(Method.LAGRANGIAN)
        for items, constraints in self._constraints.split(np.zeros_like(self._labels), wanted):
            if len(constraints):
                weights, labels = self._weights[items], self._labels[items]
                duals = relax(weights, constraints, Deadline(deadline.remaining / 3)).multipliers
                shares = lagrangian_bound(weights, constraints, duals, labels, deadline)
                self._bounds.record_shares(items, shares, Method.LAGRANGIAN)

    def certificate(self, unit: Fraction) -> Certificate:
        """`unit` is the true weight of one unit of the whole weights."""

        @cache
        def constraints() -> list[Constraint]:
            used = [*as_constraints(self._cliques, self._kept), *(cut for cut, _ in self._cuts)]
            if len(self._kept) == len(self._sub):
                return used
            # Only with every conflict can a second proof see why a request was dominated.
            return [*as_constraints(covering_cliques(self._sub), self._sub), *used]

        def components() -> tuple[Component, ...]:
            members = [np.zeros(0, np.int64), *(each.members for each in constraints())]
            rows = np.cumsum([len(each) for each in members]), np.concatenate(members)
            return self._bounds.components(batched(group_labels(len(self._sub), *rows)), unit)

        return Certificate(LazySequence(constraints), LazySequence(components))

    def solvers(self) -> tuple[str, ...]:
        """The outside solvers that the bound rests on."""
        for_cuts = (solver for cut, _ in self._cuts for solver in cut.solvers)
        return tuple(sorted({*self._bounds.solvers(), *for_cuts}))


def _is_in_reach(entries: int, deadline: Deadline) -> bool:
    return entries * _SECONDS_PER_ENTRY <= deadline.remaining


def _strengthened(sub: Subinstance, cut: Constraint) -> Constraint:
    if cut.kind == ConstraintKind.CUT:
        return lifted(sub, cut)
    return maximal(sub, cut) if cut.kind == ConstraintKind.CLIQUE else cut


def _cover(row: ConstraintMatrix, chosen: Array) -> ConstraintMatrix:
    """A cover inequality, for a constraint that is violated by less than a solver's rounding."""
    largest_first = np.flatnonzero(chosen)[np.argsort(-row.sizes[chosen], kind="stable")]
    allowed = int((row.sizes[largest_first].cumsum() <= row.limits[0]).sum())
    inside = row.sizes >= row.sizes[largest_first[0]]
    inside[largest_first[: allowed + 1]] = True
    return ConstraintMatrix.single(row.members[inside], np.ones(inside.sum(), np.int64), allowed)
