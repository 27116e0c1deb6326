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
from mwfs import InputError
from mwfs.errors import suggestion
from mwfs.wording import listing


def select(
    results: pd.DataFrame, algorithms: Sequence[str], where: Mapping[str, Sequence[str]]
) -> pd.DataFrame:
    """The rows of these algorithms (or of all) that have one of the given values of each key.

    A condition on `params.NAME` keeps the algorithms that lack that parameter.
    """
    kept = pd.Series(True, results.index)
    for key, wanted in where.items():
        require_known("key", key, results.columns)
        keys = pd.DataFrame({key: as_key(results[key])}, results.index)
        matches = keys[key].isin(_matching(key, wanted, values_of(keys[key])))
        if is_algorithm_parameter(key):
            matches |= ~has_parameter(keys.assign(algorithm=results["algorithm"]), key)
        kept &= matches
    if not kept.any():
        raise InputError(f"no result has {describe(where)}")
    for name in algorithms:
        require_known("algorithm", name, results["algorithm"].unique())
        if not (results["algorithm"][kept] == name).any():
            raise InputError(f"{name} has no result with {describe(where)}")
    return results[kept & results["algorithm"].isin(algorithms) if algorithms else kept]


def describe(where: Mapping[str, Sequence[str]]) -> str:
    return listing(f"{key}={','.join(values)}" for key, values in where.items())


def require_known(kind: str, name: str, known: Iterable[object]) -> None:
    names = [str(each) for each in known]
    if name not in names:
        raise InputError(
            f"the results have no {kind} {name!r}{suggestion(name, names)} "
            f"They have {listing(names, 60)}"
        )


def _matching(key: str, wanted: Sequence[str], present: list[str]) -> list[str]:
    found = []
    # A value with a comma, such as a file's name, is tried whole first.
    for text in (
        t for whole in wanted for t in ([whole] if whole in present else whole.split(","))
    ):
        equal = [text] if text in present else [v for v in present if _is_spelling(text, v)]
        if not equal:
            raise InputError(f"no result has {key}={text}. Its values are {listing(present, 30)}")
        found += equal
    return found


def _is_spelling(text: str, value: str) -> bool:
    """Whether the text spells this value in another way, as 1.0 does 1, or true does True."""
    text = text.strip()
    if value in ("True", "False", UNSET):
        return text.lower() == value.lower()
    return text == value or number_in(text) == number_in(value)
