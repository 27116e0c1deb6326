from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import milp

import mwfs
from mwfs import Instance
from mwfs.checker import check_schedule
from mwfs.local_search.budget import Budget
from mwfs.local_search.colouring import ColouringSearch, coarse_slot_count
from mwfs.local_search.search import served
from tests.support.instances import random_instance


@pytest.mark.parametrize(
    ("demands", "channels", "slots"),
    [
        ([1, 0.99], 3, 1),
        (["1/2", 1], 1, 2),
        ([0.33, 0.66], 2, 3),
        (["1/2", "1/3"], 1, 6),
        (["1/2", "1/3"], 11, None),
        ([0.1, 0.7], 1, None),
    ],
)
def test_the_fewest_slots_that_waste_little(demands, channels, slots):
    pairs = np.transpose(np.triu_indices(20, 1))
    instance = Instance.from_conflicts(demands * 10, 1, pairs, channels=channels)
    assert coarse_slot_count(instance) == slots


def test_its_schedule_is_valid_on_any_number_of_slots():
    for seed in range(100):
        instance = random_instance(seed, most=25)
        search = ColouringSearch(instance, seed, slots=1 + seed % 6)
        schedule = search.run(Budget(90_000, None))
        assert len(schedule)
        check_schedule(instance, served(schedule), schedule)


def test_independent_sets_reach_the_optimum():
    for seed in range(4):
        graph = nx.gnp_random_graph(60, 0.2, seed=seed)
        weights = np.random.default_rng(seed).integers(1, 101, 60).tolist()
        complement = nx.complement(graph)
        nx.set_node_attributes(complement, dict(enumerate(weights)), "weight")
        instance = Instance.from_conflicts([1] * 60, weights, list(graph.edges))
        assert mwfs.improved(instance).weight == nx.max_weight_clique(complement)[1]


def test_weights_that_grow_with_the_degree_do_not_trap_the_search_on_hubs():
    for seed in range(4):
        graph = nx.barabasi_albert_graph(200, 2, seed=seed)
        weights, edges = np.array([graph.degree[a] + 1 for a in graph]), list(graph.edges)
        rows = nx.incidence_matrix(graph).T
        best = milp(-weights, integrality=1, bounds=(0, 1), constraints=(rows, 0, 1))
        found = mwfs.improved(Instance.from_conflicts([1] * 200, weights, edges))
        assert 1 <= round(-best.fun) / found.weight <= 1.005


@pytest.mark.parametrize(("slots", "channels"), [(2, 1), (3, 1), (2, 2)])
def test_a_planted_colouring_is_matched_where_cliques_say_little(slots, channels):
    """The first 60 requests fit together, because equal colours have no conflict."""
    rng, colours = np.random.default_rng(0), slots * channels
    pairs = [
        (a, b)
        for b in range(120)
        for a in range(b)
        if (b >= 60 or (a - b) % colours) and rng.random() < 0.08 * colours
    ]
    instance = Instance.from_conflicts([Fraction(1, slots)] * 120, 1, pairs, channels=channels)
    assert mwfs.improved(instance).weight >= 60 > 1.1 * mwfs.greedy(instance).weight
