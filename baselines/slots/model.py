"""The slot MILP, as one sparse matrix that both solvers and the export read.

The variables are y(a) for each request, then x(a, t, c) for each cell of the grid.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from baselines.optimum.cliques import overloaded_cliques
from baselines.optimum.workload import Workload
from baselines.slots.cover import clique_cover
from baselines.slots.grid import Grid
from baselines.slots.program import Program
from mwfs.compiled import Array
from mwfs.settings import Deadline


@dataclass(frozen=True, eq=False)
class Block:
    """Rows of one kind."""

    name: str
    meaning: str
    matrix: sparse.csr_array
    limits: Array | int
    is_equation: bool = False


@dataclass(frozen=True, eq=False)
class SlotModel:
    grid: Grid
    blocks: tuple[Block, ...]

    @cached_property
    def program(self) -> Program:
        counts = [block.matrix.shape[0] for block in self.blocks]
        return Program(
            sparse.vstack([block.matrix for block in self.blocks], format="csr"),
            np.concatenate([np.broadcast_to(b.limits, b.matrix.shape[0]) for b in self.blocks]),
            np.repeat([block.is_equation for block in self.blocks], counts),
            np.ones(self.grid.variables, np.int64),
        )


def build_model(grid: Grid, most_entries: int, deadline: Deadline) -> SlotModel | None:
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
    blocks = _demands(grid), _nodes(grid, nodes), _cliques(grid, cliques), _loads(grid, deadline)
    return SlotModel(grid, blocks)


def _node_groups(grid: Grid, room: int, deadline: Deadline) -> sparse.csr_array | None:
    """Requests of which only one can be on air, on whatever channel. Each is in some group."""
    n, graph = len(grid.instance), grid.instance.conflicts
    if grid.channels == 1:
        return sparse.csr_array((0, n), dtype=np.int32)
    indptr = np.searchsorted(np.flatnonzero(graph.primary), graph.indptr)
    indices = graph.indices[graph.primary]
    alone = _identity(n)[np.diff(indptr) == 0]
    shared = clique_cover(indptr, indices, np.ones(len(indices), bool), room - alone.nnz, deadline)
    return None if shared is None else sparse.vstack([shared, alone], format="csr")


def _demands(grid: Grid) -> Block:
    n, slots, channels = grid.shape
    needs = _identity(n).multiply(-grid.needs.astype(np.int32)).tocsr()
    matrix = sparse.hstack([needs, _sums(n, slots * channels)], format="csr")
    return Block("demand", "a selected request gets its slots, any other none", matrix, 0, True)


def _nodes(grid: Grid, groups: sparse.csr_array) -> Block:
    matrix = _on_cells(groups, _sums(grid.slots, grid.channels))
    return Block("node", "in a slot, a node serves one request on one channel", matrix, 1)


def _cliques(grid: Grid, cliques: sparse.csr_array) -> Block:
    matrix = _on_cells(cliques, _identity(grid.slots * grid.channels))
    return Block("clique", "in a slot, a channel carries one request of a clique", matrix, 1)


def _loads(grid: Grid, deadline: Deadline) -> Block:
    """Implied by the other rows, but it is on these that a solver proves its bound."""
    rows = overloaded_cliques(Workload.of(grid.rounded), deadline)
    entries = (rows.sizes.astype(np.int32), rows.members, rows.indptr)
    matrix = sparse.csr_array(entries, shape=(len(rows), grid.variables))
    return Block("load", "the demand selected at a node or in a clique fits", matrix, rows.limits)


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
