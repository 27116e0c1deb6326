"""The keys by which results are grouped, and their values as ordered text."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd

UNSET = "null"  # as Hydra spells it
REPEAT = "algorithm_seed"
# A ratio table has a count named `instances`, so the key of that name takes another.
RENAMED = {"instances": "instance_set"}
_FLOAT_NOISE = 1e-14


def is_algorithm_parameter(key: str) -> bool:
    return key.startswith("params.")


def as_typed(value: Any) -> str:
    """A value as its user typed it: 0.1 + 0.2, which `range` may give, reads as 0.3."""
    if not isinstance(value, float):
        # A file's name may hold bytes that are no text.
        return str(value).encode(errors="backslashreplace").decode()
    short = float(f"{value:.12g}")
    if not value.is_integer() and math.isclose(short, value, rel_tol=_FLOAT_NOISE):
        value = short
    return str(value).removesuffix(".0")


def number_in(text: str) -> float:
    """The number that a value such as `0.25` or `1/3` stands for, or NaN."""
    try:
        return float(Fraction(text) if "/" in text else text)
    except (ValueError, ArithmeticError):
        return math.nan


def as_key(column: pd.Series) -> pd.Categorical:
    """A column as text, ordered as the missing value, then numbers, then words."""

    def rank(text: str) -> tuple[int, float, str]:
        number = number_in(text)
        return (1, 0, text) if math.isnan(number) else (0, number, text)

    codes, values = pd.factorize(column)
    texts = [as_typed(value) for value in values]
    # A user's own categorical column keeps its order.
    is_ordered = isinstance(column.dtype, pd.CategoricalDtype)
    ranked = map(as_typed, column.cat.categories) if is_ordered else sorted(texts, key=rank)
    order = list(dict.fromkeys([UNSET, *ranked]))
    # The code of a missing value is -1.
    labels = np.array([*texts, UNSET], object)[codes]
    return pd.Categorical(labels, order, ordered=True).remove_unused_categories()


def values_of(column: pd.Series) -> list[str]:
    """The values that a key takes, in order."""
    return list(column.cat.remove_unused_categories().cat.categories)


def group_numbers(frame: pd.DataFrame, keys: Sequence[str]) -> pd.Series:
    """For each row, the rank of its group."""
    if not keys:
        return pd.Series(0, frame.index)
    return frame.groupby(list(keys), observed=True).ngroup()


def varies_within(frame: pd.DataFrame, key: str, groups: pd.Series) -> bool:
    return bool(frame[key].cat.codes.groupby(groups).nunique().max() > 1)


def has_parameter(frame: pd.DataFrame, key: str) -> pd.Series:
    """For each row, whether its algorithm has the parameter `params.NAME`."""
    return (frame[key] != UNSET).groupby(frame["algorithm"], observed=True).transform("any")


def repeated_along(frame: pd.DataFrame, key: str) -> pd.DataFrame:
    """For display, copy the rows of algorithms that lack a parameter to each of its values."""
    has = has_parameter(frame, key)
    if has.all() or not has.any():
        return frame
    copies = (frame[~has].assign(**{key: value}) for value in values_of(frame[key][has]))
    return pd.concat([frame[has], *copies], ignore_index=True).astype({key: frame[key].dtype})
