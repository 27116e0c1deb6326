"""Edits in the plane. Conflicts, the ordering and the orientation follow from the geometry."""

import math
from random import Random

import numpy as np

from experiments.hunt.edits.candidate import Candidate
from experiments.hunt.edits.mutations import (
    Mutation,
    Round,
    duplicate,
    log_uniform,
    pick,
    pick_among,
)
from experiments.hunt.edits.repair_mu import keeps_mu
from experiments.hunt.space import Model, Space
from mwfs.arrays import Array
from mwfs.guarantee import Measure
from mwfs.model.geometry import RIM

# The most that a mutation lets the largest radius be, as a multiple of the smallest.
_WIDEST_SPREAD = 1e4


def _step(random: Random, length: float) -> Array:
    angle = random.uniform(0, math.tau)
    return length * np.array([math.cos(angle), math.sin(angle)])


def move_node(candidate: Candidate, round: Round) -> int:
    random = round.random
    a, end = pick(candidate, random), random.randrange(2)
    step = _step(random, candidate.radii[a, end] * log_uniform(random, 0.02, 1.5))
    candidate.places[candidate.ends == candidate.ends[a, end]] += step
    return a


def move_link(candidate: Candidate, round: Round) -> int:
    random, ends = round.random, candidate.ends
    a = pick(candidate, random)
    step = _step(random, candidate.radii[a, 0] * log_uniform(random, 0.02, 2))
    candidate.places[(ends == ends[a, 0]) | (ends == ends[a, 1])] += step
    return a


def change_radius(candidate: Candidate, round: Round) -> int | None:
    if round.space.model.has_one_radius:
        return None
    random, radii = round.random, candidate.radii
    a, end = pick(candidate, random), random.choice((0, 1, slice(2)))
    radii[a, end] *= math.exp(random.choice((-1, 1)) * log_uniform(random, 0.02, 1))
    return a if radii.max() <= _WIDEST_SPREAD * radii[radii > 0].min(initial=math.inf) else None


def _lay(candidate: Candidate, round: Round, a: int, b: int, share: bool) -> None:
    """Lay link a anew, from an end of b or from near it."""
    random, node = round.random, candidate.new_node()
    end, theirs = random.randrange(2), random.randrange(2)
    start = candidate.places[b, theirs].copy()
    if not share:
        start += _step(random, candidate.radii[b, theirs] * random.uniform(0, 1.5))
    candidate.ends[a, end] = candidate.ends[b, theirs] if share else node
    candidate.ends[a, 1 - end] = node + 1
    longest = candidate.radii[a].min() / (round.space.radius_factor or 1)
    candidate.places[a, end] = start
    candidate.places[a, 1 - end] = start + _step(random, longest * random.uniform(0.05, 1))


def lay_anew(candidate: Candidate, round: Round) -> int:
    random, channels = round.random, round.space.channels
    a, share = pick(candidate, random), random.random() < 0.6
    _lay(candidate, round, a, pick_among(candidate.chosen, random), share)
    candidate.weights[a] *= random.choice((1, channels if share else 1 / channels))
    return a


def clone(candidate: Candidate, round: Round) -> int:
    random, a = round.random, duplicate(candidate, round)
    if random.random() < 0.5:
        _lay(candidate, round, a, pick_among(candidate.chosen, random), random.random() < 0.4)
        return a
    # Moved as a whole, the copy stays within its radius.
    step = _step(random, candidate.radii[a].min() * log_uniform(random, 1e-4, 0.3))
    for end in range(2):
        if random.random() < 0.8:
            candidate.ends[a, end] = candidate.new_node()
            candidate.places[a, end] += step
    return a


def randomise(candidate: Candidate, round: Round) -> None:
    """Lay each link near an earlier one."""
    random = round.random
    for a in range(len(candidate)):
        if not round.space.model.has_one_radius:
            candidate.radii[a] = log_uniform(random, 0.5, 2), log_uniform(random, 0.5, 2)
        _match_radii(candidate, round.space)
        _lay(candidate, round, a, random.randrange(max(a, 1)), share=random.random() < 0.25)


def _match_radii(candidate: Candidate, space: Space) -> None:
    if space.model.has_one_radius:
        candidate.radii[:] = candidate.radii[0, 0]
    elif space.model is not Model.BIDIRECTIONAL:
        candidate.radii[:, 1] = candidate.radii[:, 0]


def read_arcs(candidate: Candidate, space: Space) -> bool:
    """Set the arcs from the geometry. False if a radius is too short or μ too large."""
    _match_radii(candidate, space)
    lengths = np.hypot(*(candidate.places[:, 0] - candidate.places[:, 1]).T)
    if np.any(lengths * space.radius_factor > candidate.radii.min(axis=1) * RIM):
        return False
    instance, links = candidate.instance(space), candidate.links()
    graph, rank = instance.conflicts, instance.ordering.argsort()
    tails, heads = graph.indices, graph.rows
    is_inward = instance.orientation if space.measure is Measure.ILIN else rank[tails] < rank[heads]
    candidate.arcs[:] = False
    candidate.arcs[links[tails[is_inward]], links[heads[is_inward]]] = True
    np.fill_diagonal(candidate.arcs, False)
    return keeps_mu(candidate, space)


MUTATIONS: dict[Mutation, float] = {
    move_node: 10,
    move_link: 6,
    change_radius: 6,
    lay_anew: 12,
    clone: 14,
}
