"""The algorithms `greedy` and `improved`, which schedule light and heavy requests together."""

from mwfs import clock
from mwfs.algorithms import algorithm
from mwfs.algorithms.progress import report_progress
from mwfs.guarantee import Guarantee, Measure, Origin
from mwfs.local_search.search import by_weight_per_demand, heaviest, improve, served
from mwfs.model.instance import Instance
from mwfs.model.solution import Solution
from mwfs.settings import Deadline, Settings
from mwfs.thresholds.algorithms import threshold_ordering, threshold_orientation
from mwfs.thresholds.bounds import ordering_bound
from mwfs.timetable.insertion import insert_greedily

# The LPs of `threshold_orientation` cannot be cut short, and outgrow the search beyond this size.
_MOST_FOR_LPS = 20_000


def _affords_lps(instance: Instance) -> bool:
    return len(instance) + len(instance.conflicts.indices) // 2 <= _MOST_FOR_LPS


_BOUNDS = (
    Guarantee(
        "improved_bound",
        "improved: the better bound of threshold_ordering, for μ the BLIN",
        ordering_bound,
        origin=Origin.MWFS,
    ),
    Guarantee(
        "improved_orientation_bound",
        f"improved, up to {_MOST_FOR_LPS:,} requests and conflicts: the better bound of "
        "threshold_orientation, for μ the ILIN",
        lambda mu, channels: min(g.bound(mu, channels) for g in threshold_orientation.guarantees),
        Measure.ILIN,
        Origin.MWFS,
        _affords_lps,
    ),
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


@algorithm(guarantees=_BOUNDS, reads=("time_limit", "seed", "effort"))
def improved(instance: Instance, settings: Settings) -> Solution:
    """Find a feasible set of nearly the greatest weight, by local search.

    Simulated annealing selects requests against clique constraints, and a min-conflicts search
    schedules them. No exact solver is used.

    Parameters
    ----------
    instance : Instance
        All requests take part.
    effort : float, default 1
        Scales the number of steps, and so the time.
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
    Under any time limit the weight is at least that of `threshold_ordering`. So the optimum is at
    most 3.147μ_λ + 0.45 times it, and within the sharper bound of `general_ordering` too. Here
    μ_λ = μ + 2(1 − 1/λ), for λ channels and μ the BLIN of the ordering. Up to 20,000 requests and
    conflicts together, it also has the weight and the bounds of `threshold_orientation`.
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
    It is not in Wan's paper. See docs/improved.md, and docs/bounds.md for the bounds.
    """
    began = clock.now()
    guaranteed, order = threshold_ordering(instance), by_weight_per_demand(instance)
    report_progress(guaranteed.weight)
    # As much time again is kept back, since checking the result can take that long.
    deadline = Deadline(settings.time_limit - 2 * (clock.now() - began))
    best, complete = insert_greedily(instance, order, None, deadline), True
    report_progress(float(instance.weight_of(served(best))))
    if len(served(best)) < len(instance):
        floor = guaranteed.schedule
        if _affords_lps(instance):
            floor = heaviest(instance, floor, threshold_orientation(instance).schedule)
        best = heaviest(instance, best, insert_greedily(instance, order, floor, deadline))
        report_progress(float(instance.weight_of(served(best))))
    if len(served(best)) < len(instance) and not deadline.passed:
        found = improve(instance, seed=settings.seed, effort=settings.effort, deadline=deadline)
        best, complete = heaviest(instance, best, found.schedule), found.complete
    return Solution(served(best), best, complete=complete and not deadline.passed)
