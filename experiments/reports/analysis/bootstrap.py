"""Percentile bootstrap intervals for the means of many groups at once."""

import numpy as np

from mwfs.arrays import Array

RESAMPLES = 2000
_CELLS_AT_ONCE = 2_000_000


def mean_intervals(values: Array, groups: Array, networks: Array, count: int) -> Array:
    """For groups 0 to `count` − 1, the two ends of a 95% interval for the mean of their values.

    Whole networks are resampled. A group with one network or an infinite value has no interval.
    An interval depends on its own group's values alone, and not on their order.
    """
    kept = ~np.isin(groups, groups[np.isinf(values)])
    order = np.flatnonzero(kept)[np.argsort(values[kept])]
    stride = networks.max(initial=0) + 1
    keys, cells = np.unique((groups * stride + networks)[order], return_inverse=True)
    sums, sizes, owners = np.bincount(cells, values[order]), np.bincount(cells), keys // stride
    ranked = np.lexsort((sizes, sums, owners))
    sums, sizes = sums[ranked], sizes[ranked].astype(float)
    lengths = np.bincount(owners, minlength=count)
    intervals = np.full((count, 2), np.nan)
    for length in np.unique(lengths[lengths > 1]).tolist():
        alike = lengths[owners] == length
        rows = (totals[alike].reshape(-1, length) for totals in (sums, sizes))
        intervals[lengths == length] = _percentiles(*rows)
    return intervals


def _percentiles(sums: Array, sizes: Array) -> Array:
    """For groups (rows) with equally many networks (columns), which can share their resamples."""
    groups, count = sums.shape
    step = _CELLS_AT_ONCE // RESAMPLES
    if groups > step:
        parts = (slice(first, first + step) for first in range(0, groups, step))
        return np.concatenate([_percentiles(sums[part], sizes[part]) for part in parts])
    rng = np.random.default_rng(count)
    batch = max(1, _CELLS_AT_ONCE // count)
    means = []
    for done in range(0, RESAMPLES, batch):
        resamples = min(batch, RESAMPLES - done)
        picks = rng.integers(count, size=(resamples, count)) + count * np.arange(resamples)[:, None]
        times = np.bincount(picks.ravel(), minlength=picks.size).reshape(picks.shape).astype(float)
        means.append(np.einsum("gd,rd->gr", sums, times) / np.einsum("gd,rd->gr", sizes, times))
    return np.quantile(np.hstack(means), [0.025, 0.975], axis=1).T
