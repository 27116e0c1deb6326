"""Hop interference against NetworkX's distances, and a new model as one definition."""

from dataclasses import dataclass
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

import mwfs
from baselines import exact
from mwfs import formats, limits
from mwfs.model.interference import MODELS, Hops, Interference
from mwfs.model.network import Network


def pairs_within(graph, links, hops):
    apart = dict(nx.all_pairs_shortest_path_length(graph))
    return [
        [a, b]
        for a, b in combinations(range(len(links)), 2)
        if any(apart[u].get(v, hops) < hops for u in links[a] for v in links[b])
    ]


def network_of(requests, model, **more):
    ones = np.ones(len(requests), int)
    return Network(endpoints=requests, ticks=ones, weights=ones, interference=model, **more)


@pytest.mark.parametrize("hops", [1, 2, 3, 5, 10**30])
def test_hops_are_counted_along_all_links(hops):
    rng = np.random.default_rng(0)
    for seed in range(12):
        graph = nx.gnm_random_graph(16, 8 + 2 * seed, seed)
        links = np.array(graph.edges)
        requests = rng.permuted(links[rng.integers(0, len(links), 1 + seed)], axis=1)
        instance = network_of(requests, Hops(hops), links=links).instance(1)
        assert instance.conflicts.pairs().tolist() == pairs_within(graph, requests, hops)
        rows, columns = instance.conflicts.rows, instance.conflicts.indices
        shared = [bool({*requests[a]} & {*requests[b]}) for a, b in zip(rows, columns, strict=True)]
        assert instance.conflicts.primary.tolist() == shared


@pytest.mark.parametrize(("hops", "optimum"), [(1, 6), (2, 4), (3, 3)])
def test_a_ring_of_twelve_links(hops, optimum):
    instance = mwfs.from_networkx(nx.cycle_graph(12), hops=hops)
    assert exact(instance).weight == optimum
    assert formats.instance_from_json(formats.instance_to_json(instance)).digest == instance.digest


def test_too_many_conflicts_are_refused_and_the_limit_itself_is_not(monkeypatch):
    monkeypatch.setattr(limits, "MAX_CONFLICT_PAIRS", 45 * 44 // 2)
    assert len(mwfs.from_networkx(nx.path_graph(46), hops=99).conflicts.pairs()) == 45 * 44 // 2
    with pytest.raises(mwfs.InputError, match="too many conflicting pairs"):
        mwfs.from_networkx(nx.path_graph(47), hops=99)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"hops": 0}, "whole number from 1"),
        ({"hops": 1.5}, "whole number from 1"),
        ({"hops": 2, "radius": 5}, "has no radii"),
        ({"hops": 2, "interference": "unidirectional"}, "keep one"),
    ],
)
def test_options_that_contradict_hops_are_refused(options, words):
    with pytest.raises(mwfs.InputError, match=words):
        mwfs.from_networkx(nx.path_graph(3), **options)


def test_hops_need_links_but_no_positions(tmp_path):
    (path := tmp_path / "path.col").write_text("p edge 4 3\ne 1 2\ne 2 3\ne 3 4\n")
    with pytest.raises(mwfs.InputError, match="--graph links"):
        mwfs.read_instance(path, hops=2)
    graph = nx.path_graph(4)
    graph.nodes[0].update(x=0, y=0)
    nx.write_graphml(graph, path)
    assert len(mwfs.read_instance(path, interference="hops").conflicts.pairs()) == 3


def test_a_new_model_is_one_class_and_its_ordering_survives_a_file():
    @dataclass(frozen=True)
    class Backwards(Interference):
        name = "backwards"

        def ordering(self, instance):
            return np.arange(len(instance))[::-1].copy()

    assert MODELS.pop("backwards") is Backwards
    instance = network_of(np.array([(0, 1), (2, 3), (1, 2)]), Backwards()).instance(1)
    again = formats.instance_from_json(formats.instance_to_json(instance))
    assert (again.ordering.tolist(), again.digest) == ([2, 1, 0], instance.digest)
