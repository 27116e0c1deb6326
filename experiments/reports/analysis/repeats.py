"""What the repeated runs of a randomised algorithm on one instance say beyond their mean."""

import numpy as np
import pandas as pd
from scipy.special import gammaln


def best_of(ratios: pd.Series, repeats: pd.Series, k: int) -> pd.Series:
    """For each run, the expected least ratio among k of its repeats, drawn without replacement.

    This is an unbiased estimate for k new runs. It is missing where there are fewer than k.
    """
    grouped = ratios.groupby(repeats)
    size, least = grouped.transform("count"), grouped.transform("min")
    worse = size - grouped.rank(method="first")
    # A run is the best in C(worse, k − 1) of the C(size, k) draws.
    ways = gammaln(worse + 1) - gammaln((worse - k + 2).clip(lower=1))
    chance = k * np.exp(ways - gammaln(size + 1) + gammaln((size - k + 1).clip(lower=1)))
    # Added to the least, so that equal runs give exactly their ratio.
    excess = (chance * (ratios - least)).where((worse >= k - 1) & (ratios > least), 0)
    is_unbounded = np.isinf(excess).groupby(repeats).transform("any")
    expected = least + excess.groupby(repeats).transform("sum")
    return expected.mask(is_unbounded, np.inf).where(size >= k)


def run_to_run(ratios: pd.Series, repeats: pd.Series) -> pd.Series:
    """For each run, the standard deviation of the ratio over its repeats."""
    return ratios.groupby(repeats).transform("std")
