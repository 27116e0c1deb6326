"""The conflict graph, stored sparse."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np

from mwfs import limits
from mwfs.arrays import Array, FrozenArrays, frozen
from mwfs.compiled import inlined_part, kernel, prefetch

_SHORT_ROW = 64
_AHEAD = 8


@inlined_part
def scaled_rho(is_primary: bool, channels: int) -> int:
    """λρ(a, b), a whole number: ρ is 1 if a and b share an endpoint, and 1/λ otherwise (§2)."""
    return channels if is_primary else 1


@dataclass(frozen=True, eq=False)
class ConflictGraph(FrozenArrays):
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
    def from_rows(cls, codes: Array, starts: Array, sizes: Array) -> Self:
        """Row a is `sizes[a]` distinct codes from `starts[a]` on, in any order.

        A code is twice the neighbour's position, plus 1 if the conflict is primary.
        """
        indptr = np.zeros(len(sizes) + 1, np.int64)
        np.add.accumulate(sizes, dtype=np.int64, out=indptr[1:])
        indices, primary = np.empty(indptr[-1], np.int32), np.empty(indptr[-1], bool)
        for a in (sizes > _SHORT_ROW).nonzero()[0].tolist():
            codes[starts[a] : starts[a] + sizes[a]].sort()
        _gather_rows(codes, starts, indptr, indices, primary)
        return cls(indptr, indices, primary)

    @classmethod
    def from_search(cls, n: int, usual: int, search: Callable[[Array, Array, Array], int]) -> Self:
        """The rows that `search(codes, starts, sizes)` writes while `codes` has room.

        It returns their total length, or any lower bound on it that is past the limit. If room
        for the `usual` total is too little, the first pass only counts, and a second has enough.
        """
        starts, sizes = np.empty(n, np.int32), np.empty(n, np.int32)
        room, entries = -1, min(usual, 2 * limits.MAX_CONFLICT_PAIRS)
        while entries > room:
            room, codes = entries, np.empty(entries, np.int32)
            entries = search(codes, starts, sizes)
            limits.refuse_above((entries + 1) // 2, limits.MAX_CONFLICT_PAIRS, "conflicting pairs")
        del search  # With it goes the index that it holds.
        return cls.from_rows(codes, starts, sizes)

    @classmethod
    def from_pairs(cls, endpoints: Array, pairs: Array) -> Self:
        """The listed pairs, in any order and with repeats, and all that share an endpoint."""
        n, most = len(endpoints), 2 * limits.MAX_CONFLICT_PAIRS
        nodes, listed = (np.asarray(a, np.int32).ravel() for a in (endpoints, pairs))
        at_nodes = grouped(nodes, int(nodes.max(initial=0)) + 1, partners=False)
        return cls.from_search(
            n,
            len(listed) + 8 * n,
            partial(_merge, frozen(nodes), *at_nodes, *grouped(listed, n, partners=True), most),
        )

    def __len__(self) -> int:
        return len(self.indptr) - 1

    @property
    def degrees(self) -> Array:
        return self.indptr[1:] - self.indptr[:-1]

    @property
    def rows(self) -> Array:
        """The request that each entry belongs to."""
        return np.arange(len(self), dtype=np.int32).repeat(self.degrees)

    def scaled_rhos(self, channels: int, entries: Array | slice = slice(None)) -> Array:
        """`scaled_rho` of these entries, or of all. Divide by `channels` for ρ itself."""
        return np.where(self.primary[entries], channels, 1)

    def neighbours(self, request: int) -> Array:
        return self.indices[self.indptr[request] : self.indptr[request + 1]]

    def pairs(self) -> Array:
        """Each conflicting pair once, the smaller position first."""
        rows = self.rows
        upper = rows < self.indices
        return np.column_stack([rows[upper], self.indices[upper]])

    def induced(self, members: Array) -> tuple["ConflictGraph", Array]:
        """The graph on `members` (ascending), and the entries of this graph that it keeps."""
        members = members.astype(np.int64)
        inside, label = np.zeros(len(self), bool), np.empty(len(self), np.int32)
        inside[members], label[members] = True, np.arange(len(members))
        bits = np.packbits(inside, bitorder="little")  # These stay in the processor's cache.
        indptr, entries = (
            np.zeros(len(members) + 1, np.int64),
            np.empty(len(self.indices) + 1, np.int32),
        )
        _keep_entries(self.indptr, self.indices, members, bits, indptr, entries)
        entries.resize(indptr[-1], refcheck=False)
        indices, primary = np.empty_like(entries), np.empty(len(entries), bool)
        _relabel(self.indices, self.primary, label, entries, indices, primary)
        return ConflictGraph(indptr, indices, primary), entries


def grouped(values: Array, count: int, partners: bool) -> tuple[Array, Array]:
    """For each value in a flat list of pairs, its partners or its pairs, as compressed rows."""
    first, members = np.zeros(count + 2, np.int64), np.empty(len(values), np.int32)
    _counting_sort(frozen(values), partners, first, members)
    return first, members


@kernel
def _counting_sort(values: Array, partners: bool, first: Array, members: Array) -> None:
    for value in values:
        first[value + 2] += 1
    for i in range(2, len(first)):
        first[i] += first[i - 1]
    for i in range(len(values)):
        members[first[values[i] + 1]] = values[i ^ 1] if partners else i >> 1
        first[values[i] + 1] += 1


@kernel
def _merge(
    nodes: Array,
    first_link: Array,
    links: Array,
    first_partner: Array,
    partners: Array,
    most: int,
    codes: Array,
    starts: Array,
    sizes: Array,
) -> int:
    """Write each request's row to `codes` while there is room. Count the entries up to `most`."""
    seen_by = np.empty(len(sizes), np.int32)
    for a in range(len(sizes)):
        seen_by[a] = -1
    entries = 0
    for a in range(len(sizes)):
        starts[a], seen_by[a] = entries, a
        for end in range(3):
            if end < 2:
                node = nodes[2 * a + end]
                others = links[first_link[node] : first_link[node + 1]]
            else:
                others = partners[first_partner[a] : first_partner[a + 1]]
            for b in others:
                if seen_by[b] != a:
                    if entries < len(codes):
                        codes[entries] = 2 * b + (end < 2)
                    entries, seen_by[b] = entries + 1, a
        sizes[a] = entries - starts[a]
        if entries > most:
            break
    return entries


@kernel
def _gather_rows(
    codes: Array, starts: Array, indptr: Array, indices: Array, primary: Array
) -> None:
    """Copy the rows into place. Long ones come sorted; short ones are sorted by counting."""
    row = np.empty(_SHORT_ROW, np.int32)
    for a in range(len(starts)):
        later = starts[min(a + _AHEAD, len(starts) - 1)]
        prefetch(codes, later)
        prefetch(codes, later + 16)
        first, size = indptr[a], indptr[a + 1] - indptr[a]
        if size <= _SHORT_ROW:
            for i in range(size):
                row[i] = codes[starts[a] + i]
        for i in range(size):
            code, place = codes[starts[a] + i], i
            if size <= _SHORT_ROW:
                place = 0
                for j in range(size):
                    place += row[j] < code
            indices[first + place], primary[first + place] = code >> 1, code & 1


@kernel
def _keep_entries(
    indptr: Array, indices: Array, members: Array, bits: Array, new_indptr: Array, kept: Array
) -> None:
    filled = 0
    for i in range(len(members)):
        prefetch(indices, indptr[members[min(i + _AHEAD, len(members) - 1)]])
        for entry in range(indptr[members[i]], indptr[members[i] + 1]):
            kept[filled] = entry
            filled += bits[indices[entry] >> 3] >> (indices[entry] & 7) & 1
        new_indptr[i + 1] = filled


@kernel
def _relabel(
    indices: Array,
    primary: Array,
    label: Array,
    kept: Array,
    new_indices: Array,
    new_primary: Array,
) -> None:
    for i in range(len(kept)):
        prefetch(label, indices[kept[min(i + 4 * _AHEAD, len(kept) - 1)]])
        new_indices[i], new_primary[i] = label[indices[kept[i]]], primary[kept[i]]
