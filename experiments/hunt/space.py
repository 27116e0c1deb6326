"""The instances that a hunt may try."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

from mwfs import Scope
from mwfs.guarantee import Measure

# Demands are multiples of 1/600: hundredths, and halves to sixths, are all among them.
RESOLUTION = 600
# A candidate holds its conflicts as a dense table, which every step copies.
MOST_REQUESTS = 2_000
NO_LIMIT = 10**6  # on μ


class Demands(StrEnum):
    MIXED = "mixed"
    LIGHT = "light"
    HEAVY = "heavy"
    UNIT = "unit"

    @classmethod
    def of(cls, scope: Scope) -> "Demands":
        return cls.MIXED if scope is Scope.ALL else cls(scope)

    def includes(self, other: "Demands") -> bool:
        return self in (other, Demands.MIXED) or (self, other) == (Demands.HEAVY, Demands.UNIT)


class Model(StrEnum):
    """Where conflicts come from: a free graph, or one of §6's models of the plane."""

    EXPLICIT = "explicit"
    UNIDIRECTIONAL = "unidirectional"
    BIDIRECTIONAL = "bidirectional"
    SYMMETRIC = "symmetric"
    UNIFORM = "uniform"
    MIDPOINT = "midpoint"  # uniform radii, ordered by the midpoint and not by the left end

    @property
    def has_one_radius(self) -> bool:
        return self in (Model.UNIFORM, Model.MIDPOINT)

    @classmethod
    def of_claim(cls, claim: str) -> "Model":
        """The model that one of §6's claims is named after."""
        return next(model for model in cls if model in claim.split("_"))


@dataclass(frozen=True)
class Space:
    """The limits on λ, μ, size, demands and geometry that every instance of a hunt keeps."""

    channels: int
    mu: int  # the most allowed
    requests: int  # the most allowed
    measure: Measure = Measure.BLIN
    demands: Demands = Demands.MIXED
    model: Model = Model.EXPLICIT
    resolution: int = RESOLUTION  # a multiple of `RESOLUTION`, if a start has finer demands
    radius_factor: float = 1.0  # in the plane: the least radius, as a multiple of its link's length

    @cached_property
    def ticks(self) -> range:
        """The demands allowed, as multiples of 1 / `resolution`."""
        whole, half = self.resolution, self.resolution // 2
        least = {Demands.HEAVY: half + 1, Demands.UNIT: whole}.get(self.demands, 1)
        return range(least, (half if self.demands is Demands.LIGHT else whole) + 1)

    @property
    def is_geometric(self) -> bool:
        return self.model is not Model.EXPLICIT

    @property
    def has_free_arcs(self) -> bool:
        """Whether arcs may form cycles. Otherwise they follow the ordering, or the geometry."""
        return self.measure is Measure.ILIN and not self.is_geometric
