"""Small random edits that apply to any candidate: weights, demands and the number of requests.

A mutation returns the link that it touched, or None if it could not be made. None knows anything
about the algorithm, except which requests it chose last time.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from random import Random

import numpy as np

from experiments.hunt.edits.candidate import USUAL_WEIGHT, Candidate
from experiments.hunt.space import RESOLUTION, Space
from mwfs.arrays import Array

# In 600ths: the ends of each class, and the simple fractions.
_ROUND_DEMANDS = (1, 6, 60, 100, 150, 200, 300, 300, 300, 301, 301, 400, 600)
# A weight on the grid may lie a few such shares below it, to be on one side of a tie.
_OFFSET = 0.0005


@dataclass(frozen=True)
class Round:
    """What the mutations of one round of annealing work with."""

    space: Space
    random: Random
    # Weights are multiples of the heaviest chosen one over this. With 0 they are free.
    grid: int = 0
    keeps_demands: bool = False  # every request has the demand that the run began with


Mutation = Callable[[Candidate, Round], int | None]


def log_uniform(random: Random, least: float, most: float) -> float:
    """A size that is as likely to have one order of magnitude as another."""
    return least * (most / least) ** random.random()


def pick(candidate: Candidate, random: Random) -> int:
    return int(random.random() * len(candidate))


def pick_among(favoured: Array, random: Random) -> int:
    """More often than not, one of the flagged links."""
    members = favoured.nonzero()[0].tolist()
    is_favoured = members and random.random() < 0.7
    return random.choice(members) if is_favoured else random.randrange(len(favoured))


def round_demands(space: Space) -> list[int]:
    scaled = (ticks * space.resolution // RESOLUTION for ticks in _ROUND_DEMANDS)
    return [ticks for ticks in scaled if ticks in space.ticks]


def _direction(candidate: Candidate, random: Random, a: int) -> int:
    """Mostly down for what the algorithm chose, and up for what it passed over."""
    way = -1 if candidate.chosen[a] else 1
    return way if random.random() < 0.9 else -way


def _anchor(candidate: Candidate) -> float:
    return float((candidate.weights * (candidate.chosen > 0)).max() or candidate.weights.max())


def _on_grid(steps: int, unit: float, round: Round) -> float:
    if steps <= 0:
        return unit * _OFFSET
    return steps * unit * (1 - _OFFSET * round.random.choice((0, 0, 1, 1, 3)))


def change_weight(candidate: Candidate, round: Round) -> int:
    random, a = round.random, pick(candidate, round.random)
    way = _direction(candidate, random, a)
    if round.grid:
        unit = _anchor(candidate) / round.grid
        steps = int(candidate.weights[a] / unit + 0.5) + way * random.choice((0, 1, 1, 1, 2, 3))
        candidate.weights[a] = _on_grid(steps, unit, round)
    else:
        candidate.weights[a] *= math.exp(way * log_uniform(random, 0.004, 1))
    return a


def change_two_weights(candidate: Candidate, round: Round) -> int:
    """A weight at the edge of what the algorithm overlooks may rise if a neighbour's moves too."""
    random = round.random
    a = pick_among(candidate.feasible > candidate.chosen, random)
    b = pick_among(candidate.neighbours(a), random)
    anchor = _anchor(candidate)
    step = anchor * (1 / round.grid if round.grid else log_uniform(random, 0.01, 0.3))
    candidate.weights[a] += step
    other = candidate.weights[b] + step * random.choice((-1, -1, 1, 1, -0.5, 2))
    candidate.weights[b] = max(other, anchor * _OFFSET)
    return a


def draw_weight(candidate: Candidate, round: Round, a: int) -> None:
    """Give a new weight to one link, from next to nothing up to the heaviest chosen one."""
    grid = round.grid or 12
    steps = round.random.choice((0, 1, grid, round.random.randint(0, grid)))
    candidate.weights[a] = _on_grid(steps, _anchor(candidate) / grid, round)


def scale_group(candidate: Candidate, round: Round) -> int:
    """Weights that hold each other in balance can only move together."""
    random, a, weights = round.random, pick(candidate, round.random), candidate.weights
    kind = random.random()
    if kind < 0.5:
        group = np.abs(weights / weights[a] - 1) < 0.1
    elif kind < 0.6:
        group = candidate.neighbours(a)
    else:
        group = random.choice((candidate.chosen, candidate.feasible)) > 0
    if round.grid:
        step = random.choice((-1, 1, 1)) * _anchor(candidate) / round.grid
        weights[group] *= max(1 + step / weights[group].max(initial=1), _OFFSET)
    else:
        weights[group] *= math.exp(random.choice((-1, 1)) * log_uniform(random, 0.004, 0.6))
    return a


def copy_weight(candidate: Candidate, round: Round) -> int:
    random, channels = round.random, round.space.channels
    a, b = pick(candidate, random), pick(candidate, random)
    factor = random.choice((1, 1, 1, 1, 2, 1 / 2, channels, 1 / channels))
    candidate.weights[a] = candidate.weights[b] * factor * (1 - _OFFSET * random.choice((0, 1)))
    return a


def change_demand(candidate: Candidate, round: Round) -> int | None:
    random, allowed = round.random, round.space.ticks
    a, kind = pick(candidate, random), random.random()
    before = int(candidate.ticks[a])
    if kind < 0.5:
        ticks = random.choice(round_demands(round.space))
    elif kind < 0.6 or round.grid:
        ticks = int(candidate.ticks[pick(candidate, random)])
    else:
        step = log_uniform(random, 1 / RESOLUTION, 1 / 2) * round.space.resolution
        ticks = before + random.choice((-1, 1)) * int(step)
    candidate.ticks[a] = ticks = min(max(ticks, allowed[0]), allowed[-1])
    if random.random() < 0.5:
        candidate.weights[a] *= ticks / before
    return None if ticks == before else a


def level_demands(candidate: Candidate, round: Round) -> int:
    """Air time is freed only when several requests give some up."""
    random, is_heavy = round.random, 2 * candidate.ticks > round.space.resolution
    a = pick(candidate, random)
    group = is_heavy == is_heavy[a]
    if random.random() < 0.5:
        group &= candidate.feasible > 0
    ticks = random.choice([int(candidate.ticks[a]), *round_demands(round.space)])
    if random.random() < 0.5:
        candidate.weights[group] *= ticks / candidate.ticks[group]
    candidate.ticks[group] = ticks
    return a


def change_copies(candidate: Candidate, round: Round) -> int | None:
    """Give a link one request more or fewer. Its requests may also share out its air time."""
    random, a = round.random, pick_among(candidate.feasible, round.random)
    before = int(candidate.copies[a])
    after = before + (1 if before == 1 or random.random() < 0.4 else -1)
    ticks = int(candidate.ticks[a]) * before // after
    if not round.keeps_demands and random.random() < 0.3 and ticks in round.space.ticks:
        candidate.weights[a] *= before / after
        candidate.ticks[a] = ticks
    if after > before and after * candidate.ticks[a] > round.space.resolution:
        return None
    candidate.copies[a] = after
    candidate.feasible[a] = after if candidate.feasible[a] else 0
    candidate.chosen[a] = min(after, candidate.chosen[a])
    return a


def remove(candidate: Candidate, round: Round) -> int | None:
    if len(candidate) < 2:
        return None
    candidate.drop(pick(candidate, round.random))
    return pick(candidate, round.random)


def keep_neighbourhood(candidate: Candidate, round: Round) -> int | None:
    """Keep one link and its neighbours. Some part of an instance is as bad as the whole."""
    a = pick_among(candidate.chosen, round.random)
    near = candidate.neighbours(a).nonzero()[0].tolist()
    if not 0 < len(near) < len(candidate) - 2:
        return None
    candidate.keep(sorted([a, *near]))
    return pick(candidate, round.random)


def renumber(candidate: Candidate, round: Round) -> int:
    """Algorithms break ties by position."""
    random, order = round.random, list(range(len(candidate)))
    place = random.choice((0, len(order) - 1, pick(candidate, random)))
    order.insert(place, order.pop(pick_among(candidate.chosen, random)))
    candidate.keep(order)
    return place


def add_to_feasible_set(candidate: Candidate, round: Round) -> int | None:
    """Put a link into the feasible set, which may then have to drop others."""
    outside = (candidate.feasible < candidate.copies).nonzero()[0].tolist()
    if not outside:
        return None
    a = round.random.choice(outside)
    candidate.feasible[a] = candidate.copies[a]
    return a


def duplicate(candidate: Candidate, round: Round) -> int:
    """Put a copy of a link right after it, with all its conflicts, and return the copy."""
    random = round.random
    if len(candidate) > 1 and candidate.requests >= round.space.requests:
        worth = candidate.weights * (0.1 + candidate.feasible + candidate.chosen)
        candidate.drop(min((pick(candidate, random) for _ in range(4)), key=worth.item))
    a = pick_among(candidate.feasible > candidate.chosen, random)
    candidate.keep([*range(a + 1), *range(a, len(candidate))])
    a += 1
    joins_feasible = random.random() < 0.7
    if not joins_feasible or random.random() < 0.2 or candidate.requests > round.space.requests:
        candidate.copies[a] = 1
    if random.random() < 0.4:
        draw_weight(candidate, round, a)
    candidate.rank[a] += random.choice((-0.5, 0.5))
    candidate.feasible[a], candidate.chosen[a] = candidate.copies[a] * joins_feasible, 0
    return a


def random_requests(size: int, round: Round) -> Candidate:
    """Random weights, demands and ordering, with no conflict yet.

    On a grid, all start with one weight and one demand, often where light and heavy meet.
    """
    candidate, random, space = Candidate.blank(size), round.random, round.space
    demands = round_demands(space)
    halves = [ticks for ticks in demands if abs(2 * ticks - space.resolution) * 100 < ticks]
    common = random.choice(halves if halves and random.random() < 0.8 else demands)
    for a in range(size):
        candidate.rank[a] = random.random()
        candidate.ticks[a] = (
            common if round.grid or round.keeps_demands else random.choice(space.ticks)
        )
        if not round.grid:
            candidate.weights[a] = random.randint(USUAL_WEIGHT // 100, USUAL_WEIGHT)
    return candidate


# Each mutation with how often it is made. These change no set's feasibility.
WEIGHT_MUTATIONS: dict[Mutation, float] = {
    change_weight: 22,
    change_two_weights: 4,
    scale_group: 5,
    copy_weight: 5,
}
DEMAND_MUTATIONS: dict[Mutation, float] = {change_demand: 6, level_demands: 2}
SIZE_MUTATIONS: dict[Mutation, float] = {
    change_copies: 4,
    remove: 5,
    keep_neighbourhood: 1,
    renumber: 3,
    add_to_feasible_set: 3,
}
