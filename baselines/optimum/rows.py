"""Linear rows over 0/1 items, in integers."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from baselines.optimum.groups import groups_of
from mwfs.compiled import Array


@dataclass(frozen=True, eq=False)
class Rows:
    """Row i says that its chosen members' sizes add up to at most `limits[i]`.

    Its entries are `indptr[i]` to `indptr[i + 1]`. No row is empty.
    """

    indptr: Array
    members: Array
    sizes: Array
    limits: Array

    @classmethod
    def single(cls, members: Array, sizes: Array, limit: int) -> Self:
        limits = np.array([limit], sizes.dtype)
        return cls(np.array([0, len(members)]), members.astype(np.int64), sizes, limits)

    @classmethod
    def stacked(cls, parts: Sequence["Rows"]) -> Self:
        lengths = np.concatenate([[0], *(part.lengths for part in parts)])
        return cls(
            lengths.cumsum(),
            np.concatenate([part.members for part in parts]),
            np.concatenate([part.sizes for part in parts]),
            np.concatenate([part.limits for part in parts]),
        )

    def __len__(self) -> int:
        return len(self.limits)

    @property
    def lengths(self) -> Array:
        return self.indptr[1:] - self.indptr[:-1]

    @property
    def owners(self) -> Array:
        """The row of each entry."""
        return np.repeat(np.arange(len(self)), self.lengths)

    def entries(self, row: int) -> slice:
        return slice(self.indptr[row], self.indptr[row + 1])

    def totals(self, values: Array) -> Array:
        """Each row's sum of `values`, which has one for each entry."""
        return np.add.reduceat(values, self.indptr[:-1]) if len(self) else values

    def kept(self, keep: Array) -> "Rows":
        lengths = self.lengths
        entries = np.repeat(keep, lengths)
        indptr = np.concatenate([[0], lengths[keep].cumsum()])
        return Rows(indptr, self.members[entries], self.sizes[entries], self.limits[keep])

    def coarsened(self, bits: int) -> "Rows":
        """With int64 limits below 2**bits. Rounding down loses no set that met the rows."""
        sizes, limits = self.sizes, self.limits
        if limits.max(initial=0) >> bits:
            divisors = (limits >> bits) + 1
            sizes, limits = sizes // divisors[self.owners], limits // divisors
        return Rows(self.indptr, self.members, sizes.astype(np.int64), limits.astype(np.int64))

    def split(self, labels: Array, wanted: Array) -> Iterator[tuple[Array, "Rows"]]:
        """For each label of the `wanted` items, fewest first: its items, and the rows cut to them.

        A label's items must be wanted all or none. Its rows number them from 0.
        """
        items = np.flatnonzero(wanted)
        entries = np.flatnonzero(wanted[self.members])
        entries = entries[np.argsort(labels[self.members[entries]], kind="stable")]
        members, owners, sizes = self.members[entries], self.owners[entries], self.sizes[entries]
        keys = labels[members] * (len(self) + 1) + owners
        starts = np.flatnonzero(np.diff(keys, prepend=-1, append=-1))
        row_labels, limits = labels[members[starts[:-1]]], self.limits[owners[starts[:-1]]]
        for places in sorted(groups_of(labels[items]), key=len):
            group = items[places]
            low, high = np.searchsorted(row_labels, [labels[group[0]], labels[group[0]] + 1])
            indptr = starts[low : high + 1] if high > low else np.zeros(1, np.int64)
            span = slice(indptr[0], indptr[-1])
            local = np.searchsorted(group, members[span])
            yield group, Rows(indptr - indptr[0], local, sizes[span], limits[low:high])
