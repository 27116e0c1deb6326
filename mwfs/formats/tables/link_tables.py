"""A table of links and a table of nodes, or either alone, as a network."""

from collections.abc import Collection

from mwfs.errors import InputError
from mwfs.formats.network.links import nodes_alone, notice_alike, read_links
from mwfs.formats.network.nodes import NodeList, read_nodes
from mwfs.formats.network.unlocated import without_unlocated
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
    """Without `nodes`, `links` may turn out to hold nodes."""
    if links is not None and nodes is None:
        kinds = [TableKind.LINKS, TableKind.NODES]
        links = with_header(links, kinds, coordinates=options.coordinates)
        if links.kind == TableKind.NODES:
            nodes, links = nodes_from_table(links, options), None
    if links is None:
        assert nodes is not None
        return nodes_alone(nodes, options, skip_advice())
    if nodes is not None and "id" not in nodes.table.columns:
        raise InputError(
            f"{nodes.table.source} has no id column, so nothing says which node a link means: "
            "add one (it may be called id, node or name)"
        )
    table = with_roles(links, TableKind.LINKS, set(nodes.ids) if nodes and not links.header else ())
    del links
    network = read_links(table, nodes, options.skip_bad_rows, skip_advice())
    if nodes is not None:
        return without_unlocated(network, nodes, options.skip_unlocated)
    notice_alike(network.node_ids or (), table.source)
    return network


def nodes_from_table(raw: RawTable, options: ReadOptions) -> NodeList:
    headed = with_header(raw, [TableKind.NODES], coordinates=options.coordinates)
    return read_nodes(tabulate(headed, TableKind.NODES), options)


def with_roles(raw: RawTable, kind: TableKind, nodes: Collection[str | None] = ()) -> InputTable:
    """The columns of a table of this kind, with or without a header. `nodes` are known names."""
    return tabulate(with_header(raw, [kind], nodes), kind)
