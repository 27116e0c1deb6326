"""Weighted independent sets on random graphs, and the CHILS heuristic as a peer for them."""

import os
from collections.abc import Iterator
from importlib import import_module
from importlib.util import find_spec
from itertools import product
from unittest import mock

import networkx as nx
import numpy as np

import mwfs
from mwfs import Instance

MODELS = {
    "Erdős–Rényi": (nx.gnp_random_graph, (0.05, 0.15, 0.5)),
    "Barabási–Albert": (nx.barabasi_albert_graph, (2, 5, 15)),
}
_CHILS_SOLUTIONS = 16


def random_graphs(model: str, sizes: tuple[int, ...]) -> Iterator[Instance]:
    """Unit demands on one channel, with weights that are uniform, the degree plus 1, or all 1."""
    draw, densities = MODELS[model]
    for seed, (n, density, kind) in enumerate(product(sizes, densities, range(3))):
        graph = draw(n, density, seed=seed)
        uniform = np.random.default_rng(seed).integers(1, 101, n)
        weights = (uniform, [graph.degree[a] + 1 for a in range(n)], 1)[kind]
        yield Instance.from_conflicts([1] * n, weights, list(graph.edges))


def has_chils() -> bool:
    """Whether the optional package is installed."""
    return find_spec("chils") is not None


def chils_weight(instance: Instance, seconds: float) -> float:
    """The better of CHILS and of its local search alone, each with this time on one thread."""
    return max(_chils(instance, seconds=seconds, alone=alone).weight for alone in (False, True))


@mwfs.algorithm
def _chils(instance: Instance, seconds: float = 1.0, alone: bool = False) -> list[int]:
    # Its own copy of OpenMP reads this when it is loaded.
    with mock.patch.dict(os.environ, OMP_NUM_THREADS="1"):
        solver = import_module("chils").CHILS()
    for weight in instance.weights.tolist():
        solver.add_vertex(int(weight))
    for a, b in instance.conflicts.pairs().tolist():
        solver.add_edge(a, b)
    if alone:
        solver.run_local_search_only(seconds, 0)
    else:
        solver.run_full(seconds, _CHILS_SOLUTIONS, 0)
    return [a for a in range(len(instance)) if solver.get_solution_vertex_configuration(a)]
