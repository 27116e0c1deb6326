"""A local search for a schedule in equal time slots. Failing proves nothing, but shows where."""

import math

import numpy as np

from baselines.optimum.subinstance import Subinstance, check_deadline
from mwfs import Schedule
from mwfs.arrays import Array
from mwfs.compiled import kernel
from mwfs.local_search.slots import slots_needed
from mwfs.settings import Deadline

_MOST_SLOTS = 2_000
_SLOTS_FOR_FINE_DEMANDS = 240
_WORK_BETWEEN_CLOCKS = 30_000_000


class SlotSearch:
    """Each request that is short of slots takes those whose holders are under the least stress.

    A request's stress grows whenever it has to evict another, so shortage drifts to where there is
    room. Where there is none, stress piles up on the requests that are to blame.
    """

    def __init__(self, sub: Subinstance) -> None:
        self.sub = sub
        exact = sub.capacity <= _MOST_SLOTS
        slots = sub.capacity if exact else _SLOTS_FOR_FINE_DEMANDS
        # The channel of each request in each slot, or -1.
        self.columns = np.full((len(sub), slots), -1, np.int16)
        self.stress = np.ones(len(sub), np.int64)
        self.missing = self._needs()
        self._calls = 0

    def _needs(self) -> Array:
        return slots_needed(self.sub.ticks, self.sub.capacity, self.columns.shape[1])

    def refine(self, factor: int) -> None:
        """Split each slot, unless there would be too many."""
        if self.columns.shape[1] * factor <= _MOST_SLOTS:
            self.columns = np.repeat(self.columns, factor, axis=1)
            self.missing = self._needs() - (self.columns >= 0).sum(axis=1)

    def run(self, moves: int, deadline: Deadline) -> bool:
        """Whether every request has its slots, after at most this many more moves."""
        sub, channels = self.sub, self.sub.instance.useful_channels
        per_move = self.columns.shape[1] * (len(sub.graph.indices) // len(sub) + channels)
        batch = _WORK_BETWEEN_CLOCKS // per_move + 1
        state = (self.columns, self.missing, self.stress)
        for done in range(0, moves, batch):
            check_deadline(deadline)
            self._calls += 1
            if _search(*sub.adjacency, channels, *state, min(batch, moves - done), self._calls):
                return True
        return False

    def schedule(self) -> Schedule:
        capacity, slots = self.sub.capacity, self.columns.shape[1]
        common = math.gcd(capacity, slots)
        return self.sub.schedule(self.columns, np.full(slots, capacity // common), slots // common)


@kernel
def _search(
    indptr: Array,
    indices: Array,
    primary: Array,
    channels: int,
    columns: Array,
    missing: Array,
    stress: Array,
    moves: int,
    seed: int,
) -> bool:
    n, slots = columns.shape
    queue, head, tail = np.zeros(n, np.int64), 0, 0
    for a in range(n):
        if missing[a] > 0:
            queue[tail], tail = a, tail + 1
    # Row c + 1 is the cost of channel c. Row 0 takes what falls on idle neighbours.
    costs = np.zeros((channels + 1, slots), np.int64)
    shared, cheapest = np.zeros(slots, np.int64), np.zeros(slots, np.int64)
    for _ in range(moves):
        if head == tail:
            break
        a = queue[head % n]
        head += 1
        for t in range(slots):
            shared[t] = 2**60 if columns[a, t] >= 0 else 0
            for c in range(channels + 1):
                costs[c, t] = 0
        for entry in range(indptr[a], indptr[a + 1]):
            b = indices[entry]
            price = stress[b] if missing[b] >= 0 else 0
            if primary[entry]:
                for t in range(slots):
                    shared[t] += price if columns[b, t] >= 0 else 0
            else:
                for t in range(slots):
                    costs[columns[b, t] + 1, t] += price
        least = 2**60
        for t in range(slots):
            cheapest[t] = costs[1, t]
            for c in range(2, channels + 1):
                cheapest[t] = min(cheapest[t], costs[c, t])
            least = min(least, cheapest[t] + shared[t])
        seed = (seed * 1_103_515_245 + 12_345) % 2**31
        first_slot, first_channel = (
            ((seed >> 8) % slots, (seed >> 4) % channels) if least else (0, 0)
        )
        stress[a] += least > 0
        for offset in range(slots):
            t = first_slot + offset - (slots if first_slot + offset >= slots else 0)
            if cheapest[t] + shared[t] > least:
                continue
            c = first_channel
            while costs[c + 1, t] > cheapest[t]:
                c = (c + 1) % channels
            for entry in range(indptr[a], indptr[a + 1]):
                b = indices[entry]
                if columns[b, t] == c or (primary[entry] and columns[b, t] >= 0):
                    columns[b, t] = -1
                    missing[b] += 1
                    if missing[b] == 1:
                        queue[tail % n], tail = b, tail + 1
            columns[a, t] = c
            missing[a] -= 1
            if not missing[a]:
                break
        if missing[a]:
            queue[tail % n], tail = a, tail + 1
    return head == tail
