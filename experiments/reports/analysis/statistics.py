"""The numbers behind the tables and figures. Each instance counts once in a group."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from experiments.reports.analysis import repeats
from experiments.reports.analysis.bootstrap import mean_intervals
from experiments.reports.analysis.keys import group_numbers
from experiments.reports.analysis.runs import SLOT_MODELS
from mwfs.arrays import Array

ENDS = ("lower", "upper")
_RANGED = ("measured_mu", "mu_section_6", "bound", "bound_section_6")


def extras_of(frame: pd.DataFrame) -> list[str]:
    """The columns of figures that algorithms recorded."""
    return [name for name in frame.select_dtypes(float) if name.startswith("extras.")]


def per_instance(frame: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    """One row for each instance of each group, with the mean of its runs that have a ratio.

    `group` numbers the groups. An instance has `failed`, or is `cut_short`, if any of its runs is.
    """
    groups = group_numbers(frame, keys).to_numpy()
    pairs = groups * (frame["instance_id"].max() + 1) + frame["instance_id"].to_numpy()
    _, firsts, owners = np.unique(pairs, return_index=True, return_inverse=True)
    rated, failed = frame["rated"].to_numpy(), frame["failed"].to_numpy()

    def count(among: Array) -> Array:
        return np.bincount(owners[among], minlength=len(firsts))

    def mean(values: Array) -> Array:
        known = rated & ~np.isnan(values)
        sums = np.bincount(owners[known], values[known], minlength=len(firsts))
        return sums / np.where(count(known), count(known), np.nan)

    kept = dict.fromkeys([*keys, "scope", "ratio_scope", "network_id"])
    table: dict[str, Any] = {name: frame[name].array[firsts] for name in kept}
    table |= {"group": groups[firsts], "exists": (frame["instance"] != "").to_numpy(bool)[firsts]}
    table |= {"rated": count(rated) > 0, "failed": count(failed) > 0}
    table["cut_short"] = count(frame["cut_short"].to_numpy()) > 0
    table["empty"] = count((frame["scope_requests"].to_numpy() == 0) & ~failed) > 0
    table["proven"] = table["rated"] & (count(rated & ~frame["proven"].to_numpy()) == 0)
    if "confirmed" in frame:
        table["confirmed"] = table["proven"] & (count(frame["confirmed"].to_numpy()) > 0)
    for name in ("ratio_lower", "ratio_upper", "seconds", "weight", *_RANGED, *extras_of(frame)):
        table[name] = mean(frame[name].to_numpy())
    return pd.DataFrame(table)


# A plug-in may record numbers whose sum is infinite.
@np.errstate(over="ignore", invalid="ignore")
def ratio_statistics(
    frame: pd.DataFrame, keys: Sequence[str], best_of: Sequence[int] = ()
) -> pd.DataFrame:
    """One row for each group of runs, as in ratios.csv. `algorithm` is among the keys.

    Each statistic of the ratio is given at both ends of the optimum's interval. Extremes, such as
    the worst ratio, are those of single runs.
    """
    instances = per_instance(frame, keys)
    grouped = instances.groupby("group")
    firsts = instances.drop_duplicates("group")
    groups = group_numbers(frame, keys).to_numpy()

    def count(among: pd.Series) -> pd.Series:
        return among.groupby(instances["group"]).sum()

    shown = [k for key in keys for k in (("scope", key) if key == "algorithm" else (key,))]
    table: dict[str, Any] = {key: firsts[key].array for key in shown}
    table |= {"runs": np.bincount(groups), "instances": count(instances["exists"])}
    table["failures"] = count(instances["failed"])
    table |= {name: count(instances[name]) for name in ("cut_short", "empty", "rated", "proven")}
    table["proven_share"] = table["proven"] / table["rated"]
    may_be_optimal, is_optimal = (
        (instances[f"ratio_{end}"] == 1) & ~instances["failed"] for end in ENDS
    )
    table["optimal"] = count(is_optimal)
    table |= {f"mean_{end}": _means(instances, instances[f"ratio_{end}"]) for end in ENDS}
    table |= _interval_of_mean_ratio(instances, table["mean_upper"])
    table |= {f"median_{end}": grouped[f"ratio_{end}"].median() for end in ENDS}
    table |= _extremes(frame, groups)
    table["seconds_median"] = grouped["seconds"].median()
    table["seconds_max"] = frame["seconds"].where(frame["rated"]).groupby(groups).max()

    rated = instances[instances["rated"]]
    networks = rated.groupby("group")["network_id"].nunique()
    table["networks"] = networks.reindex(range(len(firsts)), fill_value=0)
    if "confirmed" in instances:
        table["confirmed"] = count(instances["confirmed"])
        table["confirmed_share"] = table["confirmed"] / table["rated"]
    tried = count(instances["rated"] | instances["failed"])
    table["optimal_share_lower"] = table["optimal"] / tried
    table["optimal_share_upper"] = count(may_be_optimal) / tried
    for end in ENDS:
        table[f"geomean_{end}"] = np.exp(_means(instances, np.log(instances[f"ratio_{end}"])))
    table["sd"] = np.maximum(*(grouped[f"ratio_{end}"].std() for end in ENDS))
    table["weight_mean"] = grouped["weight"].mean()
    if not frame["repeat_id"].is_unique:
        table |= _of_repeats(frame.assign(group=groups), best_of)
    for name in extras_of(frame):
        table[name] = _means(instances, instances[name])
        table[f"{name}_ci_lower"], table[f"{name}_ci_upper"] = _intervals(instances, name).T
        table[f"{name}_sd"] = grouped[name].std()
    return pd.DataFrame(table).reset_index(drop=True)


def _of_repeats(frame: pd.DataFrame, best_of: Sequence[int]) -> dict[str, pd.Series]:
    """Means over instances. One is missing if an instance of its group has too few runs."""
    rated = frame[frame["rated"]]
    sets = group_numbers(rated, ["group", "repeat_id"])
    ends = {end: rated[f"ratio_{end}"] for end in ENDS}
    columns = {}
    if sets.duplicated().any():
        columns["run_sd"] = np.maximum(*(repeats.run_to_run(ends[end], sets) for end in ENDS))
    for k in best_of:
        columns |= {f"best_of_{k}_{end}": repeats.best_of(ends[end], sets, k) for end in ENDS}
    shares = 1 / rated.groupby(["group", "instance_id"])["group"].transform("size")
    owners, size = rated["group"].to_numpy(), frame["group"].max() + 1

    def mean(values: pd.Series) -> pd.Series:
        sums = pd.Series(np.bincount(owners, values * shares, size))
        return sums / pd.Series(np.bincount(owners, shares, size))

    return {name: mean(values) for name, values in columns.items()}


def mean_ratios(frame: pd.DataFrame) -> pd.DataFrame:
    """Each algorithm's `mean_lower` and `mean_upper`, without the cost of the other statistics."""
    instances = per_instance(frame, ["algorithm"])
    means = {f"mean_{end}": _means(instances, instances[f"ratio_{end}"]) for end in ENDS}
    others = instances.groupby("group").agg({"algorithm": "first", "cut_short": "sum"})
    return others.assign(**means)


def _means(instances: pd.DataFrame, values: pd.Series) -> pd.Series:
    # A compensated sum turns infinities into NaN.
    grouped = values.groupby(instances["group"])
    return grouped.mean().mask(grouped.max() == np.inf, np.inf)


def _intervals(instances: pd.DataFrame, column: str) -> Array:
    known = instances[instances[column].notna()]
    values, groups, networks = (known[name].to_numpy() for name in (column, "group", "network_id"))
    return mean_intervals(values, groups, networks, instances["group"].max() + 1)


def _interval_of_mean_ratio(instances: pd.DataFrame, mean_upper: pd.Series) -> dict[str, Array]:
    low = high = _intervals(instances, "ratio_lower")
    if (instances["rated"] & ~instances["proven"]).any():
        high = _intervals(instances, "ratio_upper")
    unbounded = np.isinf(mean_upper) & ~np.isnan(low[:, 0])
    return {"ci_lower": low[:, 0], "ci_upper": np.where(unbounded, np.inf, high[:, 1])}


def _extremes(frame: pd.DataFrame, groups: Array) -> dict[str, pd.Series]:
    measured = frame[["ratio_lower", "ratio_upper", *_RANGED]].where(frame["rated"], axis=0)
    bound = measured["bound"].where(measured["bound"] > 0)
    shares = {f"used_{end}": frame[f"bounded_{end}"] / bound for end in ENDS}
    grouped = measured.assign(**shares).groupby(groups)
    least, most = grouped.min(), grouped.max()
    table = {f"worst_{end}": most[f"ratio_{end}"] for end in ENDS}
    for name in _RANGED:
        shown = name.removeprefix("measured_")
        table |= {f"{shown}_min": least[name], f"{shown}_max": most[name]}
    return table | {f"bound_used_{end}": most[f"used_{end}"] for end in ENDS}


def slot_statistics(frame: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    """How often, and by what share of the optimum, the slot optimum falls short of it.

    Only a proven optimum can be missed. The slot optimum is known once a solve has finished, or
    has met the true optimum. Repeats find the same slot optimum, and count once.
    """
    frame = frame[frame["own_name"].isin(SLOT_MODELS)]
    keys = [*keys, "algorithm"]
    is_known = frame["rated"] & frame["proven"] & (frame["complete"] | (frame["ratio_upper"] == 1))
    frame = frame.assign(compared=is_known).sort_values("compared", ascending=False, kind="stable")
    frame = frame.drop_duplicates([*keys, "case"])
    groups, compared = group_numbers(frame, keys), frame["compared"]
    missed = ((frame["opt_lower"] - frame["weight"]) / frame["opt_lower"]).where(compared)
    table = frame[keys].groupby(groups).first()
    table["runs"] = groups.groupby(groups).size()
    table["compared"] = compared.groupby(groups).sum()
    table["short"] = (missed > 0).groupby(groups).sum()
    table["short_share"] = table["short"] / table["compared"]
    table["shortfall_mean"] = missed.groupby(groups).mean()
    table["shortfall_max"] = missed.groupby(groups).max()
    table["failures"] = frame["failed"].groupby(groups).sum()
    table["cut_short"] = frame["cut_short"].groupby(groups).sum()
    return table.reset_index(drop=True)
