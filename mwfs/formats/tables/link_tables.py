"""A table of links and a table of nodes, or either alone, as a network."""

from mwfs.formats.network.joins import joined
from mwfs.formats.network.links import (
    located_links,
    nodes_alone,
    nodes_of_edges,
    notice_alike,
    read_links,
)
from mwfs.formats.network.nodes import NodeList, read_nodes
from mwfs.formats.options import ReadOptions
from mwfs.formats.tables.column_names import TableKind
from mwfs.formats.tables.guessed_columns import with_header
from mwfs.formats.tables.input_table import InputTable, skip_advice
from mwfs.formats.tables.raw_table import RawTable
from mwfs.formats.tables.to_input_table import tabulate
from mwfs.model.network import Network


def network_from_tables(
    links: RawTable | None, nodes: NodeList | None, options: ReadOptions
) -> Network:
    if links is None:
        assert nodes is not None
        return nodes_alone(nodes, options, skip_advice())
    is_named = nodes is not None and "id" in nodes.table.columns
    known = set(nodes.ids) if nodes and is_named and not links.header else ()
    table = tabulate(with_header(links, [TableKind.LINKS], options, known), TableKind.LINKS)
    del links
    if nodes is None:
        network = read_links(table, None, options.skip_bad_rows, skip_advice())
    else:
        if len(nodes.keys) > 1 or not is_named or options.skip_unlocated or options.join_by:
            names = nodes_of_edges(table.columns["source"], table.columns["target"])
            nodes = joined(nodes, {"id": names}, options)
        return located_links(table, nodes, options, options.skip_bad_rows, skip_advice())
    notice_alike(network.node_ids or (), table.source)
    return network


def nodes_from_table(raw: RawTable, options: ReadOptions, crs: str | None = None) -> NodeList:
    headed = with_header(raw, [TableKind.NODES], options)
    return read_nodes(tabulate(headed, TableKind.NODES, options.join_by), options, crs=crs)


def with_roles(raw: RawTable, kind: TableKind) -> InputTable:
    """The columns of a table of this kind, with or without a header."""
    return tabulate(with_header(raw, [kind], ReadOptions()), kind)
