"""A table of links as a conflict graph: each name is a request, and each row a conflict."""

from dataclasses import replace

from mwfs.errors import InputError
from mwfs.formats.graphs.graph_file import GraphFile
from mwfs.formats.network.joins import choose_join
from mwfs.formats.network.links import nodes_of_edges
from mwfs.formats.options import ReadOptions, option
from mwfs.formats.tables import cells
from mwfs.formats.tables.column_names import Heading, TableKind, key_columns, role_of
from mwfs.formats.tables.input_table import InputTable, refuse_faults, several, shown, skip_advice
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
    graph = GraphFile(table.source, "an edge list", nodes_of_edges(sources, targets))
    if listed is not None:
        _add_vertices(graph, listed, options)
    graph.connect(graph.nodes, sources, targets)
    if unused := [name for name in table.columns if name not in ("source", "target")]:
        graph.remarks.append(f"The edges' {several(unused)} are ignored")
    return graph


def _add_vertices(graph: GraphFile, raw: RawTable, options: ReadOptions) -> None:
    if not raw.header and len(raw):
        raw = replace(raw.below(1), header=raw.row(0))
    header = [cell.strip() for cell in raw.header or ()]
    names = [
        place
        for place, cell in enumerate(header)
        if "id" in (role_of(cell, TableKind.NODES), role_of(cell, TableKind.LINKS))
        or Heading.of(cell).name == "vertex"
    ]
    names += key_columns(header, names[0] if names else None, options.join_by).values()
    if not names:
        raise InputError(
            f"{raw.source} has the columns {several(header)}: with {option('graph', 'conflicts')} "
            "it needs a header with id, and optionally demand and weight"
        )
    keys = {header[place] or "index": raw.column(place) for place in names}
    key = choose_join({"id": graph.nodes}, keys, raw.source, options.join_by).column
    table = InputTable(raw.source, raw.labels.tolist(), {"id": keys[key]}, raw.place)
    fault_ragged(table, raw, len(header))
    graph.nodes = list(map(str, cells.unique_ids(table, "vertex")))
    refuse_faults([table])
    for place, name in enumerate(header):
        if name and name != key:
            graph.node_attributes.set_all(name, [cell or "" for cell in raw.column(place)])
    graph.remarks.append(f"The vertices are those of {raw.source}, by {shown(key)}")
