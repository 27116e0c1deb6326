"""The working grid: from exact demands to whole slots, and from slots back to exact times."""

import math

import numpy as np

from mwfs.compiled import Array, exact_integers, kernel
from mwfs.model.schedule import Schedule
from mwfs.timetable.kernels import BITS, NOW, Table

_ALWAYS_EXACT = 5_040
_ROUND = 840  # halves to eighths stay exact on its multiples
_SLOTS_PER_DEMAND = 200
_MOST_SLOTS = 120 * _ROUND
_MOST_WORDS = 4_000_000  # of all requests together


def slot_count(ticks: Array, resolution: int) -> int:
    """How many slots make one unit of time: the demands' own denominator, where affordable."""
    affordable = min(_MOST_SLOTS, BITS * max(2, _MOST_WORDS // len(ticks)))
    if resolution <= min(_ALWAYS_EXACT, affordable):
        return resolution
    typical = int(np.sort(ticks[:: 1 + len(ticks) // 1_000])[min(len(ticks), 1_000) // 4])
    wanted = min(_SLOTS_PER_DEMAND * resolution // typical, affordable)
    if resolution <= min(4 * wanted, affordable):
        return resolution
    unit = _ROUND if affordable >= _ROUND else 60
    return unit * max(1, wanted // unit)


def slots_needed(ticks: Array, resolution: int, slots: int) -> Array:
    """The demands in slots, rounded up."""
    return (-(-exact_integers(ticks, resolution * slots) * slots // resolution)).astype(np.int64)


def exact_schedule(table: Table, ticks: Array, resolution: int, slots: int) -> Schedule:
    """The table's transmissions, each request's last one trimmed to its exact demand."""
    rows = _runs(
        table.first, table.counts[NOW], table.cells[NOW], table.masks[NOW], len(table.unused)
    )
    requests, channels, starts, ends = rows.T
    common = math.lcm(resolution, slots)
    if slots % resolution:
        starts, ends = (exact_integers(t, common) * (common // slots) for t in (starts, ends))
        last = np.flatnonzero(np.diff(requests, append=-1))
        given = exact_integers(table.needs[requests[last]], common) * (common // slots)
        ends[last] -= given - exact_integers(ticks[requests[last]], common) * (common // resolution)
    return Schedule(requests, channels, starts, ends, common)


@kernel
def _runs(first: Array, counts: Array, cells: Array, masks: Array, words: int) -> Array:
    """Rows of (request, channel, start, end), one for each run of slots."""
    room = 0
    for a in range(len(counts)):
        for piece in range(first[a], first[a] + counts[a]):
            run_starts = masks[piece] & ~(masks[piece] << 1)
            while run_starts:
                run_starts, room = run_starts & (run_starts - 1), room + 1
    rows, row = np.empty((room, 4), np.int64), -1
    for a in range(len(counts)):
        for piece in range(first[a], first[a] + counts[a]):
            channel, slot, mask = cells[piece] // words, cells[piece] % words * BITS, masks[piece]
            while mask:
                if mask & 1:
                    if (
                        row < 0
                        or rows[row, 0] != a
                        or rows[row, 1] != channel
                        or rows[row, 3] != slot
                    ):
                        row += 1
                        rows[row, 0], rows[row, 1], rows[row, 2] = a, channel, slot
                    rows[row, 3] = slot + 1
                mask, slot = mask >> 1, slot + 1
    return rows[: row + 1]
