import csv
import json
from fractions import Fraction

import numpy as np
import pytest

from baselines import exact, shortest_schedule
from mwfs import Instance
from mwfs.formats import read_instance
from tests.support.published import INDEPENDENCE_NUMBERS

FRACTIONAL_CHROMATIC = {
    "myciel3.col": Fraction(29, 10),
    "myciel4.col": Fraction(941, 290),
    "queen5_5.col": Fraction(5),
}


def optimum(instance):
    solution = exact(instance, time_limit=600)
    assert solution.status == "optimal"
    return solution.weight


def graph(shared, name, demand):
    return read_instance(shared / "data" / "graphs" / name, channels=1, demand=demand)


def test_case_files(shared):
    expected = json.loads((shared / "cases" / "expected.json").read_text())
    assert len(expected) >= 7
    for file, values in expected.items():
        assert optimum(read_instance(shared / "cases" / file)) == values["exact"], file


def test_knapsacks_up_to_a_clique_of_two_thousand(shared):
    folder = shared / "data" / "knapsack"
    with open(folder / "optima.csv") as table:
        _, *optima = csv.reader(table)
    assert len(optima) == 19
    for name, published in optima:
        (n, capacity), *lines = (line.split() for line in (folder / name).read_text().splitlines())
        items = [(float(p), Fraction(w) / Fraction(capacity)) for p, w in lines[: int(n)]]
        weights, demands = zip(*(item for item in items if item[1] <= 1), strict=True)
        pairs = np.column_stack(np.triu_indices(len(demands), 1))
        instance = Instance.from_conflicts(demands, weights, pairs)
        assert optimum(instance) == pytest.approx(float(published), abs=1e-4), name


@pytest.mark.parametrize("name", INDEPENDENCE_NUMBERS)
def test_independence_numbers(shared, name):
    assert optimum(graph(shared, name, 1)) == INDEPENDENCE_NUMBERS[name]


@pytest.mark.parametrize("name", FRACTIONAL_CHROMATIC)
def test_both_sides_of_the_fractional_chromatic_number(shared, name):
    threshold = 1 / FRACTIONAL_CHROMATIC[name]
    at, above = (graph(shared, name, d) for d in (threshold, threshold + Fraction(1, 10**16)))
    assert optimum(at) == len(at)
    assert optimum(above) < len(above)
    shortest = shortest_schedule(graph(shared, name, 1), time_limit=600)
    assert shortest.lower == shortest.upper == FRACTIONAL_CHROMATIC[name]
