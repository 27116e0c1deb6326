"""The LP of the shortest schedule in exact integers, for when floating point cannot decide it."""

from fractions import Fraction

import numpy as np

from baselines.certificate import Constraint
from baselines.optimum.feasibility.pricing import highest_priced
from baselines.optimum.subinstance import Subinstance, check_deadline
from mwfs import Schedule
from mwfs.arrays import Array
from mwfs.settings import Deadline


def decide_exactly(
    sub: Subinstance, pools: list[Array], deadline: Deadline
) -> Schedule | Constraint:
    """The primal simplex method, from one request at a time. It draws on `pools` in their order.

    The lexicographic ratio test keeps it from cycling.
    """
    m = len(sub)
    basis = np.where(np.eye(m, dtype=bool), 0, -1).astype(np.int16)
    costs = np.ones(m, bool)  # false for a surplus variable
    # Over `scale`: the basic variables' values, then the inverse of the basis.
    tableau = np.column_stack([sub.ticks, np.eye(m, dtype=np.int64)]).astype(object)
    scale = 1
    while tableau[costs, 0].sum() > sub.capacity * scale:
        check_deadline(deadline)
        prices = tableau[costs, 1:].sum(axis=0)
        is_set = bool(prices.min() >= 0)
        if is_set:
            column = _from_pools(pools, prices, scale)
            if column is None:
                whole = prices // np.gcd.reduce(prices)
                column = (best := highest_priced(sub, whole, deadline)).column
                if cut := sub.cut(whole, best.price, best.solvers):
                    return cut
            direction = tableau[:, 1:][:, column >= 0].sum(axis=1)
        else:
            column, direction = np.full(m, -1), -tableau[:, 1 + prices.argmin()]
        row = _leaving_row(tableau, direction)
        pivot_row = tableau[row].copy()
        tableau = (tableau * direction[row] - np.outer(direction, pivot_row)) // scale
        tableau[row], scale = pivot_row, direction[row]
        basis[row], costs[row] = column, is_set
    durations = tableau[costs, 0]
    common = int(np.gcd.reduce(np.append(durations, np.array(scale, object))))
    return sub.schedule(basis[costs].T, durations // common, scale // common)


def _from_pools(pools: list[Array], prices: Array, scale: int) -> Array | None:
    for pool in pools:
        column = pool[((pool >= 0) @ (prices / scale).astype(float)).argmax()]
        if prices[column >= 0].sum() > scale:
            return column
    return None


def _leaving_row(tableau: Array, direction: Array) -> int:
    rows = np.flatnonzero(direction > 0).tolist()
    for values in tableau.T:
        ratios = [Fraction(values[row], direction[row]) for row in rows]
        least = min(ratios)
        rows = [row for row, ratio in zip(rows, ratios, strict=True) if ratio == least]
        if len(rows) == 1:
            break
    return rows[0]
