"""The six local-ratio variants of §3 to §5, as printed but for the repaired smallest-last rule.

Each has a plain twin of the same name in `mwfs.paper.plain`.
"""

from dataclasses import dataclass

from mwfs.algorithms import Algorithm, algorithm
from mwfs.checker import check
from mwfs.model.instance import Instance
from mwfs.model.solution import Solution
from mwfs.paper import bounds
from mwfs.paper.local_ratio import HEAVY, LIGHT, Trace, run_by_partial_demand, run_in_order
from mwfs.paper.partial_demand import heavy_partial_demand, light_partial_demand
from mwfs.settings import Settings


@dataclass(frozen=True, eq=False)
class Division:
    """The trace of §5: the result on each class."""

    light: Solution
    heavy: Solution

    @property
    def runs(self) -> tuple[Trace, ...]:
        traces = self.heavy.trace, self.light.trace
        return tuple(trace for trace in traces if isinstance(trace, Trace))


def _better_class(instance: Instance, for_light: Algorithm, for_heavy: Algorithm) -> Solution:
    light, heavy = (each._unchecked(instance, Settings()) for each in (for_light, for_heavy))
    light_wins = instance.weight_of(light.selected) > instance.weight_of(heavy.selected)
    best, other = (light, heavy) if light_wins else (heavy, light)
    check(instance, other)  # The best is checked as the result.
    return Solution(best.selected, best.schedule, trace=Division(light, heavy))


@algorithm(scope="light", guarantees=bounds.LIGHT_ORDERING)
def light_ordering(instance: Instance) -> Solution:
    """Select light requests by local ratio, along the instance's ordering (§3.1).

    Weights are discounted from the last request to the first. Those that stay positive are then
    admitted from first to last, as long as the selection stays inductively feasible.

    Parameters
    ----------
    instance : Instance
        Its requests of demand at most 1/2 take part, in the order `instance.ordering`.

    Returns
    -------
    Solution
        The chosen requests and a checked schedule. Its scope is "light".

    Notes
    -----
    No feasible set of light requests is more than 2μ_λ times as heavy. Here μ_λ = μ + 2(1 − 1/λ),
    for λ channels and μ the BLIN of the ordering (see `measure_mu`).

    Selecting takes time linear in the number of requests and conflicts.

    Examples
    --------
    >>> import mwfs
    >>> path = mwfs.Instance.from_conflicts(["1/2", "1/2", 1], [2, 3, 9], [(0, 1), (1, 2)])
    >>> mwfs.light_ordering(path).selected.tolist()
    [0, 1]

    References
    ----------
    P.-J. Wan, MobiHoc 2016, Theorem 3.1. https://doi.org/10.1145/2942358.2942378
    """
    return run_in_order(instance, LIGHT, instance.ordering).solution()


@algorithm(scope="light", guarantees=bounds.LIGHT_ORIENTATION)
def light_orientation(instance: Instance) -> Solution:
    """Select light requests by fractional local ratio, from the orientation (§3.2).

    LP (2) gives each request a partial demand. The two phases of `light_ordering` then run in the
    smallest-last ordering for those demands.

    Parameters
    ----------
    instance : Instance
        Its requests of demand at most 1/2 take part, with the orientation `instance.arcs()`.

    Returns
    -------
    Solution
        The chosen requests and a checked schedule. Its scope is "light".

    Notes
    -----
    No feasible set of light requests is more than 4μ_λ times as heavy. Here μ_λ = μ + 2(1 − 1/λ),
    for λ channels and μ the ILIN of the orientation (see `measure_mu`).

    It solves one sparse LP, and the rest takes O((n + m) log n) time for n requests and m
    conflicts.

    Examples
    --------
    >>> import mwfs
    >>> path = mwfs.Instance.from_conflicts(["1/2", "1/2", 1], [2, 3, 9], [(0, 1), (1, 2)])
    >>> mwfs.light_orientation(path).weight
    5.0

    References
    ----------
    P.-J. Wan, MobiHoc 2016, Theorem 3.4. https://doi.org/10.1145/2942358.2942378
    """
    return run_by_partial_demand(instance, LIGHT, light_partial_demand(instance)).solution()


@algorithm(scope="heavy", guarantees=bounds.HEAVY_ORDERING)
def heavy_ordering(instance: Instance) -> Solution:
    """Select heavy requests by local ratio, along the instance's ordering (§4.1).

    Weights are discounted from the last request to the first. Those that stay positive are then
    admitted from first to last, as long as all can be on air at the same time.

    Parameters
    ----------
    instance : Instance
        Its requests of demand above 1/2 take part, in the order `instance.ordering`.

    Returns
    -------
    Solution
        The chosen requests and a checked schedule. Its scope is "heavy".

    Notes
    -----
    No feasible set of heavy requests is more than 2μ_λ times as heavy. Here μ_λ = μ + 2(1 − 1/λ),
    for λ channels and μ the BLIN of the ordering (see `measure_mu`). With unit demands, or on one
    channel, the factor is μ_λ (§7). Our own analysis gives 2μ + 2 − 3/λ.

    Selecting takes time linear in the number of requests and conflicts.

    Examples
    --------
    >>> import mwfs
    >>> path = mwfs.Instance.from_conflicts([1, 1, 1], [2, 5, 4], [(0, 1), (1, 2)])
    >>> mwfs.heavy_ordering(path).selected.tolist()
    [0, 2]

    References
    ----------
    P.-J. Wan, MobiHoc 2016, Theorem 4.1. https://doi.org/10.1145/2942358.2942378
    """
    return run_in_order(instance, HEAVY, instance.ordering).solution()


@algorithm(scope="heavy", guarantees=bounds.HEAVY_ORIENTATION)
def heavy_orientation(instance: Instance) -> Solution:
    """Select heavy requests by fractional local ratio, from the orientation (§4.2).

    LP (3) gives each request a partial demand. The two phases of `heavy_ordering` then run in the
    smallest-last ordering for those demands.

    Parameters
    ----------
    instance : Instance
        Its requests of demand above 1/2 take part, with the orientation `instance.arcs()`.

    Returns
    -------
    Solution
        The chosen requests and a checked schedule. Its scope is "heavy".

    Notes
    -----
    No feasible set of heavy requests is more than 4μ_λ times as heavy. Here μ_λ = μ + 2(1 − 1/λ),
    for λ channels and μ the ILIN of the orientation (see `measure_mu`). With unit demands, or on
    one channel, the factor is 2μ_λ (§7). Our own analysis gives 2(2μ + 2 − 3/λ).

    It solves one sparse LP, and the rest takes O((n + m) log n) time for n requests and m
    conflicts.

    Examples
    --------
    >>> import mwfs
    >>> path = mwfs.Instance.from_conflicts([1, 1, 1], [2, 9, 4], [(0, 1), (1, 2)])
    >>> mwfs.heavy_orientation(path).weight
    9.0

    References
    ----------
    P.-J. Wan, MobiHoc 2016, Theorem 4.4. https://doi.org/10.1145/2942358.2942378
    """
    return run_by_partial_demand(instance, HEAVY, heavy_partial_demand(instance)).solution()


@algorithm(guarantees=bounds.GENERAL_ORDERING)
def general_ordering(instance: Instance) -> Solution:
    """Select among all requests by local ratio, along the instance's ordering (§5).

    It runs `light_ordering` and `heavy_ordering`, and returns the result of greater weight. The
    heavy requests win a tie.

    Parameters
    ----------
    instance : Instance
        All requests take part, in the order `instance.ordering`.

    Returns
    -------
    Solution
        The chosen requests, which are all light or all heavy, and a checked schedule.

    Notes
    -----
    The optimum is at most 4μ_λ times the weight found. Here μ_λ = μ + 2(1 − 1/λ), for λ channels
    and μ the BLIN of the ordering (see `measure_mu`).

    Selecting takes time linear in the number of requests and conflicts.

    Examples
    --------
    >>> import mwfs
    >>> path = mwfs.Instance.from_conflicts(["1/2", "1/2", 1], [2, 3, 4], [(0, 1), (1, 2)])
    >>> solution = mwfs.general_ordering(path)
    >>> solution.selected.tolist(), solution.weight
    ([0, 1], 5.0)

    References
    ----------
    P.-J. Wan, MobiHoc 2016, §5. https://doi.org/10.1145/2942358.2942378
    """
    return _better_class(instance, light_ordering, heavy_ordering)


@algorithm(guarantees=bounds.GENERAL_ORIENTATION)
def general_orientation(instance: Instance) -> Solution:
    """Select among all requests by fractional local ratio, from the orientation (§5).

    It runs `light_orientation` and `heavy_orientation`, and returns the result of greater weight.
    The heavy requests win a tie.

    Parameters
    ----------
    instance : Instance
        All requests take part, with the orientation `instance.arcs()`.

    Returns
    -------
    Solution
        The chosen requests, which are all light or all heavy, and a checked schedule.

    Notes
    -----
    The optimum is at most 8μ_λ times the weight found. Here μ_λ = μ + 2(1 − 1/λ), for λ channels
    and μ the ILIN of the orientation (see `measure_mu`).

    It solves two sparse LPs, and the rest takes O((n + m) log n) time for n requests and m
    conflicts.

    Examples
    --------
    >>> import mwfs
    >>> path = mwfs.Instance.from_conflicts(["1/2", "1/2", 1], [2, 3, 9], [(0, 1), (1, 2)])
    >>> mwfs.general_orientation(path).selected.tolist()
    [2]

    References
    ----------
    P.-J. Wan, MobiHoc 2016, §5. https://doi.org/10.1145/2942358.2942378
    """
    return _better_class(instance, light_orientation, heavy_orientation)
