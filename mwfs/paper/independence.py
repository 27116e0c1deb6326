"""μ, measured: the BLIN of the ordering and the ILIN of the orientation (§1).

Its plain twin is `local_independence` in `mwfs.paper.plain`.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mwfs.arrays import Array
from mwfs.compiled import inlined_part, kernel
from mwfs.errors import check_choice
from mwfs.guarantee import Measure
from mwfs.model.instance import Instance
from mwfs.model.orderings import orientation_of

# Steps, not seconds, so that every machine reports the same interval. A few seconds' worth.
DEFAULT_BUDGET = 2_000_000_000
# One neighbourhood's adjacency is held as a dense table while it is searched.
_LARGEST_SEARCHED = 4_096
# `stack[_MEMBER, depth]` is who may still join the set, and `stack[_CLIQUES, depth]` how many
# cliques cover each prefix of them. `stack[_OTHER]` has their count at each depth, and scratch.
_MEMBER, _CLIQUES, _OTHER = range(3)
_COUNT, _SPARE = range(2)
# The rows of `marks`: whose neighbourhood last counted a clique, and a request's row in `adjacent`.
_COUNTED_FOR, _PLACE = range(2)


@dataclass(frozen=True)
class Mu:
    """μ lies from `lower` to `upper`. They are equal unless the budget ran out."""

    lower: int
    upper: int


def measure_mu(instance: Instance, measure: str = "blin", budget: int = DEFAULT_BUDGET) -> Mu:
    """Measure μ, the local independence number on which the approximation bounds depend (§1).

    Parameters
    ----------
    instance : Instance
    measure : "blin" or "ilin"
        The backward local independence number (BLIN) is the largest number of conflict-free
        requests among one request's earlier neighbours in `instance.ordering`. The inward one
        (ILIN) is the same among one request's in-neighbours in `instance.arcs()`.
    budget : int
        The most steps that the search may take. The default lasts a few seconds.

    Returns
    -------
    Mu
        μ lies from its `lower` to its `upper`. These are equal unless the budget ran out, or a
        request has more than 4,096 such neighbours. μ is at least 1, because with 0 the bounds
        would be false.

    Notes
    -----
    Each neighbourhood is an independent set problem, which is solved by branch and bound with
    clique covers. That takes exponential time at worst, and about linear time on sparse networks.

    Examples
    --------
    >>> import mwfs
    >>> star = mwfs.Instance.from_conflicts([1, 1, 1], conflicts=[(0, 2), (1, 2)])
    >>> mwfs.measure_mu(star.with_ordering([0, 1, 2]))
    Mu(lower=2, upper=2)

    References
    ----------
    P.-J. Wan, MobiHoc 2016, §1. https://doi.org/10.1145/2942358.2942378
    """
    check_choice("measure", measure, Measure)
    graph = instance.conflicts
    if Measure(measure) is Measure.BLIN:
        inward = orientation_of(graph, instance.ordering)
    else:
        inward = instance.orientation.copy()
    n, most = len(graph), int(graph.degrees.max(initial=0))
    label, size, met = np.zeros((3, n), np.int32)
    _label_cliques(graph.indptr, graph.indices, label, size, met)
    marks, around = np.full((2, n), -1, np.int32), np.empty(most, np.int32)
    k = min(most + 1, _LARGEST_SEARCHED)
    adjacent, stack = np.empty((k, k), bool), np.empty((3, k + 1, k + 1), np.int32)
    lower, upper = _search_all(
        graph.indptr, graph.indices, inward, label, marks, around, adjacent, stack, budget
    )
    return Mu(int(lower), int(upper))


def linear_budget(instance: Instance) -> int:
    """Steps that are linear in the conflicts, and enough to measure μ on ordinary networks."""
    return 100_000_000 + 100 * len(instance.conflicts.indices)


@kernel
def _label_cliques(indptr: Array, indices: Array, label: Array, size: Array, met: Array) -> None:
    """Greedily split the whole graph into cliques: an independent set meets each at most once."""
    for a in range(len(label)):
        label[a], end = a, indptr[a]
        while end < indptr[a + 1] and indices[end] < a:
            met[label[indices[end]]] += 1
            end += 1
        for entry in range(indptr[a], end):
            clique = label[indices[entry]]
            if met[clique] == size[clique] and size[clique] > size[label[a]]:
                label[a] = clique
            met[clique] = 0
        size[label[a]] += 1


@inlined_part
def _cover(adjacent: Array, stack: Array, depth: int) -> int:
    """Sort the members into cliques, note how many each prefix takes, and return the steps used."""
    count, done, steps, number = stack[_OTHER, _COUNT, depth], 0, 0, 0
    while done < count:
        first, left = done, 0
        number += 1
        for i in range(first, count):
            a, j = stack[_MEMBER, depth, i], first
            while j < done and adjacent[a, stack[_MEMBER, depth, j]]:
                j += 1
            steps += 1 + j - first
            if j == done:
                stack[_MEMBER, depth, done], stack[_CLIQUES, depth, done] = a, number
                done += 1
            else:
                stack[_OTHER, _SPARE, left] = a
                left += 1
        for i in range(left):
            stack[_MEMBER, depth, done + i] = stack[_OTHER, _SPARE, i]
    return steps


@inlined_part
def _search(adjacent: Array, k: int, stack: Array, best: int, budget: int) -> tuple[int, int, int]:
    """Look for an independent set larger than `best`: (best, a bound, the budget left)."""
    for i in range(k):
        stack[_MEMBER, 0, i] = i
    stack[_OTHER, _COUNT, 0], depth, is_new = k, 0, True
    while depth >= 0:
        if is_new:
            budget -= _cover(adjacent, stack, depth)
        best, last = max(best, depth), stack[_OTHER, _COUNT, depth] - 1
        is_new = last >= 0 and depth + stack[_CLIQUES, depth, last] > best
        if not is_new:
            depth -= 1
            continue
        if budget < 0:
            return best, max(best, stack[_CLIQUES, 0, k - 1]), budget
        count = 0
        for i in range(last):
            if not adjacent[stack[_MEMBER, depth, last], stack[_MEMBER, depth, i]]:
                stack[_MEMBER, depth + 1, count] = stack[_MEMBER, depth, i]
                count += 1
        stack[_OTHER, _COUNT, depth], stack[_OTHER, _COUNT, depth + 1] = last, count
        depth, budget = depth + 1, budget - last
    return best, best, budget


@kernel
def _search_all(
    indptr: Array,
    indices: Array,
    inward: Array,
    label: Array,
    marks: Array,
    around: Array,
    adjacent: Array,
    stack: Array,
    budget: int,
) -> tuple[int, int]:
    # Not the literal 1, for which numba would compile `_search` a second time.
    lower: Any = np.int64(1)
    upper = lower
    for a in range(len(label)):
        k: Any = np.int64(0)
        at_most = 0
        for entry in range(indptr[a], indptr[a + 1]):
            if inward[entry]:
                b = around[k] = indices[entry]
                at_most += marks[_COUNTED_FOR, label[b]] != a
                marks[_COUNTED_FOR, label[b]], k = a, k + 1
        if at_most > lower and budget > 0 and k <= len(adjacent):
            for i in range(k):
                marks[_PLACE, around[i]] = i
            for i in range(k):
                budget -= k + indptr[around[i] + 1] - indptr[around[i]]
                for j in range(k):
                    adjacent[i, j] = False
                for entry in range(indptr[around[i]], indptr[around[i] + 1]):
                    if marks[_PLACE, indices[entry]] >= 0:
                        adjacent[i, marks[_PLACE, indices[entry]]] = True
            for i in range(k):
                marks[_PLACE, around[i]] = -1
            lower, bound, budget = _search(adjacent, k, stack, lower, budget)
            at_most = min(at_most, bound)
        upper = max(upper, at_most)
    return lower, max(lower, upper)
