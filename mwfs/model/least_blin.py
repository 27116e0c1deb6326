"""The ordering of least BLIN, which is α* in §2 of the paper.

A request whose remaining neighbours have an independence number of at most k goes last, again and
again, and k rises only when there is no such request. That number never grows as requests leave,
so no choice spoils a later one. When k rises, every request that is left has k + 1 independent
neighbours among them, and in any ordering one of those requests comes last.
"""

from dataclasses import dataclass

import numpy as np

from mwfs.arrays import Array
from mwfs.compiled import inlined_part, kernel
from mwfs.model.conflicts import ConflictGraph
from mwfs.model.independent_sets import DEFAULT_BUDGET, fill_table, found_member, search, workspace

_GONE, _IDLE, _QUEUED = range(3)


@dataclass(frozen=True, eq=False)
class LeastBlin:
    ordering: Array
    lower: int  # no ordering has a smaller BLIN
    is_least: bool  # the ordering's BLIN is `lower`


def least_blin(graph: ConflictGraph, start: Array, budget: int = DEFAULT_BUDGET) -> LeastBlin:
    """Search for `budget` steps. What is not placed by then comes first, in the order `start`."""
    n, state = len(graph), np.full(len(graph), _IDLE, np.int8)
    ordering, queue = np.empty((2, n), np.int64)
    place, around, entries = np.full((3, n), -1, np.int32)
    witness = np.zeros(len(graph.indices), bool)
    work = (place, around, entries, *workspace(int(graph.degrees.max(initial=0))))
    rows = (graph.indptr, graph.indices, witness, state)
    left, lower = _peel(*rows, start[::-1].astype(np.int64), queue, work, budget, ordering)
    ordering[:left] = start[state[start] != _GONE]
    return LeastBlin(ordering, int(lower), not left)


@inlined_part
def _witnessed(indptr: Array, indices: Array, witness: Array, state: Array, a: int) -> int:
    """How many remain of the independent neighbours that were last found for a."""
    count = 0
    for entry in range(indptr[a], indptr[a + 1]):
        if witness[entry] and state[indices[entry]] != _GONE:
            count += 1
    return count


@kernel
def _peel(
    indptr: Array,
    indices: Array,
    witness: Array,
    state: Array,
    backwards: Array,
    queue: Array,
    work: tuple[Array, ...],
    budget: int,
    ordering: Array,
) -> tuple[int, int]:
    """Fill `ordering` from its end. Return how many requests are left, and k."""
    place, around, entries, adjacent, stack = work
    n, left, k = len(state), len(state), 0
    while left:
        first = waiting = 0
        for a in backwards:
            if state[a] != _GONE:
                if k and _witnessed(indptr, indices, witness, state, a) <= k:
                    return left, k
                state[a], queue[waiting], waiting = _QUEUED, a, waiting + 1
        k += 1
        while waiting:
            a, first, waiting = queue[first], (first + 1) % n, waiting - 1
            state[a], size = _IDLE, 0
            if _witnessed(indptr, indices, witness, state, a) > k:
                continue
            for entry in range(indptr[a], indptr[a + 1]):
                witness[entry] = False
                if state[indices[entry]] != _GONE:
                    around[size], entries[size], size = indices[entry], entry, size + 1
            if size > k:
                if budget <= 0 or size > len(adjacent):
                    continue
                budget -= fill_table(indptr, indices, around, size, place, adjacent)
                found, bound, budget = search(adjacent, size, stack, k, k + 1, budget)
                for i in range(found if found > k else 0):
                    witness[entries[found_member(stack, i)]] = True
                if bound > k:
                    continue
            left -= 1
            state[a], ordering[left] = _GONE, a
            for i in range(size):
                if state[around[i]] == _IDLE:
                    state[around[i]], queue[(first + waiting) % n] = _QUEUED, around[i]
                    waiting += 1
    return 0, max(k, 1)
