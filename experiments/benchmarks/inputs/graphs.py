"""Graphs with published values, built from their definitions, and their MWFS instances."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from itertools import combinations, product
from typing import Any, TypeVar

import networkx

from mwfs import Instance

T = TypeVar("T")


def as_instance(graph: networkx.Graph, demand: Fraction | int = 1, weights: Any = 1) -> Instance:
    """One channel, a request for each vertex, and a conflict for each edge."""
    edges = list(networkx.convert_node_labels_to_integers(graph).edges)
    return Instance.from_conflicts([demand] * len(graph), weights, edges)


def _graph(vertices: Iterable[T], are_adjacent: Callable[[T, T], object]) -> networkx.Graph:
    graph = networkx.empty_graph(vertices)
    graph.add_edges_from(pair for pair in combinations(graph, 2) if are_adjacent(*pair))
    return graph


def myciel(k: int) -> networkx.Graph:
    """DIMACS's myciel<k>: k − 1 steps of Mycielski's construction from one edge."""
    return networkx.mycielski_graph(k + 1)


def queen(side: int) -> networkx.Graph:
    """The squares of a chessboard, adjacent if queens on them attack each other."""

    def attack(a: tuple[int, ...], b: tuple[int, ...]) -> bool:
        return a[0] == b[0] or a[1] == b[1] or abs(a[0] - b[0]) == abs(a[1] - b[1])

    return _graph(product(range(side), repeat=2), attack)


def keller(dimension: int) -> networkx.Graph:
    """DIMACS's keller<dimension>: the neighbours of one vertex of the Keller graph."""

    def are_adjacent(a: tuple[int, ...], b: tuple[int, ...]) -> bool:
        differences = [(x - y) % 4 for x, y in zip(a, b, strict=True) if x != y]
        return len(differences) >= 2 and 2 in differences

    origin, words = (0,) * dimension, product(range(4), repeat=dimension)
    return _graph((word for word in words if are_adjacent(origin, word)), are_adjacent)


def _code_graph(length: int, received: Callable[[str], set[str]]) -> networkx.Graph:
    """Binary words, adjacent if one error can make them the same. An independent set is a code."""
    outcomes = {word: received(word) for word in map("".join, product("01", repeat=length))}
    return _graph(outcomes, lambda a, b: outcomes[a] & outcomes[b])


def single_deletion(length: int) -> networkx.Graph:
    """Sloane's 1dc graphs: one bit is lost."""
    return _code_graph(length, lambda word: {word[:i] + word[i + 1 :] for i in range(length)})


def single_transposition(length: int, end_around: bool = False) -> networkx.Graph:
    """Sloane's 1tc graphs: two adjacent bits may be swapped. In 1et, the two ends are adjacent."""

    def received(word: str) -> set[str]:
        found = {word}
        for i in range(0 if end_around else 1, length):
            bits = list(word)
            bits[i - 1], bits[i] = bits[i], bits[i - 1]
            found.add("".join(bits))
        return found

    return _code_graph(length, received)
