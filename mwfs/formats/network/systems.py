"""Coordinate systems that a file names, as pyproj knows them. It is imported only here."""

import re
import warnings
from typing import Any

import numpy as np

from mwfs.arrays import Array
from mwfs.errors import InputError
from mwfs.formats.decoding.files import notices
from mwfs.formats.network.coordinates import MOST_STRETCH, to_metres
from mwfs.formats.options import option
from mwfs.formats.tables.input_table import shown

_SAMPLE = 1_000
_EPSG = re.compile(r"[^\[]*?epsg\W+(?:[\d.]+[:/])?(\d+)", re.IGNORECASE)


def coordinate_system(name: str, source: str) -> Any:
    """The `pyproj.CRS` of this name, without its heights. No address in a name is fetched."""
    import pyproj

    text = "OGC:CRS84" if re.search(r"CRS:?84\W*$", name, re.I) else name.strip().replace("'", '"')
    if "proj=" not in text and (code := _EPSG.match(text)):
        text = f"EPSG:{code[1]}"
    try:
        with warnings.catch_warnings(action="ignore"):
            system = pyproj.CRS(text).to_2d()
    except (pyproj.exceptions.CRSError, ValueError):
        system = None
    # Given mere words, PROJ settles for any system whose name is somewhat like them.
    is_words = not re.search(r"[:=\[]|^\d+$", text)
    if system is None or (is_words and _letters(text) != _letters(system.name)):
        problem = "which pyproj does not know"
    elif not (system.is_geographic or system.is_projected or system.is_engineering):
        problem = f"which is a {system.type_name}, not one of a map"
    else:
        return system
    raise InputError(f"{source} is in the coordinate system {name!r:.80}, {problem}. {_advice()}")


def _letters(text: str) -> str:
    return re.sub(r"\W", "", text).lower()


def _advice() -> str:
    return (
        f"To say what x and y are, use {option('coordinates', 'plane')} "
        f"or {option('coordinates', 'lonlat')}"
    )


def on_the_ground(points: Array, system: Any, source: str) -> Array:
    """Rows (x, y) of this system, x being the longitude or the easting, as a plane in metres."""
    if system.is_geographic:
        return to_metres(_in_degrees(points[:, ::-1], system), source)
    metres = system.axis_info[0].unit_conversion_factor
    if system.is_projected and (stretch := _stretch(points, system, source)) > MOST_STRETCH:
        notices.warning(
            f"{source}: {shown(system.name)} changes lengths by up to {stretch:.1%} where the "
            "network lies, so that projection is undone: distances are metres on the ground"
        )
        return to_metres(_unprojected(points, system, source), source)
    if metres != 1:
        unit = system.axis_info[0].unit_name
        notices.warning(f"{source}: its unit, the {unit}, is converted: distances are in metres")
    return points * metres


def _in_degrees(angles: Array, system: Any) -> Array:
    unit = system.axis_info[0]
    return (
        angles if unit.unit_name == "degree" else np.degrees(angles * unit.unit_conversion_factor)
    )


def _unprojected(points: Array, system: Any, source: str) -> Array:
    """Rows (latitude, longitude), on the system's own datum."""
    import pyproj

    try:
        inverse = pyproj.Transformer.from_crs(system, system.geodetic_crs, always_xy=True)
        angles = np.column_stack(inverse.transform(*points.T.tolist())[::-1])
    except pyproj.exceptions.ProjError:
        angles = np.full_like(points, np.inf)
    for x, y in points[~np.isfinite(angles).all(axis=1)][:1]:
        raise InputError(
            f"{source}: ({x:g}, {y:g}) is no place on Earth in {shown(system.name)}. {_advice()}"
        )
    return _in_degrees(angles, system.geodetic_crs)


def _stretch(points: Array, system: Any, source: str) -> float:
    """The most that a metre on the map differs from one on the ground, in four directions."""
    outermost = points[[*points.argmin(axis=0), *points.argmax(axis=0)]]
    sample = np.vstack([points[:: max(1, len(points) // _SAMPLE)], outermost])
    turns = np.arange(4) * np.pi / 4
    steps = np.column_stack([np.cos(turns), np.sin(turns)])
    steps /= system.axis_info[0].unit_conversion_factor
    starts, ends = sample.repeat(4, axis=0), (sample[:, None] + steps).reshape(-1, 2)
    (lat, lon), (to_lat, to_lon) = (_unprojected(each, system, source).T for each in (starts, ends))
    ground = system.get_geod().inv(lon, lat, to_lon, to_lat)[2]
    return float(np.abs(1 / np.maximum(ground, 1e-9) - 1).max())
