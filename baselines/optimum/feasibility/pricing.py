"""The pricing problem: a compatible set of high price, as each request's channel or -1."""

from dataclasses import dataclass, replace

import numpy as np

from baselines.certificate import Constraint
from baselines.optimum.constraints import ConstraintMatrix
from baselines.optimum.feasibility.subproblem_data import OutOfTime, Workload
from baselines.optimum.master.packing import PackingProblem
from mwfs.arrays import Array, exact_integers
from mwfs.compiled import kernel
from mwfs.settings import Deadline

_INDEPENDENT_SET_WORK = 20_000_000
_MOST_IN_A_MASK = 62
_SEARCH_NODES = 3_000_000
_LIFTING_NODES = 1_000_000
# Prices beyond 64 bits run uncompiled.
_SLOWDOWN = 200


@dataclass(frozen=True, eq=False)
class Priced:
    column: Array
    price: int
    solvers: tuple[str, ...]  # the outside solvers that proved it the highest


def highest_priced(workload: Workload, prices: Array, deadline: Deadline) -> Priced:
    """A compatible set of exactly the highest price. Raises `OutOfTime`."""
    priced = np.flatnonzero(prices > 0)
    found, solvers = None, tuple[str, ...]()
    if len(priced) <= _MOST_IN_A_MASK:
        priced = priced[np.argsort(-prices[priced], kind="stable")]
        found = _search(workload, priced, prices[priced], 0, _SEARCH_NODES)[0]
    if found is None:
        priced = np.sort(priced)
        found, solvers = _by_packing(workload.subset(priced), prices[priced], deadline)
    column = np.full(len(workload), -1, np.int16)
    column[priced] = found
    return Priced(column, int(prices[column >= 0].sum()), solvers)


def lifted(workload: Workload, cut: Constraint) -> Constraint:
    """The cut with prices on its neighbours too, each as high as leaves its limit true."""
    inside = cut.members
    room = _MOST_IN_A_MASK - len(inside)
    if room <= 0:
        return cut
    near = np.concatenate([workload.graph.neighbours(a) for a in inside])
    near, ties = np.unique(near[~np.isin(near, inside)], return_counts=True)
    near = near[np.argsort(-ties * workload.ticks[near], kind="stable")[:room]]
    by_price = np.argsort(-cut.prices, kind="stable")
    members = np.concatenate([near[::-1], inside[by_price]])
    prices = np.concatenate([np.zeros(len(near), object), cut.prices[by_price]])
    _, prices = _search(workload, members, prices, len(near), _LIFTING_NODES)
    return replace(cut, members=members[prices > 0], prices=prices[prices > 0].astype(object))


def _search(
    workload: Workload, members: Array, prices: Array, to_lift: int, nodes: int
) -> tuple[Array | None, Array]:
    prices = exact_integers(prices, int(prices.sum()) * (to_lift + 1))
    nodes //= _SLOWDOWN if prices.dtype.hasobject else 1
    best = np.full(len(members), -1, np.int16)
    channels = max(1, min(workload.channels, len(members)))
    finished = _russian_dolls(*workload.adjacency, channels, members, prices, to_lift, nodes, best)
    return best if finished else None, prices


def _by_packing(
    workload: Workload, prices: Array, deadline: Deadline
) -> tuple[Array, tuple[str, ...]]:
    """As a packing problem with one item for each request and channel."""
    graph, channels, m = workload.graph, workload.instance.useful_channels, len(workload)
    column, shares = np.full((1, m), -1, np.int16), (prices / prices.max()).astype(float)
    climb(*workload.adjacency, channels, shares, np.argsort(-shares, kind="stable"), column)
    start = (np.arange(channels) == column.T).ravel()
    items = np.arange(m * channels).reshape(-1, channels)
    pairs, shares_node = graph.pairs(), graph.primary[graph.rows < graph.indices]
    exclusive = (
        items,
        items[pairs[shares_node]].reshape(-1, 2 * channels),
        items[pairs[~shares_node]].transpose(0, 2, 1).reshape(-1, 2),
    )
    parts = [
        ConstraintMatrix.at_most_one(np.arange(len(sets) + 1) * sets.shape[1], sets.ravel())
        for sets in exclusive
    ]
    weights = np.repeat(prices.astype(object), channels)
    problem = PackingProblem(weights, ConstraintMatrix.stacked(parts), start)
    answer = problem.by_independent_set(deadline, _INDEPENDENT_SET_WORK) if channels == 1 else None
    solvers = tuple[str, ...]()
    if answer is None or not problem.is_solved_by(answer):
        problem.start = answer.chosen if answer else start
        if (answer := problem.by_cpsat(deadline)).refuted:
            problem.start = answer.chosen
            answer = problem.by_highs(deadline)
        solvers = (answer.route.value,)
    if answer.refuted or not problem.is_solved_by(answer):
        raise OutOfTime
    chosen = answer.chosen.reshape(-1, channels)
    return np.where(chosen.any(axis=1), chosen.argmax(axis=1), -1), solvers


@kernel
def _russian_dolls(
    indptr: Array,
    indices: Array,
    primary: Array,
    channels: int,
    members: Array,
    prices: Array,
    to_lift: int,
    nodes: int,
    best: Array,
) -> bool:
    """Solve for ever longer tails of `members`, each bounded by the shorter ones.

    The first `to_lift` members come with no price, and get what their best set leaves over.
    """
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


@kernel
def climb(
    indptr: Array,
    indices: Array,
    primary: Array,
    channels: int,
    prices: Array,
    order: Array,
    columns: Array,
) -> None:
    """Raise the price of each row of `columns`: a request enters if it pays for those it evicts."""
    costs = np.zeros(channels + 1)
    for k in range(len(columns)):
        column = columns[k]
        for sweep in range(5):
            for a in order:
                if column[a] >= 0:
                    continue
                spare = prices[a] + (1e-12 if sweep < 3 else 0.0)
                for c in range(channels + 1):
                    costs[c] = 0.0
                for entry in range(indptr[a], indptr[a + 1]):
                    b = indices[entry]
                    if primary[entry] and column[b] >= 0:
                        spare -= prices[b]
                    else:
                        costs[column[b] + 1] += prices[b]
                channel = (k + sweep) % channels
                for c in range(channels):
                    channel = c if costs[c + 1] < costs[channel + 1] else channel
                if costs[channel + 1] < spare:
                    for entry in range(indptr[a], indptr[a + 1]):
                        if primary[entry] or column[indices[entry]] == channel:
                            column[indices[entry]] = -1
                    column[a] = channel
