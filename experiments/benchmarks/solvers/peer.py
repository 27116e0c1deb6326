"""The peer of `exact`: what a user would write with cliques and one call of HiGHS."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from baselines import exact
from baselines.integer_programs.highs_backend import solve_with_highs
from baselines.optimum.bounds.clique_listing import overloaded_cliques
from baselines.optimum.subinstance import Subinstance
from mwfs import Algorithm, Instance, clock
from mwfs.settings import Deadline

_SHARE_FOR_HIGHS = 0.8


@dataclass(frozen=True)
class Result:
    weight: float
    bound: float
    seconds: float

    @classmethod
    def of(cls, algorithm: Algorithm, instance: Instance, limit: float = 60) -> Self:
        solution = algorithm(instance, time_limit=limit)
        return cls(solution.weight, solution.upper_bound or np.inf, solution.seconds)

    @property
    def gap(self) -> float:
        return self.bound / self.weight - 1 if self.weight else np.inf

    @property
    def ending(self) -> str:
        return f"gap {self.gap:.1%}" if self.gap else f"{self.seconds:.2g} s"


def plain_highs(instance: Instance, limit: float) -> Result:
    """HiGHS chooses and bounds, and `exact` schedules what it can of the choice."""
    began, deadline, for_highs = clock.now(), Deadline(limit), Deadline(_SHARE_FOR_HIGHS * limit)
    (weights, scale), n = instance.weight_units, len(instance)
    program = overloaded_cliques(Subinstance.of(instance), deadline).program(n)
    found = solve_with_highs(program, weights, np.zeros(n, np.int64), for_highs)
    if found.values is None or found.bound is None or not found.values.any():
        return Result(0, np.inf, clock.now() - began)
    chosen = instance.subset(np.flatnonzero(found.values))
    weight = exact(chosen, time_limit=max(deadline.remaining, 1e-3)).weight
    return Result(weight, found.bound / scale, clock.now() - began)


def tally(ours: list[Result], theirs: list[Result]) -> str:
    """On how many instances our schedule is the heavier."""
    signs = np.sign([a.weight - b.weight for a, b in zip(ours, theirs, strict=True)]).tolist()
    return f"{signs.count(1)} wins, {signs.count(0)} ties, {signs.count(-1)} losses"
