"""Changing the selection of a timetable, by a min-conflicts search with dynamic weights.

A request that lacks slots evicts its neighbours from the cheapest ones, and they do the same in
turn. A slot costs more for each eviction that its holders have made, so the shortage moves to where
there is room. Where there is none, the requests that do not fit together keep evicting each other.
At a limit they become a no-good, and one of them is dropped.
"""

from typing import NamedTuple

import numpy as np

from mwfs.arrays import Array
from mwfs.compiled import inlined_part, kernel
from mwfs.compiled.random_numbers import below
from mwfs.local_search.constraints import Knapsacks, append
from mwfs.local_search.layout import signed
from mwfs.local_search.selection import Exchanges
from mwfs.local_search.slot_table import Timetable, ones, open_slots, take, take_free

MOST_EVICTIONS = 250
_PLANES = 10  # the bits of a slot's cost
_NO_GOOD_SHARE = 0.4  # from this share of the most evictions on, a request belongs to the no-good
# The places of `Repair.counters`.
_HEAD, _TAIL, _SAVED, _EVICTORS, _EXCHANGE, _NEXT = range(6)


class Repair(NamedTuple):
    """The state of the exchange that is under way."""

    counters: Array
    gain: Array  # one number: the weight added less the weight dropped
    queue: Array  # a ring of the requests that lack slots
    is_queued: Array  # [request]
    evictions: Array  # [request]: how often it had to evict others
    evictors: Array  # the requests that have evicted others
    saved: Array  # the requests that have changed
    is_saved: Array  # [request]
    counts: Array  # with `cells` and `masks`, their pieces before that
    cells: Array
    masks: Array
    costs: Array  # [cell, plane]: for each slot, bit `plane` of its cost


def no_repair(t: Timetable) -> Repair:
    n = len(t.sizes)
    return Repair(
        counters=np.zeros(6, np.int64),
        gain=np.zeros(1),
        queue=np.empty(n, np.int64),
        is_queued=np.zeros(n, bool),
        evictions=np.zeros(n, np.int64),
        evictors=np.empty(n, np.int64),
        saved=np.empty(n, np.int64),
        is_saved=np.zeros(n, bool),
        counts=np.empty_like(t.counts),
        cells=np.empty_like(t.cells),
        masks=np.empty_like(t.masks),
        costs=np.empty((len(t.offered), _PLANES), np.int64),
    )


@inlined_part
def _save(t: Timetable, r: Repair, a: int) -> None:
    """Keep a's pieces as they were before its first change in this exchange."""
    if not r.is_saved[a]:
        r.is_saved[a], r.saved[r.counters[_SAVED]], r.counts[a] = True, a, t.counts[a]
        r.counters[_SAVED] += 1
        for piece in range(t.first[a], t.first[a] + t.counts[a]):
            r.cells[piece], r.masks[piece] = t.cells[piece], t.masks[piece]


@inlined_part
def _enqueue(r: Repair, a: int) -> None:
    if not r.is_queued[a]:
        r.is_queued[a], r.queue[r.counters[_TAIL] % len(r.queue)] = True, a
        r.counters[_TAIL] += 1


@inlined_part
def _toggle(t: Timetable, r: Repair, a: int, weight: float) -> None:
    """Select a, without slots so far, or drop it."""
    _save(t, r, a)
    t.selected[a] = not t.selected[a]
    t.counts[a], t.missing[a] = 0, t.sizes[a] if t.selected[a] else 0
    r.gain[0] += weight if t.selected[a] else -weight


@inlined_part
def _add_cost(r: Repair, cell: int, mask: int, cost: int) -> None:
    """Add `cost` to all the slots in `mask` at once, bit by bit. The top plane saturates."""
    carry = 0
    for plane in range(_PLANES - 1):
        bits, old = mask & -(cost >> plane & 1), r.costs[cell, plane]
        r.costs[cell, plane] = old ^ bits ^ carry
        carry = (old & bits) | (carry & (old ^ bits))
    r.costs[cell, _PLANES - 1] |= carry


@inlined_part
def _offer_cheapest(t: Timetable, r: Repair, a: int, on_air: int, cells: int) -> int:
    """Offer a the slots whose holders have made the fewest evictions. Returns the steps taken."""
    graph, words, steps = t.graph, len(t.usable), 3 * _PLANES * cells
    open_slots(t, a)
    for cell in range(cells):
        t.offered[cell] = t.usable[cell % words]
        for plane in range(_PLANES):
            r.costs[cell, plane] = 0
    for entry in t.on_air[:on_air]:
        b = graph.indices[entry]
        for piece in range(t.first[b], t.first[b] + t.counts[b]):
            cell, stride = signed(t.cells[piece]), cells
            if graph.primary[entry]:
                cell, stride = cell % words, words
            while cell < cells:
                _add_cost(r, cell, t.masks[piece], r.evictions[b] + 1)
                cell, steps = cell + stride, steps + 2 * _PLANES
    for plane in range(_PLANES - 1, -1, -1):
        cheaper = 0
        for cell in range(cells):
            cheaper |= t.offered[cell] & ~r.costs[cell, plane]
        if cheaper:
            for cell in range(cells):
                t.offered[cell] &= ~r.costs[cell, plane]
    return steps


@inlined_part
def _evict(t: Timetable, r: Repair, on_air: int, cells: int) -> None:
    """Take from the neighbours the slots that clash with those just taken."""
    graph, words = t.graph, len(t.usable)
    for word in range(words):
        t.usable[word] = 0
    for cell in range(cells):
        t.usable[cell % words] |= t.offered[cell]
    for entry in t.on_air[:on_air]:
        b = signed(graph.indices[entry])
        start = signed(t.first[b])
        for piece in range(start + signed(t.counts[b]) - 1, start - 1, -1):
            cell = signed(t.cells[piece])
            if graph.primary[entry]:
                lost = t.masks[piece] & t.usable[cell % words]
            else:
                lost = t.masks[piece] & t.offered[cell] if cell < cells else 0
            if lost:
                _save(t, r, b)
                _enqueue(r, b)
                t.missing[b] += ones(lost)
                t.masks[piece] ^= lost
                if not t.masks[piece]:
                    t.counts[b] -= 1
                    last = start + signed(t.counts[b])
                    t.cells[piece] = t.cells[last]
                    t.masks[piece] = t.masks[last]


@inlined_part
def _serve(t: Timetable, r: Repair, a: int, random: Array) -> int:
    """Give a free slots, and if it needs more, the cheapest of others. Returns the steps taken."""
    on_air, cells, steps = take_free(t, a)
    if not t.missing[a]:
        return steps
    steps = 2 * steps + _offer_cheapest(t, r, a, on_air, cells)
    take(t, a, cells, below(random, cells), below(random, 2) == 0)
    _evict(t, r, on_air, cells)
    if not r.evictions[a]:
        r.evictors[r.counters[_EVICTORS]] = a
        r.counters[_EVICTORS] += 1
    r.evictions[a] += 1
    if t.missing[a]:
        _enqueue(r, a)
    return steps


@inlined_part
def _reset_evictions(r: Repair) -> None:
    for a in r.evictors[: r.counters[_EVICTORS]]:
        r.evictions[a] = 0
    r.counters[_EVICTORS] = 0


@inlined_part
def _drop_one(t: Timetable, r: Repair, k: Knapsacks, stuck: int) -> None:
    """Add a no-good on those that evicted most, and drop one that is light and evicted often."""
    members, size, load = t.on_air, 0, 0
    dropped, least, smallest = stuck, np.inf, t.sizes[stuck]
    for a in r.evictors[: r.counters[_EVICTORS]]:
        if r.evictions[a] >= int(_NO_GOOD_SHARE * r.evictions[stuck]):
            members[size], size = a, size + 1
            load, smallest = load + t.sizes[a], min(smallest, t.sizes[a])
            if k.weights[a] / r.evictions[a] ** 2 < least:
                dropped, least = a, k.weights[a] / r.evictions[a] ** 2
    if size > 1:
        append(k, members[:size], load - smallest)
    _reset_evictions(r)
    _toggle(t, r, dropped, k.weights[dropped])


@inlined_part
def _finish(t: Timetable, r: Repair, keep: bool) -> None:
    """End an exchange: keep it or take it back."""
    for a in r.saved[: r.counters[_SAVED]]:
        t.missing[a], r.is_queued[a], r.is_saved[a] = 0, False, False
        if not keep:
            t.counts[a], t.selected[a] = r.counts[a], r.counts[a] > 0
            for piece in range(t.first[a], t.first[a] + t.counts[a]):
                t.cells[piece], t.masks[piece] = r.cells[piece], r.masks[piece]
    r.counters[_HEAD] = r.counters[_TAIL] = r.counters[_SAVED] = 0
    r.gain[0] = 0


@kernel
def take_back(t: Timetable, r: Repair) -> None:
    """Undo the exchange that is under way, if there is one. The search cannot go on afterwards."""
    _finish(t, r, False)


@kernel
def exchange(
    t: Timetable,
    r: Repair,
    k: Knapsacks,
    e: Exchanges,
    count: int,
    eviction_limit: int,
    random: Array,
    most_steps: int,
) -> tuple[bool, int]:
    """Make each of `count` exchanges, and take it back if it ends in a loss of weight.

    Requests come in one at a time. One is dropped whenever a request exceeds `eviction_limit`.
    Returns whether all are done, and the steps taken. If not, call it again to go on.
    """
    steps, counters = 0, r.counters
    while steps < most_steps:
        gains, turn = r.gain[0] >= 0, counters[_EXCHANGE]
        if gains and counters[_HEAD] < counters[_TAIL]:
            a = r.queue[counters[_HEAD] % len(r.queue)]
            r.is_queued[a] = False
            counters[_HEAD] += 1
            if t.missing[a]:
                steps += _serve(t, r, a, random)
            if r.evictions[a] > eviction_limit:
                _drop_one(t, r, k, a)
            continue
        _reset_evictions(r)
        if gains and counters[_NEXT] < e.starts[turn]:
            if t.missing[e.requests[counters[_NEXT]]]:
                _enqueue(r, e.requests[counters[_NEXT]])
            counters[_NEXT] += 1
            continue
        _finish(t, r, gains)
        if turn == count:
            counters[_EXCHANGE] = counters[_NEXT] = 0
            return True, steps
        counters[_EXCHANGE], counters[_NEXT] = turn + 1, e.starts[turn]
        for a in e.requests[e.starts[turn] : e.starts[turn + 1]]:
            if t.selected[a] != e.chosen[a]:
                _toggle(t, r, a, k.weights[a])
    return False, steps
