"""The orderings and orientations of §6, and the smallest-last ordering of §2.

An ordering lists requests from first to last. An orientation has a flag for each entry of the
conflict graph: true when the arc runs from the neighbour into the entry's own request.

The paper only cites the constructions of §6, so these are reconstructions (docs/paper.md).
"""

import heapq

import numpy as np

from mwfs.compiled import Array, kernel, kernel_part
from mwfs.model.conflicts import ConflictGraph
from mwfs.model.geometry import RIM, Geometry, Interference


def geometric_ordering(geometry: Geometry, endpoints: Array) -> Array:
    """By decreasing radius, or, with uniform two-way radii, by decreasing x of the left end."""
    if geometry.interference is Interference.BIDIRECTIONAL and geometry.is_uniform:
        x = geometry.positions[:, 0]
        key = np.minimum(x[endpoints[:, 0]], x[endpoints[:, 1]])
    else:
        key = geometry.active_radii.max(axis=1)
    return np.argsort(-key, kind="stable")


def degeneracy_ordering(graph: ConflictGraph) -> Array:
    """Fewest conflicts last, again and again: BLIN is at most the graph's degeneracy."""
    return smallest_last(graph, np.ones(len(graph), np.int64), channels=1)


def ranks(ordering: Array) -> Array:
    """Each request's place in the ordering."""
    rank = np.empty(len(ordering), np.int64)
    rank[ordering] = np.arange(len(ordering))
    return rank


def orientation_of(graph: ConflictGraph, ordering: Array) -> Array:
    """Every arc from the earlier request to the later: its ILIN is the ordering's BLIN."""
    rank = ranks(ordering)
    return rank[graph.indices] < np.repeat(rank, graph.degrees)


def geometric_orientation(
    graph: ConflictGraph, geometry: Geometry, endpoints: Array, ordering: Array
) -> Array:
    """An arc from b to a when b disturbs a; along the ordering when both or neither do."""
    one_way = geometry.interference is Interference.UNIDIRECTIONAL
    ends = geometry.positions[endpoints]
    return _orient(graph.indptr, graph.indices, ends, geometry.radii, one_way, ranks(ordering))


@kernel_part
def _covers(ends: Array, radii: Array, b: int, v: int, a: int, u: int) -> bool:
    dx, dy = ends[a, u, 0] - ends[b, v, 0], ends[a, u, 1] - ends[b, v, 1]
    return dx * dx + dy * dy <= (radii[b, v] * RIM) ** 2


@kernel_part
def _disturbs(ends: Array, radii: Array, one_way: bool, b: int, a: int) -> bool:
    if one_way:
        return _covers(ends, radii, b, 0, a, 1)
    for u in range(2):
        for v in range(2):
            if radii[a, u] <= radii[b, v] and _covers(ends, radii, b, v, a, u):
                return True
    return False


@kernel
def _orient(
    indptr: Array, indices: Array, ends: Array, radii: Array, one_way: bool, rank: Array
) -> Array:
    incoming = np.empty(len(indices), np.bool_)
    for a in range(len(rank)):
        for entry in range(indptr[a], indptr[a + 1]):
            b = int(indices[entry])
            inward = _disturbs(ends, radii, one_way, b, a)
            outward = _disturbs(ends, radii, one_way, a, b)
            incoming[entry] = inward if inward != outward else rank[b] < rank[a]
    return incoming


def smallest_last(graph: ConflictGraph, ticks: Array, channels: int) -> Array:
    """The ordering of least inductivity for these demands (§2), in O(m log m).

    The request with the least d(a) + Σ ρ(a, b) d(b) goes last, the lowest position on a tie.
    The paper prints the rule without d(a), which is not optimal and breaks inequality (1).
    """
    if not len(graph):
        return np.empty(0, np.int64)
    return _peel(graph.indptr, graph.indices, graph.primary, ticks.copy(), channels)


@kernel
def _peel(indptr: Array, indices: Array, primary: Array, ticks: Array, channels: int) -> Array:
    n = len(ticks)
    load = ticks * channels  # ρ is scaled by λ, to stay in integers
    for a in range(n):
        for entry in range(indptr[a], indptr[a + 1]):
            load[a] += ticks[indices[entry]] * (channels if primary[entry] else 1)
    heap = [(load[a], np.int64(a)) for a in range(n)]
    heapq.heapify(heap)
    ordering, gone = np.empty(n, np.int64), np.zeros(n, np.bool_)
    while n:
        last = heapq.heappop(heap)[1]
        if gone[last]:
            continue
        n -= 1
        ordering[n], gone[last] = last, True
        for entry in range(indptr[last], indptr[last + 1]):
            b = np.int64(indices[entry])
            if ticks[last] and not gone[b]:
                load[b] -= ticks[last] * (channels if primary[entry] else 1)
                heapq.heappush(heap, (load[b], b))
    return ordering
