"""Have `pulp_child` solve a program, in a process of its own: HiGHS can far overrun its limit."""

import json
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

import numpy as np

from baselines.integer_programs.program import IntegerProgram, SolverResult
from mwfs.arrays import Array
from mwfs.processes import ChildProcess
from mwfs.settings import Deadline, Settings


def solve_with_pulp(
    program: IntegerProgram,
    objective: Array,
    start: Array,
    settings: Settings,
    deadline: Deadline,
    on_solution: Callable[[Array], None],
) -> SolverResult:
    if deadline.passed:
        return SolverResult()
    task = pickle.dumps(task_of(program, objective, start, settings))
    # As a script it imports PuLP and little else. -P keeps its neighbours from hiding a library.
    command = [sys.executable, "-P", str(Path(__file__).with_name("pulp_child.py"))]
    streams = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with ChildProcess(command, deadline.remaining, **streams) as child:
        assert child.stdin is not None
        assert child.stdout is not None
        with suppress(BrokenPipeError):
            child.stdin.write(task)
            child.stdin.flush()
        lines = (line.decode(errors="replace") for line in child.stdout)
        result, last_words = result_of(lines, program, objective, on_solution)
        if child.wait() and not child.has_expired:
            raise RuntimeError(f"PuLP ended with code {child.returncode}: {last_words}")
    return result


def task_of(program: IntegerProgram, objective: Array, start: Array, settings: Settings) -> dict:
    """The arguments of `pulp_child.solve`."""
    return {
        "indptr": program.matrix.indptr,
        "indices": program.matrix.indices,
        "coefficients": program.matrix.data,
        "limits": program.limits,
        "is_equation": program.is_equation,
        "highest": program.highest,
        "objective": objective,
        "start": start,
        "seed": settings.seed,
        "threads": settings.threads,
    }


def result_of(
    lines: Iterable[str],
    program: IntegerProgram,
    objective: Array,
    on_solution: Callable[[Array], None],
) -> tuple[SolverResult, str]:
    """The last whole report whose values really meet the rows, and the last line of other text."""
    result, other = SolverResult(), ""
    for line in lines:
        if not (line.startswith('{"positions"') and line.rstrip().endswith("}")):
            other = line.strip() or other
            continue
        report, values = json.loads(line), np.zeros(len(program.highest), np.int64)
        values[report["positions"]] = report["values"]
        if program.admits(values):
            on_solution(values)
            result = SolverResult(values, int(objective @ values) if report["optimal"] else None)
    return result, other
