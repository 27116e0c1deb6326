"""A program solved by CP-SAT."""

import logging
from typing import TYPE_CHECKING

import numpy as np

from baselines.cpsat import Outcome, library, run_cpsat
from baselines.slots.program import Program
from mwfs.compiled import Array
from mwfs.settings import Deadline, Settings

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import CpModel

_ROWS_BETWEEN_CLOCKS = 1_000
# The model is tight as it is built. On its many interchangeable cells, presolving, probing and
# looking for symmetry take longer than the search, and are slow to notice the time limit.
_PARAMETERS = {
    "cp_model_presolve": False,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "linearization_level": 2,
}


def solve_with_cpsat(
    program: Program, objective: Array, start: Array, settings: Settings, deadline: Deadline
) -> Outcome:
    model, time_at_first = library().CpModel(), deadline.remaining
    _add_variables(model, program.highest)
    if not _add_rows(model, program, Deadline(time_at_first / 3)):
        logging.getLogger("mwfs").warning("the slot model could not be given to CP-SAT in time")
        return Outcome()
    scored = np.flatnonzero(objective)
    model.proto.objective.vars.extend(scored.tolist())
    model.proto.objective.coeffs.extend((-objective[scored]).tolist())
    model.proto.objective.scaling_factor = -1
    model.proto.solution_hint.vars.extend(range(len(start)))
    model.proto.solution_hint.values.extend(start.tolist())
    # CP-SAT takes about as long to stop and hand back a large model as it took to build.
    building = time_at_first - deadline.remaining
    earlier = Deadline(deadline.remaining - building)
    return run_cpsat(model, earlier, seed=settings.seed, threads=settings.threads, **_PARAMETERS)


def _add_variables(model: "CpModel", highest: Array) -> None:
    # Parsing text is several times quicker than a call for each variable.
    model.proto.merge_text_format("".join(f"variables{{domain:[0,{h}]}}" for h in highest.tolist()))


def _add_rows(model: "CpModel", program: Program, deadline: Deadline) -> bool:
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
        linear.domain.extend([limit if program.is_equation[row] else -(2**62), limit])
    return True
