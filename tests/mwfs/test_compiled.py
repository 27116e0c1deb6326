"""Kernels: their cache, their cost at import, and the clock that leaves them out."""

import errno
import os
import runpy
import subprocess
import sys
from itertools import count
from pathlib import Path
from types import ModuleType, SimpleNamespace

import numba
import numpy as np
import pytest
from numba.core import event

import mwfs
from experiments.instances.family import benchmark_family
from mwfs import clock, compiled
from mwfs.compiled import disk_cache, kernel
from mwfs.compiled.content import content_hash
from mwfs.model import orderings, spatial
from mwfs.paper.local_ratio import _admit
from mwfs.settings import Deadline

COUNTS_COMPILATIONS = """
from numba.core import event
from mwfs.compiled import always_compile, kernel

@kernel
def double(x):
    return 2 * x

always_compile()
with event.install_recorder("numba:compile") as compilations:
    print(double(21), len(compilations.buffer) > 0)
"""
HELPERS = """
from mwfs.compiled import inlined_part
STEP, SCALE, UNUSED = 1, 10, 0

@inlined_part
def scaled(x):
    "Times the scale."
    return x * SCALE
"""
KERNEL = """
import helpers
from helpers import scaled

def advance(x):
    return scaled(x) + helpers.STEP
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

    first, second = run(), run()
    assert (first.stdout, second.stdout, second.stderr) == ("42 True\n", "42 False\n", "")
    assert first.stderr.count("compiling") == 1

    next(tmp_path.glob("mwfs-kernels-*")).chmod(0o777)
    distrusted = run()
    assert distrusted.stdout == "42 True\n"
    assert "NUMBA_CACHE_DIR" in distrusted.stderr


def test_a_kernel_is_exact_past_64_bits():
    @kernel
    def square(values):
        return values[0] * values[0]

    assert square(np.array([10**30], object)) == 10**60


@pytest.mark.parametrize("compiler", [kernel, numba.njit])
def test_neither_seconds_nor_a_deadline_count_compilation(monkeypatch, compiler):
    """Time passes here only between the stop that numba causes and the resumption."""
    wall, stops = SimpleNamespace(now=0.0), count()

    def watcher(is_stopped):
        if is_stopped:
            next(stops)
            wall.now += 100

    monkeypatch.setattr(compiled, "_seconds_in_python", np.inf)
    monkeypatch.setattr(clock, "time", SimpleNamespace(perf_counter=lambda: wall.now))
    monkeypatch.setattr(clock, "_watchers", [watcher])
    monkeypatch.setattr(clock, "_seconds_stopped", 0.0)

    @compiler
    def first(x):
        return x - x

    deadline = Deadline(5)
    solution = mwfs.algorithm(lambda instance: [first(3)])(mwfs.Instance.from_conflicts([1]))
    assert next(stops) >= 1
    assert (solution.seconds, deadline.remaining) == (0, 5)
    wall.now += 5
    assert deadline.passed


@pytest.fixture
def new_kernel(tmp_path, monkeypatch):
    """The kernel's function, as a new process would import it beside these helpers."""
    monkeypatch.setattr(compiled, "_seconds_in_python", np.inf)
    monkeypatch.setattr(disk_cache.config, "CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "advancing.py").write_text(KERNEL)

    def load(helpers=HELPERS):
        monkeypatch.setitem(sys.modules, "helpers", ModuleType("helpers"))
        exec(helpers, vars(sys.modules["helpers"]))
        return runpy.run_path(tmp_path / "advancing.py", run_name=__name__)["advance"]

    return load


def outcome(function):
    """The kernel's result for 2, and whether it had to be compiled."""
    with event.install_recorder("numba:compile") as compilations:
        return kernel(function)(2), len(compilations.buffer) > 0


def test_an_edit_in_another_file_recompiles_a_kernel_just_if_it_uses_that(new_kernel, tmp_path):
    assert outcome(new_kernel()) == (21, True)
    unrelated = "# moved down\n" + HELPERS.replace(", 0", ", 5").replace("Times", "By")
    assert outcome(new_kernel(unrelated)) == (21, False)
    assert outcome(new_kernel(HELPERS.replace("10", "100"))) == (201, True)
    assert len(list(tmp_path.rglob("*.nbc"))) == 1


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("= 1,", "= 2,"),
        ("= 1,", "= 1.0,"),
        ("x * ", "x + "),
        ("(x)", "(x, y=0)"),
        ("SCALE\n", "3\n"),
    ],
)
def test_the_hash_follows_constants_and_helpers(new_kernel, old, new):
    hashes = [
        content_hash(new_kernel(s), {}) for s in (HELPERS, HELPERS, HELPERS.replace(old, new))
    ]
    assert hashes[0] == hashes[1] != hashes[2]


def test_our_own_kernels_follow_what_they_take_from_other_files(monkeypatch):
    def hashes():
        kernels = spatial._build_tree, orderings._orient, _admit
        return [content_hash(each.__wrapped__, {}) for each in kernels]

    before = hashes()
    monkeypatch.setattr(spatial, "RIM", 1.5)
    assert np.not_equal(before, hashes()).tolist() == [True, False, False]
    monkeypatch.setattr(mwfs.compiled.prefetch_row, "__code__", (lambda *_: 0).__code__)
    assert np.not_equal(before, hashes()).tolist() == [True, False, True]


def test_the_hash_follows_how_a_helper_is_compiled(new_kernel):
    function = new_kernel()
    options = {function.__globals__["scaled"]: {"error_model": "python"}}
    assert content_hash(function, options) != content_hash(function, {})


def test_a_damaged_cache_is_compiled_again_and_mended(new_kernel, tmp_path):
    outcome(new_kernel())
    (file,) = tmp_path.rglob("*.nbc")
    whole = file.read_bytes()
    for damaged in (b"", whole[:100], whole[:500] + bytes([whole[500] ^ 1]) + whole[501:]):
        file.write_bytes(damaged)
        assert outcome(new_kernel()) == (21, True)
    assert outcome(new_kernel()) == (21, False)


def test_a_full_disk_is_named_and_the_work_goes_on(new_kernel, tmp_path, monkeypatch):
    def fill(path, data):
        path.touch()
        raise OSError(errno.ENOSPC, "No space left on device")

    said = []
    monkeypatch.setattr(Path, "write_bytes", fill)
    monkeypatch.setattr(disk_cache, "_notice_once", said.append)
    assert outcome(new_kernel()) == (21, True)
    assert "cannot be saved (No space left on device)" in said[-1]
    assert not [path for path in (tmp_path / "cache").rglob("*") if path.is_file()]


@pytest.fixture
def probe(monkeypatch):
    """A kernel in a new process, which tells how it was run."""
    monkeypatch.setattr(compiled, "_seconds_in_python", 0)
    monkeypatch.setattr(compiled, "time", SimpleNamespace(thread_time=count().__next__))
    monkeypatch.setattr("mwfs.compiled.jit.dispatcher", lambda _: lambda *_: "compiled")
    return kernel(lambda *_: "python")


def test_kernels_run_as_python_until_that_has_taken_too_long(probe):
    assert [probe(np.zeros(800)) for _ in range(5)] == ["python"] * 3 + ["compiled"] * 2


def test_an_algorithm_that_has_begun_in_python_goes_on_for_longer(probe):
    with compiled.solving(20):
        assert [probe() for _ in range(16)] == ["python"] * 15 + ["compiled"]


def test_the_next_algorithm_does_not(probe):
    with compiled.solving(20):
        assert [probe() for _ in range(4)] == ["python"] * 4
    with compiled.solving(20):
        assert probe() == "compiled"


def test_a_large_array_ends_that_unless_it_is_a_small_instances_work_space(probe):
    large = (np.zeros(300_000),)
    with compiled.solving(20):
        assert probe(large) == "python"
    assert probe(large) == "compiled"


def test_a_large_instance_ends_it_for_good(probe):
    with compiled.solving(21):
        pass
    assert probe() == "compiled"


def test_a_kernel_in_python_keeps_a_debuggers_hook_and_gives_what_numba_would(probe):
    @kernel
    def scramble(state):
        return state[0] * np.uint64(2**63 + 1), sys.gettrace()

    earlier = sys.gettrace()
    sys.settrace(hook := lambda *_: None)
    try:
        value, seen = scramble(np.array([6], np.uint64))
    finally:
        sys.settrace(earlier)
    assert (value, type(value), seen) == (6, int, hook)


def test_a_small_solve_needs_no_compiled_code(tmp_path):
    (tmp_path / "links.csv").write_text("source,target,demand\na,b,0.5\nb,c,0.6\nc,d,0.3\n")
    mwfs.write_instance(benchmark_family(6, 2).instance(0), tmp_path / "six.json")
    script = (
        "import sys; from experiments.cli import main\n"
        "for file in sys.argv[1:]:\n"
        "    for name in 'exact', 'improved', 'general_orientation':\n"
        "        assert main(['solve', file, '-a', name]) == 0\n"
    )
    files = tmp_path / "links.csv", tmp_path / "six.json"
    done = python("-c", script, *files, NUMBA_CACHE_DIR=tmp_path / "cache")
    assert "compiling" not in done.stderr
    assert not list(tmp_path.rglob("*.nbc"))
