"""The knapsack constraints that a selection should meet, found as selections break them.

The requests of a clique of conflicts share λ units of time, and those of a clique of shared
endpoints share one. No-goods and cuts exclude sets that could not be scheduled. No constraint is
part of a proof: one that is missing or too tight costs weight, and nothing else.
"""

from typing import NamedTuple

import numpy as np

from mwfs.arrays import Array
from mwfs.compiled import inlined_part, kernel
from mwfs.local_search.layout import signed

_CONSTRAINTS_PER_REQUEST = 16


class Knapsacks(NamedTuple):
    """Constraints Σ coefficient ≤ capacity over their chosen members, and one selection."""

    sizes: Array  # [request]: its demand in slots
    weights: Array  # [request]
    chosen: Array  # [request]
    counts: Array  # of the constraints, and of those that `of_request` lists
    starts: Array  # constraint r has the `members` from starts[r] to starts[r + 1]
    members: Array
    coefficients: Array  # beside `members`
    indptr: Array  # request a is in the constraints `of_request[indptr[a]:indptr[a + 1]]`
    of_request: Array
    shares: Array  # beside `of_request`: the request's coefficient there
    excess: Array  # [constraint]: the coefficients of its chosen members, less its capacity
    multipliers: Array  # [constraint]: the penalty for each unit of excess
    first_multipliers: Array


def no_constraints(sizes: Array, weights: Array, room: int) -> Knapsacks:
    """Allocate `room` entries of constraints for each request. None is chosen."""
    n = len(sizes)
    most, entries = _CONSTRAINTS_PER_REQUEST * n, room * n
    return Knapsacks(
        sizes=sizes,
        weights=weights,
        chosen=np.zeros(n, bool),
        counts=np.zeros(2, np.int64),
        starts=np.zeros(most + 1, np.uint32),
        members=np.empty(entries, np.uint32),
        coefficients=np.empty(entries, np.int32),
        indptr=np.zeros(n + 1, np.uint32),
        of_request=np.empty(entries, np.uint32),
        shares=np.empty(entries, np.int32),
        excess=np.empty(most, np.int64),
        multipliers=np.empty(most),
        first_multipliers=np.empty(most),
    )


def nearly_full(k: Knapsacks) -> bool:
    """Whether the room for constraints is about to run out."""
    count = k.counts[0]
    return bool(count > 0.9 * len(k.excess) or k.starts[count] > 0.9 * len(k.members))


def retain(k: Knapsacks, keep: Array) -> None:
    """Drop the constraints that are not flagged. It counts after `reindex`."""
    lengths, count = np.diff(k.starts[: len(keep) + 1]), np.count_nonzero(keep)
    entries = np.repeat(keep, lengths)
    k.starts[1 : count + 1] = lengths[keep].cumsum()
    for array in (k.members, k.coefficients):
        array[: k.starts[count]] = array[: len(entries)][entries]
    for array in (k.excess, k.multipliers, k.first_multipliers):
        array[:count] = array[: len(keep)][keep]
    k.counts[:] = count, -1


@inlined_part
def flip(k: Knapsacks, chosen: Array, excess: Array, a: int) -> None:
    """Add request a to a selection or remove it, and update that selection's excess."""
    sign = -1 if chosen[a] else 1
    chosen[a] = not chosen[a]
    for entry in range(k.indptr[a], k.indptr[a + 1]):
        excess[k.of_request[entry]] += sign * signed(k.shares[entry])


@inlined_part
def append(k: Knapsacks, members: Array, sizes: Array, capacity: int) -> bool:
    """Add Σ sizes[a] ≤ capacity, and say whether there was room. It counts after `reindex`."""
    r, start = k.counts[0], signed(k.starts[k.counts[0]])
    if r == len(k.excess) or start + len(members) > len(k.members):
        return False
    load, multiplier = 0, k.weights[members[0]] / sizes[members[0]]
    for i in range(len(members)):
        a = members[i]
        k.members[start + i], k.coefficients[start + i] = a, sizes[a]
        if k.chosen[a]:
            load += sizes[a]
            multiplier = min(multiplier, k.weights[a] / sizes[a])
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
            k.of_request[k.indptr[a]], k.shares[k.indptr[a]] = r, k.coefficients[entry]
    return 2 * signed(k.starts[count]) + len(k.sizes)
