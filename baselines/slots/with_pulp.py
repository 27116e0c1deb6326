"""A program solved through PuLP, in a process of its own: HiGHS can overrun its limit by far."""

import json
import os
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np

from baselines.integer_programs.program import IntegerProgram, SolverResult
from mwfs.arrays import Array
from mwfs.settings import Deadline, Settings

_LONGEST_WAIT = 2e6  # seconds: the system counts a wait in 32-bit milliseconds


def solve_with_pulp(
    program: IntegerProgram, objective: Array, start: Array, settings: Settings, deadline: Deadline
) -> SolverResult:
    if deadline.passed:
        return SolverResult()
    task = pickle.dumps(task_of(program, objective, start, settings))
    # As a script it imports PuLP and little else. -P keeps its neighbours from hiding a library.
    script = Path(__file__).with_name("pulp_process.py")
    command, pipe = [sys.executable, "-P", str(script), str(os.getpid())], subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe) as process:
        try:
            reports, errors = process.communicate(task, min(deadline.remaining, _LONGEST_WAIT))
            if process.returncode:
                cause = errors.decode(errors="replace").strip().rpartition("\n")[2]
                raise RuntimeError(f"PuLP ended with code {process.returncode}: {cause}")
        except subprocess.TimeoutExpired as stopped:
            reports = stopped.output or b""
        finally:
            process.kill()
            process.wait()
    return result_of(reports.decode(), program, objective)


def task_of(program: IntegerProgram, objective: Array, start: Array, settings: Settings) -> dict:
    """The arguments of `pulp_process.solve`."""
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


def result_of(reports: str, program: IntegerProgram, objective: Array) -> SolverResult:
    """The last whole report whose values, as whole numbers, really meet the rows."""
    for line in reversed(reports.split("\n")[:-1]):
        report, values = json.loads(line), np.zeros(len(program.highest), np.int64)
        values[report["positions"]] = report["values"]
        if program.admits(values):
            return SolverResult(values, int(objective @ values) if report["optimal"] else None)
    return SolverResult()
