"""The algorithms `greedy` and `improved`, which schedule light and heavy requests together."""

from mwfs import clock
from mwfs.algorithms import algorithm
from mwfs.guarantee import Guarantee, Origin
from mwfs.local_search.search import by_weight_per_demand, heaviest, improve, served
from mwfs.model.instance import Instance
from mwfs.model.solution import Solution
from mwfs.paper.bounds import mu_lambda
from mwfs.paper.variants import general_ordering
from mwfs.settings import Deadline, Settings
from mwfs.timetable.insertion import insert_greedily

_BOUND = Guarantee(
    "improved_bound",
    "improved: w(O) ≤ 4μ_λ w(F), for μ the BLIN",
    lambda mu, channels: 4 * mu_lambda(mu, channels),
    origin=Origin.MWFS,
)


@algorithm
def greedy(instance: Instance) -> Solution:
    """Insert the requests into a schedule one by one, by falling weight per demand.

    A request takes its earliest free moments on channel 0, then on channel 1, and so on. It is
    left out if they do not add up to its demand. Nothing is moved once it is placed.

    Parameters
    ----------
    instance : Instance
        All requests take part. Their ordering and orientation are not used.

    Returns
    -------
    Solution
        The chosen requests and a checked schedule.

    Notes
    -----
    There is no guarantee: a request of tiny demand can shut out one of any weight.

    For a bounded number of neighbours, n requests take O(n log n) time.

    Examples
    --------
    >>> import mwfs
    >>> pair = mwfs.Instance.from_conflicts([0.1, 1], [2, 10], [(0, 1)])
    >>> mwfs.greedy(pair).weight
    2.0

    References
    ----------
    It is not in Wan's paper. See docs/improved.md.
    """
    schedule = insert_greedily(instance, by_weight_per_demand(instance))
    return Solution(served(schedule), schedule)


@algorithm(guarantees=[_BOUND], reads=("time_limit", "seed", "effort"))
def improved(instance: Instance, settings: Settings) -> Solution:
    """Find a feasible set of nearly the greatest weight, by local search.

    Simulated annealing selects requests against clique constraints, and a min-conflicts search
    schedules them. No exact solver is used.

    Parameters
    ----------
    instance : Instance
        All requests take part.
    effort : float, default 1
        Scales the number of steps, and so the time. A longer search continues a shorter one.
    seed : int, default 0
        Fixes the random choices. An instance, a seed and an effort give one schedule.
    time_limit : float, default 60
        Seconds. If this ends the search, the result has `complete` false and may vary.

    Returns
    -------
    Solution
        The chosen requests and a checked schedule. There is no upper bound.

    Notes
    -----
    The weight is at least that of `general_ordering`, under any time limit, so the optimum is at
    most 4μ_λ times it. Here μ_λ = μ + 2(1 − 1/λ), for λ channels and μ the BLIN of the ordering.
    A complete result also has at least the weight of `greedy`.

    The search takes time linear in the effort and in the number of requests.

    Examples
    --------
    >>> import mwfs
    >>> pair = mwfs.Instance.from_conflicts([0.1, 1], [2, 10], [(0, 1)])
    >>> mwfs.greedy(pair).weight, mwfs.improved(pair, effort=2, seed=1).weight
    (2.0, 10.0)

    References
    ----------
    The bound is that of P.-J. Wan, MobiHoc 2016, §5. https://doi.org/10.1145/2942358.2942378
    The search is not in that paper. See docs/improved.md.
    """
    began = clock.now()
    guaranteed, order = general_ordering(instance).schedule, by_weight_per_demand(instance)
    # As much time again is kept back, since checking the result can take that long.
    deadline = Deadline(settings.time_limit - 2 * (clock.now() - began))
    best, complete = insert_greedily(instance, order, None, deadline), True
    if len(served(best)) < len(instance) and not deadline.passed:
        found = improve(instance, seed=settings.seed, effort=settings.effort, deadline=deadline)
        best, complete = heaviest(instance, best, found.schedule), found.complete
    if heaviest(instance, best, guaranteed) is guaranteed:
        best = insert_greedily(instance, order, guaranteed, deadline)
    return Solution(served(best), best, complete=complete and not deadline.passed)
