"""The LP relaxation of packing constraints, solved roughly, with constraints added as it goes.

The method is the primal-dual one of Chambolle and Pock, with reflection, Halpern's anchoring and
restarts. An iteration is two products with a sparse matrix, so it scales, and any iterate's
multipliers give a bound.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from baselines.optimum.constraints import ConstraintMatrix
from mwfs.arrays import Array
from mwfs.settings import Deadline

_ITERATIONS = 60  # in a round
_MOST_ROUNDS = 40
_PATIENCE, _LEAST_GAIN = 4, 1e-3  # it ends when so many rounds lower the bound by less than this
_NEARLY_FULL = 0.85  # the load, over the limit, from which a constraint is kept in play

# From how much of each item is taken, and each item's surplus: constraints that may bind.
Separate = Callable[[Array, Array], ConstraintMatrix]


@dataclass(frozen=True, eq=False)
class Relaxation:
    """Multipliers and surpluses are in units of the largest weight."""

    added: ConstraintMatrix  # the separated constraints that bind, or nearly
    multipliers: Array  # of the given constraints and then the added ones, each scaled to limit 1
    surplus: Array  # what each item weighs beyond its share of the multipliers


def relax(
    weights: Array,
    constraints: ConstraintMatrix,
    deadline: Deadline,
    separate: Separate | None = None,
) -> Relaxation:
    """Nearly optimal duals. One round runs even if the deadline has passed."""
    values, given = (weights / weights.max()).astype(float), len(constraints)
    taken, multipliers, surplus = 1.0 * (values > 0), np.zeros(given), values
    best, bounds, balance = (multipliers, surplus), [values.sum()], values.mean()
    matrix = _scaled(constraints, len(values))
    for _ in range(_MOST_ROUNDS):
        if separate:
            constraints = _without_repeats(constraints, separate(taken, surplus))
            matrix, multipliers = (
                _scaled(constraints, len(values)),
                _padded(multipliers, constraints),
            )
        rows = np.flatnonzero((multipliers > 0) | (matrix @ taken > _NEARLY_FULL))
        taken, found, balance = _round(matrix[rows], values, taken, multipliers[rows], balance)
        multipliers = np.zeros(len(constraints))
        multipliers[rows] = found
        surplus = values - multipliers @ matrix
        bound = multipliers.sum() + np.maximum(surplus, 0).sum()
        best = (multipliers, surplus) if bound < bounds[-1] else best
        bounds.append(min(bound, bounds[-1]))
        has_settled = (
            len(bounds) > _PATIENCE and bounds[-1 - _PATIENCE] <= (1 + _LEAST_GAIN) * bounds[-1]
        )
        if has_settled or deadline.passed:
            break
    multipliers, is_given = _padded(best[0], constraints), np.arange(len(constraints)) < given
    is_added = ~is_given & ((multipliers > 0) | (matrix @ taken > _NEARLY_FULL))
    return Relaxation(constraints.kept(is_added), multipliers[is_given | is_added], best[1])


def _round(
    matrix: sparse.csr_array, values: Array, taken: Array, multipliers: Array, balance: float
) -> tuple[Array, Array, float]:
    """Iterate from this point. `balance` weighs the steps of the multipliers against the items'."""
    item_steps, row_steps = (1 / np.maximum(matrix.sum(axis=i), 1e-3) for i in (0, 1))
    item_steps, row_steps, transposed = item_steps / balance, row_steps * balance, matrix.T
    first_taken, first_multipliers = y, u = taken, multipliers
    for iteration in range(_ITERATIONS):
        taken = np.clip(y + item_steps * (values - transposed @ u), 0, 1)
        y = 2 * taken - y
        multipliers = np.maximum(u + row_steps * (matrix @ y - 1), 0)
        u = 2 * multipliers - u
        y += (first_taken - y) / (iteration + 2)
        u += (first_multipliers - u) / (iteration + 2)
    # The side that had further to go gets the longer steps.
    multipliers_moved = ((multipliers - first_multipliers) ** 2 / row_steps).sum()
    taken_moved = ((taken - first_taken) ** 2 / item_steps).sum()
    if multipliers_moved and taken_moved:
        balance *= np.clip((multipliers_moved / taken_moved) ** 0.25, 0.1, 10)
    return taken, multipliers, balance


def _scaled(rows: ConstraintMatrix, count: int) -> sparse.csr_array:
    shares = (rows.sizes / rows.limits[rows.owners]).astype(float)
    return sparse.csr_array((shares, rows.members, rows.indptr), (len(rows), count), copy=True)


def _padded(multipliers: Array, rows: ConstraintMatrix) -> Array:
    return np.pad(multipliers, (0, len(rows) - len(multipliers)))


def _without_repeats(old: ConstraintMatrix, new: ConstraintMatrix) -> ConstraintMatrix:
    """All old rows, and the new ones whose members differ from every earlier row's."""
    rows = ConstraintMatrix.stacked([old, new])
    keys = np.random.default_rng(0).integers(2**62, size=rows.members.max(initial=0) + 1)
    keep = np.arange(len(rows)) < len(old)
    keep[np.unique(rows.totals(keys[rows.members]), return_index=True)[1]] = True
    return rows.kept(keep)
