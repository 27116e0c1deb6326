"""Small random edits that apply to any draft: weights, demands and the number of requests.

A move returns the request that it touched, or None if it could not be made. None knows anything
about the algorithm, except which requests it chose last time.
"""

import math
from collections.abc import Callable
from random import Random

import numpy as np

from experiments.hunt.draft import Draft
from experiments.hunt.space import HALF, RESOLUTION, Demands, Space
from mwfs.compiled import Array

Move = Callable[[Draft, Space, Random], int | None]

# The ends of each class, and the simple fractions.
_ROUND_TICKS = (1, 6, 60, 100, 150, 200, HALF, HALF, HALF, HALF + 1, HALF + 1, 400, RESOLUTION)


def spread(random: Random, least: float, most: float) -> float:
    """A size that is as likely to have one order of magnitude as another."""
    return least * (most / least) ** random.random()


def pick(draft: Draft, random: Random) -> int:
    return random.randrange(len(draft))


def pick_among(favoured: Array, random: Random) -> int:
    """More often than not, one of the flagged requests."""
    members = favoured.nonzero()[0].tolist()
    is_favoured = members and random.random() < 0.7
    return random.choice(members) if is_favoured else random.randrange(len(favoured))


def _harm(draft: Draft, a: int) -> int:
    """Which way a's weight must go to raise the ratio, if the algorithm's choice stays."""
    return -1 if draft.chosen[a] else int(draft.rival[a])


def nudge_weight(draft: Draft, space: Space, random: Random) -> int:
    a = pick(draft, random)
    way = (random.random() < 0.75 and _harm(draft, a)) or random.choice((-1, 1))
    draft.weights[a] *= math.exp(way * spread(random, 0.004, 1))
    return a


def scale_group(draft: Draft, space: Space, random: Random) -> int:
    """Weights that hold each other in balance can only move together."""
    a = pick(draft, random)
    near = draft.conflicts[a]
    near[a] = True
    alike = np.abs(draft.weights / draft.weights[a] - 1) < 0.1
    some = np.array([random.random() < 0.5 for _ in range(len(draft))])
    group = random.choice((near, alike, alike, some, draft.chosen, draft.rival))
    draft.weights[group] *= math.exp(random.choice((-1, 1)) * spread(random, 0.004, 0.6))
    return a


def copy_weight(draft: Draft, space: Space, random: Random) -> int:
    a, b = pick(draft, random), pick(draft, random)
    draft.weights[a] = draft.weights[b] * random.choice((1, 1, 1, 2, 1 / 2, 3, 1 / 3))
    return a


def change_demand(draft: Draft, space: Space, random: Random) -> int | None:
    a, allowed = pick(draft, random), space.demands.ticks
    before, kind = int(draft.ticks[a]), random.random()
    if kind < 0.5:
        ticks = random.choice([t for t in _ROUND_TICKS if t in allowed])
    elif kind < 0.6:
        ticks = int(draft.ticks[pick(draft, random)])
    else:
        ticks = before + random.choice((-1, 1)) * round(spread(random, 1, HALF))
    draft.ticks[a] = ticks = min(max(ticks, allowed[0]), allowed[-1])
    if random.random() < 0.5:
        draft.weights[a] *= ticks / before
    return None if ticks == before else a


def level_demands(draft: Draft, space: Space, random: Random) -> int:
    """Air time is freed only when several requests give some up."""
    a, allowed = pick(draft, random), space.demands.ticks
    group = draft.rival & ((draft.ticks > HALF) == (draft.ticks[a] > HALF))
    ticks = random.choice([int(draft.ticks[a]), *(t for t in _ROUND_TICKS if t in allowed)])
    if random.random() < 0.5:
        draft.weights[group] *= ticks / draft.ticks[group]
    draft.ticks[group] = ticks
    return a


def remove(draft: Draft, space: Space, random: Random) -> int | None:
    if len(draft) < 3:
        return None
    draft.drop(pick(draft, random))
    return pick(draft, random)


def renumber(draft: Draft, space: Space, random: Random) -> int:
    """Algorithms break ties by position."""
    order, place = list(range(len(draft))), pick(draft, random)
    order.insert(place, order.pop(pick(draft, random)))
    draft.keep(order)
    return place


def recruit(draft: Draft, space: Space, random: Random) -> int | None:
    """Put a request into the rival, which may then have to drop others."""
    outside = np.flatnonzero(~draft.rival).tolist()
    if not outside:
        return None
    draft.rival[a := random.choice(outside)] = True
    return a


def twin(draft: Draft, space: Space, random: Random) -> int:
    """Put a copy of a request right after it, and return the copy. It may take half the demand."""
    if len(draft) >= max(space.requests, 2):
        worth = draft.weights * (0.1 + draft.rival + draft.chosen)
        draft.drop(min((pick(draft, random) for _ in range(4)), key=worth.item))
    a = pick_among(draft.rival & ~draft.chosen, random)
    draft.keep([*range(a + 1), *range(a, len(draft))])
    if random.random() < 0.2 and draft.ticks[a] // 2 in space.demands.ticks:
        draft.ticks[a : a + 2] //= 2
        draft.weights[a : a + 2] /= 2
    elif random.random() < 0.3:
        draft.weights[a + 1] *= random.choice((1 / space.channels, random.random()))
    if random.random() < 0.3 and HALF + 1 in space.demands.ticks:
        # Make room for it: heavy requests keep their class with less air time.
        draft.ticks[draft.rival & (draft.ticks > HALF)] = HALF + 1
    draft.rank[a + 1] += random.choice((-0.5, 0.5))
    draft.rival[a + 1] = True
    return a + 1


def random_traffic(size: int, demands: Demands, random: Random) -> Draft:
    """Uniform weights, demands and ordering, with no conflict yet."""
    draft = Draft.blank(size)
    for a in range(size):
        draft.ticks[a] = random.choice(demands.ticks)
        draft.weights[a], draft.rank[a] = random.randint(100, 10_000), random.random()
    return draft


# Each move with how often it is made. These change no set's feasibility.
WEIGHT_MOVES: dict[Move, float] = {nudge_weight: 26, scale_group: 10, copy_weight: 4}
COMMON_MOVES: dict[Move, float] = {
    change_demand: 10,
    level_demands: 2,
    remove: 4,
    renumber: 3,
    recruit: 3,
}
