"""Hop interference and the options of reading as keys, and what a folder of instances holds."""

import json
import logging
from dataclasses import fields, replace

import networkx as nx
import pytest

import mwfs
from experiments.instances.family import benchmark_family
from experiments.instances.files import Reading, list_files
from experiments.instances.networks import File
from mwfs.formats.options import OPTIONS, ReadOptions
from mwfs.model.interference import Hops
from tests.mwfs.model.test_interference import pairs_within

RING = "".join(f"{u} {(u + 1) % 12}\n" for u in range(12))


@pytest.mark.parametrize("seed", range(3))
def test_drawn_requests_count_hops_along_every_close_pair(seed):
    family = benchmark_family(30, 2, density=3)
    placed, instance = family.instance(seed), replace(family, interference=Hops(3)).instance(seed)
    at = dict(enumerate(placed.geometry.positions))
    graph = nx.random_geometric_graph(len(at), 1, pos=at)
    assert len(graph.edges) > 30
    assert instance.conflicts.pairs().tolist() == pairs_within(graph, placed.endpoints, 3)
    assert instance.weights.tolist() == placed.weights.tolist()


@pytest.mark.parametrize(
    "keys",
    [
        "network=file network.links=ring network.format=edges "
        "interference=hops interference.hops=3",
        "instances=ring reading.format=edges reading.hops=3",
    ],
)
def test_an_option_and_a_model_are_keys(in_process, tmp_path, keys):
    (tmp_path / "ring").write_text(RING)
    done = in_process("generate", *keys.split())
    assert len(json.loads(done.stdout)["conflicts"]) == 36
    assert "format=" not in done.stderr


def test_every_option_is_a_key_and_a_bad_value_is_refused_before_any_work():
    assert {each.name for each in fields(Reading)} == OPTIONS.keys() - {"channels"} | {"nodes"}
    assert set(fields(ReadOptions)) < set(fields(File))
    with pytest.raises(mwfs.InputError, match="format must be one of"):
        Reading(format="kml")


def test_solutions_and_results_in_a_folder_are_named_and_left_out(tmp_path, caplog):
    instance = mwfs.Instance.from_conflicts([1])
    mwfs.write_instance(instance, tmp_path / "one.json")
    for name in ("best.json", "best.csv"):
        mwfs.write_solution(instance, mwfs.general_ordering(instance), tmp_path / name)
    for name in ("one.sol", "results.csv"):
        (tmp_path / name).write_text("x0 1\nx1 0\n")
    logger = logging.getLogger("mwfs")
    logger.addHandler(caplog.handler)
    try:
        assert list(list_files([str(tmp_path)])) == ["one.json"]
    finally:
        logger.removeHandler(caplog.handler)
    assert "leaves out best.csv, best.json, one.sol, results.csv" in caplog.text
