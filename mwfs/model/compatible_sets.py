"""The compatible set of the highest price among a few requests, by Russian doll search.

A set is compatible if all its requests can be on air at once. Sets are the bits of an integer.
"""

import numpy as np

from mwfs.arrays import Array, exact_integers
from mwfs.compiled import kernel, kernel_part
from mwfs.model.instance import Instance

MOST_MEMBERS = 62
_SLOWDOWN = 200  # of prices beyond 64 bits, which run uncompiled


def highest_priced_set(
    instance: Instance, members: Array, prices: Array, nodes: int
) -> tuple[Array, bool]:
    """Each member's channel or -1, and whether the search ended within so many nodes.

    Prices are positive whole numbers. The search is quickest if they fall from first to last.
    """
    return _search(instance, members, prices, 0, nodes)[1:]


def lifted_prices(
    instance: Instance, members: Array, prices: Array, count: int, nodes: int
) -> Array:
    """The prices, with the first `count` raised from 0 as far as leaves the highest price as it is.

    They are raised from the last to the first, for as long as the nodes last.
    """
    return _search(instance, members, prices, count, nodes)[0]


def _search(
    instance: Instance, members: Array, prices: Array, to_lift: int, nodes: int
) -> tuple[Array, Array, bool]:
    prices = exact_integers(prices, int(prices.sum()) * (to_lift + 1))
    nodes //= _SLOWDOWN if prices.dtype.hasobject else 1
    graph, best = instance.conflicts, np.full(len(members), -1, np.int16)
    masks = _masks(graph.indptr, graph.indices, graph.primary, members.astype(np.int64))
    channels = max(1, min(instance.channels, len(members)))
    return prices, best, _russian_dolls(*masks, channels, prices, to_lift, nodes, best)


@kernel
def _masks(indptr: Array, indices: Array, primary: Array, members: Array) -> tuple[Array, Array]:
    """For each member, those that it conflicts with, and those that it shares a node with."""
    m = len(members)
    place = np.full(len(indptr) - 1, -1)
    conflicts, shares_node = np.zeros(m, np.int64), np.zeros(m, np.int64)
    for i in range(m):
        place[members[i]] = i
    for i in range(m):
        for entry in range(indptr[members[i]], indptr[members[i] + 1]):
            if place[indices[entry]] >= 0:
                conflicts[i] |= 1 << place[indices[entry]]
                shares_node[i] |= (1 << place[indices[entry]]) * primary[entry]
    return conflicts, shares_node


@kernel_part
def russian_dolls(
    conflicts: Array,
    shares_node: Array,
    channels: int,
    prices: Array,
    to_lift: int,
    nodes: int,
    best: Array,
) -> bool:
    """Solve for ever longer tails of the members, each bounded by the shorter ones.

    `best` gets the channels. The first `to_lift` members come with no price, and get what their
    best set leaves over. False if the nodes ran out.
    """
    m = len(prices)
    tails, values = np.zeros(m + 1, prices.dtype), np.zeros(m + 1, prices.dtype)
    left = np.zeros(m + 1, prices.dtype)  # the price of all that a level may still add
    free = np.zeros((m + 1, channels), np.int64)  # who may still use each channel
    anywhere, used = np.zeros(m + 1, np.int64), np.zeros(m + 1, np.int64)
    picks, picked_channels = np.zeros(m + 1, np.int64), np.zeros(m + 1, np.int64)
    priced = 0
    for first in range(m - 1, -1, -1):
        record = tails[first + 1] if first >= to_lift else 0
        most = tails[first + 1] + prices[first]
        for c in range(channels):
            free[0, c] = priced
        depth, i, c = 0, first, 0
        while record < most:
            nodes -= 1
            if nodes < 0:
                return False
            picks[depth], picked_channels[depth] = i, c
            depth += 1
            values[depth], used[depth] = values[depth - 1] + prices[i], max(used[depth - 1], c + 1)
            if values[depth] > record:
                record = values[depth]
                for j in range(m):
                    best[j] = -1
                for j in range(depth):
                    best[picks[j]] = picked_channels[j]
            anywhere[depth], left[depth] = 0, 0
            for k in range(channels):
                closed = conflicts[i] if k == c else shares_node[i]
                free[depth, k] = free[depth - 1, k] & ~closed
                anywhere[depth] |= free[depth, k]
            for j in range(i + 1, m):
                if anywhere[depth] >> j & 1:
                    left[depth] += prices[j]
            i, c = i + 1, 0
            while depth:
                if i == m or values[depth] + min(tails[i], left[depth]) <= record:
                    depth -= 1
                    i, c = picks[depth], picked_channels[depth] + 1
                elif not anywhere[depth] >> i & 1:
                    i += 1
                elif c > used[depth] or c == channels:
                    left[depth] -= prices[i]
                    i, c = i + 1, 0
                elif free[depth, c] >> i & 1:
                    break
                else:
                    c += 1
            if not depth:
                break
        if first < to_lift:
            prices[first] = most - record
        tails[first] = max(record, tails[first + 1])
        priced |= 1 << first if prices[first] > 0 else 0
    return True


_russian_dolls = kernel(russian_dolls)
