"""Whether one algorithm beats another on the same instances and the same scope."""

from enum import StrEnum
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.special import bdtr

from experiments.reports.bootstrap import mean_intervals
from mwfs.compiled import Array

LEVEL = 0.05
_COLUMNS = (
    *("scope", "first", "second", "pairs", "draws", "wins", "ties", "losses"),
    *("gain", "gain_ci_lower", "gain_ci_upper", "p"),
)


class Outcome(StrEnum):
    BETTER = "better"
    IDENTICAL = "identical"
    UNCLEAR = "unclear"


def paired_comparison(frame: pd.DataFrame) -> pd.DataFrame:
    """One row for each two algorithms that have results in common, the leader as `first`.

    A pair's gain is the difference of its two weights over the larger, so it needs no optimum.
    `p` is that of a two-sided sign test over the draws, and `p_holm` allows for the other rows.
    """
    rated = frame[frame["rated"]]
    draws = rated.groupby("case")["draw"].first()
    records = []
    for scope, scoped in rated.groupby("scope", observed=True):
        weights = scoped.groupby(["case", "algorithm"], observed=True)["weight"].first().unstack()
        for names in combinations(weights.columns, 2):
            both = weights[list(names)].dropna()
            if len(both):
                records.append((scope, *_compare(both, draws[both.index])))
    table = pd.DataFrame(records, columns=_COLUMNS)
    table["p_holm"] = holm(table["p"].to_numpy(float))
    table["outcome"] = np.select(
        [table["ties"] == table["pairs"], (table["p_holm"] < LEVEL) & (table["gain"] > 0)],
        [Outcome.IDENTICAL.value, Outcome.BETTER.value],
        Outcome.UNCLEAR.value,
    )
    return table


def holm(p: Array) -> Array:
    """Holm's correction for testing all of these at once."""
    order = np.argsort(p, kind="stable")
    adjusted = np.empty_like(p)
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return np.minimum(adjusted, 1)


def _compare(both: pd.DataFrame, draws: pd.Series) -> tuple[object, ...]:
    first, second = both.columns
    gains = ((both[first] - both[second]) / np.maximum(both[first], both[second])).fillna(0)
    by_draw = gains.groupby(draws).mean()
    ahead, behind = int((by_draw > 0).sum()), int((by_draw < 0).sum())
    if (behind, 0) > (ahead, gains.mean()):
        first, second, gains = second, first, 0 - gains
    interval = mean_intervals(gains, pd.Series(0, gains.index), draws).iloc[0]
    p = min(1.0, 2 * bdtr(min(ahead, behind), ahead + behind, 0.5))
    counts = (int((np.sign(gains) == sign).sum()) for sign in (1, 0, -1))
    return first, second, len(both), len(by_draw), *counts, gains.mean(), *interval, p
