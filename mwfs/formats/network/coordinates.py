"""Latitudes and longitudes: telling them from plane coordinates, and turning them into metres."""

import numpy as np

from mwfs.arrays import Array
from mwfs.formats.decoding.files import notices
from mwfs.formats.options import option

EARTH_RADIUS = 6_371_008.8  # the mean, in metres
MOST_STRETCH = 0.005  # of a length, before it is worth a notice

_SAMPLE = 2_000


def could_be_degrees(points: Array) -> bool:
    """Whether most points have the sizes of a latitude and a longitude, in either order."""
    return bool(
        np.mean((np.abs(points).min(axis=1) <= 90) & (np.abs(points).max(axis=1) <= 180)) > 0.5
    )


def look_like_degrees(points: Array) -> bool:
    """Whether most points lie in small patches far from the origin, as towns do on the globe.

    Only medians are used, so that stray points do not change the answer.

    >>> look_like_degrees(np.array([(48.1, 11.5), (48.2, 11.7), (48.1, 11.6), (0, 900)]))
    True
    >>> look_like_degrees(np.array([(48, 11), (20, 70), (90, 35), (5, 5)]))
    False
    """
    # Nodes on one roof count once, and so do all that an unknown position puts at (0, 0).
    points = np.unique(points[:: max(1, len(points) // _SAMPLE)], axis=0)
    points = points[points.any(axis=1)]
    if len(points) < 2 or not could_be_degrees(points):
        return False
    middle = np.median(points, axis=0)
    far, spread = np.abs(middle).max(), np.median(np.abs(points - middle).max(axis=1))
    return bool(far > 5 and (spread < min(1, far / 40) or _are_towns(points, spread)))


def _are_towns(points: Array, spread: float) -> bool:
    """Most points are within about 2 km of another, far closer than an even scatter would be."""
    from scipy.spatial import KDTree

    nearest = np.median(KDTree(points).query(points, [2])[0])
    return bool(nearest < min(0.02, spread / np.sqrt(len(points)) / 10))


def degrees_advice() -> str:
    return (
        f"If they are degrees, use {option('coordinates', 'lonlat')} where x is the longitude, "
        f"or {option('coordinates', 'latlon')} where x is the latitude"
    )


def to_metres(degrees: Array, source: str) -> Array:
    """Rows (latitude, longitude) as east and north of their middle, azimuthal equidistant."""
    latitude, longitude = np.radians(degrees).T
    x, y = np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude)
    z = np.sin(latitude)
    # Directions in space have no seam at 180°, and a median ignores a node misplaced at (0, 0).
    middle_x, middle_y, middle_z = np.median(x), np.median(y), np.median(z)
    tilt, turn = np.arctan2(middle_z, np.hypot(middle_x, middle_y)), np.arctan2(middle_y, middle_x)
    outward = x * np.cos(turn) + y * np.sin(turn)
    east = y * np.cos(turn) - x * np.sin(turn)
    north = z * np.cos(tilt) - outward * np.sin(tilt)
    angle = np.arctan2(np.hypot(east, north), z * np.sin(tilt) + outward * np.cos(tilt))
    bearing = np.arctan2(east, north)
    farthest = float(angle.max())
    if (stretch := 1 / np.sinc(farthest / np.pi) - 1) > MOST_STRETCH:
        notices.warning(
            f"{source}: a node is {farthest * EARTH_RADIUS / 1000:,.0f} km from the middle of the "
            f"network. The model is planar, which stretches distances there by up to {stretch:.1%}"
        )
    return EARTH_RADIUS * angle[:, None] * np.column_stack([np.sin(bearing), np.cos(bearing)])
