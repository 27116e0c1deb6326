"""Keeping μ within its limit on an explicit conflict graph, by random edits of the arcs."""

from random import Random

import numpy as np

from experiments.hunt.edits.candidate import Candidate, share_a_node
from experiments.hunt.edits.draws import state_from, uniform
from experiments.hunt.space import Space
from mwfs.arrays import Array
from mwfs.compiled import inlined_part, kernel
from mwfs.compiled.random_numbers import below
from mwfs.model.independent_sets import found_member, search, workspace

# A request's in-neighbours, and the workspace of their search.
Work = tuple[Array, Array, Array]
# Of one search for conflict-free in-neighbours. Past them, μ counts as too large.
_MOST_STEPS = 1_000_000
_NONE, _FOUND, _UNKNOWN = range(3)


def repair_graph(candidate: Candidate, space: Space, random: Random) -> bool:
    """Make the arcs agree with the endpoints and the ordering, and bring μ within its limit."""
    graph = (candidate.arcs, candidate.ends, candidate.rank, candidate.feasible)
    return _repair(*graph, space.mu, space.has_free_arcs, _work(candidate), state_from(random))


def thin_out(candidate: Candidate, space: Space, random: Random, among: Array) -> None:
    """Remove conflicts between the flagged links, in random order, as far as μ allows."""
    graph = (candidate.arcs, candidate.ends, among.nonzero()[0])
    _thin_out(*graph, space.mu, _work(candidate), state_from(random))


def keeps_mu(candidate: Candidate, space: Space) -> bool:
    """Whether no link has more than μ conflict-free in-neighbours."""
    return _keeps_mu(candidate.arcs, space.mu, _work(candidate))


def _work(candidate: Candidate) -> Work:
    return np.empty(len(candidate), np.int64), *workspace(len(candidate))


@inlined_part
def _too_independent(arcs: Array, head: int, mu: int, work: Work) -> int:
    """Look for μ + 1 conflict-free in-neighbours of `head`."""
    around, adjacent, stack = work
    k = 0
    for a in range(len(arcs)):
        if arcs[a, head]:
            around[k], k = a, k + 1
    if k <= mu:
        return _NONE
    for i in range(k):
        for j in range(k):
            adjacent[i, j] = arcs[around[i], around[j]] or arcs[around[j], around[i]]
    size, bound, _ = search(adjacent, k, stack, mu, mu + 1, _MOST_STEPS)
    return _FOUND if size > mu else _UNKNOWN if bound > mu else _NONE


@kernel
def _keeps_mu(arcs: Array, mu: int, work: Work) -> bool:
    head = 0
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
    arcs: Array,
    ends: Array,
    rank: Array,
    feasible: Array,
    mu: int,
    free_arcs: bool,
    work: Work,
    state: Array,
) -> bool:
    n, (around, _, stack) = len(arcs), work
    _agree(arcs, ends, rank, free_arcs, around)
    head, sound, repairs = below(state, n), 0, 0
    while sound < n:
        outcome = _too_independent(arcs, head, mu, work)
        if outcome == _NONE:
            head, sound = (head + 1) % n, sound + 1
            continue
        if outcome == _UNKNOWN or repairs > n * n:
            return False
        sound, repairs, i = 0, repairs + 1, below(state, mu + 1)
        j = (i + 1 + below(state, mu)) % (mu + 1)
        a, b = around[found_member(stack, i)], around[found_member(stack, j)]
        # A new conflict within the feasible set is likely to cost it a member.
        draw = uniform(state) * (0.6 if feasible[a] and feasible[b] else 1)
        if draw < 0.35 and free_arcs:
            arcs[a, head], arcs[head, a] = False, True
        elif 0.35 < draw < 0.45 and not share_a_node(ends, a, head):
            arcs[a, head] = False
        else:
            arcs[a, b] = free_arcs or rank[a] < rank[b]
            arcs[b, a] = not arcs[a, b]
    return True


@kernel
def _thin_out(arcs: Array, ends: Array, links: Array, mu: int, work: Work, state: Array) -> None:
    k = len(links)
    pairs = np.arange(k * k)
    for i in range(k * k):
        j = i + below(state, k * k - i)
        pairs[i], pairs[j] = pairs[j], pairs[i]
        a, b = links[pairs[i] // k], links[pairs[i] % k]
        if arcs[a, b] and not share_a_node(ends, a, b):
            arcs[a, b] = False
            for head in range(len(arcs)):
                if arcs[a, head] and arcs[b, head] and _too_independent(arcs, head, mu, work):
                    arcs[a, b] = True
                    break
