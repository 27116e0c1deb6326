"""An approximation bound as data, read alike by the tables, the ledger and the search."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction

from mwfs.model.instance import Instance
from mwfs.model.orderings import Measure

Bound = Callable[[int, int], Fraction | float]


class Origin(StrEnum):
    """Who makes a claim: the paper, this project, or the author of a plug-in."""

    PAPER = "paper"
    MWFS = "mwfs"
    USER = "user"


@dataclass(frozen=True)
class Guarantee:
    """The claim that optimum / weight ≤ `bound(mu, channels)`.

    The optimum, μ and the premise all concern the algorithm's scope alone.

    Parameters
    ----------
    claim : str
        The name of its row in the ledger.
    statement : str
        The claim in words, as the ledger prints it.
    bound : callable
        ``bound(mu, channels)`` returns a number. An infinite one claims nothing.
    measure : Measure
        Whether μ is the BLIN of the ordering or the ILIN of the orientation.
    origin : Origin
        Who makes the claim.
    premise : callable, optional
        ``premise(instance)`` says whether the claim applies. By default it always does.
    expected : bool
        The claim is for the expected weight of a randomised algorithm, and not for each run.

    Examples
    --------
    >>> import mwfs
    >>> [(each.claim, each.bound(1, 2)) for each in mwfs.light_ordering.guarantees]
    [('theorem_3_1', Fraction(4, 1))]
    """

    claim: str
    statement: str
    bound: Bound
    measure: Measure = Measure.BLIN
    origin: Origin = Origin.PAPER
    premise: Callable[[Instance], bool] | None = None
    expected: bool = False

    def applies_to(self, scoped: Instance) -> bool:
        """Whether anything is claimed for this instance, which holds the scope's requests alone."""
        return len(scoped) > 0 and (self.premise is None or self.premise(scoped))
