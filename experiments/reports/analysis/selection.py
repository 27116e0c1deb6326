"""Choosing algorithms and rows: `--algorithms` and `--where`."""

from collections.abc import Iterable, Mapping, Sequence

import pandas as pd

from experiments.reports.analysis.keys import (
    UNSET,
    as_key,
    has_parameter,
    is_algorithm_parameter,
    number_in,
    values_of,
)
from experiments.reports.analysis.versions import versioned
from mwfs import InputError
from mwfs.errors import suggestion
from mwfs.wording import listing, printable


def select(
    results: pd.DataFrame, algorithms: Sequence[str], where: Mapping[str, Sequence[str]]
) -> pd.DataFrame:
    """The rows of these algorithms (or of all) that have one of the given values of each key.

    A condition on `params.NAME` keeps the algorithms that lack that parameter, and one on `code`
    those that have none of these codes. An algorithm may be named NAME@CODE.
    """
    kept = pd.Series(True, results.index)
    for key, wanted in where.items():
        require_known("key", key, results.columns)
        keys = pd.DataFrame({key: as_key(results[key])}, results.index)
        matches = keys[key].isin(matching(key, wanted, values_of(keys[key])))
        if is_algorithm_parameter(key):
            matches |= ~has_parameter(keys.assign(algorithm=versioned(results)), key)
        elif key == "code":
            matches |= ~matches.groupby(results["algorithm"], observed=True).transform("any")
        kept &= matches
    if not kept.any():
        raise InputError(f"no result has {describe(where)}")
    is_named = pd.Series(not algorithms, results.index)
    for name in algorithms:
        names = results["algorithm"]
        if "@" in name and not (names == name).any():
            names = versioned(results)
        require_known("algorithm", name, names.unique())
        if not (kept & (names == name)).any():
            raise InputError(f"{name} has no result with {describe(where)}")
        is_named |= names == name
    return results[kept & is_named]


def describe(where: Mapping[str, Sequence[str]]) -> str:
    return listing(f"{key}={','.join(values)}" for key, values in where.items())


def require_known(kind: str, name: str, known: Iterable[object]) -> None:
    names = [str(each) for each in known]
    if name not in names:
        raise InputError(
            f"the results have no {kind} {name!r}{suggestion(name, names)} "
            f"They have {printable(listing(names, 60))}"
        )


def matching(key: str, wanted: Sequence[str], present: list[str]) -> list[str]:
    found = []
    # A value with a comma, such as a file's name, is tried whole first.
    for text in (
        t for whole in wanted for t in ([whole] if whole in present else whole.split(","))
    ):
        equal = [text] if text in present else [v for v in present if _is_spelling(text, v)]
        if not equal:
            known = listing(present, 30)
            raise InputError(printable(f"no result has {key}={text}. Its values are {known}"))
        found += equal
    return found


def _is_spelling(text: str, value: str) -> bool:
    """Whether the text spells this value in another way, as 1.0 does 1, or true does True."""
    text = text.strip()
    if value in ("True", "False", UNSET):
        return text.lower() == value.lower()
    return text == value or number_in(text) == number_in(value)
