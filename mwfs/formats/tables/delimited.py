"""Text as a raw table: its separator, its header, its comments and its quotes."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import compress, islice, product, repeat

import numpy as np

from mwfs import limits
from mwfs.errors import InputError
from mwfs.formats.decoding.files import notices
from mwfs.formats.tables.column_names import TableKind, kind_of
from mwfs.formats.tables.input_table import shown
from mwfs.formats.tables.networkx_edge_list import edge_of, has_dictionary, read_edge_list
from mwfs.formats.tables.raw_table import (
    COMMENT_MARKS,
    HEAD_ROWS,
    SPACES,
    RawTable,
    holds_data,
    notice_titles,
)

_SEPARATORS = ("\t", ";", "|", ",", SPACES)
_EXCEL_HINT = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)
_LONGEST_HEAD_LINE = 100_000
_NOT_DATA = (*COMMENT_MARKS, "```")


def read_delimited(text: str, source: str) -> RawTable:
    """The cells of a text with Unix line ends, and its header if one is recognised."""
    limits.refuse_above(text.count("\n"), limits.MAX_LINES, f"lines in {source}")
    lines = text.split("\n")
    separators: Sequence[str] = _SEPARATORS
    if hint := _EXCEL_HINT.fullmatch(lines[0]):
        lines[0], separators = "", [hint[1]] if hint[1] in _SEPARATORS else separators
    data = ((i, line) for i, line in enumerate(lines) if _is_data(line, " \t,;|"))
    head = {i: line[:_LONGEST_HEAD_LINE] for i, line in islice(data, HEAD_ROWS)}
    if edge_of(next(iter(head.values()), "")):
        return read_edge_list(lines, source)
    separator, at, header = _layout(head, lines, separators)
    if header is None and any(map(has_dictionary, head.values())):
        return read_edge_list(lines, source)
    marks = text.count(separator) if separator != SPACES else len(text) // 8
    limits.refuse_above(marks, limits.MAX_CELLS, f"cells in {source}")
    titles = (_split(line, separator) for i, line in head.items() if i < at)
    notice_titles(source, list(filter(holds_data, titles)))
    # Joined files repeat their header.
    repeated = lines[at] if header else None
    lines[: at + 1] = [""] * (at + 1)
    if repeated in lines:
        lines = ["" if line == repeated else line for line in lines]
    if kind_of(header or ()) == TableKind.LINKS:
        limits.refuse_above(
            len(lines) - lines.count(""), limits.MAX_REQUESTS, f"requests in {source}"
        )
    quoted = '"' in text
    if any(mark in text for mark in COMMENT_MARKS):
        quoted |= _quote_marked_names(lines, separator, header, source)
    raw = (_split_quoted if quoted else _split_plain)(lines, separator, source)
    return replace(raw, header=header, separator=separator)


def _is_data(line: str, blanks: str) -> bool:
    return bool(line.strip(blanks).strip()) and not line.lstrip().startswith(_NOT_DATA)


def _split(line: str, separator: str) -> list[str]:
    line = _uncommented(line) if separator == SPACES else line
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True))


def _uncommented(line: str) -> str:
    """A line of space-separated cells, without the comment at its end."""
    line = " ".join(line.split())
    start = line.find(" #", line.rfind('"') + 1)
    while start >= 0 and line[start + 2 : start + 3].strip():
        start = line.find(" #", start + 1)
    return line[:start] if start >= 0 else line


def _layout(
    head: dict[int, str], lines: list[str], separators: Sequence[str]
) -> tuple[str, int, list[str] | None]:
    """The separator, and the header with its line: -1 and None if there is none."""
    if not head:
        return separators[0], -1, None
    rows = {s: {i: _split(line, s) for i, line in head.items()} for s in separators}
    usual = {s: Counter(map(len, rows[s].values())).most_common(1)[0] for s in separators}
    # Columns lined up with several tabs, or with tabs and spaces, are space-separated.
    if len(separators) > 1 and usual["\t"][1] < usual[SPACES][1] == len(head):
        separators = separators[1:]
    # NumPy and SNAP write the header as a comment.
    above = range(min(head))[-HEAD_ROWS:][::-1]
    comments = {i: lines[i].strip().lstrip("#%/")[:_LONGEST_HEAD_LINE] for i in above}
    misfit = None
    for candidates, separator in product((head, comments), separators):
        for at, line in candidates.items():
            for row in filter(kind_of, _header_readings(line, separator)):
                below = {len(other) for i, other in rows[separator].items() if i > at}
                # Prose, such as "links from here to there", has the words of a header.
                is_prose = separator == SPACES or candidates is comments
                if not is_prose or len(row) in below:
                    return separator, at, row
                misfit = misfit or ((separator, at, row) if candidates is head else None)
    if misfit:
        return misfit
    fitting = [s for s in separators if 2 * sum(len(r) > 1 for r in rows[s].values()) > len(head)]
    if fitting == [",", SPACES] and _has_decimal_commas(list(head.values())):
        return SPACES, -1, None
    return (fitting or separators)[0], -1, None


def _header_readings(line: str, separator: str) -> list[list[str]]:
    """Between spaces, a heading may have a unit, or be two words that a wider gap ends."""
    if separator != SPACES:
        return [_split(line, separator)]
    return [_split(re.sub(r" (?=[(\[])", "", line), SPACES), re.split(r"\s\s+|\t", line.strip())]


def _has_decimal_commas(lines: list[str]) -> bool:
    return all(re.fullmatch(r"\s*[^\s,]+(\s+-?\d+(,\d+)?)+\s*", line) for line in lines)


def _quote_marked_names(
    lines: list[str], separator: str, header: list[str] | None, source: str
) -> bool:
    """A row that begins with a name such as #1 looks like one that is commented out.

    It is data if all rows are like it, or if such names also stand in other columns.
    """
    first = next((line for line in lines if _is_data(line, separator)), "")
    width = len(header or _split(first[:_LONGEST_HEAD_LINE], separator))
    marked = (i for i, line in enumerate(lines) if line[:1] == "#" and line[1:2].isalnum())
    rows = {i: _split(lines[i][:_LONGEST_HEAD_LINE], separator) for i in marked}
    if not (doubtful := [i for i, row in rows.items() if len(row) == width]):
        return False
    later = set(re.findall(rf"{re.escape(separator)} ?(#\w+)", "\n".join(lines)))
    if not first or any(rows[i][0] in later for i in doubtful):
        notices.warning(f"{source}: {shown(rows[doubtful[0]][0])} is read as a name, not a comment")
        for i in doubtful:
            lines[i] = f'"{rows[i][0]}"{lines[i][len(rows[i][0]) :]}'
        return True
    more = f" and {len(doubtful) - 1:,} more" * (len(doubtful) > 1)
    notices.warning(
        f"{source}: ignored the comment in row {doubtful[0] + 1} ({shown(lines[doubtful[0]])})"
        f"{more}. If it is data, put its first cell in double quotes"
    )
    return False


def _split_plain(lines: list[str], separator: str, source: str) -> RawTable:
    starts = list(map(str.lstrip, lines))
    kept = np.fromiter(map(bool, map(str.strip, starts, repeat(separator + " \t\xa0"))), bool)
    kept &= ~np.fromiter(map(str.startswith, starts, repeat(_NOT_DATA)), bool)
    lines = list(compress(lines, kept.tolist()))
    text = separator.join(lines)
    if separator != SPACES:
        widths = np.fromiter(map(str.count, lines, repeat(separator)), np.int64) + 1
        cells = text.split(separator) if lines else []
    else:
        if "#" in text:
            lines = list(map(_uncommented, lines))
            text = separator.join(lines)
        widths, cells = np.fromiter(map(len, map(str.split, lines)), np.int64), text.split()
    return RawTable(source, cells, widths, np.flatnonzero(kept) + 1)


def _split_quoted(lines: list[str], separator: str, source: str) -> RawTable:
    start = 0  # the line on which the open row began

    def feed() -> Iterator[str]:
        nonlocal start
        for number, line in enumerate(lines, 1):
            if start and line.count(separator) >= lines[start - 1].count(separator) > 0:
                swallowed.append((start, number))
            if start or _is_data(line, separator):
                start = start or number
                yield (_uncommented(line) if separator == SPACES else line) + "\n"
        if start:
            raise csv.Error

    def rows() -> Iterator[tuple[int, list[str]]]:
        nonlocal start
        for row in csv.reader(feed(), delimiter=separator, skipinitialspace=True):
            if (len(row) > 1 and row[0].strip() and row[1].strip()) or holds_data(row):
                yield start, row
            start = 0

    swallowed: list[tuple[int, int]] = []
    try:
        raw = RawTable.of(source, rows())
    except csv.Error:
        raise InputError(
            f"{source}, row {start}: a double quote is opened and not closed, or a cell is longer "
            f"than {csv.field_size_limit():,} characters, in {shown(lines[start - 1])}"
        ) from None
    for opened, number in swallowed[:1]:
        notices.warning(
            f"{source}: line {number} is part of a cell, because of a quote opened in row {opened}"
        )
    return raw
