"""Findings in words. Each verb follows from the numbers, as the numbers do from the results."""

from collections.abc import Sequence

import pandas as pd

from experiments.reports import wording
from experiments.reports.comparison import Outcome
from experiments.reports.runs import UNSET
from experiments.reports.wording import bracketed, count, listing, significant

# A bootstrap interval of fewer is far too narrow.
FEWEST_INSTANCES = 10


def ratio(row: pd.Series, statistic: str = "mean") -> str:
    return bracketed(row[f"{statistic}_lower"], row[f"{statistic}_upper"])


def rows_of(statistics: pd.DataFrame, *algorithms: str) -> pd.DataFrame:
    """The groups of these algorithms that have a ratio."""
    return statistics[statistics["algorithm"].isin(algorithms) & (statistics["rated"] > 0)]


def is_above(high: pd.Series, low: pd.Series) -> bool:
    """Whether two means clearly differ."""
    is_enough = min(high["rated"], low["rated"]) >= FEWEST_INSTANCES
    return bool(is_enough and high["ci_lower"] > low["ci_upper"])


def trend(statistics: pd.DataFrame, algorithm: str, key: str) -> str:
    """From the first value of a key to the last."""
    rows = rows_of(statistics, algorithm)
    if len(rows) < 2:
        return f"{algorithm} gave too few ratios to show a trend."

    def point(row: pd.Series) -> str:
        return f"{ratio(row)} at {key}={row[key]}"

    first, last = rows.iloc[0], rows.iloc[-1]
    text = f"was {point(first)} and {point(last)}, with no clear difference"
    if is_above(last, first) or is_above(first, last):
        verb = "rose" if is_above(last, first) else "fell"
        text = f"{verb} from {point(first)} to {point(last)}"
    peak, dip = rows.loc[rows["mean_lower"].idxmax()], rows.loc[rows["mean_upper"].idxmin()]
    if is_above(peak, first) and is_above(peak, last):
        text += f"; in between it peaked, with {point(peak)}"
    if is_above(first, dip) and is_above(last, dip):
        text += f"; in between it dipped, with {point(dip)}"
    return f"The mean ratio of {algorithm} {text}."


def extremes(statistics: pd.DataFrame, algorithm: str, keys: Sequence[str]) -> str:
    """The configurations with the lowest and the highest mean ratio."""
    rows = rows_of(statistics, algorithm).sort_values(["mean_upper", "mean_lower"], kind="stable")
    if len(rows) < 2:
        return f"{algorithm} gave too few ratios to compare."
    low, high = rows.iloc[0], rows.iloc[-1]
    at_low, at_high = (", ".join(f"{key}={row[key]}" for key in keys) for row in (low, high))
    doubt = "" if is_above(high, low) else ", which is no clear difference"
    return (
        f"The mean ratio of {algorithm} ranged from {ratio(low)} ({at_low}) "
        f"to {ratio(high)} ({at_high}){doubt}."
    )


def pair_of(comparison: pd.DataFrame, *names: str) -> pd.DataFrame:
    return comparison[comparison["first"].isin(names) & comparison["second"].isin(names)]


def versus(comparison: pd.DataFrame, one: str, other: str) -> str:
    """What the paired test says of two algorithms."""
    rows = pair_of(comparison, one, other)
    if rows.empty:
        return f"{one} and {other} solved no instance in common."
    pair = rows.iloc[0]
    if pair["outcome"] == Outcome.IDENTICAL:
        return f"{one} and {other} gave the same weight on every instance."
    if pair["outcome"] == Outcome.TOO_FEW:
        return f"There are too few seeds to separate {one} and {other}."
    if pair["outcome"] != Outcome.BETTER:
        return f"The paired test does not separate {one} and {other}."
    return (
        f"{pair['first']} beat {pair['second']}, by {wording.percent(pair['gain'])} of the larger "
        f"weight on average (ahead on {count(pair['wins'], 'instance')}, behind on "
        f"{pair['losses']:,})."
    )


def standing(statistics: pd.DataFrame, algorithm: str) -> str:
    """Of statistics with one row for each algorithm."""
    rows = rows_of(statistics, algorithm)
    if rows.empty:
        return f"{algorithm} gave no ratio."
    row = rows.iloc[0]
    return (
        f"{algorithm} had a mean ratio of {ratio(row)} and a worst of {ratio(row, 'worst')}, "
        f"in a median of {significant(row['seconds_median'])} s."
    )


def setting(frame: pd.DataFrame, keys: Sequence[str]) -> str:
    """The values of these keys, and the number of instances of each configuration."""
    present = {key: frame[key].cat.remove_unused_categories().cat.categories for key in keys}
    values = {key: [v for v in known if v != UNSET] for key, known in present.items()}
    spelt = (f"{key}={','.join(known)}" for key, known in values.items() if known)
    seeds = frame.groupby(list(keys), observed=True)["seed"].nunique()
    each = wording.span(seeds.min(), seeds.max())
    return f"Setting: {listing(spelt, len(keys))}; seeds of each configuration: {each}."
