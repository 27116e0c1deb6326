"""The two-phase local-ratio routine that all variants share (§3.1, §3.2, §4.1, §4.2).

Phase 1 discounts weights in reverse order and keeps the positive ones as candidates. Phase 2
admits candidates in order. Light and heavy requests differ only in the two rules. The plain twins
of the phases are `phase_1` and `phase_2` in `mwfs.paper.plain`.
"""

import math
from collections.abc import Callable, Iterable
from contextvars import ContextVar
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from mwfs.arrays import Array
from mwfs.compiled import kernel, prefetch, prefetch_row
from mwfs.errors import InputError, check_choice
from mwfs.model import validation
from mwfs.model.conflicts import scaled_rho
from mwfs.model.instance import Instance
from mwfs.model.orderings import smallest_last
from mwfs.model.schedule import Schedule
from mwfs.model.solution import Solution
from mwfs.paper.discount import discount
from mwfs.paper.partial_demand import PartialDemand
from mwfs.scheduler import greedy_channel_assignment, greedy_schedule


@dataclass(frozen=True)
class Rules:
    """How one class of requests is discounted, admitted and scheduled."""

    name: str
    # (size, slack) in ticks: w̄(a) = w(a) − size(a) Σ ρ(a, b) w̄(b) / slack(b).
    discount: Callable[[Instance], tuple[Array, Array]]
    # (size, room) in integers: a is admitted when λ Σ ρ(a, b) size(b) ≤ room(a).
    admission: Callable[[Instance], tuple[Array, Array]]
    schedule: Callable[[Instance, Array], Schedule]


def _by_demand(instance: Instance) -> tuple[Array, Array]:
    """§3.1: w̄(a) = w(a) − d(a) Σ ρ(a, b) w̄(b) / (1 − d(b))."""
    return instance.ticks, instance.resolution - instance.ticks


def _in_full(instance: Instance) -> tuple[Array, Array]:
    """§4.1: w̄(a) = w(a) − Σ ρ(a, b) w̄(b)."""
    whole = np.full(len(instance), instance.resolution, instance.ticks.dtype)
    return whole, whole


def _inductively_feasible(instance: Instance) -> tuple[Array, Array]:
    """§3: d(a) + Σ ρ(a, b) d(b) ≤ 1."""
    return instance.ticks.copy(), instance.channels * (instance.resolution - instance.ticks)


def _inductively_compatible(instance: Instance) -> tuple[Array, Array]:
    """§4: Σ ρ(a, b) < 1."""
    return np.ones(len(instance), np.int64), np.full(len(instance), instance.channels - 1)


LIGHT = Rules("light", _by_demand, _inductively_feasible, greedy_schedule)
HEAVY = Rules("heavy", _in_full, _inductively_compatible, greedy_channel_assignment)


@dataclass(frozen=True, eq=False)
class Trace:
    """One run of the two phases: what the proofs talk about. Positions are those of `instance`."""

    instance: Instance
    rules: Rules
    order: Array  # ≺, of the requests that take part
    discounted: Array  # w̄ of each of them, by position; Python's numbers under a user's discount
    candidates: Array  # S, in the order ≺
    selected: Array  # F, in the order ≺
    weight: Fraction  # w(F)
    partial: PartialDemand | None  # x, in the orientation variants

    @property
    def runs(self) -> tuple["Trace", ...]:
        """The runs behind a solution. The traces of algorithms that make several have it too."""
        return (self,)

    def solution(self) -> Solution:
        schedule = self.rules.schedule(self.instance, self.selected)
        return Solution(np.sort(self.selected), schedule, trace=self, weight=float(self.weight))


# It is told of every run, while `mwfs.paper.worked` follows an algorithm.
observer: ContextVar[Callable[[Trace], None] | None] = ContextVar("observer", default=None)


def run_in_order(instance: Instance, rules: Rules, order: Array) -> Trace:
    """Phases 1 and 2 on the requests of `order`."""
    return _traced(instance, rules, order, discounted_weights(instance, order, rules))


def run_by_partial_demand(instance: Instance, rules: Rules, partial: PartialDemand) -> Trace:
    """Phases 1 and 2 on all requests, in the smallest-last ordering for x."""
    order = smallest_last(instance.conflicts, partial.ticks, instance.channels)
    return _traced(instance, rules, order, discounted_weights(instance, order, rules), partial)


def _traced(
    instance: Instance,
    rules: Rules,
    order: Array,
    discounted: Array,
    partial: PartialDemand | None = None,
) -> Trace:
    candidates = order[discounted[order] > 0]
    selected = admitted(instance, candidates, rules)
    weight = instance.weight_of(selected)
    trace = Trace(instance, rules, order, discounted, candidates, selected, weight, partial)
    if observe := observer.get():
        observe(trace)
    return trace


def local_ratio(
    instance: Instance,
    order: Iterable[int] | None = None,
    rules: str = "light",
    *,
    discount: Callable[[int, int], Fraction | float] | None = None,
) -> Solution:
    """Select and schedule requests by the paper's two-phase local-ratio routine (§3.1, §4.1).

    Phase 1 goes from the last request to the first. It gives a the discounted weight
    w̄(a) = w(a) − Σ ρ(a, b) discount(a, b) w̄(b), over its later neighbours b with w̄(b) > 0.
    Phase 2 goes from the first to the last, and admits each request with w̄ > 0 that fits.

    Parameters
    ----------
    instance : Instance
    order : sequence of int, optional
        The positions of the requests to choose from, from first to last. By default it is
        `instance.ordering`. The rules apply to all of them, whatever their demands.
    rules : "light" or "heavy"
        The light rules discount by d(a) / (1 − d(b)), and admit a if d(a) + Σ ρ(a, b) d(b) ≤ 1
        over the admitted b. The heavy rules discount by 1, and admit a if Σ ρ(a, b) < 1.
    discount : callable, optional
        ``discount(a, b)`` replaces the rules' discount. It runs in Python, and Phase 1 is exact
        if it returns fractions or whole numbers.

    Returns
    -------
    Solution
        The admitted requests, their weight and a schedule within one unit of time. Its `trace`
        holds the run, which `mwfs explain` prints.

    Raises
    ------
    InputError
        If the order is faulty, or if the light rules' own discount meets a demand of 1, for which
        it would divide by zero.

    Notes
    -----
    On the light (or heavy) requests, with their rules, the weight is within 2μ_λ of the optimum
    of that class, for μ the BLIN of the order. Both phases take time linear in the size of the
    conflict graph.

    Examples
    --------
    `general_ordering`, with the threshold between the classes moved from 1/2 to 1/3:

    >>> from fractions import Fraction
    >>> import mwfs
    >>> @mwfs.algorithm
    ... def split(instance, threshold=Fraction(1, 3)):
    ...     light = [a for a in instance.ordering if instance.demand(a) <= threshold]
    ...     heavy = [a for a in instance.ordering if instance.demand(a) > threshold]
    ...     both = mwfs.local_ratio(instance, heavy, "heavy"), mwfs.local_ratio(instance, light)
    ...     return max(both, key=lambda found: found.weight)
    >>> instance = mwfs.Instance.from_conflicts(["1/4", "1/2", 1], [1, 3, 4])
    >>> split(instance).weight, split(instance, threshold="1/2").weight
    (7.0, 4.0)

    References
    ----------
    P.-J. Wan, MobiHoc 2016, §3.1 and §4.1. https://doi.org/10.1145/2942358.2942378
    """
    check_choice("rules", rules, ("light", "heavy"))
    if discount is not None and not callable(discount):
        raise InputError(f"discount must be a function of two positions, not {discount!r:.80}")
    applied = LIGHT if rules == "light" else HEAVY
    order = instance.ordering if order is None else validation.order(order, len(instance))
    if discount is not None:
        return _traced(
            instance, applied, order, _discounted_by(discount, instance, order)
        ).solution()
    whole = order[instance.ticks[order] == instance.resolution]
    if applied is LIGHT and len(whole):
        raise InputError(
            f"request {instance.ids[whole[0]]!r} has demand 1, and the light rules divide by "
            "1 − d: leave it out of the order, or give a discount of your own"
        )
    return run_in_order(instance, applied, order).solution()


def _discounted_by(
    factor: Callable[[int, int], Fraction | float], instance: Instance, order: Array
) -> Array:
    """Phase 1 with a user's discount, in the arithmetic of the numbers that it returns."""
    graph, channels = instance.conflicts, instance.channels
    discounted = np.zeros(len(instance), object)
    for a in order[::-1].tolist():
        row = slice(graph.indptr[a], graph.indptr[a + 1])
        around = zip(graph.indices[row].tolist(), graph.primary[row].tolist(), strict=True)
        left = instance.weight_of([a]) - sum(
            Fraction(scaled_rho(is_primary, channels), channels) * discounted[b] * factor(a, b)
            for b, is_primary in around
            if discounted[b] > 0
        )
        if isinstance(left, float) and math.isnan(left):
            raise InputError(f"the discount makes the weight of request {instance.ids[a]!r} NaN")
        discounted[a] = left
    return discounted


def discounted_weights(instance: Instance, order: Array, rules: Rules) -> Array:
    """Phase 1: w̄ of every request. The candidates S are those with w̄ > 0."""
    return discount(instance, order, *rules.discount(instance))


def admitted(instance: Instance, candidates: Array, rules: Rules) -> Array:
    """Phase 2: the maximal inductively feasible (or compatible) subset F, in the given order."""
    graph, (size, room) = instance.conflicts, rules.admission(instance)
    used = np.zeros(len(size), size.dtype)
    rows = (graph.indptr, graph.indices, graph.primary)
    _admit(*rows, instance.channels, candidates, size, room, used)
    return candidates[used[candidates] > 0]


@kernel
def _admit(
    indptr: Array,
    indices: Array,
    primary: Array,
    channels: int,
    candidates: Array,
    size: Array,
    room: Array,
    used: Array,
) -> None:
    """Set `used` to the size of each request that is admitted."""
    for i in range(len(candidates)):
        a, later = candidates[i], prefetch_row(indptr, indices, primary, candidates, i)
        prefetch(size, later)
        prefetch(room, later)
        for entry in range(indptr[later], indptr[later + 1]):
            prefetch(used, indices[entry])
        load = 0
        for entry in range(indptr[a], indptr[a + 1]):
            load += used[indices[entry]] * scaled_rho(primary[entry], channels)
        if load <= room[a]:
            used[a] = size[a]
