"""What every algorithm returns."""

from dataclasses import dataclass, field
from enum import StrEnum

from mwfs.arrays import Array
from mwfs.model.instance import Scope
from mwfs.model.schedule import Schedule


class Status(StrEnum):
    OPTIMAL = "optimal"
    FEASIBLE = "feasible"


@dataclass(frozen=True, eq=False)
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
        The algorithm ran to its own end, so a longer time limit would change nothing.
    algorithm, scope, seconds
        What found it, among which requests, and in how long, compilation apart.
    extras : dict
        The numbers that the algorithm gave to `mwfs.record`.

    Examples
    --------
    >>> import mwfs
    >>> solution = mwfs.general_ordering(mwfs.Instance.from_conflicts([1, 1], [2, 5], [(0, 1)]))
    >>> solution.selected.tolist(), solution.weight, solution.status.value
    ([1], 5.0, 'feasible')
    """

    selected: Array
    schedule: Schedule = field(repr=False)
    # Proven for the true optimum of the scope. It equals `weight` only if the two are exactly
    # equal, and is rounded up otherwise.
    upper_bound: float | None = None
    complete: bool = False
    # What the algorithm's proof talks about, for the claims to inspect. It is never stored.
    trace: object = field(default=None, repr=False)
    weight: float = 0.0
    algorithm: str = ""
    scope: Scope = Scope.ALL
    seconds: float = 0.0
    proof: tuple[str, ...] = ()
    confirmed: bool | None = None
    extras: dict[str, float] = field(default_factory=dict)
    # It drew from the global `random` or `numpy.random`, so it may depend on the seed.
    used_global_random: bool = False

    @property
    def status(self) -> Status:
        return Status.OPTIMAL if self.upper_bound == self.weight else Status.FEASIBLE
