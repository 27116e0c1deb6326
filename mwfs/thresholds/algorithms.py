"""`threshold_ordering` and `threshold_orientation`. Their plain twins are in `plain.py`."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

import numpy as np

from mwfs.algorithms import algorithm
from mwfs.arrays import Array
from mwfs.guarantee import Measure
from mwfs.model.instance import Instance, Scope
from mwfs.model.solution import Solution
from mwfs.paper.bounds import mu_lambda
from mwfs.paper.independence import linear_budget, measure_mu
from mwfs.paper.local_ratio import HEAVY, LIGHT, Trace, run_by_partial_demand, run_in_order
from mwfs.paper.partial_demand import heavy_partial_demand, light_partial_demand
from mwfs.thresholds import bounds


@dataclass(frozen=True, eq=False)
class Attempt:
    """A run, and the positions of its instance's requests if that is a subset."""

    trace: Trace
    members: Array | None = None


@dataclass(frozen=True, eq=False)
class Thresholds:
    """The trace of a threshold algorithm."""

    whole: Attempt  # U: the heavy rules on all requests
    classes: tuple[Attempt, ...]  # the general variant's runs, where they are not among the others
    # F_δ for each threshold δ, ascending, or None if no demand is that small.
    levels: dict[Fraction, Attempt | None]

    @property
    def attempts(self) -> list[Attempt]:
        """Each run once, in the order that breaks ties."""
        return list(dict.fromkeys([*self.classes, self.whole, *filter(None, self.levels.values())]))

    @property
    def runs(self) -> tuple[Trace, ...]:
        return tuple(attempt.trace for attempt in self.attempts)

    @property
    def best(self) -> Attempt:
        return max(self.attempts, key=lambda attempt: attempt.trace.weight)


@algorithm(guarantees=bounds.ORDERING)
def threshold_ordering(instance: Instance) -> Solution:
    """Select among all requests by local ratio at many thresholds, along the instance's ordering.

    It returns the heaviest result of the heavy rules on the heavy requests, the heavy rules on all
    requests, and the light rules on the demands up to each of 0.1, 0.2, …, 0.6 and 0.682. Until
    the discounted weights of these runs prove the guarantee, the gaps between the thresholds are
    halved. That is rare, and happens at most ten times.

    Parameters
    ----------
    instance : Instance
        All requests take part, in the order `instance.ordering`.

    Returns
    -------
    Solution
        The chosen requests and a checked schedule.

    Notes
    -----
    The optimum is at most 3.147 μ_λ + 0.45 times the weight found. Here μ_λ = μ + 2(1 − 1/λ), for
    λ channels and μ the BLIN of the ordering (see `measure_mu`). The weight is at least that of
    `general_ordering`, so its bounds hold too. On one channel that is 3μ.

    Selecting takes time linear in the number of requests and conflicts.

    Examples
    --------
    >>> import mwfs
    >>> apart = mwfs.Instance.from_conflicts(["1/2", 1], [2, 3])
    >>> mwfs.general_ordering(apart).weight, mwfs.threshold_ordering(apart).weight
    (3.0, 5.0)

    References
    ----------
    It is not in Wan's paper. The proof is in docs/bounds.md.
    """
    order = instance.ordering
    heavy = order[2 * instance.ticks[order] > instance.resolution]
    classes = [Attempt(run_in_order(instance, HEAVY, heavy))] if 0 < len(heavy) < len(order) else []
    whole = Attempt(run_in_order(instance, HEAVY, order))

    def level(inside: Array) -> Attempt:
        return Attempt(run_in_order(instance, LIGHT, order[inside[order]]))

    return _heaviest(instance, whole, classes, level)


@algorithm(guarantees=bounds.ORIENTATION)
def threshold_orientation(instance: Instance) -> Solution:
    """Select among all requests by fractional local ratio at many thresholds, from the orientation.

    It makes the runs of `threshold_ordering`, each in the smallest-last ordering for an LP's
    solution, and the light run of `general_orientation`. The heavy rules use LP (3). At a threshold
    the light rules use LP (2) with μ_λ in place of 1/2, for which the ILIN is measured.

    Parameters
    ----------
    instance : Instance
        All requests take part, with the orientation `instance.arcs()`.

    Returns
    -------
    Solution
        The chosen requests and a checked schedule.

    Notes
    -----
    The optimum is at most 6.293 μ_λ + 0.45 times the weight found. Here μ_λ = μ + 2(1 − 1/λ), for
    λ channels and μ the ILIN of the orientation. Where a linear number of steps can only bracket
    the ILIN, μ is the upper end, as in a study's `mu`. The weight is at least that of
    `general_orientation`, so its bounds hold too. On one channel that is 6μ.

    Each run solves one sparse LP, and the rest takes O((n + m) log n) time for n requests and m
    conflicts.

    Examples
    --------
    >>> import mwfs
    >>> apart = mwfs.Instance.from_conflicts(["1/2", 1], [2, 3])
    >>> mwfs.general_orientation(apart).weight, mwfs.threshold_orientation(apart).weight
    (3.0, 5.0)

    References
    ----------
    It is not in Wan's paper. The proof is in docs/bounds.md.
    """
    light, heavy = instance.restricted(Scope.LIGHT), instance.restricted(Scope.HEAVY)
    classes = []
    if 0 < len(heavy) < len(instance):
        run = run_by_partial_demand(heavy, HEAVY, heavy_partial_demand(heavy))
        classes.append(Attempt(run, instance.members(Scope.HEAVY)))
    if len(light):
        run = run_by_partial_demand(light, LIGHT, light_partial_demand(light))
        classes.append(Attempt(run, instance.members(Scope.LIGHT)))
    whole = Attempt(run_by_partial_demand(instance, HEAVY, heavy_partial_demand(instance)))
    mu = measure_mu(instance, Measure.ILIN, linear_budget(instance)).upper

    def level(inside: Array) -> Attempt:
        members = np.flatnonzero(inside)
        part = instance.subset(members)
        x = light_partial_demand(part, mu_lambda(mu, instance.channels))
        return Attempt(run_by_partial_demand(part, LIGHT, x), members)

    return _heaviest(instance, whole, classes, level)


def _heaviest(
    instance: Instance, whole: Attempt, classes: list[Attempt], level: Callable[[Array], Attempt]
) -> Solution:
    """Try thresholds until the guarantee is proven. `level` runs on the requests of a mask."""
    by_size: dict[int, Attempt | None] = {0: None}

    def up_to(threshold: Fraction) -> Attempt | None:
        inside = instance.ticks <= math.floor(threshold * instance.resolution)
        size = int(np.count_nonzero(inside))
        if size not in by_size:
            by_size[size] = level(inside)
        return by_size[size]

    thresholds = list(bounds.FIRST_THRESHOLDS)
    for _ in range(bounds.MOST_HALVINGS + 1):
        tried = Thresholds(whole, tuple(classes), {each: up_to(each) for each in thresholds})
        if _proves_guarantee(tried):
            break
        thresholds = _halved(thresholds)
    found, members = tried.best.trace.solution(), tried.best.members
    if members is None:
        return Solution(found.selected, found.schedule, trace=tried)
    return Solution(members[found.selected], found.schedule.renumbered(members), trace=tried)


def _halved(thresholds: Iterable[Fraction]) -> list[Fraction]:
    gaps = pairwise([Fraction(0), *thresholds])
    return [each for low, high in gaps for each in ((low + high) / 2, high)]


def _proves_guarantee(tried: Thresholds) -> bool:
    """The runs prove θ w(O) ≤ slope × M + offset. Whether that is enough for every M ≥ 1."""
    whole = tried.whole.trace
    slope, offset = whole.discounted[whole.candidates].sum(), 0.0
    for below, threshold in pairwise([Fraction(0), *tried.levels]):
        if attempt := tried.levels[threshold]:
            run = attempt.trace
            d = run.instance.demands[run.candidates]
            shares = float(threshold - below) * run.discounted[run.candidates] / (1 - d)
            slope += shares.sum()
            offset += (shares * np.maximum(0, 1 - 2 * d)).sum()
    unit = bounds.THETA * tried.best.trace.weight
    limits = float(bounds.SLOPE * unit), float((bounds.SLOPE + bounds.OFFSET) * unit)
    return bool(slope <= limits[0] and slope + offset <= limits[1])
