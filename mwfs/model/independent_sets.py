"""The largest independent set among one request's neighbours, by branch and bound.

It serves to measure μ, to find the ordering of least BLIN, and to keep a hunt's μ within its limit.
"""

import numpy as np

from mwfs.arrays import Array
from mwfs.compiled import inlined_part

# Steps, not seconds, so that every machine gives the same answer. A few seconds' worth.
DEFAULT_BUDGET = 2_000_000_000
# One neighbourhood's adjacency is held as a dense table while it is searched.
_LARGEST_SEARCHED = 4_096
# `stack[_MEMBER, depth]` is who may still join the set, and `stack[_CLIQUES, depth]` how many
# cliques cover each prefix of them. `stack[_OTHER]` has their count at each depth, and scratch.
_MEMBER, _CLIQUES, _OTHER = range(3)
_COUNT, _SPARE = range(2)


def workspace(most: int) -> tuple[Array, Array]:
    """`adjacent` and `stack`, for neighbourhoods of up to `most` requests, or `len(adjacent)`."""
    k = min(most + 1, _LARGEST_SEARCHED)
    return np.empty((k, k), bool), np.empty((3, k + 1, k + 1), np.int32)


@inlined_part
def fill_table(
    indptr: Array, indices: Array, around: Array, k: int, place: Array, adjacent: Array
) -> int:
    """Copy the conflicts among `around[:k]`, and return the steps used. `place` is all -1."""
    steps = 0
    for i in range(k):
        place[around[i]] = i
    for i in range(k):
        steps += k + int(indptr[around[i] + 1] - indptr[around[i]])
        for j in range(k):
            adjacent[i, j] = False
        for entry in range(indptr[around[i]], indptr[around[i] + 1]):
            if place[indices[entry]] >= 0:
                adjacent[i, place[indices[entry]]] = True
    for i in range(k):
        place[around[i]] = -1
    return steps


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
def search(
    adjacent: Array, k: int, stack: Array, best: int, enough: int, budget: int
) -> tuple[int, int, int]:
    """Look among the table's first k for an independent set larger than `best`.

    Return the largest size, a bound on it, and the budget left. The search ends at a set of
    `enough`, whose members `found_member` then gives.
    """
    for i in range(k):
        stack[_MEMBER, 0, i] = i
    stack[_OTHER, _COUNT, 0], depth, is_new = k, 0, True
    while 0 <= depth < enough:
        if is_new:
            budget -= _cover(adjacent, stack, depth)
        best, last = max(best, depth), int(stack[_OTHER, _COUNT, depth]) - 1
        is_new = last >= 0 and depth + stack[_CLIQUES, depth, last] > best
        if not is_new:
            depth -= 1
            continue
        if budget < 0:
            break
        count = 0
        for i in range(last):
            if not adjacent[stack[_MEMBER, depth, last], stack[_MEMBER, depth, i]]:
                stack[_MEMBER, depth + 1, count] = stack[_MEMBER, depth, i]
                count += 1
        stack[_OTHER, _COUNT, depth], stack[_OTHER, _COUNT, depth + 1] = last, count
        depth, budget = depth + 1, budget - last
    best = max(best, depth)
    return best, best if depth < 0 else max(best, stack[_CLIQUES, 0, k - 1]), budget


@inlined_part
def found_member(stack: Array, i: int) -> int:
    """The table's row of the i-th member of the set at which `search` ended."""
    return stack[_MEMBER, i, stack[_OTHER, _COUNT, i]]
