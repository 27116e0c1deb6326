"""Whatever an algorithm does costs one row."""

import os
import signal

import psutil
import pytest

from experiments import load_study
from tests.support.sweeps import SMALL, processes_in, running, take_notes, wait_until, write_plugin

MISBEHAVING = """
    import ctypes, subprocess, sys

    @mwfs.algorithm
    def raises(instance):
        raise ValueError("first kind")

    @mwfs.algorithm
    def exits(instance):
        sys.exit("second kind")

    @mwfs.algorithm
    def crashes(instance):
        ctypes.string_at(0)

    @mwfs.algorithm
    def overbooks(instance):
        return range(len(instance))

    @mwfs.algorithm
    def babbles(instance):
        return "nonsense"

    @mwfs.algorithm
    def eats(instance):
        meals = [b"x" * 10**7 for _ in range(40)]
        time.sleep(600)

    @mwfs.algorithm(bound=lambda mu, channels: 1 / 0)
    def prints(instance):
        print("chatter")
        return [0]
"""


def test_each_kind_of_failure_costs_its_own_row(tmp_path, in_process):
    expected = {
        "raises": ("error", "ValueError: first kind (mine.py, line"),
        "exits": ("error", "second kind"),
        "crashes": ("error", "Segmentation fault"),
        "overbooks": ("invalid", ""),
        "babbles": ("invalid", "nonsense"),
        "eats": ("memory", "the limit is 200 MB"),
        "prints": ("ok", ""),
        "greedy": ("ok", ""),
    }
    done = in_process(
        *("run", "demands=unit", "requests=12", "seeds=1", "figures=false", "output=out"),
        *(write_plugin(tmp_path, MISBEHAVING), f"algorithms=[{','.join(expected)}]"),
        *("memory_limit=200MB", "time_limit=300"),
        code=1,
    )
    results = load_study("out").set_index("algorithm")
    for name, (status, message) in expected.items():
        assert results.loc[name, "status"] == status
        assert message in results.loc[name, "message"]
        assert (f"{name} [seed=0] {status}" in done.stderr) == (status != "ok")
    assert results["weight"].isna().equals(results["status"] != "ok")
    assert results.loc["prints", "verdict"] == "undecided"
    assert "chatter" not in done.stdout


def test_a_plug_in_that_sleeps_is_stopped_with_its_children(tmp_path, in_process):
    sleeper = """
        import subprocess

        @mwfs.algorithm
        def sleeps(instance):
            subprocess.Popen(["sleep", "600"], start_new_session=True)
            subprocess.run("sleep 600 &", shell=True, start_new_session=True)
            time.sleep(600)
    """
    sweep = (*SMALL, write_plugin(tmp_path, sleeper), "algorithms=[sleeps]", "seeds=1")
    in_process("run", *sweep, "time_limit=0.5", "optimum_time_limit=60", code=1)
    assert list(load_study("out")["status"]) == ["timeout"]
    wait_until(lambda: not processes_in(tmp_path), 30)


def test_workers_stay_warm_and_each_warning_names_its_job_once(tmp_path, in_process):
    warner = """
        import logging

        @mwfs.algorithm
        def warns(instance):
            note(os.getpid())
            logging.warning("careful with %d", instance.channels)
            return [0]
    """
    sweep = ("run", "-m", *SMALL, write_plugin(tmp_path, warner), "channels=1,2", "seeds=3")
    sweep += ("algorithms=[warns,general_orientation,improved,exact]",)
    error = in_process(*sweep, "workers=2").stderr
    assert len(set(take_notes(tmp_path))) <= 2
    for channels in (1, 2):
        for seed in range(3):
            assert (
                error.count(f"[channels={channels} seed={seed} warns] careful with {channels}") == 1
            )
    assert error.count("careful") == 6

    in_process(*sweep, "workers=1", "output=alone")
    assert len(set(take_notes(tmp_path))) == 1
    together, alone = (load_study(folder).drop(columns="seconds") for folder in ("out", "alone"))
    assert together.equals(alone)


@pytest.mark.parametrize(("solver", "stop"), [("slot_cpsat", "SIGINT"), ("slot_milp", "SIGTERM")])
def test_an_interrupted_solve_leaves_nothing_behind(tmp_path, in_process, solver, stop):
    (scratch := tmp_path / "tmp").mkdir()
    sweep = ("requests=200", "network.density=6", "channels=3", "seeds=1", "time_limit=900")
    sweep += (f"algorithms=[greedy,{solver}]", "demands=light", "output=out")
    with running(tmp_path, *sweep, env={"TMPDIR": str(scratch)}) as process:

        def worked():
            family = psutil.Process(process.pid).children(recursive=True)
            return sum(child.cpu_times().user for child in family)

        logs = tmp_path / "out/store"
        wait_until(lambda: any(b'"result"' in log.read_bytes() for log in logs.glob("*.records")))
        before = worked()
        wait_until(lambda: worked() > before + 2.5)
        os.killpg(process.pid, getattr(signal, stop))
        assert process.wait() == 130
    assert not processes_in(tmp_path)
    assert not list(scratch.iterdir())
    assert list(load_study("out")["algorithm"]) == ["greedy"]


def test_a_limit_too_short_for_anything_invents_nothing(in_process):
    sweep = ("run", "requests=120", "channels=3", "seeds=1", "figures=false", "demands=light")
    names = "algorithms=[general_ordering,slot_cpsat,exact]"
    in_process(*sweep, names, "time_limit=0.000001", "output=out")
    results = load_study("out")
    assert not results["proven"].any()
    assert (results["opt_lower"] == results["weight"].max()).all()
    assert (results["ratio_lower"] < results["ratio_upper"]).all()
    assert "violated" not in set(results["verdict"])
