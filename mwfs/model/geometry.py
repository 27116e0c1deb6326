"""Where nodes are, and how far they interfere."""

from dataclasses import dataclass

import numpy as np

from mwfs.arrays import Array, FrozenArrays, frozen
from mwfs.errors import InputError

# Ranges are closed disks. The slack keeps grid points on the rim inside.
RIM = 1 + 1e-9
_FARTHEST = 1e100


@dataclass(frozen=True, eq=False)
class Geometry(FrozenArrays):
    """`positions[node]` is (x, y); `radii[request]` is (at its source, at its target)."""

    positions: Array
    radii: Array

    def __post_init__(self) -> None:
        if not np.all(np.abs(self.positions) <= _FARTHEST):
            raise InputError(f"coordinates must be finite, and at most {_FARTHEST:g} in size")
        if not np.all((self.radii >= 0) & (self.radii <= _FARTHEST)):
            raise InputError(f"interference radii must be between 0 and {_FARTHEST:g}")
        frozen(self.positions)
        frozen(self.radii)

    @property
    def is_symmetric(self) -> bool:
        """Whether both ends of each request have one radius."""
        return bool(np.all(self.radii[:, 0] == self.radii[:, 1]))

    @property
    def is_uniform(self) -> bool:
        """Whether all ends of all requests have one radius."""
        return bool(np.all(self.radii == self.radii[:1, :1]))


def link_lengths(positions: Array, endpoints: Array) -> Array:
    return np.hypot(*(positions[endpoints[:, 0]] - positions[endpoints[:, 1]]).T)
