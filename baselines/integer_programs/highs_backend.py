"""An integer program solved by HiGHS's branch and cut."""

import math
import threading
from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

from baselines.integer_programs.native_calls import interruptibly
from baselines.integer_programs.program import IntegerProgram, Precision, SolverResult
from mwfs.arrays import Array
from mwfs.lp import new_highs
from mwfs.settings import Deadline

# HiGHS takes a value within 1e-6 of a whole number for whole. At these sizes that cannot be
# mistaken for one unit of a constraint or of the objective.
HIGHS_PRECISION = Precision(largest_bits=16, sum_bits=23, spare_bits=5)
# Added to a bound in floating point before it is rounded down to a whole number.
_MARGIN, _RELATIVE_MARGIN = 1e-3, 1e-7
_STOPPED = ("kTimeLimit", "kSolutionLimit", "kInterrupt", "kHighsInterrupt")


def solve_with_highs(
    program: IntegerProgram,
    objective: Array,
    start: Array,
    deadline: Deadline,
    go_on: Callable[[Array], bool] | None = None,
    **options: Any,
) -> SolverResult:
    """Maximise until the deadline, or until `go_on` declines a better solution that it is shown.

    `options` are HiGHS's own.
    """
    if deadline.passed:
        return SolverResult()
    highs, stop, errors = new_highs(), threading.Event(), list[Exception]()
    for name, value in ({"mip_rel_gap": 0.0, "time_limit": deadline.remaining} | options).items():
        highs.setOptionValue(name, value)
    _add_program(highs, program, objective)
    highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start.astype(float))

    def on_solution(event: Any) -> None:
        # An exception must not unwind through HiGHS's own threads.
        try:
            if go_on and not stop.is_set() and not go_on(_whole(event.data_out.mip_solution)):
                stop.set()
        except Exception as error:
            errors.append(error)
            stop.set()

    highs.cbMipImprovingSolution.subscribe(on_solution)
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(stop.is_set() or deadline.passed))
    # Its own thread also lets each call choose its number of threads, which HiGHS fixes per thread.
    interruptibly(highs.run, stop.set)
    if errors:
        raise errors[0]
    status, solution, bound = highs.getModelStatus(), highs.getSolution(), None
    if status.name not in ("kOptimal", *_STOPPED):
        return SolverResult(failed=True)
    if math.isfinite(dual := -highs.getInfo().mip_dual_bound):
        bound = math.floor(dual + _MARGIN + _RELATIVE_MARGIN * abs(dual))
    if not solution.value_valid:
        return SolverResult()
    values, has_searched = _whole(solution.col_value), highs.getInfo().mip_node_count > 0
    is_start = status.name == "kOptimal" and objective @ values <= objective @ start
    if is_start and not has_searched and options.get("presolve") != "off":
        # A presolve that wrongly finds the program infeasible ends in just this way.
        again = options | {"presolve": "off"}
        return solve_with_highs(program, objective, start, deadline, go_on, **again)
    return SolverResult(values, bound)


def _add_program(highs: highspy.Highs, program: IntegerProgram, objective: Array) -> None:
    n, matrix, limits = len(objective), program.matrix, program.limits.astype(float)
    everyone = np.arange(n, dtype=np.int32)
    highs.addVars(n, np.zeros(n), program.highest.astype(float))
    highs.changeColsCost(n, everyone, -objective.astype(float))
    highs.changeColsIntegrality(n, everyone, np.ones(n, np.uint8))
    entries = (matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data.astype(float))
    lower = np.where(program.is_equation, limits, -highspy.kHighsInf)
    highs.addRows(len(limits), lower, limits, *entries)


def _whole(values: Any) -> Array:
    return np.rint(values).astype(np.int64)
