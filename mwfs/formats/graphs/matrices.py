"""Graphs as matrices: Matrix Market, read by SciPy, and a square table of numbers."""

import io
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import takewhile

import numpy as np

from mwfs import limits
from mwfs.arrays import Array
from mwfs.errors import InputError
from mwfs.formats.graphs.graph_file import GraphFile, at_line
from mwfs.formats.options import GraphReading, ReadOptions, option
from mwfs.formats.tables.guessed_columns import WIDEST, is_title
from mwfs.formats.tables.input_table import shown
from mwfs.formats.tables.raw_table import HEAD_ROWS, RawTable, notice_titles, tidied
from mwfs.wording import counted

_BANNER = re.compile(r"%{1,2} ?MatrixMarket[^\S\n]+(matrix\b.*)", re.IGNORECASE)
_SIZES = re.compile(
    r"(?:\s|%.*)*+(\d{1,30})[ \t]+(\d{1,30})(?:[ \t]+(\d{1,30}))?[ \t]*$", re.MULTILINE | re.ASCII
)
_COMMENT = re.compile(r"^[ \t]*%.*", re.MULTILINE)
_WHOLE = r"[-+]?[0-9]{1,18}"
_REAL = r"[-+]?(?:[0-9]++(?:\.[0-9]*+)?|\.[0-9]++)(?:[eE][-+]?[0-9]{1,3})?"
_VALUES = {"pattern": [], "integer": [_WHOLE], "real": [_REAL], "double": [_REAL]}
_VALUES |= {"complex": [_REAL, _REAL], "unsigned-integer": [_WHOLE]}


def is_matrix_market(head: str) -> bool:
    return bool(_BANNER.search(head))


def parse_matrix_market(text: str, source: str, options: ReadOptions) -> GraphFile:
    from scipy.io import mmread
    from scipy.sparse import coo_array

    banner = _BANNER.search(text)
    words = banner[1].lower().split() if banner else []
    sizes = banner and _SIZES.match(text, banner.end())
    is_sparse = words[1:2] == ["coordinate"]
    if len(words) < 4 or words[2] not in _VALUES or not sizes or is_sparse != bool(sizes[3]):
        raise InputError(
            f"{source} is not whole Matrix Market: it needs a line such as `%%MatrixMarket matrix "
            "coordinate pattern symmetric`, and then the numbers of rows, columns and entries"
        )
    count = _checked_size(sizes, text.count("\n", sizes.end()), source)
    body = _checked_entries(text, sizes.end(), [_WHOLE] * 2 * is_sparse + _VALUES[words[2]], source)
    clean = (
        f"%%MatrixMarket {' '.join(words[:4])}\n{' '.join(filter(None, sizes.groups()))}{body}\n"
    )
    try:
        matrix = coo_array(mmread(io.BytesIO(clean.encode()), spmatrix=False))
    except (ValueError, OverflowError, RuntimeError) as error:
        above = text.count("\n", 0, sizes.end()) - 1
        problem = re.sub(r"^Line (\d+)", lambda line: f"line {int(line[1]) + above}", str(error))
        raise InputError(f"{source} is not valid Matrix Market: {problem}") from None
    order = np.lexsort((matrix.col, matrix.row))
    order = order[matrix.data[order] != 0]
    values = matrix.data[order]

    def weights(entries: Array) -> list[object]:
        if values.dtype.kind == "f" and (values[entries] >= 2**53).any():
            raise InputError(
                f"{source} has the real weight {values[entries].max():g}: above 2^53 its digits "
                "may have been rounded. Write the matrix as `integer`, or scale its values down"
            )
        return list(values[entries].tolist())

    entries = np.column_stack([matrix.row[order], matrix.col[order]]).astype(np.int64)
    graph = GraphFile.numbered(source, "Matrix Market", count, entries)
    return _with_edges(graph, entries, values, weights, options)


def _checked_size(sizes: re.Match[str], lines: int, source: str) -> int:
    """The number of rows. SciPy allocates what the sizes ask for, so they are checked first."""
    rows, columns = int(sizes[1]), int(sizes[2])
    if rows != columns or not rows:
        raise InputError(
            f"{source} is a matrix of {rows:,} rows and {columns:,} columns: that of a graph is "
            "square, with at least one row"
        )
    limits.refuse_above(rows, limits.MAX_REQUESTS, f"vertices in {source}")
    entries = int(sizes[3]) if sizes[3] else rows * (rows - 1) // 2
    limits.refuse_above(entries // 2, limits.MAX_CONFLICT_PAIRS, f"edges in {source}")
    if lines < entries:
        raise InputError(
            f"{source} needs {counted(entries, 'entry', 'entries')}, but has at most {lines:,}: "
            "is it cut short?"
        )
    return rows


def _checked_entries(text: str, start: int, parts: list[str], source: str) -> str:
    """The text of the entries. SciPy would read `3 2x` as 3 2, so each line is checked first."""
    entry = r"[ \t]+".join(parts)
    stray = re.compile(rf"\n(?![ \t]*+(?:{entry}[ \t]*+|%.*)?(?:\n|\Z))(.*)").search(text, start)
    if stray:
        needs = f"an entry of this Matrix Market file is {counted(len(parts), 'number')}"
        raise at_line(source, text, stray.end(), f"it is {shown(stray[1])}: {needs}")
    return _COMMENT.sub("", text[start:]).replace("+", "")


def parse_adjacency(raw: RawTable, options: ReadOptions) -> GraphFile:
    """A square of numbers. The first row, the first column or both may name the vertices."""
    if (square := _find_square(raw, is_known=True)) is None:
        raise InputError(
            f"{raw.source} has {counted(len(raw) + bool(raw.header), 'row')} and up to "
            f"{counted(int(raw.widths.max(initial=0)), 'column')}. An adjacency matrix must be "
            "square, with the same names for its rows and columns if it has any"
        )
    return _from_square(square, raw.source, options)


def guess_adjacency(raw: RawTable, options: ReadOptions) -> GraphFile | None:
    """The table as a graph, if it is a square that no table of links or nodes would be."""
    if (square := _find_square(raw, is_known=False)) is None:
        return None
    matrix, count = square.matrix, len(square.matrix)
    if count > WIDEST:
        return _from_square(square, raw.source, options)
    if not ((matrix >= 0) & (matrix < np.inf)).all():
        return None
    is_hollow = not matrix.diagonal().any()
    is_plain = np.isin(matrix, (0, 1)).all() or (is_hollow and np.array_equal(matrix, matrix.T))
    smallest = 2 if square.names or options.graph == GraphReading.CONFLICTS else 3
    if count >= smallest and (is_plain or square.has_named_rows):
        return _from_square(square, raw.source, options)
    if count >= 3 and is_hollow:
        raise InputError(
            f"{raw.source} is square with an empty diagonal, so it could be an adjacency matrix "
            f"or a table: choose with {option('format', 'matrix')}, or give a table its header"
        )
    return None


@dataclass(frozen=True, eq=False)
class _Square:
    texts: list[str]  # the entries, row by row
    names: list[str] | None = None
    has_named_rows: bool = False
    titles: Sequence[list[str]] = ()

    @cached_property
    def matrix(self) -> Array:
        count = round(len(self.texts) ** 0.5)
        numbers = {text: _entry(text, blank=self.names is not None) for text in set(self.texts)}
        return np.fromiter(map(numbers.__getitem__, self.texts), float).reshape(count, count)


def _find_square(raw: RawTable, is_known: bool) -> _Square | None:
    if not 0 < len(raw) < raw.widths.max(initial=0) + HEAD_ROWS:
        return None
    ends = raw.widths.cumsum().tolist()
    rows = [raw.cells[end - width : end] for end, width in zip(ends, raw.widths, strict=True)]
    if raw.header:
        rows.insert(0, list(raw.header))
    if not raw.separator and len(rows) * (width := max(map(len, rows))) <= limits.MAX_CELLS:
        # A sheet does not store the empty cells at the end of a row.
        rows = [row + [""] * (width - len(row)) for row in rows]
    words = list(takewhile(lambda row: is_title(_filled(row), _filled(rows[-1])), rows[:-2]))
    # The last row of words may hold the names of the vertices.
    for titles in (words[:-1], words):
        if square := _square(rows[len(titles) :], bool(raw.header), is_known):
            return replace(square, titles=titles)
    return None


def _from_square(square: _Square, source: str, options: ReadOptions) -> GraphFile:
    matrix, texts, count = square.matrix, square.texts, len(square.matrix)
    for place in np.flatnonzero(~((matrix >= 0) & (matrix < np.inf)))[:1].tolist():
        raise InputError(
            f"{source} is square like an adjacency matrix, but its entry in row "
            f"{place // count + 1} and column {place % count + 1} is {shown(texts[place])}: "
            "it must be a number from 0"
            + ". If the first row and column hold names, those must be the same"
            * (not place)
        )
    notice_titles(source, square.titles)
    places = np.flatnonzero(matrix)
    entries = np.column_stack(np.divmod(places, count))

    def weights(kept: Array) -> list[object]:
        return [texts[place] for place in places[kept].tolist()]

    graph = GraphFile.numbered(source, "an adjacency matrix", count, entries)
    if square.names:
        graph.nodes, graph.named_by = square.names, "heading"
    return _with_edges(graph, entries, matrix.ravel()[places], weights, options)


def _filled(row: list[str]) -> list[str]:
    return list(filter(None, map(str.strip, row)))


def _square(rows: list[list[str]], has_header: bool, is_known: bool) -> _Square | None:
    top, below = list(tidied(rows[0])), rows[1:]
    while top and top[-1] is None:
        top.pop()
    count, left = len(below), list(tidied(row[0] if row else "" for row in below))
    is_distinct = None not in top[-count:] and len(set(top[-count:])) == count
    # A numeric corner, 0, is an entry of a matrix without names.
    has_corner = len(top) == count or (len(top) == count + 1 and np.isnan(_entry(top[0] or "")))
    if has_corner and is_distinct and set(top[-count:]) == set(left) and _fit(below, count + 1):
        places = {name: place for place, name in enumerate(top[-count:], 1)}
        texts = [row[places[name]] for row in below for name in left]
        return _Square(texts, list(map(str, left)), has_named_rows=True)
    if has_header and not is_known:
        return None
    if len(top) == count > (0 if is_known else 2) and is_distinct and _fit(below, count):
        is_numbering = any(top == [str(u + first) for u in range(count)] for first in (0, 1))
        if is_known or is_numbering or all(np.isnan(_entry(name or "")) for name in top):
            return _Square(_joined(below, count), list(map(str, top)))
    if len(top) == len(rows) and _fit(rows, len(rows)):
        return _Square(_joined(rows, len(rows)))
    return None


def _fit(rows: Sequence[list[str]], width: int) -> bool:
    return all(len(row) >= width and not "".join(row[width:]).strip() for row in rows)


def _joined(rows: Sequence[list[str]], count: int) -> list[str]:
    return [cell for row in rows for cell in row[:count]]


def _entry(text: str, blank: bool = False) -> float:
    """NaN for what is no number. With `blank`, an empty cell is 0."""
    text = text.strip().lower().replace(",", ".")
    try:
        return float({"true": "1", "false": "0", "": "0" if blank else "nan"}.get(text, text))
    except ValueError:
        return np.nan


def _with_edges(
    graph: GraphFile,
    entries: Array,
    values: Array,
    weights: Callable[[Array], list[object]],
    options: ReadOptions,
) -> GraphFile:
    """The graph with an edge for each entry off the diagonal, or for each symmetric pair of them.

    `entries` are sorted, and `weights` gives the values of some of them without rounding.
    """
    rows, columns = entries.T
    mirrored = np.lexsort((rows, columns))
    is_symmetric = np.array_equal(entries[mirrored, ::-1], entries) and np.array_equal(
        values[mirrored], values
    )
    kept = np.flatnonzero(rows < columns if is_symmetric else rows != columns)
    graph.edges = entries[kept]
    as_links = options.graph == GraphReading.LINKS
    if not is_symmetric:
        meaning = "a link from its row to its column" if as_links else "a conflict, on either side"
        graph.remarks.append(f"It is not symmetric, and each entry is {meaning}")
    if (rows == columns).any():
        graph.remarks.append("Its diagonal is ignored")
    if (values[kept] != 1).any():
        if as_links and values.dtype.kind != "c" and (values[kept] > 0).all():
            graph.edge_attributes.set_all("weight", weights(kept))
        else:
            graph.remarks.append("Any value other than 0 is an edge, whatever its size")
    return graph
