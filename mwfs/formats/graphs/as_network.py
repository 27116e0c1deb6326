"""A graph file as a network, with its edges as links or as conflicts, and the notice of how."""

from collections import Counter
from dataclasses import replace
from itertools import permutations

import numpy as np

from mwfs import limits
from mwfs.arrays import Array
from mwfs.errors import InputError
from mwfs.formats.decoding.files import notices
from mwfs.formats.graphs.attribute_roles import DRAWING, AttributeTable
from mwfs.formats.graphs.graph_file import GraphFile, pair_keys
from mwfs.formats.network.joins import joined, numberings
from mwfs.formats.network.links import located_links, nodes_alone, read_links
from mwfs.formats.network.nodes import NodeList, read_nodes
from mwfs.formats.options import Coordinates, GraphReading, ReadOptions, option
from mwfs.formats.tables.column_names import TableKind, role_of
from mwfs.formats.tables.decimals import respell_numbers
from mwfs.formats.tables.input_table import Cells, InputTable, refuse_faults, several, shown
from mwfs.model.network import Network
from mwfs.wording import counted

_RADII = ("radius", "source_radius", "target_radius")
_TYPE_NAMES = ("type", "properties.type", "link_type", "linktype", "kind")
_TITLE_NAMES = ("label", "hostname", "name")
_TYPES_SHOWN = 5
_MOST_KEYS = 10


def network_from_graph(graph: GraphFile, options: ReadOptions, nodes: NodeList | None) -> Network:
    """`nodes`, from another file, replace the graph's own positions."""
    if graph.edges is None:
        if options.graph == GraphReading.CONFLICTS:
            raise InputError(f"{graph.source} has nodes and no edges, so it is no conflict graph")
        return nodes_alone(nodes_of_graph(graph, options), options)
    if (options.graph or graph.usual_reading) == GraphReading.CONFLICTS:
        return _as_conflicts(graph, graph.edges)
    return _as_links(graph, graph.edges, options, nodes)


def nodes_of_graph(graph: GraphFile, options: ReadOptions) -> NodeList:
    """The graph's nodes with their positions, whatever edges it has."""
    places = _node_table(graph)
    said = _take_positions(places, graph, options)
    if not places.origins and options.coordinates != Coordinates.NONE:
        raise InputError(f"{graph.source} is {graph.format}, and gives no positions of nodes")
    _notice(graph, f"{counted(len(graph.nodes), 'node')} alone", said, places.unused)
    return replace(_read_nodes(places, graph, options), keys=_keys(graph, options))


def _as_links(
    graph: GraphFile, edges: Array, options: ReadOptions, nodes: NodeList | None
) -> Network:
    limits.refuse_above(len(edges), limits.MAX_REQUESTS, f"requests in {graph.source}")
    kept, said = _kept_links(graph, edges, options)
    edges = edges[kept]
    sources, targets = ([graph.nodes[u] for u in ends] for ends in edges.T.tolist())
    table = InputTable(graph.source, list(zip(sources, targets, strict=True)), place="edge {}")
    table.columns |= {"source": sources, "target": targets}
    links, places = AttributeTable(graph.edge_attributes.subset(kept), table), _node_table(graph)
    links.take(TableKind.LINKS, ("id", "demand", "weight", *_RADII))
    if links.keep_only_with(*_RADII[1:]):
        links.drop("radius")
    ids = table.columns.get("id", ())
    if None in ids or len(set(ids)) < len(ids):
        links.drop("id")
    said += _settle_traffic(links, "link")
    if radii := [role for role in _RADII if role in links.origins]:
        said.append(f"Radii come from {links.origin(*radii)}")
    if nodes is None:
        said += _take_positions(places, graph, options)
    else:
        said.append(f"Positions come from {nodes.table.source}")
    sizes = f"{counted(len(table), 'link')} among {counted(len(graph.nodes), 'node')}"
    other = option("graph", "conflicts")
    reading = f"{sizes}, each link a request (with {other}, each node is one)"
    _notice(graph, reading, said, [*links.unused, *places.unused])
    if not len(table):
        raise InputError(f"{graph.source} has no link between two nodes, so it has no requests")
    is_linked = np.bincount(edges.ravel(), minlength=len(graph.nodes)) > 0
    if nodes is None:
        nodes = _read_nodes(places, graph, options, None if kept.all() else ~is_linked)
    else:
        keys = _keys(graph, options) | _renumbered(graph, nodes)
        nodes = joined(nodes, keys, options, is_linked, graph.named_by in ("from1", "heading"))
    return located_links(table, nodes, options)


def _keys(graph: GraphFile, options: ReadOptions) -> dict[str, Cells]:
    """What another file could call the graph's nodes, beginning with their names."""
    keys: dict[str, Cells] = {graph.named_by: graph.nodes}
    for name in graph.node_attributes.names:
        is_chosen = name == (options.join_by or "").partition(":")[0]
        if (is_chosen or role_of(name, TableKind.NODES) == "id") and len(keys) < _MOST_KEYS:
            column = graph.node_attributes.column(name, len(graph.nodes))
            if column != graph.nodes:
                keys[f"data.{name}" if name in keys else name] = column
    return keys


def _renumbered(graph: GraphFile, nodes: NodeList) -> dict[str, Cells]:
    """One more key, if the graph counts its nodes from 1 and the list from 0, or the other way."""
    numbers, listed = numberings(len(graph.nodes)), set(nodes.ids)
    for own, other in permutations(numbers):
        is_other = listed == set(numbers[other]) or (graph.named_by == own and "0" in listed)
        if is_other and "id" in nodes.table.columns and set(graph.nodes) == set(numbers[own]):
            shifted = dict(zip(numbers[own], numbers[other], strict=True))
            return {other: list(map(shifted.get, graph.nodes))}
    return {}


def _kept_links(graph: GraphFile, edges: Array, options: ReadOptions) -> tuple[Array, list[str]]:
    """Which edges are links: those between two nodes, and of the wanted type if there is one."""
    kept, said, names = edges[:, 0] != edges[:, 1], [], [*graph.nodes, *graph.unlisted]
    if not kept.all():
        first, count = shown(names[edges[kept.argmin(), 0]]), counted(int((~kept).sum()), "edge")
        said.append(f"Left out {count} from a node to itself, such as at {first}")
    attributes, wanted, advice = graph.edge_attributes, options.link_type, ""
    name = next((name for name in attributes.names if name.lower() in _TYPE_NAMES), None)
    types = attributes.column(name, len(edges)) if name else []
    counts = Counter(filter(None, types))
    listed = ", ".join(f"{shown(t)} ({n:,})" for t, n in counts.most_common(_TYPES_SHOWN))
    listed += ", …" * (len(counts) > _TYPES_SHOWN)
    if wanted is not None:
        alike = {kind for kind in counts if kind.casefold() == wanted.casefold()}
        if not alike:
            found = f"its types are {listed}" if counts else "its links have no type"
            raise InputError(f"{graph.source} has no link of type {shown(wanted)}: {found}")
        kept &= np.array([kind in alike for kind in types], bool)
        said.append(f"Of the types {listed}, only {shown(wanted)} is kept")
    elif len(counts) > 1:
        usual = "wifi" if "wifi" in counts else counts.most_common(1)[0][0]
        advice = f" (to keep one type, use {option('link_type', usual)})" * usual.isprintable()
        said.append(f"Links of all types are kept: {listed}{advice}")
    if options.skip_unlocated and (stray := kept & (edges >= len(graph.nodes)).any(axis=1)).any():
        first, count = shown(names[edges[stray.argmax()].max()]), counted(int(stray.sum()), "link")
        said.append(f"Left out {count} to a node that is not listed, such as {first}")
        kept &= ~stray
    graph.refuse_unlisted(kept, f"To leave such links out, use {option('skip_unlocated')}{advice}")
    return kept, said


def _as_conflicts(graph: GraphFile, edges: Array) -> Network:
    limits.refuse_above(len(graph.nodes), limits.MAX_REQUESTS, f"requests in {graph.source}")
    graph.refuse_unlisted()
    requests = _node_table(graph, "vertex {!r:.50}")
    requests.take(TableKind.LINKS, ("demand", "weight", "source", "target"))
    said = _settle_traffic(requests, "request")
    if requests.keep_only_with("source", "target"):
        said.append(f"Their endpoints come from {requests.origin('source', 'target')}")
    if (loops := edges[:, 0] == edges[:, 1]).any():
        first = shown(graph.nodes[edges[loops.argmax(), 0]])
        count = counted(int(loops.sum()), "edge")
        said.append(f"Left out {count} from a vertex to itself, such as at {first}")
        edges = edges[~loops]
    keys = np.sort(pair_keys(edges, len(graph.nodes)))
    pairs = len(keys) - int((keys[1:] == keys[:-1]).sum())
    limits.refuse_above(pairs, limits.MAX_CONFLICT_PAIRS, f"conflicting pairs in {graph.source}")
    if is_oriented := graph.is_directed and 0 < pairs == len(edges):
        said.append("The directions of the edges are the orientation")
    sizes = f"{counted(len(graph.nodes), 'request')} with {counted(pairs, 'conflict')}"
    reading = f"{sizes}, each vertex a request (with {option('graph', 'links')}, each edge is one)"
    _notice(graph, reading, said, [*requests.unused, *graph.edge_attributes.names])
    network = read_links(requests.table, None)
    return replace(network, conflicts=edges, orientation=edges if is_oriented else None)


def _node_table(graph: GraphFile, place: str = "node {!r:.50}") -> AttributeTable:
    table = InputTable(graph.source, graph.nodes, {"id": graph.nodes}, place=place)
    return AttributeTable(graph.node_attributes, table)


def _settle_traffic(requests: AttributeTable, noun: str) -> list[str]:
    """Give 1 to the requests that lack a demand or a weight which others have, and say so."""
    table, said = requests.table, []
    for role in ("demand", "weight"):
        if role in requests.origins:
            column = table.columns[role]
            one = "100%" if table.units.get(role) == "%" and role == "demand" else "1"
            table.columns[role] = [cell or one for cell in column]
            missing = column.count(None)
            rest = f", and are 1 for the {counted(missing, noun)} without it" * (missing > 0)
            said.append(f"{role.capitalize()}s come from {requests.origin(role)}{rest}")
    respell_numbers(table, [c for c in ("demand", "weight", *_RADII) if c in table.columns], "")
    return said


def _take_positions(places: AttributeTable, graph: GraphFile, options: ReadOptions) -> list[str]:
    coordinates = options.coordinates or graph.coordinates
    if coordinates == Coordinates.NONE:
        return ["Positions are ignored"]
    places.take(TableKind.NODES, ("x", "y", "latitude", "longitude"))
    has_degrees = places.keep_only_with("latitude", "longitude")
    if not places.keep_only_with("x", "y"):
        places.take_points()
    if not places.origins and coordinates:
        places.take(TableKind.NODES, ("x", "y"), DRAWING)
    has_plane = places.keep_only_with("x", "y")
    if not places.origins:
        drawn = f"To use the positions of its drawing, add {option('coordinates', 'plane')}"
        return [drawn] * (f"{DRAWING}.x" in places.unused)
    # OSMnx and others repeat the latitude and the longitude as y and x, in degrees or projected.
    if has_degrees and has_plane:
        places.drop(*(("latitude", "longitude") if coordinates == Coordinates.PLANE else "xy"))
    axes = ("x", "y") if "x" in places.origins else ("latitude", "longitude")
    respell_numbers(places.table, axes, "")
    on_earth = coordinates != Coordinates.PLANE and (has_degrees or coordinates is not None)
    unit = ", as degrees, so distances are in metres" if on_earth else ", as points in the plane"
    if graph.crs and not (has_degrees or coordinates):
        unit = f", in the coordinate system {shown(graph.crs)}, so distances are in metres"
    return [f"Positions come from {places.origin(*axes)}{unit}"]


def _read_nodes(
    places: AttributeTable, graph: GraphFile, options: ReadOptions, unneeded: Array | None = None
) -> NodeList:
    coordinates = options.coordinates or graph.coordinates
    own = ReadOptions(coordinates=coordinates, skip_unlocated=options.skip_unlocated)
    nodes = read_nodes(places.table, own, crs=graph.crs, unneeded=unneeded)
    try:
        advice = f"To go on without such nodes and their links, use {option('skip_unlocated')}"
        refuse_faults([places.table], advice)
    except InputError as error:
        plane = f"\nIf the positions are not degrees, use {option('coordinates', 'plane')}"
        raise InputError(str(error) + plane * (nodes.unit == "m")) from None
    title = next((name for name in _TITLE_NAMES if name in places.unused), None)
    return replace(nodes, titles=places.column([title]) if title else None)


def _notice(graph: GraphFile, reading: str, said: list[str], unused: list[str]) -> None:
    names = [
        name
        for name in dict.fromkeys(unused)
        if name not in ("id", "key", *_TITLE_NAMES, *_TYPE_NAMES)
    ]
    ignored = [f"Ignored: {several(names)}"] if names else []
    opening = f"{graph.source} is read as {graph.format}: {reading}"
    notices.warning(". ".join([opening, *said, *graph.remarks, *ignored]))
