"""Percentile bootstrap intervals for the means of many groups at once."""

import numpy as np
import pandas as pd

from mwfs.compiled import Array

RESAMPLES = 2000
_CELLS_AT_ONCE = 2_000_000


def mean_intervals(values: pd.Series, groups: pd.Series, draws: pd.Series) -> pd.DataFrame:
    """Columns `low` and `high`: a 95% interval for the mean of each group's values.

    Whole draws are resampled. A group with one draw or an infinite value has no interval.
    An interval depends on its own group's values alone, and not on their order.
    """
    ascending = pd.DataFrame({"value": values, "group": groups, "draw": draws}).sort_values("value")
    totals = ascending.groupby(["group", "draw"])["value"].agg(["sum", "size"]).reset_index()
    totals = totals.sort_values(["group", "sum", "size"])
    intervals = pd.DataFrame(np.nan, totals["group"].unique(), ["low", "high"])
    totals = totals[~totals["group"].isin(groups[np.isinf(values)])]
    for count, alike in totals.groupby(totals.groupby("group")["sum"].transform("size")):
        if count > 1:
            sums, sizes = (alike[c].to_numpy(float).reshape(-1, count) for c in ("sum", "size"))
            intervals.loc[alike["group"].unique()] = _percentiles(sums, sizes)
    return intervals


def _percentiles(sums: Array, sizes: Array) -> Array:
    """For groups (rows) with equally many draws (columns), which can share their resamples."""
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
