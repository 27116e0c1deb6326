"""The conflict graph of a geometric instance, from a packed R-tree on the ends of the links.

The ends are laid along a space-filling curve, and requests are looked up in that order, so that
memory is read locally. Each box knows the longest range inside it, so one look-up finds both
whom a request disturbs and who disturbs it, however unequal the radii are.

Its plain twin is `Plane.in_conflict` in `mwfs.paper.plain`.
"""

from functools import partial

import numpy as np

from mwfs import limits
from mwfs.arrays import Array
from mwfs.compiled import inlined_part, kernel, prefetch
from mwfs.model.conflicts import ConflictGraph
from mwfs.model.curve import curve_order
from mwfs.model.geometry import RIM, Geometry

# `tree[k, :, j]` is the box around block `_FAN * k + 1 + j`. In a leaf block, it is one end.
_FAN = 8
_LEFT, _RIGHT, _BOTTOM, _TOP, _REACH = range(5)  # the reach is a squared radius
# The columns of `slots`, which describes the ends in the order of the leaves.
_END, _NODE, _OTHER_NODE, _OTHER_SLOT = range(4)
_USUAL_DEGREE = 40
_AHEAD = 16


def geometric_conflicts(geometry: Geometry, endpoints: Array, one_way: bool) -> ConflictGraph:
    """Two requests conflict when one listens inside the range of the other, or at a shared node."""
    n, most = len(endpoints), 2 * limits.MAX_CONFLICT_PAIRS
    return ConflictGraph.from_search(
        n,
        _USUAL_DEGREE * n,
        partial(_find_conflicts, *_index(geometry, endpoints, one_way), one_way, most),
    )


def _index(geometry: Geometry, endpoints: Array, one_way: bool) -> tuple[Array, Array]:
    nodes = endpoints.ravel()
    ends = curve_order(geometry.positions, nodes)
    leaves = max(1, -(-len(ends) // _FAN))
    tree = np.empty((leaves + -(-(leaves - 1) // (_FAN - 1)), 5, _FAN))
    slots, slot_of = np.empty((len(ends), 4), np.int32), np.empty_like(ends)
    _build_tree(
        geometry.positions, nodes, geometry.radii.ravel(), one_way, ends, slot_of, tree, slots
    )
    return tree, slots


@kernel
def _build_tree(
    positions: Array,
    nodes: Array,
    radii: Array,
    one_way: bool,
    ends: Array,
    slot_of: Array,
    tree: Array,
    slots: Array,
) -> None:
    count = len(ends)
    first_leaf = len(tree) - max(1, (count + _FAN - 1) // _FAN)
    for slot in range(count):
        later = ends[min(slot + _AHEAD, count - 1)]
        prefetch(nodes, later)
        prefetch(slot_of, later)
        end = ends[slot]
        slots[slot, _END], slot_of[end] = end, slot
        slots[slot, _NODE], slots[slot, _OTHER_NODE] = nodes[end], nodes[end ^ 1]
    for block in range(len(tree) - 1, -1, -1):
        for j in range(_FAN):
            left, right, bottom, top, reach = np.inf, -np.inf, np.inf, -np.inf, 0.0
            slot, child = _FAN * (block - first_leaf) + j, _FAN * block + 1 + j
            if 0 <= slot < count:
                later = max(slot - 2 * _AHEAD, 0)
                prefetch(positions, slots[later, _NODE])
                prefetch(radii, ends[later])
                prefetch(slot_of, ends[later])
                end = ends[slot]
                slots[slot, _OTHER_SLOT] = slot_of[end ^ 1]
                left = right = positions[slots[slot, _NODE], 0]
                bottom = top = positions[slots[slot, _NODE], 1]
                if not (one_way and end & 1):
                    reach = (radii[end] * RIM) * (radii[end] * RIM)
            elif child < len(tree):
                for i in range(_FAN):
                    left = min(left, tree[child, _LEFT, i])
                    right = max(right, tree[child, _RIGHT, i])
                    bottom = min(bottom, tree[child, _BOTTOM, i])
                    top = max(top, tree[child, _TOP, i])
                    reach = max(reach, tree[child, _REACH, i])
            tree[block, _LEFT, j], tree[block, _RIGHT, j] = left, right
            tree[block, _BOTTOM, j], tree[block, _TOP, j] = bottom, top
            tree[block, _REACH, j] = reach


@inlined_part
def _larger(a: float, b: float) -> float:
    """Unlike `max`, which looks out for NaN, this is one vector instruction."""
    return a if a > b else b


@inlined_part
def _touches(tree: Array, block: int, j: int, x: float, y: float, reach: float) -> bool:
    dx = _larger(_larger(tree[block, _LEFT, j] - x, x - tree[block, _RIGHT, j]), 0.0)
    dy = _larger(_larger(tree[block, _BOTTOM, j] - y, y - tree[block, _TOP, j]), 0.0)
    return dx * dx + dy * dy <= _larger(reach, tree[block, _REACH, j])


@kernel
def _find_conflicts(
    tree: Array, slots: Array, one_way: bool, most: int, found: Array, starts: Array, sizes: Array
) -> int:
    """Write each request's row to `found` while there is room. Count the entries up to `most`."""
    count, fan = len(slots), tree.shape[2]
    first_leaf = len(tree) - max(1, (count + _FAN - 1) // _FAN)
    queue = np.empty(len(tree) + count + _FAN, np.int32)
    touched, seen_by = np.empty(_FAN, np.int32), np.empty(count, np.int32)
    for slot in range(count):
        seen_by[slot] = -1
    entries = done = 0
    for source in range(count):
        if slots[source, _END] & 1:
            continue
        a, target = slots[source, _END] >> 1, slots[source, _OTHER_SLOT]
        u, v = slots[source, _NODE], slots[source, _OTHER_NODE]
        prefetch(starts, a)
        prefetch(sizes, a)
        block, j = first_leaf + source // _FAN, source % _FAN
        ux, uy, ur = tree[block, _LEFT, j], tree[block, _BOTTOM, j], tree[block, _REACH, j]
        block, j = first_leaf + target // _FAN, target % _FAN
        vx, vy, vr = tree[block, _LEFT, j], tree[block, _BOTTOM, j], tree[block, _REACH, j]

        # Blocks are queued first, in ascending order, and then the ends that are in range.
        queue[0], head, tail = 0, 0, 1
        while head < tail and queue[head] < len(tree):
            block = queue[head]
            head += 1
            for j in range(fan):
                at_source = _touches(tree, block, j, ux, uy, ur)
                touched[j] = at_source | _touches(tree, block, j, vx, vy, vr)
            below = _FAN * block + 1
            if block >= first_leaf:
                below = len(tree) + _FAN * (block - first_leaf)
            for j in range(_FAN):
                queue[tail] = below + j
                tail += touched[j]

        first, seen_by[source], seen_by[target] = entries, a, a
        for i in range(head, tail):
            slot = queue[i] - len(tree)
            s, t = slots[slot, _NODE], slots[slot, _OTHER_NODE]
            shared = (s == u) | (s == v) | (t == u) | (t == v)
            if one_way and not shared:
                block, j = first_leaf + slot // _FAN, slot % _FAN
                x, y, reach = (ux, uy, ur) if slots[slot, _END] & 1 else (vx, vy, vr)
                if not _touches(tree, block, j, x, y, reach):
                    continue
            if entries < len(found):
                found[entries] = (slots[slot, _END] & ~1) | shared
            entries += seen_by[slot] != a
            seen_by[slots[slot, _OTHER_SLOT]] = a
        starts[a], sizes[a] = first, entries - first
        # An entry has a twin in a later row, unless both of its requests are done.
        done += 1
        certain = max(entries, 2 * entries - done * (done - 1))
        if certain > most:
            return certain
    return entries
