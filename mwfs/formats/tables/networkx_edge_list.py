"""What `networkx.write_edgelist` writes: two nodes and a dictionary of attributes on each line."""

import re
from dataclasses import replace

from mwfs import limits
from mwfs.errors import InputError
from mwfs.formats.tables.column_names import TableKind, role_of
from mwfs.formats.tables.input_table import shown
from mwfs.formats.tables.raw_table import RawTable

_DICTIONARY = re.compile(r"([ \t,;|])\{(?:'[^']*': |\}$)")
_ATTRIBUTE = re.compile(
    r"(?:^|, *)'(\w+)': (?:'([^']*)'|\"([^\"]*)\"|np\.\w+\(([^()]*)\)"
    r"|Fraction\((\d+), (\d+)\)|([^,]*))"
)


def has_dictionary(line: str) -> bool:
    return bool(_DICTIONARY.search(line.strip()))


def edge_of(line: str) -> dict[str, str] | None:
    """The ends and the attributes of the edge on this line, if it is one."""
    line = line.strip()
    if line[:1] == "#" or line[-1:] != "}" or not (start := _DICTIONARY.search(line)):
        return None
    if len(ends := line[: start.start()].split(start[1])) != 2:
        return None
    found = _ATTRIBUTE.findall(line[start.start() + 2 : -1])
    values = {key: "/".join(filter(None, parts)) for key, *parts in found}
    return values | {"source": ends[0], "target": ends[1]}


def read_edge_list(lines: list[str], source: str) -> RawTable:
    limits.refuse_above(len(lines) - lines.count(""), limits.MAX_REQUESTS, f"requests in {source}")
    edges: dict[int, dict[str, str]] = {}
    for number, line in enumerate(lines, 1):
        if edge := edge_of(line):
            edges[number] = edge
        elif line.strip() and not line.startswith("#"):
            raise InputError(
                f"{source}, row {number}: it is {shown(line)}: in a NetworkX edge list it must be "
                "two names and a dictionary"
            )
    keys = dict.fromkeys(key for values in edges.values() for key in values)
    header = [key for key in keys if role_of(key, TableKind.LINKS)]
    rows = ((number, [values.get(key, "") for key in header]) for number, values in edges.items())
    return replace(RawTable.of(source, rows), header=header)
