"""The two outside solvers. Each is shown small integers only, and nothing is rounded."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from baselines.confirmation.digits import SmallProgram
from baselines.confirmation.program import Question
from baselines.integer_programs.native_calls import interruptibly, library
from mwfs import clock
from mwfs.settings import Deadline

# CP-SAT 9.15 can certify a wrong optimum once the coefficients of a row add up past 2**31.
CPSAT_LARGEST_SUM = 2**28
# HiGHS has tolerances of up to 1e-6, which must stay far below one unit of any row.
HIGHS_LARGEST_COEFFICIENT = 10**5
HIGHS_LARGEST_SUM = 10**8


@dataclass(frozen=True)
class Reply:
    """What a solver says, before it is checked."""

    chosen: frozenset[int]  # the best set that it found
    finished: bool  # it claims that no set is worth more than both `chosen` and the bound


NO_REPLY = Reply(frozenset(), finished=False)


def by_cpsat(question: Question, deadline: Deadline) -> Reply:
    """Ask CP-SAT, which computes in integers."""
    cp_model, small = library(), SmallProgram(question, CPSAT_LARGEST_SUM, CPSAT_LARGEST_SUM)
    model = cp_model.CpModel()
    variables = [model.new_int_var(0, upper, "") for upper in small.uppers]

    def weighted_sum(terms: Mapping[int, int]) -> Any:
        return cp_model.LinearExpr.weighted_sum([variables[v] for v in terms], list(terms.values()))

    for terms, limit in small.rows:
        model.add(weighted_sum(terms) <= limit)
    model.maximize(weighted_sum(small.objective))

    solver = cp_model.CpSolver()
    settings = {
        "max_time_in_seconds": deadline.remaining,
        "num_workers": 1,
        "absolute_gap_limit": 0.0,
        "catch_sigint_signal": False,
        # Its known faults are in the presolve. The rest makes it branch as a MILP solver does.
        "cp_model_presolve": False,
        "linearization_level": 2,
        "search_branching": cp_model.PSEUDO_COST_SEARCH,
        "cp_model_probing_level": 0,
        "symmetry_level": 0,
        "use_sat_inprocessing": False,
    }
    for name, value in settings.items():
        setattr(solver.parameters, name, value)
    status = interruptibly(lambda: solver.solve(model), solver.stop_search)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return NO_REPLY
    chosen = frozenset(item for v, item in enumerate(small.items) if solver.value(variables[v]))
    return Reply(chosen, status == cp_model.OPTIMAL)


def by_highs(question: Question, deadline: Deadline) -> Reply:
    """Ask HiGHS, which computes in floating point.

    It gets no start: where its presolve wrongly finds no solution, it calls the start optimal.
    """
    small = SmallProgram(question, HIGHS_LARGEST_COEFFICIENT, HIGHS_LARGEST_SUM)
    highs, count = linear_program(small.uppers, small.objective, small.rows), len(small.uppers)
    highs.changeColsIntegrality(count, np.arange(count), np.ones(count, np.uint8))
    settings = {
        # On long rows it is either quick or slower than the branch and bound that comes next.
        "time_limit": deadline.remaining / (20 if small.has_long_rows else 1),
        "mip_rel_gap": 0.0,
        # These spend more time than they save.
        "mip_allow_restart": False,
        "mip_pscost_minreliable": 0,
        "mip_heuristic_run_feasibility_jump": False,
        "mip_heuristic_run_rins": False,
        "mip_heuristic_run_rens": False,
        "mip_heuristic_run_root_reduced_cost": False,
    }
    for name, value in settings.items():
        highs.setOptionValue(name, value)
    highs.HandleUserInterrupt = True
    interruptibly(highs.run, highs.cancelSolve)  # on a new thread, which has no pool of workers yet
    solution = highs.getSolution()
    if not solution.value_valid:
        return NO_REPLY
    shares = zip(small.items, solution.col_value, strict=False)
    chosen = frozenset(item for item, share in shares if share > 0.5)
    # The next better value is a whole unit away, so half a unit is left as a margin.
    is_bounded = -highs.getInfo().mip_dual_bound <= small.bound + 0.5
    return Reply(chosen, highs.getModelStatus().name == "kOptimal" and is_bounded)


def linear_program(
    uppers: Sequence[int],
    objective: Mapping[int, float],
    rows: Iterable[tuple[Mapping[int, float], float]],
) -> Any:
    """The program in HiGHS, on one thread. It minimises minus the objective."""
    highs = clock.imported("mwfs.lp").new_highs()
    highs.addVars(len(uppers), np.zeros(len(uppers)), np.array(uppers, float))
    highs.changeColsCost(len(objective), list(objective), [-value for value in objective.values()])
    for terms, limit in rows:
        highs.addRow(-np.inf, limit, len(terms), list(terms), list(terms.values()))
    return highs
