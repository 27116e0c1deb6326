"""NetworkX graphs: a network whose edges are links, or a conflict graph."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from mwfs import limits
from mwfs.errors import InputError
from mwfs.formats.decoding.files import reading
from mwfs.formats.network.assembly import users_instance
from mwfs.formats.network.links import read_links
from mwfs.formats.objects.dataframes import as_cell, raw_from_columns
from mwfs.formats.options import OF_OBJECTS, split_options, taking_options
from mwfs.formats.tables.column_names import TableKind, kind_of, role_of
from mwfs.formats.tables.input_table import InputTable, several, shown
from mwfs.formats.tables.link_tables import network_from_tables, nodes_from_table
from mwfs.formats.tables.raw_table import RawTable, tidied
from mwfs.model.instance import Instance

if TYPE_CHECKING:
    import networkx as nx

_SOURCE = "the graph"
_POINTS = ("pos", "position")


@taking_options([name for name in OF_OBJECTS if name != "link_length"])
def from_networkx(
    graph: "nx.Graph", positions: Mapping[Any, Sequence[float]] | None = None, **options: Any
) -> Instance:
    """Build an instance from a NetworkX graph whose edges are links.

    Parameters
    ----------
    graph : networkx.Graph
        Any kind of graph. Each edge is a request, with its attributes `id`, `demand`, `weight`
        and `radius`.
    positions : dict, optional
        ``{node: (x, y)}``. The default is the nodes' attribute `pos`, or `latitude` and
        `longitude`, or `x` and `y`, in the graph's `crs` if it has one. Without any,
        only links that share a node conflict.
    **options

    Returns
    -------
    Instance

    Raises
    ------
    InputError
        If an edge joins a node to itself, or an attribute is faulty or is missing from only some.

    Examples
    --------
    >>> import mwfs, networkx as nx
    >>> mwfs.from_networkx(nx.path_graph(4), {u: (u, 0) for u in range(4)}, radius=1, channels=2)
    <Instance: 3 requests, 3 conflicts, 2 channels, bidirectional>
    """
    how, added = split_options(options)
    names = _names(graph)
    limits.refuse_above(graph.number_of_edges(), limits.MAX_REQUESTS, f"edges in {_SOURCE}")
    with reading(_SOURCE):
        edges = list(graph.edges(data=True))
        columns = {
            "source": [names[u] for u, _, _ in edges],
            "target": [names[v] for _, v, _ in edges],
        }
        found = _attributes([data for *_, data in edges], TableKind.LINKS)
        columns |= {k: v for k, v in found.items() if role_of(k, TableKind.LINKS) not in columns}
        labels = (f"({u!r}, {v!r})" for u, v, _ in edges)
        links = raw_from_columns(_SOURCE, list(columns), list(columns.values()), labels)
        crs = str(graph.graph["crs"]) if positions is None and graph.graph.get("crs") else None
        is_ignored = how.coordinates == "none"
        places = None if is_ignored else _places(graph, names, positions, how.skip_unlocated)
        nodes = None if places is None else nodes_from_table(places, how, crs)
        network = network_from_tables(replace(links, place="edge {}"), nodes, how)
        return users_instance(network, added, _SOURCE)


def from_conflict_graph(
    graph: "nx.Graph", *, channels: int | None = None, demand: Fraction | float | str | None = None
) -> Instance:
    """Build an instance from a NetworkX graph whose nodes are requests and edges conflicts.

    Parameters
    ----------
    graph : networkx.Graph
        Each node is a request, with its attributes `demand` and `weight`. It has two endpoints of
        its own, unless the nodes have the attributes `source` and `target`. The arcs of a
        directed graph are also the orientation.
    channels, demand : optional
        As in `read_instance`.

    Returns
    -------
    Instance
        With the defaults, its optimum is the weight of the graph's heaviest independent set.

    Raises
    ------
    InputError
        If an edge joins a node to itself, or an attribute is faulty or is missing from only some.

    Examples
    --------
    >>> import mwfs, networkx as nx
    >>> mwfs.from_conflict_graph(nx.cycle_graph(5), channels=2, demand="2/5")
    <Instance: 5 requests, 5 conflicts, 2 channels>
    """
    _, options = split_options({"channels": channels, "demand": demand})
    names = _names(graph)
    with reading(_SOURCE):
        table = InputTable(_SOURCE, list(map(shown, graph)), place="node {}")
        table.columns["id"] = list(names.values())
        for key, cells in _attributes(
            [data for _, data in graph.nodes.items()], TableKind.LINKS
        ).items():
            if (role := role_of(key, TableKind.LINKS)) in ("demand", "weight", "source", "target"):
                table.columns[role] = tidied(cells)
        if not table.columns.keys() >= {"source", "target"}:
            table.columns = {
                k: v for k, v in table.columns.items() if k not in ("source", "target")
            }
        position = {node: a for a, node in enumerate(graph)}
        pairs = np.array([(position[u], position[v]) for u, v in graph.edges()], int).reshape(-1, 2)
        loops = np.unique(pairs[pairs[:, 0] == pairs[:, 1], 0])
        table.fault(loops, lambda _: "it has an edge to itself: a conflict needs two requests")
        arcs = pairs if graph.is_directed() else None
        network = replace(read_links(table, None), conflicts=pairs, orientation=arcs)
        return users_instance(network, options, _SOURCE)


def to_conflict_graph(instance: Instance) -> "nx.Graph":
    """Give an instance's conflict graph to NetworkX.

    Parameters
    ----------
    instance : Instance

    Returns
    -------
    networkx.Graph
        A node for each request, named by its id, with the attributes `source`, `target`, `demand`
        and `weight`. An edge's attribute `primary` says whether its requests share an endpoint.

    Examples
    --------
    >>> import mwfs
    >>> instance = mwfs.from_tables({"id": ["p", "q"], "source": ["a", "b"], "target": ["b", "c"]})
    >>> list(mwfs.to_conflict_graph(instance).edges(data=True))
    [('p', 'q', {'primary': True})]
    """
    import networkx as nx

    graph, ids, nodes = nx.Graph(), instance.ids, instance.node_ids
    for a, (u, v) in enumerate(instance.endpoints.tolist()):
        traffic = {"demand": instance.demand(a), "weight": float(instance.weights[a])}
        graph.add_node(ids[a], source=nodes[u], target=nodes[v], **traffic)
    conflicts = instance.conflicts
    entries = (array.tolist() for array in (conflicts.rows, conflicts.indices, conflicts.primary))
    graph.add_edges_from(
        (ids[a], ids[b], {"primary": shared})
        for a, b, shared in zip(*entries, strict=True)
        if a < b
    )
    return graph


def _names(graph: Any) -> dict[Any, str]:
    import networkx as nx

    if not isinstance(graph, nx.Graph):
        raise InputError(f"a NetworkX graph is needed, not {graph!r:.60}")
    names = dict(zip(graph, (name or "" for name in tidied(map(as_cell, graph))), strict=True))
    first: dict[str, Any] = {}
    for node, name in names.items():
        if first.setdefault(name, node) is not node:
            raise InputError(
                f"{_SOURCE} has the nodes {first[name]!r} and {node!r}, whose names are the same "
                "text: rename one"
            )
    return names


def _attributes(items: Sequence[Mapping[Any, Any]], kind: TableKind) -> dict[str, list[str]]:
    """A column for each attribute that is understood."""
    keys = dict.fromkeys(key for item in items for key in item)
    known = [key for key in keys if isinstance(key, str) and role_of(key, kind)]
    return {key: [as_cell(item.get(key)) for item in items] for key in known}


def _places(
    graph: "nx.Graph", names: dict[Any, str], positions: Mapping[Any, Any] | None, may_lack: bool
) -> RawTable | None:
    items = [data for _, data in graph.nodes.items()]
    for key in _POINTS:
        if positions is None and any(key in item for item in items):
            positions = dict(graph.nodes(data=key))
    if positions is not None:
        points = ((node, positions.get(node)) for node in graph)
        items = [{} if may_lack and at is None else _point(node, at) for node, at in points]
    found = _attributes(items, TableKind.NODES)
    columns = {key: cells for key, cells in found.items() if role_of(key, TableKind.NODES) != "id"}
    if not columns:
        return None
    if not kind_of(list(columns)):
        raise InputError(
            f"{_SOURCE} has nodes with {several(list(columns))}: "
            "they need pos, x and y, or latitude and longitude"
        )
    # OSMnx and others repeat latitude and longitude as y and x, in degrees or projected.
    if {"latitude", "longitude"} <= {role_of(key, TableKind.NODES) for key in columns}:
        columns = {
            k: v for k, v in columns.items() if role_of(k, TableKind.NODES) not in ("x", "y")
        }
    cells = [list(names.values()), *columns.values()]
    raw = raw_from_columns(_SOURCE, ["id", *columns], cells, map(shown, graph))
    return replace(raw, place="node {}")


def _point(node: Any, point: Any) -> dict[str, Any]:
    if isinstance(point, str) or not hasattr(point, "__len__") or len(point) not in (2, 3):
        raise InputError(
            f"{_SOURCE}, node {shown(node)}: its position is {point!r:.40}, not (x, y)"
        )
    return dict(zip("xyz", point, strict=False))
