"""A researcher's own instances, and the keys that must not override them."""

import shutil
from dataclasses import replace

import pytest

from experiments import load_study
from experiments.configs.composing import compose_jobs
from experiments.configs.run import RunConfig
from experiments.configs.sources import sources_of
from experiments.execution import machine
from experiments.instances.family import benchmark_family
from experiments.store.independence import content_hashes, network_ids
from mwfs import Instance, formats
from tests.conftest import ROOT
from tests.support import brute_force

QUICK = ("algorithms=[greedy]", "figures=false", "output=out")


def drawn(*keys, seed=0):
    (config,) = compose_jobs("run", list(keys), RunConfig).jobs
    (found,) = sources_of(config)
    return found.source.instance(seed)


def test_a_set_is_written_run_and_kept_up_to_date(tmp_path, in_process, no_workers):
    in_process("generate", "-m", "requests=6", "channels=1,3", "seeds=2", "output=set")
    folder = tmp_path / "set"
    names = [f"channels-{channels}_seed-{seed}.json" for channels in (1, 3) for seed in (0, 1)]
    assert sorted(path.name for path in folder.iterdir()) == names
    (folder / "README.md").write_text("# My instances")
    (folder / "broken.json").write_text("{")
    (folder / "path.col").write_text("p edge 3 2\ne 1 2\ne 2 3\n")

    done = in_process("run", "instances=set", "seeds=9", "demands=light", *QUICK, code=1)
    assert "leaves out README.md" in done.stderr
    assert "the instance [broken.json] error" in done.stderr
    assert "demands not used" in done.stderr
    results = load_study("out").set_index("file")
    assert list(results.index) == [*names, "path.col"]
    assert "could not be read: broken.json" in (tmp_path / "out/ratios.md").read_text()
    for name in [*names, "path.col"]:
        instance = formats.read_instance(folder / name)
        assert results.loc[name, "channels"] == instance.channels
        assert results.loc[name, "opt_upper"] == brute_force.optimum(instance)
    # One network on one and on three channels is not two networks.
    networks = list(results.loc[names, "network_id"])
    assert networks[:2] == networks[2:]
    assert results["network_id"].nunique() == 3

    (folder / "broken.json").unlink()
    (folder / "path.col").write_text("p edge 5 1\ne 1 2\n")
    assert "4 of 5 rows are already stored" in in_process("run", "instances=set", *QUICK).stderr
    results = load_study("out").set_index("file")
    assert list(results.index) == [*names, "path.col"]
    assert results.loc["path.col", "opt_upper"] == 4


def test_a_wildcard_names_files_below_their_common_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("a (1)/n10.col", "a (1)/n2.col", "b/n2.col", "b/other.txt"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text("p edge 2 1\ne 1 2\n")
    (config,) = compose_jobs("run", ["instances=**/*.col"], RunConfig).jobs
    files = [found.parameters["file"] for found in sources_of(config)]
    assert files == ["a (1)/n2.col", "a (1)/n10.col", "b/n2.col"]
    assert drawn("instances=a (1)/n2*", "reading.demand=1/3").resolution == 3


def test_a_files_own_channels_stand_unless_given(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    instance = benchmark_family(6, 3).instance(0)
    formats.write_instance(instance, "three.json")
    (tmp_path / "links.csv").write_text("source,target\na,b\n")
    for keys in (["instances=three.json"], ["network=file", "network.links=three.json"]):
        assert drawn(*keys).digest == instance.digest
        assert drawn(*keys, "channels=2").channels == 2
    assert drawn("network=file", "network.links=links.csv").channels == 2


def test_an_edit_that_changes_a_files_size_replaces_its_rows(tmp_path, in_process, no_tables):
    for links in ("a,b,1,1\n", "a,b,1,1\nc,d,1,1\n"):
        (tmp_path / "links.csv").write_text("source,target,demand,weight\n" + links)
        in_process("run", "network=file", "network.links=links.csv", *QUICK)
    assert list(load_study("out")["requests"]) == [2]


GENERATORS = """
import random
import mwfs

def own(seed):
    return mwfs.Instance.from_conflicts([1, 1], random.randint(1, 10**9), channels=5)

def with_defaults(requests=7, channels=4):
    return mwfs.Instance.from_conflicts([1] * requests, channels=channels)

def without_defaults(requests, channels):
    return with_defaults(requests, channels)

def loaded(path, seed):
    return mwfs.formats.read_instance(path)
"""


@pytest.mark.parametrize(
    ("keys", "size"),
    [
        ("own", (2, 5)),
        ("own channels=2", (2, 2)),
        ("with_defaults", (7, 4)),
        ("with_defaults requests=40 channels=2", (40, 2)),
        ("without_defaults", (40, 2)),
        ("without_defaults +generator.channels=6", (40, 6)),
    ],
)
def test_a_generators_own_sizes_stand_unless_given(tmp_path, monkeypatch, keys, size):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "own_sizes.py").write_text(GENERATORS)
    keys = f"generator._target_=own_sizes.{keys}".split()
    instance = drawn(*keys)
    assert (len(instance), instance.channels) == size
    assert drawn(*keys).digest == instance.digest


def test_files_loaded_by_a_generator_are_independent_and_tracked(tmp_path, in_process, no_tables):
    (tmp_path / "own_files.py").write_text(GENERATORS)
    sweep = ("run", "-m", "generator._target_=own_files.loaded", "+generator.path=0.json,1.json")
    for size in (5, 6):
        for seed in (0, 1):
            formats.write_instance(benchmark_family(size, 3).instance(seed), f"{seed}.json")
        in_process(*sweep, "seeds=1", *QUICK)
    results = load_study("out")
    assert results[["requests", "channels"]].to_numpy().tolist() == [[6, 3]] * 2
    assert results["network_id"].nunique() == 2


def test_what_makes_two_files_one_network():
    def path(demands, weights, conflicts=((0, 1), (1, 2))):
        return Instance.from_conflicts(demands, weights, conflicts)

    base = path([0.5, 1, 1], [1, 2, 3])
    others = {
        "channels": (replace(base, channels=4), True),
        "ordering": (base.with_ordering("reverse"), True),
        "weights": (path([0.5, 1, 1], [3, 1, 1]), True),
        "traffic": (path([1, 0.5, 1], [3, 2, 1]), False),
        "links": (path([0.5, 1, 1], [1, 2, 3], [(0, 1)]), False),
    }
    for name, (other, is_same) in others.items():
        ids = network_ids({"base": content_hashes(base), name: content_hashes(other)})
        assert (ids["base"] == ids[name]) == is_same, name
    assert set(network_ids({"d": [1], "c": [2], "b": [3], "e": [1, 2, 3]}).values()) == {"b"}


def test_orderings_are_swept_on_the_same_networks(in_process, no_tables):
    keys = ("requests=8", "seeds=2", "demands=light")
    in_process("run", "-m", *keys, "ordering=default,weight", *QUICK)
    results = load_study("out")
    assert results.groupby("seed")["network_id"].nunique().eq(1).all()
    assert (results["network_id"].nunique(), results["instance"].nunique()) == (2, 4)
    by_weight = drawn(*keys, "ordering=weight")
    assert by_weight.digest == results.query("ordering == 'weight'")["instance"].iloc[0]
    assert list(by_weight.weights[by_weight.ordering]) == sorted(by_weight.weights, reverse=True)


@pytest.mark.parametrize(
    ("sweep", "values"),
    [("range(0.1,0.45,0.1)", [0.1, 0.2, 0.3, 0.4]), ("range(0.7,1,0.1)", [0.7, 0.8, 0.9])],
)
def test_a_range_gives_the_values_that_one_would_type(sweep, values):
    jobs = compose_jobs("run", ["-m", f"+params.t={sweep}"], RunConfig).jobs
    assert [job.params["t"] for job in jobs] == values


def test_the_crowded_preset_draws_the_suite_of_the_benchmark():
    jobs = compose_jobs("run", ["study=crowded"], RunConfig).jobs
    assert len({next(sources_of(job)).key for job in jobs}) == 28
    keys = ("requests=200", "network.density=4", "demands=light", "interference=uniform")
    assert drawn("suite=dense_light").digest == drawn(*keys).digest


def test_a_config_file_of_ones_own(tmp_path, in_process):
    (folder := tmp_path / "conf").mkdir()
    (folder / "whole.yaml").write_text("defaults: [run, _self_]\nrequests: 7\nseeds: 2\n")
    (folder / "bare.yaml").write_text("requests: 7\n")
    for flag in ("--config-dir", "--config-path"):
        said = in_process("run", flag, "conf", "--config-name", "bare", code=2).stderr
        assert "defaults: [run, _self_]" in said
    own = ("run", "--config-dir", "conf", "--config-name", "whole", "algorithms=[greedy]")
    (folder / "instances").mkdir()
    assert "0 of 2 rows" in in_process(*own, "dry_run=true").stdout
    assert "a folder of their own" in in_process(*own, "instances=data", code=2).stderr
    said = in_process("run", "-m", "network=file", "network.links=glob(*)", code=2).stderr
    assert "instances=" in said

    # A copy of an earlier release's configs lacks the keys that came later.
    shutil.copytree(ROOT / "conf", tmp_path / "copy")
    lines = (ROOT / "conf/run.yaml").read_text().splitlines()
    kept = [line for line in lines if not line.startswith(("confirm", "params", "ordering"))]
    (tmp_path / "copy/run.yaml").write_text("\n".join(kept))
    assert "rows" in in_process("run", "--config-path", "copy", "dry_run=true").stdout


def test_the_default_memory_limit_follows_a_container(tmp_path, monkeypatch):
    (tmp_path / "cgroup").write_text("0::/batch/job\n")
    (tmp_path / "batch/job").mkdir(parents=True)
    (tmp_path / "batch/job/memory.max").write_text("max\n")
    (tmp_path / "batch/memory.max").write_text("123456789\n")
    monkeypatch.setattr(machine, "_MEMBERSHIP", tmp_path / "cgroup")
    monkeypatch.setattr(machine, "_CGROUPS", tmp_path)
    assert machine.usable_memory() == 123456789
