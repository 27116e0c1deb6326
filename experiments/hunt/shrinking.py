"""From the search's best draft to one that a person can check: few requests, round numbers."""

import math
from collections.abc import Iterator
from itertools import combinations
from random import Random

import numpy as np

from experiments.hunt.draft import Draft
from experiments.hunt.quarry import Budget, Quarry
from experiments.hunt.search import overloaded, settle
from experiments.hunt.space import HALF, RESOLUTION

# All the simplifying together may cost this share of the ratio.
_TOLERANCE = 0.002
_DENOMINATORS = (1, 2, 3, 4, 5, 6, 10, 20, 100)
# 1/2; and 1, 2/3, 3/5, 11/20, 51/100 and the least.
_COMMON_LIGHT, _COMMON_HEAVY = (HALF,), (RESOLUTION, 400, 360, 330, 306, HALF + 1)
# The weights tried for the heaviest chosen request. The larger ones have many divisors.
_SCALES = (*range(1, 25), 30, 36, 40, 48, 50, 60, 72, 100, 120, 180, 240, 300, 600, 1_200, 6_000)


def shrunk(draft: Draft, quarry: Quarry, budget: Budget) -> Draft:
    """As far as the time allows. Every step is tried on the algorithm: none is assumed harmless."""
    shrinker = _Shrinker(draft, quarry, budget)
    shrinker.drop_requests()
    shrinker.push_weights()
    shrinker.round_demands()
    shrinker.round_weights()
    shrinker.drop_requests()
    shrinker.round_places() if quarry.space.is_geometric else shrinker.drop_conflicts()
    shrinker.round_demands()
    shrinker.round_weights()
    return shrinker.draft


class _Shrinker:
    def __init__(self, draft: Draft, quarry: Quarry, budget: Budget) -> None:
        self.draft, self._quarry, self._budget = draft, quarry, budget
        self._best, self._random = draft.ratio, Random(0)

    def _ratio(self, edited: Draft) -> float:
        """0 if the edit is not allowed, or time is up."""
        space = self._quarry.space
        if not self._budget.remaining > 0 or not settle(edited, space, self._random):
            return 0
        if overloaded(edited, space):
            return 0
        self._quarry.choose(edited)
        return edited.ratio

    def _take(self, edited: Draft, least: float | None = None) -> bool:
        """Go on from the edited draft if its ratio is high enough."""
        if self._ratio(edited) < (least or self._best * (1 - _TOLERANCE)):
            return False
        self.draft, self._best = edited, max(self._best, edited.ratio)
        return True

    def drop_requests(self) -> None:
        before = math.inf
        while len(self.draft) < before:
            before = len(self.draft)
            for a in reversed(range(before)):
                if len(self.draft) > 1:
                    (edited := self.draft.copy()).drop(a)
                    self._take(edited)

    def drop_conflicts(self) -> None:
        for a, end in np.ndindex(self.draft.ends.shape):
            if np.count_nonzero(self.draft.ends == self.draft.ends[a, end]) > 1:
                edited = self.draft.copy()
                edited.ends[a, end] = edited.new_node()
                self._take(edited)
        for a, b in combinations(range(len(self.draft)), 2):
            if self.draft.conflicts[a, b]:
                (edited := self.draft.copy()).part(a, b)
                arcs = edited.arcs.sum()
                # A repair of μ would put other conflicts in its place.
                if settle(edited, self._quarry.space, self._random) and edited.arcs.sum() <= arcs:
                    self._take(edited)

    def push_weights(self) -> None:
        """Move each weight to the edge at which the algorithm would change its mind."""
        for step in (0.1, 0.03, 0.01, 0.003, 0.001):
            for a in np.flatnonzero(self.draft.rival | self.draft.chosen).tolist():
                factor = 1 - step if self.draft.chosen[a] else 1 + step
                for _ in range(4):
                    edited = self.draft.copy()
                    edited.weights[a] = max(1, round(edited.weights[a] * factor))
                    if not self._take(edited, math.nextafter(self.draft.ratio, math.inf)):
                        break

    def round_demands(self) -> None:
        """One demand for a whole class if that works, or else the simplest for each request."""
        is_heavy = self.draft.ticks > HALF
        for members, common in ((~is_heavy, _COMMON_LIGHT), (is_heavy, _COMMON_HEAVY)):
            group = np.flatnonzero(members).tolist()
            if group and not any(self._take_demand(group, ticks) for ticks in common):
                for a in group:
                    any(self._take_demand([a], t) for t in _rounder(int(self.draft.ticks[a])))

    def _take_demand(self, group: list[int], ticks: int) -> bool:
        if ticks not in self._quarry.space.demands.ticks:
            return False
        same, scaled = self.draft.copy(), self.draft.copy()
        scaled.weights[group] = np.maximum(1, same.weights[group] * ticks // same.ticks[group])
        same.ticks[group] = scaled.ticks[group] = ticks
        return self._take(same) or self._take(scaled)

    def round_weights(self) -> None:
        """The least whole numbers that keep the ratio, or that raise it by meeting an edge."""
        draft = self.draft
        anchor = draft.weights[draft.chosen if draft.chosen.any() else slice(None)].max()
        taken = False
        for scale in (scale for scale in _SCALES if scale < anchor):
            exact = draft.weights * scale / anchor
            cautious = np.where(draft.chosen, np.ceil(exact), np.floor(exact))
            for weights in dict.fromkeys(map(tuple, (exact.round(), cautious))):
                edited = draft.copy()
                edited.weights = np.maximum(weights, 1)
                least = self.draft.ratio * (1 + _TOLERANCE) if taken else None
                # The choice is expected to stay, so a rounding that loses anyway is not tried.
                if edited.ratio >= (least or self._best * (1 - _TOLERANCE)):
                    taken |= self._take(edited, least)
            if taken and math.isinf(self.draft.ratio):
                return

    def round_places(self) -> None:
        edited = self.draft.copy()
        edited.places -= edited.places[0, 0].copy()
        self._take(edited)
        for node in np.unique(self.draft.ends).tolist():
            for digits in range(5):
                edited = self.draft.copy()
                at_node = edited.ends == node
                edited.places[at_node] = edited.places[at_node].round(digits) + 0.0
                # Two nodes in one place would look like a shared endpoint.
                is_apart = (edited.places[~at_node] != edited.places[at_node][0]).any(axis=1).all()
                if is_apart and self._take(edited):
                    break
        for a in range(len(self.draft)):
            for digits in range(5):
                edited = self.draft.copy()
                edited.radii[a] = edited.radii[a].round(digits)
                if self._take(edited):
                    break


def _rounder(ticks: int) -> Iterator[int]:
    """Nearby demands of the same class, the simplest first."""
    seen = {0}
    for unit in (RESOLUTION // denominator for denominator in _DENOMINATORS):
        if ticks % unit == 0:
            return
        for near in (ticks - ticks % unit, ticks - ticks % unit + unit):
            if (near > HALF) == (ticks > HALF) and near not in seen:
                seen.add(near)
                yield near
