"""A table of links as a conflict graph: each name is a request, and each row a conflict."""

from dataclasses import replace

from mwfs.errors import InputError
from mwfs.formats.graphs.graph_file import GraphFile, edges_between, nodes_of_edges
from mwfs.formats.options import ReadOptions, option
from mwfs.formats.tables import cells
from mwfs.formats.tables.column_names import Heading, TableKind, role_of
from mwfs.formats.tables.input_table import InputTable, refuse_faults, several, skip_advice
from mwfs.formats.tables.raw_table import RawTable
from mwfs.formats.tables.to_input_table import fault_ragged


def graph_from_table(table: InputTable, listed: RawTable | None, options: ReadOptions) -> GraphFile:
    """`listed` is a table of the vertices, with an id and perhaps a demand and a weight."""
    for end in ("source", "target"):
        cells.filled(table, end, "a vertex's id")
    if options.skip_bad_rows and table.fault_count:
        table = table.rows(table.skip_faults().tolist())
    refuse_faults([table], skip_advice())
    sources, targets = table.columns["source"], table.columns["target"]
    graph = GraphFile(table.source, "an edge list", nodes_of_edges(sources, targets), None)
    if listed is not None:
        _add_vertices(graph, listed)
    graph.edges = edges_between(graph.nodes, sources, targets, table.source)
    if unused := [name for name in table.columns if name not in ("source", "target")]:
        graph.remarks.append(f"The edges' {several(unused)} are ignored")
    return graph


def _add_vertices(graph: GraphFile, raw: RawTable) -> None:
    if not raw.header and len(raw):
        raw = replace(raw.below(1), header=raw.row(0))
    header = [cell.strip() for cell in raw.header or ()]
    names = [
        place
        for place, cell in enumerate(header)
        if "id" in (role_of(cell, TableKind.NODES), role_of(cell, TableKind.LINKS))
        or Heading.of(cell).name == "vertex"
    ]
    if not names:
        raise InputError(
            f"{raw.source} has the columns {several(header)}: with {option('graph', 'conflicts')} "
            "it needs a header with id, and optionally demand and weight"
        )
    table = InputTable(raw.source, raw.labels.tolist(), {"id": raw.column(names[0])}, raw.place)
    fault_ragged(table, raw, len(header))
    graph.nodes = list(map(str, cells.unique_ids(table, "vertex")))
    refuse_faults([table])
    for place, name in enumerate(header):
        if name and place != names[0]:
            graph.node_attributes.set_all(name, [cell or "" for cell in raw.column(place)])
    graph.remarks.append(f"The vertices are those of {raw.source}")
