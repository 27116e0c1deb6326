"""Keeping μ within its limit on an explicit conflict graph, by random edits of the arcs."""

from random import Random

import numpy as np

from experiments.hunt.edits.candidate import Candidate, share_a_node
from experiments.hunt.space import Space
from mwfs.arrays import Array
from mwfs.compiled import inlined_part, kernel, kernel_part

# Of the kernels' random numbers: Park and Miller's generator, which stays within 64 bits.
MODULUS, _MULTIPLIER = 2**31 - 1, 48_271
# Of one search for conflict-free in-neighbours. Past them, μ counts as too large.
_MOST_STEPS = 200_000
_NONE, _FOUND, _UNKNOWN = range(3)


def kernel_seed(random: Random) -> int:
    return 1 + random.getrandbits(30)


@inlined_part
def next_random(state: int) -> int:
    return state * _MULTIPLIER % MODULUS


def repair_graph(candidate: Candidate, space: Space, random: Random) -> bool:
    """Make the arcs agree with the endpoints and the ordering, and bring μ within its limit."""
    graph = (candidate.arcs, candidate.ends, candidate.rank)
    return _repair(*graph, candidate.feasible, space.mu, space.has_free_arcs, kernel_seed(random))


def thin_out(candidate: Candidate, space: Space, random: Random, among: Array) -> None:
    """Remove conflicts between the flagged links, in random order, as far as μ allows."""
    links = among.nonzero()[0]
    _thin_out(candidate.arcs, candidate.ends, links, space.mu, kernel_seed(random))


def keeps_mu(candidate: Candidate, space: Space) -> bool:
    """Whether no link has more than μ conflict-free in-neighbours."""
    return _keeps_mu(candidate.arcs, space.mu)


@kernel_part
def _workspace(n: int, mu: int) -> Array:
    """A row for each depth of `_too_independent`, then the set found, then the rows' lengths."""
    return np.empty((min(mu, n) + 3, n + 2), np.int64)


@inlined_part
def _too_independent(arcs: Array, head: int, mu: int, work: Array) -> int:
    """Look for μ + 1 conflict-free in-neighbours of `head`, and leave them in `work[-2]`."""
    found, lengths, depth = work[-2], work[-1], 0
    lengths[0] = 0
    for a in range(len(arcs)):
        if arcs[a, head]:
            work[0, lengths[0]] = a
            lengths[0] += 1
    for _ in range(_MOST_STEPS):
        if depth + lengths[depth] <= mu:
            depth -= 1
            if depth < 0:
                return _NONE
            continue
        lengths[depth] -= 1
        a = found[depth] = work[depth, lengths[depth]]
        if depth == mu:
            return _FOUND
        lengths[depth + 1] = 0
        for i in range(lengths[depth]):
            b = work[depth, i]
            if not (arcs[a, b] or arcs[b, a]):
                work[depth + 1, lengths[depth + 1]] = b
                lengths[depth + 1] += 1
        depth += 1
    return _UNKNOWN


@kernel
def _keeps_mu(arcs: Array, mu: int) -> bool:
    work, head = _workspace(len(arcs), mu), 0
    while head < len(arcs) and _too_independent(arcs, head, mu, work) == _NONE:
        head += 1
    return head == len(arcs)


@inlined_part
def _agree(arcs: Array, ends: Array, rank: Array, free_arcs: bool, places: Array) -> None:
    """Number the ranks from 0, and give each conflict one arc, forwards unless arcs are free."""
    n = len(arcs)
    for a in range(n):
        places[a] = 0
        for b in range(n):
            places[a] += rank[b] < rank[a] or (rank[b] == rank[a] and b < a)
    for a in range(n):
        rank[a] = places[a]
        for b in range(a):
            has_arc = arcs[a, b] or arcs[b, a]
            if not free_arcs if has_arc else share_a_node(ends, a, b):
                arcs[a, b], arcs[b, a] = rank[a] < rank[b], rank[b] < rank[a]


@kernel
def _repair(
    arcs: Array, ends: Array, rank: Array, feasible: Array, mu: int, free_arcs: bool, state: int
) -> bool:
    n, work = len(arcs), _workspace(len(arcs), mu)
    _agree(arcs, ends, rank, free_arcs, work[0])
    head, sound, repairs = state % n, 0, 0
    while sound < n:
        outcome = _too_independent(arcs, head, mu, work)
        if outcome == _NONE:
            head, sound = (head + 1) % n, sound + 1
            continue
        if outcome == _UNKNOWN or repairs > n * n:
            return False
        state, sound, repairs = next_random(state), 0, repairs + 1
        i, step = state % (mu + 1), 1 + state // (mu + 1) % mu
        a, b = work[-2, i], work[-2, (i + step) % (mu + 1)]
        state = next_random(state)
        # A new conflict within the feasible set is likely to cost it a member.
        draw = state / MODULUS * (0.6 if feasible[a] and feasible[b] else 1)
        if draw < 0.35 and free_arcs:
            arcs[a, head], arcs[head, a] = False, True
        elif 0.35 < draw < 0.45 and not share_a_node(ends, a, head):
            arcs[a, head] = False
        else:
            arcs[a, b] = free_arcs or rank[a] < rank[b]
            arcs[b, a] = not arcs[a, b]
    return True


@kernel
def _thin_out(arcs: Array, ends: Array, links: Array, mu: int, state: int) -> None:
    k, work = len(links), _workspace(len(arcs), mu)
    pairs = np.arange(k * k)
    for i in range(k * k):
        state = next_random(state)
        j = i + state % (k * k - i)
        pairs[i], pairs[j] = pairs[j], pairs[i]
        a, b = links[pairs[i] // k], links[pairs[i] % k]
        if arcs[a, b] and not share_a_node(ends, a, b):
            arcs[a, b] = False
            for head in range(len(arcs)):
                if arcs[a, head] and arcs[b, head] and _too_independent(arcs, head, mu, work):
                    arcs[a, b] = True
                    break
