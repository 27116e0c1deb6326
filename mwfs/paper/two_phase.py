"""The two phases that all variants share (§3.1, §3.2, §4.1, §4.2).

Phase 1 discounts weights in reverse order and keeps the positive ones as candidates. Phase 2
admits candidates in order. Light and heavy requests differ only in the two rules.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from mwfs.compiled import Array, kernel
from mwfs.model.instance import Instance
from mwfs.model.schedule import Schedule
from mwfs.paper.scheduler import greedy_channel_assignment, greedy_schedule

# A discounted weight this close to 0, relative to the weight, may owe its sign to rounding.
_DOUBT = 1e-9
# A doubt repeats Phase 1 in fractions, up to this many entries in the conflict graph. Beyond
# that, fractions grow too long, and a discounted weight within `_NOISE` of 0 counts as 0.
_MOST_ENTRIES_IN_FRACTIONS = 60_000
_NOISE = 1e-12


@dataclass(frozen=True)
class Rules:
    # From demands to (pays, charges): w̄(a) = w(a) − pays(a) Σ ρ(a, b) charges(b) w̄(b).
    discount: Callable[[Array], tuple[Array, Array]]
    # (size, room) in integers: a is admitted when λ Σ ρ(a, b) size(b) ≤ room(a).
    admission: Callable[[Instance], tuple[Array, Array]]
    schedule: Callable[[Instance, Array], Schedule]


def _inductively_feasible(instance: Instance) -> tuple[Array, Array]:
    """§3: d(a) + Σ ρ(a, b) d(b) ≤ 1."""
    return instance.ticks.copy(), instance.channels * (instance.resolution - instance.ticks)


def _inductively_compatible(instance: Instance) -> tuple[Array, Array]:
    """§4: Σ ρ(a, b) < 1."""
    return np.ones(len(instance), np.int64), np.full(len(instance), instance.channels - 1)


LIGHT = Rules(lambda d: (d.copy(), 1 / (1 - d)), _inductively_feasible, greedy_schedule)
HEAVY = Rules(lambda d: (d / d, d / d), _inductively_compatible, greedy_channel_assignment)


def discounted_weights(instance: Instance, order: Array, rules: Rules) -> Array:
    """Phase 1: w̄ of every request. The candidates S are those with w̄ > 0."""
    graph = instance.conflicts

    def run(weights: Array, demands: Array, noise: float) -> Array:
        pays, charges = rules.discount(demands)
        rows = (graph.indptr, graph.indices, graph.primary)
        return _discount(*rows, instance.channels, order.copy(), weights, pays, charges, noise)

    discounted = run(instance.weights, instance.demands, _NOISE)
    in_doubt = np.any(np.abs(discounted) <= _DOUBT * instance.weights)
    if in_doubt and len(graph.indices) <= _MOST_ENTRIES_IN_FRACTIONS:
        units, scale = instance.weight_units
        weights = np.array([Fraction(unit, scale) for unit in units.tolist()])
        demands = np.array([instance.demand(a) for a in range(len(instance))])
        exact = run(weights, demands, 0)
        # The floor keeps a candidate positive where its weight is too small for a float.
        return np.maximum(exact.astype(float), np.where(exact > 0, 5e-324, -np.inf))
    return discounted


def admitted(instance: Instance, candidates: Array, rules: Rules) -> Array:
    """Phase 2: the maximal inductively feasible (or compatible) subset F, in the given order."""
    graph, (size, room) = instance.conflicts, rules.admission(instance)
    rows = (graph.indptr, graph.indices, graph.primary)
    return candidates[_admit(*rows, instance.channels, candidates, size, room)[candidates]]


@kernel
def _discount(
    indptr: Array,
    indices: Array,
    primary: Array,
    channels: int,
    order: Array,
    weights: Array,
    pays: Array,
    charges: Array,
    noise: float,
) -> Array:
    discounted = np.zeros_like(pays)
    price = np.zeros_like(pays)  # charges(b) w̄(b) for a candidate b, else 0
    for a in order[::-1]:
        total = price[a]
        for entry in range(indptr[a], indptr[a + 1]):
            total += price[indices[entry]] * (channels if primary[entry] else 1)
        left = weights[a] - pays[a] * total / channels
        if abs(left) > noise * weights[a]:
            discounted[a] = left
            if left > 0:
                price[a] = charges[a] * left
    return discounted


@kernel
def _admit(
    indptr: Array,
    indices: Array,
    primary: Array,
    channels: int,
    candidates: Array,
    size: Array,
    room: Array,
) -> Array:
    chosen = np.zeros(len(size), np.bool_)
    used = np.zeros_like(size)  # size(b) for a chosen b, else 0
    for a in candidates:
        load = 0
        for entry in range(indptr[a], indptr[a + 1]):
            load += used[indices[entry]] * (channels if primary[entry] else 1)
        if load <= room[a]:
            chosen[a], used[a] = True, size[a]
    return chosen
