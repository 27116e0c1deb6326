"""The knapsack constraints that a selection should meet, found as selections break them.

The requests of a clique of conflicts share λ units of time, and those of a clique of shared
endpoints share one. A no-good excludes a set that could not be scheduled. No constraint is part of
a proof: one that is missing or too tight costs weight, and nothing else.
"""

from typing import NamedTuple

import numpy as np

from mwfs.arrays import Array
from mwfs.compiled import inlined_part, kernel
from mwfs.local_search.layout import signed

_CONSTRAINTS_PER_REQUEST, _ENTRIES_PER_REQUEST = 16, 100


class Knapsacks(NamedTuple):
    """Constraints Σ size(a) ≤ capacity over their members, and a selection measured by them."""

    sizes: Array  # [request]: its demand in slots
    weights: Array  # [request]
    chosen: Array  # [request]
    counts: Array  # of the constraints, and of those that `of_request` lists
    starts: Array  # constraint r has the `members` from starts[r] to starts[r + 1]
    members: Array
    indptr: Array  # request a is in the constraints `of_request[indptr[a]:indptr[a + 1]]`
    of_request: Array
    excess: Array  # [constraint]: the size of its chosen members, less its capacity
    multipliers: Array  # [constraint]: the penalty for each slot of excess
    first_multipliers: Array


def no_constraints(sizes: Array, weights: Array) -> Knapsacks:
    """Allocate room for constraints on these requests, none of which is chosen."""
    n = len(sizes)
    most, entries = _CONSTRAINTS_PER_REQUEST * n, _ENTRIES_PER_REQUEST * n
    return Knapsacks(
        sizes=sizes,
        weights=weights,
        chosen=np.zeros(n, bool),
        counts=np.zeros(2, np.int64),
        starts=np.zeros(most + 1, np.uint32),
        members=np.empty(entries, np.uint32),
        indptr=np.zeros(n + 1, np.uint32),
        of_request=np.empty(entries, np.uint32),
        excess=np.empty(most, np.int64),
        multipliers=np.empty(most),
        first_multipliers=np.empty(most),
    )


def nearly_full(k: Knapsacks) -> bool:
    """Whether the room for constraints is about to run out."""
    count = k.counts[0]
    return bool(count > 0.9 * len(k.excess) or k.starts[count] > 0.9 * len(k.members))


@inlined_part
def flip(k: Knapsacks, chosen: Array, excess: Array, a: int) -> None:
    """Add request a to a selection or remove it, and update that selection's excess."""
    change = -k.sizes[a] if chosen[a] else k.sizes[a]
    chosen[a] = not chosen[a]
    for entry in range(k.indptr[a], k.indptr[a + 1]):
        excess[k.of_request[entry]] += change


@inlined_part
def append(k: Knapsacks, members: Array, capacity: int) -> bool:
    """Add a constraint, and say whether there was room. It takes effect with `reindex`."""
    r, start = k.counts[0], signed(k.starts[k.counts[0]])
    if r == len(k.excess) or start + len(members) > len(k.members):
        return False
    load, multiplier = 0, k.weights[members[0]] / k.sizes[members[0]]
    for i in range(len(members)):
        a = k.members[start + i] = members[i]
        if k.chosen[a]:
            load += k.sizes[a]
            multiplier = min(multiplier, k.weights[a] / k.sizes[a])
    k.starts[r + 1], k.excess[r] = start + len(members), load - capacity
    k.multipliers[r] = k.first_multipliers[r] = multiplier / 2
    k.counts[0] += 1
    return True


@kernel
def reindex(k: Knapsacks) -> int:
    """List each request's constraints anew. Returns the steps taken."""
    k.counts[1] = count = k.counts[0]
    for a in range(len(k.indptr)):
        k.indptr[a] = 0
    for entry in range(k.starts[count]):
        k.indptr[k.members[entry]] += 1
    for a in range(len(k.sizes)):
        k.indptr[a + 1] += k.indptr[a]
    for r in range(count):
        for entry in range(k.starts[r], k.starts[r + 1]):
            a = k.members[entry]
            k.indptr[a] -= 1
            k.of_request[k.indptr[a]] = r
    return 2 * signed(k.starts[count]) + len(k.sizes)
