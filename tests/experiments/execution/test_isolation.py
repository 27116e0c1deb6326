"""Whatever an algorithm does costs one row."""

import json
import os
import re
import select
import signal

import pandas as pd
import psutil
import pytest

import mwfs
from experiments import load_study
from tests.support.cases import clique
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


ODD = """
    import logging, math, signal, sys
    from fractions import Fraction
    import numpy as np

    def plugin(name, action, **options):
        mwfs.algorithm(lambda instance: (action(), [0])[1], name=name, **options)

    def fail(text):
        raise ValueError(text)

    class Mute(Exception):
        def __str__(self):
            raise self

    def mute():
        raise Mute

    def spoil():
        sys.stdout.close(), sys.stderr.detach(), os.close(1), os.chdir("/"), signal.alarm(1)
        np.seterr(all="raise"), sys.setrecursionlimit(60), logging.disable()

    def deep(n):
        return n and deep(n - 1)

    def innocent():
        print("hello"), print("hello", file=sys.stderr), os.write(1, b""), deep(200)
        np.float64(1e-300) ** 2, logging.warning("heard"), open("mine.py").close()
        assert not signal.alarm(0)

    @mwfs.algorithm
    def fine_times(instance):
        start = Fraction(1, 7**3000)
        return mwfs.Solution([0], mwfs.Schedule.of([(0, 0, start, start + instance.demand(0))]))

    plugin("long", lambda: fail("\\x1b[2J" + "x" * 5_000_000))
    plugin("surrogate", lambda: fail(os.fsdecode(b"K\\xf6ln")))
    plugin("mute", mute)
    plugin("bigint", lambda: mwfs.record(orders=math.factorial(200)))
    plugin("odd_figures", lambda: mwfs.record(**{"a\\udcf6\\x1b": 2**70}))
    plugin("warns", lambda: [logging.warning("\\x1b%d" + "x" * 9999, i) for i in range(999)])
    plugin("spoils", spoil)
    plugin("innocent", innocent, bound=lambda mu, channels: 10**6)
    plugin("forks", os.fork)
    plugin("bound_exits", int, bound=lambda mu, channels: os._exit(3))
    plugin("bound_fails", int, bound=lambda mu, channels: fail("\\x1b" + "x" * 5_000_000))
"""
FAILING = {"long": "left out", "surrogate": "K\\udcf6ln", "mute": "Mute", "bigint": "logarithm"}
OTHERS = ["odd_figures", "warns", "spoils", "innocent", "forks", "bound_exits", "bound_fails"]


def is_short_text(text):
    return len(text) < 50_000 and "\x1b" not in text and "Traceback" not in text


def test_odd_text_numbers_streams_and_bounds_cost_only_their_own_rows(tmp_path, in_process):
    names = f"algorithms=[{','.join([*FAILING, 'fine_times', *OTHERS, 'general_ordering'])}]"
    sweep = (*SMALL, write_plugin(tmp_path, ODD), names, "seeds=1", "demands=light")
    done = in_process("run", *sweep, code=1)
    results = load_study("out").set_index("algorithm")
    for name, message in FAILING.items():
        assert (results.loc[name, "status"], message in results.loc[name, "message"]) == (
            "error",
            1,
        )
    assert set(results.index[results["status"] != "ok"]) == {*FAILING, "fine_times"}
    assert results.loc["innocent", "message"] == "heard"
    assert set(results.loc[["innocent", "general_ordering"], "verdict"]) == {"holds"}
    assert set(results.loc[["bound_exits", "bound_fails"], "verdict"]) == {"undecided"}
    assert is_short_text(done.stdout + done.stderr)
    assert is_short_text((tmp_path / "out/results.csv").read_text())
    assert is_short_text(in_process("verify", "out", code=1).stdout)


def test_they_cost_only_their_own_claims_in_verify(tmp_path, in_process):
    write_plugin(tmp_path, ODD)
    in_process("generate", "requests=6", "output=six.json")
    names = [f"-a{name}" for name in ("long", *OTHERS[2:], "general_ordering")]
    done = in_process("verify", "six.json", "--plugin", "mine.py", *names, code=1)
    assert (
        "claims of bound_exits could not be checked: the worker exited with code 3" in done.stderr
    )
    assert re.search(r"innocent_bound +1 +0 +0 ", done.stdout)
    assert is_short_text(done.stdout + done.stderr)


def test_on_windows_one_line_names_wsl(monkeypatch, in_process):
    monkeypatch.delattr(select, "poll")
    assert "WSL" in in_process("run", *SMALL, code=2).stderr.splitlines()[-1]


def test_an_anytime_run_that_must_be_killed_keeps_its_best(tmp_path, in_process):
    deaf = """
        import signal

        @mwfs.algorithm(scope="light", ordering="reverse")
        def deaf(instance):
            mwfs.record(rounds=7)
            yield [instance.weights.argmin()]
            yield [instance.weights.argmax()]
            signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGALRM])
            time.sleep(600)
    """
    mwfs.write_instance(clique([1, "1/2", "1/2"], [9, 2, 5]), tmp_path / "three.json")
    plugin, limit = write_plugin(tmp_path, deaf), "time_limit=0.5"
    in_process("run", plugin, "algorithms=[deaf]", "instances=three.json", limit, *SMALL[2:])
    row = load_study("out").iloc[0]
    assert (row["status"], row["weight"], row["cut_short"], row["extras.rounds"]) == ("ok", 5, 1, 7)
    assert "was killed" in row["message"]
    assert list(pd.read_csv("out/progress.csv")["weight"]) == [2, 5]
    done = in_process(
        "solve", "three.json", "--plugin=mine.py", "-adeaf", "--time-limit=0.5", "--json"
    )
    assert json.loads(done.stdout)["selected"] == ["r2"]
