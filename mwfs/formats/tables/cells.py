"""A column of text as names or numbers. Each bad cell is recorded as a fault of its table."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import repeat
from typing import Any

import numpy as np

from mwfs import limits
from mwfs.arrays import Array
from mwfs.errors import InputError
from mwfs.formats.tables.input_table import Cells, InputTable, shown
from mwfs.model.numbers import common_ticks, exact, rounded_weights, weight_refusal
from mwfs.model.validation import MAX_WEIGHT

_PART = rf"[0-9]{{1,{limits.MAX_DENOMINATOR_DIGITS + 1}}}"
_RATIO = re.compile(rf"({_PART})\s*/\s*({_PART})")
_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?[-. ]+[^\W\d]{3,4}\.?$|[^\W\d]{3}[- ]\d\d?$")


@dataclass(frozen=True)
class NumberRange:
    low: float
    high: float
    words: str


WEIGHT = NumberRange(
    1 / MAX_WEIGHT, MAX_WEIGHT, f"positive and finite ({1 / MAX_WEIGHT:g} to {MAX_WEIGHT:g})"
)
RADIUS = NumberRange(0, 1e100, "a number from 0 to 1e+100")
COORDINATE = NumberRange(-1e100, 1e100, "a finite number, at most 1e+100 in size")
DEMAND_WORDS = "above 0 and at most 1, such as 0.25, 1/4 or 25%"


def fraction(text: str) -> Fraction:
    """As `exact`, but p/q may be as long as a common denominator: exact schedules need that."""
    if (ratio := _RATIO.fullmatch(text)) and int(ratio[2]):
        return Fraction(int(ratio[1]), int(ratio[2]))
    return exact(text)


def is_demand(value: Fraction) -> bool:
    return 0 < value <= 1


def floats(table: InputTable, column: str, span: NumberRange) -> Array:
    """The column as floats. A cell that is no number within `span` is a fault."""
    cells: Any = table.respelt.get(column, table.columns[column])
    try:
        plain = max(map(len, cells), default=0) <= limits.MAX_DIGITS
        values = np.fromiter(map(float if plain else to_float, cells), float, len(cells))
    except (TypeError, ValueError):
        values = np.fromiter(map(to_float, cells), float, len(cells))
    outside = ~((values >= span.low) & (values <= span.high))
    table.fault(np.flatnonzero(outside), _bad_number(table, column, span.words))
    return values


def weights(table: InputTable) -> Array:
    """The column of weights. One above 2^53 that a float would change is a fault."""
    values = floats(table, "weight", WEIGHT)
    texts = table.respelt.get("weight", table.columns["weight"])
    large = np.flatnonzero((values >= 2**53) & (values <= WEIGHT.high))
    given = [_exact_weight(str(texts[row])) for row in large.tolist()]
    table.fault(
        (large[a] for a, _ in rounded_weights(given, values[large])),
        lambda row: f"the weight is {shown(texts[row])}: {weight_refusal(values[row])}",
    )
    return values


def _exact_weight(text: str) -> Fraction | str:
    """`exact` alone reads 1/3 and 25%, and refuses an exponent above 100 even in 0.001e101."""
    return exact(text) if "/" in text or "%" in text else text


def to_float(cell: str | None) -> float:
    """The number in a cell, or NaN."""
    try:
        return float(exact(cell)) if cell else math.nan
    except InputError:
        return math.nan


@dataclass(frozen=True, eq=False)
class FractionColumn:
    """Exact numbers, each distinct spelling parsed once: row i holds `values[codes[i]]`."""

    values: list[Fraction]
    codes: Array

    def ticks(self, rows: Array | slice = slice(None)) -> tuple[Array, int]:
        """These rows' numerators over their least common denominator, and that denominator."""
        codes = self.codes[rows]
        used = np.bincount(codes, minlength=len(self.values)) > 0
        numerators, resolution = common_ticks([self.values[i] for i in np.flatnonzero(used)])
        small = max(map(abs, [resolution, *numerators])) < 2**62
        table = np.array(numerators, np.int64 if small else object)
        return table[(np.cumsum(used) - 1)[codes]], resolution


def fractions(
    table: InputTable, column: str, words: str, allowed: Callable[[Fraction], bool] = lambda _: True
) -> FractionColumn:
    """The column as exact numbers. `words` says which are `allowed`; any other is a fault."""
    cells = table.respelt.get(column, table.columns[column])
    distinct = numbered(cells)
    values, valid = [Fraction(1)] * len(distinct), np.zeros(len(distinct), bool)
    for cell, code in distinct.items():
        try:
            values[code] = fraction(cell or "")
            valid[code] = allowed(values[code])
        except InputError:
            continue
    codes = look_up(cells, distinct)
    table.fault(np.flatnonzero(~valid[codes]), _bad_number(table, column, words))
    return FractionColumn(values, codes)


def _bad_number(table: InputTable, column: str, words: str) -> Callable[[int], str]:
    def describe(row: int) -> str:
        cell, name = table.columns[column][row], column.replace("_", " ")
        if cell is None:
            return f"the {name} is empty or missing: it must be {words}"
        hint = ""
        if _DATE.match(cell):
            hint = " (a spreadsheet turns 1/4 into a date: type =1/4, or format the column as text)"
        elif len(cell) > limits.MAX_DIGITS or re.search(r"\d[eE][-+]?\d{3}", cell):
            hint = f", and have at most {limits.MAX_DIGITS} digits when written out"
        return f"the {name} is {shown(cell)}: it must be {words}{hint}"

    return describe


def numbered(cells: Cells) -> dict[Any, int]:
    """The distinct cells, numbered in order of first appearance."""
    distinct = dict.fromkeys(cells)
    return dict(zip(distinct, range(len(distinct)), strict=True))


def look_up(cells: Cells, positions: Mapping[Any, int]) -> Array:
    """Each cell's position, or -1."""
    return np.fromiter(map(positions.get, cells, repeat(-1)), np.int64, len(cells))


def filled(table: InputTable, column: str, needs: str) -> Cells:
    """The column, in which an empty cell is a fault."""
    cells = table.columns[column]
    if None in cells:
        empty = (row for row, cell in enumerate(cells) if cell is None)
        table.fault(empty, lambda _: f"the {column} is empty or missing: it must be {needs}")
    return cells


def unique_ids(table: InputTable, what: str) -> Cells:
    """The column of ids, in which an empty or a repeated one is a fault."""
    cells = filled(table, "id", f"the {what}'s name")
    if len(set(cells)) < len(cells):
        first: dict[str | None, int] = {}
        rows = [r for r, c in enumerate(cells) if first.setdefault(c, r) != r and c is not None]
        table.fault(
            rows,
            lambda row: (
                f"the id {shown(cells[row])} is repeated from {table.where(first[cells[row]])}: "
                f"each {what} needs its own"
            ),
        )
    return cells
