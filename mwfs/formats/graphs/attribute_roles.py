"""Which attributes of a graph file are demands, weights, radii and positions."""

import re
from collections.abc import Collection, Sequence

from mwfs.errors import InputError
from mwfs.formats.graphs.graph_file import Attributes
from mwfs.formats.tables.column_names import Heading, TableKind, is_sure_name, role_of
from mwfs.formats.tables.input_table import Cells, InputTable, shown

# Attributes are looked for at the top of a node or an edge, and inside these.
CONTAINERS = {
    "location",
    "position",
    "pos",
    "coordinates",
    "geo",
    "properties",
    "attributes",
    "data",
}
DRAWING = "graphics"  # where GML and yEd keep the place of a node in a drawing

POINT_NAMES = ("pos", "position", "coordinates", "coords", "coord", "location")
_NUMBER = r"([-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?)"
_POINT = re.compile(rf"[\s(\[]*+{_NUMBER}[\s,;]++{_NUMBER}(?:[\s,;]++{_NUMBER})?[\s)\]!]*+")
_NUMPY_SCALAR = re.compile(r"np\.\w+\(([^()]*)\)")


class AttributeTable:
    """The attributes of nodes or of edges as the columns of `table`, and where each came from."""

    def __init__(self, attributes: Attributes, table: InputTable) -> None:
        self.table, self._attributes = table, attributes
        self.origins: dict[str, list[str]] = {}

    def take(self, kind: TableKind, roles: Collection[str], container: str | None = None) -> None:
        """Fill the columns of these roles that some attribute stands for."""
        found: dict[str, list[str]] = {}
        for name in self._attributes.names:
            *path, last = name.split(".")
            is_within = path == [container] if container else CONTAINERS.issuperset(path)
            if is_within and (role := role_of(last, kind)) in roles:
                found.setdefault(str(role), []).append(name)
        for role, names in found.items():
            names = [name for name in names if is_sure_name(_last(name), kind)] or names[:1]
            if any(column := self.column(names)):
                self.table.columns[role], self.origins[role] = column, names
                if unit := Heading.of(_last(names[0])).unit:
                    self.table.units[role] = unit

    def take_points(self) -> None:
        """Fill x and y from an attribute that holds both, such as `pos`."""
        for name in self._attributes.names:
            if _last(name).lower() in POINT_NAMES:
                texts = self.column([name])
                points = [_POINT.fullmatch(_NUMPY_SCALAR.sub(r"\1", t or "")) for t in texts]
                if any(points):
                    for group, axis in enumerate("xy", 1):
                        pairs = zip(points, texts, strict=True)
                        self.table.columns[axis] = [p[group] if p else text for p, text in pairs]
                        self.origins[axis] = [name]
                    return

    def keep_only_with(self, *roles: str) -> bool:
        """Whether all these columns are there. If not, drop those that are."""
        if is_whole := self.origins.keys() >= set(roles):
            return is_whole
        self.drop(*roles)
        return False

    def drop(self, *roles: str) -> None:
        for role in roles:
            if self.origins.pop(role, None):
                del self.table.columns[role]

    def column(self, names: Sequence[str]) -> Cells:
        """The value for each row, from attributes that stand for one thing and must agree."""
        values: dict[int, str] = {}
        for name in names:
            for row, value in self._attributes.values.get(name, {}).items():
                if (value := value.strip()) and values.setdefault(row, value) != value:
                    raise InputError(
                        f"{self.table.source}, {self.table.where(row)}: {shown(name)} is "
                        f"{shown(value)}, but {shown(names[0])} is {shown(values[row])}: keep one"
                    )
        defaults = (self._attributes.defaults.get(name, "").strip() for name in names)
        default = next(filter(None, defaults), None)
        return [values.get(row, default) for row in range(len(self.table))]

    def origin(self, *roles: str) -> str:
        """The attributes behind these columns, for a message."""
        names = dict.fromkeys(name for role in roles for name in self.origins[role][:3])
        return " and ".join(map(shown, names))

    @property
    def unused(self) -> list[str]:
        used = {name for names in self.origins.values() for name in names}
        return [name for name in self._attributes.names if name not in used]


def _last(name: str) -> str:
    return name.rpartition(".")[2]
