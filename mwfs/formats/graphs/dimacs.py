"""DIMACS graphs: a line `p edge VERTICES EDGES`, and a line `e U V` for each edge."""

import re
from collections.abc import Iterator

import numpy as np

from mwfs import limits
from mwfs.arrays import Array
from mwfs.errors import InputError
from mwfs.formats.graphs.graph_file import GraphFile, pair_keys
from mwfs.formats.options import GraphReading, ReadOptions, format_advice, option
from mwfs.formats.tables import cells
from mwfs.formats.tables.input_table import InputTable, refuse_faults, shown, skip_advice
from mwfs.wording import counted

FORMAT = "DIMACS"
SUFFIXES = (".col", ".clq", ".dimacs", ".mis")
_FLAGS = re.MULTILINE | re.ASCII | re.IGNORECASE
_PROBLEM = re.compile(
    r"^[ \t]*p[ \t]+(?:edges?|col|clq)[ \t]+(\d{1,30})[ \t]+(\d{1,30})[ \t]*$", _FLAGS
)
# Edges are nearly all of a file. NumPy reads them at once, and only the other lines are visited.
_NOT_AN_EDGE = re.compile(r"^(?![ \t]*e[ \t]+\d{1,18}[ \t]+\d{1,18}[ \t]*$).*\n", _FLAGS)


def has_problem_line(text: str) -> bool:
    return bool(_PROBLEM.search(text, 0, 1 << 20))


def parse_dimacs(text: str, source: str, options: ReadOptions) -> GraphFile:
    """Its lines are independent, so faulty ones can be skipped as a table's rows are."""
    if not (problem := _PROBLEM.search(text)):
        raise InputError(
            f"{source} is not a DIMACS graph: it needs a line `p edge VERTICES EDGES`"
            + f"\n{format_advice()}" * (options.format is None)
        )
    vertices, declared = int(problem[1]), int(problem[2])
    limits.refuse_above(vertices, limits.MAX_REQUESTS, f"requests in {source}")
    # Some files list each edge in both directions.
    limits.refuse_above(declared // 2, limits.MAX_CONFLICT_PAIRS, f"conflicting pairs in {source}")
    text += "\n"
    table = InputTable(source, range(1, text.count("\n") + 1), place="line {}")
    is_edge, others = np.ones(len(table), bool), {}
    for row, line, start in _other_lines(text):
        is_edge[row] = False
        if line and line[0] not in "cC#%" and start != problem.start():
            others[row] = line
    numbers = _NOT_AN_EDGE.sub("", text).lower().replace("e", " ")
    edges = np.fromstring(numbers, np.int64, sep=" ").reshape(-1, 2)
    sound = _check_edges(table, edges, np.flatnonzero(is_edge), vertices)
    graph = GraphFile.numbered(source, FORMAT, vertices, None)
    data_lines = len(edges) + len(others)
    _add_weights(graph, table, _without_geometry(graph, others))
    if table.fault_count > max(1, data_lines // 2):
        refuse_faults([table], "Most of its lines are not those of a DIMACS graph.")
    if options.skip_bad_rows:
        table.skip_faults()
    refuse_faults([table], skip_advice())
    listed, edges = len(edges), edges[sound] - 1
    if listed != declared or options.graph == GraphReading.LINKS:
        firsts = np.unique(pair_keys(edges, vertices), return_index=True)[1]
        edges = edges[np.sort(firsts)]
    graph.edges = edges
    graph.remarks += _check_count(listed, len(edges), declared, source, options.skip_bad_rows)
    return graph


def _other_lines(text: str) -> Iterator[tuple[int, str, int]]:
    row = position = 0
    for found in _NOT_AN_EDGE.finditer(text):
        row += text.count("\n", position, found.start())
        position = found.start()
        yield row, found[0].strip(), position


def _check_edges(table: InputTable, edges: Array, rows: Array, vertices: int) -> Array:
    unknown = ((edges < 1) | (edges > vertices)).any(axis=1)
    loop = (edges[:, 0] == edges[:, 1]) & ~unknown

    def edge(row: int) -> str:
        return "the edge {} {}".format(*edges[np.searchsorted(rows, row)])

    allowed = f"vertices are numbered 1 to {vertices}"
    table.fault(rows[unknown], lambda row: f"{edge(row)} has an unknown vertex: {allowed}")
    table.fault(rows[loop], lambda row: f"{edge(row)} joins a vertex to itself: it needs two")
    return ~(unknown | loop)


def _without_geometry(graph: GraphFile, lines: dict[int, str]) -> dict[int, str]:
    """The other lines. After a `d` line, the `v` lines are coordinates and not weights."""
    has_dimension = any(re.fullmatch(r"d\s+\d+(\s+\S+)?", line, _FLAGS) for line in lines.values())
    left_out = re.compile(r"[dvx]\s" if has_dimension else r"x\s+[A-Z]", _FLAGS)
    kept = {row: line for row, line in lines.items() if not left_out.match(line)}
    if len(kept) < len(lines):
        what = "`d`, `v` and `x` lines (coordinates and" if has_dimension else "`x` lines (the"
        graph.remarks.append(f"Its {what} parameters) are ignored")
    return kept


def _add_weights(graph: GraphFile, table: InputTable, lines: dict[int, str]) -> None:
    """From the lines `n VERTEX WEIGHT`. Any other line is a fault."""
    vertices, faults = len(graph.nodes), {}
    weights: dict[int, str] = {}
    for row, line in lines.items():
        found = re.fullmatch(r"[nNvV]\s+([0-9]{1,18})\s+(\S+)", line)
        if not found:
            faults[row] = f"it is {shown(line)}: it must be `e U V`, `n VERTEX WEIGHT` or `c …`"
        elif not 1 <= (vertex := int(found[1])) <= vertices:
            faults[row] = f"{vertex} is an unknown vertex: vertices are numbered 1 to {vertices}"
        elif not cells.WEIGHT.low <= cells.to_float(found[2]) <= cells.WEIGHT.high:
            faults[row] = f"the weight is {shown(found[2])}: it must be {cells.WEIGHT.words}"
        elif vertex - 1 in weights:
            faults[row] = f"the vertex {vertex} has a weight already: it needs just one"
        else:
            weights[vertex - 1] = found[2]
    table.fault(faults, faults.__getitem__)
    if weights:
        graph.node_attributes.set_all("weight", [weights.get(u, 1) for u in range(vertices)])
        if missing := vertices - len(weights):
            graph.remarks.append(f"It gives no weight for {missing:,} of its vertices: it is 1")


def _check_count(
    listed: int, distinct: int, declared: int, source: str, lenient: bool
) -> list[str]:
    """What to say of a number of `e` lines that the `p` line does not explain."""
    if declared in (listed, distinct):
        return []
    count = f"lists {counted(listed, 'edge')}, but its `p` line says {declared:,}"
    if declared == 2 * listed:
        return [f"It {count}: either that counts each edge twice, or the file is cut short"]
    if listed < declared and not lenient:
        raise InputError(
            f"{source} {count}: is it cut short? To go on, use {option('skip_bad_rows')}"
        )
    return [f"It {count}"]
