from itertools import combinations

import networkx as nx
import pytest

from mwfs import InputError, Instance, measure_mu
from mwfs.model import independent_sets
from mwfs.paper import plain
from mwfs.paper.independence import Mu
from tests.support.instances import random_instance


@pytest.mark.parametrize("measure", ["blin", "ilin"])
def test_mu_is_that_of_brute_force(measure):
    for seed in range(150):
        instance = random_instance(seed, most=14)
        mu = plain.local_independence(plain.Problem.of(instance), oriented=measure == "ilin")
        assert measure_mu(instance, measure) == Mu(mu, mu)


def under_a_hub(graph):
    n = len(graph)
    pairs = [*graph.edges, *((a, n) for a in range(n))]
    return Instance.from_conflicts([1] * (n + 1), 1, pairs, ordering=range(n + 1))


@pytest.mark.parametrize("density", [0.1, 0.3, 0.7])
def test_a_hard_neighbourhood_is_measured_or_bracketed(density, monkeypatch):
    graph = nx.gnp_random_graph(45, density, seed=1)
    mu, instance = nx.max_weight_clique(nx.complement(graph), None)[1], under_a_hub(graph)
    assert measure_mu(instance) == Mu(mu, mu)
    brackets = [measure_mu(instance, budget=2**k) for k in range(18)]
    monkeypatch.setattr(independent_sets, "_LARGEST_SEARCHED", 10)
    brackets.append(measure_mu(instance))
    assert all(bracket.lower <= mu <= bracket.upper for bracket in brackets)
    assert brackets[0].lower < brackets[0].upper


def test_the_orientation_is_measured_and_not_the_ordering():
    arcs = [(3, 0), (3, 1), (3, 2)]
    star = Instance.from_conflicts([1] * 4, 1, arcs, ordering=range(4), orientation=arcs)
    assert (measure_mu(star, "blin"), measure_mu(star, "ilin")) == (Mu(3, 3), Mu(1, 1))


@pytest.mark.parametrize("n", [0, 1, 5])
def test_mu_is_at_least_one(n):
    assert measure_mu(Instance.from_conflicts([1] * n)) == Mu(1, 1)
    assert measure_mu(Instance.from_conflicts([1] * n, 1, combinations(range(n), 2))) == Mu(1, 1)


def test_an_unknown_measure_is_named():
    with pytest.raises(InputError, match="blin, ilin, not 'mu'"):
        measure_mu(random_instance(0), "mu")
