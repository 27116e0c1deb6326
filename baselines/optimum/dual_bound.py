"""An upper bound for rows that are too many to solve, by Lagrangian decomposition."""

import numpy as np
from scipy import sparse

from baselines.optimum.elimination import eliminate
from baselines.optimum.groups import batched, group_labels
from baselines.optimum.rows import Rows
from mwfs.compiled import Array
from mwfs.settings import Deadline

_GAIN_BITS = 32
_ROUNDS, _ITERATIONS = 40, 25
_ACCURACY = 2e-3
_BLOCK_SIZES = (40, 200, 1_000)
_ENTRIES_PER_ITEM = 2_000


def dual_bound(gains: Array, rows: Rows, deadline: Deadline) -> int:
    """A bound on the gain of any set that meets the rows. More time makes it tighter.

    Any fees on the rows give one: the fees, plus what each item gains beyond its share of them.
    Floating point chooses the fees, and integers add them up. Then items are gathered in blocks
    that are solved exactly, so that only the rows between blocks are still paid for.
    """
    largest, n = int(gains.max()), len(gains)
    scaled = (-(-(gains.astype(object) << _GAIN_BITS) // largest)).astype(np.int64)
    owners = rows.owners
    shares = rows.sizes / rows.limits[owners]
    fees = _fees(scaled, rows, shares, Deadline(deadline.remaining / 3))
    # Rounded down past any error of the floats: no allowed set is charged more than a row's fee.
    charges = (fees[owners] * shares * (1 - 1e-12)).astype(np.int64)

    def net_gains(paid: Array) -> Array:
        net = scaled.copy()
        np.subtract.at(net, rows.members, charges * paid[owners])
        return np.maximum(net, 0)

    # The bound, spread over the items: each row's fee is booked on its first member.
    leaders, surplus = rows.members[rows.indptr[:-1]], net_gains(np.ones(len(rows), bool))
    best = int(fees.sum()) + int(surplus.sum())
    for most in _BLOCK_SIZES:
        if deadline.passed:
            break
        dearest_first = np.argsort(-fees, kind="stable")
        labels = group_labels(n, rows.indptr, rows.members, dearest_first, most)
        crossing = rows.totals(1 * (labels[rows.members] != labels[leaders][owners])) > 0
        net, booked = net_gains(crossing), surplus.copy()
        np.add.at(booked, leaders, fees * ~crossing)
        labels = batched(labels)
        for items, block in reversed(list(rows.split(labels, np.ones(n, bool)))):
            if deadline.passed:
                break
            chosen = eliminate(net[items], block, _ENTRIES_PER_ITEM * len(items), deadline)
            if chosen is not None:
                booked[items] = net[items] * chosen
        best = min(best, int(fees[crossing].sum()) + int(booked.sum()))
    return best * largest >> _GAIN_BITS


def _fees(gains: Array, rows: Rows, shares: Array, deadline: Deadline) -> Array:
    """Nearly optimal duals of the LP, by the primal-dual method of Chambolle and Pock."""
    matrix = sparse.csr_array((shares, rows.members, rows.indptr), shape=(len(rows), len(gains)))
    transposed, unit = matrix.T.tocsr(), gains.mean()
    values = gains / unit
    item_steps, row_steps = (1 / np.maximum(matrix.sum(axis=i), 1e-3) for i in (0, 1))
    taken, fees = np.zeros(len(gains)), np.zeros(len(rows))
    best, least, balance = fees, np.inf, 1.0
    for _ in range(_ROUNDS):
        taken_before, fees_before = taken, fees
        for _ in range(_ITERATIONS):
            surplus = values - transposed @ fees
            if (bound := fees.sum() + np.maximum(surplus, 0).sum()) < least:
                best, least = fees, bound
            previous, taken = taken, np.clip(taken + item_steps / balance * surplus, 0, 1)
            excess = matrix @ (2 * taken - previous) - 1
            fees = np.maximum(fees + row_steps * balance * excess, 0)
        close = excess.max() < _ACCURACY and least < (1 + _ACCURACY) * (values @ taken)
        if close or deadline.passed:
            break
        # The side that has further to go gets the longer steps.
        fees_moved = ((fees - fees_before) ** 2 / row_steps).sum()
        taken_moved = ((taken - taken_before) ** 2 / item_steps).sum()
        if fees_moved and taken_moved:
            balance = np.clip(balance**0.5 * (fees_moved / taken_moved) ** 0.25, 1e-3, 1e6)
    return (best * unit).astype(np.int64)
