"""Tables as CSV and Markdown, in which anyone's text stays text."""

import re

import pandas as pd

from experiments.reports.table import Table
from experiments.reports.wording import printable

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?(e[+-]?\d+)?")
# An underscore inside a word is no emphasis, and is left readable.
_MARKDOWN = re.compile(r"[\\`*\[\]<>|&$~]|(?<![^\W_])_|_(?![^\W_])")


def to_csv(frame: pd.DataFrame) -> str:
    """A spreadsheet runs a cell that starts like a formula, so such text gets an apostrophe."""
    safe = frame.copy(deep=False)
    for name in frame.select_dtypes(exclude=["number", "bool"]):
        texts = (value for value in frame[name].unique() if isinstance(value, str))
        if risky := {text: _inert(text) for text in texts if _inert(text) != text}:
            column = frame[name].astype(object)
            safe[name] = column.map(risky).where(column.isin(list(risky)), column)
    # With this line end, a lone carriage return inside a cell is quoted too.
    return safe.rename(columns=_inert).to_csv(index=False, lineterminator="\r\n")


def _inert(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def escape_markdown(text: str) -> str:
    return _MARKDOWN.sub(r"\\\g<0>", printable(text))


def to_markdown(table: Table) -> str:
    columns = []
    for column in table.columns:
        cells = column.cells if column.is_numeric else list(map(escape_markdown, column.cells))
        title = escape_markdown(column.title)
        width = max(3, len(title), *map(len, cells))
        pad = str.rjust if column.is_numeric else str.ljust
        rule = pad(":", width, "-")
        columns.append([pad(title, width), rule, *(pad(cell, width) for cell in cells)])
    lines = [f"| {' | '.join(row)} |" for row in zip(*columns, strict=True)]
    notes = ["", escape_markdown(" ".join(table.notes))] if table.notes else []
    return "\n".join([*lines, *notes, ""])
