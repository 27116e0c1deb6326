"""Small exchanges on a set that a solver has called the heaviest, to try to refute it."""

import numpy as np

from baselines.optimum.constraints import ConstraintMatrix
from mwfs.arrays import Array
from mwfs.compiled import kernel, kernel_part

_SUM_BITS = 61


def heavier_by_exchange(weights: Array, constraints: ConstraintMatrix, chosen: Array) -> Array:
    """`chosen`, or a heavier set that meets the constraints and differs from it by an exchange.

    An exchange puts one item in, takes out light items until it fits, and fills the room left.
    """
    slack = constraints.limits - constraints.loads(chosen)
    if (slack < 0).any():
        return chosen
    shift = max(0, int(weights.sum()).bit_length() - _SUM_BITS)
    rounded, found = (weights >> shift).astype(np.int64), chosen.copy()
    rows = (constraints.indptr, constraints.members, constraints.sizes)
    columns, order = constraints.by_item(len(weights)), np.argsort(-rounded, kind="stable")
    _exchange(*rows, *columns, rounded, order, slack, found)
    return found if weights[found].sum() > weights[chosen].sum() else chosen


@kernel_part
def _flip(item: int, starts: Array, rows: Array, sizes: Array, slack: Array, chosen: Array) -> None:
    chosen[item] = not chosen[item]
    for entry in range(starts[item], starts[item + 1]):
        slack[rows[entry]] += -sizes[entry] if chosen[item] else sizes[entry]


@kernel
def _exchange(
    indptr: Array,
    members: Array,
    row_sizes: Array,
    starts: Array,
    rows: Array,
    sizes: Array,
    weights: Array,
    order: Array,
    slack: Array,
    chosen: Array,
) -> None:
    """Make the first exchange that adds weight."""
    flipped = np.zeros(2 * len(order), np.int64)
    for a in order:
        if chosen[a]:
            continue
        _flip(a, starts, rows, sizes, slack, chosen)
        flipped[0], count, gain, fits = a, 1, weights[a], True
        for row in rows[starts[a] : starts[a + 1]]:
            while fits and slack[row] < 0:
                # The lightest that makes enough room, or else the lightest.
                out, suffices = -1, False
                for entry in range(indptr[row], indptr[row + 1]):
                    b, enough = members[entry], row_sizes[entry] + slack[row] >= 0
                    if not chosen[b] or b == a or (suffices and not enough):
                        continue
                    if out < 0 or enough != suffices or weights[b] < weights[out]:
                        out, suffices = b, enough
                fits = out >= 0
                if fits:
                    _flip(out, starts, rows, sizes, slack, chosen)
                    flipped[count], count, gain = out, count + 1, gain - weights[out]
        for b in order[: len(order) if fits else 0]:
            entry = starts[b]
            while not chosen[b] and entry < starts[b + 1] and sizes[entry] <= slack[rows[entry]]:
                entry += 1
            if not chosen[b] and entry == starts[b + 1]:
                _flip(b, starts, rows, sizes, slack, chosen)
                flipped[count], count, gain = b, count + 1, gain + weights[b]
        if fits and gain > 0:
            return
        for b in flipped[:count]:
            _flip(b, starts, rows, sizes, slack, chosen)
