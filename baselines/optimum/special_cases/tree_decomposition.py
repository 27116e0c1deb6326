"""The heaviest set that meets constraints, by dynamic programming over a tree decomposition.

Items are eliminated one by one. Each gets a table: for every allowed choice among the later items
that it is tied to (its separator), the most that it and the items below it can add. Only choices
that meet the constraints are listed, which keeps the tables of a radio network small.
"""

import numpy as np

from baselines.optimum.constraints import ConstraintMatrix
from mwfs.arrays import Array
from mwfs.compiled import kernel, kernel_part
from mwfs.compiled.random_numbers import below, generator
from mwfs.settings import Deadline

_WIDEST = 62  # an item and its separator share the bits of one int64
_MOST_ITEMS = 4_000
# Weights of any size are held as several digits. Sums of `_MOST_ITEMS` digits need no carry.
_DIGIT_BITS = 48
_ENTRIES_BETWEEN_CLOCKS = 300_000

_FIRST_ROOM = 60_000  # enough for most components, and far quicker to allocate
# The tables are given up if sampling puts them this many times over their room.
_MARGIN, _SAMPLES = 1.5, 12
_NEGLIGIBLE = 8  # a table that cannot take this part of the room is not sampled

_Item = int | np.int64


def eliminate(
    weights: Array, constraints: ConstraintMatrix, room: int, deadline: Deadline
) -> Array | None:
    """Flags of a best set, or None if that takes over `room` table entries or the time left."""
    n = len(weights)
    if n > _MOST_ITEMS or constraints.lengths.max(initial=0) > _WIDEST:
        return None
    order, widths, separators, bits = _least_fill_order(n, constraints.indptr, constraints.members)
    if len(order) < n:
        return None
    digits = _digits(weights)
    room //= digits.shape[1]
    columns = (*constraints.by_item(n), constraints.limits)
    chosen, first, done = np.zeros(n, np.bool_), np.zeros(n + 1, np.int64), 0
    tables = _empty_tables(min(room, _FIRST_ROOM), digits.shape[1])
    problem = (order, widths, separators, bits, digits, *columns)
    while done < n:
        done, has_room = _tabulate(*problem, first, *tables, done, chosen)
        if not has_room:
            needed = _estimated_entries(
                widths, separators, *columns, room // _NEGLIGIBLE, generator(0)
            )
            if len(tables[0]) == room or needed > _MARGIN * room:
                return None
            full, tables = tables, _empty_tables(room, digits.shape[1])
            for old, new in zip(full, tables, strict=True):
                new[: len(old)] = old
        if done < n and deadline.passed:
            return None
    return chosen


def _empty_tables(room: int, digits: int) -> tuple[Array, Array, Array]:
    """For each entry: the choice in the separator, its best value, and whether the item is in."""
    return np.empty(room, np.int64), np.empty((room, digits), np.int64), np.empty(room, np.bool_)


def _digits(weights: Array) -> Array:
    count = max(1, -(-int(weights.max()).bit_length() // _DIGIT_BITS))
    digits = np.empty((len(weights), count), np.int64)
    for place in range(count):
        digits[:, place] = (weights >> (place * _DIGIT_BITS)) & (2**_DIGIT_BITS - 1)
    return digits


@kernel_part
def _tie(tied: Array, near: Array, widths: Array, a: _Item, b: _Item) -> None:
    if not tied[a, b]:
        tied[a, b] = tied[b, a] = True
        near[a, widths[a]], near[b, widths[b]] = b, a
        widths[a] += 1
        widths[b] += 1


@kernel_part
def _fill_in(tied: Array, near: Array, widths: Array, a: _Item) -> int:
    """The new ties that eliminating `a` would make, with its width to settle a draw."""
    if widths[a] >= _WIDEST:
        return _WIDEST**3
    missing = 0
    for i in range(widths[a]):
        for j in range(i):
            missing += not tied[near[a, i], near[a, j]]
    return missing * _WIDEST + widths[a]


@kernel
def _least_fill_order(n: int, indptr: Array, members: Array) -> tuple[Array, Array, Array, Array]:
    """The order (cut short if too wide), the separators, and bits that differ within each."""
    tied, near = np.zeros((n, n), np.bool_), np.empty((n, n), np.int16)
    widths, scores = np.zeros(n, np.int64), np.zeros(n, np.int64)
    order, bits = np.zeros(n, np.int64), np.zeros(n, np.int64)
    for row in range(len(indptr) - 1):
        for i in range(indptr[row], indptr[row + 1]):
            for j in range(indptr[row], i):
                _tie(tied, near, widths, members[i], members[j])
    for a in range(n):
        scores[a] = _fill_in(tied, near, widths, a)
    for step in range(n):
        a = 0
        for b in range(n):
            if scores[b] < scores[a]:
                a = b
        if widths[a] >= _WIDEST:
            return order[:step], widths, near, bits
        order[step], scores[a] = a, _WIDEST**4
        for i in range(widths[a]):
            c, place = np.int64(near[a, i]), 0
            while near[c, place] != a:
                place += 1
            widths[c] -= 1
            near[c, place] = near[c, widths[c]]
            for j in range(i):
                _tie(tied, near, widths, c, np.int64(near[a, j]))
        for i in range(widths[a]):
            scores[near[a, i]] = _fill_in(tied, near, widths, np.int64(near[a, i]))
    for step in range(n - 1, -1, -1):
        a, used = order[step], 0
        for i in range(widths[a]):
            used |= bits[near[a, i]]
        bits[a] = ~used & (used + 1)
    return order, widths, near, bits


@kernel
def _estimated_entries(
    widths: Array,
    separators: Array,
    item_ptr: Array,
    item_rows: Array,
    item_sizes: Array,
    limits: Array,
    negligible: int,
    random: Array,
) -> float:
    """Knuth's estimate: draw allowed choices, and count each by the inverse of its probability."""
    slack, taken, total = limits.copy(), np.zeros(_WIDEST, np.int64), 0.0
    for item in range(len(widths)):
        for _ in range(_SAMPLES if 1 << widths[item] > negligible else 0):
            count, inverse = 0, 1.0
            for i in range(widths[item]):
                b = np.int64(separators[item, i])
                entry = item_ptr[b]
                while entry < item_ptr[b + 1] and item_sizes[entry] <= slack[item_rows[entry]]:
                    entry += 1
                if entry < item_ptr[b + 1]:
                    continue
                draw = below(random, 3)
                inverse *= 1.5 if draw else 3.0
                if not draw:
                    taken[count], count = b, count + 1
                    for entry in range(item_ptr[b], item_ptr[b + 1]):
                        slack[item_rows[entry]] -= item_sizes[entry]
            for b in taken[:count]:
                for entry in range(item_ptr[b], item_ptr[b + 1]):
                    slack[item_rows[entry]] += item_sizes[entry]
            total += inverse / _SAMPLES
    return total


@kernel_part
def _find(keys: Array, low: int, high: int, key: int) -> int:
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if keys[middle] <= key else (low, middle)
    return low


@kernel
def _tabulate(
    order: Array,
    widths: Array,
    separators: Array,
    bits: Array,
    digits: Array,
    item_ptr: Array,
    item_rows: Array,
    item_sizes: Array,
    limits: Array,
    first: Array,
    keys: Array,
    values: Array,
    takes: Array,
    done: int,
    chosen: Array,
) -> tuple[int, bool]:
    """Fill more tables: the number done, and whether there was room. The last call sets `chosen`.

    The table of step s has the entries `first[s]` to `first[s + 1]`, in ascending order of key.
    """
    n, places = digits.shape
    step_of, masks = np.zeros(n, np.int64), np.zeros(n, np.int64)
    child, sibling = np.full(n + 1, -1), np.full(n, -1)
    for step in range(n):
        step_of[order[step]] = step
    for step in range(n):
        parent = n
        for i in range(widths[order[step]]):
            parent = min(parent, step_of[separators[order[step], i]])
            masks[step] |= bits[separators[order[step], i]]
        sibling[step], child[parent] = child[parent], step

    bag, bag_bits = np.zeros(_WIDEST, np.int64), np.zeros(_WIDEST, np.int64)
    bag_ptr, path = np.zeros(_WIDEST + 1, np.int64), np.zeros(_WIDEST + 1, np.int64)
    bag_rows, bag_sizes = np.zeros(len(item_rows), np.int64), np.zeros(len(item_rows), np.int64)
    slack, load = limits.copy(), np.zeros(len(limits), np.int64)
    cursors, sums = np.zeros((n, 2), np.int64), np.zeros((2, places), np.int64)
    for step in range(done, n):
        if first[step] - first[done] > _ENTRIES_BETWEEN_CLOCKS:
            return step, True
        item = order[step]
        width = widths[item]
        for i in range(width):
            b, place = separators[item, i], i
            while place and bag_bits[place - 1] > bits[b]:
                bag[place], bag_bits[place] = bag[place - 1], bag_bits[place - 1]
                place -= 1
            bag[place], bag_bits[place] = b, bits[b]
        bag[width] = item
        # Only the constraints that this bag alone could break need watching.
        for i in range(width + 1):
            for entry in range(item_ptr[bag[i]], item_ptr[bag[i] + 1]):
                load[item_rows[entry]] += item_sizes[entry]
        for i in range(width + 1):
            bag_ptr[i + 1] = bag_ptr[i]
            for entry in range(item_ptr[bag[i]], item_ptr[bag[i] + 1]):
                if load[item_rows[entry]] > limits[item_rows[entry]]:
                    bag_rows[bag_ptr[i + 1]] = item_rows[entry]
                    bag_sizes[bag_ptr[i + 1]] = item_sizes[entry]
                    bag_ptr[i + 1] += 1
        for i in range(width + 1):
            for entry in range(item_ptr[bag[i]], item_ptr[bag[i] + 1]):
                load[item_rows[entry]] = 0

        filled, key, depth = first[step], 0, 0
        full = min(len(keys), filled + len(keys) // 4)
        path[0] = width
        while depth >= 0:
            if filled == full:
                return step, False
            fits = True
            for entry in range(bag_ptr[width], bag_ptr[width + 1]):
                fits &= bag_sizes[entry] <= slack[bag_rows[entry]]
            for taken in range(1 + fits):
                for place in range(places):
                    sums[taken, place] = digits[item, place] * taken
                under = child[step]
                while under >= 0:
                    wanted = (key | bits[item] * taken) & masks[under]
                    # Keys mostly come in order, so the entry after the last is tried first.
                    at = first[under] + cursors[under, taken]
                    if keys[at] != wanted:
                        at += 1
                        if at == first[under + 1] or keys[at] != wanted:
                            at = _find(keys, first[under], first[under + 1], wanted)
                        cursors[under, taken] = at - first[under]
                    for place in range(places):
                        sums[taken, place] += values[at, place]
                    under = sibling[under]
            lead = 0
            for place in range(places):
                lead = (lead >> _DIGIT_BITS) + sums[1, place] - sums[0, place]
            best = 1 if fits and lead >= 0 else 0
            keys[filled], takes[filled] = key, best == 1
            for place in range(places):
                values[filled, place] = sums[best, place]
            filled += 1

            # On to the next larger key that meets the constraints.
            i = 0
            while depth >= 0:
                if i == path[depth]:
                    if depth:
                        key ^= bag_bits[i]
                        for entry in range(bag_ptr[i], bag_ptr[i + 1]):
                            slack[bag_rows[entry]] += bag_sizes[entry]
                    depth -= 1
                else:
                    entry = bag_ptr[i]
                    while entry < bag_ptr[i + 1] and bag_sizes[entry] <= slack[bag_rows[entry]]:
                        entry += 1
                    if entry == bag_ptr[i + 1]:
                        for entry in range(bag_ptr[i], bag_ptr[i + 1]):
                            slack[bag_rows[entry]] -= bag_sizes[entry]
                        depth += 1
                        path[depth], key = i, key | bag_bits[i]
                        break
                i += 1
        first[step + 1] = filled

    for step in range(n - 1, -1, -1):
        item, key = order[step], 0
        for i in range(widths[item]):
            key |= bits[separators[item, i]] * chosen[separators[item, i]]
        chosen[item] = takes[_find(keys, first[step], first[step + 1], key)]
    return n, True
