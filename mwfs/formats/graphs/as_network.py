"""A graph file as a network, with its edges as links or as conflicts, and the notice of how."""

from collections import Counter
from dataclasses import replace

import numpy as np

from mwfs import limits
from mwfs.arrays import Array
from mwfs.errors import InputError
from mwfs.formats.decoding.files import notices
from mwfs.formats.graphs.attribute_roles import DRAWING, AttributeTable
from mwfs.formats.graphs.graph_file import GraphFile, pair_keys
from mwfs.formats.network.links import nodes_alone, read_links
from mwfs.formats.network.nodes import NodeList, read_nodes
from mwfs.formats.network.unlocated import without_unlocated
from mwfs.formats.options import Coordinates, GraphReading, ReadOptions, option
from mwfs.formats.tables.column_names import TableKind
from mwfs.formats.tables.decimals import respell_numbers
from mwfs.formats.tables.input_table import InputTable, refuse_faults, several, shown
from mwfs.model.network import Network
from mwfs.wording import counted

_RADII = ("radius", "source_radius", "target_radius")
_TYPE_NAMES = ("type", "properties.type", "link_type", "linktype", "kind")
_TITLE_NAMES = ("label", "hostname", "name")
_TYPES_SHOWN = 5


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
    return _read_nodes(places, graph, options)


def _as_links(
    graph: GraphFile, edges: Array, options: ReadOptions, nodes: NodeList | None
) -> Network:
    limits.refuse_above(len(edges), limits.MAX_REQUESTS, f"requests in {graph.source}")
    sources, targets = ([graph.nodes[u] for u in ends] for ends in edges.T.tolist())
    table = InputTable(graph.source, list(zip(sources, targets, strict=True)), place="edge {}")
    table.columns |= {"source": sources, "target": targets}
    links, places = AttributeTable(graph.edge_attributes, table), _node_table(graph)
    links.take(TableKind.LINKS, ("id", "demand", "weight", *_RADII))
    if links.keep_only_with(*_RADII[1:]):
        links.drop("radius")
    kept, said = _kept_links(links, edges, options.link_type)
    links.table = table = table.rows(np.flatnonzero(kept).tolist())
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
    nodes = nodes or _read_nodes(places, graph, options)
    return without_unlocated(read_links(table, nodes), nodes, options.skip_unlocated)


def _kept_links(links: AttributeTable, edges: Array, wanted: str | None) -> tuple[Array, list[str]]:
    """Which edges are links: those between two nodes, and of the wanted type if there is one."""
    kept, said = edges[:, 0] != edges[:, 1], []
    if not kept.all():
        first = shown(links.table.columns["source"][int(kept.argmin())])
        count = counted(int((~kept).sum()), "edge")
        said.append(f"Left out {count} from a node to itself, such as at {first}")
    name = next((name for name in links.unused if name.lower() in _TYPE_NAMES), None)
    types = links.column([name]) if name else []
    counts = Counter(filter(None, types))
    listed = ", ".join(f"{shown(t)} ({n:,})" for t, n in counts.most_common(_TYPES_SHOWN))
    listed += ", …" * (len(counts) > _TYPES_SHOWN)
    if wanted is not None:
        if wanted not in counts:
            found = f"its types are {listed}" if counts else "its links have no type"
            raise InputError(f"{links.table.source} has no link of type {shown(wanted)}: {found}")
        kept &= np.array([kind == wanted for kind in types], bool)
        said.append(f"Of the types {listed}, only {shown(wanted)} is kept")
        links.origins["type"] = [str(name)]
    elif len(counts) > 1:
        usual = "wifi" if "wifi" in counts else counts.most_common(1)[0][0]
        advice = f" (to keep one, use {option('link_type', usual)})" * usual.isprintable()
        said.append(f"Links of all types are kept: {listed}{advice}")
        links.origins["type"] = [str(name)]
    return kept, said


def _as_conflicts(graph: GraphFile, edges: Array) -> Network:
    limits.refuse_above(len(graph.nodes), limits.MAX_REQUESTS, f"requests in {graph.source}")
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
        said = ["No node has a position"]
        if f"{DRAWING}.x" in places.unused:
            said.append(f"To use those of the drawing, add {option('coordinates', 'plane')}")
        return said
    # OSMnx and others repeat the latitude and the longitude as y and x, in degrees or projected.
    if has_degrees and has_plane:
        places.drop(*(("latitude", "longitude") if coordinates == Coordinates.PLANE else "xy"))
    axes = ("x", "y") if "x" in places.origins else ("latitude", "longitude")
    respell_numbers(places.table, axes, "")
    on_earth = coordinates != Coordinates.PLANE and (has_degrees or coordinates is not None)
    unit = ", as degrees, so distances are in metres" if on_earth else ", as points in the plane"
    return [f"Positions come from {places.origin(*axes)}{unit}"]


def _read_nodes(places: AttributeTable, graph: GraphFile, options: ReadOptions) -> NodeList:
    coordinates = options.coordinates or graph.coordinates
    own = ReadOptions(coordinates=coordinates, skip_unlocated=options.skip_unlocated)
    nodes = read_nodes(places.table, own)
    try:
        advice = f"To go on without such nodes and their links, use {option('skip_unlocated')}"
        refuse_faults([places.table], advice)
    except InputError as error:
        plane = f"\nIf the positions are not degrees, use {option('coordinates', 'plane')}"
        raise InputError(str(error) + plane * (nodes.unit == "m")) from None
    title = next((name for name in _TITLE_NAMES if name in places.unused), None)
    return replace(nodes, titles=places.column([title]) if title else None)


def _notice(graph: GraphFile, reading: str, said: list[str], unused: list[str]) -> None:
    names = [name for name in dict.fromkeys(unused) if name not in ("id", "key", *_TITLE_NAMES)]
    ignored = [f"Ignored: {several(names)}"] if names else []
    opening = f"{graph.source} is read as {graph.format}: {reading}"
    notices.warning(". ".join([opening, *said, *graph.remarks, *ignored]))
