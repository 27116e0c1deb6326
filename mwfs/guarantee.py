"""An approximation bound as data, read alike by the tables, the ledger and the search."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction

from mwfs.model.instance import Instance

Bound = Callable[[int, int], Fraction | float]


class Measure(StrEnum):
    """What μ stands for: the ordering's BLIN or the orientation's ILIN."""

    BLIN = "blin"
    ILIN = "ilin"


class Origin(StrEnum):
    PAPER = "paper"
    MWFS = "mwfs"
    USER = "user"


@dataclass(frozen=True)
class Guarantee:
    """The claim that optimum / weight ≤ `bound(mu, channels)`.

    The optimum, μ and the premise all concern the algorithm's scope alone.
    """

    claim: str
    statement: str
    bound: Bound
    measure: Measure = Measure.BLIN
    origin: Origin = Origin.PAPER
    premise: Callable[[Instance], bool] | None = None

    def applies_to(self, scoped: Instance) -> bool:
        return len(scoped) > 0 and (self.premise is None or self.premise(scoped))
