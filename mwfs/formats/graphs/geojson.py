"""GeoJSON: each point is a node, and each line a link between its two ends."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

import numpy as np

from mwfs import limits
from mwfs.errors import InputError
from mwfs.formats.decoding.json_text import spelt
from mwfs.formats.decoding.unsupported import no_network
from mwfs.formats.graphs.attribute_roles import POINT_NAMES
from mwfs.formats.graphs.graph_file import Attributes, GraphFile
from mwfs.formats.graphs.node_link import as_name, attributes_of, crs_of, objects_at, type_of
from mwfs.formats.network.joins import choose_join
from mwfs.formats.network.systems import coordinate_system
from mwfs.formats.options import Coordinates, ReadOptions
from mwfs.formats.tables.cells import to_float
from mwfs.formats.tables.column_names import TableKind, role_of
from mwfs.formats.tables.input_table import Cells, several
from mwfs.wording import counted

_TYPES = {
    name.lower(): name
    for name in (
        *("FeatureCollection", "Feature", "GeometryCollection"),
        *("Point", "MultiPoint", "LineString", "MultiLineString"),
    )
}
_ID_KEYS = ("id", "node_id", "nodeid", "name", "label", "hostname")

_Point = tuple[float, float, float | None]  # x, y and the height
_Spot = tuple[float, float]


@dataclass(frozen=True)
class _Shape:
    """A point, or a line by its two ends. `points` is empty for a feature without a geometry."""

    type: str
    points: list[_Point]
    crs: str | None
    has_bends: bool
    row: int  # of its feature
    properties: dict[str, Any]


def is_geojson(document: dict[str, Any]) -> bool:
    return type_of(document) in _TYPES


def parse_geojson(document: dict[str, Any], source: str, options: ReadOptions) -> GraphFile:
    shapes = list(_shapes(document, source))
    # The parts of one feature each get its properties.
    cells = sum(len(shape.properties) for shape in shapes)
    limits.refuse_above(cells, limits.MAX_CELLS, f"properties in {source}")
    crs, ends = _one_crs(shapes, source), _end_keys(shapes)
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
    if options.coordinates is None and crs:
        is_in_degrees = coordinate_system(crs, source).is_geographic
    else:
        is_in_degrees = options.coordinates != Coordinates.PLANE
    spot = _on_globe if is_in_degrees else _in_plane
    by_feature = groupby(lines, lambda line: line.row)
    parts = len(lines)
    lines = [line for _, own in by_feature for line in _links(list(own), ends, spot, source)]
    used = list(dict.fromkeys(filter(None, (n for line in lines for n in _end_names(line, ends)))))
    nodes = _Nodes(points, _point_names(points, used, source, options), lines, used, spot)
    edges = np.array([nodes.ends_of(line, _end_names(line, ends)) for line in lines], np.int64)
    remarks = {
        f"Left out {counted(others.total(), 'other shape')} ({several(list(others))})": others,
        "A line with bends is one link between its ends": any(line.has_bends for line in lines),
        "A line in several parts is one link": len(lines) < parts,
        "The parts of a feature that do not form one line are a link each": (
            len({line.row for line in lines}) < len(lines)
        ),
        f"At {counted(len(nodes.masts), 'place')}, ends at different heights are different nodes": (
            nodes.masts
        ),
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
        coordinates=None if crs else Coordinates.LONLAT,
        crs=crs,
        remarks=[remark for remark, applies in remarks.items() if applies],
    )


def _in_plane(point: _Point) -> _Spot:
    return point[0], point[1]


def _on_globe(point: _Point) -> _Spot:
    """The date line has two longitudes."""
    return 180.0 if point[0] == -180 else point[0], point[1]


def _one_crs(shapes: list[_Shape], source: str) -> str | None:
    """Lines in different systems would not meet exactly, so those are refused."""
    first, *others = dict.fromkeys(shape.crs for shape in shapes if shape.points) or [None]
    for other in others:
        names = [name or "OGC:CRS84" for name in (first, other)]
        one, two = (coordinate_system(name, source) for name in names)
        if not one.equals(two, ignore_axis_order=True):
            raise InputError(
                f"{source} has shapes in the coordinate systems {several(names)}: save it in one"
            )
    return first


def _links(
    parts: list[_Shape], keys: list[str], spot: Callable[[_Point], _Spot], source: str
) -> list[_Shape]:
    """The lines of one feature as links: just one if they form a path, or if its ends are named."""
    first = parts[0]
    if len(parts) == 1:
        return parts
    drawn = [part.points for part in parts]
    if ends := _ends_of_path(drawn, lambda p: (spot(p), p[2])) or _ends_of_path(drawn, spot):
        return [replace(first, points=ends, has_bends=False)]
    if all(_end_names(first, keys)):
        return [replace(first, points=first.points[:1] + parts[-1].points[-1:])]
    if any(role_of(k, TableKind.LINKS) == "weight" for k, v in first.properties.items() if v):
        raise InputError(
            f"{source}, features[{first.row}]: it has one weight, but {len(parts):,} parts that do "
            "not form one line: make each link a feature, or name its source and target"
        )
    return parts


def _ends_of_path(parts: list[list[_Point]], spot: Callable[[_Point], object]) -> list[_Point]:
    """The two ends, if the parts meet in one path, in whatever order and direction they come."""
    at: dict[object, list[tuple[int, int]]] = defaultdict(list)
    # A part without length leads nowhere.
    parts = [part for part in parts if len(set(map(spot, part))) == 2]
    for a, part in enumerate(parts):
        for end, point in enumerate(part):
            at[spot(point)].append((a, end))
    # The path runs as the first of its two outer parts does.
    loose = sorted((met[0] for met in at.values() if len(met) == 1), key=lambda pair: pair[::-1])
    if len(loose) != 2 or any(len(met) > 2 for met in at.values()):
        return []
    (a, end), walked = loose[0], 1
    while len(met := at[spot(parts[a][1 - end])]) == 2:
        (a, end), walked = met[met[0] == (a, 1 - end)], walked + 1
    return [parts[a][end] for a, end in loose] if walked == len(parts) else []


class _Nodes:
    """The points, and then the ends of lines at which there is no point."""

    def __init__(
        self,
        points: list[_Shape],
        names: Cells,
        lines: list[_Shape],
        wanted: list[str],
        spot: Callable[[_Point], _Spot],
    ) -> None:
        self.positions: dict[str, int] = {}
        self.moved, self.masts = 0, _masts(points, lines, spot)
        self._spot, self._taken = spot, {*wanted, *names}
        self._points: list[_Point | None] = []
        self._first_at: dict[object, int] = {}
        for name, shape in zip(names, points, strict=True):
            self._add(name, shape.points[0] if shape.points else None)

    def _place(self, point: _Point | None) -> object:
        """What the ends at one node have in common. The height counts only on a mast."""
        spot = point and self._spot(point)
        return (spot, point[2]) if point and point[2] is not None and spot in self.masts else spot

    def _add(self, name: str | None, point: _Point | None) -> int:
        node = len(self._points)
        if name is None:
            name = f"n{node}"
            while name in self._taken:
                name += "'"
        self.positions[name] = node
        self._points.append(point)
        for place in (self._place(point), point and self._spot(point)):
            self._first_at.setdefault(place, node)
        return node

    def _at(self, point: _Point | None) -> int:
        known = self._first_at.get(self._place(point))
        return self._add(None, point) if known is None else known

    def ends_of(self, line: _Shape, names: list[str | None]) -> list[int]:
        """The nodes that the line's properties name, or else those at its ends."""
        ends: list[Any] = list(line.points) or [None, None]
        if not all(names):
            return list(map(self._at, ends))
        spots = [end and self._spot(end) for end in ends]
        known = [self._spot_of(self.positions.get(str(name))) for name in names]
        # The line may be drawn from its target to its source.
        if line.points and (known[0] == spots[1] or known[1] == spots[0]):
            ends.reverse()
        found = [
            self.positions[name] if name in self.positions else self._add(name, point)
            for name, point in zip(names, ends, strict=True)
        ]
        self.moved += bool(line.points) and set(map(self._spot_of, found)) != set(spots)
        return found

    def _spot_of(self, node: int | None) -> _Spot | None:
        point = None if node is None else self._points[node]
        return point and self._spot(point)

    def attributes(self, points: list[_Shape]) -> Attributes:
        attributes = attributes_of([point.properties for point in points])
        for name in attributes.names:
            # The geometry is the position, whatever the properties say.
            last = name.rpartition(".")[2]
            if role_of(last, TableKind.NODES) not in (None, "id") or last.lower() in POINT_NAMES:
                del attributes.values[name]
        located = {u: f"{p[0]!r} {p[1]!r}" for u, p in enumerate(self._points) if p}
        attributes.values["coordinates"] = located
        return attributes


def _masts(
    points: list[_Shape], lines: list[_Shape], spot: Callable[[_Point], _Spot]
) -> set[_Spot]:
    """The spots with nodes at several heights. A lone point stands for all lines that end at it."""
    listed: dict[_Spot, set[float | None]] = defaultdict(set)
    drawn: dict[_Spot, set[float | None]] = defaultdict(set)
    for heights, shapes in ((listed, points), (drawn, lines)):
        for point in (p for shape in shapes for p in shape.points if p[2] is not None):
            heights[spot(point)].add(point[2])
    pointed = {spot(shape.points[0]) for shape in points if shape.points}
    upright = {spot(s.points[0]) for s in lines if s.points and len({*map(spot, s.points)}) == 1}
    return {at for at, heights in listed.items() if len(heights) > 1} | {
        at
        for at, heights in drawn.items()
        if len(heights) > 1 and (at in upright or at not in pointed)
    }


def _point_names(
    points: list[_Shape], wanted: list[str], source: str, options: ReadOptions
) -> Cells:
    """The property that tells the points apart. Of several, the one that the lines use."""
    keys = [key for point in points[:1] for key in point.properties]
    chosen = [key for key in keys if key == options.join_by]
    columns = {
        key: [as_name(point.properties.get(key)) for point in points]
        for key in chosen or [key for name in _ID_KEYS for key in keys if key.lower() == name]
    }
    distinct = {k: names for k, names in columns.items() if len({*names} - {None}) == len(points)}
    if not distinct:
        return [None] * len(points)
    return distinct[choose_join({"id": wanted}, distinct, source, None, trust_usual=False).column]


def _end_keys(shapes: list[_Shape]) -> list[str]:
    """The properties that name a line's source and target, if both are there."""
    keys = dict.fromkeys(key for s in shapes if s.type != "Point" for key in s.properties)
    roles = {role_of(key, TableKind.LINKS): key for key in reversed(keys)}
    return [roles["source"], roles["target"]] if roles.keys() >= {"source", "target"} else []


def _end_names(shape: _Shape, keys: list[str]) -> list[str | None]:
    return [as_name(shape.properties.get(key)) for key in keys] or [None, None]


def _shapes(document: dict[str, Any], source: str) -> Iterator[_Shape]:
    if type_of(document) == "featurecollection":
        features = objects_at(document, "features", source)
    else:
        features = [document if type_of(document) == "feature" else {"geometry": document}]
    shared_crs = crs_of(document)
    for row, feature in enumerate(features):
        where, properties = f"{source}, features[{row}]", feature.get("properties") or {}
        if not isinstance(properties, dict) or "geometry" not in feature:
            raise InputError(
                f'{where}: a feature needs a "geometry", and an object of "properties"'
            )
        if "id" in feature:
            properties = {"id": feature["id"]} | properties
        crs = crs_of(feature) or shared_crs
        for kind, points, own_crs in _parts(feature["geometry"], crs, where):
            ends = points[:: len(points) - 1] if len(points) > 2 else points
            yield _Shape(kind, ends, own_crs, len(points) > 2, row, properties)


def _parts(
    geometry: Any, crs: str | None, where: str
) -> Iterator[tuple[str, list[_Point], str | None]]:
    """The type of each part, with its points and its coordinate system."""
    if geometry is None or (isinstance(geometry, dict) and geometry.get("coordinates") == []):
        yield "", [], None
        return
    if not isinstance(geometry, dict) or not isinstance(kind := geometry.get("type"), str):
        raise InputError(f'{where}: the geometry is {spelt(geometry)}: it needs a "type"')
    kind, crs = _TYPES.get(kind.lower(), kind), crs_of(geometry) or crs
    if kind == "GeometryCollection":
        for member in objects_at(geometry, "geometries", where):
            yield from _parts(member, crs, where)
        return
    single, coordinates = kind.removeprefix("Multi"), geometry.get("coordinates")
    if single not in ("Point", "LineString"):
        yield kind, [], None
        return
    for part in _listed(coordinates, 0, where) if single != kind else [coordinates]:
        vertices = [part] if single == "Point" else _listed(part, 2, where)
        yield single, [_point(vertex, where) for vertex in vertices], crs


def _listed(value: Any, least: int, where: str) -> list[Any]:
    if not isinstance(value, list) or len(value) < least:
        raise InputError(f"{where}: the coordinates {spelt(value)} do not fit the geometry's type")
    return value


def _point(value: Any, where: str) -> _Point:
    x, y, z = [*_listed(value, 2, where)[:3], None][:3]
    height = to_float(z) if isinstance(z, str) else math.nan
    try:
        if isinstance(x, str) and isinstance(y, str):
            return float(x), float(y), None if math.isnan(height) else height
    except ValueError:
        pass
    raise InputError(f"{where}: the position is {spelt(value)}: it must be [longitude, latitude]")
