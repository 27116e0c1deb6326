"""GML, the Graph Modelling Language.

NetworkX's reader refuses what the Internet Topology Zoo and igraph write: repeated labels,
parallel edges that are not announced, and text that is not ASCII.
"""

import html
import re
from collections import Counter
from collections.abc import Iterator

from mwfs import limits
from mwfs.errors import InputError
from mwfs.formats.graphs.graph_file import Attributes, GraphFile, at_line, edges_between
from mwfs.formats.options import ReadOptions
from mwfs.formats.tables.input_table import Cells, shown
from mwfs.wording import counted

_DEEPEST_ATTRIBUTE = 4  # as in graph, node, properties, location
_GAP = r"(?:\s|#.*)*+"
# A key with "[", a quoted text or a plain value; else "]"; else the end; else anything.
_ITEM = re.compile(
    rf'{_GAP}(?:([A-Za-z_][\w.-]*+){_GAP}(?:(\[)|"([^"]*+)"|([^\s\[\]"]++))|(\])|\Z|(\S.{{0,30}}))'
)
_GRAPH = re.compile(r'^[ \t]*(?:\w+[ \t]+(?:"[^"\n]*"|[\d.]+)[ \t]+)*+graph\s*\[', re.MULTILINE)
_ENTITY = re.compile(r"&(?:#\d{1,7}|#x[0-9a-fA-F]{1,6}|\w{1,30});")


def is_gml(head: str) -> bool:
    return bool(_GRAPH.search(head))


def parse_gml(text: str, source: str, options: ReadOptions) -> GraphFile:
    attributes = {"node": Attributes(), "edge": Attributes()}
    counts: Counter[str] = Counter()
    is_directed = False
    for path, key, value in _items(text, source):
        if path[:1] != ["graph"]:
            counts["graph"] += not path and key == "graph" and value is None
        elif len(path) == 1:
            counts[key] += key in attributes and value is None
            is_directed |= key == "directed" and value == "1"
        elif path[1] in attributes and value is not None and len(path) <= _DEEPEST_ATTRIBUTE:
            name = ".".join([*path[2:], key])
            attributes[path[1]].add(counts[path[1]] - 1, name, value)
    if counts["graph"] != 1:
        raise InputError(f"{source} holds {counted(counts['graph'], 'GML graph')}: it needs one")

    def taken(kind: str, key: str) -> Cells:
        return list(map(attributes[kind].values.pop(key, {}).get, range(counts[kind])))

    ids = taken("node", "id")
    edges = edges_between(ids, taken("edge", "source"), taken("edge", "target"), source)
    names, remarks = _names(list(map(str, ids)), attributes["node"].values.get("label", {}))
    return GraphFile(
        source,
        "GML",
        names,
        edges,
        attributes["node"],
        attributes["edge"],
        is_directed=is_directed,
        remarks=remarks,
    )


def _items(text: str, source: str) -> Iterator[tuple[list[str], str, str | None]]:
    """Each key, with the keys of the lists that it is in, and its value: None if it is a list."""
    path: list[str] = []
    for item in _ITEM.finditer(text):
        key, opens, quoted, plain, closes, stray = item.groups()
        if opens:
            yield path, key[:100], None
            path.append(key[:100])
            if len(path) > limits.MAX_NESTING:
                raise InputError(f"{source} nests lists more than {limits.MAX_NESTING} levels deep")
        elif plain:
            yield path, key, plain
        elif key:
            yield path, key, _ENTITY.sub(lambda found: html.unescape(found[0]), quoted)
        elif closes and path:
            path.pop()
        elif closes or stray:
            problem = f"{shown(closes or stray)} is not GML, which has a key and then its value"
            raise at_line(source, text, item.end(), problem)
    if path:
        raise InputError(f"{source} ends inside the GML list {shown(path[-1])}: is it cut short?")


def _names(ids: list[str], labels: dict[int, str]) -> tuple[list[str], list[str]]:
    """Nodes are named by their labels. One that is repeated is followed by the node's id."""
    uses = Counter(labels.values())
    names = [
        name if u not in labels else labels[u] if uses[labels[u]] == 1 else f"{labels[u]} ({name})"
        for u, name in enumerate(ids)
    ]
    if len(set(names)) < len(names):
        return ids, ["Nodes are named by their ids, because their labels do not tell them apart"]
    repeated = next((u for u, label in labels.items() if uses[label] > 1), None)
    if repeated is None:
        return names, []
    return names, [
        f"Nodes that share a label stay apart, with names such as {shown(names[repeated])}"
    ]
