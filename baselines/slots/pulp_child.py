"""The script that `pulp_parent` runs. It reads a task, and prints each better solution at once.

It imports nothing of this project, so that it starts quickly.
"""

import json
import os
import pickle
import sys
import threading
from collections.abc import Callable
from typing import Any

import highspy
import numpy as np
import pulp
from numpy.typing import NDArray

Array = NDArray[Any]


def solve(
    report: Callable[[str], object], start: Array, seed: int, threads: int, **program: Array
) -> None:
    def announce(solution: Any, optimal: bool = False) -> None:
        values = np.rint(solution).astype(int)
        positions = np.flatnonzero(values)
        found = {"positions": positions.tolist(), "values": values[positions].tolist()}
        report(json.dumps(found | {"optimal": optimal}))

    class FromStart(pulp.HiGHS):
        def callSolver(self, lp: Any, **_: Any) -> None:
            highs = lp.solverModel
            highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start * 1.0)
            highs.cbMipImprovingSolution.subscribe(lambda e: announce(e.data_out.mip_solution))
            highs.run()

    problem = _problem(**program)
    # As for CP-SAT, presolving costs more than it saves.
    options = {"random_seed": seed, "presolve": "off", "mip_feasibility_tolerance": 1e-8}
    problem.solve(FromStart(msg=False, gapRel=0, gapAbs=0, threads=threads, **options))
    # HiGHS is asked itself, since PuLP 3 calls any solution optimal.
    highs = problem.solverModel
    if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
        announce(highs.getSolution().col_value, optimal=True)


def _problem(
    indptr: Array,
    indices: Array,
    coefficients: Array,
    limits: Array,
    is_equation: Array,
    highest: Array,
    objective: Array,
) -> Any:
    problem = pulp.LpProblem("slots", pulp.LpMaximize)
    # PuLP 3 orders the columns by name.
    variables = [
        problem.add_variable(f"v{j:09}", 0, top, pulp.LpInteger)
        for j, top in enumerate(highest.tolist())
    ]
    expression = getattr(pulp.LpAffineExpression, "from_list", pulp.LpAffineExpression)

    def total(positions: Array, factors: Array) -> Any:
        terms = zip(positions.tolist(), factors.tolist(), strict=True)
        return expression([(variables[j], factor) for j, factor in terms])

    problem += total(np.flatnonzero(objective), objective[objective != 0])
    for row, limit in enumerate(limits.tolist()):
        entries = slice(indptr[row], indptr[row + 1])
        left = total(indices[entries], coefficients[entries])
        problem += (left == limit) if is_equation[row] else (left <= limit)
    return problem


def _end_with_parent() -> None:
    """The parent holds our input open for as long as it lives, on every system."""
    os.read(0, 1)
    os._exit(1)


if __name__ == "__main__":
    task = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    # A report starts a line of its own, whatever a library has printed.
    solve(lambda report: print(f"\n{report}", flush=True), **task)
    # Freeing a large model would only keep the parent waiting.
    os._exit(0)
