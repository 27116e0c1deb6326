"""What the parser of any graph format returns."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain

import numpy as np

from mwfs import limits
from mwfs.arrays import Array
from mwfs.errors import InputError
from mwfs.formats.options import GraphReading
from mwfs.formats.tables import cells
from mwfs.formats.tables.input_table import Cells, InputTable, refuse_faults, shown


@dataclass(eq=False)
class Attributes:
    """The attributes of all nodes or of all edges, as text: `values[name][position]`.

    They are kept sparsely, so that memory stays linear if each node has names of its own.
    A nested name is joined by dots, as in `location.lat`.
    """

    values: defaultdict[str, dict[int, str]] = field(default_factory=lambda: defaultdict(dict))
    defaults: dict[str, str] = field(default_factory=dict)

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys([*self.values, *self.defaults]))

    def add(self, position: int, name: str, value: str) -> None:
        """A name that is repeated holds a list, as in GML. Three items are enough for a point."""
        known = self.values[name]
        if position not in known:
            known[position] = value
        elif known[position].count(";") < 3:
            known[position] += f"; {value}"

    def set_all(self, name: str, values: Sequence[object]) -> None:
        self.values[name] = dict(enumerate(map(str, values)))


@dataclass(eq=False)
class GraphFile:
    """A graph as its file gives it, before it is read as links or as conflicts."""

    source: str
    format: str
    nodes: list[str]
    edges: Array | None  # pairs of positions among the nodes, or None for nodes alone
    node_attributes: Attributes = field(default_factory=Attributes)
    edge_attributes: Attributes = field(default_factory=Attributes)
    usual_reading: GraphReading = GraphReading.LINKS
    coordinates: str | None = None  # what the format says that x and y are
    is_directed: bool = False
    remarks: list[str] = field(default_factory=list)  # sentences for the notice on how it was read


def numbered_nodes(count: int) -> list[str]:
    return list(map(str, range(1, count + 1)))


def edges_between(nodes: Cells, sources: Cells, targets: Cells, source: str) -> Array:
    """Edges by position, from the names of their ends. Each must be one of the distinct `nodes`."""
    limits.refuse_above(len(nodes), 2 * limits.MAX_REQUESTS, f"nodes in {source}")
    listed = InputTable(source, range(1, len(nodes) + 1), {"id": nodes}, place="node number {}")
    positions = cells.numbered(cells.unique_ids(listed, "node"))
    ends = {"source": sources, "target": targets}
    table = InputTable(source, range(1, len(sources) + 1), ends, place="edge number {}")
    found = [cells.look_up(cells.filled(table, end, "a node's id"), positions) for end in ends]
    for (end, names), column in zip(ends.items(), found, strict=True):
        _fault_unknown(table, end, names, column)
    refuse_faults([listed, table])
    return np.column_stack(found)


def _fault_unknown(table: InputTable, end: str, names: Cells, found: Array) -> None:
    table.fault(
        (row for row in np.flatnonzero(found < 0).tolist() if names[row] is not None),
        lambda row: f"the {end} {shown(names[row])} is an unknown node: it must be a node's id",
    )


def nodes_of_edges(sources: Cells, targets: Cells) -> list[str]:
    """The names that the edges use, in order of first appearance."""
    names = dict.fromkeys(chain.from_iterable(zip(sources, targets, strict=True)))
    return [name for name in names if name is not None]


def pair_keys(edges: Array, nodes: int) -> Array:
    """A number for each edge, equal for edges between the same two nodes in either direction."""
    return edges.min(axis=1).astype(np.int64) * nodes + edges.max(axis=1)


def at_line(source: str, text: str, position: int, problem: str) -> InputError:
    """The refusal of a text for what stands at this position in it."""
    line = text.count("\n", 0, position) + 1
    return InputError(f"{source}, line {line}: {problem}")
