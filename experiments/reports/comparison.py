"""Whether one algorithm beats another on the same instances and the same scope."""

from dataclasses import astuple, dataclass, fields
from enum import StrEnum
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.special import bdtr

from experiments.reports.bootstrap import mean_intervals
from mwfs.compiled import Array

LEVEL = 0.05


class Outcome(StrEnum):
    BETTER = "better"
    IDENTICAL = "identical"
    UNCLEAR = "unclear"
    TOO_FEW = "too few draws"


@dataclass(frozen=True)
class _Pair:
    scope: str
    first: str
    second: str
    pairs: int
    wins: int
    ties: int
    losses: int
    draws: int
    draws_won: int
    draws_lost: int
    gain: float
    gain_ci_lower: float
    gain_ci_upper: float
    p: float


def paired_comparison(frame: pd.DataFrame) -> pd.DataFrame:
    """One row for each two algorithms that have results in common, the leader as `first`.

    A pair's gain is the difference of its two weights over the larger, so it needs no optimum.
    `p` is that of a two-sided sign test over the draws, and `p_holm` allows for the other rows.
    """
    rated = frame[frame["rated"]]
    pairs = []
    for scope, scoped in rated.groupby("scope", observed=True):
        weights = scoped.groupby(["case", "algorithm"], observed=True)["weight"].first().unstack()
        draws = scoped.groupby("case")["draw"].first()[weights.index].to_numpy()
        columns = {name: weights[name].to_numpy() for name in weights.columns}
        for (first, one), (second, other) in combinations(columns.items(), 2):
            if (both := ~np.isnan(one + other)).any():
                larger = np.maximum(one, other)[both]
                gains = (one - other)[both] / np.where(larger > 0, larger, 1)
                names = (first, second) if gains.sum() >= 0 else (second, first)
                gains = gains if names[0] == first else 0 - gains
                pairs.append(_compare(scope, *names, gains, draws[both]))
    table = pd.DataFrame(map(astuple, pairs), columns=[field.name for field in fields(_Pair)])
    table["p_holm"] = holm(table["p"].to_numpy(float))
    is_ahead = (table["draws_won"] > table["draws_lost"]) & (table["gain"] > 0)
    best_possible = len(table) * 0.5 ** (table["draws"].to_numpy(float) - 1)
    table["outcome"] = np.select(
        [
            table["ties"] == table["pairs"],
            (table["p_holm"] < LEVEL) & is_ahead,
            best_possible >= LEVEL,
        ],
        [Outcome.IDENTICAL.value, Outcome.BETTER.value, Outcome.TOO_FEW.value],
        Outcome.UNCLEAR.value,
    )
    return table


def holm(p: Array) -> Array:
    """Holm's correction for testing all of these at once."""
    order = np.argsort(p, kind="stable")
    adjusted = np.empty_like(p)
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return np.minimum(adjusted, 1)


def _compare(scope: str, first: str, second: str, gains: Array, draws: Array) -> _Pair:
    by_draw = np.bincount(np.unique(draws, return_inverse=True)[1], gains)
    wins, ties, losses = (int((np.sign(gains) == sign).sum()) for sign in (1, 0, -1))
    won, lost = int((by_draw > 0).sum()), int((by_draw < 0).sum())
    [(lower, upper)] = mean_intervals(gains, np.zeros_like(draws), draws, 1)
    p = min(1.0, 2 * bdtr(min(won, lost), won + lost, 0.5))
    counts = (len(gains), wins, ties, losses, len(by_draw), won, lost)
    return _Pair(scope, first, second, *counts, gains.mean(), lower, upper, p)
