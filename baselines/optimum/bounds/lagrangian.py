"""An upper bound for constraints that are too many to solve, by Lagrangian decomposition."""

import numpy as np

from baselines.optimum.constraints import ConstraintMatrix
from baselines.optimum.reductions.components import batched, group_labels
from baselines.optimum.special_cases.tree_decomposition import eliminate
from mwfs.arrays import Array
from mwfs.settings import Deadline

_WEIGHT_BITS = 32
_BLOCK_SIZES = (40, 200, 1_000)
_ENTRIES_PER_ITEM = 2_000


def lagrangian_bound(
    weights: Array,
    constraints: ConstraintMatrix,
    duals: Array,
    components: Array,
    deadline: Deadline,
) -> Array:
    """Numbers for the items, whose sum over a component bounds its weight. Time tightens it.

    `components` labels the items, and no constraint has members in two components.

    Any multipliers on the constraints give a bound: their sum, plus what each item weighs beyond
    its share of them. They are the `duals` of `relax`, rounded, and integers add them up. Until
    the deadline, items are then gathered in blocks that are solved exactly, so that only the
    constraints between blocks still need their multipliers.
    """
    largest, n = int(weights.max()), len(weights)
    scaled = (-(-(weights.astype(object) << _WEIGHT_BITS) // largest)).astype(np.int64)
    owners = constraints.owners
    shares = constraints.sizes / constraints.limits[owners]
    multipliers = (np.clip(np.nan_to_num(duals), 0, n) * 2**_WEIGHT_BITS).astype(np.int64)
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
