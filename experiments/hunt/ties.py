"""Whether an orientation variant's result depends on a choice that the paper leaves open.

The LP may have several optimal solutions, and several requests may be the smallest. Other
choices are sampled, and the two phases are run on each.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

import mwfs
from mwfs import Algorithm, Instance, Scope
from mwfs.arrays import Array

_LIGHT, _HEAVY = mwfs.light_orientation, mwfs.heavy_orientation
_PARTS = {_LIGHT: (_LIGHT,), _HEAVY: (_HEAVY,), mwfs.general_orientation: (_LIGHT, _HEAVY)}
_LP_DIRECTIONS, _ORDER_SAMPLES = 8, 64
# Each order costs time quadratic in the size, so fewer are sampled above this many requests.
_SMALL = 100
# Well above the LP solver's tolerance, and well below the step between two whole weights.
_NUDGE = 1e-7
_EQUAL = 1e-10


@dataclass(frozen=True)
class Ties:
    """Which open choices change the variant's weight, among those that were tried."""

    in_lp: bool
    in_ordering: bool
    best_weight: Fraction  # with the luckiest of the choices tried

    @property
    def matter(self) -> bool:
        return self.in_lp or self.in_ordering


def ties_of(algorithm: Algorithm, instance: Instance) -> Ties | None:
    """Try other choices on the instance. Only the three orientation variants have any."""
    if algorithm not in _PARTS:
        return None
    same_x, any_x = [], []
    for variant in _PARTS[algorithm]:
        if len(scoped := instance.restricted(variant.scope)):
            own, *others = _weights_by_solution(variant, scoped)
            same_x.append(own | {scoped.weight_of(variant(scoped).selected)})
            any_x.append(same_x[-1].union(*others))
    with_own, with_any = _better_class(same_x), _better_class(any_x)
    return Ties(with_any != with_own, len(with_own) > 1, max(with_any))


def _better_class(classes: list[set[Fraction]]) -> set[Fraction]:
    least = max(map(min, classes))
    return {weight for weights in classes for weight in weights if weight >= least}


def _weights_by_solution(variant: Algorithm, scoped: Instance) -> Iterator[set[Fraction]]:
    """For each optimal x, the variant's own first, the weights that its orderings lead to."""
    random = np.random.default_rng(0)
    own_samples = _ORDER_SAMPLES if len(scoped) <= _SMALL else _ORDER_SAMPLES // 8
    rho, graph = np.eye(len(scoped)), scoped.conflicts
    rho[graph.rows, graph.indices] = np.where(graph.primary, 1, 1 / scoped.channels)
    for i, x in enumerate(_optimal_solutions(variant, scoped, random)):
        samples = own_samples // 8 if i else own_samples
        orders = {_smallest_last(rho, x, random) for _ in range(samples)}
        runs = (mwfs.local_ratio(scoped, order, variant.scope.value) for order in orders)
        yield {scoped.weight_of(run.selected) for run in runs}


def _optimal_solutions(
    variant: Algorithm, scoped: Instance, random: np.random.Generator
) -> list[Array]:
    """Nudged weights lead to the other optimal vertices. Their mean is optimal too."""

    def solution(weights: Array) -> Array:
        partial = variant(replace(scoped, weights=weights)).trace.partial  # type: ignore[attr-defined]
        return (partial.ticks / partial.resolution).astype(float)

    gains = scoped.weights / scoped.demands if variant.scope is Scope.LIGHT else scoped.weights
    found = [solution(scoped.weights)]
    for _ in range(_LP_DIRECTIONS):
        nudge = _NUDGE * random.uniform(-1, 1, len(scoped))
        for x in (solution(scoped.weights * (1 + nudge)), solution(scoped.weights * (1 - nudge))):
            is_optimal = gains @ x >= gains @ found[0] * (1 - _EQUAL)
            if is_optimal and not any(np.allclose(x, known, atol=_NUDGE) for known in found):
                found.append(x)
        # Opposite nudges lead to opposite ends of the optimal face, so it is a single point.
        if len(found) == 1:
            break
    return [*found, np.mean(found, axis=0)] if len(found) > 1 else found


def _smallest_last(rho: Array, x: Array, random: np.random.Generator) -> tuple[int, ...]:
    loads, backwards = rho @ x, []
    for _ in range(len(x)):
        smallest = np.flatnonzero(loads <= loads.min() + _EQUAL)
        backwards.append(last := int(smallest[random.integers(len(smallest))]))
        loads -= rho[last] * x[last]
        loads[last] = np.inf
    return tuple(backwards[::-1])
