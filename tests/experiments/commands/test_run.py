import json

import pandas as pd
import pytest

from experiments import load_study
from experiments.store.loading import open_study
from mwfs.formats import read_instance
from tests.support.sweeps import SMALL, write_plugin

pytestmark = pytest.mark.usefixtures("no_workers")

FILES = "results.parquet results.csv ratios.csv ratios.md ratios.tex claims.csv report.html"


def test_a_sweep_is_one_study_whose_rows_can_be_replayed(tmp_path, in_process):
    folder = "pilot (n=20, dense)"
    keys = ("requests=8", "demands.resolution=4", "interference=unidirectional")
    done = in_process("run", "-m", *keys, "channels=1,3", "seeds=2", f"output={folder}")
    assert all((tmp_path / folder / name).exists() for name in FILES.split())
    assert "channels=3" in done.stdout
    results = pd.read_parquet(tmp_path / folder / "results.parquet")
    assert len(results) == 2 * 2 * 11
    assert not results.duplicated(["instance", "algorithm"]).any()
    assert results["proven"].all()
    rated = results[results["scope_requests"] > 0]
    assert list(rated["ratio_upper"]) == pytest.approx(list(rated["opt_lower"] / rated["weight"]))
    claimed = rated[rated["verdict"] != ""]
    assert set(claimed["verdict"]) == {"holds"}
    assert claimed["algorithm"].nunique() == 7
    assert (claimed["ratio_upper"] <= claimed["bound"]).all()
    # A class is measured against its own optimum, not against its part of the whole one.
    optima = results.pivot_table("opt_lower", "instance", "scope")
    assert (optima["light"] + optima["heavy"] > optima["all"]).any()

    row = results.query("channels == 3 and seed == 1 and algorithm == 'light_ordering'").iloc[0]
    in_process("extract", folder, row["row"][:9], "--output", "case")
    in_process("check", "case/instance.json", "case/solution.json")
    replayed = in_process("solve", "case/instance.json", "-a", "light_ordering", "--json")
    assert json.loads(replayed.stdout)["weight"] == row["weight"]
    in_process("generate", *keys, "channels=3", "seed=1", "output=drawn.json")
    assert read_instance("drawn.json").digest == row["instance"]
    assert "no rows" in in_process("extract", folder, "zz", code=2).stderr

    (sweep,) = open_study(folder).sweeps
    assert sweep.command.endswith("'output=pilot (n=20, dense)'")
    assert [config["channels"] for config in sweep.configs] == [1, 3]
    assert {"python", "mwfs", "ortools", "highspy"} <= set(sweep.versions)
    assert sweep.revision
    assert sweep.machine["cores"]


def test_a_refuted_bound_fails_the_sweep_also_when_repeated(tmp_path, in_process):
    boastful = """
        @mwfs.algorithm(bound=lambda mu, channels: 1)
        def boastful(instance):
            return [int(instance.weights.argmin())]
    """
    sweep = ("run", *SMALL, write_plugin(tmp_path, boastful), "algorithms=[boastful]", "seeds=1")
    for _ in range(2):
        assert "boastful_bound" in in_process(*sweep, code=1).stdout
    assert list(load_study("out")["verdict"]) == ["violated"]


def test_relative_paths_mean_the_same_with_chdir(tmp_path, in_process):
    (tmp_path / "nodes.txt").write_text("".join(f"n{i} {i % 3} {i // 3}\n" for i in range(9)))
    sweep = ("run", "network=file", "network.nodes=nodes.txt", "requests=5", "figures=false")
    in_process(*sweep, "algorithms=[greedy]", "hydra.job.chdir=true")
    again = in_process(*sweep, "algorithms=[greedy]", "hydra.job.chdir=false")
    assert "5 of 5 rows are already stored" in again.stderr
    assert len(list(tmp_path.rglob("results.csv"))) == 1


def test_solver_threads_change_no_value_and_are_recorded(in_process):
    in_process("run", "-m", *SMALL, "weights=unit", "threads=1,2", "algorithms=[slot_cpsat]")
    weights = load_study("out").pivot(index="seed", columns="threads", values="weight")
    assert weights[1].equals(weights[2])


def test_a_users_generator_is_swept_and_its_failure_costs_its_rows(tmp_path, in_process):
    (tmp_path / "rings.py").write_text(
        "import mwfs\n"
        "def ring(size, seed):\n"
        "    pairs = [(i, (i + 1) % size) for i in range(size)]\n"
        "    return mwfs.Instance.from_conflicts([1] * size, [1 / (size - 4)] * size, pairs)\n"
    )
    keys = ("generator._target_=rings.ring", "+generator.size=4,5,6", "channels=1", "seeds=1")
    in_process("run", "-m", *keys, "algorithms=[exact]", "output=out", "figures=false", code=1)
    results = load_study("out").set_index("generator.size")
    assert list(results["status"]) == ["error", "ok", "ok"]
    assert list(results["weight"][1:]) == [2, 1.5]
    assert list(results["requests"][1:]) == [5, 6]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("request=5", "Did you mean requests?"),
        ("+request=5", "Did you mean requests?"),
        ("requests=many", "requests"),
        ("-m channels=1,0", "channels must be from 1"),
        ("requests=20,40", "add -m"),
        ("algorithms=greedy,exact", "algorithms=[greedy,exact]"),
        ("algorithms=[exakt]", "Did you mean exact?"),
        ("demands=medium", "Choose from heavy, light, mixed, own, unit"),
        ("network.density=-1", "network.density"),
        ("network.nodes=x.csv", "network=file"),
        ("network=file network.nodes=absent.csv", "absent.csv"),
        ("plugins=[absent.py]", "absent.py"),
        ("generator._target_=absent.make", "absent"),
        ("generator=bundles generator.size=4", "odd"),
        ("instances=absent", "instances=absent is no folder"),
        ("instances=. suite=dense", "keep one"),
        ("ordering=heaviest", "ordering must be one of"),
        ("suite=dens", "Did you mean dense?"),
        ("time_limit=0", "time_limit"),
        ("memory_limit=lots", "memory_limit"),
        ("output=/dev/null/out", "is a file"),
    ],
)
def test_bad_keys_fail_before_any_work(tmp_path, in_process, arguments, cause):
    assert cause in in_process("run", *arguments.split(), code=2).stderr
    assert not list(tmp_path.iterdir())


def test_hydras_own_flags_work(in_process):
    assert "channels: 7" in in_process("run", "channels=7", "--cfg", "job").stdout
    assert "example:" in in_process("run", "--help").stdout
