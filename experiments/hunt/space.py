"""The instances that a hunt may try."""

from dataclasses import dataclass
from enum import StrEnum

from mwfs import Scope
from mwfs.guarantee import Measure

# Demands are multiples of 1/600: hundredths, and halves to sixths, are all among them.
RESOLUTION = 600
HALF = RESOLUTION // 2
# A set of requests is the bits of one integer, and a move may add a few before any is dropped.
MOST_REQUESTS = 56


class Demands(StrEnum):
    MIXED = "mixed"
    LIGHT = "light"
    HEAVY = "heavy"
    UNIT = "unit"

    @classmethod
    def of(cls, scope: Scope) -> "Demands":
        return cls.MIXED if scope is Scope.ALL else cls(scope)

    @property
    def ticks(self) -> range:
        least = {Demands.HEAVY: HALF + 1, Demands.UNIT: RESOLUTION}.get(self, 1)
        return range(least, (HALF if self is Demands.LIGHT else RESOLUTION) + 1)


class Model(StrEnum):
    """Where conflicts come from: a free graph, or one of §6's four models of the plane."""

    EXPLICIT = "explicit"
    UNIDIRECTIONAL = "unidirectional"
    BIDIRECTIONAL = "bidirectional"
    SYMMETRIC = "symmetric"
    UNIFORM = "uniform"


@dataclass(frozen=True)
class Space:
    channels: int
    mu: int  # the most allowed
    requests: int  # the most allowed
    measure: Measure = Measure.BLIN
    demands: Demands = Demands.MIXED
    model: Model = Model.EXPLICIT

    @property
    def is_geometric(self) -> bool:
        return self.model is not Model.EXPLICIT

    @property
    def has_free_arcs(self) -> bool:
        """Whether arcs may form cycles. Otherwise they follow the ordering, or the geometry."""
        return self.measure is Measure.ILIN and not self.is_geometric
