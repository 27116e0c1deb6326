"""μ, measured: the BLIN of the ordering and the ILIN of the orientation (§1).

Its plain twin is `local_independence` in `mwfs.paper.plain`.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mwfs.arrays import Array
from mwfs.compiled import kernel
from mwfs.errors import check_choice
from mwfs.guarantee import Measure
from mwfs.model.independent_sets import DEFAULT_BUDGET, fill_table, search, workspace
from mwfs.model.instance import Instance
from mwfs.model.orderings import orientation_of


@dataclass(frozen=True)
class Mu:
    """μ lies from `lower` to `upper`. They are equal unless the budget ran out."""

    lower: int
    upper: int


def measure_mu(instance: Instance, measure: str = "blin", budget: int = DEFAULT_BUDGET) -> Mu:
    """Measure μ, the local independence number on which the approximation bounds depend (§1).

    Parameters
    ----------
    instance : Instance
    measure : "blin" or "ilin"
        The backward local independence number (BLIN) is the largest number of conflict-free
        requests among one request's earlier neighbours in `instance.ordering`. The inward one
        (ILIN) is the same among one request's in-neighbours in `instance.arcs()`.
    budget : int
        The most steps that the search may take. The default lasts a few seconds.

    Returns
    -------
    Mu
        μ lies from its `lower` to its `upper`. These are equal unless the budget ran out, or a
        request has more than 4,096 such neighbours. μ is at least 1, because with 0 the bounds
        would be false.

    Notes
    -----
    Each neighbourhood is an independent set problem, which is solved by branch and bound with
    clique covers. That takes exponential time at worst, and about linear time on sparse networks.

    Examples
    --------
    >>> import mwfs
    >>> star = mwfs.Instance.from_conflicts([1, 1, 1], conflicts=[(0, 2), (1, 2)])
    >>> mwfs.measure_mu(star.with_ordering([0, 1, 2]))
    Mu(lower=2, upper=2)

    References
    ----------
    P.-J. Wan, MobiHoc 2016, §1. https://doi.org/10.1145/2942358.2942378
    """
    check_choice("measure", measure, Measure)
    graph = instance.conflicts
    if Measure(measure) is Measure.BLIN:
        inward = orientation_of(graph, instance.ordering)
    else:
        inward = instance.orientation.copy()
    n, most = len(graph), int(graph.degrees.max(initial=0))
    label, size, met = np.zeros((3, n), np.int32)
    _label_cliques(graph.indptr, graph.indices, label, size, met)
    counted_for, place, around = np.full((3, n), -1, np.int32)
    rows = (graph.indptr, graph.indices, inward, label)
    lower, upper = _search_all(*rows, counted_for, place, around, *workspace(most), budget)
    return Mu(int(lower), int(upper))


def linear_budget(instance: Instance) -> int:
    """Steps that are linear in the conflicts, and enough to measure μ on ordinary networks."""
    return 100_000_000 + 100 * len(instance.conflicts.indices)


@kernel
def _label_cliques(indptr: Array, indices: Array, label: Array, size: Array, met: Array) -> None:
    """Greedily split the whole graph into cliques: an independent set meets each at most once."""
    for a in range(len(label)):
        label[a], end = a, indptr[a]
        while end < indptr[a + 1] and indices[end] < a:
            met[label[indices[end]]] += 1
            end += 1
        for entry in range(indptr[a], end):
            clique = label[indices[entry]]
            if met[clique] == size[clique] and size[clique] > size[label[a]]:
                label[a] = clique
            met[clique] = 0
        size[label[a]] += 1


@kernel
def _search_all(
    indptr: Array,
    indices: Array,
    inward: Array,
    label: Array,
    counted_for: Array,
    place: Array,
    around: Array,
    adjacent: Array,
    stack: Array,
    budget: int,
) -> tuple[int, int]:
    """`counted_for` has, for each clique, the request whose neighbourhood last counted it."""
    # Not the literal 1, for which numba would compile `search` a second time.
    lower: Any = np.int64(1)
    upper = lower
    for a in range(len(label)):
        k: Any = np.int64(0)
        at_most = 0
        for entry in range(indptr[a], indptr[a + 1]):
            if inward[entry]:
                b = around[k] = indices[entry]
                at_most += counted_for[label[b]] != a
                counted_for[label[b]], k = a, k + 1
        if at_most > lower and budget > 0 and k <= len(adjacent):
            budget -= fill_table(indptr, indices, around, k, place, adjacent)
            lower, bound, budget = search(adjacent, k, stack, lower, k + 1, budget)
            at_most = min(at_most, bound)
        upper = max(upper, at_most)
    return lower, max(lower, upper)
