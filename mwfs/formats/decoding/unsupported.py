"""Files that mwfs does not read, recognised so that they can be refused by name."""

import re

from mwfs.errors import InputError

READABLE = (
    "mwfs reads its own instance files, tables of links or nodes (CSV, text, .xlsx), GraphML, GML, "
    "NetJSON, meshviewer, GeoJSON, node-link JSON, TSPLIB, DIMACS, METIS, Matrix Market and "
    "adjacency matrices, also when packed with gzip, bzip2 or xz"
)


class NotANetwork(InputError):
    """The file holds no network, in any format that we know: it is a note, a picture or a result.

    A damaged network, or one in a format that is not read, raises a plain `InputError`.
    """


def other_format(source: str, name: str) -> InputError:
    """The refusal of a file that may well hold a network."""
    return InputError(f"{source} is {name}, which is not read. {READABLE}")


def no_network(source: str, name: str) -> NotANetwork:
    return NotANetwork(f"{source} is {name}, not a network. {READABLE}")


_BINARY_NETWORKS = {
    rb"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook: save it as .xlsx or .csv",
    rb"\x28\xb5\x2f\xfd": "packed with Zstandard: unpack it first",
    rb"7z\xbc\xaf": "a 7-Zip archive: unpack it first",
    rb".{257}ustar[\0 ]": "a tar archive: unpack it first",
    rb"\x93NUMPY": "a NumPy array: load it and pass it to mwfs.from_tables",
    rb"MATLAB \d\.\d MAT": "a MATLAB file: save its matrix as CSV",
    rb"\x00\x00\x27\x0a\x00\x00": "a shapefile: save it as GeoJSON",
}
_BINARY_OTHERS = {
    rb"PAR1\x15": "a Parquet file: load it with pandas and pass it to mwfs.from_tables",
    rb"%PDF-": "a PDF document, not a network",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "a picture, not a network",
}
# Each pattern is looked for at the start of a line.
_TEXT_NETWORKS = {
    r"\?SNDlib|NODES \($": "an SNDlib network",
    r"\$node_\(\d+\) +set +[XYZ]_|\$(?:ns|god)_? +(?:at|set-dist) |set \w+ \[new Simulator\]": (
        "an ns-2 movement file or script"
    ),
    r"(?i:\*vertices[ \t]+\d)": "a Pajek network",
    r"Topology: *\( *\d+ Nodes": "a BRITE topology",
    r"(?:strict +)?(?:di)?graph(?: +(?:\w+|\"[^\"\n]*\"))?\s*\{": "a Graphviz DOT graph",
    r"LEDA\.GRAPH": "a LEDA graph",
    r"(?i:33D32945 +STP|SECTION Graph$)": "a SteinLib graph",
    r"(?i:dl[ ,]+n *= *\d)": "a UCINET DL network",
    r"(?i:nodedef> *name)": "a GDF graph",
    r"@(?:nodes|arcs|edges)$": "a LEMON graph",
    r">>(?:graph|sparse|digraph)6<<": "a graph6 file",
    r"\d+ @\S+ .{0,99}\(\d+\) .{0,20}->": "a Rocketfuel map",
    r"p (?:sp|max|min|asn|cnf|wcnf|td|tw|band|ds|cep) +\d+ +\d+(?: +\d+)?$": (
        "a DIMACS file of another problem than `p edge`"
    ),
}
_TEXT_OTHERS = {
    r"(?i:m(?:ax|in)imi[sz]e$)|ROWS\nN +\S+$": "a linear program",
    r"\\(?:documentclass|begin\{\w+\*?\})": "LaTeX",
}
_SUFFIXES = {
    ".lgl": "an LGL graph (`# node`, then its neighbours)",
    ".adjlist": "an adjacency list (each node, then its neighbours)",
}
_NUMBER = r"[-+.]?\d[\d.eE+-]*"
_LGL = re.compile(rf"# \S+\n(?:# \S+\n|[^\s#,;|]+(?: {_NUMBER})?\n)*+")
_SETTING = re.compile(
    r"[ \t]*(?:- +)?(?:[\w.*\[\]-]+(?::(?: |$)| *= *\S)|\[[\w .-]+\]$)|[ \t]*- \w"
)
_XML_NETWORKS = {
    "kml": "KML",
    "simconf": "a Cooja simulation",
    "gexf": "GEXF",
    "gpx": "GPX",
    "osm": "OpenStreetMap XML",
    "cnml": "CNML",
    "gxl": "GXL",
    "graph": "XGMML or other XML of a graph",
    "network": "an SNDlib network or other XML of a network",
    "FeatureCollection": "Geography Markup Language",
    "Workbook": "an XML spreadsheet",
}


def refuse_binary(data: bytes, source: str) -> None:
    """Refuse bytes that begin as a known format that is not text."""
    for error, kinds in ((InputError, _BINARY_NETWORKS), (NotANetwork, _BINARY_OTHERS)):
        for start, kind in kinds.items():
            if re.match(start, data, re.DOTALL):
                raise error(f"{source} is {kind}")


def refuse_text(head: str, suffix: str, source: str) -> None:
    """Refuse a text whose beginning, `head`, shows a known format that is not read."""
    lines = [line.strip() for line in head.split("\n")]
    text = "\n".join(filter(None, lines))
    for refusal, kinds in ((other_format, _TEXT_NETWORKS), (no_network, _TEXT_OTHERS)):
        for pattern, name in kinds.items():
            if re.search(f"^(?:{pattern})", text, re.MULTILINE):
                raise refusal(source, name)
    if suffix in _SUFFIXES or _is_lgl(text):
        raise other_format(source, _SUFFIXES.get(suffix, _SUFFIXES[".lgl"]))
    if _is_inet(text):
        raise other_format(source, "an Inet topology (two counts, then nodes, then links)")


def _is_lgl(text: str) -> bool:
    """Its `# node` lines look like comments, and the weights below them like nodes."""
    if not _LGL.fullmatch("\n".join(text.split("\n")[:100]) + "\n"):
        return False
    marked, listed = (re.findall(rf"^{mark}([^#\s]+)", text, re.M) for mark in ("# ", ""))
    is_numbered = all(map(str.isdecimal, marked))
    return bool(listed) and (is_numbered or not any(re.fullmatch(_NUMBER, u) for u in listed))


def _is_inet(text: str) -> bool:
    counts, *rows = [line.split() for line in text.split("\n") if line[:1] != "#"] or [[]]
    if len(counts) != 2 or not all(count.isdecimal() and len(count) < 10 for count in counts):
        return False
    nodes = int(counts[0])
    # The last row may be cut off, where the text is only the beginning of a large file.
    listed = rows[: min(nodes, len(rows) - 1)]
    ids = [row[0] if len(row) == 3 else None for row in listed]
    is_numbered = any(ids == [str(first + u) for u in range(len(ids))] for first in (0, 1))
    return is_numbered and len(ids) >= 2 and (len(rows) > nodes or len(ids) > 1000)


def refuse_settings(head: str, source: str) -> None:
    """Refuse a text that is mostly lines such as `key: value`, `key = value` and `[section]`."""
    lines = [line for line in head.split("\n") if line.strip() and line.lstrip()[0] not in "#;"]
    if 2 * sum(bool(_SETTING.match(line)) for line in lines) > len(lines):
        raise no_network(source, "a file of settings, such as YAML or INI")


def markup_refusal(root: str, source: str) -> InputError:
    """The refusal of markup whose outermost element is `root`."""
    if root in _XML_NETWORKS:
        return other_format(source, _XML_NETWORKS[root])
    names = {"html": "an HTML page", "svg": "an SVG picture"}
    return no_network(source, names.get(root.lower(), f"XML of another kind (<{root[:40]}>)"))
