"""Edits of an explicit conflict graph, with its shared endpoints, ordering and orientation."""

from random import Random

import numpy as np

from experiments.hunt.draft import Draft
from experiments.hunt.graphs import crowd
from experiments.hunt.moves import Move, pick, pick_among, twin
from experiments.hunt.space import Space


def _join(draft: Draft, space: Space, random: Random, a: int, b: int) -> None:
    forwards = random.random() < 0.5 if space.has_free_arcs else draft.rank[a] < draft.rank[b]
    draft.arcs[a, b], draft.arcs[b, a] = forwards, not forwards


def toggle_conflict(draft: Draft, space: Space, random: Random) -> int | None:
    a, b = pick(draft, random), pick(draft, random)
    if a == b:
        return None
    if draft.arcs[a, b] or draft.arcs[b, a]:
        draft.part(a, b)
    else:
        _join(draft, space, random, a, b)
    return a


def share_endpoint(draft: Draft, space: Space, random: Random) -> int | None:
    a, b, end = pick(draft, random), pick_among(draft.chosen, random), random.randrange(2)
    node = draft.ends[b, random.randrange(2)]
    if node in draft.ends[a]:
        return None
    draft.ends[a, end] = node
    draft.weights[a] *= random.choice((1, space.channels, space.channels))
    return a


def free_endpoint(draft: Draft, space: Space, random: Random) -> int | None:
    a, end = pick(draft, random), random.randrange(2)
    if np.count_nonzero(draft.ends == draft.ends[a, end]) == 1:
        return None
    draft.ends[a, end] = draft.new_node()
    draft.weights[a] /= random.choice((1, space.channels))
    return a


def redirect(draft: Draft, space: Space, random: Random) -> int | None:
    """Move a request in the ordering, or reverse one of its arcs."""
    a = pick(draft, random)
    if not space.has_free_arcs or random.random() < 0.1:
        draft.rank[a] = random.uniform(-1, len(draft))
        return a
    neighbours = np.flatnonzero(draft.conflicts[a]).tolist()
    if not neighbours:
        return None
    b = random.choice(neighbours)
    draft.arcs[a, b], draft.arcs[b, a] = draft.arcs[b, a], draft.arcs[a, b]
    return a


def clone(draft: Draft, space: Space, random: Random) -> int:
    a = twin(draft, space, random)
    for end in range(2):
        if random.random() < 0.65:
            draft.ends[a, end] = draft.new_node()
    if random.random() < 0.7:
        _join(draft, space, random, a, a - 1)
    if random.random() < 0.4:
        share_with = draft.ends[pick_among(draft.chosen, random), random.randrange(2)]
        if share_with != draft.ends[a, 1]:
            draft.ends[a, 0] = share_with
    return a


def clone_group(draft: Draft, space: Space, random: Random) -> int | None:
    """Copy a request with its unchosen neighbours. The copies do not meet the originals."""
    a, n = pick(draft, random), len(draft)
    group = [a, *np.flatnonzero(draft.conflicts[a] & ~draft.chosen).tolist()]
    if n + len(group) > space.requests:
        return None
    draft.keep([*range(n), *group])
    draft.arcs[group, n:] = draft.arcs[n:, group] = False
    draft.ends[n:] += draft.new_node()
    draft.rank[n:] += 0.5
    draft.weights[n:] /= random.choice((1, space.channels))
    return n


def scatter(draft: Draft, space: Space, random: Random) -> None:
    """Draw conflicts and shared endpoints, at densities that are themselves random."""
    density, sharing = random.uniform(0.3, 1), random.uniform(0, 0.5)
    for a in range(len(draft)):
        for b in range(a):
            if random.random() < density:
                _join(draft, space, random, a, b)
        if a and random.random() < sharing:
            draft.ends[a, 0] = draft.ends[random.randrange(a), random.randrange(2)]


def settle(draft: Draft, space: Space, random: Random) -> bool:
    """Make the arcs agree with the endpoints and the ordering, and bring μ within its limit."""
    draft.rank = draft.rank.argsort(kind="stable").argsort().astype(float)
    earlier, shared = draft.rank[:, None] < draft.rank, draft.shared
    if space.has_free_arcs:
        draft.arcs |= shared & earlier & ~draft.conflicts
    else:
        draft.arcs = (draft.conflicts | shared) & earlier
    for _ in range(len(draft) ** 2):
        found = crowd(draft.arcs, space.mu).tolist()
        if not found:
            return True
        head = found.pop()
        a, b = random.sample(found, 2)
        repair = random.random()
        if repair < 0.3 and space.has_free_arcs:
            draft.arcs[a, head], draft.arcs[head, a] = False, True
        elif repair > 0.75 and not shared[a, head]:
            draft.arcs[a, head] = False
        else:
            _join(draft, space, random, a, b)
    return False


MOVES: dict[Move, float] = {
    toggle_conflict: 10,
    share_endpoint: 6,
    free_endpoint: 3,
    redirect: 8,
    clone: 12,
    clone_group: 1,
}
