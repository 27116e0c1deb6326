"""What is assumed of HiGHS: its presolve can err, and its threads must be asked for."""

from concurrent.futures import ThreadPoolExecutor

import highspy
import numpy as np
import pytest

import baselines
import mwfs
from baselines.integer_programs.highs_backend import solve_with_highs
from baselines.optimum.constraints import ConstraintMatrix
from baselines.optimum.feasibility import subproblem
from mwfs.settings import Deadline
from tests.support.cases import CASES


def test_a_start_that_presolve_calls_optimal_is_asked_about_again(monkeypatch):
    run, start = highspy.Highs.run, np.array([0, 1, 0])

    def with_faulty_presolve(highs):
        if highs.getOptionValue("presolve")[1] != "off":
            highs.changeColsBounds(3, np.arange(3, dtype=np.int32), start * 1.0, start * 1.0)
        return run(highs)

    monkeypatch.setattr(highspy.Highs, "run", with_faulty_presolve)
    path = ConstraintMatrix.at_most_one(np.array([0, 2, 4]), np.array([0, 1, 1, 2])).program(3)
    found = solve_with_highs(path, np.array([2, 3, 2]), start, Deadline(600))
    assert (found.values.tolist(), found.bound) == ([1, 0, 1], 4)


@pytest.mark.parametrize("pool", [0, 3], ids=["no pool yet", "a pool of another size"])
def test_no_lp_runs_in_parallel_or_fails_on_a_users_pool(monkeypatch, caplog, pool):
    run, asked, ring = highspy.Highs.run, set(), CASES["five_cycle"].instance

    def watched(highs):
        asked.add(tuple(highs.getOptionValue(name)[1] for name in ("threads", "parallel")))
        return run(highs)

    def on_a_new_thread():
        if pool:
            theirs = highspy.Highs()
            theirs.setOptionValue("output_flag", False)
            theirs.setOptionValue("threads", pool)
            run(theirs)
        mwfs.general_orientation(ring)
        return baselines.shortest_schedule(ring, time_limit=600)

    monkeypatch.setattr(highspy.Highs, "run", watched)
    monkeypatch.setattr(subproblem.SlotSearch, "run", lambda *_: False)
    with ThreadPoolExecutor(1) as thread:
        assert thread.submit(on_a_new_thread).result().upper == 1.25
    assert asked == ({(1, "off"), (0, "off")} if pool else {(1, "off")})
    assert not caplog.records
