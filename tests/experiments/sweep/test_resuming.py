"""Nothing lost, nothing doubled, never stale."""

import os
import resource
import signal

import pytest

from experiments import load_study
from experiments.store.index import Store
from tests.support.sweeps import SMALL, processes_in, running, take_notes, wait_until, write_plugin

# It stalls on its third call, if the file `stall` is there.
STALLING = """
    calls = 0

    @mwfs.algorithm
    def first(instance):
        global calls
        calls += 1
        if calls == 3 and os.path.exists("stall"):
            os.rename("stall", "stalled")
            time.sleep(600)
        note(instance.digest)
        return [0]
"""


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_sweep_resumes_and_extends(tmp_path, in_process, stop):
    sweep = (*SMALL, write_plugin(tmp_path, STALLING), "algorithms=[first]", "time_limit=900")
    (tmp_path / "stall").touch()
    with running(tmp_path, *sweep, "seeds=4") as process:
        wait_until((tmp_path / "stalled").exists)
        os.killpg(process.pid, stop)
        assert process.wait() == (130 if stop == signal.SIGINT else -stop)
    wait_until(lambda: not processes_in(tmp_path), 30)
    before = take_notes(tmp_path)
    assert sorted(load_study(tmp_path / "out")["instance"]) == before
    assert len(before) == 2

    dry = in_process("run", *sweep, "seeds=5", "dry_run=true")
    assert "2 of 5 rows are stored; 3 are left" in dry.stdout
    assert take_notes(tmp_path) == []
    in_process("run", *sweep, "seeds=5")
    results = load_study("out")
    assert list(results["seed"]) == [0, 1, 2, 3, 4]
    assert sorted(before + take_notes(tmp_path)) == sorted(results["instance"])


def test_reordering_reuses_repairing_retries_and_editing_a_helper_recomputes(
    tmp_path, in_process, no_tables
):
    steady = """
        import choice_helper

        @mwfs.algorithm
        def steady(instance):
            note("steady")
            return choice_helper.CHOICE
    """
    fragile = """
        @mwfs.algorithm
        def fragile(instance):
            note("fragile")
            return [int(open("needed").read())]
    """
    write_plugin(tmp_path, steady, "a.py")
    write_plugin(tmp_path, fragile, "b.py")
    (tmp_path / "choice_helper.py").write_text("CHOICE = [0]")
    sweep = ("run", *SMALL, "plugins=[a.py,b.py]")

    in_process(*sweep, "seeds=2", "algorithms=[steady,fragile]", code=1)
    assert take_notes(tmp_path) == ["fragile"] * 2 + ["steady"] * 2
    (tmp_path / "needed").write_text("1")
    in_process(*sweep, "seeds=2", "algorithms=[fragile,greedy,steady]")
    assert take_notes(tmp_path) == ["fragile"] * 2
    assert list(load_study("out")["status"]) == ["ok"] * 6

    (tmp_path / "choice_helper.py").write_text("CHOICE = [ ]")
    done = in_process(*sweep, "seeds=1", "algorithms=[fragile,steady]")
    assert take_notes(tmp_path) == ["steady"]
    # Seed 1 has only the old code's result, which stands apart.
    steady = load_study("out").query("algorithm == 'steady'")
    assert (list(steady["weight"] > 0), steady["code"].nunique()) == ([False, True], 2)
    assert "1 row of steady left out (run again with other code)" in done.stderr
    assert list(load_study("out", all_versions=True)["algorithm"]).count("steady") == 3


def test_a_longer_limit_recomputes_only_what_was_cut_short(tmp_path, in_process, no_tables):
    anytime = """
        @mwfs.algorithm
        def anytime(instance, settings):
            note(settings.time_limit)
            return [0]
    """
    sweep = (
        "run",
        *SMALL,
        write_plugin(tmp_path, anytime),
        "algorithms=[anytime,exact]",
        "seeds=1",
    )
    in_process(*sweep, "time_limit=100")
    before = load_study("out").set_index("algorithm")
    in_process(*sweep, "time_limit=200")
    after = load_study("out").set_index("algorithm")
    assert take_notes(tmp_path) == ["100.0", "200.0"]
    assert list(after["time_limit"]) == [200, 200]
    assert after.loc["exact", "seconds"] == before.loc["exact", "seconds"]


def test_a_damaged_file_is_named_and_only_its_loss_is_recomputed(tmp_path, in_process, no_workers):
    sweep = ("run", *SMALL, write_plugin(tmp_path, STALLING), "algorithms=[first]", "seeds=3")
    in_process(*sweep)
    before = load_study("out").drop(columns="seconds")
    take_notes(tmp_path)
    (file,) = (tmp_path / "out/store").glob("*.records")
    file.write_bytes(file.read_bytes().replace(b'"kind":"result"', b'"kind":"resulT"', 1)[:-9])

    assert file.name in in_process(*sweep).stderr
    assert len(take_notes(tmp_path)) == 1
    assert load_study("out").drop(columns="seconds").equals(before)

    (tmp_path / "out/ratios.tex").unlink()
    assert file.name not in in_process(*sweep).stderr
    assert take_notes(tmp_path) == []
    assert (tmp_path / "out/ratios.tex").exists()


def test_a_full_disk_loses_nothing(tmp_path, in_process):
    sweep = (*SMALL, "algorithms=[greedy]", "seeds=30")

    def shrink_the_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (30_000, resource.RLIM_INFINITY))

    # Compiled kernels are larger than that, so they are cached first.
    in_process("run", *sweep, "output=whole")
    with running(tmp_path, *sweep, preexec_fn=shrink_the_disk) as process:
        _, error = process.communicate()
    assert process.returncode == 1
    assert "File too large" in error
    assert "Traceback" not in error
    kept = load_study("out")
    assert 0 < len(kept) < 30
    assert "damaged" not in in_process("run", *sweep).stderr
    results = load_study("out")
    assert list(results["seconds"][: len(kept)]) == list(kept["seconds"])
    assert results.drop(columns="seconds").equals(load_study("whole").drop(columns="seconds"))


def test_two_sweeps_share_a_folder(tmp_path):
    sweep = ("-m", *SMALL, "algorithms=[greedy]", "seeds=3")
    with (
        running(tmp_path, *sweep, "channels=1,2") as first,
        running(tmp_path, *sweep, "channels=2,3") as second,
    ):
        assert (first.wait(), second.wait()) == (0, 0)
    assert len((tmp_path / "out/results.csv").read_text().splitlines()) == 1 + 9
    assert len(Store(tmp_path / "out").sweeps) == 2


def test_an_edited_network_file_replaces_its_rows(tmp_path, in_process, no_tables):
    (tmp_path / "nodes.csv").write_text("id,x,y\na,0,0\nb,1,0\nc,2,0\n")
    files = ("network=file", "network.nodes=nodes.csv", "network.links=links.csv")
    for weight in (5, 7):
        (tmp_path / "links.csv").write_text(f"source,target,demand,weight\na,b,1,{weight}\nb,c,1,2")
        in_process("run", *files, "algorithms=[exact]", "seeds=3", "output=out", "figures=false")
        # The file leaves nothing to draw, so three seeds are one instance.
        assert list(load_study("out")["weight"]) == [weight]
