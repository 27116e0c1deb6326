"""An order of the plane in which points that are close mostly stay close."""

import numpy as np

from mwfs.arrays import Array
from mwfs.compiled import kernel

# Two coordinates of this many bits, and a position, make one 63-bit key.
_BITS = 19
_POSITION_BITS = 63 - 2 * _BITS
_QUANTILES = 256
_TOO_FEW_TO_SORT = 64


def curve_order(positions: Array, nodes: Array) -> Array:
    """The permutation that sorts `nodes`, which may repeat, along a Hilbert curve."""
    order = np.arange(len(nodes))
    if len(nodes) > _TOO_FEW_TO_SORT:
        x, y = (_spread_evenly(column) for column in positions.T)
        _hilbert(x, y)
        order |= (x << _POSITION_BITS).take(nodes)
        order.sort()
        order &= (1 << _POSITION_BITS) - 1
    return order.astype(np.int32)


def _spread_evenly(values: Array) -> Array:
    """Roughly each value's rank, so that clusters and outliers do not crowd the curve."""
    ascending = np.sort(values)
    knots = np.unique(np.append(ascending[:: len(values) // _QUANTILES + 1], ascending[-1]))
    ranks = np.interp(values, knots, np.linspace(0, 2**_BITS - 1, len(knots)))
    return np.fmin(ranks, 2**_BITS - 1).astype(np.int64)


@kernel
def _hilbert(xs: Array, ys: Array) -> None:
    """Replace each x by the distance of (x, y) along the curve."""
    for i in range(len(xs)):
        x, y, distance = xs[i], ys[i], 0
        for bit in range(_BITS - 1, -1, -1):
            right, up = (x >> bit) & 1, (y >> bit) & 1
            distance = distance << 2 | (3 * right) ^ up
            # The lower quadrants are transposed, and the lower right is mirrored too.
            turn = ((x ^ y) ^ -right) & (up - 1)
            x, y = x ^ turn, y ^ turn
        xs[i] = distance
