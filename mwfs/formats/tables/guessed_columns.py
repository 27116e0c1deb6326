"""The columns of a table that has no header, where their meaning is plain."""

import math
import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NoReturn

import numpy as np

from mwfs.errors import InputError
from mwfs.formats.decoding.files import notices
from mwfs.formats.decoding.unsupported import READABLE, NotANetwork, other_format
from mwfs.formats.network.coordinates import look_like_degrees
from mwfs.formats.options import ReadOptions, format_advice, option
from mwfs.formats.tables.column_names import NEEDS, TableKind, is_column_name, role_of
from mwfs.formats.tables.input_table import several
from mwfs.formats.tables.raw_table import HEAD_ROWS, SPACES, RawTable, notice_titles, tidied
from mwfs.wording import counted

_NUMBER = re.compile(r"[-+−]?(\d+(?:[.,]\d*)?|[.,]\d+)([eE][-+]?\d+)?(\s*%|\s*/\s*\d+)?")
_WHOLE = re.compile(r"[-+]?\d+([.,]0*)?")
_SCIENTIFIC = re.compile(r"\d\.\d+[eE]\+\d+")
WIDEST = 5  # the most columns that a table without a header may have
# With fewer rows, a first link may equal the counts of nodes and links by chance.
_SURE_ROWS = 10

Column = list[str]


def with_header(
    raw: RawTable,
    kinds: Sequence[TableKind],
    options: ReadOptions,
    nodes: Collection[str | None] = (),
    expects_positions: bool = False,
) -> RawTable:
    """The table under its own header, or else under the one that it must mean for these kinds.

    `nodes` are the names that are known to be nodes. `expects_positions` tells that an option is
    given which only makes sense with them.
    """
    if raw.header:
        return raw
    head = [list(filter(None, tidied(raw.row(r)))) for r in range(min(len(raw), HEAD_ROWS))]
    if not head:
        raise NotANetwork(f"{raw.source} has no rows: it needs {NEEDS[kinds[0]]}")
    titles = next((r for r, row in enumerate(head) if not is_title(row, head[-1])), 0)
    first, raw = head[titles], raw.below(titles)
    widths = raw.filled_widths()
    width = int(np.bincount(widths).argmax())
    places = [i for i in range(min(width, HEAD_ROWS)) if any(raw.column(i))]
    columns = [list(filter(None, raw.column(i))) for i in places[: WIDEST + 1]]
    if _is_unknown_header(first, columns, nodes) or kinds[0] == TableKind.SCHEDULE:
        _refuse(raw, first, f"has the columns {several(first)}", kinds[0])
    if raw.is_guess and widths.max() > 2 and _is_adjacency_list(raw):
        raise other_format(raw.source, "an adjacency list (each node, then its neighbours)")
    if (widths != width).sum() > max(1, len(raw) // 4):
        problem = (
            f"is no table: it has no header, and rows of {widths.min()} to {widths.max()} cells"
        )
        _refuse(raw, first, problem, kinds[0])
    if not 2 <= len(columns) <= WIDEST:
        _refuse(raw, first, f"has no header and {counted(len(places), 'column')}", kinds[0])
    is_nodes = TableKind.LINKS not in kinds or (
        TableKind.NODES in kinds and _has_coordinates(columns)
    )
    if is_nodes and raw.is_guess and all(map(_are_saved_integers, columns[:2])):
        is_nodes = _saved_integers_are_nodes(raw, options, expects_positions)
    if not is_nodes and raw.is_guess:
        _question_counts(raw, columns)
    roles = _node_roles(raw, columns, options) if is_nodes else _link_roles(raw, columns, nodes)
    notice_titles(raw.source, head[:titles])
    notices.warning(
        f"{raw.source} has no header: its columns are read as {', '.join(roles)}, "
        f"beginning with {several(first)}"
        + ". That row may be the header that pandas gives to unnamed columns: if so, delete it"
        * (_is_pandas_header(first) and raw.separator not in ("", SPACES))
        + f". {format_advice()}" * raw.is_guess
    )
    names = dict(zip(places, roles, strict=True))
    return replace(raw, header=[names.get(i, "") for i in range(width)])


def is_title(row: Column, last: Column) -> bool:
    """One cell, or words of another count above rows that end in numbers."""
    is_prose = len(row) != len(last) and not any(map(_NUMBER.fullmatch, row))
    return len(row) < 2 or (is_prose and len(last) > 2 and all(map(_NUMBER.fullmatch, last[1:])))


def _refuse(raw: RawTable, first: Sequence[str], problem: str, kind: TableKind) -> NoReturn:
    row = "" if "has the columns" in problem else f" (row {raw.labels[0]} is {several(first)})"
    message = f"{raw.source} {problem}{row}: it needs a header with {NEEDS[kind]}"
    if kind == TableKind.SCHEDULE or _may_be_network(first):
        raise InputError(message + f". {READABLE}" * problem.startswith("is no table"))
    raise NotANetwork(f"{message}. {READABLE}")


def _is_adjacency_list(raw: RawTable) -> bool:
    """Whether each name begins exactly one row."""
    firsts = raw.column(0)
    return len(raw) > 2 and _is_distinct(firsts) and set(tidied(raw.cells)) - {None} == set(firsts)


def _are_saved_integers(column: Column) -> bool:
    """As `numpy.savetxt` writes them by default: 7.000000000000000000e+00."""
    return all(_SCIENTIFIC.fullmatch(cell) and float(cell).is_integer() for cell in column)


def _saved_integers_are_nodes(raw: RawTable, options: ReadOptions, expects_positions: bool) -> bool:
    if options.graph is None and not (expects_positions or options.coordinates):
        raise InputError(
            f"{raw.source} has no header, and its whole numbers could be the ends of links or the "
            f"positions of nodes: choose with {option('format', 'edges')} or "
            + option("format", "nodes")
        )
    return options.graph is None


def _may_be_network(first: Sequence[str]) -> bool:
    """Whether the first row has a number, or the heading of a link's end or of a coordinate."""
    roles = {role_of(cell, kind) for cell in first[:HEAD_ROWS] for kind in TableKind}
    is_headed = roles & {"source", "target", "x", "y", "latitude", "longitude"}
    return bool(is_headed) or (len(first) > 1 and any(map(_NUMBER.fullmatch, first[:WIDEST])))


def _question_counts(raw: RawTable, columns: list[Column]) -> None:
    """Some programs write counts above the rows: of nodes and links, or of a knapsack's items."""
    first = [cell.strip() for cell in raw.row(0) if cell.strip()]
    rows = len(raw) - 1 - int(raw.widths[-1] > WIDEST)
    if len(first) == 3 and first[0] == first[1] and first[2] == str(len(raw) - 1) and rows > 2:
        raise InputError(
            f"{raw.source} begins with {several(first)}, like the sizes of a matrix. If it is "
            "Matrix Market, put `%%MatrixMarket matrix coordinate pattern general` above"
        )
    if len(first) != 2 or str(rows) not in first or not all(map(str.isdecimal, first)) or rows < 3:
        return
    doubt = f"{raw.source} begins with {several(first)}, and {rows:,} rows follow"
    advice = "If it holds counts, delete it. If it is a link, put a header with source and target"
    other = float(first[first[0] == str(rows)])
    if rows >= _SURE_ROWS and other >= max(_values(columns[1][1:]), default=math.inf):
        raise InputError(f"{doubt}, so that row is ambiguous. {advice}")
    notices.warning(f"{doubt}: that row is read as a link. {advice}")


def _is_unknown_header(first: Column, columns: list[Column], nodes: Collection[str | None]) -> bool:
    if len(first) > 1 and first[0] in nodes and first[1] in nodes:
        return False
    words_above_numbers = not any(map(_NUMBER.fullmatch, first)) and any(
        len(column) > 2 and all(map(_NUMBER.fullmatch, column[1:])) for column in columns
    )
    numbers_above_others = _is_pandas_header(first) and (
        any(len(column) > 1 and not any(map(_NUMBER.fullmatch, column[1:])) for column in columns)
        or all(len(column) > 2 and all("." in c for c in column[1:]) for column in columns)
    )
    return words_above_numbers or numbers_above_others or any(map(is_column_name, first))


def _is_pandas_header(row: Column) -> bool:
    """pandas heads unnamed columns 0, 1, …"""
    return row == list(map(str, range(len(row))))


def _is_numeric(column: Column) -> bool:
    """A few bad cells do not change what a column is. They are reported with their rows."""
    sample = column[:HEAD_ROWS]
    return 2 * sum(bool(_NUMBER.fullmatch(cell)) for cell in sample) > len(sample)


def _is_measured(column: Column) -> bool:
    """Numbers that nobody would name nodes with."""
    return _is_numeric(column) and any(
        _NUMBER.fullmatch(cell) and (cell[0] in "-−" or not _WHOLE.fullmatch(cell))
        for cell in column
    )


def _is_distinct(column: Sequence[str | None]) -> bool:
    return len(set(column)) == len(column)


def _has_coordinates(columns: list[Column]) -> bool:
    named_unlike_numbers = not _is_numeric(columns[0]) and _is_distinct(columns[0])
    return all(map(_is_numeric, columns[1:])) and (
        any(map(_is_measured, columns[:2])) or (named_unlike_numbers and len(columns) > 2)
    )


def _values(column: Column) -> list[float]:
    found = (_NUMBER.fullmatch(cell) for cell in column)
    return [float(m[0].replace(",", ".").replace("−", "-")) for m in found if m and not m[3]]


def _node_roles(raw: RawTable, columns: list[Column], options: ReadOptions) -> list[str]:
    firsts = _values(columns[0])
    is_numbering = any(firsts == list(range(k, len(columns[0]) + k)) for k in (0, 1))
    named = len(columns) > 2 and (is_numbering or not _is_measured(columns[0]))
    axes = columns[named:]
    if len(axes) > 3 or not all(map(_is_numeric, axes)):
        _refuse(raw, raw.row(0), "has no header, and is not id, x, y", TableKind.NODES)
    if not named and is_numbering and axes[0][0].isdecimal() and options.format is None:
        _refuse(raw, raw.row(0), "has no header, and seems to lack a coordinate", TableKind.NODES)
    points = np.array(list(zip(*map(_values, axes[:2]), strict=False))).reshape(-1, 2)
    if options.coordinates is None and look_like_degrees(points[np.isfinite(points).all(axis=1)]):
        ways = ", ".join(option("coordinates", way) for way in ("plane", "latlon", "lonlat"))
        problem = (
            "has no header, and could hold x and y, or degrees of latitude and longitude. "
            f"Without one of {ways}, it is ambiguous"
        )
        _refuse(raw, raw.row(0), problem, TableKind.NODES)
    return ["id"] * named + ["x", "y", "z"][: len(axes)]


def _link_roles(raw: RawTable, columns: list[Column], nodes: Collection[str | None]) -> list[str]:
    def are_nodes(column: Column) -> bool:
        if nodes:
            return 2 * sum(cell in nodes for cell in column) > len(column)
        return (_are_saved_integers(column) or not _is_measured(column)) and _is_numeric(
            column
        ) == _is_numeric(columns[1])

    if len(columns) == 2:
        return ["source", "target"]
    named = _is_distinct(columns[0]) and are_nodes(columns[1]) and are_nodes(columns[2])
    if named and are_nodes(columns[0]) and (nodes or _is_numeric(columns[0])):
        problem = "has no header, and its first column could hold sources or ids"
        problem += "" if nodes else ", of links or of nodes (for nodes, the header is id, x, y)"
        _refuse(raw, raw.row(0), problem, TableKind.LINKS)
    rest = columns[2 + named :]
    if not all(map(_is_numeric, rest)) or len(rest) > 2:
        _refuse(raw, raw.row(0), f"has no header and {len(columns)} columns", TableKind.LINKS)
    roles = [_traffic_role(column) for column in rest]
    if roles == [None, "weight"] or roles == ["demand", None]:
        roles = ["demand", "weight"]
    if None in roles or len(set(roles)) < len(roles):
        problem = "has no header, and its numbers could be demands, weights or radii"
        _refuse(raw, raw.row(0), problem, TableKind.LINKS)
    return ["id"] * named + ["source", "target", *filter(None, roles)]


def _traffic_role(column: Column) -> str | None:
    if any("/" in cell or "%" in cell for cell in column):
        return "demand"
    values = _values(column)
    # One stray value above 1 is a bad demand, not a sign of weights.
    return "weight" if 2 * sum(value > 1 for value in values) > len(values) else None
