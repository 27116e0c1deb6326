"""The orderings and orientations of §6, and the smallest-last ordering of §2.

An ordering lists requests from first to last. An orientation has a flag for each entry of the
conflict graph: true when the arc runs from the neighbour into the entry's own request.

The paper only cites the constructions of §6, so these are reconstructions (docs/paper.md).
Their plain twins are `Plane.ordering`, `Plane.arcs` and `smallest_last` in `mwfs.paper.plain`.
"""

from enum import StrEnum

import numpy as np

from mwfs.arrays import Array, frozen
from mwfs.compiled import inlined_part, kernel, prefetch
from mwfs.model.conflicts import ConflictGraph, scaled_rho
from mwfs.model.geometry import RIM, Geometry


class Measure(StrEnum):
    """What μ stands for: the ordering's BLIN or the orientation's ILIN."""

    BLIN = "blin"
    ILIN = "ilin"


def left_ends(geometry: Geometry, endpoints: Array) -> Array:
    """The lesser x of each link."""
    x = np.empty(len(endpoints))
    _leftmost(geometry.positions, endpoints, x)
    return x


@kernel
def _leftmost(positions: Array, endpoints: Array, x: Array) -> None:
    for a in range(len(x)):
        later = min(a + 16, len(x) - 1)
        prefetch(positions, endpoints[later, 0])
        prefetch(positions, endpoints[later, 1])
        x[a] = min(positions[endpoints[a, 0], 0], positions[endpoints[a, 1], 0])


def largest_first(values: Array) -> Array:
    """A stable sort, after a quick sort on rounded keys has left it little to do."""
    key = -values
    scratch = key - key.min(initial=np.inf)
    scratch /= scratch.max(initial=0) or 1
    scratch *= 2**38
    order = scratch.astype(np.int64)
    order <<= 24
    order |= np.arange(len(key), dtype=np.int32)
    order.sort()
    order &= 2**24 - 1
    return order.take(key.take(order, out=scratch, mode="clip").argsort(kind="stable"))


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
    incoming = np.empty(len(graph.indices), bool)
    _orient_by_rank(graph.indptr, graph.indices, ranks(ordering), incoming)
    return incoming


@kernel
def _orient_by_rank(indptr: Array, indices: Array, rank: Array, incoming: Array) -> None:
    for a in range(len(rank)):
        for entry in range(indptr[a], indptr[a + 1]):
            incoming[entry] = rank[indices[entry]] < rank[a]


def geometric_orientation(
    graph: ConflictGraph, geometry: Geometry, endpoints: Array, ordering: Array, one_way: bool
) -> Array:
    """An arc from b to a when b disturbs a; along the ordering when both or neither do."""
    ends = np.concatenate(
        [geometry.positions.take(endpoints, axis=0), geometry.radii[:, :, None]], axis=2
    )
    incoming = orientation_of(graph, ordering)
    _orient(graph.indptr, graph.indices, ends, one_way, incoming)
    return incoming


@kernel
def _orient(indptr: Array, indices: Array, ends: Array, one_way: bool, incoming: Array) -> None:
    """Turn the arcs where only one request disturbs the other. An end is (x, y, radius)."""
    for a in range(len(ends)):
        for entry in range(indptr[a], indptr[a + 1]):
            b, inward, outward = indices[entry], False, False
            for u in range(2):
                for v in range(2):
                    dx, dy = ends[a, u, 0] - ends[b, v, 0], ends[a, u, 1] - ends[b, v, 1]
                    own, other = ends[a, u, 2], ends[b, v, 2]
                    hears = u > v if one_way else own <= other
                    is_heard = u < v if one_way else own >= other
                    inward |= hears & (dx * dx + dy * dy <= (other * RIM) * (other * RIM))
                    outward |= is_heard & (dx * dx + dy * dy <= (own * RIM) * (own * RIM))
            if inward != outward:
                incoming[entry] = inward


def smallest_last(graph: ConflictGraph, ticks: Array, channels: int) -> Array:
    """The ordering of least inductivity for these demands (§2), in O(m log n).

    The request with the least d(a) + Σ ρ(a, b) d(b) goes last, the lowest position on a tie.
    The paper prints the rule without d(a), which is not optimal and breaks inequality (1).
    """
    n = len(graph)
    load = ticks * channels  # ρ is scaled by λ, to stay in integers
    winner, ordering = np.arange(-n, n, dtype=np.int32), np.empty(n, np.int64)
    rows = (graph.indptr, graph.indices, graph.primary)
    _remove_least_loaded(*rows, frozen(ticks.view()), channels, load, winner, ordering)
    return ordering


@inlined_part
def _lighter(load: Array, a: int, b: int) -> int:
    """The request with the lesser load, then position. -1 is no request."""
    if a < 0 or b < 0:
        return max(a, b)
    return a if load[a] < load[b] or (load[a] == load[b] and a < b) else b


@kernel
def _remove_least_loaded(
    indptr: Array,
    indices: Array,
    primary: Array,
    ticks: Array,
    channels: int,
    load: Array,
    winner: Array,
    ordering: Array,
) -> None:
    """`winner` is a tournament: match k is between 2k and 2k + 1, and request a enters at n + a."""
    n = len(ticks)
    for a in range(n):
        for entry in range(indptr[a], indptr[a + 1]):
            load[a] += ticks[indices[entry]] * scaled_rho(primary[entry], channels)
    for match in range(n - 1, 0, -1):
        winner[match] = _lighter(load, winner[2 * match], winner[2 * match + 1])
    for place in range(n - 1, -1, -1):
        last = ordering[place] = winner[1]
        winner[n + last], match = -1, (n + last) >> 1
        while match:
            winner[match] = _lighter(load, winner[2 * match], winner[2 * match + 1])
            match >>= 1
        for entry in range(indptr[last], indptr[last + 1]):
            b = indices[entry]
            if ticks[last] and winner[n + b] >= 0:
                load[b] -= ticks[last] * scaled_rho(primary[entry], channels)
                match = (n + b) >> 1
                while match and _lighter(load, b, winner[match]) == b:
                    winner[match], match = b, match >> 1
