"""Keeping the feasible set that a candidate carries within one unit of time.

The test works in floats and gives up on hard cases, so it only guides the search. The exact solver
confirms whatever is reported. A set of links is the bits of an integer.
"""

from random import Random

import numpy as np

from experiments.hunt.edits.candidate import Candidate, share_a_node
from experiments.hunt.edits.draws import state_from, uniform
from experiments.hunt.space import Space
from mwfs.arrays import Array
from mwfs.compiled import inlined_part, kernel, kernel_part
from mwfs.compiled.random_numbers import below
from mwfs.model.compatible_sets import MOST_MEMBERS, russian_dolls

_SLACK = 1e-9
_MOST_NODES = 2_000  # of one search for a compatible set


def is_feasible(candidate: Candidate, space: Space) -> bool:
    """Whether the feasible set was found to fit in one unit of time."""
    return not _repair(*_arguments(candidate.copy(), space), -1, state_from(Random(0)))


def repair_feasible_set(candidate: Candidate, space: Space, random: Random, touched: int) -> None:
    """Drop requests of little weight until the feasible set fits, or else try to add some."""
    _repair(*_arguments(candidate, space), touched, state_from(random))


def trust_feasible_set(candidate: Candidate) -> None:
    """Record that the set fits, since a checked schedule of it is known."""
    _record(*_feasible_arrays(candidate))


def _feasible_arrays(c: Candidate) -> tuple[Array, ...]:
    return c.arcs, c.ends, c.ticks, c.feasible, c.checked_ticks, c.checked_conflicts


def _arguments(c: Candidate, space: Space) -> tuple[tuple[Array, ...], Array, Array, int, int]:
    # What the algorithm chose too is the least use against it.
    worth = c.weights / (1 + c.chosen)
    return _feasible_arrays(c), c.copies, worth, space.channels, space.resolution


@kernel
def _repair(
    arrays: tuple[Array, ...],
    copies: Array,
    worth: Array,
    channels: int,
    resolution: int,
    touched: int,
    state: Array,
) -> bool:
    """Return whether a request had to be dropped. With `touched` negative, none is added."""
    arcs, ends, ticks, feasible, checked_ticks, checked_conflicts = arrays
    n, dropped = len(arcs), False
    for a in range(n):
        dropped |= feasible[a] > resolution // ticks[a]
        feasible[a] = min(feasible[a], copies[a], resolution // ticks[a])
    part = _infeasible_part(arrays, channels, resolution)
    while len(part):
        lightest, least, dropped = part[0], np.inf, True
        for a in part:
            value = float(worth[a] * (0.3 + uniform(state)))
            if value < least:
                lightest, least = a, value
        feasible[lightest] -= 1
        part = _infeasible_part(arrays, channels, resolution)
    _note(arcs, ends, ticks, feasible, checked_ticks, checked_conflicts)
    if dropped or touched < 0:
        return dropped
    for a in (touched, below(state, n)):
        while feasible[a] < min(copies[a], resolution // ticks[a]):
            feasible[a] += 1
            if len(_infeasible_part(arrays, channels, resolution)):
                feasible[a] -= 1
                break
            checked_ticks[a] = feasible[a] * ticks[a]
    return False


@inlined_part
def _conflict(arcs: Array, ends: Array, a: int, b: int) -> int:
    """0 for none, 1 for a secondary conflict and 2 for a primary one."""
    return (2 if share_a_node(ends, a, b) else 1) if arcs[a, b] or arcs[b, a] else 0


@inlined_part
def _note(
    arcs: Array, ends: Array, ticks: Array, feasible: Array, air_time: Array, conflicts: Array
) -> None:
    for a in range(len(arcs)):
        air_time[a] = feasible[a] * ticks[a]
        for b in range(len(arcs)):
            conflicts[a, b] = _conflict(arcs, ends, a, b)


_record = kernel(_note)


@kernel_part
def _infeasible_part(arrays: tuple[Array, ...], channels: int, resolution: int) -> Array:
    """Links of the feasible set that were not scheduled together. Empty if all of it fits."""
    arcs, ends, ticks, feasible, checked_ticks, checked_conflicts = arrays
    n, left = len(arcs), _core(arcs, ends, feasible * ticks, channels, resolution)
    part = np.empty(n, np.int64)
    for first in range(n):
        # Only more air time or a new conflict can have spoiled what was feasible.
        is_changed = left[first] and feasible[first] * ticks[first] > checked_ticks[first]
        for b in range(n if left[first] else 0):
            is_changed |= left[b] and _conflict(arcs, ends, first, b) > checked_conflicts[first, b]
        if not is_changed:
            continue
        part[0], left[first], k, i = first, False, 1, 0
        while i < k:
            for b in range(n):
                if left[b] and (arcs[part[i], b] or arcs[b, part[i]]):
                    part[k], left[b], k = b, False, k + 1
            i += 1
        if k > MOST_MEMBERS:
            return part[:1]
        near, shared, times = np.zeros(k, np.int64), np.zeros(k, np.int64), np.zeros(k)
        for i in range(k):
            times[i] = feasible[part[i]] * ticks[part[i]] / resolution
            for j in range(k):
                kind = _conflict(arcs, ends, part[i], part[j])
                near[i] |= np.int64(kind > 0) << j
                shared[i] |= np.int64(kind > 1) << j
        if not _short_enough(near, shared, times, channels):
            return part[:k]
    return part[:0]


@kernel_part
def _core(arcs: Array, ends: Array, air_time: Array, channels: int, resolution: int) -> Array:
    """Flags what is left after removing, again and again, a link that can be scheduled last."""
    n, left, is_shrinking = len(arcs), air_time > 0, True
    while is_shrinking:
        is_shrinking = False
        for a in range(n):
            load = float(air_time[a])
            for b in range(n if left[a] else 0):
                kind = _conflict(arcs, ends, a, b)
                if left[b] and kind > 0:
                    load += air_time[b] / (channels if kind == 1 else 1)
            if left[a] and load <= resolution * (1 + _SLACK):
                left[a], is_shrinking = False, True
    return left


@kernel_part
def _price_out(near: Array, shared: Array, prices: Array, channels: int) -> tuple[int, float]:
    """The pricing problem: a compatible set worth over 1, or none, and a bound on any set."""
    k = len(prices)
    gains, channel_of = np.zeros(k), np.full(k, -1, np.int16)
    for a in range(k):
        gains[a] = prices[a] if prices[a] > _SLACK else 0.0
    is_best = russian_dolls(near, shared, min(channels, k), gains, 0, _MOST_NODES, channel_of)
    members, price, most = 0, 0.0, 0.0
    for a in range(k):
        most += gains[a]
        if channel_of[a] >= 0:
            members, price = members | 1 << a, price + gains[a]
    return members if price > 1 + _SLACK else 0, price if is_best else most


@kernel_part
def _short_enough(near: Array, shared: Array, times: Array, channels: int) -> bool:
    """Column generation on the LP for χ*, from one link at a time, until it is at most 1."""
    k = len(times)
    inverse, prices, column = np.zeros((k, k)), np.zeros(k), np.zeros(k)
    for i in range(k):
        inverse[i, i] = 1
    for _ in range(20 * k):
        length = 0.0
        for j in range(k):
            length, prices[j] = length + times[j], 0
            for i in range(k):
                prices[j] += inverse[i, j]
        if length <= 1 + _SLACK:
            return True
        members, most = _price_out(near, shared, prices, channels)
        if not members or length > most * (1 + _SLACK):
            break
        out = -1
        for i in range(k):
            column[i] = 0
            for j in range(k):
                column[i] += inverse[i, j] * (members >> j & 1)
            if column[i] > _SLACK and (out < 0 or times[i] * column[out] < times[out] * column[i]):
                out = i
        for i in range(k):
            if i != out:
                times[i] -= times[out] * column[i] / column[out]
                for j in range(k):
                    inverse[i, j] -= inverse[out, j] * column[i] / column[out]
        times[out] /= column[out]
        for j in range(k):
            inverse[out, j] /= column[out]
    return False
