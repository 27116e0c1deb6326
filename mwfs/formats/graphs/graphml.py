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
from mwfs.formats.graphs.graph_file import Attributes, GraphFile, edges_between
from mwfs.formats.options import ReadOptions

_DECLARATION = re.compile(r"^[ \t]*<(?:\?xml|!doctype|graphml|html)\b", re.M | re.I)
_TAG = re.compile(
    r"<(?:!--|[A-Za-z][\w:.-]*(?:\s+[\w:.-]+\s*=|\s*/>|>\s*(?:\n|<\w+[^>]*=|[^<]*</)))"
)
_HTML = re.compile(r"<!doctype html|<html\b", re.IGNORECASE)
_OUTSIDE_DTD = re.compile(r"<!DOCTYPE\s+[\w:]+\s+(?:SYSTEM|PUBLIC)\s[^\[>]{0,1000}>")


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
    return GraphFile(
        source,
        "GraphML",
        reader.nodes,
        edges_between(reader.nodes, reader.sources, reader.targets, source),
        reader.attributes["node"],
        reader.attributes["edge"],
        is_directed=reader.directions == {True},
    )


class _Reader:
    """Collects nodes, edges and their data as the elements go by. Nested graphs are flattened."""

    def __init__(self, source: str, lines_before: int) -> None:
        self.nodes: list[str] = []
        self.sources: list[str | None] = []
        self.targets: list[str | None] = []
        self.attributes = {"node": Attributes(), "edge": Attributes()}
        self.directions: set[bool] = set()
        self.graphs = 0
        self._source, self._lines_before = source, lines_before
        self._parser = expat.ParserCreate()
        self._key_names: dict[str, str] = {}
        self._last_key: dict[str, str] = {}
        self._open: list[tuple[str, int]] = []  # each open element, with its position if it has one
        self._value_name, self._value_depth = "", 0  # of the open <data> or <default>
        self._text: list[str] = []
        self._is_directed = False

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
        if not self._open and tag != "graphml":
            raise markup_refusal(tag, self._source)
        if self._value_depth:
            self._start_inside_value(tag, given)
        elif tag == "data" or tag == "default":
            self._start_value(given.get("key", ""))
        elif tag == "node":
            if "id" not in given:
                self._refuse("a <node> needs an id")
            position = len(self.nodes)
            self.nodes.append(given["id"])
        elif tag == "edge":
            position = self._start_edge(given)
        elif tag == "key":
            name = given.get("attr.name") or given.get("yfiles.type") or given.get("id", "")
            self._key_names[given.get("id", "")] = name
            self._last_key = given | {"name": name}
        elif tag == "graph":
            self._start_graph(given)
        elif tag in ("hyperedge", "locator"):
            self._refuse(f"a <{tag}> is not read: the file must list edges between two nodes")
        self._open.append((tag, position))

    def _start_graph(self, given: dict[str, str]) -> None:
        if len(self._open) == 1:
            self.graphs += 1
            self._is_directed = given.get("edgedefault") == "directed"
        if self.graphs > 1:
            self._refuse("a second <graph> begins: keep one in the file")

    def _start_edge(self, given: dict[str, str]) -> int:
        position = len(self.sources)
        if position >= limits.MAX_CONFLICT_PAIRS:
            limits.refuse_above(position + 1, limits.MAX_CONFLICT_PAIRS, f"edges in {self._source}")
        self.sources.append(given.get("source"))
        self.targets.append(given.get("target"))
        self.directions.add(
            given["directed"] == "true" if "directed" in given else self._is_directed
        )
        if "id" in given:
            self.attributes["edge"].values["id"][position] = given["id"]
        return position

    def _start_value(self, key: str) -> None:
        self._value_name, self._value_depth = self._key_names.get(key, key), len(self._open)
        self._text = []
        self._parser.CharacterDataHandler = self._text.append

    def _start_inside_value(self, tag: str, given: dict[str, str]) -> None:
        owner, position = self._open[self._value_depth - 1]
        if tag == "Geometry" and owner == "node":
            for axis in "xy":
                self.attributes[owner].values[f"{DRAWING}.{axis}"][position] = given.get(axis, "")

    def _end(self, _: str) -> None:
        self._open.pop()
        if not self._value_depth or len(self._open) > self._value_depth:
            return
        self._value_depth, self._parser.CharacterDataHandler = 0, None
        (owner, position), value = self._open[-1], "".join(self._text)
        if owner == "key":
            for attributes in self._attributes_for(self._last_key.get("for", "all")):
                attributes.defaults[self._last_key["name"]] = value
        elif self._value_name == "id" and owner == "edge":
            self.attributes[owner].values["id"][position] = value
        elif owner in self.attributes:
            self.attributes[owner].add(position, self._value_name, value)

    def _attributes_for(self, domain: str) -> Iterable[Attributes]:
        return (found for name, found in self.attributes.items() if domain in (name, "all"))
