"""Findings in words. Each verb follows from the numbers, as the numbers do from the results."""

from collections.abc import Sequence

import pandas as pd

from experiments.reports.analysis.comparison import PairOutcome
from experiments.reports.text import wording
from experiments.reports.text.wording import bracketed

# A bootstrap interval of fewer is far too narrow.
FEWEST_NETWORKS = 10


def ratio(row: pd.Series, statistic: str = "mean", places: int = 2) -> str:
    return bracketed(row[f"{statistic}_lower"], row[f"{statistic}_upper"], places)


def rows_of(statistics: pd.DataFrame, *algorithms: str) -> pd.DataFrame:
    """The groups of these algorithms that have a ratio."""
    return statistics[statistics["algorithm"].isin(algorithms) & (statistics["rated"] > 0)]


def is_above(high: pd.Series, low: pd.Series) -> bool:
    """Whether two means clearly differ."""
    is_enough = min(high["networks"], low["networks"]) >= FEWEST_NETWORKS
    return bool(is_enough and high["ci_lower"] > low["ci_upper"])


def trend(statistics: pd.DataFrame, algorithm: str, key: str) -> str:
    """What an algorithm's mean ratio did from the first value of a key to the last."""
    rows = rows_of(statistics, algorithm)
    if len(rows) < 2:
        return "gave too few ratios to show a trend"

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
    return text


def extremes(statistics: pd.DataFrame, algorithm: str, keys: Sequence[str]) -> str:
    """The configurations with the lowest and the highest mean ratio."""
    rows = rows_of(statistics, algorithm).sort_values(["mean_upper", "mean_lower"], kind="stable")
    if len(rows) < 2:
        return "gave too few ratios to compare"
    low, high = rows.iloc[0], rows.iloc[-1]
    at_low, at_high = (", ".join(f"{key}={row[key]}" for key in keys) for row in (low, high))
    doubt = "" if is_above(high, low) else ", which is no clear difference"
    return f"ranged from {ratio(low)} ({at_low}) to {ratio(high)} ({at_high}){doubt}"


def pair_of(comparison: pd.DataFrame, *names: str) -> pd.DataFrame:
    return comparison[comparison["first"].isin(names) & comparison["second"].isin(names)]


def versus(comparison: pd.DataFrame, one: str, other: str) -> str:
    """What the paired test says of two algorithms."""
    rows = pair_of(comparison, one, other)
    if rows.empty:
        return f"{one} and {other} solved no instance in common."
    pair = rows.iloc[0]
    if pair["outcome"] == PairOutcome.IDENTICAL:
        return f"{one} and {other} gave the same weight on every instance."
    if pair["outcome"] == PairOutcome.TOO_FEW:
        return f"There are too few networks to separate {one} and {other}."
    if pair["outcome"] != PairOutcome.BETTER:
        return f"The paired test does not separate {one} and {other}."
    return (
        f"{pair['first']} beat {pair['second']}, by {wording.percent(pair['gain'])} of the larger "
        "weight on average."
    )


def mean_range(statistics: pd.DataFrame, *algorithms: str) -> str:
    """Such as "1.12 to 1.46": the least and the greatest mean ratio of these algorithms' groups."""
    rows = rows_of(statistics, *algorithms)
    if rows.empty:
        return wording.MISSING
    # Each end is rounded as its cell in a table is, so outwards if it is unproven.
    least = ratio(rows.loc[rows["mean_lower"].idxmin()]).strip("[]").split(", ")[0]
    most = ratio(rows.loc[rows["mean_upper"].idxmax()]).strip("[]").split(", ")[-1]
    return " to ".join(dict.fromkeys((least, most)))
