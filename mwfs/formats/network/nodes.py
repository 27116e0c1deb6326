"""A table of nodes as names and positions in the plane."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from mwfs import limits
from mwfs.arrays import Array
from mwfs.errors import InputError
from mwfs.formats.decoding.files import notices
from mwfs.formats.network.coordinates import degrees_advice, look_like_degrees, to_metres
from mwfs.formats.network.systems import coordinate_system, on_the_ground
from mwfs.formats.options import Coordinates, ReadOptions, option
from mwfs.formats.tables import cells
from mwfs.formats.tables.input_table import Cells, InputTable

_LATITUDE = cells.NumberRange(-90, 90, "decimal degrees from -90 to 90")
_LONGITUDE = cells.NumberRange(-180, 360, "decimal degrees from -180 to 180, or from 0 to 360")
_UNKNOWN = {None, "nan", "NaN", "NA", "N/A", "None", "null", "NULL"}


@dataclass(frozen=True, eq=False)
class NodeList:
    """`positions` has a row of NaN for each node without one, and is None if none is read."""

    table: InputTable
    ids: Cells
    positions: Array | None = None
    unit: str | None = None  # of distances, where the table tells
    titles: Cells | None = None  # what people call the nodes, where the ids are only codes
    keys: dict[str, Cells] = field(default_factory=dict)  # what links could name them by


def read_nodes(
    table: InputTable,
    options: ReadOptions,
    *,
    all_located: bool = False,
    crs: str | None = None,
    unneeded: Array | None = None,
) -> NodeList:
    """The table's nodes. Unless they are skipped, its faults are left for the caller to refuse.

    With `all_located`, a node without a position is a fault like any other. `crs` names the system
    of x and y. A faulty position of a node that is flagged as `unneeded` counts as none.
    """
    limits.refuse_above(len(table), 2 * limits.MAX_REQUESTS, f"nodes in {table.source}")
    named = "id" in table.columns
    ids = cells.unique_ids(table, "node") if named else [str(u) for u in range(len(table))]
    keys, coordinates, system = table.keys, options.coordinates, None
    if crs and coordinates is None and "x" in table.columns and "latitude" not in table.columns:
        system = coordinate_system(crs, table.source)
        in_degrees = system.is_geographic and system.axis_info[0].unit_name == "degree"
        coordinates = Coordinates.LONLAT if in_degrees else Coordinates.PLANE
    if not (axes := _axes(table, coordinates)):
        return NodeList(table, ids, keys=keys)
    positions = _read_axes(table, axes, options, all_located, unneeded)
    _fault_total(table, ids, positions)
    if options.skip_bad_rows and table.fault_count:
        kept = table.skip_faults()
        ids, positions = [ids[u] for u in kept.tolist()], positions[kept]
        keys = {name: [key[u] for u in kept.tolist()] for name, key in keys.items()}
    if "z" in table.columns:
        notices.warning(f"{table.source}: the third coordinate is ignored: the model is planar")
    on_earth, located = _LATITUDE in axes.values(), ~np.isnan(positions[:, 0])
    if located.any() and not table.fault_count:
        if on_earth:
            positions[located] = to_metres(positions[located], table.source)
        elif system:
            positions[located] = on_the_ground(positions[located], system, table.source)
        elif coordinates is None and look_like_degrees(positions[located]):
            notices.warning(
                f"{table.source}: x and y are read as plane coordinates, but look like degrees. "
                + degrees_advice()
            )
    unit = "m" if on_earth or system else table.units.get("x")
    return NodeList(table, ids, positions, unit, keys=keys)


def _axes(table: InputTable, coordinates: str | None) -> dict[str, cells.NumberRange]:
    """The two columns of a position, as (x, y) or as (latitude, longitude)."""
    has_plane, has_degrees = "x" in table.columns, "latitude" in table.columns
    if coordinates == Coordinates.NONE or not (has_plane or has_degrees):
        return {}
    if coordinates == Coordinates.PLANE:
        return dict.fromkeys(
            ["x", "y"] if has_plane else ["longitude", "latitude"], cells.COORDINATE
        )
    if has_plane and has_degrees and coordinates is None:
        raise InputError(
            f"{table.source} has x and y, and also latitude and longitude: keep one pair, or "
            f"choose with {option('coordinates', 'plane')} or {option('coordinates', 'latlon')}"
        )
    if has_degrees:
        return {"latitude": _LATITUDE, "longitude": _LONGITUDE}
    if coordinates is None:
        return dict.fromkeys("xy", cells.COORDINATE)
    order = "xy" if coordinates == Coordinates.LATLON else "yx"
    return dict(zip(order, (_LATITUDE, _LONGITUDE), strict=True))


def _read_axes(
    table: InputTable,
    axes: dict[str, cells.NumberRange],
    options: ReadOptions,
    all_located: bool,
    unneeded: Array | None,
) -> Array:
    unlocated = np.zeros(len(table), bool)
    if not all_located and not options.skip_bad_rows:
        blank = (np.fromiter(map(_UNKNOWN.__contains__, table.columns[a]), bool) for a in axes)
        unlocated = np.logical_and(*blank)
    if not all_located and (options.skip_unlocated or unneeded is not None):
        trial = replace(table, faults=[], closed=set())
        for axis in axes.items():
            cells.floats(trial, *axis)
        unlocated |= trial.faulty_rows() & (options.skip_unlocated or unneeded)
    with table.excusing(np.flatnonzero(unlocated).tolist()):
        positions = np.column_stack([cells.floats(table, *axis) for axis in axes.items()])
    positions[unlocated] = np.nan
    return positions


def _fault_total(table: InputTable, ids: Cells, positions: Array) -> None:
    is_total = len(ids) > 2 and re.match(r"(grand )?total|sum", ids[-1] or "", re.IGNORECASE)
    if is_total and not table.fault_count and np.allclose(positions[:-1].sum(0), positions[-1]):
        table.fault([len(ids) - 1], lambda _: "it holds the sums of the columns: it must be a node")
