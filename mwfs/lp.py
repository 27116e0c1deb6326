"""Packing LPs, solved by HiGHS's simplex method a few independent parts at a time."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import highspy
import numpy as np

from mwfs import clock
from mwfs.arrays import Array

# HiGHS's tolerances are absolute, so the largest gain is scaled to this.
_LARGEST_GAIN = 1e4
# Columns in one call. Fewer would pay more for the calls, and more would make each pivot slower.
_BATCH = 1_000
# Near ties can leave one method without an answer. These are tried next, each from scratch.
_OTHER_METHODS: tuple[dict[str, str | int | float], ...] = (
    {"presolve": "on", "simplex_strategy": 4},
    {"solver": "ipm"},
    {"primal_feasibility_tolerance": 1e-9, "simplex_scale_strategy": 0},
    {"primal_feasibility_tolerance": 1e-6, "dual_feasibility_tolerance": 1e-5},
    {"solver": "ipm", "run_crossover": "off"},
)


@dataclass(frozen=True, eq=False)
class Packing:
    values: Array
    prices: Array


def maximise_packing(
    gains: Array, entries: Array, rows: Array, columns: Array, limit: float
) -> Packing:
    """Maximise `gains @ y` subject to `A @ y ≤ limit` and 0 ≤ y ≤ 1.

    A is square, and has the non-negative `entries` at (`rows`, `columns`).
    """
    n = len(gains)
    can_bind = np.bincount(rows, entries, minlength=n) > limit
    kept = can_bind[rows]
    entries, rows, columns = entries[kept], rows[kept], columns[kept]
    highs = new_highs()
    # It takes longer than the pivots that it saves.
    highs.setOptionValue("presolve", "off")
    if n <= _BATCH:
        # On a small LP, building SciPy's matrix would take longer than solving it.
        order = np.lexsort((columns, rows))
        starts = rows[order].searchsorted(np.arange(n))
        return _solve(highs, gains, starts, columns[order], entries[order], limit)
    values, prices = np.empty(n), np.empty(n)
    for members, block in _batches(entries, rows, columns, n):
        part = _solve(highs, gains[members], block.indptr[:-1], block.indices, block.data, limit)
        values[members], prices[members] = part.values, part.prices
    return Packing(values, prices)


def new_highs() -> highspy.Highs:
    """A silent solver on one thread. Left to itself, HiGHS would start threads for many cores."""
    highs = highspy.Highs()
    for option, value in (("output_flag", False), ("threads", 1), ("parallel", "off")):
        highs.setOptionValue(option, value)
    return highs


def solve_lp(highs: highspy.Highs) -> bool:
    """Whether HiGHS finds the optimum within its time limit, by its method or any other."""
    for options in ({}, *_OTHER_METHODS):
        before = {name: highs.getOptionValue(name)[1] for name in options}
        if options:
            highs.clearSolver()
        for name, value in options.items():
            highs.setOptionValue(name, value)
        if highs.run() == highspy.HighsStatus.kError:
            # HiGHS refuses if this thread has a pool of another size. That pool then stays idle.
            highs.setOptionValue("threads", 0)
            highs.run()
        status = highs.getModelStatus()
        for name, value in before.items():
            highs.setOptionValue(name, value)
        if status in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kTimeLimit):
            break
    return status == highspy.HighsModelStatus.kOptimal


def _batches(entries: Array, rows: Array, columns: Array, n: int) -> Iterator[tuple[Array, Any]]:
    """Diagonal blocks that hold every entry, each of whole connected components."""
    sparse, graphs = clock.imported("scipy.sparse"), clock.imported("scipy.sparse.csgraph")
    matrix = sparse.csr_array((entries, (rows, columns)), shape=(n, n))
    component = graphs.connected_components(matrix, directed=False)[1]
    order, ends = component.argsort(kind="stable"), np.bincount(component).cumsum()
    blocks = matrix[order][:, order]
    cuts = ends[ends.searchsorted(np.arange(_BATCH, n, _BATCH))]
    for first, last in pairwise(sorted({0, *cuts.tolist(), n})):
        yield order[first:last], blocks[first:last, first:last]


def _solve(
    highs: highspy.Highs, gains: Array, starts: Array, columns: Array, entries: Array, limit: float
) -> Packing:
    n, scale = len(gains), _LARGEST_GAIN / gains.max()
    highs.clearModel()
    highs.addVars(n, np.zeros(n), np.ones(n))
    highs.changeColsCost(n, np.arange(n, dtype=np.int32), -scale * gains)
    matrix = (len(entries), starts, columns, entries)
    highs.addRows(n, np.full(n, -highspy.kHighsInf), np.full(n, limit), *matrix)
    is_optimal, solution = solve_lp(highs), highs.getSolution()
    if not is_optimal:
        logging.getLogger("mwfs").warning(
            "no method of HiGHS solved an LP to optimality, so the result may miss its guarantee"
        )
        if not (solution.value_valid and solution.dual_valid):
            loads = np.diff(np.append(0, entries.cumsum())[np.append(starts, len(entries))])
            return Packing(np.full(n, limit / max(limit, loads.max())), np.zeros(n))
    prices = np.maximum(0, -np.array(solution.row_dual) / scale)
    return Packing(np.array(solution.col_value), prices)
