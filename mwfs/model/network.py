"""An incomplete instance: what a file or a generator knows, with None for what it does not."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

from mwfs.arrays import Array
from mwfs.errors import InputError
from mwfs.model.instance import Instance
from mwfs.model.interference import Bidirectional, Interference


@dataclass(frozen=True, eq=False)
class Network:
    """The arguments of `Instance.from_positions`, or, without positions, of `from_conflicts`."""

    positions: Array | None = None
    endpoints: Array | None = None
    radii: Array | None = None
    interference: Interference | None = None
    conflicts: Array | None = None
    ticks: Array | None = None
    resolution: int = 1
    weights: Array | None = None
    ids: Sequence[str] | None = None
    node_ids: Sequence[str] | None = None
    ordering: Array | None = None
    orientation: Array | None = None
    channels: int | None = None  # what a file says; `instance` is told how many to use
    links: Array | None = None  # all of them, if only some are requests

    def under(self, model: Interference) -> Self:
        """With a model that needs no positions, in place of its own."""
        return replace(self, interference=model, positions=None, radii=None, conflicts=None)

    def instance(self, channels: int) -> Instance:
        if self.endpoints is None or self.ticks is None or self.weights is None:
            raise InputError("an instance needs links, demands and weights")
        shared: dict[str, Any] = {
            name: getattr(self, name)
            for name in ("endpoints", "weights", "resolution", "ids", "node_ids")
        }
        shared |= {"channels": channels, "ordering": self.ordering, "orientation": self.orientation}
        model = self.interference or Bidirectional()
        if not model.is_geometric:
            links = self.endpoints if self.links is None else self.links
            graph = model.conflicts(self.endpoints, None, links)
            made = Instance.from_conflicts(self.ticks, conflicts=graph, **shared)
            return _spelt_out(made, model)
        if self.positions is None:
            conflicts = () if self.conflicts is None else self.conflicts
            return Instance.from_conflicts(self.ticks, conflicts=conflicts, **shared)
        if self.radii is None:
            raise InputError("a geometric instance needs interference radii")
        return Instance.from_positions(
            self.positions,
            radii=self.radii,
            demands=self.ticks,
            interference=model.name,
            **shared,
        )


def _spelt_out(instance: Instance, model: Interference) -> Instance:
    """With the model's ordering and orientation as given ones, which an instance file keeps."""
    if instance.given_ordering is None:
        instance = replace(instance, given_ordering=model.ordering(instance))
    if instance.given_orientation is None:
        instance = replace(instance, given_orientation=model.orientation(instance))
    return instance
