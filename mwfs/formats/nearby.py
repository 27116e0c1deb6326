"""Links for a network that brings only its nodes."""

import numpy as np
from scipy.spatial import KDTree

from mwfs import limits
from mwfs.compiled import Array
from mwfs.model.geometry import RIM


def close_pairs(positions: Array, length: float) -> Array:
    """The pairs of nodes at most `length` apart, in an order that no library version changes."""
    tree, nodes = KDTree(positions), len(positions)
    sample = positions[:: max(1, nodes // 256)]
    around = tree.query_ball_point(sample, length * RIM, return_length=True).mean() - 1
    limits.refuse_above(int(around * nodes / 2), limits.MAX_CONFLICT_PAIRS, "close pairs of nodes")
    first, second = tree.query_pairs(length * RIM, output_type="ndarray").astype(np.int64).T
    return np.column_stack(np.divmod(np.sort(first * nodes + second), nodes))


def usual_length(positions: Array) -> float:
    """The length within which half of the nodes have four neighbours, or all the others."""
    sample = positions[:: max(1, len(positions) // 1024)]
    distances, _ = KDTree(positions).query(sample, [min(5, len(positions))])
    return float(np.quantile(distances, 0.5, method="higher"))
