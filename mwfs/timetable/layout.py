"""Numbering requests so that neighbours sit close together in memory."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from mwfs.compiled import Array, kernel
from mwfs.model.instance import Instance


@dataclass(frozen=True, eq=False)
class Layout:
    """An instance's requests and nodes, renumbered in breadth-first order.

    The numbers are unsigned, which spares compiled loops the test for a negative index.
    """

    requests: Array  # their positions in the instance
    numbers: Array  # the inverse of `requests`
    indptr: Array
    indices: Array
    endpoints: Array
    channels: int  # as many as a request can ever need

    @classmethod
    def of(cls, instance: Instance) -> Self:
        graph = instance.conflicts
        requests, numbers, indptr, indices = _breadth_first(graph.indptr, graph.indices)
        nodes = instance.endpoints[requests].ravel()
        _, first_seen, codes = np.unique(nodes, return_index=True, return_inverse=True)
        endpoints = np.argsort(np.argsort(first_seen))[codes].astype(np.uint32).reshape(-1, 2)
        channels = min(instance.channels, int(graph.degrees.max()) + 1)
        return cls(requests, numbers, indptr, indices, endpoints, channels)


@kernel
def _breadth_first(indptr: Array, indices: Array) -> tuple[Array, Array, Array, Array]:
    n = len(indptr) - 1
    requests, numbers = np.empty(n, np.int64), np.empty(n, np.int64)
    new_indptr, new_indices = np.empty(n + 1, np.uint32), np.empty(len(indices), np.uint32)
    numbers[:] = -1
    seen = root = entries = 0
    for number in range(n):
        if number == seen:
            while numbers[root] >= 0:
                root += 1
            requests[seen], numbers[root], seen = root, seen, seen + 1
        new_indptr[number] = entries
        for entry in range(indptr[requests[number]], indptr[requests[number] + 1]):
            b = indices[entry]
            if numbers[b] < 0:
                requests[seen], numbers[b], seen = b, seen, seen + 1
            new_indices[entries] = numbers[b]
            entries += 1
    new_indptr[n] = entries
    return requests, numbers, new_indptr, new_indices
