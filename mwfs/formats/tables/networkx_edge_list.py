"""What `networkx.write_edgelist` writes: two nodes and a dictionary of attributes on each line."""

import re
from dataclasses import replace

from mwfs import limits
from mwfs.errors import InputError
from mwfs.formats.tables.column_names import TableKind, role_of
from mwfs.formats.tables.input_table import shown
from mwfs.formats.tables.raw_table import RawTable

_EDGE = re.compile(r"([^\s#]\S*) (\S+) \{(|'.*)\} *")
_ATTRIBUTE = re.compile(
    r"(?:^|, )'(\w+)': (?:'([^']*)'|\"([^\"]*)\"|np\.\w+\(([^()]*)\)"
    r"|Fraction\((\d+), (\d+)\)|([^,]*))"
)


def is_edge_list(first_line: str) -> bool:
    return bool(_EDGE.fullmatch(first_line))


def read_edge_list(lines: list[str], source: str) -> RawTable:
    limits.refuse_above(len(lines) - lines.count(""), limits.MAX_REQUESTS, f"requests in {source}")
    edges: dict[int, dict[str, str]] = {}
    for number, line in enumerate(lines, 1):
        if edge := _EDGE.fullmatch(line):
            values = {key: "/".join(filter(None, v)) for key, *v in _ATTRIBUTE.findall(edge[3])}
            edges[number] = values | {"source": edge[1], "target": edge[2]}
        elif line.strip() and not line.startswith("#"):
            raise InputError(
                f"{source}, row {number}: it is {shown(line)}: in a NetworkX edge list it must be "
                "two names without spaces and a dictionary"
            )
    keys = dict.fromkeys(key for values in edges.values() for key in values)
    header = [key for key in keys if role_of(key, TableKind.LINKS)]
    rows = ((number, [values.get(key, "") for key in header]) for number, values in edges.items())
    return replace(RawTable.of(source, rows), header=header)
