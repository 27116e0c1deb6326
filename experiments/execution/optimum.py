"""The optimum of each scope, as the interval that an instance's checked solutions prove."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Self

import numpy as np

from experiments.claims.interval import Interval
from mwfs import Instance, Scope, Solution
from mwfs.arrays import Array

Weights = Mapping[Scope, Fraction]
Optima = dict[Scope, Interval]


@dataclass(frozen=True)
class OptimumBounds:
    """What one checked solution proves: a lower bound on each scope, and an upper on its own."""

    scope: Scope
    lower: Weights  # part of a feasible set is feasible
    upper: Fraction | None

    @classmethod
    def of(cls, instance: Instance, solution: Solution) -> Self:
        lower = weights_by_scope(instance, solution.selected)
        upper = None if solution.upper_bound is None else Fraction(solution.upper_bound)
        is_met = solution.upper_bound == solution.weight
        return cls(solution.scope, lower, lower[Scope.ALL] if is_met else upper)

    def is_refuted_by(self, heaviest: Weights) -> bool:
        """Whether a checked schedule weighs more than this upper bound allows."""
        return self.upper is not None and self.upper < heaviest[self.scope]


def weights_by_scope(instance: Instance, requests: Array) -> Weights:
    total = instance.weight_of(requests)
    light = instance.weight_of(np.intersect1d(requests, instance.members(Scope.LIGHT)))
    return {Scope.ALL: total, Scope.LIGHT: light, Scope.HEAVY: total - light}


def heaviest_of(weights: Iterable[Weights]) -> Weights:
    weights = list(weights)
    return {s: max((each[s] for each in weights), default=Fraction(0)) for s in Scope}


def scopes_to_solve(wanted: Iterable[str], sizes: Mapping[str, int]) -> list[Scope]:
    """All requests, and each wanted class that is neither empty nor all of them."""
    classes = sorted(set(map(Scope, wanted)) - {Scope.ALL})
    return [Scope.ALL, *(scope for scope in classes if 0 < sizes[scope] < sizes[Scope.ALL])]


def optimum_intervals(totals: Weights, known: Iterable[OptimumBounds]) -> Optima:
    """`totals` weigh all requests. An upper bound that a schedule beats is left out."""
    known = list(known)
    lower, upper = heaviest_of(bounds.lower for bounds in known), dict(totals)
    for bounds in known:
        if bounds.upper is not None and not bounds.is_refuted_by(lower):
            upper[bounds.scope] = min(upper[bounds.scope], bounds.upper)
    overall = min(upper[Scope.ALL], upper[Scope.LIGHT] + upper[Scope.HEAVY])
    return {scope: Interval(lower[scope], min(upper[scope], overall)) for scope in Scope}
