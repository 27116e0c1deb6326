"""TSPLIB: the coordinates of cities, as nodes alone."""

import math
import re

from mwfs import limits
from mwfs.errors import InputError
from mwfs.formats.graphs.graph_file import GraphFile, at_line
from mwfs.formats.options import Coordinates, ReadOptions
from mwfs.formats.tables import cells
from mwfs.formats.tables.input_table import several, shown
from mwfs.wording import counted

_SECTION = re.compile(r"^[ \t]*([A-Z_]+_SECTION|EOF)[ \t:]*$", re.MULTILINE | re.IGNORECASE)
_KEYWORD = re.compile(
    r"^[ \t]*(DIMENSION|EDGE_WEIGHT_TYPE)(?:[ \t]*:[ \t]*|[ \t]+)(\S+)[ \t]*$", re.M | re.I
)
_KNOWN_SECTIONS = {f"{name}_SECTION" for name in ("NODE_COORD", "EDGE_WEIGHT", "EDGE_DATA", "TOUR")}
_LINE = re.compile(r"\S.*")
_EUCLIDEAN = ("EUC_2D", "EUC_3D", "CEIL_2D", "GEO", "GEOM")


def is_tsplib(head: str) -> bool:
    keywords = {name.upper() for name, _ in _KEYWORD.findall(head)}
    return len(keywords) == 2 or not _KNOWN_SECTIONS.isdisjoint(
        map(str.upper, _SECTION.findall(head))
    )


def parse_tsplib(text: str, source: str, options: ReadOptions) -> GraphFile:
    marks = list(_SECTION.finditer(text))
    names = [mark[1].upper() for mark in marks]
    if names.count("NODE_COORD_SECTION") != 1:
        raise InputError(
            f"{source} is TSPLIB with {names.count('NODE_COORD_SECTION') or 'no'} "
            "NODE_COORD_SECTION: it needs one, because only coordinates are read"
        )
    at = names.index("NODE_COORD_SECTION")
    start, end = marks[at].end(), marks[at + 1].start() if at + 1 < len(marks) else len(text)
    limits.refuse_above(
        text.count("\n", start, end) - 1, 2 * limits.MAX_REQUESTS, f"nodes in {source}"
    )
    rows = []
    for line in _LINE.finditer(text, start, end):
        rows.append(row := line[0].split())
        if len(row) not in (3, 4) or len(row) != len(rows[0]):
            problem = f"it is {shown(line[0])}: it must be a node's number and its coordinates"
            raise at_line(source, text, line.start(), problem)
    stated = {name.upper(): value.upper() for name, value in _KEYWORD.findall(text, 0, start)}
    if not rows or stated.get("DIMENSION", str(len(rows))).lstrip("0") != str(len(rows)):
        raise InputError(
            f"{source} lists {counted(len(rows), 'node')}, but its DIMENSION is "
            f"{shown(stated.get('DIMENSION', 'missing'))}: is it cut short?"
        )
    graph = GraphFile(source, "TSPLIB", [row[0] for row in rows])
    _add_positions(graph, rows, stated.get("EDGE_WEIGHT_TYPE", "EUC_2D"), options)
    if others := [name for name in names if name not in ("NODE_COORD_SECTION", "EOF")]:
        graph.remarks.append(f"Left out {several(others)}")
    return graph


def _add_positions(
    graph: GraphFile, rows: list[list[str]], metric: str, options: ReadOptions
) -> None:
    on_earth = metric in ("GEO", "GEOM") and options.coordinates != Coordinates.PLANE
    axes = ("latitude", "longitude") if on_earth else ("x", "y", "z")[: len(rows[0]) - 1]
    for place, axis in enumerate(axes, 1):
        column = [row[place] for row in rows]
        has_minutes = on_earth and metric == "GEO"
        graph.node_attributes.set_all(axis, list(map(_degrees, column)) if has_minutes else column)
    if on_earth and metric == "GEO":
        graph.remarks.append("As its type is GEO, 38.30 means 38 degrees and 30 minutes")
    if metric not in _EUCLIDEAN:
        graph.remarks.append(f"Distances are Euclidean, though its type is {shown(metric)}")


def _degrees(cell: str) -> str:
    """Degrees and minutes as decimal degrees. What is no number is left to be reported.

    >>> _degrees("38.30"), _degrees("-5.15")
    ('38.5', '-5.25')
    """
    if not math.isfinite(value := cells.to_float(cell)):
        return cell
    minutes, whole = math.modf(value)
    return repr(round(whole + minutes * 100 / 60, 12))
