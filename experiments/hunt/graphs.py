"""What the search asks of a small conflict graph at every step. A set is an integer's bits."""

import numpy as np

from mwfs.compiled import Array, kernel, kernel_part

_SLACK = 1e-9
# Steps of one search for a compatible set: once it has a useful one, and in all.
_ENOUGH_STEPS, _MOST_STEPS = 150, 20_000


@kernel_part
def _share(ends: Array, a: int, b: int) -> bool:
    u, v, s, t = ends[a, 0], ends[a, 1], ends[b, 0], ends[b, 1]
    return (u == s) | (u == t) | (v == s) | (v == t)


@kernel
def compress(arcs: Array, ends: Array) -> tuple[Array, Array, Array, Array, Array]:
    """A `ConflictGraph`'s three arrays, its orientation, and the ends numbered from 0."""
    n, filled = len(arcs), 0
    indptr, indices = np.empty(n + 1, np.int64), np.empty(n * n, np.int32)
    primary, inward = np.empty(n * n, np.bool_), np.empty(n * n, np.bool_)
    indptr[0] = 0
    for a in range(n):
        for b in range(n):
            if arcs[a, b] or arcs[b, a]:
                indices[filled], primary[filled], inward[filled] = b, _share(ends, a, b), arcs[b, a]
                filled += 1
        indptr[a + 1] = filled
    numbered, nodes = np.empty((n, 2), np.int32), 0
    for i in range(2 * n):
        j = 0
        while ends[j // 2, j % 2] != ends[i // 2, i % 2]:
            j += 1
        numbered[i // 2, i % 2] = nodes if j == i else numbered[j // 2, j % 2]
        nodes += j == i
    return indptr, indices[:filled], primary[:filled], inward[:filled], numbered


@kernel
def crowd(arcs: Array, mu: int) -> Array:
    """μ + 1 conflict-free requests, then one that they all point to. Empty if there are none."""
    n = len(arcs)
    found = np.empty(min(mu, n) + 2, np.int64)
    left, near = np.empty(n + 2, np.int64), np.empty(n, np.int64)
    for a in range(n):
        near[a] = 0
        for b in range(n):
            near[a] |= np.int64(arcs[a, b] or arcs[b, a]) << b
    for head in range(n if mu < n else 0):
        depth = left[0] = 0
        for a in range(n):
            left[0] |= np.int64(arcs[a, head]) << a
        found[0], found[mu + 1] = 0, head
        while depth >= 0:
            if not left[depth]:
                depth -= 1
                continue
            a = found[depth]
            while not left[depth] >> a & 1:
                a += 1
            found[depth] = a
            if depth == mu:
                return found
            left[depth] ^= 1 << a
            left[depth + 1], found[depth + 1] = left[depth] & ~near[a], a
            depth += 1
    return found[:0]


@kernel_part
def _dearest(near: Array, shared: Array, prices: Array, channels: int) -> tuple[int, float]:
    """A compatible set that costs more than 1, or none, and a bound on what any costs."""
    k = 0
    order = np.empty(len(prices), np.int64)
    for a in range(len(prices)):
        if prices[a] > _SLACK:
            i, k = k, k + 1
            while i and prices[order[i - 1]] < prices[a]:
                order[i], i = order[i - 1], i - 1
            order[i] = a
    # A request's turn goes through the channels in use, then a new one, then staying out.
    turn, used, on = np.zeros(k + 1, np.int64), np.zeros(k + 1, np.int64), np.zeros(k + 1, np.int64)
    rest = np.zeros(k + 1)
    for i in range(k - 1, -1, -1):
        rest[i] = rest[i + 1] + prices[order[i]]
    best, best_price, members, price, depth = 0, 1 + _SLACK, 0, 0.0, 0
    for step in range(_MOST_STEPS):
        if depth < 0:
            return best, best_price
        if price > best_price:
            best, best_price = members, price
        if best and step > _ENOUGH_STEPS:
            break
        if depth == k:
            depth -= 1
            continue
        a, channel, usable = order[depth], turn[depth], min(used[depth] + 1, channels)
        if members >> a & 1:
            members, price = members ^ 1 << a, price - prices[a]
            on[channel - 1] ^= 1 << a
        if channel > usable or price + rest[depth] <= best_price:
            depth -= 1
            continue
        while channel < usable and (on[channel] & near[a] or members & shared[a]):
            channel += 1
        turn[depth], turn[depth + 1], used[depth + 1] = channel + 1, 0, used[depth]
        if channel < usable:
            members, price = members | 1 << a, price + prices[a]
            on[channel] |= 1 << a
            used[depth + 1] = max(used[depth], channel + 1)
        depth += 1
    return best, rest[0]


@kernel_part
def _short_enough(near: Array, shared: Array, times: Array, channels: int) -> bool:
    """The simplex method on the LP for χ*, from one request at a time, until it is at most 1."""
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
        members, most = _dearest(near, shared, prices, channels)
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


@kernel
def overload(arcs: Array, ends: Array, demands: Array, members: Array, channels: int) -> Array:
    """A connected part of the set that was not scheduled in one unit of time. Empty if all fit.

    It works in floats and gives up on hard cases, so it only steers: the exact solver confirms.
    """
    n = len(arcs)
    left, part = members.copy(), np.empty(n, np.int64)
    for first in range(n):
        if not left[first]:
            continue
        part[0], left[first], k, i = first, False, 1, 0
        while i < k:
            for b in range(n):
                if left[b] and (arcs[part[i], b] or arcs[b, part[i]]):
                    part[k], left[b], k = b, False, k + 1
            i += 1
        near, shared, times = np.zeros(k, np.int64), np.zeros(k, np.int64), np.zeros(k)
        for i in range(k):
            times[i] = demands[part[i]]
            for j in range(k):
                if arcs[part[i], part[j]] or arcs[part[j], part[i]]:
                    near[i] |= 1 << j
                    shared[i] |= np.int64(_share(ends, part[i], part[j])) << j
        if not _short_enough(near, shared, times, channels):
            return part[:k]
    return part[:0]
