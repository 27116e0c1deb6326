"""An integer program solved by CP-SAT."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from baselines.integer_programs.native_calls import interruptibly, library
from baselines.integer_programs.program import IntegerProgram, Precision, SolverResult
from mwfs.arrays import Array
from mwfs.settings import Deadline

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import CpModel

# The presolve of CP-SAT 9.15 certifies wrong optima once the coefficients of one constraint add up
# to this, however small each is. We stay well below it, and turn the faulty step off as well.
_OVERFLOW = 2**31
CPSAT_PRECISION = Precision(largest_bits=26, sum_bits=29)
_PARAMETERS = {
    "presolve_inclusion_work_limit": 0,
    "absolute_gap_limit": 0.0,
    "catch_sigint_signal": False,
    "num_workers": 1,
    # On packing constraints the LP does the work, and probing and symmetry take long to no gain.
    "linearization_level": 2,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
}
_ROWS_BETWEEN_CLOCKS = 1_000


def solve_with_cpsat(
    program: IntegerProgram,
    objective: Array,
    start: Array,
    deadline: Deadline,
    on_solution: Callable[[Array], None] | None = None,
    **parameters: Any,
) -> SolverResult:
    """Maximise until the deadline. `parameters` are those of CP-SAT's `SatParameters`.

    `on_solution` is shown each better solution, on the solver's thread.
    """
    sums = np.append(abs(program.matrix) @ program.highest, np.abs(objective) @ program.highest)
    if sums.max() >= _OVERFLOW:
        raise OverflowError(f"coefficients that add up to {sums.max():,} are unsafe in CP-SAT")
    cp_model, time_at_first = library(), deadline.remaining
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    _add_variables(model, program.highest)
    if not _add_rows(model, program, Deadline(time_at_first / 3)):
        return SolverResult()
    scored = np.flatnonzero(objective)
    model.proto.objective.vars.extend(scored.tolist())
    model.proto.objective.coeffs.extend((-objective[scored]).tolist())
    model.proto.objective.scaling_factor = -1
    if start.any():
        model.proto.solution_hint.vars.extend(range(len(start)))
        model.proto.solution_hint.values.extend(start.tolist())
    # CP-SAT takes about as long to stop and hand back a large model as it took to build.
    seconds = 2 * deadline.remaining - time_at_first
    if seconds <= 0:
        return SolverResult()
    for name, value in (_PARAMETERS | parameters | {"max_time_in_seconds": seconds}).items():
        setattr(solver.parameters, name, value)
    callback = on_solution and _callback(on_solution)
    status = interruptibly(lambda: solver.solve(model, callback), solver.stop_search)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        # Without a solution, the bound of 0 that CP-SAT reports means nothing.
        return SolverResult(failed=status != cp_model.UNKNOWN)
    values = np.array(solver.response_proto.solution, np.int64)
    return SolverResult(values, math.ceil(solver.best_objective_bound - 1e-3))


def _callback(on_solution: Callable[[Array], None]) -> Any:
    class Callback(library().CpSolverSolutionCallback):  # type: ignore[misc]
        def on_solution_callback(self) -> None:
            on_solution(np.array(self.response_proto.solution, np.int64))

    return Callback()


def _add_variables(model: "CpModel", highest: Array) -> None:
    # Parsing text is several times quicker than a call for each variable.
    model.proto.merge_text_format("".join(f"variables{{domain:[0,{h}]}}" for h in highest.tolist()))


def _add_rows(model: "CpModel", program: IntegerProgram, deadline: Deadline) -> bool:
    matrix, constraints = program.matrix, model.proto.constraints
    starts = matrix.indptr.tolist()
    other_than_one = np.diff(np.append(0, np.cumsum(matrix.data != 1))[matrix.indptr])
    at_most_one = ((other_than_one == 0) & (program.limits == 1) & ~program.is_equation).tolist()
    for row, limit in enumerate(program.limits.tolist()):
        if row % _ROWS_BETWEEN_CLOCKS == 0 and deadline.passed:
            return False
        entries = slice(starts[row], starts[row + 1])
        if at_most_one[row]:
            constraints.add().at_most_one.literals.extend(matrix.indices[entries].tolist())
            continue
        linear = constraints.add().linear
        linear.vars.extend(matrix.indices[entries].tolist())
        linear.coeffs.extend(matrix.data[entries].tolist())
        linear.domain.extend([limit if program.is_equation[row] else -_OVERFLOW, limit])
    return True
