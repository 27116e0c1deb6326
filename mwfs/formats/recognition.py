"""What a file is: the format that `format` names, or else the one that its content suggests."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from mwfs import limits
from mwfs.errors import InputError
from mwfs.formats.decoding import unsupported
from mwfs.formats.decoding.input_file import HEAD_CHARACTERS, InputFile
from mwfs.formats.decoding.json_text import SOLUTION_FORMAT, in_lower_case, load_json
from mwfs.formats.graphs import dimacs, geojson, gml, graphml, matrices, metis, node_link, tsplib
from mwfs.formats.graphs.graph_file import GraphFile
from mwfs.formats.instance_json import is_instance, network_from_document
from mwfs.formats.network.links import notice_alike
from mwfs.formats.options import Format, GraphReading, ReadOptions, format_advice, option
from mwfs.formats.tables.column_names import TableKind
from mwfs.formats.tables.input_table import several
from mwfs.formats.tables.raw_table import RawTable
from mwfs.model.network import Network

Parser = Callable[[Any, str, ReadOptions], Network | GraphFile]


def _parse_instance(document: Any, source: str, options: ReadOptions) -> Network:
    network = network_from_document(document, source, options.coordinates)
    if network.positions is None:
        notice_alike(network.node_ids or (), source)
    return network


_OF_TEXT: dict[str, Parser] = {
    Format.GRAPHML: graphml.parse_graphml,
    Format.GML: gml.parse_gml,
    Format.TSPLIB: tsplib.parse_tsplib,
    Format.DIMACS: dimacs.parse_dimacs,
    Format.METIS: metis.parse_metis,
    Format.MATRIX_MARKET: matrices.parse_matrix_market,
}
_OF_JSON: dict[str, Parser] = {
    Format.INSTANCE: _parse_instance,
    Format.GEOJSON: geojson.parse_geojson,
    **dict.fromkeys(
        [Format.NODE_LINK, Format.NETJSON, Format.MESHVIEWER], node_link.parse_node_link
    ),
}
_TELLING_SUFFIXES = (".graphml", ".gml", ".tsp", ".mtx", ".col", ".clq")
_OTHER_JSON_GRAPHS = {
    "adjacency": "NetworkX's adjacency JSON",
    "elements": "Cytoscape JSON",
    "arcs": "TopoJSON",
    "batadv": "a Freifunk graph.json, without positions",
    "nodes": 'JSON with "nodes", but neither "links" nor "requests"',
}


@contextmanager
def advising_format(is_guess: bool) -> Iterator[None]:
    """An error that may come from a wrong guess says how to do without guessing."""
    try:
        yield
    except InputError as error:
        if is_guess and option("format", "NAME").removesuffix("NAME") not in str(error):
            error.args = (f"{error}\n{format_advice()}",)
        raise


def content_of(
    file: InputFile, options: ReadOptions, kinds: list[TableKind]
) -> Network | GraphFile | RawTable:
    """The file as its format's parser gives it. `kinds` are the tables that it may be."""
    name, may_guess = options.format, options.format is None and TableKind.LINKS in kinds
    with advising_format(may_guess):
        name = name or _text_format(file)
    if file.book and (name in _OF_TEXT or name in _OF_JSON):
        raise InputError(f"{file.source} is a workbook, so it is not in the format {name}")
    if name in _OF_JSON or (name is None and file.is_json):
        with advising_format(may_guess and not file.suffix.endswith("json")):
            document = _document(file, options)
        return _OF_JSON[name or _json_format(document, file.source)](document, file.source, options)
    with advising_format(may_guess and file.suffix not in _TELLING_SUFFIXES):
        if name in _OF_TEXT:
            content: Any = _OF_TEXT[name](file.text, file.source, options)
        else:
            content = _table_or_matrix(file, options, kinds)
    # These two have no mark of their own.
    if may_guess and isinstance(content, GraphFile) and name in (None, Format.METIS):
        content.remarks.append(format_advice())
    return content


def _text_format(file: InputFile) -> str | None:
    """None for JSON, and for what may be a table.

    A format that is known and not read is refused here, before it is taken for a table.
    """
    if file.book or file.begins_as_json:
        return None
    head = file.text.lstrip()[:HEAD_CHARACTERS]
    if graphml.is_markup(head):
        return Format.GRAPHML
    if matrices.is_matrix_market(head):
        return Format.MATRIX_MARKET
    if dimacs.has_problem_line(file.text):
        return Format.DIMACS
    if tsplib.is_tsplib(head):
        return Format.TSPLIB
    if metis.is_metis(file.text, file.suffix):
        return Format.METIS
    unsupported.refuse_text(head, file.suffix, file.source)
    if gml.is_gml(head):
        return Format.GML
    return Format.DIMACS if file.suffix in dimacs.SUFFIXES else None


def _document(file: InputFile, options: ReadOptions) -> dict[str, Any]:
    source, text, file.text = file.source, file.text, ""
    if options.graph != GraphReading.CONFLICTS:
        limits.refuse_above(text.count('"source":'), limits.MAX_REQUESTS, f"requests in {source}")
    document = load_json(text, source)
    if not isinstance(document, dict):
        raise unsupported.no_network(source, "JSON of another kind (it must hold one JSON object)")
    return in_lower_case(document)


def _json_format(document: dict[str, Any], source: str) -> str:
    if is_instance(document):
        return Format.INSTANCE
    if geojson.is_geojson(document):
        return Format.GEOJSON
    if node_link.is_node_link(document):
        return Format.NODE_LINK
    if document.get("format") == SOLUTION_FORMAT:
        raise unsupported.NotANetwork(
            f"{source} is a solution ({SOLUTION_FORMAT}), where an instance is needed"
        )
    for key, name in _OTHER_JSON_GRAPHS.items():
        if isinstance(document.get(key), list | dict):
            raise unsupported.other_format(source, name)
    keys = several(list(document))
    raise unsupported.no_network(source, f"JSON of another kind (with the keys {keys})")


def _table_or_matrix(
    file: InputFile, options: ReadOptions, kinds: list[TableKind]
) -> GraphFile | RawTable:
    head, raw = file.text[:HEAD_CHARACTERS], file.raw_table(*kinds)
    if options.format == Format.MATRIX:
        return matrices.parse_adjacency(raw, options)
    if options.format is not None:
        return raw
    if not raw.header:
        unsupported.refuse_settings(head, file.source)
    if TableKind.LINKS not in kinds:
        return raw
    return matrices.guess_adjacency(raw, options) or replace(raw, is_guess=not raw.header)
