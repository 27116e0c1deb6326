"""What the parser of any graph format returns."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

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

    def column(self, name: str, count: int) -> Cells:
        known, default = self.values.get(name, {}), self.defaults.get(name, "")
        return [
            known.get(position, "").strip() or default.strip() or None for position in range(count)
        ]

    def subset(self, kept: Array) -> "Attributes":
        """Those of the flagged positions, renumbered."""
        if kept.all():
            return self
        places = np.where(kept, kept.cumsum() - 1, -1).tolist()
        made = Attributes(defaults=self.defaults)
        for name, known in self.values.items():
            made.values[name] = {places[i]: value for i, value in known.items() if places[i] >= 0}
        return made


@dataclass(eq=False)
class GraphFile:
    """A graph as its file gives it, before it is read as links or as conflicts."""

    source: str
    format: str
    nodes: list[str] = field(default_factory=list)
    edges: Array | None = None  # pairs of positions in `nodes + unlisted`; None for nodes alone
    node_attributes: Attributes = field(default_factory=Attributes)
    edge_attributes: Attributes = field(default_factory=Attributes)
    usual_reading: GraphReading = GraphReading.LINKS
    coordinates: str | None = None  # what the format says that x and y are
    crs: str | None = None  # the coordinate system that the file names
    is_directed: bool = False
    remarks: list[str] = field(default_factory=list)  # sentences for the notice on how it was read
    # What its nodes' names are: "from1" for a mere numbering, "heading" for those of a matrix.
    named_by: str = "id"
    unlisted: list[str | None] = field(default_factory=list)  # ends of edges that are no node

    @classmethod
    def numbered(cls, source: str, format: str, count: int, edges: Array | None) -> "GraphFile":
        """A conflict graph whose vertices are 1 to `count`."""
        nodes = list(map(str, range(1, count + 1)))
        return cls(
            source, format, nodes, edges, usual_reading=GraphReading.CONFLICTS, named_by="from1"
        )

    def connect(self, ids: Cells, sources: Cells, targets: Cells) -> None:
        """Set the nodes, which must be distinct, and the edges between these names."""
        limits.refuse_above(len(ids), 2 * limits.MAX_REQUESTS, f"nodes in {self.source}")
        listed = InputTable(self.source, range(1, len(ids) + 1), {"id": ids}, "node number {}")
        positions = cells.numbered(cells.unique_ids(listed, "node"))
        refuse_faults([listed])
        self.nodes = list(map(str, ids))
        self.edges = np.column_stack([cells.look_up(end, positions) for end in (sources, targets)])
        # An edge with such an end is refused only if it is kept.
        for row, end in np.argwhere(self.edges < 0).tolist():
            name = (sources, targets)[end][row]
            key = name or end
            if key not in positions:
                positions[key] = len(positions)
                self.unlisted.append(name)
            self.edges[row, end] = positions[key]

    def refuse_unlisted(self, kept: Array | bool = True, advice: str = "") -> None:
        """Refuse the kept edges that have an end which is no node."""
        edges, count = self.edges, len(self.nodes)
        assert edges is not None
        table = InputTable(self.source, range(1, len(edges) + 1), place="edge number {}")

        def describe(row: int) -> str:
            end = int(edges[row, 0] < count)
            name = self.unlisted[edges[row, end] - count]
            found = "is empty or missing" if name is None else f"{shown(name)} is an unknown node"
            return f"the {('source', 'target')[end]} {found}: it must be a node's id"

        table.fault(np.flatnonzero((edges >= count).any(axis=1) & kept), describe)
        refuse_faults([table], advice)


def pair_keys(edges: Array, nodes: int) -> Array:
    """A number for each edge, equal for edges between the same two nodes in either direction."""
    return edges.min(axis=1).astype(np.int64) * nodes + edges.max(axis=1)


def at_line(source: str, text: str, position: int, problem: str) -> InputError:
    """The refusal of a text for what stands at this position in it."""
    line = text.count("\n", 0, position) + 1
    return InputError(f"{source}, line {line}: {problem}")
