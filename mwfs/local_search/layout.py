"""Numbering requests so that neighbours sit close together in memory."""

from typing import Any, NamedTuple

import numpy as np

from mwfs.arrays import Array
from mwfs.compiled import kernel
from mwfs.model.conflicts import ConflictGraph

# Unsigned numbers are widened before arithmetic: mixed with signed ones they would become floats.
signed: Any = np.int64


class Adjacency(NamedTuple):
    """A conflict graph for kernels. Unsigned numbers spare them the test for a negative index."""

    indptr: Array
    indices: Array
    primary: Array


def breadth_first(graph: ConflictGraph) -> tuple[Array, Adjacency]:
    """The requests in breadth-first order, and the graph with them numbered in that order."""
    n, entries = len(graph), len(graph.indices)
    requests = np.empty(n, np.int64)
    renumbered = Adjacency(
        np.empty(n + 1, np.uint32), np.empty(entries, np.uint32), np.empty(entries, bool)
    )
    _renumber(graph.indptr, graph.indices, graph.primary, np.full(n, -1), requests, renumbered)
    return requests, renumbered


@kernel
def _renumber(
    indptr: Array, indices: Array, primary: Array, numbers: Array, requests: Array, new: Adjacency
) -> None:
    seen = root = entries = 0
    for number in range(len(requests)):
        if number == seen:
            while numbers[root] >= 0:
                root += 1
            requests[seen], numbers[root], seen = root, seen, seen + 1
        new.indptr[number] = entries
        for entry in range(indptr[requests[number]], indptr[requests[number] + 1]):
            b = indices[entry]
            if numbers[b] < 0:
                requests[seen], numbers[b], seen = b, seen, seen + 1
            new.indices[entries], new.primary[entries] = numbers[b], primary[entry]
            entries += 1
    new.indptr[len(requests)] = entries
