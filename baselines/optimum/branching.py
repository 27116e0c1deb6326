"""The heaviest set that meets some rows, by CP-SAT, which is only ever shown small integers."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from baselines.cpsat import library, run_cpsat
from baselines.optimum.rows import Rows
from mwfs.compiled import Array
from mwfs.settings import Deadline

# CP-SAT has been reported to certify wrong optima once coefficients pass 2**31.
SOLVER_BITS = 26


@dataclass(frozen=True, eq=False)
class Search:
    chosen: Array  # flags of the best set found
    bound: int  # on every set's gain
    finished: bool

    @classmethod
    def best(cls, chosen: Array, gains: Array) -> Self:
        return cls(chosen, int(gains[chosen].sum()), True)


def branch(gains: Array, rows: Rows, deadline: Deadline, hint: Array | None = None) -> Search:
    """Maximise the gain exactly, over the rows coarsened to `SOLVER_BITS`.

    Large gains are taken a few leading bits at a time. Each solve maximises the gains rounded up.
    The sets that could still beat the best one lie in a narrow band of that rounded value, so the
    next objective, their place in the band less their rounding, is far smaller and loses nothing.
    """
    best = Search(np.zeros(len(gains), bool), int(gains.sum()), False)
    if deadline.passed:
        return best
    model, variables = _model(len(gains), rows.coarsened(SOLVER_BITS))
    if hint is not None:
        model.proto.solution_hint.vars.extend(range(len(gains)))
        model.proto.solution_hint.values.extend(hint.astype(int).tolist())
    # Throughout, a set's gain is `offset` plus the most that it allows `terms @ variables` to be.
    terms, offset = gains.astype(object), 0
    while True:
        unit = (int(np.abs(terms).max()) >> SOLVER_BITS) + 1
        rounded = -(-terms // unit)
        objective = _weighted_sum(variables, rounded)
        model.maximize(objective)
        outcome = run_cpsat(model, deadline, **_parameters())
        chosen = best.chosen
        if outcome.values is None or outcome.bound is None:
            return Search.best(chosen, gains) if outcome.infeasible else best
        found = outcome.values[: len(gains)].astype(bool)
        if gains[found].sum() > gains[chosen].sum():
            chosen = found
        gain, top = int(gains[chosen].sum()), int(np.ceil(outcome.bound - 1e-3))
        bound = max(gain, min(best.bound, offset + unit * top))
        best = Search(chosen, bound, bound == gain)
        if best.finished or not outcome.optimal:
            return best
        floor = (gain - offset) // unit + 1
        band = model.new_int_var(0, top - floor, "")
        model.add(objective >= floor + band)
        model.add_bool_or([~y if on else y for y, on in zip(variables, found, strict=False)])
        model.clear_hints()
        variables.append(band)
        terms = np.append(terms - unit * rounded, np.array(unit, object))
        offset += unit * floor


def _parameters() -> dict[str, Any]:
    """Branch as a MILP solver does: on these knapsack rows, reasoning on clauses earns little."""
    return {
        "linearization_level": 2,
        "search_branching": library().PSEUDO_COST_SEARCH,
        "cp_model_probing_level": 0,
        "symmetry_level": 0,
        "use_sat_inprocessing": False,
        "max_presolve_iterations": 1,
    }


def _model(count: int, rows: Rows) -> tuple[Any, list[Any]]:
    model = library().CpModel()
    variables = [model.new_bool_var("") for _ in range(count)]
    members, sizes = rows.members.tolist(), rows.sizes.tolist()
    for row, limit in enumerate(rows.limits.tolist()):
        linear = model.proto.constraints.add().linear
        linear.vars.extend(members[rows.entries(row)])
        linear.coeffs.extend(sizes[rows.entries(row)])
        linear.domain.extend([0, limit])
    return model, variables


def _weighted_sum(variables: list[Any], coefficients: Array) -> Any:
    return library().LinearExpr.weighted_sum(variables, coefficients.tolist())
