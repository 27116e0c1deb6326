"""GeoJSON: each point is a node, and each line a link between its two ends."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from mwfs import limits
from mwfs.errors import InputError
from mwfs.formats.decoding.json_text import spelt
from mwfs.formats.decoding.unsupported import no_network
from mwfs.formats.graphs.attribute_roles import POINT_NAMES
from mwfs.formats.graphs.graph_file import Attributes, GraphFile
from mwfs.formats.graphs.node_link import as_name, attributes_of, objects_at
from mwfs.formats.options import Coordinates
from mwfs.formats.tables.column_names import TableKind, role_of
from mwfs.formats.tables.input_table import several
from mwfs.wording import counted

_TYPES = (
    *("FeatureCollection", "Feature", "GeometryCollection"),
    *("Point", "MultiPoint", "LineString", "MultiLineString"),
)
_ID_KEYS = ("id", "node_id", "nodeid", "name", "label", "hostname")
_DEGREES = re.compile(r"CRS:?84|\b(?:4326|4258|4269)\b", re.IGNORECASE)

_Point = tuple[float, float]


@dataclass(frozen=True)
class _Shape:
    """A point or a line of a feature. `points` is empty for a feature without a geometry."""

    type: str
    points: list[_Point]
    properties: dict[str, Any]


def is_geojson(document: dict[str, Any]) -> bool:
    return document.get("type") in _TYPES


def parse_geojson(document: dict[str, Any], source: str) -> GraphFile:
    shapes = list(_shapes(document, source))
    # The parts of one feature each get its properties.
    cells = sum(len(shape.properties) for shape in shapes)
    limits.refuse_above(cells, limits.MAX_CELLS, f"properties in {source}")
    ends = _end_keys(shapes)
    lines, points, others = [], [], Counter[str]()
    for shape in shapes:
        if shape.type == "LineString" or (not shape.type and all(_end_names(shape, ends))):
            lines.append(shape)
        elif shape.type in ("Point", ""):
            points.append(shape)
        else:
            others[shape.type] += 1
    if not lines and not points:
        raise no_network(source, "GeoJSON without points or lines")
    nodes = _Nodes(points, {name for line in lines for name in _end_names(line, ends)})
    edges = np.array([nodes.ends_of(line, _end_names(line, ends)) for line in lines], np.int64)
    crs = str(document.get("crs") or "CRS84")
    remarks = {
        f"Left out {counted(others.total(), 'other shape')} ({several(list(others))})": others,
        "A line with bends is one link between its ends": any(len(s.points) > 2 for s in lines),
        "Its crs is not in degrees": not _DEGREES.search(crs),
        f"For {counted(nodes.moved, 'line')}, the named nodes lie elsewhere than the line's ends, "
        "and the nodes' positions are used": nodes.moved,
    }
    return GraphFile(
        source,
        "GeoJSON",
        list(nodes.positions),
        edges if lines else None,
        nodes.attributes(points),
        attributes_of([line.properties for line in lines], ends),
        coordinates=Coordinates.LONLAT if _DEGREES.search(crs) else Coordinates.PLANE,
        remarks=[remark for remark, applies in remarks.items() if applies],
    )


class _Nodes:
    """The points, and then the ends of lines at which there is no point."""

    def __init__(self, points: list[_Shape], wanted: set[str | None]) -> None:
        self.positions: dict[str, int] = {}
        self.moved = 0
        self._points: list[_Point | None] = []
        self._first_at: dict[_Point | None, int] = {}
        self._taken = set(wanted)
        names = _point_names(points, wanted)
        self._taken.update(names)
        for name, shape in zip(names, points, strict=True):
            self._add(name, shape.points[0] if shape.points else None)

    def _add(self, name: str | None, point: _Point | None) -> int:
        node = len(self._points)
        if name is None:
            name = f"n{node}"
            while name in self._taken:
                name += "'"
        self.positions[name] = node
        self._points.append(point)
        self._first_at.setdefault(point, node)
        return node

    def ends_of(self, line: _Shape, names: list[str | None]) -> list[int]:
        """The nodes that the line's properties name, or else those at its ends."""
        ends: list[Any] = [line.points[0], line.points[-1]] if line.points else [None, None]
        if not all(names):
            return [self._first_at[p] if p in self._first_at else self._add(None, p) for p in ends]
        known = [self._points[self.positions[n]] if n in self.positions else None for n in names]
        # The line may be drawn from its target to its source.
        if line.points and (known[0] == ends[1] or known[1] == ends[0]):
            ends.reverse()
        found = [
            self.positions[name] if name in self.positions else self._add(name, point)
            for name, point in zip(names, ends, strict=True)
        ]
        self.moved += bool(line.points) and {self._points[u] for u in found} != set(ends)
        return found

    def attributes(self, points: list[_Shape]) -> Attributes:
        attributes = attributes_of([point.properties for point in points])
        for name in attributes.names:
            # The geometry is the position, whatever the properties say.
            last = name.rpartition(".")[2]
            if role_of(last, TableKind.NODES) or last.lower() in POINT_NAMES:
                del attributes.values[name]
        located = {u: f"{p[0]!r} {p[1]!r}" for u, p in enumerate(self._points) if p}
        attributes.values["coordinates"] = located
        return attributes


def _point_names(points: list[_Shape], wanted: set[str | None]) -> list[str | None]:
    """The property that tells the points apart. Of several, the one that the lines use."""
    keys = {key: key.lower() for point in points[:1] for key in point.properties}
    candidates = [
        [as_name(point.properties.get(key)) for point in points]
        for name in _ID_KEYS
        for key in keys
        if keys[key] == name
    ]
    distinct = [names for names in candidates if len(set(names) - {None}) == len(points)]
    unnamed: list[str | None] = [None] * len(points)
    return max(distinct, key=lambda names: len(wanted.intersection(names)), default=unnamed)


def _end_keys(shapes: list[_Shape]) -> list[str]:
    """The properties that name a line's source and target, if both are there."""
    keys = dict.fromkeys(key for s in shapes if s.type != "Point" for key in s.properties)
    roles = {role_of(key, TableKind.LINKS): key for key in reversed(keys)}
    return [roles["source"], roles["target"]] if roles.keys() >= {"source", "target"} else []


def _end_names(shape: _Shape, keys: list[str]) -> list[str | None]:
    return [as_name(shape.properties.get(key)) for key in keys] or [None, None]


def _shapes(document: dict[str, Any], source: str) -> Iterator[_Shape]:
    if document["type"] == "FeatureCollection":
        features = objects_at(document, "features", source)
    else:
        features = [document if document["type"] == "Feature" else {"geometry": document}]
    for row, feature in enumerate(features):
        where, properties = f"{source}, features[{row}]", feature.get("properties") or {}
        if not isinstance(properties, dict) or "geometry" not in feature:
            raise InputError(
                f'{where}: a feature needs a "geometry", and an object of "properties"'
            )
        if "id" in feature:
            properties = {"id": feature["id"]} | properties
        for kind, points in _parts(feature["geometry"], where):
            yield _Shape(kind, points, properties)


def _parts(geometry: Any, where: str) -> Iterator[tuple[str, list[_Point]]]:
    if geometry is None or (isinstance(geometry, dict) and geometry.get("coordinates") == []):
        yield "", []
        return
    if not isinstance(geometry, dict) or not isinstance(kind := geometry.get("type"), str):
        raise InputError(f'{where}: the geometry is {spelt(geometry)}: it needs a "type"')
    if kind == "GeometryCollection":
        for member in objects_at(geometry, "geometries", where):
            yield from _parts(member, where)
        return
    single, coordinates = kind.removeprefix("Multi"), geometry.get("coordinates")
    if single not in ("Point", "LineString"):
        yield kind, []
        return
    for part in _listed(coordinates, 0, where) if single != kind else [coordinates]:
        vertices = [part] if single == "Point" else _listed(part, 2, where)
        yield single, [_point(vertex, where) for vertex in vertices]


def _listed(value: Any, least: int, where: str) -> list[Any]:
    if not isinstance(value, list) or len(value) < least:
        raise InputError(f"{where}: the coordinates {spelt(value)} do not fit the geometry's type")
    return value


def _point(value: Any, where: str) -> _Point:
    x, y = _listed(value, 2, where)[:2]
    try:
        if isinstance(x, str) and isinstance(y, str):
            return float(x), float(y)
    except ValueError:
        pass
    raise InputError(f"{where}: the position is {spelt(value)}: it must be [longitude, latitude]")
