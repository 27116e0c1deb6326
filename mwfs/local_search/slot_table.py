"""A schedule in equal slots, stored as bit masks.

A cell is one word of slots on one channel. A request holds a few pieces, each a cell and a mask of
its slots, so memory does not grow with λ.
"""

from typing import NamedTuple

import numpy as np

from mwfs.arrays import Array
from mwfs.compiled import inlined_part, kernel
from mwfs.local_search.layout import Adjacency, signed
from mwfs.local_search.slots import SLOTS_PER_WORD

_SPARE_PIECES = 12
_FULL = 2**SLOTS_PER_WORD - 1


class Timetable(NamedTuple):
    """The slots that requests hold. No two of them clash, but a request may still lack some."""

    graph: Adjacency
    channels: int
    all_slots: Array  # [word]
    sizes: Array  # [request]: its demand in slots
    selected: Array  # [request]
    missing: Array  # [request]: the slots that it lacks, if it is selected
    first: Array  # request a has room for the pieces from first[a] to first[a + 1]
    counts: Array  # [request]: its pieces
    cells: Array  # [piece]
    masks: Array  # [piece]
    # Scratch, about the request that is being served.
    on_air: Array  # the entries of its neighbours that hold slots
    usable: Array  # [word]
    offered: Array  # [cell]


def empty_timetable(graph: Adjacency, sizes: Array, slots: int, channels: int) -> Timetable:
    n, words = len(sizes), -(-slots // SLOTS_PER_WORD)
    cells, first = words * channels, np.zeros(n + 1, np.uint32)
    first[1:] = np.minimum(sizes, min(cells, 3 * words + _SPARE_PIECES)).cumsum()
    all_slots = np.full(words, _FULL)
    all_slots[-1] >>= words * SLOTS_PER_WORD - slots
    return Timetable(
        graph=graph,
        channels=channels,
        all_slots=all_slots,
        sizes=sizes,
        selected=np.zeros(n, bool),
        missing=np.zeros(n, np.int64),
        first=first,
        counts=np.zeros(n, np.uint32),
        cells=np.empty(first[-1], np.uint32),
        masks=np.empty(first[-1], np.int64),
        on_air=np.empty(n, np.int64),
        usable=np.empty(words, np.int64),
        offered=np.empty(cells, np.int64),
    )


@inlined_part
def ones(mask: int) -> int:
    """The number of bits that are set."""
    x = np.uint64(mask)  # LLVM knows this idiom and emits one instruction
    x = x - ((x >> np.uint64(1)) & np.uint64(0x5555555555555555))
    x = (x & np.uint64(0x3333333333333333)) + ((x >> np.uint64(2)) & np.uint64(0x3333333333333333))
    x = (x + (x >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return signed((x * np.uint64(0x0101010101010101)) >> np.uint64(56))


@inlined_part
def _lowest(mask: int, count: int) -> int:
    """The lowest `count` bits of a mask that has more."""
    width = 0
    for step in (32, 16, 8, 4, 2, 1):
        width += step * (ones(mask & ((1 << (width + step)) - 1)) <= count)
    return mask & ((1 << width) - 1)


@inlined_part
def _some(mask: int, count: int, highest: bool) -> int:
    """The highest or lowest `count` bits of a mask, or all if it has no more."""
    surplus = ones(mask) - count
    if surplus <= 0:
        return mask
    return mask ^ _lowest(mask, surplus) if highest else _lowest(mask, count)


@inlined_part
def open_slots(t: Timetable, a: int) -> None:
    """Set `usable` to the slots in which a is off air."""
    words = len(t.usable)
    for word in range(words):
        t.usable[word] = t.all_slots[word]
    for piece in range(t.first[a], t.first[a] + t.counts[a]):
        t.usable[signed(t.cells[piece]) % words] &= ~t.masks[piece]


@inlined_part
def take(t: Timetable, a: int, cells: int, first_cell: int, highest: bool) -> None:
    """Give a what it lacks from the `offered` slots. Each cell is left with the slots taken."""
    words, end = len(t.usable), signed(t.first[a + 1])
    for turn in range(first_cell, first_cell + cells):
        cell = turn - cells if turn >= cells else turn
        offer, t.offered[cell] = t.offered[cell], 0
        if not (offer and t.missing[a]):
            continue
        free = offer & t.usable[cell % words]
        piece = signed(t.first[a])
        last = piece + signed(t.counts[a])
        while piece < last and t.cells[piece] != cell:
            piece += 1
        if not free or piece == end:
            continue
        taken = _some(free, t.missing[a], highest)
        if piece == last:
            t.cells[piece], t.masks[piece] = cell, 0
            t.counts[a] += 1
        t.masks[piece] |= taken
        t.usable[cell % words] ^= taken
        t.missing[a] -= ones(taken)
        t.offered[cell] = taken


@inlined_part
def take_free(t: Timetable, a: int) -> tuple[int, int, int]:
    """Give a its earliest free slots, channel by channel, as far as it lacks any.

    Returns the number of neighbours `on_air`, the number of cells that matter, and the steps taken.
    """
    graph, words, on_air = t.graph, len(t.usable), 0
    for entry in range(graph.indptr[a], graph.indptr[a + 1]):
        t.on_air[on_air] = entry
        on_air += signed(t.counts[graph.indices[entry]] > 0)
    # With one channel more than it has on_air, a request always finds one free.
    cells = words * min(t.channels, on_air + 1)
    for cell in range(cells):
        t.offered[cell] = _FULL
    open_slots(t, a)
    steps = 50 + signed(graph.indptr[a + 1]) - signed(graph.indptr[a]) + 4 * cells
    for entry in t.on_air[:on_air]:
        b = graph.indices[entry]
        steps += 10 + 2 * signed(t.counts[b])
        for piece in range(t.first[b], t.first[b] + t.counts[b]):
            cell = signed(t.cells[piece])
            if graph.primary[entry]:
                t.usable[cell % words] &= ~t.masks[piece]
            elif cell < cells:
                t.offered[cell] &= ~t.masks[piece]
    take(t, a, cells, 0, False)
    return on_air, cells, steps


@kernel
def insert(t: Timetable, order: Array) -> None:
    """Select each request of `order` that finds enough free slots on its turn."""
    for a in order:
        if not t.selected[a]:
            t.missing[a] = t.sizes[a]
            take_free(t, a)
            t.selected[a], t.missing[a] = not t.missing[a], 0
            if not t.selected[a]:
                t.counts[a] = 0


@kernel
def transmissions(t: Timetable) -> Array:
    """Rows of (request, channel, start, end), one for each run of slots in a piece."""
    words, room = len(t.usable), 0
    for a in range(len(t.sizes)):
        for piece in range(t.first[a], t.first[a] + t.counts[a]):
            room += ones(t.masks[piece] & ~(t.masks[piece] << 1))
    rows, size = np.empty((room, 4), np.int64), 0
    for a in range(len(t.sizes)):
        last_channel = last_end = -1
        for piece in range(t.first[a], t.first[a] + t.counts[a]):
            cell, mask = signed(t.cells[piece]), t.masks[piece]
            channel, slot = cell // words, cell % words * SLOTS_PER_WORD
            while mask:
                if mask & 1:
                    if channel != last_channel or slot != last_end:
                        rows[size, 0], rows[size, 1], rows[size, 2] = a, channel, slot
                        size += 1
                    last_channel, last_end = channel, slot + 1
                    rows[size - 1, 3] = last_end
                mask, slot = mask >> 1, slot + 1
    return rows[:size]
