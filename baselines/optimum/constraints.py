"""Linear constraints over 0/1 items, in integers."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import sparse

from baselines.integer_programs.program import IntegerProgram, Precision
from baselines.optimum.reductions.components import groups_of
from mwfs.arrays import Array, exact_integers

# What the master problem works in: no sum over one row can overflow an int64.
INT64_PRECISION = Precision(largest_bits=61, sum_bits=61)


@dataclass(frozen=True, eq=False)
class ConstraintMatrix:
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
    def at_most_one(cls, indptr: Array, members: Array) -> Self:
        ones = np.ones(len(members), np.int64)
        return cls(indptr.astype(np.int64), members.astype(np.int64), ones, ones[: len(indptr) - 1])

    @classmethod
    def stacked(cls, parts: Sequence["ConstraintMatrix"]) -> Self:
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

    def kept(self, keep: Array) -> "ConstraintMatrix":
        lengths = self.lengths
        entries = np.repeat(keep, lengths)
        indptr = np.concatenate([[0], lengths[keep].cumsum()])
        return ConstraintMatrix(
            indptr, self.members[entries], self.sizes[entries], self.limits[keep]
        )

    def loads(self, chosen: Array) -> Array:
        """Each row's sum over the chosen items."""
        return self.totals(self.sizes * chosen[self.members])

    def exclusions(self, longest: int) -> "ConstraintMatrix":
        """Rows that these imply for whole items, but not for an LP: no two members fit together.

        Each has one entry of a row of at most `longest`, and those above half the limit that
        exclude it.
        """
        rows = self.kept(self.lengths <= longest)
        owners, counts = rows.owners, rows.lengths[rows.owners]
        first = np.arange(len(owners)).repeat(counts)
        other = np.arange(len(first)) + (rows.indptr[owners] - counts.cumsum() + counts)[first]
        sizes, limits = rows.sizes[other], rows.limits[owners[first]]
        inside = (first == other) | (2 * sizes > limits) & (sizes + rows.sizes[first] > limits)
        indptr = np.searchsorted(first[inside], np.arange(len(owners) + 1))
        found = self.at_most_one(indptr, rows.members[other[inside]])
        return found.kept(found.lengths > 1)

    def by_item(self, count: int) -> tuple[Array, Array, Array]:
        """The transpose: where each item's entries start, and their rows and sizes."""
        order = np.argsort(self.members, kind="stable")
        starts = np.searchsorted(self.members[order], np.arange(count + 1))
        return starts, self.owners[order], self.sizes[order]

    def coarsened(self, precision: Precision) -> "ConstraintMatrix":
        """Rounded down to int64 numbers of this precision, which loses no set that met the rows.

        Rows are divided by powers of two, so a coarser form admits all that a finer one does.
        """
        sizes, limits = self.sizes, self.limits
        largest = max(int(limits.max(initial=0)), int(sizes.max(initial=0)))
        most = largest * int(self.lengths.max(initial=0))
        if largest >> precision.largest_bits or most >> precision.sum_bits:
            sums = self.totals(exact_integers(sizes, most))
            tops = np.maximum(limits, np.maximum.reduceat(sizes, self.indptr[:-1]))
            excess = np.maximum(tops >> precision.largest_bits, sums >> precision.sum_bits)
            shifts = np.array([int(part).bit_length() for part in excess])
            sizes, limits = sizes >> shifts[self.owners], limits >> shifts
        return replace(self, sizes=sizes.astype(np.int64), limits=limits.astype(np.int64))

    def program(self, count: int) -> IntegerProgram:
        """Over this many 0/1 variables."""
        matrix = sparse.csr_array(
            (self.sizes, self.members, self.indptr), (len(self), count), copy=True
        )
        return IntegerProgram(
            matrix, self.limits, np.zeros(len(self), bool), np.ones(count, np.int64)
        )

    def split(self, labels: Array, wanted: Array) -> Iterator[tuple[Array, "ConstraintMatrix"]]:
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
            yield group, ConstraintMatrix(indptr - indptr[0], local, sizes[span], limits[low:high])
