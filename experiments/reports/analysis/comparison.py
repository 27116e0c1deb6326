"""Whether one algorithm beats another on the same instances, against the same optimum."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from itertools import combinations
from typing import Self

import numpy as np
import pandas as pd
from scipy.special import bdtr

from experiments.reports.analysis.bootstrap import mean_intervals
from experiments.reports.analysis.keys import (
    UNSET,
    has_parameter,
    is_algorithm_parameter,
    values_of,
)
from experiments.reports.analysis.selection import matching, require_known
from mwfs import InputError
from mwfs.arrays import Array

LEVEL = 0.05
# comparison.csv calls independent networks draws.
_COUNTS = ("pairs", "wins", "ties", "losses", "draws", "draws_won", "draws_lost")
_UNFINISHED = {"failures": "failed", "cut_short": "cut_short"}
# Past this many settings of one algorithm, their pairs would drown all others.
MOST_SETTINGS = 25
_WITH_SETTINGS = re.compile(r"(.+?) *\((.+=.*)\)")

Variant = Mapping[str, str]  # `algorithm`, and the value of each parameter that it has


class PairOutcome(StrEnum):
    BETTER = "better"
    IDENTICAL = "identical"
    UNCLEAR = "unclear"
    TOO_FEW = "too few draws"


@dataclass(frozen=True)
class Baseline:
    """An algorithm, or with `settings` one setting of it."""

    algorithm: str
    settings: dict[str, str] = field(default_factory=dict)

    @classmethod
    def parse(cls, text: str, frame: pd.DataFrame, keys: Sequence[str]) -> Self:
        """From `top`, or from `top(k=1,t=2)`."""
        algorithms, found = values_of(frame["algorithm"]), _WITH_SETTINGS.fullmatch(text)
        name, given = (found[1], found[2]) if found and text not in algorithms else (text, "")
        versions = frame["algorithm"][frame["own_name"] == name].unique()
        if len(versions) > 1:
            raise InputError(f"the baseline {name} has several versions: name {versions[-1]}, say")
        name = versions[0] if len(versions) else name
        require_known("algorithm", name, algorithms)
        settings = {}
        for part in filter(None, given.split(",")):
            parameter, _, value = (word.strip() for word in part.partition("="))
            if (key := f"params.{parameter.removeprefix('params.')}") not in keys:
                raise InputError(f"the baseline names {key}, which is no key of this table")
            present = values_of(frame[key][frame["algorithm"] == name])
            settings[key] = matching(key, [value], present)[0]
        return cls(name, settings)

    def covers(self, variant: Variant) -> bool:
        return {"algorithm": self.algorithm, **self.settings}.items() <= variant.items()


@dataclass(frozen=True)
class _Entrant:
    """An algorithm with one setting of its parameters."""

    name: str
    scope: str
    settings: dict[str, str]  # of the parameters that it has
    weights: Array  # by case, and NaN where it has no result
    unfinished: Array  # by instance, whether a run failed and whether one was cut short

    @property
    def variant(self) -> Variant:
        return {"algorithm": self.name, **self.settings}


@dataclass(frozen=True)
class _Pair:
    keys: dict[str, str]  # with scope, first and second
    gains: Array  # by instance
    networks: Array
    unfinished: Array  # the number of instances, for each of the two reasons


def paired_comparison(
    frame: pd.DataFrame, keys: Sequence[str] = (), baseline: str = ""
) -> pd.DataFrame:
    """One row for each value of the keys and each two algorithms or settings, the leader `first`.

    A pair's gain is the difference of its two weights over the larger, so it needs no optimum.
    `p` is that of a two-sided sign test over independent networks, and `p_holm` allows for the
    other rows. With a `baseline`, only its pairs are compared. Where the two of a pair differ in
    `params.NAME`, that is the first's, and `second.params.NAME` the second's.
    """
    keys = [key for key in keys if key != "algorithm"]
    pairs = list(_pairs(frame, keys, Baseline.parse(baseline, frame, keys) if baseline else None))
    apart = {
        f"second.{key}": key
        for key in keys
        if any(pair.keys.get(f"second.{key}", pair.keys[key]) != pair.keys[key] for pair in pairs)
    }
    columns = [*keys, "scope", "first", "second", *apart]
    table = pd.DataFrame([pair.keys for pair in pairs], columns=columns)
    table = table.fillna(dict.fromkeys(apart, UNSET)).astype(
        {key: frame[key].dtype for key in keys}
    )
    table = table.astype(dict.fromkeys(apart, "category"))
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
    table[list(_UNFINISHED)] = np.array([pair.unfinished for pair in pairs], int).reshape(-1, 2)
    return table.sort_values(keys, kind="stable", ignore_index=True)


def variants_of(comparison: pd.DataFrame, frame: pd.DataFrame, side: str) -> list[Variant]:
    """What stands as `first`, or as `second`, in each row."""
    owners = _owners(frame, list(comparison))
    return [
        {"algorithm": row[side]}
        | {key: row.get(f"{side}.{key}", row[key]) for key in owners if row[side] in owners[key]}
        for row in comparison.to_dict("records")
    ]


def _owners(frame: pd.DataFrame, keys: Sequence[str]) -> dict[str, set[str]]:
    tuned = filter(is_algorithm_parameter, keys)
    return {key: set(frame["algorithm"][has_parameter(frame, key)].unique()) for key in tuned}


def holm(p: Array) -> Array:
    """Holm's correction for testing all of these at once."""
    order = np.argsort(p, kind="stable")
    adjusted = np.empty_like(p)
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return np.minimum(adjusted, 1)


def _pairs(frame: pd.DataFrame, keys: Sequence[str], baseline: Baseline | None) -> Iterator[_Pair]:
    owners = _owners(frame, keys)
    shared = [key for key in keys if key not in owners]
    # Sorted, so that the mean of an algorithm's repeats does not depend on their order.
    frame = frame.sort_values("weight", kind="stable")
    for (*values, _), part in frame.groupby([*shared, "ratio_scope"], observed=True):
        cases = part.drop_duplicates("case").sort_values("case")
        _, firsts, instances = np.unique(cases["instance_id"], True, True)
        networks = cases["network_id"].to_numpy()[firsts]
        entrants = list(_entrants(part, cases["case"].to_numpy(), instances, owners))
        for one, other in _opponents(entrants, baseline):
            gains = _gains(one.weights, other.weights, instances)
            if not (both := ~np.isnan(gains)).any():
                continue
            if (gains := gains[both]).sum() < 0:
                one, other, gains = other, one, 0 - gains
            named = dict(zip(shared, values, strict=True)) | dict.fromkeys(owners, UNSET)
            named |= {"first": one.name, "second": other.name} | other.settings | one.settings
            named |= {f"second.{key}": value for key, value in other.settings.items()}
            named["scope"] = one.scope if one.scope == other.scope else "all"
            yield _Pair(named, gains, networks[both], (one.unfinished | other.unfinished).sum(1))


def _opponents(
    entrants: Sequence[_Entrant], baseline: Baseline | None
) -> Iterator[tuple[_Entrant, _Entrant]]:
    """Two algorithms meet under equal values of the parameters that both have."""
    names = Counter(entrant.name for entrant in entrants)
    fixed = baseline.settings.keys() if baseline else set()
    for one, other in combinations(entrants, 2):
        if baseline and baseline.covers(one.variant) == baseline.covers(other.variant):
            continue
        if not baseline and one.name == other.name:
            is_met = names[one.name] <= MOST_SETTINGS
        else:
            shared = (one.settings.keys() & other.settings.keys()) - fixed
            is_met = all(one.settings[key] == other.settings[key] for key in shared)
        if is_met:
            yield one, other


def _entrants(
    part: pd.DataFrame, cases: Array, instances: Array, owners: dict[str, set[str]]
) -> Iterator[_Entrant]:
    places, weights = np.searchsorted(cases, part["case"]), part["weight"].to_numpy()
    rated, flags = part["rated"].to_numpy(), part[list(_UNFINISHED.values())].to_numpy().T
    for (name, *values), runs in part.reset_index().groupby(["algorithm", *owners], observed=True):
        settings = {k: v for k, v in zip(owners, values, strict=True) if name in owners[k]}
        own = runs.index.to_numpy()
        means = _mean_by(places[own[rated[own]]], weights[own[rated[own]]], len(cases))
        size = instances.max() + 1
        unfinished = np.array([np.bincount(instances[places[own]], f[own], size) for f in flags])
        yield _Entrant(name, runs["scope"].iloc[0], settings, means, unfinished > 0)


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
