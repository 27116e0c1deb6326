"""β*, the least ILIN of all orientations (§2), as a satisfiability problem for small instances."""

from collections.abc import Iterator
from functools import partial

from baselines.integer_programs.native_calls import interruptibly, library
from mwfs import Instance, measure_mu
from mwfs.paper.independence import Mu
from mwfs.settings import Deadline


def least_ilin(instance: Instance, time_limit: float = 10.0) -> Mu:
    """Find β*, the least ILIN that any orientation of the conflict graph has.

    Parameters
    ----------
    instance : Instance
        Only its conflicts matter.
    time_limit : float
        Seconds, besides those for the ordering `least_blin`.

    Returns
    -------
    Mu
        β* lies from its `lower` to its `upper`, which are equal unless time ran out. The upper end
        was measured on an orientation. The lower end rests on CP-SAT.

    Notes
    -----
    An ILIN of at most k asks that no k + 1 independent neighbours of a request all point to it.
    Those sets are listed, so the time grows quickly with the degree.

    Examples
    --------
    >>> import mwfs
    >>> square = mwfs.Instance.from_conflicts([1] * 4, 1, [(0, 1), (1, 2), (2, 3), (3, 0)])
    >>> mwfs.measure_mu(square.with_ordering("least_blin")).upper, least_ilin(square).upper
    (2, 1)
    """
    alpha = measure_mu(instance.with_ordering("least_blin")).upper
    deadline, cp_model = Deadline(time_limit), library()
    around = [set(instance.neighbours(a).tolist()) for a in range(len(instance))]
    for k in range(1, alpha):
        model, solver, points = cp_model.CpModel(), cp_model.CpSolver(), {}
        for a, b in instance.conflicts.pairs().tolist():
            points[a, b] = model.new_bool_var("")
            points[b, a] = ~points[a, b]
        for a, neighbours in enumerate(around):
            for members in _independent_sets(around, neighbours, k + 1, deadline):
                model.add_bool_or([points[a, b] for b in members])
        if deadline.passed:
            return Mu(k, alpha)
        solver.parameters.max_time_in_seconds = max(0.0, deadline.remaining)
        solver.parameters.num_workers, solver.parameters.catch_sigint_signal = 1, False
        status = interruptibly(partial(solver.solve, model), solver.stop_search)
        if status == cp_model.INFEASIBLE:
            continue
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return Mu(k, alpha)
        arcs = [arc for arc, literal in points.items() if solver.boolean_value(literal)]
        found = measure_mu(instance.with_orientation(arcs), "ilin").upper
        return Mu(min(k, found), min(alpha, found))
    return Mu(alpha, alpha)


def _independent_sets(
    around: list[set[int]], among: set[int], size: int, deadline: Deadline
) -> Iterator[tuple[int, ...]]:
    """All of this size, or some of them if time runs out."""
    if not size:
        yield ()
        return
    left = set(among)
    while len(left) >= size and not deadline.passed:
        first = left.pop()
        for rest in _independent_sets(around, left - around[first], size - 1, deadline):
            yield first, *rest
