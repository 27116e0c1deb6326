"""JSON with a list of nodes and a list of links: NetJSON, meshviewer and NetworkX's node-link."""

from collections.abc import Collection
from typing import Any

from mwfs.errors import InputError
from mwfs.formats.decoding.json_text import list_at, spelt
from mwfs.formats.graphs.attribute_roles import CONTAINERS
from mwfs.formats.graphs.graph_file import Attributes, GraphFile
from mwfs.formats.network.joins import choose_join, numberings
from mwfs.formats.network.links import nodes_of_edges
from mwfs.formats.options import ReadOptions
from mwfs.formats.tables.input_table import Cells
from mwfs.wording import counted

_LINK_KEYS = ("links", "edges")
_END_KEYS = (("source", "target"), ("from", "to"), ("src", "dst"))


def is_node_link(document: dict[str, Any]) -> bool:
    if type_of(document) in ("networkgraph", "networkcollection"):
        return True
    lists = [document[key] for key in _LINK_KEYS if isinstance(document.get(key), list)]
    return any("nodes" in document or _end_keys(links[:1]) for links in lists)


def parse_node_link(document: dict[str, Any], source: str, options: ReadOptions) -> GraphFile:
    if type_of(document) == "networkcollection":
        document = _only_graph(document, source)
    keys = [key for key in _LINK_KEYS if document.get(key) is not None] or ["links"]
    if len(keys) > 1:
        raise InputError(f'{source} has both "links" and "edges": keep one')
    links = objects_at(document, keys[0], source)
    ends = _end_keys(links[:1]) or _END_KEYS[0]
    sources, targets = ([as_name(link.get(end)) for link in links] for end in ends)
    items = objects_at(document, "nodes", source) if "nodes" in document else []
    is_meshviewer = any("node_id" in item and "id" not in item for item in items[:1])
    id_key = "node_id" if is_meshviewer else "id"
    names, remarks = [as_name(item.get(id_key)) for item in items], []
    if is_meshviewer or "nodes" not in document:
        # A map's links outlive their nodes. Such nodes have no position.
        listed = set(names)
        names += [name for name in nodes_of_edges(sources, targets) if name not in listed]
    elif not any(names):
        # D3's examples give a link's ends by the nodes' names, or else by their positions.
        given: dict[str, Cells] = {"name": [as_name(item.get("name")) for item in items]}
        given["from0"] = numberings(len(items))["from0"]
        used = {"id": nodes_of_edges(sources, targets)}
        chosen = options.join_by if options.join_by in given else None
        names = list(given[choose_join(used, given, source, chosen, trust_usual=False).column])
    elif _are_indices([*sources, *targets], names):
        sources, targets = ([names[int(str(u))] for u in end] for end in (sources, targets))
        remarks.append("Links give their ends by position in the list of nodes")
    elif aliases := _aliases(items, names):
        sources, targets = ([aliases.get(u, u) for u in end] for end in (sources, targets))
    other = "Freifunk meshviewer JSON" if is_meshviewer else "node-link JSON"
    graph = GraphFile(source, "NetJSON" if type_of(document) == "networkgraph" else other)
    graph.connect(names, sources, targets)
    graph.node_attributes = attributes_of(items, [id_key])
    graph.edge_attributes = attributes_of(links, ends)
    graph.is_directed, graph.remarks = document.get("directed") is True, remarks
    about = document.get("graph")
    graph.crs = crs_of(about) if isinstance(about, dict) else None
    return graph


def type_of(item: dict[str, Any]) -> str:
    return str(item.get("type")).lower()


def crs_of(item: dict[str, Any]) -> str | None:
    """The coordinate system that an object names, in any of GeoJSON's ways or as plain text."""
    crs = item.get("crs") or None
    if not isinstance(crs, dict):
        return crs and str(crs)
    about = crs.get("properties")
    values = (
        [about.get(key) for key in ("name", "code", "urn", "href")]
        if isinstance(about, dict)
        else []
    )
    return str(next(filter(None, values), crs))


def _aliases(items: list[dict[str, Any]], names: Cells) -> dict[str | None, str | None]:
    """NetJSON lets a link name a node by any of its addresses. A shared one names none."""
    owners: dict[str | None, set[str | None]] = {}
    for item, name in zip(items, names, strict=True):
        addresses = item.get("local_addresses")
        for address in filter(None, map(as_name, addresses)) if isinstance(addresses, list) else ():
            owners.setdefault(address, set()).add(name)
    return {key: owners[key].pop() for key in owners.keys() - set(names) if len(owners[key]) == 1}


def _only_graph(collection: dict[str, Any], source: str) -> dict[str, Any]:
    members = objects_at(collection, "collection", source)
    graphs = [member for member in members if type_of(member) == "networkgraph"]
    if len(graphs) != 1:
        count = counted(len(graphs), "NetworkGraph")
        raise InputError(f"{source} is a NetJSON collection with {count}: it needs exactly one")
    return graphs[0]


def _end_keys(links: list[Any]) -> tuple[str, str] | None:
    objects = [link for link in links if isinstance(link, dict)]
    return next((keys for keys in _END_KEYS for link in objects if link.keys() >= set(keys)), None)


def _are_indices(ends: Cells, names: Cells) -> bool:
    """NetworkX 1 wrote the ends of a link as positions in the list of nodes."""
    used = set(ends)
    return bool(used) and used.isdisjoint(names) and used <= set(map(str, range(len(names))))


def objects_at(document: dict[str, Any], key: str, source: str) -> list[dict[str, Any]]:
    items = list_at(document, key, source)
    for row, item in enumerate(items):
        if not isinstance(item, dict):
            raise InputError(f"{source}, {key}[{row}]: it is {spelt(item)}: it must be an object")
    return items


def as_name(value: Any) -> str | None:
    """NetworkX writes a node that is a tuple as a list."""
    if isinstance(value, list):
        return f"({', '.join(str(as_name(part)) for part in value)})"
    return value if isinstance(value, str) else None


def attributes_of(items: list[dict[str, Any]], without: Collection[str] = ()) -> Attributes:
    attributes = Attributes()
    for row, item in enumerate(items):
        _add(attributes, row, item, "")
    for name in without:
        attributes.values.pop(name, None)
    return attributes


def _add(attributes: Attributes, row: int, item: dict[str, Any], prefix: str) -> None:
    for key, value in item.items():
        if isinstance(value, str):
            attributes.values[prefix + key][row] = value
        elif isinstance(value, dict) and key in CONTAINERS:
            _add(attributes, row, value, f"{prefix}{key}.")
        elif key == "radius" and isinstance(value, list) and len(value) == 2:
            _add(attributes, row, {"source_radius": value[0], "target_radius": value[1]}, prefix)
        elif value is not None:
            text = "{…}" if isinstance(value, dict) else as_name(value) or spelt(value)
            attributes.values[prefix + key][row] = text
