"""Running CP-SAT under a deadline, so that Ctrl-C never passes for a time-out."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from types import ModuleType
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from mwfs import clock
from mwfs.compiled import Array
from mwfs.settings import Deadline

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import CpModel

R = TypeVar("R")

_POLL_SECONDS = 0.02


@dataclass(frozen=True, eq=False)
class Outcome:
    """What a solve established. With no `values`, CP-SAT's own bound of 0 means nothing."""

    values: Array | None = None  # of the best solution found, by variable index
    optimal: bool = False
    infeasible: bool = False
    bound: float | None = None  # on the objective, in its own sense


def library() -> ModuleType:
    """CP-SAT's module. Importing it takes longer than many solves, and is nobody's time."""
    return clock.imported("ortools.sat.python.cp_model")


def run_cpsat(
    model: "CpModel", deadline: Deadline, *, seed: int = 0, threads: int = 1, **parameters: Any
) -> Outcome:
    """Solve to a zero gap or until the deadline. `parameters` are those of `SatParameters`."""
    cp_model = library()
    if deadline.passed:
        return Outcome()
    solver = cp_model.CpSolver()
    defaults = {
        "max_time_in_seconds": deadline.remaining,
        "random_seed": seed,
        "num_workers": threads,
        "absolute_gap_limit": 0.0,
        "catch_sigint_signal": False,
    }
    for name, value in (defaults | parameters).items():
        setattr(solver.parameters, name, value)
    status = interruptibly(lambda: solver.solve(model), solver.stop_search)
    if status == cp_model.MODEL_INVALID:
        raise RuntimeError(f"CP-SAT refused a model: {solver.solution_info()}")
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Outcome(infeasible=status == cp_model.INFEASIBLE)
    values = np.array(solver.response_proto.solution, np.int64)
    return Outcome(values, status == cp_model.OPTIMAL, bound=solver.best_objective_bound)


def interruptibly(solve: Callable[[], R], stop: Callable[[], object]) -> R:
    """Run native code on a thread, since Python hears Ctrl-C only between its own steps."""
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(solve)
        try:
            while not running.done():
                wait([running], _POLL_SECONDS)
        finally:
            # Again and again: a solver that has not yet begun would miss a single call.
            while not running.done():
                stop()
                wait([running], _POLL_SECONDS)
        return running.result()
