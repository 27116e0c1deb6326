"""The knapsack baseline, which is feasible whatever the conflicts are."""

from collections.abc import Iterator

import numpy as np

from baselines.knapsacks.integer_knapsack import Ending, Pack, best_pack
from mwfs.algorithms import algorithm
from mwfs.arrays import Array
from mwfs.compiled import kernel
from mwfs.model.instance import Instance
from mwfs.model.schedule import Schedule
from mwfs.model.solution import Solution
from mwfs.settings import Deadline, Settings


@algorithm(reads=["time_limit"])
def knapsack(instance: Instance, settings: Settings) -> Solution:
    """Find a heavy set that fits even if all requests conflict: the better of two knapsacks.

    One has capacity 1 and runs its requests in turn. The other has capacity λ and wraps requests
    with distinct endpoints around the channels; where endpoints repeat, it tries several greedy
    matchings.

    Parameters
    ----------
    instance : Instance
    time_limit : float, default 60
        Seconds. At the limit the result is the best set found.

    Returns
    -------
    Solution
        It is proven optimal when all requests conflict, and λ = 1 or no two share an endpoint.
        Otherwise it has no guarantee.

    Notes
    -----
    Each knapsack is solved exactly. That takes O(nW) time at worst, for W the capacity in units of
    the demands' common denominator, and usually little more than sorting.

    Examples
    --------
    >>> knapsack(Instance.from_conflicts(["2/3"] * 4, [1, 2, 3, 4], channels=2)).weight
    9.0

    References
    ----------
    D. Pisinger, A minimal algorithm for the 0-1 knapsack problem, Operations Research 45, 1997.
    """
    n, deadline = len(instance), Deadline(settings.time_limit)
    disjoint = not instance.conflicts.primary.any()
    packs = [_pack(instance, np.arange(n), instance.channels if disjoint else 1, deadline)]
    if instance.channels > 1 and not disjoint:
        packs += _matched_packs(instance, deadline)
    best = max(packs, key=lambda pack: instance.weight_of(pack.items))
    all_conflict = len(instance.conflicts.indices) == n * (n - 1)
    is_the_problem = all_conflict and len(packs) == 1 and best.ending == Ending.PROVEN
    optimal = is_the_problem or len(best.items) == n
    return Solution(
        best.items,
        _wrapped(instance, best.items),
        upper_bound=float(instance.weight_of(best.items)) if optimal else None,
        complete=all(pack.ending != Ending.OUT_OF_TIME for pack in packs),
    )


def _pack(instance: Instance, requests: Array, capacity: int, deadline: Deadline) -> Pack:
    sizes, values = instance.ticks[requests], instance.weight_units[0][requests]
    pack = best_pack(sizes, values, capacity * instance.resolution, deadline)
    return Pack(requests[pack.items], pack.ending)


def _matched_packs(instance: Instance, deadline: Deadline) -> Iterator[Pack]:
    """Efficiency suits scarce air time, weight suits ample, and the priced weight lies between."""
    weights, demands = instance.weights / instance.weights.max(), instance.demands
    efficiency = weights / np.maximum(demands, 1e-300)
    by_efficiency = _matching(instance, efficiency)
    left_out = by_efficiency[np.cumsum(demands[by_efficiency]) > instance.channels]
    price = efficiency[left_out].max(initial=0)
    yield _pack(instance, by_efficiency, instance.channels, deadline)
    for merit in (weights - price * demands, weights)[: 2 if price else 1]:
        if deadline.passed:
            yield Pack(np.empty(0, np.int64), Ending.OUT_OF_TIME)
            return
        yield _pack(instance, _matching(instance, merit), instance.channels, deadline)


def _matching(instance: Instance, merit: Array) -> Array:
    order = np.argsort(-merit, kind="stable")
    return order[_first_at_both_ends(instance.endpoints[order].astype(np.int64))]


@kernel
def _first_at_both_ends(endpoints: Array) -> Array:
    taken, busy = np.zeros(len(endpoints), np.bool_), np.zeros(endpoints.max() + 1, np.bool_)
    for a in range(len(endpoints)):
        u, v = endpoints[a, 0], endpoints[a, 1]
        if not (busy[u] or busy[v]):
            taken[a] = busy[u] = busy[v] = True
    return taken


def _wrapped(instance: Instance, requests: Array) -> Schedule:
    """McNaughton's rule: lay the requests end to end, and cut the line into the channels."""
    unit, ticks = instance.resolution, instance.ticks[requests]
    begins = np.cumsum(ticks) - ticks
    channels, starts = begins // unit, begins % unit
    ends = starts + ticks
    cut = ends > unit
    return Schedule(
        np.concatenate([requests, requests[cut]]),
        np.concatenate([channels, channels[cut] + 1]),
        np.concatenate([starts, np.zeros_like(starts[cut])]),
        np.concatenate([np.minimum(ends, unit), ends[cut] - unit]),
        unit,
    )
