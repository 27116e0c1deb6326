"""The conflict graph, stored sparse."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from mwfs import limits
from mwfs.compiled import Array, frozen, kernel


@dataclass(frozen=True, eq=False)
class ConflictGraph:
    """Compressed rows: request a's neighbours are `indices[indptr[a]:indptr[a + 1]]`, ascending.

    Each pair has two entries. `primary` marks the entries whose requests share an endpoint.
    """

    indptr: Array  # int64
    indices: Array  # int32
    primary: Array  # bool

    def __post_init__(self) -> None:
        for array in (self.indptr, self.indices, self.primary):
            frozen(array)

    @classmethod
    def from_pairs(cls, endpoints: Array, pairs: Array) -> Self:
        """The listed pairs, in any order and with repeats, and all that share an endpoint."""
        n = len(endpoints)
        a, b = np.concatenate([pairs.astype(np.int64), _pairs_at_nodes(endpoints)]).T
        keys = np.sort(np.concatenate([a * n + b, b * n + a]))
        keys = keys[np.diff(keys, prepend=-1) > 0]
        limits.refuse_above(len(keys) // 2, limits.MAX_CONFLICT_PAIRS, "conflicting pairs")
        indptr = np.searchsorted(keys, np.arange(n + 1) * n)
        indices = (keys % max(n, 1)).astype(np.int32)
        return cls(indptr, indices, _share_endpoint(indptr, indices, endpoints))

    def __len__(self) -> int:
        return len(self.indptr) - 1

    @property
    def degrees(self) -> Array:
        return np.diff(self.indptr)

    @property
    def rows(self) -> Array:
        """The request that each entry belongs to."""
        return np.repeat(np.arange(len(self), dtype=np.int32), self.degrees)

    def neighbours(self, request: int) -> Array:
        return self.indices[self.indptr[request] : self.indptr[request + 1]]

    def pairs(self) -> Array:
        """Each conflicting pair once, the smaller position first."""
        rows = self.rows
        upper = rows < self.indices
        return np.column_stack([rows[upper], self.indices[upper]])

    def induced(self, members: Array) -> tuple["ConflictGraph", Array]:
        """The graph on `members` (ascending), and the entries of this graph that it keeps."""
        indptr, indices, entries = _induce(self.indptr, self.indices, members.astype(np.int64))
        return ConflictGraph(indptr, indices, self.primary[entries]), entries


def _pairs_at_nodes(endpoints: Array) -> Array:
    nodes = endpoints.ravel()
    links_at_node = np.bincount(nodes)
    count = int((links_at_node * (links_at_node - 1) // 2).sum())
    # A repeated link is counted at both of its ends.
    limits.refuse_above(count // 2, limits.MAX_CONFLICT_PAIRS, "conflicting pairs")
    return _pair_up(np.argsort(nodes, kind="stable") // 2, links_at_node, count)


@kernel
def _pair_up(members: Array, group_sizes: Array, count: int) -> Array:
    pairs = np.empty((count, 2), np.int64)
    first = filled = 0
    for size in group_sizes:
        for i in range(first, first + size):
            for j in range(first, i):
                pairs[filled, 0], pairs[filled, 1] = members[j], members[i]
                filled += 1
        first += size
    return pairs


@kernel
def _share_endpoint(indptr: Array, indices: Array, endpoints: Array) -> Array:
    primary = np.empty(len(indices), np.bool_)
    for a in range(len(endpoints)):
        u, v = endpoints[a, 0], endpoints[a, 1]
        for entry in range(indptr[a], indptr[a + 1]):
            s, t = endpoints[indices[entry], 0], endpoints[indices[entry], 1]
            primary[entry] = (s == u) | (s == v) | (t == u) | (t == v)
    return primary


@kernel
def _induce(indptr: Array, indices: Array, members: Array) -> tuple[Array, Array, Array]:
    label = np.full(len(indptr) - 1, -1, np.int32)
    room = 0
    for i, a in enumerate(members):
        label[a] = i
        room += indptr[a + 1] - indptr[a]
    new_indptr = np.zeros(len(members) + 1, np.int64)
    new_indices, entries = np.empty(room, np.int32), np.empty(room, np.int32)
    filled = 0
    for i, a in enumerate(members):
        for entry in range(indptr[a], indptr[a + 1]):
            if label[indices[entry]] >= 0:
                new_indices[filled], entries[filled] = label[indices[entry]], entry
                filled += 1
        new_indptr[i + 1] = filled
    return new_indptr, new_indices[:filled].copy(), entries[:filled]
