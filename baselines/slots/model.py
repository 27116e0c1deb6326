"""The slot MILP, as one sparse matrix that both solvers and the export read.

The variables are y(a) for each request, then x(a, t, c) for each cell of the grid.
"""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from scipy import sparse

from baselines.integer_programs.program import IntegerProgram
from baselines.optimum.bounds.clique_cover import clique_cover
from baselines.optimum.bounds.clique_listing import overloaded_cliques
from baselines.optimum.subinstance import Subinstance
from baselines.slots.time_slots import TimeSlots
from mwfs.arrays import Array
from mwfs.settings import Deadline

# The optional load rows may add one entry for this many that are allowed.
_LOAD_SHARE = 4


class Kind(StrEnum):
    """What a row says."""

    DEMAND = "a selected request gets its slots, and any other none"
    NODE = "in a slot, a node serves one request, on one channel"
    CLIQUE = "in a slot, a channel carries one request of a clique"
    LOAD = "the demand selected at a node or in a clique fits"


@dataclass(frozen=True, eq=False)
class SlotModel:
    grid: TimeSlots
    program: IntegerProgram
    counts: dict[Kind, int]  # of rows, in the program's order


def build_model(grid: TimeSlots, most_entries: int, deadline: Deadline) -> SlotModel | None:
    """None, before the rows are allocated, if they would pass `most_entries` or the deadline."""
    n, slots, channels = grid.shape
    room = most_entries // (slots * channels) - n
    if room < 0 or (nodes := _node_groups(grid, room, deadline)) is None:
        return None
    graph = grid.instance.conflicts
    wanted = ~graph.primary | (channels == 1)
    cliques = clique_cover(graph.indptr, graph.indices, wanted, room - nodes.nnz, deadline)
    if cliques is None:
        return None
    loads, capacities = _loads(grid, most_entries // _LOAD_SHARE, deadline)
    needs = _identity(n).multiply(grid.needs.astype(np.int32)).tocsr()
    blocks = {
        Kind.DEMAND: sparse.hstack([-needs, _sums(n, slots * channels)], format="csr"),
        Kind.NODE: _on_cells(nodes, _sums(slots, channels)),
        Kind.CLIQUE: _on_cells(cliques, _identity(slots * channels)),
        Kind.LOAD: loads,
    }
    matrix = sparse.vstack(list(blocks.values()), format="csr")
    rows = np.arange(matrix.shape[0])
    limits = np.append(rows[: len(rows) - len(capacities)] >= n, capacities)
    program = IntegerProgram(matrix, limits, rows < n, np.ones(grid.variables, np.int64))
    return SlotModel(grid, program, {kind: block.shape[0] for kind, block in blocks.items()})


def _node_groups(grid: TimeSlots, room: int, deadline: Deadline) -> sparse.csr_array | None:
    """Requests of which only one can be on air, on whatever channel. Each is in some group."""
    n, graph = len(grid.instance), grid.instance.conflicts
    if grid.channels == 1:
        return sparse.csr_array((0, n), dtype=np.int32)
    indptr = np.searchsorted(np.flatnonzero(graph.primary), graph.indptr)
    indices = graph.indices[graph.primary]
    alone = _identity(n)[np.diff(indptr) == 0]
    shared = clique_cover(indptr, indices, np.ones(len(indices), bool), room - alone.nnz, deadline)
    return None if shared is None else sparse.vstack([shared, alone], format="csr")


def _loads(
    grid: TimeSlots, most_entries: int, deadline: Deadline
) -> tuple[sparse.csr_array, Array]:
    """The other rows imply these, but it is on these that a solver proves its bound."""
    rows = overloaded_cliques(Subinstance.of(grid.rounded), deadline)
    rows = rows.kept(rows.indptr[1:] <= most_entries)
    entries = tuple(part.astype(np.int32) for part in (rows.sizes, rows.members, rows.indptr))
    return sparse.csr_array(entries, (len(rows), grid.variables)), rows.limits.astype(np.int64)


def _on_cells(groups: sparse.csr_array, pattern: sparse.csr_array) -> sparse.csr_array:
    """For each group and each row of `pattern`: the sum of those cells over the group."""
    cells = sparse.csr_array(sparse.kron(groups, pattern, format="csr"), dtype=np.int32)
    n, (rows, columns) = groups.shape[1], cells.shape
    return sparse.csr_array((cells.data, cells.indices + n, cells.indptr), (rows, n + columns))


def _identity(size: int) -> sparse.csr_array:
    return sparse.eye_array(size, dtype=np.int32, format="csr")


def _sums(count: int, length: int) -> sparse.csr_array:
    """Row i adds up the i-th run of `length` columns."""
    return sparse.kron(_identity(count), np.ones((1, length), np.int32), format="csr")
