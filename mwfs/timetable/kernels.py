"""The timetable as bit masks, and the compiled loops that change it.

Time is cut into slots, `BITS` to a word. A cell is one word of one channel, and a placed request
holds a few pieces: each is a cell and a mask of its slots. So memory does not grow with λ.
"""

from typing import Any, NamedTuple

import numpy as np

from mwfs.compiled import Array, inlined_part, kernel

BITS = 63  # the sign bit stays clear
# The layers of a table: the state now, before the move under way, and at its heaviest so far.
NOW, BEFORE, BEST = range(3)

_MOST_LIFTED = 6  # at a time, to make room
_MOST_TRIED = 24  # outsiders that are offered the room which a move frees
_MOST_PASSED = 128  # in the queue of a move: sorting all of a hub's neighbours would take too long
_NOISE = 0.6  # the share of its merit that a request may lose in the draw for its turn
_STEPS_PER_MOVE = 2_000  # a longer move counts as several, so dense instances take bounded time

# Stored numbers are unsigned. Passed on as they are, they would compile each part twice.
_signed: Any = np.int64


class Table(NamedTuple):
    indptr: Array
    indices: Array
    endpoints: Array
    needs: Array  # slots of each request
    values: Array  # what placing each request gains
    merits: Array  # value per demand
    first: Array  # request a has room for the pieces from first[a] to first[a + 1]
    counts: Array  # [layer, request]: its pieces, 0 unless it is placed
    cells: Array  # [layer, piece]
    masks: Array  # [layer, piece]
    idle: Array  # [node, word]: the slots in which the node is off air
    word_of: Array  # [cell]
    taken: Array  # [cell]: scratch
    unused: Array  # [word]: scratch


class Walk(NamedTuple):
    """What the local search keeps from one call to the next."""

    random: Array  # one number: the generator's state
    lead: Array  # the value now less the best value, as a sum and its rounding error
    stale: Array  # [request]: whether BEST may differ from NOW
    stale_list: Array  # their number, then these requests
    moved: Array  # scratch: the requests of one move
    keys: Array  # scratch: their priorities
    in_move: Array  # [request]


@inlined_part
def _ones(mask: int) -> int:
    x = np.uint64(mask)  # LLVM knows this idiom and emits one instruction
    x = x - ((x >> np.uint64(1)) & np.uint64(0x5555555555555555))
    x = (x & np.uint64(0x3333333333333333)) + ((x >> np.uint64(2)) & np.uint64(0x3333333333333333))
    x = (x + (x >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return int((x * np.uint64(0x0101010101010101)) >> np.uint64(56))


@inlined_part
def _lowest(mask: int, count: int) -> int:
    """The lowest `count` bits of a mask that has more."""
    width = 0
    for step in (32, 16, 8, 4, 2, 1):
        width += step * (_ones(mask & ((1 << (width + step)) - 1)) <= count)
    return mask & ((1 << width) - 1)


@inlined_part
def _random(state: Array) -> float:
    """Uniform in (0, 1), by Knuth's linear congruence."""
    state[0] = state[0] * 6364136223846793005 + 1442695040888963407
    return (((state[0] >> 32) & 0xFFFFFFFF) + 0.5) / 2**32


@inlined_part
def _degree(t: Table, a: int) -> int:
    return _signed(t.indptr[a + 1]) - _signed(t.indptr[a])


@inlined_part
def _toggle(t: Table, a: int) -> None:
    """Mark a's pieces at its endpoints, or unmark them."""
    for piece in range(t.first[a], t.first[a] + t.counts[NOW, a]):
        word = t.word_of[t.cells[NOW, piece]]
        t.idle[t.endpoints[a, 0], word] ^= t.masks[NOW, piece]
        t.idle[t.endpoints[a, 1], word] ^= t.masks[NOW, piece]


@inlined_part
def _copy(t: Table, a: int, source: int, target: int) -> None:
    t.counts[target, a] = t.counts[source, a]
    for piece in range(t.first[a], t.first[a] + t.counts[source, a]):
        t.cells[target, piece] = t.cells[source, piece]
        t.masks[target, piece] = t.masks[source, piece]


@inlined_part
def _place(t: Table, a: int, skipped: float) -> int:
    """Give a its earliest free slots, channel by channel, or nothing. Returns the steps taken.

    The first channels, a share `skipped` of all, are tried last.
    """
    words, need, room = len(t.unused), t.needs[a], 0
    for word in range(words):
        t.unused[word] = t.idle[t.endpoints[a, 0], word] & t.idle[t.endpoints[a, 1], word]
        room += _ones(t.unused[word])
    steps = 4 + words
    if room < need:
        return steps
    # With one channel more than it has neighbours, a request always finds one free.
    cells = min(len(t.taken), words * (1 + _degree(t, a)))
    for cell in range(cells):
        t.taken[cell] = 0
    for entry in range(t.indptr[a], t.indptr[a + 1]):
        b = t.indices[entry]
        steps += 1 + _signed(t.counts[NOW, b])
        for piece in range(t.first[b], t.first[b] + t.counts[NOW, b]):
            t.taken[t.cells[NOW, piece]] |= t.masks[NOW, piece]
    piece, shift = _signed(t.first[a]), int(skipped * (cells // words)) * words
    for step in range(shift, shift + cells):
        cell = step - cells if step >= cells else step
        word = t.word_of[cell]
        free = t.unused[word] & ~t.taken[cell]
        if free:
            if piece == t.first[a + 1]:
                break
            if _ones(free) > need:
                free = _lowest(free, need)
            t.cells[NOW, piece], t.masks[NOW, piece] = cell, free
            t.unused[word] ^= free
            piece, need = piece + 1, need - _ones(free)
            if not need:
                t.counts[NOW, a] = piece - t.first[a]
                _toggle(t, a)
                break
    return steps + cells


@kernel
def insert(t: Table, order: Array) -> None:
    """Place each request of `order` that fits, and call the result the best."""
    for a in order:
        if not t.counts[NOW, a]:
            _place(t, a, 0.0)
        _copy(t, a, NOW, BEST)


@inlined_part
def _enlist(t: Table, w: Walk, a: int, start: int, end: int) -> None:
    """Add a to the move, whose part from `start` to `end` is sorted by noisy merit."""
    _copy(t, a, NOW, BEFORE)
    w.in_move[a] = True
    key = t.merits[a] * (1 - _NOISE * _random(w.random))
    start = max(start, end - _MOST_PASSED)
    while end > start and w.keys[end - 1] < key:
        w.moved[end], w.keys[end] = w.moved[end - 1], w.keys[end - 1]
        end -= 1
    w.moved[end], w.keys[end] = a, key


@inlined_part
def _force(t: Table, w: Walk, a: int, scatter: bool) -> tuple[int, int]:
    """Lift random neighbours until a fits. Returns the size of the move and the steps taken."""
    _enlist(t, w, a, 0, 0)
    size, steps, end = 1, 0, len(w.moved)
    start = end  # the placed neighbours wait at the far end of the scratch
    for entry in range(t.indptr[a], t.indptr[a + 1]):
        w.moved[start - 1] = t.indices[entry]
        start -= t.counts[NOW, t.indices[entry]] > 0
    batch = 1 + int(_random(w.random) * _MOST_LIFTED)
    while not t.counts[NOW, a]:
        for _ in range(min(batch, end - start)):
            drawn = start + int(_random(w.random) * (end - start))
            b, w.moved[drawn] = _signed(w.moved[drawn]), w.moved[start]
            _enlist(t, w, b, 1, size)
            _toggle(t, b)
            t.counts[NOW, b] = 0
            size, start = size + 1, start + 1
        steps += _place(t, a, scatter * _random(w.random))
        batch = max(batch, size // 2)
    return size, steps + _degree(t, a)


@inlined_part
def _add(total: Array, value: float) -> None:
    """Knuth's two-sum, so that a weight of 1e-6 still counts after one of 1e12 came and went."""
    rounded = total[0] + value
    part = rounded - total[0]
    total[1] += (total[0] - (rounded - part)) + (value - part)
    total[0] = rounded


@inlined_part
def _settle(t: Table, w: Walk, size: int, keep: bool) -> None:
    """End a move: keep it or take it back."""
    for i in range(size):
        a = _signed(w.moved[i])
        w.in_move[a] = False
        if not keep:
            _toggle(t, a)
            _copy(t, a, BEFORE, NOW)
            _toggle(t, a)
            continue
        if (t.counts[NOW, a] > 0) != (t.counts[BEFORE, a] > 0):
            _add(w.lead, t.values[a] if t.counts[NOW, a] else -t.values[a])
        if not w.stale[a]:
            w.stale[a] = True
            w.stale_list[0] += 1
            w.stale_list[w.stale_list[0]] = a
    if w.lead[0] + w.lead[1] > 0:
        for i in range(1, w.stale_list[0] + 1):
            _copy(t, _signed(w.stale_list[i]), NOW, BEST)
            w.stale[w.stale_list[i]] = False
        w.lead[0] = w.lead[1] = w.stale_list[0] = 0


@inlined_part
def _move(t: Table, w: Walk, a: int, heat: float) -> int:
    """Force a in, put back what fits, and offer the room of the rest to their neighbours."""
    # Low channels first packs tightly, but some timetables can only be reached from other starts.
    scatter = _random(w.random) < 0.5
    lifted, steps = _force(t, w, a, scatter)
    gained, lost, losers, reach = t.values[a], 0.0, 0, 0
    for i in range(1, lifted):
        b = _signed(w.moved[i])
        steps += _place(t, b, scatter * _random(w.random))
        if not t.counts[NOW, b]:
            lost, losers = lost + t.values[b], losers + 1
            reach += _degree(t, b)
    size, stride = lifted, 1 + reach // (4 * _MOST_TRIED)
    for i in range(1, lifted):
        b = _signed(w.moved[i])
        if not t.counts[NOW, b]:
            offset = int(_random(w.random) * stride)
            for entry in range(t.indptr[b] + offset, t.indptr[b + 1], stride):
                c = _signed(t.indices[entry])
                if not t.counts[NOW, c] and not w.in_move[c]:
                    _enlist(t, w, c, lifted, size)
                    size += 1
    for i in range(lifted, min(size, lifted + _MOST_TRIED)):
        steps += _place(t, _signed(w.moved[i]), scatter * _random(w.random))
        if t.counts[NOW, w.moved[i]]:
            gained += t.values[w.moved[i]]
    keep = gained - lost >= heat * np.log(_random(w.random)) * lost / max(losers, 1)
    _settle(t, w, size, keep)
    return steps + size * (8 + min(size, _MOST_PASSED) // 4)


@kernel
def anneal(t: Table, w: Walk, a: int, moves: float, hot: float, cold: float) -> int:
    """Move the unplaced requests in turn, from a on. Returns who is next, or -1 if none is left."""
    left, placed_in_a_row = moves, 0
    while left > 0:
        if t.counts[NOW, a]:
            left, placed_in_a_row = left - 1 / _STEPS_PER_MOVE, placed_in_a_row + 1
            if placed_in_a_row == len(t.needs):
                return -1
        else:
            steps = _move(t, w, a, cold + (hot - cold) * left / moves)
            left, placed_in_a_row = left - max(1.0, steps / _STEPS_PER_MOVE), 0
        a = a + 1 if a + 1 < len(t.needs) else 0
    return a
