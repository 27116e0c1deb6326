"""The pricing problem: a compatible set of high price, as each request's channel or -1."""

from dataclasses import dataclass, replace

import numpy as np

from baselines.certificate import Constraint
from baselines.optimum.constraints import ConstraintMatrix
from baselines.optimum.master.packing import PackingProblem
from baselines.optimum.subinstance import OutOfTime, Subinstance
from mwfs.arrays import Array
from mwfs.compiled import kernel
from mwfs.model.compatible_sets import MOST_MEMBERS, highest_priced_set, lifted_prices
from mwfs.settings import Deadline

_INDEPENDENT_SET_WORK = 20_000_000
_MOST_SETS, _SETS_PER_ITEM = 5_000, 2
_SEARCH_NODES = 3_000_000
_LIFTING_NODES = 1_000_000


@dataclass(frozen=True, eq=False)
class Priced:
    column: Array
    price: int
    solvers: tuple[str, ...]  # the outside solvers that proved it the highest


def highest_priced(sub: Subinstance, prices: Array, deadline: Deadline) -> Priced:
    """A compatible set of exactly the highest price. Raises `OutOfTime`."""
    priced = np.flatnonzero(prices > 0)
    is_proven, solvers = False, tuple[str, ...]()
    if len(priced) <= MOST_MEMBERS:
        priced = priced[np.argsort(-prices[priced], kind="stable")]
        found, is_proven = highest_priced_set(sub.instance, priced, prices[priced], _SEARCH_NODES)
    if not is_proven:
        priced = np.sort(priced)
        found, solvers = _by_packing(sub.subset(priced), prices[priced], deadline)
    column = np.full(len(sub), -1, np.int16)
    column[priced] = found
    return Priced(column, int(prices[column >= 0].sum()), solvers)


def lifted(sub: Subinstance, cut: Constraint) -> Constraint:
    """The cut with prices on its neighbours too, each as high as leaves its limit true."""
    inside = cut.members
    room = MOST_MEMBERS - len(inside)
    if room <= 0:
        return cut
    near = np.concatenate([sub.graph.neighbours(a) for a in inside])
    near, ties = np.unique(near[~np.isin(near, inside)], return_counts=True)
    near = near[np.argsort(-ties * sub.ticks[near], kind="stable")[:room]]
    by_price = np.argsort(-cut.prices, kind="stable")
    members = np.concatenate([near[::-1], inside[by_price]])
    prices = np.concatenate([np.zeros(len(near), object), cut.prices[by_price]])
    prices = lifted_prices(sub.instance, members, prices, len(near), _LIFTING_NODES)
    return replace(cut, members=members[prices > 0], prices=prices[prices > 0].astype(object))


def _by_packing(
    sub: Subinstance, prices: Array, deadline: Deadline
) -> tuple[Array, tuple[str, ...]]:
    """As a packing problem whose items put requests on a channel."""
    channels, m = sub.instance.useful_channels, len(sub)
    column, shares = np.full((1, m), -1, np.int16), (prices / prices.max()).astype(float)
    improve_columns(*sub.adjacency, channels, shares, np.argsort(-shares, kind="stable"), column)
    if channels > 1 and (sets := _independent_sets(sub)) is not None:
        start = (sets[:, None] == (np.arange(channels)[:, None] == column)).all(axis=2).any(axis=1)
        problem = PackingProblem(sets @ prices.astype(object), _disjoint(sub, sets), start)
        chosen, solvers = _solved(problem, 0, deadline)
        on_channels = sets[chosen].T
    else:
        start = (np.arange(channels) == column.T).ravel()
        problem = PackingProblem(prices.astype(object).repeat(channels), _in_pairs(sub), start)
        chosen, solvers = _solved(problem, _INDEPENDENT_SET_WORK * (channels == 1), deadline)
        on_channels = chosen.reshape(-1, channels)
    return np.where(on_channels.any(axis=1), on_channels.argmax(axis=1), -1), solvers


def _in_pairs(sub: Subinstance) -> ConstraintMatrix:
    """With an item for each request and channel."""
    graph, channels = sub.graph, sub.instance.useful_channels
    items = np.arange(len(sub) * channels).reshape(-1, channels)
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
    return ConstraintMatrix.stacked(parts)


def _independent_sets(sub: Subinstance) -> Array | None:
    """Flags of all nonempty independent sets, unless they far outnumber requests times channels."""
    m, graph = len(sub), sub.graph
    most = min(_MOST_SETS, _SETS_PER_ITEM * m * sub.instance.useful_channels)
    if m * (m + 1) - len(graph.indices) > 2 * most:
        return None
    may_follow = np.triu(np.ones((m, m), bool), 1)
    may_follow[graph.rows, graph.indices] = False
    sets, candidates = [np.eye(m, dtype=bool)], may_follow
    while candidates.any():
        if sum(map(len, sets)) + candidates.sum() > most:
            return None
        smaller, added = np.nonzero(candidates)
        sets.append(sets[-1][smaller] | sets[0][added])
        candidates = candidates[smaller] & may_follow[added]
    return np.concatenate(sets)


def _disjoint(sub: Subinstance, sets: Array) -> ConstraintMatrix:
    """With an item for each independent set, so that no solver has to tell the channels apart."""
    graph = sub.graph
    pairs = graph.pairs()[graph.primary[graph.rows < graph.indices]]
    exclusive = np.concatenate([sets.T, sets.T[pairs[:, 0]] | sets.T[pairs[:, 1]]])
    indptr = np.append(0, exclusive.sum(axis=1).cumsum())
    everyone, ones = np.arange(len(sets)), np.ones(len(sets), np.int64)
    at_most_one = ConstraintMatrix.at_most_one(indptr, np.nonzero(exclusive)[1])
    return ConstraintMatrix.stacked(
        [at_most_one, ConstraintMatrix.single(everyone, ones, sub.channels)]
    )


def _solved(
    problem: PackingProblem, work: int, deadline: Deadline
) -> tuple[Array, tuple[str, ...]]:
    """The best choice, and the outside solvers that proved it. Raises `OutOfTime`."""
    answer = problem.by_dynamic_programme(deadline)
    if not answer and work:
        answer = problem.by_independent_set(deadline, work)
    if answer and problem.is_solved_by(answer):
        return answer.chosen, ()
    problem.start = answer.chosen if answer else problem.start
    if (answer := problem.by_cpsat(deadline)).refuted:
        problem.start = answer.chosen
        answer = problem.by_highs(deadline)
    if answer.refuted or not problem.is_solved_by(answer):
        raise OutOfTime
    return answer.chosen, (answer.method.value,)


@kernel
def improve_columns(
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
