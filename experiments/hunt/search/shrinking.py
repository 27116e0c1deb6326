"""From the search's best candidate to one that a person can check: few requests, round numbers."""

import math
from collections.abc import Iterator
from contextlib import suppress
from random import Random

import numpy as np

from experiments.hunt.edits.candidate import Candidate
from experiments.hunt.edits.repair_feasible_set import is_feasible
from experiments.hunt.edits.repair_mu import keeps_mu
from experiments.hunt.search.annealing import repair
from experiments.hunt.search.budget import Budget
from experiments.hunt.search.objectives import Objective
from experiments.hunt.space import RESOLUTION

# All the simplifying together may cost this share of the score, and take so many trials.
_TOLERANCE, _MOST_TRIALS = 0.002, 4_000
_DENOMINATORS = (1, 2, 3, 4, 5, 6, 10, 20, 100)
# In 600ths: 1/2; and 1, 2/3, 3/5, 11/20, 51/100 and the least.
_COMMON_LIGHT, _COMMON_HEAVY = (300,), (600, 400, 360, 330, 306, 301)
# The weights tried for the heaviest chosen request. The larger ones have many divisors.
_SCALES = (*range(1, 25), 30, 36, 40, 48, 50, 60, 72, 100, 120, 180, 240, 300, 600, 1_200, 6_000)


class _Exhausted(Exception):
    """The time or the trials have run out."""


def shrunk(
    candidate: Candidate, objective: Objective, budget: Budget, floor: float = 0.0
) -> Candidate:
    """Simplify an evaluated candidate with one request on each link, but not to below `floor`.

    Every step is tried on the algorithm: none is assumed harmless.
    """
    shrinker = _Shrinker(candidate, objective, budget, floor)
    with suppress(_Exhausted):
        shrinker.drop_requests()
        shrinker.push_weights()
        shrinker.round_demands()
        shrinker.round_weights()
        shrinker.drop_requests()
        shrinker.round_places() if objective.space.is_geometric else shrinker.drop_conflicts()
        shrinker.round_demands()
        shrinker.round_weights()
    return shrinker.current


class _Shrinker:
    def __init__(
        self, candidate: Candidate, objective: Objective, budget: Budget, floor: float
    ) -> None:
        self.current, self._objective, self._budget = candidate, objective, budget
        self._space, self._random, self._trials = objective.space, Random(0), 0
        self._least = max(floor, candidate.score * (1 - _TOLERANCE))

    def _take(self, edited: Candidate, least: float | None = None) -> bool:
        """Go on from the edited candidate if it is allowed, and its score is high enough."""
        self._trials += 1
        if self._budget.remaining <= 0 or self._trials > _MOST_TRIALS:
            raise _Exhausted
        if not (repair(edited, self._space, self._random) and is_feasible(edited, self._space)):
            return False
        self._objective.evaluate(edited)
        if edited.score < (least or self._least):
            return False
        self.current, self._least = edited, max(self._least, edited.score * (1 - _TOLERANCE))
        return True

    def drop_requests(self) -> None:
        before = math.inf
        while len(self.current) < before:
            before = len(self.current)
            for a in reversed(range(before)):
                if len(self.current) > 1:
                    (edited := self.current.copy()).drop(a)
                    self._take(edited)

    def drop_conflicts(self) -> None:
        for a, end in np.ndindex(self.current.ends.shape):
            if np.count_nonzero(self.current.ends == self.current.ends[a, end]) > 1:
                edited = self.current.copy()
                edited.ends[a, end] = edited.new_node()
                self._take(edited)
        for a, b in np.argwhere(self.current.arcs).tolist():
            (edited := self.current.copy()).separate(a, b)
            # A repair of μ would put other conflicts in its place.
            if keeps_mu(edited, self._space):
                self._take(edited)

    def push_weights(self) -> None:
        """Move each weight to the edge at which the algorithm would change its mind."""
        for step in (0.1, 0.03, 0.01, 0.003, 0.001) * self._objective.uses_weights:
            for a in np.flatnonzero(self.current.feasible | self.current.chosen).tolist():
                factor = 1 - step if self.current.chosen[a] else 1 + step
                for _ in range(4):
                    edited = self.current.copy()
                    edited.weights[a] = max(1, round(edited.weights[a] * factor))
                    if not self._take(edited, math.nextafter(self.current.score, math.inf)):
                        break

    def round_demands(self) -> None:
        """One demand for a whole class if that works, or else the simplest for each request."""
        whole = self._space.resolution
        is_heavy = 2 * self.current.ticks > whole
        for members, common in ((~is_heavy, _COMMON_LIGHT), (is_heavy, _COMMON_HEAVY)):
            group = np.flatnonzero(members).tolist()
            if group and not any(self._take_demand(group, t * whole // RESOLUTION) for t in common):
                for a in group:
                    rounder = _rounder(int(self.current.ticks[a]), whole)
                    any(self._take_demand([a], ticks) for ticks in rounder)

    def _take_demand(self, group: list[int], ticks: int) -> bool:
        if ticks not in self._space.ticks:
            return False
        same, scaled = self.current.copy(), self.current.copy()
        scaled.weights[group] = np.maximum(1, same.weights[group] * ticks // same.ticks[group])
        same.ticks[group] = scaled.ticks[group] = ticks
        return self._take(same) or self._take(scaled)

    def round_weights(self) -> None:
        """The least whole numbers that keep the score, or that raise it by meeting an edge."""
        before, taken = self.current, False
        anchor = before.weights[before.chosen > 0 if before.chosen.any() else slice(None)].max()
        for scale in (scale for scale in _SCALES if scale < anchor):
            exact = before.weights * scale / anchor
            cautious = np.where(before.chosen, np.ceil(exact), np.floor(exact))
            for weights in dict.fromkeys(map(tuple, (exact.round(), cautious))):
                edited = before.copy()
                edited.weights = np.maximum(weights, 1)
                least = self.current.score * (1 + _TOLERANCE) if taken else self._least
                # The choice is expected to stay, so a rounding that loses anyway is not tried.
                if math.isinf(least) or self._objective.estimate(edited, before) >= least:
                    taken |= self._take(edited, least)
            if taken and (math.isinf(self.current.score) or not self._objective.uses_weights):
                return

    def round_places(self) -> None:
        edited = self.current.copy()
        edited.places -= edited.places[0, 0].copy()
        self._take(edited)
        for node in np.unique(self.current.ends).tolist():
            for digits in range(5):
                edited = self.current.copy()
                at_node = edited.ends == node
                edited.places[at_node] = edited.places[at_node].round(digits) + 0.0
                # Two nodes in one place would look like a shared endpoint.
                is_apart = (edited.places[~at_node] != edited.places[at_node][0]).any(axis=1).all()
                if is_apart and self._take(edited):
                    break
        for a in range(len(self.current)):
            for digits in range(5):
                edited = self.current.copy()
                edited.radii[a] = edited.radii[a].round(digits)
                if self._take(edited):
                    break


def _rounder(ticks: int, whole: int) -> Iterator[int]:
    """Nearby demands of the same class, the simplest first."""
    seen = {0}
    for unit in (whole // denominator for denominator in _DENOMINATORS):
        if ticks % unit == 0:
            return
        for near in (ticks - ticks % unit, ticks - ticks % unit + unit):
            if (2 * near > whole) == (2 * ticks > whole) and near not in seen:
                seen.add(near)
                yield near
