"""Which nodes are near each other: links for nodes alone, and crowds that are too large."""

import numpy as np

from mwfs import limits
from mwfs.arrays import Array
from mwfs.model.geometry import RIM


def close_pairs(positions: Array, length: float) -> Array:
    """The pairs of nodes at most `length` apart, in an order that no library version changes."""
    from scipy.spatial import KDTree

    tree, nodes = KDTree(positions), len(positions)
    sample = positions[:: max(1, nodes // 256)]
    around = tree.query_ball_point(sample, length * RIM, return_length=True).mean() - 1
    limits.refuse_above(int(around * nodes / 2), limits.MAX_CONFLICT_PAIRS, "close pairs of nodes")
    first, second = tree.query_pairs(length * RIM, output_type="ndarray").astype(np.int64).T
    return np.column_stack(np.divmod(np.sort(first * nodes + second), nodes))


def pairs_in_crowds(positions: Array, endpoints: Array, radii: Array) -> int:
    """A lower bound on the conflicting pairs in either mode, far quicker than listing them.

    `radii` are those at the sources. A source disturbs every target in its own square of a grid,
    if its radius is at least the square's diagonal.

    >>> pairs_in_crowds(np.zeros((6, 2)), np.arange(6).reshape(3, 2), np.ones(3))
    3
    """
    reach = np.median(radii)
    ends = positions[endpoints[radii >= reach]]
    # Squares far smaller than the coordinates would drown in rounding: only equal points count.
    side = reach / 2
    squares = np.floor(ends / side) if side > np.abs(ends).max() * 1e-12 else ends
    _, codes = np.unique(squares[..., 0] + 1j * squares[..., 1], return_inverse=True)
    sources, targets = codes.reshape(-1, 2).T
    return int(np.bincount(targets, minlength=codes.size)[sources].sum() - len(ends)) // 2


def usual_length(positions: Array) -> float:
    """The length within which half of the nodes have four neighbours, or all the others.

    It is positive. If that many nodes share their positions, each position counts once.

    >>> usual_length(np.repeat([(0.0, 0.0), (3.0, 4.0)], 5, axis=0))
    5.0
    """
    return _to_fourth_nearest(positions) or _to_fourth_nearest(np.unique(positions, axis=0)) or 1.0


def _to_fourth_nearest(positions: Array) -> float:
    from scipy.spatial import KDTree

    sample = positions[:: max(1, len(positions) // 1024)]
    distances, _ = KDTree(positions).query(sample, [min(5, len(positions))])
    return float(np.quantile(distances, 0.5, method="higher"))
