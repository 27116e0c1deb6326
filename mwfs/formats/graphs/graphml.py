"""GraphML, read with the standard library's XML parser.

NetworkX's reader would reorder the edges, turn some round, merge parallel edges that share an id,
round large weights and expand XML entities. Each of these would change the instance.
"""

import re
from collections.abc import Iterable
from typing import NoReturn
from xml.parsers import expat

from mwfs import limits
from mwfs.errors import InputError
from mwfs.formats.decoding.unsupported import markup_refusal
from mwfs.formats.graphs.attribute_roles import DRAWING
from mwfs.formats.graphs.drawings import leave_out_frames, name_by_labels
from mwfs.formats.graphs.graph_file import Attributes, GraphFile
from mwfs.formats.options import ReadOptions
from mwfs.formats.tables.cells import to_float

_DECLARATION = re.compile(r"^[ \t]*<(?:\?xml|!doctype|graphml|html)\b", re.M | re.I)
_TAG = re.compile(
    r"<(?:!--|[A-Za-z][\w:.-]*(?:\s+[\w:.-]+\s*=|\s*/>|>\s*(?:\n|<\w+[^>]*=|[^<]*</)))"
)
_HTML = re.compile(r"<!doctype html|<html\b", re.IGNORECASE)
_OUTSIDE_DTD = re.compile(r"<!DOCTYPE\s+[\w:]+\s+(?:SYSTEM|PUBLIC)\s[^\[>]{0,1000}>")
_LABEL = f"{DRAWING}.label"


def is_markup(head: str) -> bool:
    """Whether a text begins as XML or HTML. A table may begin with a name such as <a>."""
    return bool(_TAG.match(head) or _DECLARATION.search(head))


def parse_graphml(text: str, source: str, options: ReadOptions) -> GraphFile:
    """Any other markup is refused by the name of its outermost element."""
    start = text.index("<") if text.lstrip()[:1] == "<" else 0
    if _HTML.match(text, start):
        raise markup_refusal("html", source)
    reader = _Reader(source, text.count("\n", 0, start))
    # While a DTD elsewhere might define an entity, the parser would drop it in silence.
    reader.read(_OUTSIDE_DTD.sub(lambda found: "\n" * found[0].count("\n"), text[start:], count=1))
    if not reader.graphs:
        raise InputError(f"{source} is GraphML without a <graph>")
    graph = GraphFile(source, "GraphML", is_directed=reader.directions == {True})
    graph.connect(reader.nodes, reader.sources, reader.targets)
    graph.node_attributes, graph.edge_attributes = (reader.attributes[k] for k in ("node", "edge"))
    graph.crs = reader.attributes["graph"].column("crs", 1)[0]
    if len(reader.directions) > 1:
        graph.remarks.append("Only some of its edges are directed")
    if reader.parents - reader.frames:
        graph.remarks.append("A node with a graph inside stays a node, beside those of that graph")
    leave_out_frames(graph, reader.frames, options)
    name_by_labels(graph, graph.node_attributes.values.pop(_LABEL, {}))
    return graph


class _Reader:
    """Collects nodes, edges and their data as the elements go by. Nested graphs are flattened."""

    def __init__(self, source: str, lines_before: int) -> None:
        self.nodes: list[str] = []
        self.sources: list[str | None] = []
        self.targets: list[str | None] = []
        self.attributes = {name: Attributes() for name in ("node", "edge", "graph")}
        self.parents: set[int] = set()  # the nodes that hold a graph
        self.frames: set[int] = set()  # those that yEd draws around a group
        self.directions: set[bool] = set()
        self.graphs = 0
        self._source, self._lines_before = source, lines_before
        self._parser = expat.ParserCreate()
        self._key_names: dict[str, str] = {}
        self._last_key: dict[str, str] = {}
        self._open: list[tuple[str, int]] = []  # each open element, with its position if it has one
        self._value_name, self._value_depth = "", 0  # of the open <data> or <default>
        self._text: list[str] = []
        self._label_start = 0  # in `_text`
        self._edge_defaults = [False]  # of each open graph, whether its edges are directed

    def read(self, text: str) -> None:
        parser = self._parser
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.StartDoctypeDeclHandler = self._check_doctype
        try:
            parser.Parse(text.encode(errors="replace").decode(), True)
        except expat.ExpatError as error:
            self._refuse(f"it is not well-formed XML: {expat.ErrorString(error.code)}")
        finally:
            # The handlers refer to this object, and the cycle collector is paused.
            del self._parser

    def _refuse(self, problem: str) -> NoReturn:
        line = self._parser.CurrentLineNumber + self._lines_before
        raise InputError(f"{self._source}, line {line}: {problem}") from None

    def _check_doctype(self, name: str, system: str | None, _: object, has_subset: bool) -> None:
        if system or has_subset:
            self._refuse(
                "the DOCTYPE can define an XML entity, which is never expanded or fetched: "
                "remove the DOCTYPE, and write out the text of any entity"
            )

    def _start(self, tag: str, given: dict[str, str]) -> None:
        tag, position = tag.rpartition(":")[2], -1
        if not self._open and tag.lower() != "graphml":
            raise markup_refusal(tag, self._source)
        if not tag.islower():
            tag, given = tag.lower(), {name.lower(): value for name, value in given.items()}
        if self._value_depth:
            self._start_inside_value(tag, given)
        elif tag == "data" or tag == "default":
            self._start_value(given.get("key", ""))
        elif tag == "node":
            if "id" not in given:
                self._refuse("a <node> needs an id")
            position = len(self.nodes)
            self.nodes.append(given["id"])
            if "yfiles.foldertype" in given:
                self.frames.add(position)
        elif tag == "edge":
            position = self._start_edge(given)
        elif tag == "key":
            name = given.get("attr.name") or given.get("yfiles.type") or given.get("id", "")
            self._key_names[given.get("id", "")] = name
            self._last_key = given | {"name": name}
        elif tag == "graph":
            position = self._start_graph(given)
        elif tag in ("hyperedge", "locator"):
            self._refuse(f"a <{tag}> is not read: the file must list edges between two nodes")
        self._open.append((tag, position))

    def _start_graph(self, given: dict[str, str]) -> int:
        owner, position = self._open[-1]
        if owner == "node":
            self.parents.add(position)
        self.graphs += len(self._open) == 1
        if self.graphs > 1:
            self._refuse("a second <graph> begins: keep one in the file")
        stated = given.get("edgedefault", "").strip().lower()
        self._edge_defaults.append(stated == "directed" if stated else self._edge_defaults[-1])
        return 0 if len(self._open) == 1 else -1

    def _start_edge(self, given: dict[str, str]) -> int:
        position = len(self.sources)
        if position >= limits.MAX_CONFLICT_PAIRS:
            limits.refuse_above(position + 1, limits.MAX_CONFLICT_PAIRS, f"edges in {self._source}")
        self.sources.append(given.get("source"))
        self.targets.append(given.get("target"))
        stated = given.get("directed", "").strip().lower()
        self.directions.add(stated in ("true", "1") if stated else self._edge_defaults[-1])
        if "id" in given:
            self.attributes["edge"].values["id"][position] = given["id"]
        return position

    def _start_value(self, key: str) -> None:
        self._value_name, self._value_depth = self._key_names.get(key, key), len(self._open)
        self._text = []
        self._parser.CharacterDataHandler = self._text.append

    def _start_inside_value(self, tag: str, given: dict[str, str]) -> None:
        owner, position = self._open[self._value_depth - 1]
        if tag == "geometry" and owner == "node":
            # yEd gives the corner of a shape.
            for axis, size in (("x", "width"), ("y", "height")):
                centre = to_float(given.get(axis)) + to_float(given.get(size, "0")) / 2
                self.attributes[owner].values[f"{DRAWING}.{axis}"][position] = repr(centre)
        elif tag == "nodelabel":
            self._label_start = len(self._text)

    def _end(self, _: str) -> None:
        tag = self._open.pop()[0]
        if tag == "graph" and not self._value_depth:
            self._edge_defaults.pop()
        elif tag == "nodelabel" and self._value_depth:
            owner, position = self._open[self._value_depth - 1]
            label = " ".join("".join(self._text[self._label_start :]).split())
            if owner == "node" and label:
                self.attributes[owner].values[_LABEL].setdefault(position, label)
        if not self._value_depth or len(self._open) > self._value_depth:
            return
        self._value_depth, self._parser.CharacterDataHandler = 0, None
        (owner, position), value = self._open[-1], "".join(self._text)
        if owner == "key":
            for attributes in self._attributes_for(self._last_key.get("for", "all")):
                attributes.defaults[self._last_key["name"]] = value
        elif self._value_name == "id" and owner == "edge":
            self.attributes[owner].values["id"][position] = value
        elif owner in self.attributes and position >= 0:
            self.attributes[owner].add(position, self._value_name, value)

    def _attributes_for(self, domain: str) -> Iterable[Attributes]:
        return (found for name, found in self.attributes.items() if domain.lower() in (name, "all"))
