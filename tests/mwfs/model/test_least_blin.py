from dataclasses import replace
from itertools import permutations

import networkx as nx
import numpy as np
import pytest

import mwfs
from experiments.instances.family import benchmark_family
from mwfs import Instance
from mwfs.model import independent_sets, named_orderings
from mwfs.model.least_blin import least_blin
from mwfs.paper import plain


def instance_of(graph):
    return Instance.from_conflicts([1] * len(graph), 1, list(graph.edges))


def blin(instance, ordering):
    return mwfs.measure_mu(instance.with_ordering(ordering)).upper


def test_it_is_the_least_of_all_orderings():
    graphs = [nx.gnp_random_graph(6, 0.3 + seed / 50, seed) for seed in range(20)]
    seen = set()
    for graph in [*graphs, nx.complete_bipartite_graph(3, 3), nx.empty_graph(2)]:
        instance = instance_of(graph)
        problem = plain.Problem.of(instance)
        least = min(
            plain.local_independence(replace(problem, ordering=list(order)), oriented=False)
            for order in permutations(graph)
        )
        found = least_blin(instance.conflicts, instance.ordering)
        assert (found.lower, found.is_least, blin(instance, found.ordering)) == (least, True, least)
        seen.add(least)
    assert seen == {1, 2, 3}


def test_it_beats_the_geometric_ordering_of_a_large_network():
    instance = benchmark_family(1_000, 1).instance(0)
    found = least_blin(instance.conflicts, instance.ordering, budget=5_000_000)
    assert found.is_least
    assert blin(instance, "least_blin") == found.lower < blin(instance, "default")


def test_any_budget_gives_a_true_bound_and_an_ordering_no_worse_than_the_start():
    instance = instance_of(nx.gnp_random_graph(40, 0.3, 1))
    least, start = blin(instance, "least_blin"), blin(instance, "default")
    results = [least_blin(instance.conflicts, instance.ordering, 2**k) for k in range(0, 24, 2)]
    for found in results:
        assert found.lower <= least <= blin(instance, found.ordering) <= start
        assert not found.is_least or blin(instance, found.ordering) == found.lower
    assert (results[0].is_least, results[-1].is_least) == (False, True)


def test_a_neighbourhood_too_large_to_search_waits_until_it_has_shrunk(monkeypatch):
    monkeypatch.setattr(independent_sets, "_LARGEST_SEARCHED", 3)
    star, clique = instance_of(nx.star_graph(9)), instance_of(nx.complete_graph(9))
    assert least_blin(star.conflicts, np.arange(10)[::-1]).is_least
    assert not least_blin(clique.conflicts, clique.ordering).is_least


def test_running_out_of_time_is_said(monkeypatch, caplog):
    instance = instance_of(nx.petersen_graph())
    instance.with_ordering("least_blin")
    assert not caplog.text
    monkeypatch.setattr(named_orderings, "least_blin", lambda *given: least_blin(*given, budget=1))
    instance.with_ordering("least_blin")
    assert "may not be the least" in caplog.text


def test_midpoint_goes_from_right_to_left_and_needs_positions():
    points, links = [(0, 0), (1, 0), (0.1, 5), (0.2, 5)], [(0, 1), (2, 3)]
    instance = Instance.from_positions(points, links, 1, [1, 1])
    assert instance.ordering.tolist() == [1, 0]
    assert instance.with_ordering("midpoint").ordering.tolist() == [0, 1]
    with pytest.raises(mwfs.InputError, match="needs the nodes' positions"):
        Instance.from_conflicts([1]).with_ordering("midpoint")
