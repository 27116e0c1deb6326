"""The numbers behind the ratio and slot tables."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from experiments.reports.bootstrap import mean_intervals
from experiments.reports.runs import SLOT_MODELS, group_numbers

ENDS = ("lower", "upper")


def ratio_statistics(frame: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    """One row for each group of runs. Each statistic of the ratio is given at both its ends."""
    groups, rated = group_numbers(frame, keys), frame["rated"]
    empty = (frame["scope_requests"] == 0) & ~frame["failed"]

    def instances(among: pd.Series) -> pd.Series:
        return frame["instance"].where(among).groupby(groups).nunique()

    table = frame[list(keys)].groupby(groups).first()
    table["runs"] = groups.groupby(groups).size()
    table["instances"] = frame["instance"].groupby(groups).nunique()
    table["failures"] = frame["failed"].groupby(groups).sum()
    table["empty"] = empty.groupby(groups).sum()
    table["rated"] = instances(rated)
    table["proven"] = table["rated"] - instances(rated & ~frame["proven"])
    table["proven_share"] = table["proven"] / table["rated"]
    table["optimal"] = (rated & (frame["ratio_upper"] == 1)).groupby(groups).sum()
    ratios = {end: frame[f"ratio_{end}"].where(rated) for end in ENDS}
    for end in ENDS:
        # A compensated sum turns infinities into NaN.
        infinite = np.isinf(ratios[end]).groupby(groups).any()
        table[f"mean_{end}"] = ratios[end].groupby(groups).mean().mask(infinite, np.inf)
    for end, side in zip(ENDS, ("low", "high"), strict=True):
        intervals = mean_intervals(ratios[end][rated], groups[rated], frame["draw"][rated])
        table[f"ci_{end}"] = intervals[side]
    unbounded = np.isinf(table["mean_upper"]) & table["ci_lower"].notna()
    table["ci_upper"] = table["ci_upper"].mask(unbounded, np.inf)
    for name, statistic in (("median", "median"), ("worst", "max")):
        for end in ENDS:
            table[f"{name}_{end}"] = ratios[end].groupby(groups).agg(statistic)
    for name in ("mu", "bound", "bound_section_6"):
        for statistic in ("min", "max"):
            table[f"{name}_{statistic}"] = frame[name].where(rated).groupby(groups).agg(statistic)
    for end in ENDS:
        table[f"bound_used_{end}"] = (ratios[end] / frame["bound"]).groupby(groups).max()
    seconds = frame["seconds"].where(rated).groupby(groups)
    table["seconds_median"], table["seconds_max"] = seconds.median(), seconds.max()
    return table.reset_index(drop=True)


def slot_statistics(frame: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    """How often, and by what share of the optimum, the slot optimum falls short of it.

    Only a finished slot solve gives the slot optimum, and only a proven optimum can be missed.
    """
    frame = frame[frame["algorithm"].isin(SLOT_MODELS)]
    keys = [*keys, "algorithm"]
    groups = group_numbers(frame, keys)
    compared = frame["rated"] & frame["complete"] & frame["proven"]
    missed = ((frame["opt_lower"] - frame["weight"]) / frame["opt_lower"]).where(compared)
    table = frame[keys].groupby(groups).first()
    table["runs"] = groups.groupby(groups).size()
    table["compared"] = compared.groupby(groups).sum()
    table["short"] = (missed > 0).groupby(groups).sum()
    table["short_share"] = table["short"] / table["compared"]
    table["shortfall_mean"] = missed.groupby(groups).mean()
    table["shortfall_max"] = missed.groupby(groups).max()
    return table.reset_index(drop=True)
