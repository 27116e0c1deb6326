"""Hydra's launchers, for real, on this machine."""

import importlib.util

import pytest

from experiments import load_study
from tests.support.sweeps import SMALL, processes_in, wait_until, write_plugin

PICKY = """
    @mwfs.algorithm
    def picky(instance):
        return [1 // (instance.channels - 1)]
"""


@pytest.mark.parametrize(
    ("launcher", "package"),
    [
        ("hydra/launcher=joblib", "joblib"),
        ("cluster=slurm_local", "submitit"),
        ("cluster=ray_local", "ray"),
    ],
)
def test_a_launcher_gives_one_whole_study(tmp_path, command, in_process, launcher, package):
    if not importlib.util.find_spec(package):
        pytest.skip(f"{package} is an extra, and is not installed")
    (tmp_path / "baselines.py").write_text("raise SystemExit('not ours')")
    sweep = ("run", "-m", *SMALL, "channels=1,2", "seeds=2", write_plugin(tmp_path, PICKY))
    sweep += ("algorithms=[picky,greedy]",)
    done = command(*sweep, launcher, code=1)
    assert "picky [channels=1 seed=0, and 1 more] error: ZeroDivisionError" in done.stderr
    assert "HYDRA" not in done.stdout
    # One file from the command itself, and one from each job.
    assert len(list((tmp_path / "out/store").glob("*.records"))) == 3
    results = load_study("out")
    assert list(results["status"]) == ["ok", "error"] * 2 + ["ok"] * 4
    assert results["proven"].all()
    wait_until(lambda: not processes_in(tmp_path), 30)


def test_slurm_without_slurm_says_so(command):
    pytest.importorskip("submitit")
    done = command("run", "-m", *SMALL, "cluster=slurm", env={"PATH": ""}, code=1)
    assert "the launcher failed" in done.stderr
    assert "srun" in done.stderr
    assert "Traceback" not in done.stderr
