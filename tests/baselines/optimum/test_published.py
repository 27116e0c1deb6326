"""`exact` and `shortest_schedule` against published values.

The graphs are built from their definitions. Their sizes are checked against the published ones, so
that each is known to be the graph that its source speaks of.
"""

import csv
import json
from fractions import Fraction

import networkx
import numpy as np
import pytest

from baselines import exact, shortest_schedule
from experiments.benchmarks.inputs import graphs
from mwfs import Instance
from mwfs.formats import read_instance

# Each with its vertices, edges and independence number.
GRAPHS = {
    # The colouring graphs of the second DIMACS challenge (M. Trick). Mycielski's construction adds
    # an independent copy of the vertices, and that is a largest independent set here.
    "myciel3": (lambda: graphs.myciel(3), 11, 20, 5),
    "myciel4": (lambda: graphs.myciel(4), 23, 71, 11),
    "myciel5": (lambda: graphs.myciel(5), 47, 236, 23),
    "myciel6": (lambda: graphs.myciel(6), 95, 755, 47),
    # From D. Knuth's Stanford GraphBase. n queens fit on a board of side n ≥ 4 (OEIS A000170).
    "queen5_5": (lambda: graphs.queen(5), 25, 160, 5),
    "queen6_6": (lambda: graphs.queen(6), 36, 290, 6),
    "queen8_8": (lambda: graphs.queen(8), 64, 728, 8),
    # A clique graph of the second DIMACS challenge: keller4 has 9,435 edges and clique number 11.
    "keller4's complement": (
        lambda: networkx.complement(graphs.keller(4)),
        171,
        14_535 - 9_435,
        11,
    ),
    # N. J. A. Sloane, Challenge problems: independent sets in graphs (OEIS A265032).
    "1tc.32": (lambda: graphs.single_transposition(5), 32, 68, 12),
    "1tc.64": (lambda: graphs.single_transposition(6), 64, 192, 20),
    "1tc.128": (lambda: graphs.single_transposition(7), 128, 512, 38),
    "1et.64": (lambda: graphs.single_transposition(6, end_around=True), 64, 264, 18),
    "1et.128": (lambda: graphs.single_transposition(7, end_around=True), 128, 672, 28),
    "1dc.64": (lambda: graphs.single_deletion(6), 64, 543, 10),
    "1dc.128": (lambda: graphs.single_deletion(7), 128, 1_471, 16),
}

FRACTIONAL_CHROMATIC = {
    # M. Larsen, J. Propp and D. Ullman, J. Graph Theory 19 (1995): each step of Mycielski's
    # construction takes χ_f to χ_f + 1/χ_f, from 5/2 for the five-cycle.
    "myciel3": Fraction(29, 10),
    "myciel4": Fraction(941, 290),
    "myciel5": Fraction(969_581, 272_890),
    "myciel6": Fraction(969_581, 272_890) + Fraction(272_890, 969_581),
    # A row is a clique of five, and the board has a colouring with five colours.
    "queen5_5": Fraction(5),
}


def optimum(instance):
    solution = exact(instance, time_limit=600)
    assert solution.status == "optimal"
    return solution.weight


@pytest.mark.parametrize("name", GRAPHS)
def test_published_independence_numbers(name):
    build, vertices, edges, independence = GRAPHS[name]
    graph = build()
    assert (len(graph), graph.number_of_edges()) == (vertices, edges)
    assert optimum(graphs.as_instance(graph)) == independence


@pytest.mark.parametrize("name", FRACTIONAL_CHROMATIC)
def test_published_fractional_chromatic_numbers(name):
    shortest = shortest_schedule(graphs.as_instance(GRAPHS[name][0]()), time_limit=600)
    assert shortest.lower == shortest.upper == FRACTIONAL_CHROMATIC[name]


@pytest.mark.parametrize("name", ["myciel3", "myciel4", "queen5_5"])
def test_both_sides_of_the_published_fractional_chromatic_number(name):
    graph, threshold = GRAPHS[name][0](), 1 / FRACTIONAL_CHROMATIC[name]
    assert optimum(graphs.as_instance(graph, threshold)) == len(graph)
    assert optimum(graphs.as_instance(graph, threshold + Fraction(1, 10**16))) < len(graph)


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
