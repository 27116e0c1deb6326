"""Simulated annealing in short rounds: some from a random instance, some from an earlier best."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate, count
from random import Random

import numpy as np

from experiments.hunt import moves, plane, wiring
from experiments.hunt.draft import Draft
from experiments.hunt.graphs import overload
from experiments.hunt.quarry import Budget, Quarry
from experiments.hunt.space import RESOLUTION, Demands, Space

# Temperatures are relative changes of the ratio.
_HOT, _COLD = (0.01, 0.06), 0.002
_STEPS_PER_REQUEST = 100
_ELITE = 12
# The share of rounds that start afresh, and of unpromising moves that are tried anyway.
_FRESH, _LONG_SHOTS = 0.35, 0.25
# Time is kept back for about this many calls, to shrink the result.
_CALLS_TO_SHRINK, _MOST_KEPT_BACK = 1_000, 0.3


def settle(draft: Draft, space: Space, random: Random) -> bool:
    """Whether the draft, after any repairs, lies in the space."""
    return (plane if space.is_geometric else wiring).settle(draft, space, random)


def random_draft(space: Space, size: int, random: Random) -> Draft:
    """A random instance of the space. Where μ is hard to meet, it may be smaller than asked."""
    for attempt in count():
        draft = moves.random_traffic(max(1, size - attempt // 20), space.demands, random)
        (plane if space.is_geometric else wiring).scatter(draft, space, random)
        if settle(draft, space, random):
            break
    return draft


def overloaded(draft: Draft, space: Space) -> list[int]:
    """A part of the rival that does not fit."""
    demands = draft.ticks / RESOLUTION
    return overload(draft.arcs, draft.ends, demands, draft.rival, space.channels).tolist()


def mend_rival(draft: Draft, space: Space, random: Random, touched: int) -> None:
    """Drop light requests until the rival fits, or else try to add some."""
    fitted = True
    while part := overloaded(draft, space):
        # What the algorithm chose too is the least use against it.
        worth = draft.weights / (1 + draft.chosen)
        draft.rival[min(part, key=lambda a: worth[a] * random.uniform(0.3, 1))] = False
        fitted = False
    outside = np.flatnonzero(~draft.rival).tolist()
    if fitted and outside:
        for a in {touched if touched in outside else outside[0], random.choice(outside)}:
            draft.rival[a] = True
            draft.rival[a] = not overloaded(draft, space)


class Search:
    def __init__(self, quarry: Quarry, budget: Budget, seed: int) -> None:
        self._quarry, self._budget, self._random = quarry, budget, Random(seed)
        space = quarry.space
        table = moves.WEIGHT_MOVES | moves.COMMON_MOVES
        table |= plane.MOVES if space.is_geometric else wiring.MOVES
        self._moves, self._odds = list(table), list(accumulate(table.values()))
        # An algorithm may be weak on each class of demands in another way, so each is searched.
        mixed = space.demands is Demands.MIXED
        classes = (Demands.LIGHT, Demands.HEAVY, Demands.MIXED) if mixed else (space.demands,)
        self._elites: dict[Demands, list[Draft]] = {demands: [] for demands in classes}
        self._record = 0.0

    def records(self) -> Iterator[Draft]:
        """The best draft of each round that beat all before it. There is at least one."""
        spaces = [replace(self._quarry.space, demands=demands) for demands in self._elites]
        for turn in count():
            space = spaces[turn % len(spaces)]
            narrow = self._narrowed(space)
            best = self._pruned(self._anneal(self._start(narrow), narrow), narrow)
            self._remember(best, space)
            if best.ratio > self._record or not turn:
                self._record = best.ratio
                yield best
            if self._is_over(self._record):
                return

    def _narrowed(self, space: Space) -> Space:
        """Most rounds on one class of mixed demands leave room for the other class."""
        if space.demands is self._quarry.space.demands or self._random.random() < 0.25:
            return space
        return replace(space, requests=math.ceil(space.requests * self._random.uniform(0.3, 0.65)))

    def _is_over(self, ratio: float) -> bool:
        budget, calls = self._budget, self._quarry.calls
        reserve = min(_CALLS_TO_SHRINK * budget.elapsed / calls, _MOST_KEPT_BACK * budget.seconds)
        return ratio >= budget.ratio or calls >= budget.calls or budget.remaining <= reserve

    def _remember(self, draft: Draft, space: Space) -> None:
        """Near copies would crowd out the rest, so of two with one size and ratio, one stays."""
        kept: list[Draft] = []
        for other in sorted([draft, *self._elites[space.demands]], key=lambda d: -d.ratio):
            if all(len(d) > len(other) or d.ratio > 1.02 * other.ratio for d in kept):
                kept.append(other)
        self._elites[space.demands] = kept[:_ELITE]

    def _start(self, space: Space) -> Draft:
        random = self._random
        elite = [draft for draft in self._elites[space.demands] if len(draft) <= space.requests]
        kind = random.random()
        if space.demands is Demands.MIXED and kind < 0.7 and (pair := self._side_by_side(space)):
            return pair
        if elite and random.random() > _FRESH:
            return elite[min(int(random.expovariate(0.7)), len(elite) - 1)]
        size = random.randint(min(3, space.requests), min(8, space.requests))
        draft = random_draft(space, size, random)
        self._quarry.choose(draft)
        draft.rival = draft.chosen.copy()
        return draft

    def _side_by_side(self, space: Space) -> Draft | None:
        """A bad light instance beside a bad heavy one, both cut down until they fit."""
        random = self._random
        light, heavy, _ = self._elites.values()
        pairs = [(a, b) for a in light for b in heavy]
        a, b = max(
            pairs, key=lambda pair: _promise(pair[0], pair[1], space) * random.uniform(0.85, 1)
        )
        both = a.beside(b)
        while len(both) > space.requests:
            both.drop(int(np.argmin(both.weights * (0.1 + both.rival + 1e6 * both.chosen))))
        both.tidy_weights()
        if not settle(both, space, random):
            return None
        mend_rival(both, space, random, 0)
        self._quarry.choose(both)
        return both

    def _anneal(self, draft: Draft, space: Space) -> Draft:
        random, best = self._random, draft
        # A limit of its own keeps a round from filling up with requests that add nothing.
        space = replace(space, requests=min(space.requests, len(draft) + random.randint(2, 8)))
        steps, hot = _STEPS_PER_REQUEST * space.requests, moves.spread(random, *_HOT)
        ratio = best_ratio = draft.ratio
        for step in range(steps):
            if self._is_over(best_ratio):
                break
            temperature = hot * (_COLD / hot) ** (step / steps)
            least = ratio * math.exp(-temperature * random.expovariate(1))
            if (edited := self._step(draft, space, least)) is not None:
                draft, ratio = edited, edited.ratio
                if ratio > best_ratio:
                    best, best_ratio = draft, ratio
        return best

    def _pruned(self, draft: Draft, space: Space) -> Draft:
        """Without the requests that add nothing, which would only slow later rounds."""
        for a in reversed(range(len(draft))):
            if len(draft) > 2 and not draft.rival[a] and not self._is_over(draft.ratio):
                (edited := draft.copy()).drop(a)
                if settle(edited, space, self._random):
                    self._quarry.choose(edited)
                    draft = edited if edited.ratio >= draft.ratio else draft
        return draft

    def _step(self, draft: Draft, space: Space, least: float) -> Draft | None:
        """A neighbouring draft with at least this ratio, if one move finds it."""
        random, edited = self._random, draft.copy()
        (move,) = random.choices(self._moves, cum_weights=self._odds)
        if (touched := move(edited, space, random)) is None or len(edited) > space.requests:
            return None
        edited.tidy_weights()
        if move not in moves.WEIGHT_MOVES:
            if not settle(edited, space, random):
                return None
            mend_rival(edited, space, random, touched)
        # A move that is bad even if the choice stays is seldom worth a call.
        if edited.ratio < least and random.random() > _LONG_SHOTS:
            return None
        is_gain = move not in moves.WEIGHT_MOVES and edited.ratio > draft.ratio
        self._quarry.choose(edited)
        if is_gain and edited.ratio < least:
            # The edit would have paid, had the algorithm not taken the bait. Less may do.
            edited.weights[touched] *= random.choice((0.95, 0.8, 1 / 2, 1 / 3))
            edited.tidy_weights()
            self._quarry.choose(edited)
        return edited if edited.ratio >= least else None


def _promise(a: Draft, b: Draft, space: Space) -> float:
    return (a.ratio + b.ratio) * min(1, space.requests / (len(a) + len(b))) ** 1.5
