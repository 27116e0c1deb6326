"""An incomplete instance: what a file or a generator knows, with None for what it does not."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from mwfs.arrays import Array
from mwfs.errors import InputError
from mwfs.model.instance import Instance


@dataclass(frozen=True, eq=False)
class Network:
    """The arguments of `Instance.from_positions`, or, without positions, of `from_conflicts`."""

    positions: Array | None = None
    endpoints: Array | None = None
    radii: Array | None = None
    interference: str | None = None
    conflicts: Array | None = None
    ticks: Array | None = None
    resolution: int = 1
    weights: Array | None = None
    ids: Sequence[str] | None = None
    node_ids: Sequence[str] | None = None
    ordering: Array | None = None
    orientation: Array | None = None
    channels: int | None = None  # what a file says; `instance` is told how many to use

    def instance(self, channels: int) -> Instance:
        if self.endpoints is None or self.ticks is None or self.weights is None:
            raise InputError("an instance needs links, demands and weights")
        shared: dict[str, Any] = {
            name: getattr(self, name)
            for name in ("endpoints", "weights", "resolution", "ids", "node_ids")
        }
        shared |= {"channels": channels, "ordering": self.ordering, "orientation": self.orientation}
        if self.positions is None:
            conflicts = () if self.conflicts is None else self.conflicts
            return Instance.from_conflicts(self.ticks, conflicts=conflicts, **shared)
        if self.radii is None:
            raise InputError("a geometric instance needs interference radii")
        return Instance.from_positions(
            self.positions,
            radii=self.radii,
            demands=self.ticks,
            interference=self.interference or "bidirectional",
            **shared,
        )
