"""Packing LPs, solved by HiGHS's simplex method a few independent parts at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import highspy
import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from mwfs.compiled import Array

# HiGHS's tolerances are absolute, so the largest gain is scaled to this.
_LARGEST_GAIN = 1e4
# Columns in one call. Fewer would pay more for the calls, and more would make each pivot slower.
_BATCH = 1_000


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
    matrix = sparse.csr_array((entries[kept], (rows[kept], columns[kept])), shape=(n, n))
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    # It takes longer than the pivots that it saves.
    highs.setOptionValue("presolve", "off")
    values, prices = np.empty(n), np.empty(n)
    for members, block in _batches(matrix):
        values[members], prices[members] = _solve(highs, gains[members], block, limit)
    return Packing(values, prices)


def _batches(matrix: sparse.csr_array) -> Iterator[tuple[Array, sparse.csr_array]]:
    """Diagonal blocks that hold every entry, each of whole connected components."""
    n = matrix.shape[0]
    if n <= _BATCH:
        yield np.arange(n), matrix
        return
    component = connected_components(matrix, directed=False)[1]
    order, ends = component.argsort(kind="stable"), np.bincount(component).cumsum()
    blocks = matrix[order][:, order]
    cuts = ends[ends.searchsorted(np.arange(_BATCH, n, _BATCH))]
    for first, last in pairwise(sorted({0, *cuts.tolist(), n})):
        yield order[first:last], blocks[first:last, first:last]


def _solve(
    highs: highspy.Highs, gains: Array, matrix: sparse.csr_array, limit: float
) -> tuple[Array, Array]:
    n, scale = len(gains), _LARGEST_GAIN / gains.max()
    highs.clearModel()
    highs.addVars(n, np.zeros(n), np.ones(n))
    highs.changeColsCost(n, np.arange(n, dtype=np.int32), -scale * gains)
    entries = (matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
    highs.addRows(n, np.full(n, -highspy.kHighsInf), np.full(n, limit), *entries)
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        status = highs.modelStatusToString(highs.getModelStatus())
        raise RuntimeError(f"HiGHS did not solve a packing LP: {status}")
    solution = highs.getSolution()
    return np.array(solution.col_value), np.maximum(0, -np.array(solution.row_dual) / scale)
