"""How wide LaTeX will set a table, and how to split its columns so that each part fits."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby, takewhile

from experiments.reports.tables.content import Column, Table, spans_of
from experiments.reports.text.labels import fragments_of
from experiments.reports.text.latex_escapes import escape_latex
from mwfs import InputError

# The text width of LaTeX's article class, in inches. It is within a two-column page too.
DEFAULT_WIDTH = 4.75
_POINTS = 72.27
_GAP = 8
# In points, of Computer Modern at 8 points. Times, which most journals use, is narrower.
_LETTERS = {
    letter: points
    for points, letters in {
        2.4: "il.,:;'![]|",
        2.85: "fj -",
        3.35: "rstI()_",
        3.8: "cez§",
        4.25: "0123456789ago/–",
        5.15: "μλ",
        6.15: "BCEFLPTZw",
        6.65: "ADGHKNOQRUVXY±<>=+&@",
        7.1: "m%#",
        8.7: "MW∞—",
    }.items()
    for letter in letters
}
_OTHER_LETTER, _CODE_POINT, _BOLD = 4.75, 38.0, 1.16
# A text wider than this share of the table is broken into lines. The first that fits is taken.
_SHARES_OF_A_TEXT = (0.4, 0.3, 0.24)


@dataclass(frozen=True)
class ColumnSplit:
    parts: list[tuple[Column, ...]]  # each with the key columns and some of the others
    inches: float  # of the widest part
    longest: float  # in points: a longer text is broken into lines
    has_heading_lines: bool  # a configuration stands above its rows, not beside them


def text_width(text: str) -> float:
    """In points."""
    return sum(
        _plain_width(re.sub(r"\\[a-zA-Z]+", "x", re.sub(r"\\(math|text)\w*|[{}^_]", "", part)))
        if is_math
        else _plain_width(part)
        for part, is_math in fragments_of(text)
    )


@lru_cache(maxsize=8192)
def _plain_width(text: str) -> float:
    def other(letter: str) -> float:
        return _CODE_POINT if escape_latex(letter).startswith("(U+") else _OTHER_LETTER

    return sum(_LETTERS.get(letter) or other(letter) for letter in text)


def fitted(table: Table, inches: float | None) -> ColumnSplit:
    """The fewest parts that are each at most this wide.

    A width that the user gave is refused if not even one column of numbers fits it.
    """
    limit = inches or DEFAULT_WIDTH
    for share in _SHARES_OF_A_TEXT:
        if (fit := _fitted(table, limit * _POINTS, share)).inches <= limit:
            return fit
    if inches:
        raise InputError(
            f"the table needs {math.ceil(10 * fit.inches) / 10} inches even when split, and its "
            f"width is {inches:g}: widen it, shorten the labels, or put fewer keys in its rows"
        )
    return fit


def _fitted(table: Table, limit: float, share: float) -> ColumnSplit:
    ruler = _Ruler(table.columns, share * limit)
    has_lines = table.headings > 0 and ruler.width(table.columns) > limit
    hidden = table.columns[: table.headings] if has_lines else ()
    shown = table.columns[len(hidden) :]
    keys = tuple(takewhile(lambda column: not column.is_numeric, shown))
    parts = _split(keys, shown[len(keys) :], ruler, limit)
    widest = max(ruler.width((*keys, *part)) for part in parts) / _POINTS
    return ColumnSplit(
        [(*hidden, *keys, *part) for part in parts], widest, share * limit, has_lines
    )


def split_notice(table: Table, inches: float | None) -> str:
    """What to tell the user of a table that is too wide, after the name of its file."""
    fit = fitted(table, inches)
    if fit.inches > (inches or DEFAULT_WIDTH):
        return f"is {fit.inches:.1f} inches wide: shorten its labels, or put fewer keys in its rows"
    if (count := len(fit.parts)) == 1:
        return ""
    return (
        f"is split into {count} parts of at most {inches or DEFAULT_WIDTH:g} inches. For fewer, "
        "raise its width (page is 7), show fewer values or digits, or exchange rows and columns"
    )


class _Ruler:
    def __init__(self, columns: Sequence[Column], longest: float) -> None:
        self._widths = {id(column): _column_width(column, longest) for column in columns}

    def width(self, columns: Sequence[Column]) -> float:
        widths = [self._widths[id(column)] for column in columns]
        for spans in reversed(spans_of(columns)):
            end = 0
            for text, count in spans:
                end += count
                # LaTeX widens the last column under a heading that is wider than its columns.
                widths[end - 1] += max(0, text_width(text) + _GAP - sum(widths[end - count : end]))
        return sum(widths) - _GAP


def _column_width(column: Column, longest: float) -> float:
    widest = max(
        (
            text_width(cell.text) * (_BOLD if cell.is_bold else 1) + text_width(cell.detail)
            for cell in column.cells
        ),
        default=0,
    )
    marks = 4.25 * max((len(cell.marks) for cell in column.cells), default=0)
    cells = widest + marks if column.is_numeric else min(widest, longest)
    return _GAP + max(cells, text_width(column.title))


def _split(
    keys: Sequence[Column], others: Sequence[Column], ruler: _Ruler, limit: float
) -> list[list[Column]]:
    """Columns under one heading stay together where they can, and the parts come out even."""
    groups = []
    for _, run in groupby(others, lambda column: column.spanners):
        together = list(run)
        fits = ruler.width([*keys, *together]) <= limit
        groups += [together] if fits else [[column] for column in together]

    def packed(most: int) -> list[list[Column]]:
        parts: list[list[Column]] = [[]]
        for group in groups:
            longer = [*parts[-1], *group]
            if parts[-1] and (len(longer) > most or ruler.width([*keys, *longer]) > limit):
                parts.append([])
            parts[-1] += group
        return parts

    fewest = packed(len(others))
    even = packed(math.ceil(len(others) / len(fewest)))
    return even if len(even) == len(fewest) else fewest
