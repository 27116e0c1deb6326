"""The maximal cliques that hold more demand than can be served, if they can be listed."""

import math
from itertools import pairwise

import numpy as np

from baselines.certificate import Constraint, ConstraintKind
from baselines.optimum.bounds.clique_cover import clique_cover
from baselines.optimum.bounds.clique_separation import separated_cliques
from baselines.optimum.constraints import ConstraintMatrix
from baselines.optimum.reductions.conflict_graph import is_independent_set_problem
from baselines.optimum.special_cases.independent_set import DENSE, MOST_VERTICES
from baselines.optimum.subinstance import Subinstance
from mwfs.arrays import Array, frozen
from mwfs.compiled import kernel
from mwfs.settings import Deadline

# Work is in looks at a pair of requests. Past either total, the cliques are too many to list.
_WORK_BETWEEN_CLOCKS = 20_000_000
_WORK_IN_ALL, _WORK_PER_REQUEST = 30_000_000, 20_000
_ENTRIES_IN_ALL, _ENTRIES_PER_REQUEST = 30_000, 40
_CLIQUES_EACH = 1_000  # that start at one request. Any others come back as cuts.
_LARGE_STAR = 20  # links, below which a needless constraint costs less than finding it


def first_cliques(sub: Subinstance, deadline: Deadline) -> tuple[ConstraintMatrix, bool]:
    """The constraints that the master problem starts with, and whether it must separate more.

    On one channel, heavy requests exclude each other in pairs, so any cliques that cover the pairs
    will do. A dense graph has far fewer of those than it has maximal cliques.
    """
    n, entries = len(sub), len(sub.graph.indices)
    if n > MOST_VERTICES and entries == n * (n - 1) and sub.channels == 1:
        return _overloaded(sub.clique_constraints(np.array([0, n]), np.arange(n), 1)), False
    is_graph = is_independent_set_problem(sub.instance)
    is_dense = is_graph and n <= MOST_VERTICES and entries >= DENSE * n * n
    if is_dense and len(cover := covering_cliques(sub, deadline)):
        return cover, False
    cliques, are_too_many = _listed(sub, deadline)
    if is_graph and are_too_many:
        return covering_cliques(sub, deadline), True
    if sub.channels == 1 or cliques.lengths.max(initial=0) < _LARGE_STAR:
        return cliques, are_too_many
    # The links at one node are a clique of conflicts too, which says less than the node does.
    ends = sub.instance.endpoints[cliques.members]
    centres = ends[cliques.indptr[:-1]][cliques.owners]
    misses = [cliques.totals(1 * (ends != centres[:, [side]]).all(axis=1)) for side in (0, 1)]
    return cliques.kept((cliques.limits == sub.capacity) | (np.minimum(*misses) > 0)), are_too_many


def covering_cliques(sub: Subinstance, deadline: Deadline | None = None) -> ConstraintMatrix:
    """Constraints for cliques that hold every conflicting pair, or none if time runs out."""
    indptr, indices, _ = sub.adjacency
    wanted, most = np.ones(len(indices), bool), len(indices) * len(sub)
    cover = clique_cover(indptr, indices, wanted, most, deadline or Deadline(math.inf))
    starts, members = (np.zeros(1), np.zeros(0)) if cover is None else (cover.indptr, cover.indices)
    return sub.clique_constraints(starts, members, sub.channels)


def overloaded_cliques(sub: Subinstance, deadline: Deadline) -> ConstraintMatrix:
    """Constraints for all overloaded maximal cliques, or for some where they are too many."""
    cliques, are_too_many = _listed(sub, deadline)
    if not are_too_many:
        return cliques
    everyone, random = np.ones(len(sub)), np.random.default_rng(0)
    some = separated_cliques(sub, everyone, everyone, 1, random, deadline)
    return ConstraintMatrix.stacked([cliques, _overloaded(some)])


def _overloaded(rows: ConstraintMatrix) -> ConstraintMatrix:
    return rows.kept(rows.totals(rows.sizes) > rows.limits)


def _listed(sub: Subinstance, deadline: Deadline) -> tuple[ConstraintMatrix, bool]:
    """The cliques of shared endpoints, and those of conflicts unless they are too many to list."""
    indptr, indices, primary = sub.adjacency
    parts, are_too_many = _list_parts(sub, indptr.copy(), indices.copy(), sub.channels, deadline)
    parts = [] if are_too_many else parts
    if sub.channels > 1 or are_too_many:
        at_nodes = np.searchsorted(np.flatnonzero(primary), indptr), indices[primary]
        parts = _list_parts(sub, *at_nodes, 1, deadline)[0] + parts
    return _overloaded(ConstraintMatrix.stacked(parts)), are_too_many


def _list_parts(
    sub: Subinstance, indptr: Array, indices: Array, at_once: int, deadline: Deadline
) -> tuple[list[ConstraintMatrix], bool]:
    """Of a graph in whose cliques so many can be on air together. True if they are too many."""
    n, parts, done = len(sub), list[ConstraintMatrix](), 0
    work, room = _WORK_IN_ALL + _WORK_PER_REQUEST * n, _ENTRIES_IN_ALL + _ENTRIES_PER_REQUEST * n
    # The floats only prune, so they err on the side of listing too much.
    shares, least = sub.instance.demands.copy(), at_once * (1 - 1e-9)
    while not parts or (done < n and min(work, room) >= 0 and not deadline.passed):
        done, spent, starts, members = _list(indptr, indices, shares, least, done, _CLIQUES_EACH)
        parts.append(sub.clique_constraints(starts, members, at_once))
        work, room = work - spent, room - len(members)
    return parts, min(work, room) < 0


def as_constraints(cliques: ConstraintMatrix, sub: Subinstance) -> list[Constraint]:
    """The subinstance's cliques one by one, in the positions of the whole instance."""
    members, ones = sub.requests[cliques.members], frozen(np.ones(len(sub), np.int64))
    kinds = {1: ConstraintKind.ENDPOINT} | {sub.channels: ConstraintKind.CLIQUE}
    spans = pairwise(cliques.indptr.tolist())
    limits = (cliques.limits // sub.capacity).tolist()
    return [
        Constraint(kinds[limit], members[first:last], ones[: last - first], limit)
        for (first, last), limit in zip(spans, limits, strict=True)
    ]


_OPEN, _DONE, _BRANCH = range(3)


@kernel
def _list(
    indptr: Array, indices: Array, shares: Array, least: float, begin: int, each: int
) -> tuple[int, int, Array, Array]:
    """Bron–Kerbosch with a pivot, from each request in turn, among its later neighbours.

    Returns the next request to list from, the work done, and the cliques as compressed rows.
    """
    n, widest = len(shares), 1
    for a in range(n):
        widest = max(widest, indptr[a + 1] - indptr[a] + 1)
    members = np.empty(widest * each + 16 * min(n, 50_000), np.int64)
    starts, count = np.empty(len(members) + 1, np.int64), 0
    starts[0] = 0
    local, clique = np.full(n, -1), np.zeros(widest, np.int64)
    # Level d of the search holds its candidates in `stack[bounds[d]:bounds[d + 1]]`.
    stack, states = np.zeros(64 * widest, np.int64), np.zeros(64 * widest, np.int64)
    bounds, sizes = np.zeros(widest + 2, np.int64), np.zeros(widest + 1, np.int64)
    links, work = np.zeros(widest, np.int64), 0
    for a in range(begin, n):
        room = len(members) - starts[count]
        if work > _WORK_BETWEEN_CLOCKS or room < widest * each:
            return a, work, starts[: count + 1], members[: starts[count]]
        near = indices[indptr[a] : indptr[a + 1]]
        degree, later, load = len(near), 0, shares[a]
        for i in range(degree):
            local[near[i]], stack[i], states[i] = i, i, _OPEN if near[i] > a else _DONE
            if near[i] > a:
                later, load = later + 1, load + shares[near[i]]
        depth = 0 if load > least else -1
        adjacent = np.empty((degree, degree if load > least else 0), np.bool_)
        for i in range(degree if load > least else 0):
            seen = 0
            adjacent[i, :] = False
            for b in indices[indptr[near[i]] : indptr[near[i] + 1]]:
                if local[b] >= 0:
                    adjacent[i, local[b]] = True
                    seen += b > a
            work += indptr[near[i] + 1] - indptr[near[i]]
            if near[i] < a and seen == later:
                depth = -1
                break
        for i in range(degree):
            local[near[i]] = -1

        clique[0], sizes[0], bounds[1] = a, 1, degree
        fresh, last_count = True, count + each
        last_work = work + 20 * degree * degree + _WORK_BETWEEN_CLOCKS
        while depth >= 0 and count < last_count and work < last_work:
            low, high = bounds[depth], bounds[depth + 1]
            if fresh:
                fresh, load, candidates, pivot, maximal = False, 0.0, 0, low, True
                for i in range(sizes[depth]):
                    load += shares[clique[i]]
                for i in range(low, high):
                    links[i - low] = 0
                for j in range(low, high):
                    if states[j] == _OPEN:
                        candidates, load = candidates + 1, load + shares[near[stack[j]]]
                        for i in range(low, high):
                            links[i - low] += adjacent[stack[j], stack[i]]
                work += (candidates + 1) * (high - low)
                pairs = 0
                for i in range(low, high):
                    maximal &= links[i - low] < candidates
                    pairs += links[i - low] if states[i] == _OPEN else 0
                    pivot = i if links[i - low] > links[pivot - low] else pivot
                if load <= least or not maximal:
                    depth -= 1
                    continue
                if pairs == candidates * (candidates - 1):
                    end = starts[count]
                    for i in range(sizes[depth]):
                        members[end], end = clique[i], end + 1
                    for i in range(low, high):
                        if states[i] == _OPEN:
                            members[end], end = near[stack[i]], end + 1
                    count, depth = count + 1, depth - 1
                    starts[count] = end
                    continue
                # Candidates adjacent to all the others join at once, or a hub would nest deeply.
                for j in range(low, high):
                    if states[j] == _OPEN and links[j - low] == candidates - 1:
                        clique[sizes[depth]], fresh = near[stack[j]], True
                        sizes[depth] += 1
                        for i in range(low, high):
                            if not adjacent[stack[j], stack[i]]:
                                states[i] = -1
                kept = low
                for i in range(low, high):
                    if not fresh and states[i] == _OPEN and not adjacent[stack[pivot], stack[i]]:
                        states[i] = _BRANCH
                    if states[i] >= 0:
                        stack[kept], states[kept], kept = stack[i], states[i], kept + 1
                bounds[depth + 1] = kept
                continue
            j = low
            while j < high and states[j] != _BRANCH:
                j += 1
            if j == high or 2 * high - low > len(stack):
                depth -= 1
                continue
            states[j], top = _DONE, high
            for i in range(low, high):
                if adjacent[stack[j], stack[i]]:
                    stack[top], states[top] = stack[i], _DONE if states[i] == _DONE else _OPEN
                    top += 1
            clique[sizes[depth]] = near[stack[j]]
            depth, fresh = depth + 1, True
            sizes[depth], bounds[depth + 1] = sizes[depth - 1] + 1, top
    return n, work, starts[: count + 1], members[: starts[count]]
