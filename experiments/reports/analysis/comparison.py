"""Whether one algorithm beats another on the same instances, against the same optimum."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.special import bdtr

from experiments.reports.analysis.bootstrap import mean_intervals
from experiments.reports.analysis.keys import UNSET, has_parameter, is_algorithm_parameter
from mwfs.arrays import Array

LEVEL = 0.05
# comparison.csv calls independent networks draws.
_COUNTS = ("pairs", "wins", "ties", "losses", "draws", "draws_won", "draws_lost")


class PairOutcome(StrEnum):
    BETTER = "better"
    IDENTICAL = "identical"
    UNCLEAR = "unclear"
    TOO_FEW = "too few draws"


@dataclass(frozen=True)
class _Entrant:
    """An algorithm with one setting of its parameters."""

    name: str
    scope: str
    settings: dict[str, str]  # of the parameters that it has
    weights: Array  # by case, and NaN where it has no result


@dataclass(frozen=True)
class _Pair:
    keys: dict[str, str]  # with scope, first and second
    gains: Array  # by instance
    networks: Array


def paired_comparison(
    frame: pd.DataFrame, keys: Sequence[str] = (), baseline: str = ""
) -> pd.DataFrame:
    """One row for each value of the keys and each two algorithms, the leader as `first`.

    A pair's gain is the difference of its two weights over the larger, so it needs no optimum.
    `p` is that of a two-sided sign test over independent networks, and `p_holm` allows for the
    other rows. With a `baseline`, only its pairs are compared.
    """
    keys = [key for key in keys if key != "algorithm"]
    pairs = list(_pairs(frame, keys, baseline))
    table = pd.DataFrame([pair.keys for pair in pairs], columns=[*keys, "scope", "first", "second"])
    table = table.astype({key: frame[key].dtype for key in keys})
    table[list(_COUNTS)] = np.array([_counts(pair) for pair in pairs], int).reshape(-1, 7)
    table["gain"] = np.array([pair.gains.mean() for pair in pairs], float)
    table[["gain_ci_lower", "gain_ci_upper"]] = _intervals(pairs)
    won, lost = table["draws_won"].to_numpy(), table["draws_lost"].to_numpy()
    table["p"] = np.minimum(1.0, 2 * bdtr(np.minimum(won, lost), won + lost, 0.5))
    table["p_holm"] = holm(table["p"].to_numpy(float))
    best_possible = len(table) * 0.5 ** (table["draws"].to_numpy(float) - 1)
    table["outcome"] = np.select(
        [
            table["ties"] == table["pairs"],
            (table["p_holm"] < LEVEL) & (won > lost) & (table["gain"] > 0),
            best_possible >= LEVEL,
        ],
        [PairOutcome.IDENTICAL.value, PairOutcome.BETTER.value, PairOutcome.TOO_FEW.value],
        PairOutcome.UNCLEAR.value,
    )
    return table.sort_values(keys, kind="stable", ignore_index=True)


def holm(p: Array) -> Array:
    """Holm's correction for testing all of these at once."""
    order = np.argsort(p, kind="stable")
    adjusted = np.empty_like(p)
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return np.minimum(adjusted, 1)


def _pairs(frame: pd.DataFrame, keys: Sequence[str], baseline: str) -> Iterator[_Pair]:
    tuned = list(filter(is_algorithm_parameter, keys))
    shared = [key for key in keys if key not in tuned]
    owners = {key: set(frame["algorithm"][has_parameter(frame, key)]) for key in tuned}
    # Sorted, so that the mean of an algorithm's repeats does not depend on their order.
    rated = frame[frame["rated"]].sort_values("weight", kind="stable")
    for (*values, _), part in rated.groupby([*shared, "ratio_scope"], observed=True):
        cases = part.drop_duplicates("case").sort_values("case")
        _, firsts, instances = np.unique(cases["instance_id"], True, True)
        networks = cases["network_id"].to_numpy()[firsts]
        for one, other in combinations(_entrants(part, cases["case"].to_numpy(), owners), 2):
            settings = one.settings | other.settings
            if one.name == other.name or settings != other.settings | one.settings:
                continue
            if baseline and baseline not in (one.name, other.name):
                continue
            gains = _gains(one.weights, other.weights, instances)
            if not (both := ~np.isnan(gains)).any():
                continue
            names, gains = (one.name, other.name), gains[both]
            if gains.sum() < 0:
                names, gains = (other.name, one.name), 0 - gains
            named = dict(zip([*shared, "first", "second"], [*values, *names], strict=True))
            named["scope"] = one.scope if one.scope == other.scope else "all"
            yield _Pair(named | dict.fromkeys(tuned, UNSET) | settings, gains, networks[both])


def _entrants(part: pd.DataFrame, cases: Array, owners: dict[str, set[str]]) -> Iterator[_Entrant]:
    places, weights = np.searchsorted(cases, part["case"]), part["weight"].to_numpy()
    for (name, *values), runs in part.reset_index().groupby(["algorithm", *owners], observed=True):
        settings = {k: v for k, v in zip(owners, values, strict=True) if name in owners[k]}
        means = _mean_by(places[runs.index], weights[runs.index], len(cases))
        yield _Entrant(name, runs["scope"].iloc[0], settings, means)


def _mean_by(owners: Array, values: Array, count: int) -> Array:
    """The mean of each owner's values: exactly their value if they agree, so that ties stay."""
    base = np.full(count, np.nan)
    base[owners] = values
    sizes = np.maximum(np.bincount(owners, minlength=count), 1)
    return base + np.bincount(owners, values - base[owners], minlength=count) / sizes


def _gains(one: Array, other: Array, instances: Array) -> Array:
    """For each instance, the mean gain over its cases that both algorithms solved."""
    both = ~np.isnan(one + other)
    larger = np.maximum(one, other)[both]
    gains = (one - other)[both] / np.where(larger > 0, larger, 1)
    return _mean_by(instances[both], gains, instances.max() + 1)


def _counts(pair: _Pair) -> tuple[int, ...]:
    by_network = np.bincount(np.unique(pair.networks, return_inverse=True)[1], pair.gains)
    wins, ties, losses = (int((np.sign(pair.gains) == sign).sum()) for sign in (1, 0, -1))
    won, lost = int((by_network > 0).sum()), int((by_network < 0).sum())
    return len(pair.gains), wins, ties, losses, len(by_network), won, lost


def _intervals(pairs: Sequence[_Pair]) -> Array:
    if not pairs:
        return np.empty((0, 2))
    owners = np.repeat(np.arange(len(pairs)), [len(pair.gains) for pair in pairs])
    gains = np.concatenate([pair.gains for pair in pairs])
    return mean_intervals(gains, owners, np.concatenate([p.networks for p in pairs]), len(pairs))
