"""μ, measured: the BLIN of the ordering and the ILIN of the orientation (§1)."""

from dataclasses import dataclass

import numpy as np

from mwfs.compiled import Array, kernel, kernel_part
from mwfs.guarantee import Measure
from mwfs.model.instance import Instance
from mwfs.model.orderings import orientation_of

# Steps, not seconds, so that every machine reports the same bracket. A few seconds' worth.
DEFAULT_BUDGET = 2_000_000_000
# One neighbourhood's adjacency is held as a dense table while it is searched.
_LARGEST_SEARCHED = 4_096


@dataclass(frozen=True)
class Mu:
    """μ lies from `lower` to `upper`. They are equal unless the budget ran out."""

    lower: int
    upper: int


def measure_mu(instance: Instance, measure: str = "blin", budget: int = DEFAULT_BUDGET) -> Mu:
    """The most conflict-free requests among one request's earlier ("blin") or in- ("ilin")
    neighbours, by branch and bound. It is at least 1: with μ = 0 the bounds would be false.

    >>> star = Instance.from_conflicts([1, 1, 1], conflicts=[(0, 2), (1, 2)], ordering=[0, 1, 2])
    >>> measure_mu(star)
    Mu(lower=2, upper=2)
    """
    graph = instance.conflicts
    if Measure(measure) is Measure.BLIN:
        inward = orientation_of(graph, instance.ordering)
    else:
        inward = instance.orientation.copy()
    lower, upper = _search_all(graph.indptr, graph.indices, inward, budget)
    return Mu(int(lower), int(upper))


@kernel_part
def _clique_labels(indptr: Array, indices: Array) -> Array:
    """Greedily split the whole graph into cliques: an independent set meets each at most once."""
    n = len(indptr) - 1
    label, size, met = np.empty(n, np.int64), np.zeros(n, np.int64), np.zeros(n, np.int64)
    for a in range(n):
        label[a] = a
        for b in indices[indptr[a] : indptr[a + 1]]:
            if b < a:
                met[label[b]] += 1
        for b in indices[indptr[a] : indptr[a + 1]]:
            if b < a:
                if met[label[b]] == size[label[b]] and size[label[b]] > size[label[a]]:
                    label[a] = label[b]
                met[label[b]] = 0
        size[label[a]] += 1
    return label


@kernel_part
def _cover(adjacent: Array, members: Array, cliques: Array, count: int, spare: Array) -> int:
    """Sort `members` into cliques, note how many each prefix takes, and return the steps used."""
    done = steps = number = 0
    while done < count:
        first, left = done, 0
        number += 1
        for i in range(first, count):
            a, j = members[i], first
            while j < done and adjacent[a, members[j]]:
                j += 1
            steps += 1 + j - first
            if j == done:
                members[done], cliques[done] = a, number
                done += 1
            else:
                spare[left] = a
                left += 1
        for i in range(left):
            members[done + i] = spare[i]
    return steps


@kernel_part
def _search(adjacent: Array, best: int, budget: int) -> tuple[int, int, int]:
    """Look for an independent set larger than `best`: (best, a bound, the budget left)."""
    k = len(adjacent)
    members, cliques = np.empty((k + 1, k), np.int32), np.empty((k + 1, k), np.int32)
    counts, spare = np.empty(k + 1, np.int64), np.empty(k, np.int32)
    for i in range(k):
        members[0, i] = i
    counts[0], depth = k, 0
    budget -= _cover(adjacent, members[0], cliques[0], k, spare)
    while depth >= 0:
        best = max(best, depth)
        last = counts[depth] - 1
        if last < 0 or depth + cliques[depth, last] <= best:
            depth -= 1
            continue
        if budget < 0:
            return best, max(best, cliques[0, k - 1]), budget
        counts[depth], count = last, 0
        for b in members[depth, :last]:
            if not adjacent[members[depth, last], b]:
                members[depth + 1, count] = b
                count += 1
        depth += 1
        counts[depth] = count
        budget -= last + _cover(adjacent, members[depth], cliques[depth], count, spare)
    return best, best, budget


@kernel
def _search_all(indptr: Array, indices: Array, inward: Array, budget: int) -> tuple[int, int]:
    n = len(indptr) - 1
    label = _clique_labels(indptr, indices)
    counted_for, place = np.full(n, -1, np.int64), np.full(n, -1, np.int64)
    around = np.empty(n, np.int64)
    lower = upper = 1
    for a in range(n):
        k = ceiling = 0
        for entry in range(indptr[a], indptr[a + 1]):
            if inward[entry]:
                around[k] = indices[entry]
                if counted_for[label[around[k]]] != a:
                    counted_for[label[around[k]]] = a
                    ceiling += 1
                k += 1
        if ceiling > lower and budget > 0 and k <= _LARGEST_SEARCHED:
            adjacent = np.zeros((k, k), np.bool_)
            for i in range(k):
                place[around[i]] = i
            for i in range(k):
                budget -= indptr[around[i] + 1] - indptr[around[i]]
                for b in indices[indptr[around[i]] : indptr[around[i] + 1]]:
                    if place[b] >= 0:
                        adjacent[i, place[b]] = True
            for i in range(k):
                place[around[i]] = -1
            lower, bound, budget = _search(adjacent, lower, budget)
            ceiling = min(ceiling, bound)
        upper = max(upper, ceiling)
    return lower, max(lower, upper)
