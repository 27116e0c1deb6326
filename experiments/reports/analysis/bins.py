"""Keys that are measured on the instances, and so may have a value for each of them."""

import numpy as np
import pandas as pd

from experiments.reports.analysis.keys import as_typed

MEASURED_KEYS = ("conflicts", "mean_degree", "heavy_share", "mu")


def in_bins(values: pd.Series, instances: pd.Series, most: int) -> tuple[pd.Series, bool]:
    """The values as a key of at most so many groups, and whether a group holds several values.

    The bins hold about equally many instances. Each is named by its least and greatest value.
    """
    numbers = values.astype("Float64").astype(float)
    numbers = numbers.round(2).where(numbers < 10, numbers.round(1))
    known = pd.DataFrame({"instance": instances, "number": numbers}).dropna().drop_duplicates()
    if known["number"].nunique() <= most:
        return numbers, False
    tops = np.unique(np.quantile(known["number"], np.arange(1, most + 1) / most, method="lower"))
    ranges = known["number"].groupby(np.searchsorted(tops, known["number"])).agg(["min", "max"])
    names = ["–".join(dict.fromkeys(map(as_typed, ends))) for ends in ranges.to_numpy().tolist()]
    places = np.where(numbers.isna(), -1, np.searchsorted(tops, numbers))
    return pd.Series(pd.Categorical.from_codes(places, pd.Index(names), True), values.index), True


def mu_of_every_row(results: pd.DataFrame) -> pd.Series:
    """μ is measured only for algorithms with a bound. The others take the largest beside them."""
    mu = results["mu"].astype("Float64").astype(float)
    # A class that holds every request has the μ of all.
    scope = results["scope"].astype(str)
    scope = scope.mask(results["scope_requests"].eq(results["requests"]).fillna(False), "all")
    return mu.fillna(mu.groupby([results["instance"], scope]).transform("max"))
