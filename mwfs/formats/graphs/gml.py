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
from mwfs.formats.graphs.drawings import leave_out_frames, name_by_labels
from mwfs.formats.graphs.graph_file import Attributes, GraphFile, at_line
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
    lower = head.lower()
    return bool(_GRAPH.search(head) or (_GRAPH.search(lower) and re.search(r"\bnode\s*\[", lower)))


def parse_gml(text: str, source: str, options: ReadOptions) -> GraphFile:
    attributes = {"node": Attributes(), "edge": Attributes()}
    counts: Counter[str] = Counter()
    graph = GraphFile(source, "GML")
    for path, key, value in _items(text, source):
        if path[:1] != ["graph"]:
            counts["graph"] += not path and key == "graph" and value is None
        elif len(path) == 1:
            counts[key] += key in attributes and value is None
            graph.is_directed |= key == "directed" and value == "1"
            graph.crs = value if key == "crs" else graph.crs
        elif path[1] in attributes and value is not None and len(path) <= _DEEPEST_ATTRIBUTE:
            name = ".".join([*path[2:], key])
            attributes[path[1]].add(counts[path[1]] - 1, name, value)
    if counts["graph"] != 1:
        raise InputError(f"{source} holds {counted(counts['graph'], 'GML graph')}: it needs one")

    def taken(kind: str, key: str) -> Cells:
        return list(map(attributes[kind].values.pop(key, {}).get, range(counts[kind])))

    # A node without an id has no edges.
    ids = [name or f"node {u + 1}" for u, name in enumerate(taken("node", "id"))]
    graph.connect(ids, taken("edge", "source"), taken("edge", "target"))
    graph.node_attributes, graph.edge_attributes = attributes["node"], attributes["edge"]
    groups = graph.node_attributes.values.pop("isGroup", {})
    leave_out_frames(graph, [u for u, flag in groups.items() if flag == "1"], options)
    name_by_labels(graph, graph.node_attributes.values.get("label", {}))
    return graph


def _items(text: str, source: str) -> Iterator[tuple[list[str], str, str | None]]:
    """Each key, with the keys of the lists that it is in, and its value: None if it is a list."""
    path: list[str] = []
    # Keys differ by case, unless even `graph` is written in another.
    is_lower = bool(_GRAPH.search(text))
    for item in _ITEM.finditer(text):
        key, opens, quoted, plain, closes, stray = item.groups()
        key = key if is_lower or not key else key.lower()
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
