"""Packing LPs, solved by HiGHS on one thread."""

from dataclasses import dataclass

import highspy
import numpy as np
from scipy import sparse

from mwfs.compiled import Array

# HiGHS's tolerances are absolute, so the largest gain is scaled to this.
_LARGEST_GAIN = 1e4


@dataclass(frozen=True, eq=False)
class Packing:
    values: Array
    prices: Array


def maximise_packing(gains: Array, matrix: sparse.csr_array, limits: Array) -> Packing:
    """Maximise `gains @ y` subject to `matrix @ y ≤ limits` and 0 ≤ y ≤ 1."""
    rows, columns = matrix.shape
    scale = _LARGEST_GAIN / gains.max()
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.addVars(columns, np.zeros(columns), np.ones(columns))
    highs.changeColsCost(columns, np.arange(columns, dtype=np.int32), -scale * gains)
    entries = (matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
    highs.addRows(rows, np.full(rows, -highspy.kHighsInf), limits, *entries)
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        status = highs.modelStatusToString(highs.getModelStatus())
        raise RuntimeError(f"HiGHS did not solve a packing LP: {status}")
    solution = highs.getSolution()
    return Packing(
        np.array(solution.col_value), np.maximum(0, -np.array(solution.row_dual) / scale)
    )
