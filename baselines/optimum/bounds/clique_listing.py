"""The maximal cliques that hold more demand than can be served, as far as they can be listed."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from baselines.certificate import Constraint, ConstraintKind
from baselines.optimum.bounds.clique_cover import clique_cover
from baselines.optimum.constraints import ConstraintMatrix
from baselines.optimum.special_cases.independent_set import DENSE, MOST_VERTICES
from baselines.optimum.subinstance import Subinstance
from mwfs.arrays import Array, frozen
from mwfs.compiled import kernel
from mwfs.settings import Deadline

# Limits on the listing, in looks at a pair of requests. The cliques it misses come back as cuts.
_WORK_BETWEEN_CLOCKS = 20_000_000
_WORK_IN_ALL = 200_000_000
_WORK_PER_REQUEST = 20_000
# Cliques that start at one request: many, until the listing has grown large.
_MANY_EACH, _FEW_EACH = 1_000, 16
_LARGE_LISTING, _ENTRIES_PER_REQUEST = 40_000, 100
_LARGE_STAR = 20  # links, below which a needless constraint costs less than finding it


@dataclass(frozen=True)
class _Kind:
    indptr: Array
    indices: Array
    at_once: int  # how many members of a clique can be on air together


def first_cliques(sub: Subinstance, deadline: Deadline) -> ConstraintMatrix:
    """The constraints that the master problem starts with.

    On one channel, heavy requests exclude each other in pairs, so any cliques that cover the pairs
    will do. A dense graph has far fewer of those than it has maximal cliques.
    """
    n, (indptr, indices, _) = len(sub), sub.adjacency
    if n > MOST_VERTICES and len(indices) == n * (n - 1) and sub.channels == 1:
        clique = ConstraintMatrix.single(np.arange(n), sub.ticks, sub.capacity)
        return clique.kept(clique.totals(clique.sizes) > clique.limits)
    is_graph = sub.channels == 1 and 2 * int(sub.ticks.min()) > sub.capacity
    if is_graph and n <= MOST_VERTICES and len(indices) >= DENSE * n * n:
        cover = clique_cover(indptr, indices, np.ones(len(indices), bool), len(indices), deadline)
        if cover is not None:
            members = cover.indices.astype(np.int64)
            limits = np.full(cover.shape[0], sub.capacity, sub.ticks.dtype)
            starts = cover.indptr.astype(np.int64)
            return ConstraintMatrix(starts, members, sub.ticks[members], limits)
    cliques = overloaded_cliques(sub, deadline)
    if sub.channels == 1 or cliques.lengths.max(initial=0) < _LARGE_STAR:
        return cliques
    # The links at one node are a clique of conflicts too, which says less than the node does.
    ends = sub.instance.endpoints[cliques.members]
    centres = ends[cliques.indptr[:-1]][cliques.owners]
    misses = [cliques.totals(1 * (ends != centres[:, [side]]).all(axis=1)) for side in (0, 1)]
    return cliques.kept((cliques.limits == sub.capacity) | (np.minimum(*misses) > 0))


def overloaded_cliques(sub: Subinstance, deadline: Deadline) -> ConstraintMatrix:
    """Constraints for cliques of conflicts (λ at once) and of shared endpoints (one at once)."""
    indptr, indices, primary = sub.adjacency
    kinds = [_Kind(indptr.copy(), indices.copy(), sub.channels)]
    if sub.channels > 1:
        kinds.insert(
            0, _Kind(np.searchsorted(np.flatnonzero(primary), indptr), indices[primary], 1)
        )
    shares = (sub.ticks / sub.capacity).astype(float)
    parts = []
    for kind in kinds:
        done = work = entries = 0
        while True:
            # The floats only prune, so they err on the side of listing too much.
            least = kind.at_once * (1 - 1e-9)
            is_large = entries > _LARGE_LISTING + _ENTRIES_PER_REQUEST * len(sub)
            graph, each = (kind.indptr, kind.indices), _FEW_EACH if is_large else _MANY_EACH
            done, spent, starts, members = _list(*graph, shares, least, done, each)
            limit = kind.at_once * sub.capacity
            limits = np.full(len(starts) - 1, limit, sub.ticks.dtype)
            parts.append(ConstraintMatrix(starts, members, sub.ticks[members], limits))
            work, entries = work + spent, entries + len(members)
            spent_all = work > _WORK_IN_ALL + _WORK_PER_REQUEST * len(sub)
            if done == len(sub) or spent_all or deadline.passed:
                break
    rows = ConstraintMatrix.stacked(parts)
    return rows.kept(rows.totals(rows.sizes) > rows.limits)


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


def grown(sub: Subinstance, clique: Constraint) -> Constraint:
    """The clique made maximal, largest demands first."""
    indptr, indices, primary = sub.adjacency
    counts = np.zeros(len(sub), np.int64)
    members, size = clique.members.tolist(), 0
    while size < len(members):
        span = slice(indptr[members[size]], indptr[members[size] + 1])
        counts[indices[span][primary[span] | (clique.limit == sub.channels)]] += 1
        size += 1
        if size == len(members) and len(common := np.flatnonzero(counts == size)):
            members.append(common[sub.ticks[common].argmax()])
    return replace(clique, members=np.array(members), prices=np.ones(size, np.int64))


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
        last_work = work + 20 * degree * degree + 10 * each * _WORK_PER_REQUEST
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
