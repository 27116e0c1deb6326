"""METIS: a line of counts, then a line for each vertex with its weights and its neighbours."""

import re
from dataclasses import dataclass

import numpy as np

from mwfs import limits
from mwfs.arrays import Array
from mwfs.errors import InputError
from mwfs.formats.graphs.graph_file import GraphFile
from mwfs.formats.options import GraphReading, ReadOptions
from mwfs.formats.tables.input_table import shown
from mwfs.wording import counted

_SUFFIXES = (".graph", ".metis", ".chaco")
_HEADER = re.compile(
    r"(?:\s|%.*)*+(\d{1,30})[ \t]+(\d{1,30})(?:[ \t]+([01]{1,3})(?:[ \t]+(\d{1,4}))?)?[ \t]*$",
    re.MULTILINE | re.ASCII,
)
_NOT_A_NUMBER = re.compile(r"[^0-9 \t\n]|[0-9]{19}")


@dataclass(frozen=True)
class _Header:
    vertices: int
    edges: int
    has_sizes: bool
    vertex_weights: int
    has_edge_weights: bool

    @classmethod
    def of(cls, found: re.Match[str]) -> "_Header":
        sizes, weighted, edge_weights = (flag == "1" for flag in (found[3] or "").zfill(3))
        count = (int(found[4] or 1) or 1) * weighted
        return cls(int(found[1]), int(found[2]), sizes, count, edge_weights)


def is_metis(text: str, suffix: str) -> bool:
    """METIS has no mark, so it is told from an edge list by its counts and its uneven lines."""
    if not (found := _HEADER.match(text)):
        return False
    vertices, is_named = int(found[1]), suffix in _SUFFIXES
    if text.count("\n") > limits.MAX_LINES:
        return is_named
    if not is_named and text.rstrip().count("\n", found.end()) - text.count("%") > vertices:
        return False
    lines = _vertex_lines(text, found)[1]
    width = len(list(filter(None, found.groups())))
    uneven = sum(len(line.split()) not in (0, width) for line in lines)
    if is_named:
        return bool(uneven) or len(lines) <= vertices
    if len(lines) == vertices and uneven > 1 and not _NOT_A_NUMBER.search(lines[0]):
        return True
    # Rows of equal length, too few for the vertices, are as good an edge list.
    if not uneven and max(len(lines), text.count("\n", found.end()) - 1) < vertices:
        return False
    try:
        return bool(lines) and bool(parse_metis(text, "", ReadOptions()))
    except InputError:
        return False


def parse_metis(text: str, source: str, options: ReadOptions) -> GraphFile:
    if not (found := _HEADER.match(text)):
        raise InputError(f"{source} is not METIS: its first line must count the vertices and edges")
    header = _Header.of(found)
    limits.refuse_above(header.vertices, limits.MAX_REQUESTS, f"vertices in {source}")
    limits.refuse_above(header.edges // 2, limits.MAX_CONFLICT_PAIRS, f"edges in {source}")
    limits.refuse_above(text.count("\n"), limits.MAX_LINES, f"lines in {source}")
    numbers, lines = _vertex_lines(text, found)
    before, step = header.has_sizes + header.vertex_weights, 1 + header.has_edge_weights
    # An editor may have removed the empty lines of isolated vertices at the end.
    if len(lines) > header.vertices or (before and len(lines) < header.vertices):
        raise InputError(
            f"{source} is METIS with {counted(header.vertices, 'vertex', 'vertices')} in its first "
            f"line, but {counted(len(lines), 'line')} after it: it needs one for each vertex"
        )

    def refuse_first(vertices: Array, problem: str) -> None:
        for u in vertices[:1].tolist():
            raise InputError(f"{source}, line {numbers[u]} ({shown(lines[u])}): {problem}")

    body = "\n".join(lines)
    if stray := _NOT_A_NUMBER.search(body):
        problem = "METIS has only whole numbers, here of at most 18 digits"
        refuse_first(np.array([body.count("\n", 0, stray.start())]), problem)
    widths = np.fromiter(map(len, map(str.split, lines)), np.int64, len(lines))
    refuse_first(
        np.flatnonzero((widths < before) | ((widths - before) % step > 0)),
        f"by the METIS format {found[3]}, it needs {counted(before, 'number')} for the vertex, "
        f"then {step} for each neighbour",
    )
    values = np.fromstring(body, np.int64, sep=" ") if body else np.empty(0, np.int64)
    starts = widths.cumsum() - widths
    owners = np.repeat(np.arange(len(lines)), widths)
    offsets = np.arange(len(values)) - starts[owners] - before
    at = np.flatnonzero((offsets >= 0) & (offsets % step == 0))
    tails, heads = owners[at], values[at] - 1
    refuse_first(
        tails[(heads < 0) | (heads >= header.vertices)],
        f"it has an unknown vertex: METIS numbers them from 1 to {header.vertices}",
    )
    refuse_first(
        tails[~np.isin(heads * header.vertices + tails, tails * header.vertices + heads)],
        "a neighbour does not list this vertex in turn, as METIS needs: is the file cut short?",
    )
    refuse_first(tails[tails == heads], "the vertex is its own neighbour")
    once = tails < heads
    if header.edges not in (once.sum(), 2 * once.sum()):
        listed = counted(int(once.sum()), "edge")
        raise InputError(f"{source} lists {listed}, but its METIS header says {header.edges:,}")
    edges = np.column_stack([tails[once], heads[once]])
    graph = GraphFile.numbered(source, "METIS", header.vertices, edges)
    if header.edges != len(edges):
        graph.remarks.append("Its first line counts each edge twice")
    if header.vertex_weights:
        graph.node_attributes.set_all("weight", values[starts + header.has_sizes].tolist())
    if header.vertex_weights > 1:
        graph.remarks.append(
            f"Of the {header.vertex_weights} weights of a vertex, the first counts"
        )
    if header.has_edge_weights and options.graph == GraphReading.LINKS:
        graph.edge_attributes.set_all("weight", values[at[once] + 1].tolist())
    elif header.has_edge_weights:
        graph.remarks.append("The weights of its edges are ignored")
    return graph


def _vertex_lines(text: str, header: re.Match[str]) -> tuple[list[int], list[str]]:
    """The lines after the header and their numbers, without comments and empty lines at the end."""
    lines = text[header.end() + 1 :].split("\n")
    first = text.count("\n", 0, header.end()) + 2
    rows = [row for row, line in enumerate(lines) if not line.lstrip().startswith("%")]
    while rows and not lines[rows[-1]].strip():
        rows.pop()
    return [first + row for row in rows], [lines[row] for row in rows]
