"""Kernels: their cache, their cost at import, and the clock that leaves them out."""

import os
import subprocess
import sys
from itertools import count
from pathlib import Path
from types import SimpleNamespace

import numpy as np

import mwfs
from mwfs import clock
from mwfs.compiled import kernel
from mwfs.settings import Deadline

COUNTS_COMPILATIONS = """
from numba.core import event
from mwfs.compiled import kernel

@kernel
def double(x):
    return 2 * x

with event.install_recorder("numba:compile") as compilations:
    print(double(21), len(compilations.buffer) > 0)
"""


def python(*arguments, **variables):
    kept = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    variables["PYTHONPATH"] = Path(mwfs.__file__).parents[1]
    environment = kept | {name: str(value) for name, value in variables.items()}
    command = [sys.executable, *arguments]
    return subprocess.run(command, env=environment, capture_output=True, text=True, check=True)


def test_importing_mwfs_loads_nothing_slow():
    loaded = python("-c", "import mwfs, sys; print(*sys.modules)").stdout.split()
    assert "mwfs.paper.variants" in loaded
    assert not {"numba", "scipy", "highspy", "pandas", "networkx"} & set(loaded)


def test_kernels_are_cached_where_the_package_and_the_home_are_read_only(tmp_path):
    # A file in a folder's place stops root too, which permissions do not.
    blocked, script = tmp_path / "__pycache__", tmp_path / "script.py"
    blocked.touch()
    script.write_text(COUNTS_COMPILATIONS)

    def run():
        return python(script, HOME=blocked, XDG_CACHE_HOME=blocked, TMPDIR=tmp_path)

    assert [run().stdout, run().stdout] == ["42 True\n", "42 False\n"]

    next(tmp_path.glob("mwfs-kernels-*")).chmod(0o777)
    distrusted = run()
    assert distrusted.stdout == "42 True\n"
    assert "NUMBA_CACHE_DIR" in distrusted.stderr


def test_a_kernel_is_exact_past_64_bits():
    @kernel
    def square(values):
        return values[0] * values[0]

    assert square(np.array([10**30], object)) == 10**60


def test_neither_seconds_nor_a_deadline_count_compilation(monkeypatch):
    """Time passes here only between the stop that numba causes and the resumption."""
    wall, stops = SimpleNamespace(now=0.0), count()

    def watcher(is_stopped):
        if is_stopped:
            next(stops)
            wall.now += 100

    monkeypatch.setattr(clock, "time", SimpleNamespace(perf_counter=lambda: wall.now))
    monkeypatch.setattr(clock, "_watchers", [watcher])
    monkeypatch.setattr(clock, "_seconds_stopped", 0.0)

    @kernel
    def first(x):
        return x - x

    deadline = Deadline(5)
    solution = mwfs.algorithm(lambda instance: [first(3)])(mwfs.Instance.from_conflicts([1]))
    assert next(stops) >= 2
    assert (solution.seconds, deadline.remaining) == (0, 5)
    wall.now += 5
    assert deadline.passed
