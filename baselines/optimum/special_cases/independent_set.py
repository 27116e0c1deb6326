"""The heaviest independent set of a dense graph, by branch and bound on bit sets.

A node's bound covers its candidates with cliques, splitting a vertex's weight among several. An
independent set takes at most one vertex of each clique, so the cliques' weights add up to a bound.
"""

import numpy as np

from mwfs.arrays import Array
from mwfs.compiled import kernel
from mwfs.settings import Deadline

MOST_VERTICES = 2_000
DENSE = 0.2  # share of all pairs, from which this search usually beats one that solves LPs
_WORD = 62  # bits, so that a word is never negative
_WEIGHT_BITS = 50
_WORK_BETWEEN_CLOCKS = 1_000_000
# The powers of two below 2**66 leave distinct remainders by 67.
_BIT_OF = np.zeros(67, np.int64)
_BIT_OF[[2**bit % 67 for bit in range(_WORD)]] = np.arange(_WORD)
_SEARCHING, _FOUND, _EXHAUSTED = range(3)


def heaviest_independent_set(
    adjacent: Array, weights: Array, start: Array, deadline: Deadline, work: float = np.inf
) -> tuple[Array, bool]:
    """Flags of the heaviest set found, and whether none is heavier. `start` flags a known one.

    `adjacent` is a symmetric matrix of flags with none on its diagonal. The search stops at the
    deadline, or once it has put a vertex into a clique about `work` times.
    """
    n, order = len(weights), _branching_order(adjacent)
    # The search bounds with weights rounded up, and each set that it finds is weighed exactly.
    shift = max(0, int(weights.max()).bit_length() - _WEIGHT_BITS)
    rounded = (-(-weights[order] >> shift)).astype(np.int64)
    neighbours = _bit_sets(adjacent[np.ix_(order, order)])
    # For each depth: the candidates, those to branch on with their bounds, and how many are left.
    candidates = np.zeros((n + 2, neighbours.shape[1]), np.int64)
    candidates[0] = _bit_sets(np.ones((1, n), bool))
    branches, bounds = np.zeros((2, n + 1, n), np.int64)
    left, values, depth = np.full(n + 2, -1), np.zeros(n + 2, np.int64), 0
    best, record, state = start, int(weights[start].sum()), _SEARCHING
    while state != _EXHAUSTED and work > 0 and not deadline.passed:
        stack = (candidates, branches, bounds, left, values, depth)
        state, depth, spent = _search(neighbours, rounded, _BIT_OF, record >> shift, *stack)
        work -= spent
        if state == _FOUND:
            members = order[branches[np.arange(depth), left[:depth]]]
            if (weight := int(weights[members].sum())) > record:
                best, record = np.isin(np.arange(n), members), weight
    return best, state == _EXHAUSTED


def _branching_order(adjacent: Array) -> Array:
    """Last, and so branched on first, comes the vertex with most neighbours among the rest."""
    degrees, order = adjacent.sum(axis=1), np.empty(len(adjacent), np.int64)
    for place in reversed(range(len(order))):
        order[place] = vertex = degrees.argmax()
        degrees -= adjacent[vertex]
        degrees[vertex] = -1
    return order


def _bit_sets(flags: Array) -> Array:
    padded = np.pad(flags, ((0, 0), (0, -flags.shape[1] % _WORD)))
    return padded.reshape(len(flags), -1, _WORD) @ (1 << np.arange(_WORD))


@kernel
def _search(
    neighbours: Array,
    weights: Array,
    bit_of: Array,
    record: int,
    candidates: Array,
    branches: Array,
    bounds: Array,
    left: Array,
    values: Array,
    depth: int,
) -> tuple[int, int, int]:
    """Go on until a set outweighs `record`, or for a while. Returns the state, depth and work."""
    n, words = neighbours.shape
    uncovered, common = np.zeros(words, np.int64), np.zeros(words, np.int64)
    residual, clique, work = weights.copy(), np.zeros(n, np.int64), 0
    while work < _WORK_BETWEEN_CLOCKS:
        if left[depth] < 0:
            left[depth], bound, first = 0, values[depth], 0
            for word in range(words):
                uncovered[word] = candidates[depth, word]
            while first < words:
                if not uncovered[first]:
                    first += 1
                    continue
                size, least = 0, 2**62
                for word in range(first, words):
                    common[word] = uncovered[word]
                for word in range(first, words):
                    while common[word]:
                        a = word * _WORD + bit_of[(common[word] & -common[word]) % 67]
                        clique[size], size, least = a, size + 1, min(least, residual[a])
                        for later in range(word, words):
                            common[later] &= neighbours[a, later]
                bound, work = bound + least, work + size
                for i in range(size):
                    a = clique[i]
                    residual[a] -= least
                    if not residual[a]:
                        residual[a] = weights[a]
                        uncovered[a // _WORD] ^= 1 << (a % _WORD)
                        if bound > record:
                            branches[depth, left[depth]], bounds[depth, left[depth]] = a, bound
                            left[depth] += 1
        if not left[depth] or bounds[depth, left[depth] - 1] <= record:
            if not depth:
                return _EXHAUSTED, depth, work
            depth -= 1
            continue
        left[depth] -= 1
        a, remaining = branches[depth, left[depth]], 0
        candidates[depth, a // _WORD] ^= 1 << (a % _WORD)
        for word in range(words):
            candidates[depth + 1, word] = candidates[depth, word] & ~neighbours[a, word]
            remaining |= candidates[depth + 1, word]
        depth += 1
        left[depth], values[depth] = -1, values[depth - 1] + weights[a]
        if not remaining and values[depth] > record:
            return _FOUND, depth, work
    return _SEARCHING, depth, work
