"""The search for a large μ in the plane, as a packing problem.

μ is a whole number, so it gives annealing no slope to follow. Here the number of links around one
centre link is fixed instead, and annealing minimises how far they are from being conflict-free
in-neighbours of it. That penalty is only a guide: the ledger measures the μ of each packing.
"""

from collections.abc import Iterator
from random import Random

import numpy as np

from experiments.hunt.edits.candidate import Candidate
from experiments.hunt.edits.draws import state_from, uniform
from experiments.hunt.edits.mutations import log_uniform, round_demands
from experiments.hunt.search.annealing import repair
from experiments.hunt.search.budget import Budget
from experiments.hunt.search.objectives import Objective
from experiments.hunt.space import Model, Space
from mwfs.arrays import Array
from mwfs.compiled import inlined_part, kernel
from mwfs.guarantee import Measure

# Every inequality must hold by this share, so that rounding cannot undo it.
_MARGIN = 0.001
_STEPS_PER_LINK = 5_000
# `links[a, end]` is (x, y, radius), and link 0 is the centre.
_X, _Y, _RADIUS = range(3)
_ONE_WAY, _TWO_RADII, _ONE_RADIUS, _UNIFORM, _MIDPOINT = range(5)
_MODELS = {
    Model.UNIDIRECTIONAL: _ONE_WAY,
    Model.BIDIRECTIONAL: _TWO_RADII,
    Model.SYMMETRIC: _ONE_RADIUS,
    Model.UNIFORM: _UNIFORM,
    Model.MIDPOINT: _MIDPOINT,
}


def packings(objective: Objective, budget: Budget, seed: int) -> Iterator[Candidate]:
    """Ever larger packings, each with a higher score. One attempt counts as one call."""
    space, random = objective.space, Random(seed)
    rules = (_MODELS[space.model], space.measure is Measure.ILIN, space.radius_factor)
    centre = np.array([[(1 / space.radius_factor, 0, 1), (0, 0, 1)]], float)
    yield (record := _candidate(centre, objective, random))
    best = centre
    while len(best) <= min(space.mu, space.requests - 1):
        if budget.ends_search(record.score, objective.calls):
            return
        # Some links of the best packing are laid anew, and now and then all of them.
        staying = max(0, len(best) - 1 - random.choice((0, 1, 2, len(best))))
        kept = best[[0, *random.sample(range(1, len(best)), staying)]] if staying else centre
        links = np.concatenate([kept, *(_new_link(random) for _ in range(len(best) - staying))])
        objective.calls += 1
        radii = kept[..., _RADIUS]
        # Each attempt limits the radii anew: with much freedom, few good packings are found.
        spread = log_uniform(random, 1.1, 10) * max(radii.max(), 1 / radii.min())
        if _anneal(links, *rules, log_uniform(random, 0.003, 0.1), spread, state_from(random)):
            found = _candidate(links, objective, random)
            if found.score > record.score or len(best) == 1:
                best, record = links, found
                yield found


def _new_link(random: Random) -> Array:
    x, y = random.uniform(-1, 1), random.uniform(-1, 1)
    return np.array([[(x, y, 1), (x, y + _MARGIN**2, 1)]], float)


def _candidate(links: Array, objective: Objective, random: Random) -> Candidate:
    """The centre comes last, as ties in the model's orderings go by position."""
    space: Space = objective.space
    candidate, links = Candidate.blank(len(links)), links[::-1]
    candidate.places, candidate.radii = links[..., :_RADIUS].copy(), links[..., _RADIUS].copy()
    candidate.ticks[:] = min(round_demands(space), key=lambda t: abs(2 * t - space.resolution))
    if repair(candidate, space, random):
        objective.evaluate(candidate)
    return candidate


@inlined_part
def _distance(links: Array, a: int, u: int, b: int, v: int) -> float:
    dx, dy = links[a, u, _X] - links[b, v, _X], links[a, u, _Y] - links[b, v, _Y]
    return np.sqrt(dx * dx + dy * dy)


@inlined_part
def _reach(links: Array, b: int, a: int, model: int, larger_only: bool) -> float:
    """At most 1 if b disturbs a: the least distance from an end of b to one of a, in b's radii."""
    least = np.inf
    for v in range(1 if model == _ONE_WAY else 2):
        for u in range(1 if model == _ONE_WAY else 0, 2):
            radius = links[b, v, _RADIUS]
            reach = _distance(links, a, u, b, v) / radius
            if larger_only and links[a, u, _RADIUS] > radius:
                reach = max(reach, 1.0) + 1 - radius / links[a, u, _RADIUS]
            least = min(least, reach)
    return least


@inlined_part
def _lateness(links: Array, b: int, model: int) -> float:
    """0 if b comes before the centre in the model's ordering."""
    if model == _UNIFORM:
        late = min(links[0, 0, _X], links[0, 1, _X]) - min(links[b, 0, _X], links[b, 1, _X])
    elif model == _MIDPOINT:
        late = (links[0, 0, _X] + links[0, 1, _X] - links[b, 0, _X] - links[b, 1, _X]) / 2
    else:
        own = max(links[b, 0, _RADIUS], links[b, 1, _RADIUS])
        late = 1 - own / max(links[0, 0, _RADIUS], links[0, 1, _RADIUS])
    return max(0.0, late + _MARGIN)


@inlined_part
def _detachment(links: Array, b: int, model: int, by_arcs: bool) -> float:
    """0 if b is an in-neighbour of the centre."""
    inward = _reach(links, b, 0, model, by_arcs and model != _ONE_WAY)
    outward, late = _reach(links, 0, b, model, False), _lateness(links, b, model)
    if by_arcs:
        # Where each disturbs the other, the ordering decides the arc.
        return max(0.0, inward - 1 + _MARGIN) + min(late, max(0.0, 1 + _MARGIN - outward))
    return max(0.0, min(inward, outward) - 1 + _MARGIN) + late


@inlined_part
def _penalty(links: Array, a: int, model: int, by_arcs: bool) -> float:
    """All the terms that link a has a part in."""
    total = _detachment(links, a, model, by_arcs) if a else 0.0
    for b in range(1, len(links)):
        if a == 0:
            total += _detachment(links, b, model, by_arcs)
        elif a != b:
            total += max(0.0, 1 + _MARGIN - _reach(links, a, b, model, False))
            total += max(0.0, 1 + _MARGIN - _reach(links, b, a, model, False))
    return total


@inlined_part
def _move(link: Array, kind: int, dx: float, dy: float, model: int) -> None:
    """Shift an end or both, turn the link about the origin, change a radius, or scale the link."""
    end, unit = kind % 2, min(link[0, _RADIUS], link[1, _RADIUS])
    scale = 1 + dx if dx > 0 else 1 / (1 - dx)
    cos, sin = (1 - dx * dx) / (1 + dx * dx), 2 * dx / (1 + dx * dx)
    for u in range(2):
        x, y = link[u, _X], link[u, _Y]
        if kind < 6 and (u == end or kind >= 4):
            link[u, _X], link[u, _Y] = x + dx * unit, y + dy * unit
        elif kind in (6, 7):
            link[u, _X], link[u, _Y] = x * cos - y * sin, x * sin + y * cos
        elif kind in (8, 9) and (u == end or dy > 0 or model != _TWO_RADII):
            link[u, _RADIUS] *= scale
        elif kind >= 10:
            link[u, _X], link[u, _Y], link[u, _RADIUS] = (
                x * scale,
                y * scale,
                link[u, _RADIUS] * scale,
            )


@inlined_part
def _fit_length(link: Array, end: int, factor: float, stretches: bool) -> None:
    """Move the other end so that the link is no longer than its radii allow, or just that long."""
    x, y = link[1 - end, _X] - link[end, _X], link[1 - end, _Y] - link[end, _Y]
    longest = min(link[0, _RADIUS], link[1, _RADIUS]) / factor * (1 - _MARGIN)
    length = np.sqrt(x * x + y * y)
    if length > longest or (stretches and length > 0):
        link[1 - end, _X] = link[end, _X] + x * longest / length
        link[1 - end, _Y] = link[end, _Y] + y * longest / length


@kernel
def _anneal(
    links: Array, model: int, by_arcs: bool, factor: float, heat: float, spread: float, state: Array
) -> bool:
    """Threshold accepting, in place. Return whether the penalty came down to 0."""
    k, saved, draws = len(links), np.empty((2, 3)), np.empty(6)
    steps = _STEPS_PER_LINK * k
    for step in range(steps):
        if step % (20 * k) == 0:
            total = 0.0
            for b in range(1, k):
                total += _penalty(links, b, model, by_arcs)
            if total == 0:
                return True
        for i in range(6):
            draws[i] = uniform(state)
        # With one-way interference the centre stays at full length, which fixes §6's c.
        a = 1 + int(draws[0] * (k - 1)) if model == _ONE_WAY else int(draws[0] * k)
        kind, size = (
            int(draws[1] * (8 if model >= _UNIFORM else 12)),
            draws[2] * draws[2] * draws[2],
        )
        before, left = _penalty(links, a, model, by_arcs), 1 - step / steps
        for i in range(6):
            saved[i // 3, i % 3] = links[a, i // 3, i % 3]
        _move(links[a], kind, size * (2 * draws[3] - 1), size * (2 * draws[4] - 1), model)
        _fit_length(links[a], kind % 2, factor, uniform(state) < 0.25)
        is_in_range = min(links[a, 0, _RADIUS], links[a, 1, _RADIUS]) > 1 / spread
        is_in_range &= max(links[a, 0, _RADIUS], links[a, 1, _RADIUS]) < spread
        allowed = before + heat * left * left * left * draws[5]
        if not is_in_range or _penalty(links, a, model, by_arcs) > allowed:
            for i in range(6):
                links[a, i // 3, i % 3] = saved[i // 3, i % 3]
    return False
