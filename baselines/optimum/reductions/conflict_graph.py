"""Reductions for instances in which no two conflicting requests fit together.

The problem is then the heaviest independent set of the conflict graph.
"""

import numpy as np

from mwfs import Instance
from mwfs.arrays import Array
from mwfs.compiled import kernel
from mwfs.settings import Deadline

_WORK_BETWEEN_CLOCKS = 20_000_000
_WORK_IN_ALL, _WORK_PER_ENTRY = 5_000_000, 200
_SUM_BITS = 61


def is_independent_set_problem(instance: Instance) -> bool:
    return instance.channels == 1 and 2 * int(instance.ticks.min()) > instance.resolution


def undominated_vertices(instance: Instance, weights: Array, deadline: Deadline) -> Array:
    """Ascending requests among which lies a heaviest independent set, by these whole weights.

    A request goes if a neighbour can always take its place: one that weighs as much as the request
    and those of its own neighbours that the request has no conflict with.
    """
    n, graph = len(instance), instance.conflicts
    shift = max(0, int(weights.sum()).bit_length() - _SUM_BITS)
    low, high = ((sign * (sign * weights >> shift)).astype(np.int64) for sign in (1, -1))
    is_left, is_due = np.ones((2, n), bool)
    rows = (graph.indptr, graph.indptr[1:].copy(), graph.indices.copy())
    order, work = (
        np.argsort(-low, kind="stable"),
        _WORK_IN_ALL + _WORK_PER_ENTRY * len(graph.indices),
    )
    while work > 0 and is_due.any() and not deadline.passed:
        work -= _remove_dominated(*rows, low, high, order[is_due[order]], is_left, is_due)
    return np.flatnonzero(is_left)


@kernel
def _remove_dominated(
    starts: Array,
    ends: Array,
    indices: Array,
    low: Array,
    high: Array,
    order: Array,
    is_left: Array,
    is_due: Array,
) -> int:
    """Remove the neighbours that each of `order` dominates, for a while. Returns the work done."""
    near, work = np.zeros(len(low), np.int64), 0  # the weights of the request's neighbours
    for a in order:
        if work > _WORK_BETWEEN_CLOCKS:
            break
        is_due[a] = False
        if not is_left[a]:
            continue
        end, total = starts[a], 0
        for b in indices[starts[a] : ends[a]]:
            if is_left[b]:
                indices[end], end, near[b], total = b, end + 1, high[b], total + high[b]
        ends[a] = end
        for b in indices[starts[a] : end]:
            if high[b] > low[a]:
                continue
            shared = 0
            for c in indices[starts[b] : ends[b]]:
                shared += near[c]
            work += ends[b] - starts[b]
            if total - shared <= low[a]:
                is_left[b], near[b], total = False, 0, total - high[b]
                for c in indices[starts[b] : ends[b]]:
                    is_due[c] = True
        for b in indices[starts[a] : end]:
            near[b] = 0
    return work + len(order)
