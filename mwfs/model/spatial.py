"""The conflict graph of a geometric instance, from a spatial index."""

import numpy as np
from scipy.spatial import KDTree

from mwfs import limits
from mwfs.compiled import Array
from mwfs.model.conflicts import ConflictGraph
from mwfs.model.geometry import RIM, Geometry, Interference

_BATCH = 256


def geometric_conflicts(geometry: Geometry, endpoints: Array) -> ConflictGraph:
    """Two requests conflict when one listens inside the range of the other."""
    one_way = geometry.interference is Interference.UNIDIRECTIONAL
    talkers = geometry.positions[endpoints[:, 0] if one_way else endpoints.ravel()]
    listeners = KDTree(geometry.positions[endpoints[:, 1] if one_way else endpoints.ravel()])
    radii = geometry.active_radii.ravel() * RIM
    ends = 1 if one_way else 2
    found, count = [np.empty((0, 2), np.int64)], 0
    for first in range(0, len(talkers), _BATCH):
        batch = slice(first, first + _BATCH)
        heard = listeners.query_ball_point(talkers[batch], radii[batch])
        a = np.repeat(np.arange(first, first + len(heard)), [len(h) for h in heard]) // ends
        b = np.concatenate(heard).astype(np.int64) // ends
        found.append(np.column_stack([a, b])[a != b])
        count += len(found[-1])
        limits.refuse_above(count // (2 * ends**2), limits.MAX_CONFLICT_PAIRS, "conflicting pairs")
    return ConflictGraph.from_pairs(endpoints, np.concatenate(found))
