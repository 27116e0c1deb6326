"""A greedy search for cliques that a selection overloads."""

from typing import NamedTuple

import numpy as np

from mwfs.arrays import Array
from mwfs.compiled import inlined_part, kernel
from mwfs.compiled.random_numbers import below
from mwfs.local_search.constraints import Knapsacks, append
from mwfs.local_search.layout import Adjacency, signed


class CliqueScratch(NamedTuple):
    """Working arrays of `separate`, with one place for each request."""

    clique: Array
    candidates: Array
    keys: Array
    marks: Array  # all False between uses
    covered: Array  # in a clique that this call has added


def clique_scratch(n: int) -> CliqueScratch:
    return CliqueScratch(
        np.empty(n, np.int64),
        np.empty(n, np.int64),
        np.empty(n),
        np.zeros(n, bool),
        np.zeros(n, bool),
    )


@inlined_part
def _mark_neighbours(graph: Adjacency, s: CliqueScratch, a: int, primary: bool, mark: bool) -> int:
    for entry in range(graph.indptr[a], graph.indptr[a + 1]):
        s.marks[graph.indices[entry]] = mark & (graph.primary[entry] >= primary)
    return signed(graph.indptr[a + 1]) - signed(graph.indptr[a])


@inlined_part
def _grow(
    graph: Adjacency, s: CliqueScratch, size: int, count: int, primary: bool
) -> tuple[int, int]:
    """Extend a clique greedily by the candidates of highest key. Returns its size and the steps.

    The `count` candidates must be neighbours of its first member.
    """
    steps, member = 0, 1
    while count:
        if member == size:
            best = s.candidates[0]
            for i in range(1, count):
                best = s.candidates[i] if s.keys[s.candidates[i]] > s.keys[best] else best
            s.clique[size], size = best, size + 1
        steps += 2 * (count + _mark_neighbours(graph, s, s.clique[member], primary, True))
        kept = 0
        for i in range(count):
            s.candidates[kept] = s.candidates[i]
            kept += signed(s.marks[s.candidates[i]])
        _mark_neighbours(graph, s, s.clique[member], primary, False)
        count, member = kept, member + 1
    return size, steps


@inlined_part
def _heavy_clique(
    graph: Adjacency,
    k: Knapsacks,
    s: CliqueScratch,
    chosen: Array,
    a: int,
    primary: bool,
    capacity: int,
    random: Array,
) -> tuple[int, int]:
    """Look for chosen requests around a that overload a clique. Returns how many, and the steps."""
    count, load = 0, k.sizes[a]
    for entry in range(graph.indptr[a], graph.indptr[a + 1]):
        b = s.candidates[count] = graph.indices[entry]
        counts = signed(chosen[b] & (graph.primary[entry] >= primary))
        count, load = count + counts, load + counts * k.sizes[b]
    steps = signed(graph.indptr[a + 1]) - signed(graph.indptr[a])
    if load <= capacity:
        return 0, steps
    for i in range(count):
        s.marks[s.candidates[i]] = True
    for i in range(count):
        b = s.candidates[i]
        shared = k.sizes[b]
        for entry in range(graph.indptr[b], graph.indptr[b + 1]):
            shared += k.sizes[graph.indices[entry]] * s.marks[graph.indices[entry]]
        steps += signed(graph.indptr[b + 1]) - signed(graph.indptr[b])
        # Those that conflict with much of the others' demand come first, give or take a third.
        s.keys[b] = shared * (2048 + below(random, 1024))
    for i in range(count):
        s.marks[s.candidates[i]] = False
    s.clique[0] = a
    size, growing = _grow(graph, s, 1, count, primary)
    load = 0
    for i in range(size):
        load += k.sizes[s.clique[i]]
    return size * (load > capacity), steps + growing


@inlined_part
def _lift(
    graph: Adjacency, k: Knapsacks, s: CliqueScratch, size: int, primary: bool
) -> tuple[int, int]:
    """Make the clique maximal, by falling weight per demand. Returns its size and the steps."""
    count, a = 0, s.clique[0]
    for entry in range(graph.indptr[a], graph.indptr[a + 1]):
        b = s.candidates[count] = graph.indices[entry]
        s.keys[b] = k.weights[b] / k.sizes[b]
        count += signed(graph.primary[entry] >= primary)
    return _grow(graph, s, size, count, primary)


@kernel
def separate(
    graph: Adjacency,
    slots: int,
    channels: int,
    k: Knapsacks,
    chosen: Array,
    additions: Array,
    s: CliqueScratch,
    most_steps: int,
    random: Array,
) -> int:
    """Add a constraint for each overloaded clique that is found around one of the `additions`.

    An addition leaves `chosen` if it is in such a clique, or if the steps ran out before its turn.
    `chosen` must meet the constraints so far, so that none is found again. Returns the steps taken.
    """
    steps, known = 0, k.counts[0]
    first = below(random, len(additions))
    for turn in range(first, first + len(additions)):
        a = additions[turn % len(additions)]
        if s.covered[a] or steps > most_steps:
            chosen[a] = False
        # Two tries for a clique of conflicts, and one for a clique of shared endpoints.
        for attempt in range(2 if channels == 1 else 3):
            if not chosen[a]:
                break
            primary, capacity = attempt == 2, slots if attempt == 2 else slots * channels
            size, searching = _heavy_clique(graph, k, s, chosen, a, primary, capacity, random)
            steps += searching
            if size:
                size, lifting = _lift(graph, k, s, size, primary)
                steps, chosen[a] = steps + lifting, False
                if append(k, s.clique[:size], k.sizes, capacity):
                    for b in s.clique[:size]:
                        s.covered[b] = True
    for entry in range(k.starts[known], k.starts[k.counts[0]]):
        s.covered[k.members[entry]] = False
    return steps
