"""Tables as CSV and Markdown, in which anyone's text stays text."""

import re
from collections.abc import Iterator, Sequence

import pandas as pd

from experiments.reports.options import ReportOptions
from experiments.reports.tables.content import Table, TableCell
from experiments.reports.text.labels import fragments_of, joined
from mwfs.wording import printable

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?(e[+-]?\d+)?")
# An underscore inside a word is no emphasis, and is left readable.
_MARKDOWN = re.compile(r"[\\`*\[\]<>|&$~]|(?<![^\W_])_|_(?![^\W_])")
_IN_MATHS = str.maketrans({"|": r"\vert ", "<": r"\lt ", ">": r"\gt "})


def to_csv(frame: pd.DataFrame) -> str:
    """A spreadsheet runs a cell that starts like a formula, so such text gets an apostrophe."""
    safe = frame.copy(deep=False)
    for name in frame.select_dtypes(exclude=["number", "bool"]):
        texts = (value for value in frame[name].unique().tolist() if isinstance(value, str))
        if risky := {text: _inert(text) for text in texts if _inert(text) != text}:
            column = frame[name].astype(object)
            safe[name] = column.map(risky).where(column.isin(list(risky)), column)
    # With this line end, a lone carriage return inside a cell is quoted too.
    return safe.rename(columns=_inert).to_csv(index=False, lineterminator="\r\n")


def _inert(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def escape_markdown(text: str) -> str:
    """Text as Markdown. The maths of a maths label stays between dollar signs."""
    return "".join(
        f"${fragment.text.translate(_IN_MATHS)}$"
        if fragment.is_math
        else _MARKDOWN.sub(r"\\\g<0>", printable(fragment.text))
        for fragment in fragments_of(text)
    )


def to_markdown(table: Table, options: ReportOptions) -> str:
    columns = []
    for column, heading in zip(table.columns, _headings(table), strict=True):
        cells = [_cell(cell, column.is_numeric) for cell in column.cells]
        title = escape_markdown(heading)
        width = max(3, len(title), *map(len, cells))
        pad = str.rjust if column.is_numeric else str.ljust
        rule = pad(":", width, "-")
        columns.append([pad(title, width), rule, *(pad(cell, width) for cell in cells)])
    lines = [f"| {' | '.join(row)} |" for row in zip(*columns, strict=True)]
    notes = table.printed_notes(options.notes)
    blocks = (_paragraph([options.caption]), "\n".join(lines), _paragraph(notes))
    return "\n\n".join(filter(None, blocks)) + "\n"


def _paragraph(sentences: Sequence[str]) -> str:
    # At the start of a line, these would begin a heading or a list.
    text = escape_markdown(joined(sentences, " ")).lstrip()
    return re.sub(r"^(\d*)([#+=.)-])", r"\1\\\2", text)


def _cell(cell: TableCell, is_numeric: bool) -> str:
    text = cell.text if is_numeric else escape_markdown(cell.text)
    return (f"**{text}**" if cell.is_bold else text) + cell.detail + cell.marks


def _headings(table: Table) -> Iterator[str]:
    """Markdown cannot span columns, so a spanning heading stands in the first that it covers."""
    previous: tuple[str, ...] = ()
    for column in table.columns:
        above = column.spanners
        new = [text for depth, text in enumerate(above, 1) if above[:depth] != previous[:depth]]
        yield joined([*new, column.title], ": ")
        previous = above
