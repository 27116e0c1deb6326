"""The 0/1 knapsack problem in exact integers of any size.

Dynamic programming over an expanding core (Pisinger, Operations Research 45, 1997): start from
the greedy packing, and flip items ever further from the first that did not fit, keeping only the
packings that no other dominates and that could still beat the best.
"""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto
from itertools import chain, zip_longest

import numpy as np

from mwfs.arrays import Array, exact_integers
from mwfs.settings import Deadline

# These bound the memory. Only inputs close to subset sum, in long numbers, reach them.
MAX_STATES = 500_000
MAX_TRAIL = 20_000_000


class Ending(Enum):
    PROVEN = auto()
    OUT_OF_ROOM = auto()
    OUT_OF_TIME = auto()


@dataclass(frozen=True, eq=False)
class Pack:
    items: Array
    ending: Ending


def best_pack(sizes: Array, values: Array, capacity: int, deadline: Deadline) -> Pack:
    """The most valuable items that fit. All numbers are positive, and each item fits alone."""
    items = _undominated(sizes, values, capacity)
    items = items[_by_efficiency(sizes[items].tolist(), values[items].tolist())]
    sizes, values = sizes[items], values[items]
    packed = np.cumsum(sizes) <= capacity
    if packed.all():
        return Pack(items, Ending.PROVEN)
    # Without a common factor, "better by at least 1" prunes the most.
    core = _Core(sizes.tolist(), (values // np.gcd.reduce(values)).tolist(), capacity, packed)
    ending = core.search(deadline)
    packed[core.best_flips()] ^= True
    return Pack(items[packed], ending)


def _undominated(sizes: Array, values: Array, capacity: int) -> Array:
    """Of each size, only as many as fit can matter: the most valuable."""
    order = np.lexsort((-values, sizes))
    ascending = sizes[order]
    rank = np.arange(len(order)) - np.searchsorted(ascending, ascending)
    return order[rank < capacity // ascending]


def _by_efficiency(sizes: list[int], values: list[int]) -> list[int]:
    # Two unequal ratios differ by at least 1 / (largest size)², so these keys order exactly.
    shift = 2 * max(sizes).bit_length()
    keys = [(value << shift) // size for size, value in zip(sizes, values, strict=True)]
    return sorted(range(len(keys)), key=keys.__getitem__, reverse=True)


class _Core:
    """Packings as parallel arrays of room left (descending) and gain over the greedy packing."""

    def __init__(self, sizes: list[int], values: list[int], capacity: int, greedy: Array) -> None:
        self.sizes, self.values, self.split = sizes, values, int(greedy.sum())
        self.greedy_room = capacity - sum(sizes[: self.split])
        self.room = exact_integers([self.greedy_room], sum(sizes))
        self.gain = exact_integers([0], sum(values))
        self.largest_product = sum(sizes) * max(values) + sum(values) * max(sizes)
        # Each packing's last flip, as a position in the trail of (earlier flip, item).
        self.last = np.array([-1])
        self.trail: list[tuple[Array, int]] = []
        self.trail_length = 0
        self.best_gain, self.best_last = 0, -1

    def search(self, deadline: Deadline) -> Ending:
        inside, outside, step_seconds = self.split - 1, self.split, 0.0
        for item in self._outwards():
            inside, outside = min(inside, item - 1), max(outside, item + 1)
            if not self._worth_flipping(item):
                continue
            # A step can double the packings, and cannot be cut short.
            if deadline.remaining <= 2 * step_seconds:
                return Ending.OUT_OF_TIME
            if len(self.room) > MAX_STATES or self.trail_length > MAX_TRAIL:
                return Ending.OUT_OF_ROOM
            started = time.perf_counter()
            self._flip(item, inside, outside)
            step_seconds = time.perf_counter() - started
            if not len(self.room):
                break
        return Ending.PROVEN

    def best_flips(self) -> list[int]:
        flips, last, first = [], self.best_last, self.trail_length
        for earlier, item in reversed(self.trail):
            first -= len(earlier)
            if last >= first:
                flips.append(item)
                last = earlier[last - first]
        return flips

    def _outwards(self) -> Iterator[int]:
        pairs = zip_longest(range(self.split, len(self.sizes)), reversed(range(self.split)))
        return (item for item in chain.from_iterable(pairs) if item is not None)

    def _change(self, item: int) -> tuple[int, int]:
        sign = 1 if item >= self.split else -1
        return -sign * self.sizes[item], sign * self.values[item]

    def _worth_flipping(self, item: int) -> bool:
        room, gain = self._change(item)
        size, value = self.sizes[self.split], self.values[self.split]
        return (self.greedy_room + room) * value >= (self.best_gain + 1 - gain) * size

    def _flip(self, item: int, inside: int, outside: int) -> None:
        count, (more_room, more_gain) = len(self.room), self._change(item)
        room = np.concatenate([self.room, self.room + more_room])
        gain = np.concatenate([self.gain, self.gain + more_gain])
        kept = _frontier(room, gain)
        room, gain = room[kept], gain[kept]
        fitting = int((room >= 0).sum())
        improves = fitting and gain[fitting - 1] > self.best_gain
        if improves:
            self.best_gain = int(gain[fitting - 1])
        alive = np.concatenate(
            [
                self._promising(room[:fitting], gain[:fitting], outside),
                self._promising(room[fitting:], gain[fitting:], inside),
            ]
        )
        flipped, last = alive & (kept >= count), self.last[kept % count]
        if improves:
            flipped[fitting - 1] = True
        self.trail.append((last[flipped].astype(np.int32), item))
        last[flipped] = self.trail_length + np.arange(flipped.sum())
        self.trail_length += int(flipped.sum())
        if improves:
            self.best_last = int(last[fitting - 1])
        self.room, self.gain, self.last = room[alive], gain[alive], last[alive]

    def _promising(self, room: Array, gain: Array, item: int) -> Array:
        """Whether using up the room, or freeing the excess, at the item's rate beats the best."""
        if not 0 <= item < len(self.sizes):
            return np.zeros(len(room), bool)
        room = exact_integers(room, self.largest_product)
        wanted = exact_integers(self.best_gain + 1 - gain, self.largest_product)
        return room * self.values[item] >= wanted * self.sizes[item]


def _frontier(room: Array, gain: Array) -> Array:
    """The packings that no other matches in both room and gain, by descending room."""
    order = np.argsort(-room, kind="stable")
    gains = gain[order]
    order = order[np.concatenate([[True], gains[1:] > np.maximum.accumulate(gains)[:-1]])]
    rooms = room[order]
    return order[np.concatenate([rooms[:-1] > rooms[1:], [True]])]
