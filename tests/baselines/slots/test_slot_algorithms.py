import json
import os
import pickle
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from fractions import Fraction

import numpy as np
import psutil
import pytest

from baselines import slot_cpsat, slot_milp
from baselines.integer_programs.program import SolverResult
from baselines.slots import algorithms, pulp_child, pulp_parent
from baselines.slots.time_slots import TimeSlots
from experiments.instances.family import benchmark_family
from mwfs import InputError, Instance, Schedule, Solution
from mwfs.processes import ChildProcess
from tests.support.cases import CASES, clique, ring
from tests.support.instances import random_instance
from tests.support.slot_optimum import slot_optimum

both = pytest.mark.parametrize("solver", [slot_cpsat, slot_milp], ids=lambda solver: solver.name)


@pytest.fixture
def no_start(monkeypatch):
    """The start is nearly always optimal on small instances, and would hide a faulty model."""
    nothing = Solution(np.empty(0, int), Schedule.of())
    monkeypatch.setattr(algorithms, "_start", lambda *_: nothing)


@pytest.fixture
def pulp_in_process(monkeypatch):
    def solve(program, objective, start, settings, deadline, on_solution):
        reports, task = [], pulp_parent.task_of(program, objective, start, settings)
        # HiGHS fixes its number of threads once for each thread that calls it.
        with ThreadPoolExecutor(1) as pool:
            pool.submit(pulp_child.solve, reports.append, **task).result()
        return pulp_parent.result_of(reports, program, objective, on_solution)[0]

    monkeypatch.setattr(algorithms, "solve_with_pulp", solve)


@pytest.fixture(scope="module")
def hard():
    """Neither solver proves it in minutes."""
    rng, n = np.random.default_rng(0), 120
    pairs = np.argwhere(np.triu(rng.random((n, n)) < 0.15, 1))
    return Instance.from_conflicts(["1/3"] * n, rng.integers(50, 100, n), pairs)


@both
@pytest.mark.usefixtures("no_start", "pulp_in_process")
def test_equal_to_brute_force(solver):
    for seed in range(45):
        instance, slots = random_instance(seed, most=8, channels=1 + seed % 3), 1 + seed % 5
        solution = solver(instance, slots=slots)
        assert instance.weight_of(solution.selected) == slot_optimum(instance, slots), seed
        assert solution.complete


@both
@pytest.mark.usefixtures("no_start", "pulp_in_process")
def test_the_last_digit_of_a_weight_decides(solver):
    for seed in range(24):
        rng, plain = np.random.default_rng(seed), random_instance(seed, most=8, channels=1)
        n = len(plain)
        weights = [
            rng.integers(1, 10, n) * 10.0 ** rng.choice([-6, 0, 12], n),
            1e15 + rng.integers(0, 9, n),
            rng.random(n),
        ][seed % 3]
        instance = replace(plain, weights=weights)
        solution = solver(instance, slots=3)
        assert instance.weight_of(solution.selected) == slot_optimum(instance, 3), seed
        assert solution.complete


@both
@pytest.mark.usefixtures("pulp_in_process")
def test_a_slot_optimum_is_not_passed_off_as_the_optimum(solver):
    solution = solver(CASES["petersen"].instance, slots=3)
    assert (solution.weight, solution.complete, solution.upper_bound) == (13, True, None)


def test_six_slots_hold_the_whole_petersen_graph():
    solution = slot_cpsat(CASES["petersen"].instance, slots=6)
    assert (solution.weight, solution.status) == (15, "optimal")


@pytest.mark.parametrize(
    ("demands", "slots"), [([1], 1), (["1/3", "1/4"], 12), ([0.001], 1000), ([0.0001], 120)]
)
def test_the_demands_decide_the_slots(demands, slots):
    assert TimeSlots.of(clique(demands), None).slots == slots


@pytest.mark.parametrize("digits", [16, 40])
def test_long_demands_are_rounded_up_and_served_exactly(digits):
    above_half = Fraction(1, 2) + Fraction(1, 10**digits)
    instance = clique([above_half, Fraction(1, 2), above_half / 2], [3, 3, 1])
    assert slot_cpsat(instance).weight == 4


def test_slots_that_the_heuristic_does_not_share():
    assert slot_cpsat(clique(["1/2", "1/2"], [1, 2]), slots=9_973).weight == 2


@both
def test_a_billion_variables_are_refused(solver):
    instance = Instance.from_conflicts([1] * 100_000)
    with pytest.raises(InputError, match=r"100,000 requests × 10,000 slots.*limit is 5,000,000"):
        solver(instance, slots=10_000)


@both
def test_a_model_too_large_for_the_time_gives_its_start(solver, monkeypatch):
    notices = []
    monkeypatch.setattr(algorithms.notices, "warning", notices.append)
    instance = benchmark_family(2_000, 3, resolution=1_000).instance(0)
    solution = solver(instance, time_limit=0.2)
    assert (solution.complete, solution.upper_bound) == (False, None)
    assert len(solution.selected) > 500
    assert "heuristic start" in notices[0]


@both
@pytest.mark.parametrize("time_limit", [1e-9, 0.7])
def test_a_solve_cut_short_is_unproven_and_leaves_no_process(solver, time_limit, hard):
    before = set(psutil.Process().children())
    solution = solver(hard, time_limit=time_limit)
    assert (solution.complete, solution.upper_bound) == (False, None)
    assert solution.weight > 0
    assert set(psutil.Process().children()) <= before


@both
def test_ctrl_c_is_not_taken_for_a_time_out(solver, hard, monkeypatch, tmp_path):
    def interrupted(*arguments):
        threading.Timer(0.3, signal.pthread_kill, [threading.get_ident(), signal.SIGINT]).start()
        return maximise(*arguments)

    maximise, before = algorithms.maximise, set(psutil.Process().children())
    slot_cpsat(CASES["five_cycle"].instance)
    monkeypatch.setattr(algorithms, "maximise", interrupted)
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    with pytest.raises(KeyboardInterrupt):
        solver(hard, time_limit=600)
    assert set(psutil.Process().children()) <= before
    assert not os.listdir(tmp_path)


def test_pulp_keeps_to_its_threads_and_ends_when_its_parent_is_gone(hard, monkeypatch):
    def leave_after_a_solution(program, objective, start, settings, **_):
        command, pipe = [sys.executable, "-P", pulp_child.__file__], subprocess.PIPE
        alone = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
        with ChildProcess(command, 120, stdin=pipe, stdout=pipe, env=alone) as child:
            pickle.dump(pulp_parent.task_of(program, objective, start, settings), child.stdin)
            child.stdin.flush()
            assert any(b"positions" in line for line in child.stdout)
            # One more waits for the parent's end.
            assert psutil.Process(child.pid).num_threads() == settings.threads + 1
            child.stdin.close()
            assert child.wait() == 1
        return SolverResult()

    monkeypatch.setattr(algorithms, "solve_with_pulp", leave_after_a_solution)
    slot_milp(hard, threads=1)


@pytest.mark.usefixtures("no_start")
def test_pulp_keeps_what_it_found_when_it_is_stopped(monkeypatch, hard):
    class StoppedAtASolution(ChildProcess):
        def __enter__(self):
            self.pipe, self.stdout = self.stdout, self.lines()
            return self

        def lines(self):
            with self.pipe:
                yield next(line for line in self.pipe if b'"values": [1' in line)
                self._expire()
                yield b'{"positions": [1, '

    monkeypatch.setattr(pulp_parent, "ChildProcess", StoppedAtASolution)
    solution = slot_milp(hard)
    assert solution.weight > 0
    assert solution.cut_short


@pytest.mark.parametrize("chosen", [[0, 1, 2, 3, 4], []])
def test_an_optimum_that_breaks_a_row_or_is_worse_than_the_start_proves_nothing(
    monkeypatch, chosen
):
    def wrong(program, objective, *_, on_solution, **__):
        report = json.dumps({"positions": chosen, "values": [1] * len(chosen), "optimal": True})
        return pulp_parent.result_of([report], program, objective, on_solution)[0]

    monkeypatch.setattr(algorithms, "solve_with_pulp", wrong)
    solution = slot_milp(Instance.from_conflicts(["1/2"] * 5, 1, ring(5)))
    assert (solution.weight, solution.complete, len(solution.progress)) == (4, False, 1)


@both
@pytest.mark.usefixtures("no_start", "pulp_in_process")
def test_a_solver_reports_its_solutions_while_it_runs(solver):
    solution = solver(CASES["petersen"].instance, slots=3)
    weights = [point.weight for point in solution.progress]
    assert (weights[0], weights[-1]) == (0, 13)
    assert solution.progress[-1].seconds < solution.seconds
    assert {point.upper_bound for point in solution.progress} == {None}


@both
def test_a_time_limit_of_centuries(solver):
    assert solver(CASES["five_cycle"].instance, time_limit=1e12).complete
