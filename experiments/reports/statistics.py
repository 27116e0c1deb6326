"""The numbers behind the ratio and slot tables."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from experiments.reports.bootstrap import mean_intervals
from experiments.reports.runs import SLOT_MODELS, group_numbers
from mwfs.compiled import Array

ENDS = ("lower", "upper")
_MEASURED = (
    *("ratio_lower", "ratio_upper", "seconds"),
    *("mu", "mu_section_6", "bound", "bound_section_6"),
)


def ratio_statistics(frame: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    """One row for each group of runs. Each statistic of the ratio is given at both its ends."""
    groups, rated = group_numbers(frame, keys).to_numpy(), frame["rated"].to_numpy()
    _, firsts, runs = np.unique(groups, return_index=True, return_counts=True)
    failed, proven = frame["failed"].to_numpy(), frame["proven"].to_numpy()
    digests = pd.factorize(frame["instance"].mask(frame["instance"] == ""))[0]

    def tally(among: Array) -> Array:
        return np.bincount(groups[among], minlength=len(runs))

    def instances(among: Array) -> Array:
        pairs = np.unique((groups * len(frame) + digests)[among & (digests >= 0)])
        return np.bincount(pairs // len(frame), minlength=len(runs))

    measured = {name: np.where(rated, frame[name], np.nan) for name in _MEASURED}
    bound = np.where(measured["bound"] > 0, measured["bound"], np.nan)
    measured |= {f"used_{end}": measured[f"ratio_{end}"] / bound for end in ENDS}
    grouped = pd.DataFrame(measured).groupby(groups)
    mean, median, least, most = grouped.mean(), grouped.median(), grouped.min(), grouped.max()

    table: dict[str, Any] = {key: frame[key].array[firsts] for key in keys}
    table |= {"runs": runs, "instances": instances(digests >= 0), "failures": tally(failed)}
    table["empty"] = tally((frame["scope_requests"].to_numpy() == 0) & ~failed)
    table["rated"] = instances(rated)
    table["proven"] = table["rated"] - instances(rated & ~proven)
    table["proven_share"] = pd.Series(table["proven"]) / table["rated"]
    table["optimal"] = tally(measured["ratio_upper"] == 1)
    for end in ENDS:
        # A compensated sum turns infinities into NaN.
        table[f"mean_{end}"] = mean[f"ratio_{end}"].mask(np.isinf(most[f"ratio_{end}"]), np.inf)
    sample = (groups[rated], frame["draw"].to_numpy()[rated], len(runs))
    low = high = mean_intervals(measured["ratio_lower"][rated], *sample)
    if not proven[rated].all():
        high = mean_intervals(measured["ratio_upper"][rated], *sample)
    unbounded = np.isinf(table["mean_upper"]) & ~np.isnan(low[:, 0])
    table |= {"ci_lower": low[:, 0], "ci_upper": np.where(unbounded, np.inf, high[:, 1])}
    for name, values in (("median", median), ("worst", most)):
        table |= {f"{name}_{end}": values[f"ratio_{end}"] for end in ENDS}
    for name in ("mu", "mu_section_6", "bound", "bound_section_6"):
        table |= {f"{name}_min": least[name], f"{name}_max": most[name]}
    table |= {f"bound_used_{end}": most[f"used_{end}"] for end in ENDS}
    table |= {"seconds_median": median["seconds"], "seconds_max": most["seconds"]}
    return pd.DataFrame(table).reset_index(drop=True)


def slot_statistics(frame: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    """How often, and by what share of the optimum, the slot optimum falls short of it.

    Only a proven optimum can be missed. The slot optimum is known once its solve has finished, or
    has met the true optimum.
    """
    frame = frame[frame["algorithm"].isin(SLOT_MODELS)]
    keys = [*keys, "algorithm"]
    groups = group_numbers(frame, keys)
    compared = frame["rated"] & frame["proven"] & (frame["complete"] | (frame["ratio_upper"] == 1))
    missed = ((frame["opt_lower"] - frame["weight"]) / frame["opt_lower"]).where(compared)
    table = frame[keys].groupby(groups).first()
    table["runs"] = groups.groupby(groups).size()
    table["compared"] = compared.groupby(groups).sum()
    table["short"] = (missed > 0).groupby(groups).sum()
    table["short_share"] = table["short"] / table["compared"]
    table["shortfall_mean"] = missed.groupby(groups).mean()
    table["shortfall_max"] = missed.groupby(groups).max()
    return table.reset_index(drop=True)
