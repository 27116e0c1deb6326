"""Splitting items into the groups that rows tie together."""

import numpy as np

from mwfs.arrays import Array
from mwfs.compiled import kernel, kernel_part

_TINY = 12
_BATCH = 100


def group_labels(
    count: int, indptr: Array, members: Array, order: Array | None = None, most: int | None = None
) -> Array:
    """Each item's group, named by its first item.

    Rows join their members, in `order`. One that would make a group of over `most` is passed over.
    """
    rows = np.arange(len(indptr) - 1) if order is None else order
    return _join(count, indptr, members, rows, most or count)


def batched(labels: Array, wanted: Array | slice = slice(None)) -> Array:
    """New labels that gather the tiny groups, so that each does not cost a call of its own."""
    sizes = np.bincount(labels[wanted], minlength=len(labels))
    tiny = sizes <= _TINY
    batches = len(labels) + (sizes * tiny).cumsum() // _BATCH
    return np.where(tiny, batches, np.arange(len(labels)))[labels]


def groups_of(labels: Array) -> list[Array]:
    """The items of each label, ascending."""
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1) if len(order) else []


@kernel_part
def _root(parent: Array, item: int) -> int:
    while parent[item] != item:
        parent[item] = parent[parent[item]]
        item = parent[item]
    return item


@kernel
def _join(count: int, indptr: Array, members: Array, rows: Array, most: int) -> Array:
    parent, size, seen_by = np.arange(count), np.ones(count, np.int64), np.full(count, -1)
    for row in rows:
        total, first = 0, count
        for entry in range(indptr[row], indptr[row + 1]):
            root = _root(parent, members[entry])
            if seen_by[root] != row:
                seen_by[root], total, first = row, total + size[root], min(first, root)
        if 0 < total <= most:
            for entry in range(indptr[row], indptr[row + 1]):
                parent[_root(parent, members[entry])] = first
            size[first] = total
    for item in range(count):
        parent[item] = parent[parent[item]]
    return parent
