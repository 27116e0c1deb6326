"""An upper bound for constraints that are too many to solve, by Lagrangian decomposition."""

import numpy as np
from scipy import sparse

from baselines.optimum.constraints import ConstraintMatrix
from baselines.optimum.reductions.components import batched, group_labels
from baselines.optimum.special_cases.tree_decomposition import eliminate
from mwfs.arrays import Array
from mwfs.settings import Deadline

_WEIGHT_BITS = 32
_ROUNDS, _ITERATIONS = 40, 25
_ACCURACY = 2e-3
_BLOCK_SIZES = (40, 200, 1_000)
_ENTRIES_PER_ITEM = 2_000


def lagrangian_bound(
    weights: Array, constraints: ConstraintMatrix, components: Array, deadline: Deadline
) -> Array:
    """Numbers for the items, whose sum over a component bounds its weight. Time tightens it.

    `components` labels the items, and no constraint has members in two components.

    Any multipliers on the constraints give a bound: their sum, plus what each item weighs beyond
    its share of them. Floating point chooses the multipliers, and integers add them up. Then items
    are gathered in blocks that are solved exactly, so that only the constraints between blocks
    still need their multipliers.
    """
    largest, n = int(weights.max()), len(weights)
    scaled = (-(-(weights.astype(object) << _WEIGHT_BITS) // largest)).astype(np.int64)
    owners = constraints.owners
    shares = constraints.sizes / constraints.limits[owners]
    multipliers = _multipliers(scaled, constraints, shares, Deadline(deadline.remaining / 3))
    # Rounded down past any error of the floats: no allowed set is charged above a multiplier.
    charges = (multipliers[owners] * shares * (1 - 1e-12)).astype(np.int64)

    def net_weights(paid: Array) -> Array:
        net = scaled.copy()
        np.subtract.at(net, constraints.members, charges * paid[owners])
        return np.maximum(net, 0)

    # The bound, spread over the items: each multiplier is booked on its first member.
    leaders = constraints.members[constraints.indptr[:-1]]
    surplus = net_weights(np.ones(len(constraints), bool))
    best = surplus.copy()
    np.add.at(best, leaders, multipliers)
    largest_first = np.argsort(-multipliers, kind="stable")
    for most in _BLOCK_SIZES:
        if deadline.passed:
            break
        labels = group_labels(n, constraints.indptr, constraints.members, largest_first, most)
        crossing = (
            constraints.totals(1 * (labels[constraints.members] != labels[leaders][owners])) > 0
        )
        net, booked = net_weights(crossing), surplus.copy()
        np.add.at(booked, leaders, multipliers * ~crossing)
        labels = batched(labels)
        for items, block in reversed(list(constraints.split(labels, np.ones(n, bool)))):
            if deadline.passed:
                break
            chosen = eliminate(net[items], block, _ENTRIES_PER_ITEM * len(items), deadline)
            if chosen is not None:
                booked[items] = net[items] * chosen
        np.add.at(booked, leaders, multipliers * crossing)
        best = min(best, booked, key=np.sum)
    _, firsts, inverse = np.unique(components, return_index=True, return_inverse=True)
    sums, totals = np.zeros(len(firsts), np.int64), np.zeros(len(firsts), weights.dtype)
    np.add.at(sums, inverse, best)
    np.add.at(totals, inverse, weights)
    bounds = np.zeros_like(weights)
    bounds[firsts] = np.minimum(sums.astype(object) * largest >> _WEIGHT_BITS, totals)
    return bounds


def _multipliers(
    weights: Array, constraints: ConstraintMatrix, shares: Array, deadline: Deadline
) -> Array:
    """Nearly optimal duals of the LP, by the primal-dual method of Chambolle and Pock."""
    matrix = sparse.csr_array(
        (shares, constraints.members, constraints.indptr), shape=(len(constraints), len(weights))
    )
    transposed, unit = matrix.T.tocsr(), weights.mean()
    values = weights / unit
    item_steps, row_steps = (1 / np.maximum(matrix.sum(axis=i), 1e-3) for i in (0, 1))
    taken, multipliers = np.zeros(len(weights)), np.zeros(len(constraints))
    best, least, balance = multipliers, np.inf, 1.0
    for _ in range(_ROUNDS):
        taken_before, multipliers_before = taken, multipliers
        for _ in range(_ITERATIONS):
            surplus = values - transposed @ multipliers
            if (bound := multipliers.sum() + np.maximum(surplus, 0).sum()) < least:
                best, least = multipliers, bound
            previous, taken = taken, np.clip(taken + item_steps / balance * surplus, 0, 1)
            excess = matrix @ (2 * taken - previous) - 1
            multipliers = np.maximum(multipliers + row_steps * balance * excess, 0)
        close = excess.max() < _ACCURACY and least < (1 + _ACCURACY) * (values @ taken)
        if close or deadline.passed:
            break
        # The side that has further to go gets the longer steps.
        multipliers_moved = ((multipliers - multipliers_before) ** 2 / row_steps).sum()
        taken_moved = ((taken - taken_before) ** 2 / item_steps).sum()
        if multipliers_moved and taken_moved:
            balance = np.clip(balance**0.5 * (multipliers_moved / taken_moved) ** 0.25, 1e-3, 1e6)
    return (best * unit).astype(np.int64)
