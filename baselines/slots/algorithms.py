"""`slot_cpsat` and `slot_milp`: one model and one start, given to two solvers."""

import logging
from collections.abc import Callable
from functools import partial

import numpy as np

import mwfs
from baselines.integer_programs.cpsat_backend import solve_with_cpsat
from baselines.integer_programs.program import IntegerProgram, Precision, SolverResult, maximise
from baselines.slots.model import build_model
from baselines.slots.pulp_parent import solve_with_pulp
from baselines.slots.time_slots import TimeSlots
from mwfs import Instance, Schedule, Settings, Solution
from mwfs.algorithms.progress import progress_reporter, report_progress
from mwfs.arrays import Array
from mwfs.settings import Deadline

notices = logging.getLogger("mwfs")

_READS = ("time_limit", "slots", "seed", "threads")
_START_SHARE = 0.25  # of the time limit, at most
_START_EFFORT = 0.25
# Past these, a solver gets no further than loading the model, in gigabytes of memory.
MOST_ENTRIES = 3_000_000
_MOST_ENTRIES_PER_SECOND = 250_000
# Far inside both HiGHS's tolerances and the range in which CP-SAT is reliable. The constraints need
# no rounding: their coefficients add up to no more than a few times the number of variables.
_PRECISION = Precision(largest_bits=20, sum_bits=28)


@mwfs.algorithm(reads=_READS)
def slot_cpsat(instance: Instance, settings: Settings) -> Solution:
    """Find the best schedule in equal time slots, by OR-Tools CP-SAT.

    Parameters
    ----------
    instance : Instance
    slots : int, optional
        By default the demands' common denominator if that is at most 1,000, and otherwise 120.
    time_limit : float, default 60
        Seconds, model building included. At the limit the result is the best schedule found.
    seed : int, default 0
    threads : int, default 1

    Returns
    -------
    Solution
        It is `complete` if no schedule in these slots is better. It can still fall short of the
        true optimum, so it has an `upper_bound` only if it serves every request.

    Notes
    -----
    The model has a variable for each request, slot and channel, and solving it can take
    exponential time. docs/baselines.md states it in full.

    Examples
    --------
    >>> thirds = Instance.from_conflicts(["1/3"] * 3, 1, [(0, 1), (0, 2), (1, 2)])
    >>> slot_cpsat(thirds).weight, slot_cpsat(thirds, slots=2).weight
    (3.0, 2.0)
    """
    return _best_in_slots(instance, settings, _solve_with_cpsat)


@mwfs.algorithm(reads=_READS)
def slot_milp(instance: Instance, settings: Settings) -> Solution:
    """Find the best schedule in equal time slots, by PuLP and HiGHS.

    It solves the same model as `slot_cpsat` from the same start, and so serves as a cross-check.

    Parameters
    ----------
    instance : Instance
    slots, time_limit, seed, threads
        As for `slot_cpsat`.

    Returns
    -------
    Solution
        It is `complete` if no schedule in these slots is better.

    Notes
    -----
    Solving can take exponential time. HiGHS runs in a child process, which is ended at the limit.

    Examples
    --------
    >>> slot_milp(Instance.from_conflicts(["1/3"] * 3, 1, [(0, 1), (0, 2), (1, 2)])).weight
    3.0
    """
    return _best_in_slots(instance, settings, solve_with_pulp)


def _solve_with_cpsat(
    program: IntegerProgram,
    objective: Array,
    start: Array,
    settings: Settings,
    deadline: Deadline,
    on_solution: Callable[[Array], None],
) -> SolverResult:
    # The model is tight as it is built. On its many interchangeable cells, presolving takes longer
    # than the search, and is slow to notice the time limit.
    parameters = {"random_seed": settings.seed, "num_workers": settings.threads}
    return solve_with_cpsat(
        program, objective, start, deadline, on_solution, cp_model_presolve=False, **parameters
    )


def _best_in_slots(
    instance: Instance, settings: Settings, solve: Callable[..., SolverResult]
) -> Solution:
    deadline, n = Deadline(settings.time_limit), len(instance)
    grid = TimeSlots.of(instance, settings.slots)
    if settings.slots is not None:
        grid.refuse_if_huge()
    start = _start(grid, settings)
    report_progress(start.weight)
    if len(start.selected) == n:
        return _solution(grid, start.schedule, complete=True)
    most_entries = min(MOST_ENTRIES, int(_MOST_ENTRIES_PER_SECOND * deadline.remaining))
    model = build_model(grid, most_entries, deadline)
    if model is None:
        notices.warning(
            f"the slot model, of {grid.variables:,} variables, is too large to solve in "
            f"{settings.time_limit:g} s: the result is its heuristic start"
        )
        return _solution(grid, start.schedule, complete=False)
    cells = grid.cells_of(start.schedule)
    values = np.append(cells.any(axis=(1, 2)), cells).astype(np.int64)
    units = instance.weight_units[0]
    report = progress_reporter()

    def on_solution(values: Array) -> None:
        report(float(instance.weight_of(np.flatnonzero(values[:n]))))

    solver = partial(solve, settings=settings, deadline=deadline, on_solution=on_solution)
    best = maximise(model.program, units // np.gcd.reduce(units), values, solver, _PRECISION)
    return _solution(grid, grid.schedule_of(best.values[n:]), complete=best.proven)


def _start(grid: TimeSlots, settings: Settings) -> Solution:
    limit = _START_SHARE * settings.time_limit
    found = mwfs.improved(grid.rounded, time_limit=limit, seed=settings.seed, effort=_START_EFFORT)
    # With thousands of slots `improved` keeps a grid of its own. The paper's schedulers never do.
    return found if grid.holds(found.schedule) else mwfs.general_ordering(grid.rounded)


def _solution(grid: TimeSlots, schedule: Schedule, complete: bool) -> Solution:
    instance, selected = grid.instance, np.unique(schedule.requests)
    # A solver's bound holds for these slots only. All that bounds the true optimum is everything.
    bound = float(instance.weight_of(selected)) if len(selected) == len(instance) else None
    return Solution(
        selected, schedule.trimmed(instance.ticks, instance.resolution), bound, complete
    )
