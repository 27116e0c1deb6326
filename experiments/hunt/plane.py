"""Edits in the plane. Conflicts, the ordering and the orientation follow from the geometry."""

import math
from random import Random

import numpy as np

from experiments.hunt.draft import Draft
from experiments.hunt.graphs import crowd
from experiments.hunt.moves import Move, pick, pick_among, spread, twin
from experiments.hunt.space import Model, Space
from mwfs.compiled import Array
from mwfs.guarantee import Measure

_SHORTEST_LINK = 0.01
_RADII = (0.05, 20.0)


def _step(random: Random, length: float) -> Array:
    angle = random.uniform(0, math.tau)
    return length * np.array([math.cos(angle), math.sin(angle)])


def move_node(draft: Draft, space: Space, random: Random) -> int:
    a, end = pick(draft, random), random.randrange(2)
    step = _step(random, draft.radii[a, end] * spread(random, 0.02, 1.5))
    draft.places[draft.ends == draft.ends[a, end]] += step
    return a


def move_link(draft: Draft, space: Space, random: Random) -> int:
    a = pick(draft, random)
    step = _step(random, draft.radii[a, 0] * spread(random, 0.02, 2))
    draft.places[(draft.ends == draft.ends[a, 0]) | (draft.ends == draft.ends[a, 1])] += step
    return a


def change_radius(draft: Draft, space: Space, random: Random) -> int | None:
    if space.model is Model.UNIFORM:
        return None
    a, end = pick(draft, random), random.choice((0, 1, slice(2)))
    draft.radii[a, end] *= math.exp(random.choice((-1, 1)) * spread(random, 0.02, 1))
    return a


def _relink(draft: Draft, random: Random, a: int, b: int, share: bool) -> None:
    """Lay link a anew, from an end of b or from near it."""
    end, theirs, node = random.randrange(2), random.randrange(2), draft.new_node()
    start = draft.places[b, theirs].copy()
    if not share:
        start += _step(random, draft.radii[b, theirs] * random.uniform(0, 1.5))
    draft.ends[a, end], draft.ends[a, 1 - end] = draft.ends[b, theirs] if share else node, node + 1
    draft.places[a, end] = start
    draft.places[a, 1 - end] = start + _step(random, draft.radii[a].min() * random.uniform(0.05, 1))


def relink(draft: Draft, space: Space, random: Random) -> int:
    a, share = pick(draft, random), random.random() < 0.6
    _relink(draft, random, a, pick_among(draft.chosen, random), share)
    draft.weights[a] *= random.choice((1, space.channels if share else 1 / space.channels))
    return a


def clone(draft: Draft, space: Space, random: Random) -> int:
    a = twin(draft, space, random)
    if random.random() < 0.5:
        _relink(draft, random, a, pick_among(draft.chosen, random), share=random.random() < 0.4)
        return a
    for end in range(2):
        if random.random() < 0.7:
            draft.ends[a, end] = draft.new_node()
            draft.places[a, end] += _step(random, draft.radii[a, end] * spread(random, 0.01, 0.3))
    return a


def scatter(draft: Draft, space: Space, random: Random) -> None:
    """Lay each link near an earlier one."""
    for a in range(len(draft)):
        draft.radii[a] = spread(random, 0.5, 2), spread(random, 0.5, 2)
        _fit_radii(draft, space)
        _relink(draft, random, a, random.randrange(max(a, 1)), share=random.random() < 0.25)


def _fit_radii(draft: Draft, space: Space) -> None:
    draft.radii = draft.radii.clip(*_RADII)
    if space.model is Model.UNIFORM:
        draft.radii[:] = 1
    elif space.model is not Model.BIDIRECTIONAL:
        draft.radii[:, 1] = draft.radii[:, 0]


def settle(draft: Draft, space: Space, random: Random) -> bool:
    """Read the arcs off the plane. False if a radius is shorter than its link or μ too large."""
    _fit_radii(draft, space)
    lengths = np.hypot(*(draft.places[:, 0] - draft.places[:, 1]).T)
    if lengths.min() < _SHORTEST_LINK or np.any(lengths > draft.radii.min(axis=1)):
        return False
    instance = draft.instance(space)
    draft.rank = instance.ordering.argsort().astype(float)
    draft.arcs[:] = False
    if space.measure is Measure.ILIN:
        draft.arcs[tuple(instance.arcs().T)] = True
    else:
        a, b = instance.conflicts.rows, instance.conflicts.indices
        draft.arcs[a, b] = draft.rank[a] < draft.rank[b]
    return not len(crowd(draft.arcs, space.mu))


MOVES: dict[Move, float] = {move_node: 10, move_link: 6, change_radius: 6, relink: 12, clone: 14}
