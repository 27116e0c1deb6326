"""A schedule in equal slots, and the min-conflicts search that completes it.

A request that lacks slots evicts its neighbours from the cheapest ones, and they do the same in
turn. A slot costs the prices of those that hold it, and a request's price rises whenever it has to
evict. So the shortage moves to where there is room. Where there is none, prices show the cause.
"""

from typing import NamedTuple

import numpy as np

from mwfs.arrays import Array
from mwfs.compiled import inlined_part, kernel
from mwfs.compiled.random_numbers import below
from mwfs.local_search.layout import Adjacency, signed

HEAD, TAIL, SAVED = range(3)  # the places of `SlotTable.counters`
CLOSED = 2**30  # the cost of a slot in which a request is on air already


class SlotTable(NamedTuple):
    """The slots that requests hold. No two of them clash, but a request may still lack some.

    A cell is a slot on a channel, and has the number `channel << shift | slot`.
    """

    graph: Adjacency
    channels: int
    shift: int
    highest_price: int  # so that no cost reaches `CLOSED`
    sizes: Array  # [request]: its demand in slots
    selected: Array  # [request]
    prices: Array  # [request]: 1 or more
    columns: Array  # [request, slot]: its channel, or -1
    first: Array  # request a holds the `cells` from first[a] to first[a] + counts[a]
    counts: Array
    cells: Array
    counters: Array
    queue: Array  # a ring of the requests that lack slots
    is_queued: Array  # [request]
    saved: Array  # the requests that have changed since `finish`
    saved_counts: Array  # [request]: with `saved_cells`, what it held then. -1 if it is unchanged
    saved_cells: Array
    # Scratch, about the request that is being served.
    on_air: Array  # the entries of its neighbours that hold slots
    costs: Array  # [cell]
    cheapest: Array  # [slot]: the cost of its cheapest cell
    shared: Array  # [slot]: the part of that which is for shared endpoints


def empty_table(graph: Adjacency, sizes: Array, slots: int, channels: int) -> SlotTable:
    n, shift = len(sizes), (slots - 1).bit_length()
    first = np.zeros(n + 1, np.uint32)
    first[1:] = sizes.cumsum()
    return SlotTable(
        graph=graph,
        channels=channels,
        shift=shift,
        highest_price=CLOSED // 2 // (int(np.diff(graph.indptr).max()) + 1),
        sizes=sizes,
        selected=np.zeros(n, bool),
        prices=np.ones(n, np.int32),
        columns=np.full((n, slots), -1, np.int16),
        first=first,
        counts=np.zeros(n, np.uint32),
        cells=np.empty(first[-1], np.uint32),
        counters=np.zeros(3, np.int64),
        queue=np.empty(n, np.int64),
        is_queued=np.zeros(n, bool),
        saved=np.empty(n, np.int64),
        saved_counts=np.full(n, -1),
        saved_cells=np.empty(first[-1], np.uint32),
        on_air=np.empty(n, np.uint32),
        costs=np.zeros(channels << shift, np.int32),
        cheapest=np.empty(slots, np.int32),
        shared=np.empty(slots, np.int32),
    )


def load(t: SlotTable, columns: Array) -> None:
    """Select every request, and give it its slots in `columns`, as far as it needs them."""
    held = columns >= 0
    held &= held.cumsum(axis=1) <= t.sizes[:, None]
    t.selected[:], t.counts[:], t.columns[:] = True, held.sum(axis=1), np.where(held, columns, -1)
    requests, slots = np.nonzero(held)
    places = t.first[requests] + held.cumsum(axis=1)[held] - 1
    t.cells[places] = columns[held].astype(np.int64) << t.shift | slots


def shortage(t: SlotTable) -> Array:
    """The slots that each request lacks."""
    return np.asarray(t.sizes * t.selected - t.counts)


def runs(columns: Array) -> tuple[Array, Array, Array, Array]:
    """The request, channel, start and end of each run of slots on one channel."""
    slots, flat = columns.shape[1], columns.ravel()
    begins = np.ones(len(flat), bool)
    begins[1:], begins[::slots] = flat[1:] != flat[:-1], True
    places = np.flatnonzero(begins)
    lengths, on_air = np.diff(places, append=len(flat)), flat[places] >= 0
    requests, starts = np.divmod(places[on_air], slots)
    return requests, flat[places[on_air]], starts, starts + lengths[on_air]


@inlined_part
def lacks_slots(t: SlotTable, a: int) -> bool:
    return bool(t.selected[a] and t.counts[a] < t.sizes[a])


@inlined_part
def enqueue(t: SlotTable, a: int) -> None:
    if not t.is_queued[a]:
        t.is_queued[a], t.queue[t.counters[TAIL] % len(t.queue)] = True, a
        t.counters[TAIL] += 1


@inlined_part
def dequeue(t: SlotTable) -> int:
    a = t.queue[t.counters[HEAD] % len(t.queue)]
    t.is_queued[a] = False
    t.counters[HEAD] += 1
    return signed(a)


@inlined_part
def _save(t: SlotTable, a: int) -> None:
    if t.saved_counts[a] < 0:
        t.saved[t.counters[SAVED]], t.saved_counts[a] = a, t.counts[a]
        t.counters[SAVED] += 1
        for i in range(t.first[a], t.first[a] + t.counts[a]):
            t.saved_cells[i] = t.cells[i]


@inlined_part
def _release(t: SlotTable, a: int) -> None:
    t.counts[a] = 0
    for slot in range(len(t.shared)):
        t.columns[a, slot] = -1


@inlined_part
def toggle(t: SlotTable, a: int) -> None:
    """Select a, without slots so far, or drop it."""
    _save(t, a)
    _release(t, a)
    t.selected[a] = not t.selected[a]


@inlined_part
def finish(t: SlotTable, keep: bool) -> int:
    """Keep the changes since the last call, or take them back. Returns the steps taken."""
    steps = 0
    for a in t.saved[: t.counters[SAVED]]:
        if not keep:
            _release(t, a)
            t.counts[a], t.selected[a] = t.saved_counts[a], t.saved_counts[a] > 0
            for i in range(t.first[a], t.first[a] + t.counts[a]):
                cell = t.cells[i] = t.saved_cells[i]
                t.columns[a, signed(cell) & (1 << t.shift) - 1] = signed(cell) >> t.shift
        t.is_queued[a], t.saved_counts[a], steps = False, -1, steps + 20 + t.sizes[a]
    t.counters[HEAD] = t.counters[TAIL] = t.counters[SAVED] = 0
    return steps


@inlined_part
def price_slots(t: SlotTable, a: int) -> tuple[int, int, int, int]:
    """Fill `costs` and `cheapest` for a.

    Returns the least cost, the neighbours `on_air`, the channels that matter, and the steps taken.
    """
    graph, slots, on_air = t.graph, len(t.shared), 0
    for entry in range(graph.indptr[a], graph.indptr[a + 1]):
        t.on_air[on_air] = entry
        on_air += signed(t.counts[graph.indices[entry]] > 0)
    # With one channel more than it has neighbours on air, a request always finds one free.
    channels, held = min(t.channels, on_air + 1), 0
    for cell in range(channels << t.shift):
        t.costs[cell] = 0
    for slot in range(slots):
        t.shared[slot] = 0 if t.columns[a, slot] < 0 else CLOSED
    for entry in t.on_air[:on_air]:
        b = graph.indices[entry]
        price, held = t.prices[b], held + signed(t.counts[b])
        if graph.primary[entry]:
            for i in range(t.first[b], t.first[b] + t.counts[b]):
                t.shared[signed(t.cells[i]) & (1 << t.shift) - 1] += price
        else:
            for i in range(t.first[b], t.first[b] + t.counts[b]):
                t.costs[t.cells[i]] += price
    for slot in range(slots):
        t.cheapest[slot] = t.costs[slot]
    for channel in range(1, channels):
        row = t.costs[channel << t.shift :]
        for slot in range(slots):
            t.cheapest[slot] = min(t.cheapest[slot], row[slot])
    least = np.int32(CLOSED)
    for slot in range(slots):
        t.cheapest[slot] += t.shared[slot]
        least = min(least, t.cheapest[slot])
    degree = signed(graph.indptr[a + 1]) - signed(graph.indptr[a])
    steps = 50 + degree + 8 * on_air + held // 2 + slots * (channels + 3) // 6
    return signed(least), on_air, channels, steps


@inlined_part
def _take(t: SlotTable, a: int, limit: int, channels: int, slot: int, from_channel: int) -> None:
    """From this slot and channel on, give a what it lacks of the slots that cost up to `limit`."""
    slots, count = len(t.shared), signed(t.counts[a])
    for _ in range(slots):
        if t.cheapest[slot] <= limit:
            channel, cost = from_channel, t.cheapest[slot] - t.shared[slot]
            while t.costs[channel << t.shift | slot] > cost:
                channel = channel + 1 if channel + 1 < channels else 0
            t.columns[a, slot] = channel
            t.cells[signed(t.first[a]) + count], count = channel << t.shift | slot, count + 1
            if count == t.sizes[a]:
                break
        slot = slot + 1 if slot + 1 < slots else 0
    t.counts[a] = count


@inlined_part
def _evict(t: SlotTable, a: int, before: int, on_air: int) -> int:
    """Take from the neighbours what clashes with a's new cells. Returns the steps taken."""
    graph, mask, steps = t.graph, (1 << t.shift) - 1, 0
    for entry in t.on_air[:on_air]:
        b, primary, lost = graph.indices[entry], graph.primary[entry], False
        for new in range(signed(t.first[a]) + before, signed(t.first[a]) + signed(t.counts[a])):
            cell = signed(t.cells[new])
            channel = t.columns[b, cell & mask]
            if channel == cell >> t.shift or (primary and channel >= 0):
                t.columns[b, cell & mask], lost = -1, True
        if lost:
            _save(t, b)
            enqueue(t, b)
            kept = start = signed(t.first[b])
            for i in range(start, start + signed(t.counts[b])):
                t.cells[kept] = t.cells[i]
                kept += signed(t.columns[b, signed(t.cells[i]) & mask] >= 0)
            t.counts[b], steps = kept - start, steps + 30 + kept - start
    return steps + on_air * (3 + signed(t.counts[a]) - before)


@inlined_part
def serve(t: SlotTable, a: int, random: Array) -> int:
    """Give a its earliest free slots, or if it has none, the cheapest. Returns the steps taken."""
    least, on_air, channels, steps = price_slots(t, a)
    before, slot, channel = signed(t.counts[a]), 0, 0
    if least:
        slot, channel = below(random, len(t.shared)), below(random, channels)
    _take(t, a, least + least // 8, channels, slot, channel)
    if least:
        steps += _evict(t, a, before, on_air)
        t.prices[a] = min(t.prices[a] + 1, t.highest_price)
    if t.counts[a] < t.sizes[a]:
        enqueue(t, a)
    return steps + len(t.shared) // 2 + 4 * (signed(t.counts[a]) - before)


@kernel
def insert(t: SlotTable, order: Array) -> None:
    """Select each request of `order` that finds enough free slots on its turn."""
    for a in order:
        _take(t, a, 0, price_slots(t, a)[2], 0, 0)
        t.selected[a] = t.counts[a] == t.sizes[a]
        if not t.selected[a]:
            _release(t, a)


@kernel
def pursue(t: SlotTable, wanted: Array, most_steps: int, random: Array) -> tuple[bool, int]:
    """Make `wanted` the selection, and serve it. Returns whether that is done, and the steps."""
    steps = len(wanted)
    for a in range(len(wanted)):
        if t.selected[a] > wanted[a]:
            toggle(t, a)
    for a in range(len(wanted)):
        if t.selected[a] < wanted[a]:
            toggle(t, a)
            # At a price below that of its surroundings, it would be evicted again and again.
            least, _, _, pricing = price_slots(t, a)
            t.prices[a], steps = min(max(1, least), t.highest_price), steps + pricing
        if lacks_slots(t, a):
            enqueue(t, a)
    while t.counters[HEAD] < t.counters[TAIL] and most_steps > 0:
        a = dequeue(t)
        if lacks_slots(t, a):
            serving = serve(t, a, random)
            steps, most_steps = steps + serving, most_steps - serving
    return t.counters[HEAD] == t.counters[TAIL], steps
