"""The working grid: from exact demands to whole slots, and from slots back to exact times."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from mwfs.compiled import Array, exact_integers, kernel
from mwfs.model.instance import Instance
from mwfs.model.schedule import Schedule
from mwfs.timetable.kernels import BEST, BITS, Table
from mwfs.timetable.layout import Layout

_ALWAYS_EXACT = 2_520  # any mixture of halves to tenths
_ROUND = 420  # halves to sevenths stay exact on its multiples
_SLOTS_PER_DEMAND = 100
_MOST_SLOTS = 240 * _ROUND
# Of all requests together: the words that they hold, and those that placing each once reads.
_MOST_WORDS_HELD, _MOST_WORDS_READ = 2_000_000, 1_000_000_000


def slots_needed(ticks: Array, resolution: int, slots: int) -> Array:
    """The demands in slots, rounded up."""
    return (-(-exact_integers(ticks, resolution * slots) * slots // resolution)).astype(np.int64)


@dataclass(frozen=True, eq=False)
class Grid:
    """One unit of time in equal slots, and the demands `ticks / resolution` rounded up to them."""

    slots: int
    ticks: Array
    resolution: int

    @classmethod
    def of(cls, instance: Instance, layout: Layout) -> Self:
        """The demands' own denominator where that is affordable, else a round number of slots."""
        n, resolution = len(instance), instance.resolution
        reads = len(layout.indices) + n * layout.channels
        words = max(2, min(_MOST_WORDS_HELD // n, _MOST_WORDS_READ // reads))
        affordable = min(_MOST_SLOTS, BITS * words)
        sample = np.sort(instance.ticks[:: 1 + n // 1_000])
        wanted = _SLOTS_PER_DEMAND * resolution // int(sample[len(sample) // 4])
        if resolution <= min(max(_ALWAYS_EXACT, 8 * wanted), affordable):
            slots = resolution
        else:
            unit = _ROUND if affordable >= _ROUND else 60
            slots = unit * max(1, min(wanted + unit // 2, affordable) // unit)
        return cls(slots, instance.ticks[layout.requests], resolution)

    @property
    def words(self) -> int:
        return -(-self.slots // BITS)

    def needs(self) -> Array:
        return slots_needed(self.ticks, self.resolution, self.slots)

    def schedule(self, table: Table, names: Array) -> Schedule:
        """The best timetable, with each request's last transmission trimmed to its exact demand."""
        best = (table.counts[BEST], table.cells[BEST], table.masks[BEST])
        requests, channels, starts, ends = _runs(table.first, *best, self.words).T
        common = math.lcm(self.resolution, self.slots)
        if self.slots != self.resolution:
            last = np.flatnonzero(np.diff(requests, append=-1))
            starts, ends, given = (
                exact_integers(slots, common) * (common // self.slots)
                for slots in (starts, ends, table.needs[requests[last]])
            )
            owed = exact_integers(self.ticks[requests[last]], common) * (common // self.resolution)
            ends[last] -= given - owed
        return Schedule(names[requests], channels, starts, ends, common)


@kernel
def _runs(first: Array, counts: Array, cells: Array, masks: Array, words: int) -> Array:
    """Rows of (request, channel, start, end), one for each run of slots."""
    room = 0
    for a in range(len(counts)):
        for piece in range(first[a], first[a] + counts[a]):
            run_starts = masks[piece] & ~(masks[piece] << 1)
            while run_starts:
                run_starts, room = run_starts & (run_starts - 1), room + 1
    rows, size = np.empty((room, 4), np.int64), 0
    for a in range(len(counts)):
        last_channel = last_end = -1
        for piece in range(first[a], first[a] + counts[a]):
            channel, slot, mask = cells[piece] // words, cells[piece] % words * BITS, masks[piece]
            while mask:
                if mask & 1:
                    if channel != last_channel or slot != last_end:
                        rows[size, 0], rows[size, 1], rows[size, 2] = a, channel, slot
                        size += 1
                    last_channel, last_end = channel, slot + 1
                    rows[size - 1, 3] = last_end
                mask, slot = mask >> 1, slot + 1
    return rows[:size]
