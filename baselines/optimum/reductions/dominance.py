"""Dropping the items that some best set does without, and the constraints that others imply."""

import numpy as np
from scipy import sparse

from baselines.optimum.constraints import ConstraintMatrix
from baselines.optimum.subinstance import check_deadline
from mwfs.arrays import Array
from mwfs.settings import Deadline

_MOST_CELLS = 1_500_000
_MOST_COMPARED = 3_000


def reduced(
    weights: Array, constraints: ConstraintMatrix, deadline: Deadline
) -> tuple[Array, ConstraintMatrix]:
    """The items left, and constraints over them, with the same optimum. Raises `OutOfTime`.

    An item dominates another if it weighs no less and takes no more of any constraint. Swapping
    shows that some best set holds all the dominators of each of its items. So an item goes if it
    does not fit with them. At a hub, that is most items.
    """
    n, items, limits = len(weights), np.arange(len(weights)), constraints.limits
    if n * len(constraints) > _MOST_CELLS or max(n, len(constraints)) > _MOST_COMPARED:
        return items, constraints
    sizes = np.zeros((len(constraints), n), np.int64)
    sizes[constraints.owners, constraints.members] = constraints.sizes
    ranks = np.unique(weights, return_inverse=True)[1]
    while True:
        tight = sizes.sum(axis=1) > limits
        sizes, limits = sizes[tight], limits[tight]
        implied = _at_most(sizes, -limits, deadline).any(axis=1)
        sizes, limits = sizes[~implied], limits[~implied]
        dominates = _at_most(sizes.T, -ranks[items], deadline)
        dominators = sparse.csr_array(dominates.T).astype(np.int64)
        crowded = (dominators @ sizes.T + sizes.T > limits).any(axis=1)
        if not crowded.any():
            break
        items, sizes = items[~crowded], sizes[:, ~crowded]
    used = sizes.any(axis=1)
    owners, members = np.nonzero(sizes := sizes[used])
    indptr = np.searchsorted(owners, np.arange(len(sizes) + 1))
    return items, ConstraintMatrix(
        indptr, np.ascontiguousarray(members), sizes[owners, members], limits[used]
    )


def _at_most(vectors: Array, keys: Array, deadline: Deadline) -> Array:
    """Flags (i, j) where i is nowhere above j, keys included. Of two equals the first is less."""
    support = (vectors > 0).astype(np.float32)
    below = (support @ support.T == support.sum(axis=1)[:, None]) & (keys[:, None] <= keys)
    for i, vector in enumerate(vectors):
        check_deadline(deadline)
        others, places = np.flatnonzero(below[i]), np.flatnonzero(vector)
        below[i, others] = (vector[places] <= vectors[others[:, None], places]).all(axis=1)
    return below & ~np.tril(below.T)
