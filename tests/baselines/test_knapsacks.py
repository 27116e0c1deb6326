import csv
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest

from baselines import knapsack
from baselines.knapsacks import integer_knapsack
from mwfs import Instance
from tests.support.cases import clique
from tests.support.instances import random_instance


def best_subset(instance, capacity):
    subsets = [(Fraction(0), Fraction(0))]
    for a in range(len(instance)):
        demand, weight = instance.demand(a), instance.weight_of([a])
        subsets += [(d + demand, w + weight) for d, w in subsets if d + demand <= capacity]
    return max(weight for _, weight in subsets)


def test_published_optima(shared):
    folder = shared / "data" / "knapsack"
    with open(folder / "optima.csv") as table:
        _, *optima = csv.reader(table)
    assert len(optima) == 19
    for name, *_, optimum in optima:
        (n, capacity), *lines = (line.split() for line in (folder / name).read_text().splitlines())
        items = [(float(p), Fraction(w) / Fraction(capacity)) for p, w in lines[: int(n)]]
        weights, demands = zip(*(item for item in items if item[1] <= 1), strict=True)
        solution = knapsack(Instance.from_conflicts(demands, weights))
        assert solution.weight == pytest.approx(float(optimum), abs=1e-4), name
        assert solution.complete


@pytest.mark.parametrize("digits", [1, 3, 16, 40])
def test_optimal_on_the_knapsack_family(digits):
    for seed in range(40):
        rng = np.random.default_rng([digits, seed])
        n, channels = int(rng.integers(1, 11)), int(rng.integers(1, 4))
        demands = ["0." + "".join(map(str, rng.integers(1, 10, digits))) for _ in range(n)]
        weights = [
            rng.integers(1, 10, n),
            rng.integers(1, 10, n) * 10.0 ** rng.integers(-6, 12, n),
            [float(demand) for demand in demands],
            [float(demand) + 0.1 for demand in demands],
        ][seed % 4]
        instance = clique(demands, weights, channels)
        solution = knapsack(instance)
        assert instance.weight_of(solution.selected) == best_subset(instance, channels)
        assert solution.status == "optimal"


def test_agrees_with_the_textbook_table():
    for seed in range(60):
        rng = np.random.default_rng(seed)
        sizes = rng.integers(1, rng.choice([8, 60, 200]), 60)
        values = [rng.integers(1, 50, 60), sizes + 10, sizes + rng.integers(0, 3, 60)][seed % 3]
        table = np.zeros(2 * 199 + 1, int)
        for size, value in zip(sizes, values, strict=True):
            table[size:] = np.maximum(table[size:], table[:-size] + value)
        instance = Instance.from_conflicts(sizes, values, resolution=199, channels=2)
        assert knapsack(instance).weight == table[-1]


def test_the_sixteenth_digit_decides():
    half, more = "0.5", "0.5000000000000001"
    assert knapsack(clique([half, more, half], [2, 3, 2])).weight == 4


def test_never_below_the_knapsack_of_one_channel():
    for seed in range(60):
        instance = random_instance(seed, most=9)
        assert instance.weight_of(knapsack(instance).selected) >= best_subset(instance, 1)


def test_a_tiny_efficient_request_does_not_displace_its_heavy_twin():
    links = [(0, 1), (0, 1), (2, 3), (2, 3)]
    instance = Instance.from_conflicts(["0.01", 1] * 2, [1, 50] * 2, channels=2, endpoints=links)
    assert knapsack(instance).weight == 100


def test_no_bound_is_claimed_where_the_problem_is_no_knapsack():
    assert knapsack(Instance.from_conflicts([1, 1])).upper_bound is None
    links, pairs = [(0, 1), (0, 2), (3, 4)], list(combinations(range(3), 2))
    shared_node = Instance.from_conflicts(["1/2", "1/2", 1], 1, pairs, channels=2, endpoints=links)
    assert knapsack(shared_node).upper_bound is None


@pytest.fixture
def subset_sum():
    sizes = np.random.default_rng(0).integers(10**12, 10**13, 60)
    return clique([Fraction(int(size), 10**14) for size in sizes], sizes)


def test_a_search_out_of_time_is_neither_complete_nor_optimal(subset_sum):
    solution = knapsack(subset_sum, time_limit=1e-9)
    assert (solution.complete, solution.upper_bound) == (False, None)
    assert solution.weight > 0.9e14


def test_a_search_out_of_room_is_not_optimal(subset_sum, monkeypatch):
    monkeypatch.setattr(integer_knapsack, "MAX_STATES", 1000)
    solution = knapsack(subset_sum)
    assert (solution.complete, solution.upper_bound) == (True, None)
