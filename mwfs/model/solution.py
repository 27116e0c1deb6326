"""What every algorithm returns."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from mwfs.arrays import Array
from mwfs.model.instance import Scope
from mwfs.model.schedule import Schedule


class Status(StrEnum):
    OPTIMAL = "optimal"
    FEASIBLE = "feasible"


class Progress(NamedTuple):
    """The best weight and the best proven bound that a run had after so many seconds."""

    seconds: float
    weight: float
    upper_bound: float | None


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """A selection of requests and their schedule.

    An algorithm's function may return ``Solution(selected, schedule)``. Calling the algorithm
    checks it and fills in the other fields.

    Attributes
    ----------
    selected : array of int
        The positions of the chosen requests.
    schedule : Schedule
    weight : float
        The float nearest to their total weight. `Instance.weight_of` gives it exactly.
    upper_bound : float or None
        A proven bound on the optimum of the scope.
    status : "optimal" or "feasible"
        It is optimal only when the weight meets the upper bound.
    proof : tuple of str
        The outside solvers that the upper bound rests on.
    confirmed : bool or None
        Whether other code proved the optimum again, or None if that was not asked for.
    complete : bool
        Time cannot have shaped the result, so a longer limit would change nothing.
    cut_short : bool
        The time limit ended the run. A plug-in that reads the limit and stops long before it is
        neither complete nor cut short.
    progress : tuple of (seconds, weight, upper_bound)
        The improvements within the run, thinned to at most 200. The last is the result.
    algorithm, scope, seconds
        What found it, among which requests, and in how long, compilation apart.
    extras : dict
        The numbers that the algorithm gave to `mwfs.record`.

    Examples
    --------
    >>> import mwfs
    >>> solution = mwfs.general_ordering(mwfs.Instance.from_conflicts([1, 1], [2, 5], [(0, 1)]))
    >>> solution, solution.selected.tolist()
    (<Solution by general_ordering: 1 request, weight 5, feasible>, [1])
    """

    selected: Array
    schedule: Schedule
    # Proven for the true optimum of the scope. It equals `weight` only if the two are exactly
    # equal, and is rounded up otherwise.
    upper_bound: float | None = None
    complete: bool = False
    # What the algorithm's proof talks about, for the claims to inspect. It is never stored.
    trace: object = None
    weight: float = 0.0
    algorithm: str = ""
    scope: Scope = Scope.ALL
    seconds: float = 0.0
    proof: tuple[str, ...] = ()
    confirmed: bool | None = None
    extras: dict[str, float] = field(default_factory=dict)
    # It drew from the global `random` or `numpy.random`, so it may depend on the seed.
    used_global_random: bool = False
    cut_short: bool = False
    progress: tuple[Progress, ...] = ()

    def __repr__(self) -> str:
        count = np.size(self.selected)
        kind = "" if self.scope == Scope.ALL else f"{self.scope} "
        facts = [f"{count:,} {kind}request{'s' * (count != 1)}", f"weight {self.weight:.12g}"]
        facts.append(self.status)
        if self.upper_bound is not None and self.status != Status.OPTIMAL:
            facts.append(f"upper bound {self.upper_bound:.12g}")
        facts += ["cut short"] * self.cut_short
        return f"<Solution{f' by {self.algorithm}' * bool(self.algorithm)}: {', '.join(facts)}>"

    @property
    def status(self) -> Status:
        return Status.OPTIMAL if self.upper_bound == self.weight else Status.FEASIBLE
