"""Simulated annealing on the selection alone, with a penalty for each broken constraint."""

from typing import NamedTuple

import numpy as np

from mwfs.arrays import Array
from mwfs.compiled import inlined_part, kernel
from mwfs.compiled.random_numbers import EXPONENTIAL, below
from mwfs.local_search.constraints import Knapsacks, flip
from mwfs.local_search.layout import signed

_SWEEPS_PER_UPDATE, _SWEEPS_PER_ROUNDING = 4, 16
_MULTIPLIER_RISE = 0.015
_LEAST_MULTIPLIER = 0.02  # as a share of the first
_WAIT_PER_LOSS, _LONGEST_WAIT = 0.3, 10  # mean sweeps, with the loss in units of the temperature


class Annealer(NamedTuple):
    """The state of the annealing, with one entry for each request."""

    scales: Array  # the factor of the temperature
    waits: Array  # the sweeps that it sits out, after a flip that was far from accepted
    order: Array  # of the greedy completion


class Exchanges(NamedTuple):
    """A selection, and its difference from the incumbent in parts that can be made one by one."""

    chosen: Array
    excess: Array  # [constraint]: scratch
    requests: Array  # exchange i flips those from starts[i] to starts[i + 1]
    starts: Array
    seen: Array  # [request]: scratch


def no_exchanges(k: Knapsacks) -> Exchanges:
    n = len(k.sizes)
    return Exchanges(
        np.zeros(n, bool),
        np.empty_like(k.excess),
        np.empty(n, np.int64),
        np.zeros(n + 1, np.int64),
        np.zeros(n, bool),
    )


@inlined_part
def _sweep(k: Knapsacks, annealer: Annealer, temperature: float, random: Array) -> int:
    """Offer each request a flip, by the Metropolis rule. Returns the steps taken."""
    steps = 2 * len(k.sizes)
    for a in range(len(k.sizes)):
        if annealer.waits[a]:
            annealer.waits[a] -= 1
            continue
        is_out, penalty = signed(not k.chosen[a]), 0.0
        for entry in range(k.indptr[a], k.indptr[a + 1]):
            r, share = k.of_request[entry], signed(k.shares[entry])
            penalty += k.multipliers[r] * min(max(k.excess[r] + is_out * share, 0), share)
        steps += 20 + signed(k.indptr[a + 1]) - signed(k.indptr[a])
        loss = k.weights[a] - penalty if k.chosen[a] else penalty - k.weights[a]
        loss /= temperature * annealer.scales[a]
        draw = below(random, 2**20)
        if loss < EXPONENTIAL[draw & 1023]:
            flip(k, k.chosen, k.excess, a)
        else:
            annealer.waits[a] = int(min(loss * _WAIT_PER_LOSS, _LONGEST_WAIT) * (draw >> 10) / 512)
    return steps


@inlined_part
def _swap_in(k: Knapsacks, e: Exchanges, a: int) -> int:
    """Add a in place of the lightest request that makes room for it, if that gains weight."""
    broken = worst = most = 0
    for entry in range(k.indptr[a], k.indptr[a + 1]):
        excess = e.excess[k.of_request[entry]] + k.shares[entry]
        broken += signed(excess > 0)
        if excess > most:
            worst, most = signed(k.of_request[entry]), excess
    steps = 20 + 2 * (signed(k.indptr[a + 1]) - signed(k.indptr[a]))
    dropped = a
    for place in range(k.starts[worst], k.starts[worst + 1]):
        b = signed(k.members[place])
        if e.chosen[b] & (k.coefficients[place] >= most) & (k.weights[b] < k.weights[dropped]):
            if not e.chosen[a]:
                flip(k, e.chosen, e.excess, a)
            mended = 0
            for entry in range(k.indptr[b], k.indptr[b + 1]):
                excess = e.excess[k.of_request[entry]]
                mended += signed((excess > 0) & (excess <= k.shares[entry]))
            steps += 20 + 2 * (signed(k.indptr[b + 1]) - signed(k.indptr[b]))
            dropped = b if mended == broken else dropped
    if e.chosen[a]:
        flip(k, e.chosen, e.excess, dropped)
    return steps + signed(k.starts[worst + 1]) - signed(k.starts[worst])


@inlined_part
def _round(k: Knapsacks, order: Array, e: Exchanges, start: Array, passes: int) -> int:
    """Copy `start`, and drop requests until it meets every constraint.

    Each pass then adds those that fit. From the second on, a request may also replace another.
    """
    for r in range(k.counts[1]):
        e.excess[r] = k.excess[r]
    for a in range(len(k.sizes)):
        e.chosen[a] = k.chosen[a]
        if e.chosen[a] != start[a]:
            flip(k, e.chosen, e.excess, a)
    steps = 20 * len(k.sizes) + k.counts[1]
    for r in range(k.counts[1]):
        while e.excess[r] > 0:
            worst, least = 0, np.inf
            for entry in range(k.starts[r], k.starts[r + 1]):
                a, relief = (
                    signed(k.members[entry]),
                    min(signed(k.coefficients[entry]), e.excess[r]),
                )
                if e.chosen[a] and k.weights[a] / relief < least:
                    worst, least = a, k.weights[a] / relief
            flip(k, e.chosen, e.excess, worst)
            steps += 4 * (signed(k.starts[r + 1]) - signed(k.starts[r]))
    for number in range(passes):
        for a in order:
            if not e.chosen[a]:
                for entry in range(k.indptr[a], k.indptr[a + 1]):
                    if e.excess[k.of_request[entry]] + k.shares[entry] > 0:
                        steps += _swap_in(k, e, a) if number else 0
                        break
                else:
                    flip(k, e.chosen, e.excess, a)
    return steps


@inlined_part
def _split(k: Knapsacks, e: Exchanges, incumbent: Array) -> tuple[int, int]:
    """List the independent parts of the difference from the incumbent that gain weight.

    Two requests depend on each other if they share a constraint that the union of the two
    selections breaks. Returns the number of parts and the steps taken.
    """
    for a in range(len(k.sizes)):
        e.seen[a] = e.chosen[a] == incumbent[a]
        if incumbent[a] > e.chosen[a]:
            for entry in range(k.indptr[a], k.indptr[a + 1]):
                e.excess[k.of_request[entry]] += k.shares[entry]
    count, steps = 0, 4 * len(k.sizes)
    for root in range(len(k.sizes)):
        if e.seen[root]:
            continue
        head = e.starts[count]
        e.requests[head], e.seen[root], tail, gain = root, True, head + 1, 0.0
        while head < tail:
            a, head = e.requests[head], head + 1
            gain += k.weights[a] if e.chosen[a] else -k.weights[a]
            steps += 20 + 3 * (signed(k.indptr[a + 1]) - signed(k.indptr[a]))
            for entry in range(k.indptr[a], k.indptr[a + 1]):
                r = k.of_request[entry]
                if e.excess[r] > 0:
                    e.excess[r] = 0
                    steps += 10 + signed(k.starts[r + 1]) - signed(k.starts[r])
                    for place in range(k.starts[r], k.starts[r + 1]):
                        b = k.members[place]
                        if not e.seen[b]:
                            e.requests[tail], e.seen[b], tail = b, True, tail + 1
        if gain > 0:
            count += 1
            e.starts[count] = tail
    return count, steps


@kernel
def anneal(
    k: Knapsacks,
    annealer: Annealer,
    e: Exchanges,
    incumbent: Array,
    start: Array,
    passes: int,
    temperature: float,
    broken_share: float,
    most_steps: int,
    random: Array,
) -> tuple[int, int]:
    """Anneal until there are exchanges that gain weight. Returns how many, and the steps taken.

    The multipliers move so that a constraint is broken for about `broken_share` of the time.
    What is rounded is `start`: the annealed selection, or at temperature 0 any other.
    """
    count = steps = 0
    fall = 1 - _MULTIPLIER_RISE * broken_share / (1 - broken_share)
    while not count and steps < most_steps:
        for sweep in range(_SWEEPS_PER_ROUNDING if temperature else 0):
            steps += _sweep(k, annealer, temperature, random)
            if sweep % _SWEEPS_PER_UPDATE == 0:
                for r in range(k.counts[1]):
                    updated = k.multipliers[r] * (1 + _MULTIPLIER_RISE if k.excess[r] > 0 else fall)
                    k.multipliers[r] = max(updated, _LEAST_MULTIPLIER * k.first_multipliers[r])
                steps += k.counts[1]
        steps += _round(k, annealer.order, e, start, passes)
        count, splitting = _split(k, e, incumbent)
        steps += splitting
    return count, steps
