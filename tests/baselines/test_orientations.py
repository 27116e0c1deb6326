from dataclasses import replace
from itertools import product

import networkx as nx

import mwfs
from baselines.orientations import least_ilin
from mwfs.paper import plain
from mwfs.paper.independence import Mu


def instance_of(graph):
    return mwfs.Instance.from_conflicts([1] * len(graph), 1, list(graph.edges))


def test_it_is_the_least_of_all_orientations():
    named = [
        nx.cycle_graph(5),
        nx.complete_bipartite_graph(2, 3),
        nx.complete_bipartite_graph(3, 3),
    ]
    found = []
    for graph in named + [nx.gnm_random_graph(6, 8, seed) for seed in range(5)]:
        problem, ilins = plain.Problem.of(instance_of(graph)), set()
        for arcs in product(*((edge, edge[::-1]) for edge in graph.edges)):
            inward = {a: {tail for tail, head in arcs if head == a} for a in graph}
            ilins.add(plain.local_independence(replace(problem, in_neighbours=inward), True))
        found.append(least_ilin(instance_of(graph)))
        assert found[-1] == Mu(min(ilins), min(ilins))
    assert [mu.upper for mu in found[:3]] == [1, 2, 2]


def test_out_of_time_it_gives_an_interval():
    assert least_ilin(instance_of(nx.complete_bipartite_graph(3, 3)), time_limit=1e-9) == Mu(1, 3)
