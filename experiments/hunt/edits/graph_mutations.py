"""Edits of an explicit conflict graph, with its shared endpoints, ordering and orientation."""

import numpy as np

from experiments.hunt.edits.candidate import Candidate
from experiments.hunt.edits.mutations import (
    Mutation,
    Round,
    draw_weight,
    duplicate,
    pick,
    pick_among,
)
from experiments.hunt.edits.repair_mu import repair_graph, thin_out


def _join(candidate: Candidate, round: Round, a: int, b: int) -> None:
    """The repair turns the arc forwards, where arcs follow the ordering."""
    forwards = round.random.random() < 0.5
    candidate.arcs[a, b], candidate.arcs[b, a] = forwards, not forwards


def toggle_conflict(candidate: Candidate, round: Round) -> int | None:
    a, b = pick(candidate, round.random), pick(candidate, round.random)
    if a == b:
        return None
    if candidate.arcs[a, b] or candidate.arcs[b, a]:
        candidate.separate(a, b)
    else:
        _join(candidate, round, a, b)
    return a


def fill_conflicts(candidate: Candidate, round: Round) -> int:
    """Make a link conflict with all others. A member of the feasible set spares that set."""
    a = pick(candidate, round.random)
    spared = candidate.neighbours(a) | (candidate.feasible * candidate.feasible[a] > 0)
    for b in (~spared).nonzero()[0].tolist():
        if b != a:
            _join(candidate, round, a, b)
    return a


def share_endpoint(candidate: Candidate, round: Round) -> int | None:
    random, channels = round.random, round.space.channels
    a, b = pick(candidate, random), pick_among(candidate.chosen, random)
    node = candidate.ends[b, random.randrange(2)]
    if node in candidate.ends[a].tolist():
        return None
    candidate.ends[a, random.randrange(2)] = node
    candidate.weights[a] *= random.choice((1, channels)) if candidate.chosen[b] else 1
    return a


def free_endpoint(candidate: Candidate, round: Round) -> int | None:
    a, end = pick(candidate, round.random), round.random.randrange(2)
    if np.count_nonzero(candidate.ends == candidate.ends[a, end]) == 1:
        return None
    candidate.ends[a, end] = candidate.new_node()
    candidate.weights[a] /= round.random.choice((1, round.space.channels))
    return a


def redirect(candidate: Candidate, round: Round) -> int | None:
    """Move a link in the ordering, or reverse one of its arcs."""
    random, a = round.random, pick(candidate, round.random)
    if not round.space.has_free_arcs or random.random() < 0.05:
        candidate.rank[a] = random.uniform(-1, len(candidate))
        return a
    neighbours = candidate.neighbours(a).nonzero()[0].tolist()
    if not neighbours:
        return None
    b, arcs = random.choice(neighbours), candidate.arcs
    arcs[a, b], arcs[b, a] = arcs[b, a], arcs[a, b]
    return a


def clone(candidate: Candidate, round: Round) -> int:
    """Copy a link with its whole neighbourhood. The copy may get other endpoints or arcs."""
    random, a = round.random, duplicate(candidate, round)
    for end in range(2):
        if random.random() < 0.75:
            candidate.ends[a, end] = candidate.new_node()
    if random.random() < 0.6:
        _join(candidate, round, a, a - 1)
    if random.random() < 0.25 and round.space.channels > 1:
        node = candidate.ends[pick_among(candidate.chosen, random), random.randrange(2)]
        if node != candidate.ends[a, 1]:
            candidate.ends[a, 0] = node
    if round.space.has_free_arcs and random.random() < 0.3:
        arcs = candidate.arcs
        arcs[a], arcs[:, a] = arcs[:, a].copy(), arcs[a].copy()
    return a


def add_link(candidate: Candidate, round: Round) -> int:
    """A new link that conflicts with most others, or with all that are outside the feasible set."""
    random, a = round.random, duplicate(candidate, round)
    candidate.ends[a] = (node := candidate.new_node()), node + 1
    candidate.arcs[a] = candidate.arcs[:, a] = False
    candidate.rank[a] = random.uniform(-1, len(candidate))
    draw_weight(candidate, round, a)
    density = random.choice((0, 0.5)) if candidate.feasible[a] else 1
    for b in range(len(candidate)):
        is_spared = candidate.feasible[b] > candidate.chosen[b] and random.random() >= density
        if b != a and not is_spared:
            _join(candidate, round, a, b)
    return a


def clone_and_make_room(candidate: Candidate, round: Round) -> int | None:
    """Copy a link, and draw the conflicts within the feasible set again, as sparse as μ allows."""
    random, a = round.random, clone(candidate, round)
    candidate.feasible[a] = candidate.copies[a]
    among = candidate.feasible > candidate.chosen
    members = among.nonzero()[0].tolist()
    for b in random.sample(members, min(len(members), random.randrange(4))):
        for c in (among & ~candidate.neighbours(b)).nonzero()[0].tolist():
            if c != b:
                _join(candidate, round, b, c)
    if not repair_graph(candidate, round.space, random):
        return None
    thin_out(candidate, round.space, random, among)
    return a


def clone_group(candidate: Candidate, round: Round) -> int | None:
    """Copy a link with its unchosen neighbours. The copies do not meet the originals."""
    a, n = pick(candidate, round.random), len(candidate)
    group = [a, *np.flatnonzero(candidate.neighbours(a) & (candidate.chosen == 0)).tolist()]
    if candidate.requests + candidate.copies[group].sum() > round.space.requests:
        return None
    candidate.keep([*range(n), *group])
    candidate.arcs[group, n:] = candidate.arcs[n:, group] = False
    candidate.ends[n:] += candidate.new_node()
    candidate.rank[n:] += 0.5
    candidate.weights[n:] /= round.random.choice((1, round.space.channels))
    return n


def randomise(candidate: Candidate, round: Round) -> None:
    """Draw conflicts and shared endpoints, at densities that are themselves random."""
    random = round.random
    density, sharing = random.uniform(0.8 if round.grid else 0.3, 1), random.uniform(0, 0.5)
    for a in range(len(candidate)):
        for b in range(a):
            if random.random() < density:
                _join(candidate, round, a, b)
        if a and random.random() < sharing:
            candidate.ends[a, 0] = candidate.ends[random.randrange(a), random.randrange(2)]


MUTATIONS: dict[Mutation, float] = {
    toggle_conflict: 7,
    fill_conflicts: 2,
    share_endpoint: 9,
    free_endpoint: 3,
    redirect: 8,
    clone: 10,
    add_link: 2,
    clone_and_make_room: 3,
    clone_group: 1,
}
