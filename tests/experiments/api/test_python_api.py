"""Studies from Python: the same rows as the commands, and nothing changed around them."""

import subprocess
import sys
import textwrap
from fractions import Fraction

import numpy as np
import pytest

import experiments
import mwfs
from experiments.configs.composing import compose_jobs
from experiments.configs.overrides import arguments_of
from experiments.configs.run import RunConfig
from experiments.configs.sources import sources_of
from experiments.plugins import loading
from experiments.sweep import start
from mwfs import InputError
from tests.support.brute_force import optimum
from tests.support.sweeps import take_notes, write_plugin

SMALL = {"requests": 6, "demands.resolution": 4, "figures": False, "output": "out"}


@pytest.fixture(autouse=True)
def _in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    yield
    loading.forget_files()


def test_a_study_begun_in_python_is_resumed_by_the_command(tmp_path, in_process, monkeypatch):
    plugin = write_plugin(
        tmp_path, "@mwfs.algorithm\ndef top(i): return note('top') or [0]", "own.py"
    )
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "own", raising=False)
    algorithms = [__import__("own").top, mwfs.light_ordering]

    def interrupted(tasks, *others):
        run_tasks(tasks[:1], *others)
        raise KeyboardInterrupt

    run_tasks = start.run_tasks
    monkeypatch.setattr(start, "run_tasks", interrupted)
    with pytest.raises(KeyboardInterrupt):
        experiments.run_study(SMALL, seeds=2, algorithms=algorithms)
    monkeypatch.setattr(start, "run_tasks", run_tasks)
    assert take_notes(tmp_path) == ["top"]
    in_process("run", *arguments_of(SMALL), "seeds=2", plugin, "algorithms=[top,light_ordering]")
    results = experiments.run_study(SMALL, seeds=2, algorithms=algorithms)
    assert take_notes(tmp_path) == ["top"]
    assert results.equals(experiments.load_study("out"))
    assert len(results) == 4

    for row in results.itertuples():
        instance = experiments.load_instance("out", row.row)
        assert instance.digest == experiments.draw_instance(SMALL, seed=row.seed).digest
        assert experiments.load_solution("out", row.row).weight == row.weight
        best = experiments.load_optimum("out", row.row)
        assert (best.status, best.scope) == ("optimal", row.scope)
        assert best.weight == optimum(instance.restricted(mwfs.Scope(row.scope)))
    with pytest.raises(InputError, match="no rows of"):
        experiments.load_instance("out", 0)


HYDRA_SCRIPT = """
    import logging, os, sys, time
    import hydra, matplotlib
    from hydra.core.hydra_config import HydraConfig
    import experiments, mwfs
    sys.path.append(os.path.join(os.path.dirname(__file__), "lib"))
    import tools

    def own(instance):
        return [tools.last(instance)]

    def hangs(instance):
        time.sleep(100)

    def state():
        loggers = [logging.getLogger(name) for name in (None, "mwfs")]
        logs = [(each.handlers[:], each.level, each.propagate) for each in loggers]
        backend = dict.get(matplotlib.rcParams, "backend")
        return os.getcwd(), logs, backend, sys.path[:], sys.argv[:], HydraConfig.get().job.name

    @hydra.main("conf", "run", version_base="1.3")
    def main(config):
        before = state()
        keys = {"requests": config.size, "seeds": 2, "workers": 2, "time_limit": 0.2}
        results = experiments.run_study(keys, algorithms=[own, hangs], output="out", figures=False)
        assert state() == before
        assert hydra.compose("run").size == 5
        print(*results.sort_values("algorithm")["status"])

    main()
"""


def test_a_script_without_a_guard_runs_inside_its_own_hydra_application(tmp_path):
    for name, text in {
        "script.py": textwrap.dedent(HYDRA_SCRIPT),
        "lib/tools.py": "def last(instance): return len(instance) - 1",
        "conf/__init__.py": "",
        "conf/run.yaml": "size: 5",
    }.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    command = [sys.executable, "script.py", "hydra.job.chdir=true", "hydra.run.dir=job"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.stdout.splitlines()[-1:] == ["timeout timeout ok ok"], done.stdout + done.stderr


@pytest.mark.parametrize("keys", [{"reqests": 5}, {"requests": 0}, {"algorithms": ["gredy"]}])
def test_a_bad_key_has_the_commands_message_and_leaves_nothing(tmp_path, in_process, keys):
    def own(instance):
        return []

    with pytest.raises(InputError) as refusal:
        experiments.run_study({"output": "out", "recompute": [own]} | keys)
    assert list(tmp_path.iterdir()) == []
    assert in_process("run", *arguments_of(keys), code=2).stderr == f"mwfs: {refusal.value}\n"


def test_python_values_arrive_as_they_were_given():
    values = [1, -2.5e-7, True, None, "null", "1", "a, b's [c]\\", "é", np.int64(3), Fraction(1, 3)]
    jobs = compose_jobs("run", arguments_of({"params.x": values}), RunConfig).jobs
    expected = [*values[:-2], 3, "1/3"]
    assert [repr(job.params["x"]) for job in jobs] == list(map(repr, expected))


TRAFFIC = """
import numpy as np
def demands(requests, rng, value=0.25): return [value] * requests
def weights(demands, rng, low=7): return low + demands
def short(given, rng): return [1]
def nan(demands, rng): return demands * np.nan
def fails(given, rng): return 1 / 0
"""


def test_own_traffic_keeps_the_geometry_and_is_hashed(tmp_path):
    (tmp_path / "traffic.py").write_text(TRAFFIC)
    keys = {
        "requests": 6,
        "demands._target_": "traffic.demands",
        "weights._target_": "traffic.weights",
    }
    own, usual = experiments.draw_instance(keys, 3), experiments.draw_instance(requests=6, seed=3)
    assert (own.arcs() == usual.arcs()).all()
    assert (own.geometry.positions == usual.geometry.positions).all()
    assert (set(own.demands), set(own.weights)) == ({0.25}, {7.25})

    def sources():
        swept = arguments_of(keys | {"demands.value": [0.5, 1], "weights.low": 1})
        loading.forget_files()
        return [next(sources_of(job)) for job in compose_jobs("run", swept, RunConfig).jobs]

    before = sources()
    assert [each.parameters["demands.value"] for each in before] == [0.5, 1]
    assert [each.source.instance(0).weights[0] for each in before] == [1.5, 2]
    key = before[0].key
    (tmp_path / "traffic.py").write_text(TRAFFIC.replace("[1]", "[2]  # Another function."))
    assert sources()[0].key == key
    (tmp_path / "traffic.py").write_text(TRAFFIC.replace("low + demands", "low * demands"))
    assert sources()[0].key != key


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ("demands._target_=traffic.demands +demands.value=0", "demand 0"),
        ("demands._target_=traffic.demands +demands.valeu=1", "valeu"),
        ("demands._target_=traffic.short", "each of 40 requests"),
        ("weights._target_=traffic.short", "each of 40 requests"),
        ("weights._target_=traffic.nan", "nan"),
        ("weights._target_=traffic.fails", "line 7"),
    ],
)
def test_bad_traffic_is_refused_with_the_functions_name(tmp_path, in_process, keys, cause):
    (tmp_path / "traffic.py").write_text(TRAFFIC)
    said = in_process("run", *keys.split(), code=2).stderr
    assert keys.split()[0] in said
    assert cause in said
