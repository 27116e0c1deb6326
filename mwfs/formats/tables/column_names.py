"""What users call the columns of a table."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from itertools import compress, count

from mwfs.errors import InputError
from mwfs.formats.decoding.files import notices
from mwfs.formats.tables.input_table import several, shown


class TableKind(StrEnum):
    SCHEDULE = "transmissions"
    LINKS = "links"
    NODES = "nodes"


NEEDS = {
    TableKind.LINKS: "source and target (or from and to, or sender and receiver), "
    "and optionally id, demand, weight and radius",
    TableKind.NODES: "id with x and y, or id with latitude and longitude",
    TableKind.SCHEDULE: "request, channel, start and end",
}


def _ends(*words: str) -> list[str]:
    forms = ("{}", "{}id", "{}node", "{}nodeid", "{}name", "node{}", "id{}")
    return [form.format(word) for word in words for form in forms]


def _axis(letter: str) -> list[str]:
    forms = ("{}", "{}pos", "pos{}", "{}position", "position{}", "{}coord", "coord{}", "{}loc")
    return [form.format(letter) for form in (*forms, "{}coordinate", "loc{}")]


# Each column's sure names, then names that count only where no sure one is present.
_NAMES: dict[TableKind, dict[str, tuple[Sequence[str], Sequence[str]]]] = {
    TableKind.LINKS: {
        "source": (
            _ends("source", "src", "from", "sender", "tx", "transmitter", "origin"),
            ["u", "node1", "nodea", "endpoint1", "startnode"],
        ),
        "target": (
            _ends("target", "tgt", "to", "receiver", "rx", "dst", "dest", "destination"),
            ["v", "node2", "nodeb", "endpoint2", "endnode", "sink"],
        ),
        "id": (["id", "linkid", "requestid", "edgeid"], ["link", "request"]),
        "demand": (["demand", "demands"], ["airtime"]),
        "weight": (["weight", "weights"], ["profit", "utility", "priority"]),
        "radius": (["radius", "radii", "interferenceradius", "interferencerange"], ["range"]),
        "source_radius": (["sourceradius", "radiussource", "senderradius", "txradius"], []),
        "target_radius": (["targetradius", "radiustarget", "receiverradius", "rxradius"], []),
    },
    TableKind.NODES: {
        "id": (["id", "nodeid"], ["node", "moteid", "mote", "sensorid", "sensor", "name",
                                  "nodename", "label", "site", "station"]),
        "x": (_axis("x"), ["easting"]),
        "y": (_axis("y"), ["northing"]),
        "z": ([], [*_axis("z"), "altitude", "alt", "elevation", "height"]),
        "latitude": (["latitude", "lat"], []),
        "longitude": (["longitude", "lon", "lng", "long"], []),
    },
    TableKind.SCHEDULE: {
        "request": (["request", "requestid"], ["id", "link"]),
        "channel": (["channel"], []),
        "start": (["start"], []),
        "end": (["end"], []),
    },
}  # fmt: skip
_KNOWN = {
    name for roles in _NAMES.values() for sure, loose in roles.values() for name in (*sure, *loose)
}
_REQUIRED = {
    TableKind.SCHEDULE: [{"request", "channel", "start", "end"}],
    TableKind.LINKS: [{"source", "target"}],
    TableKind.NODES: [{"x", "y"}, {"latitude", "longitude"}],
}
_UNITS = {
    **dict.fromkeys(["m", "meter", "meters", "metre", "metres"], "m"),
    **dict.fromkeys(["km", "kilometers", "kilometres"], "km"),
    **dict.fromkeys(["ft", "feet"], "ft"),
    **dict.fromkeys(["deg", "degrees", "°"], "degrees"),
    **dict.fromkeys(["%", "pct", "percent"], "%"),
    **{unit: unit for unit in ("cm", "mm")},
}
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]$")
_SUFFIX = re.compile(rf"(?:[\s_/]+(?:in[\s_])?|(?=%))({'|'.join(_UNITS)})$")
_INDEX = re.compile(r"|unnamed:\d+|index|level0|#|no|nr|row")
_OTHER_IDS = re.compile(r"vertex(id)?|osmid")
_LONGEST_NAME = 60


@dataclass(frozen=True)
class Heading:
    name: str
    unit: str | None

    @classmethod
    def of(cls, cell: str) -> "Heading":
        """
        >>> Heading.of(" Source Node "), Heading.of("radius_km").unit, Heading.of("X [m]").unit
        (Heading(name='sourcenode', unit=None), 'km', 'm')
        """
        text = unicodedata.normalize("NFKC", cell.strip()[:_LONGEST_NAME]).casefold()
        found = _BRACKETED.search(text) or _SUFFIX.search(text)
        name = re.sub(r"[\s_.*'\u200b-]", "", text[: found.start()] if found else text)
        return cls(name.removesuffix(":"), _UNITS.get(found[1].strip()) if found else None)

    @property
    def is_index(self) -> bool:
        return bool(_INDEX.fullmatch(self.name))


def is_column_name(cell: str) -> bool:
    """Single letters are as likely to name nodes."""
    name = Heading.of(cell).name
    return len(name) > 1 and name in _KNOWN


def may_be_headings(cells: Iterable[str]) -> Iterator[int]:
    """The positions of the cells that are spelt much as a known heading is. It is quick."""
    plain = (cell.strip().lower().replace("_", "").replace(" ", "") for cell in cells)
    return compress(count(), map(_KNOWN.__contains__, plain))


def role_of(cell: str, kind: TableKind) -> str | None:
    """What a column with this heading holds in a table of this kind, if we know."""
    name = Heading.of(cell).name
    return next((role for role, (a, b) in _NAMES[kind].items() if name in a or name in b), None)


def is_sure_name(cell: str, kind: TableKind) -> bool:
    """Whether the heading can only mean its role, as `weight` does and `priority` does not."""
    name = Heading.of(cell).name
    return any(name in sure for sure, _ in _NAMES[kind].values())


def kind_of(row: Sequence[str]) -> TableKind | None:
    """The kind of table that this row could be the header of."""
    known = [cell for cell in row[:1000] if Heading.of(cell).name in _KNOWN]
    for kind, choices in _REQUIRED.items():
        roles = {role_of(cell, kind) for cell in known}
        if any(required <= roles for required in choices):
            return kind
    return None


def find_columns(header: Sequence[str], kind: TableKind, source: str) -> dict[str, int]:
    """The position of each column that is understood."""
    headings = [Heading.of(cell) for cell in header]
    found: dict[str, int] = {}
    for role, (sure, loose) in _NAMES[kind].items():
        matches = [i for i, heading in enumerate(headings) if heading.name in sure]
        if len(matches) > 1:
            raise InputError(
                f"{source} has {len(matches)} columns for the {role}, "
                f"{several([header[i].strip() for i in matches])}: keep one"
            )
        others = [i for name in loose for i, heading in enumerate(headings) if heading.name == name]
        if matches or others:
            found[role] = (matches or others)[0]
        if others and not matches and role not in ("id", "z"):
            notices.warning(f"{source}: the column {shown(header[others[0]])} is the {role}")
    _settle_pairs(found, source)
    if kind == TableKind.NODES and "id" not in found and headings[0].is_index:
        found["id"] = 0
    return found


def key_columns(header: Sequence[str], usual: int | None, join_by: str | None) -> dict[str, int]:
    """The columns by which links could name nodes, by heading and with the `usual` one first.

    A row counter or a heading such as `fid` competes only with a name, and not with an id.
    """
    headings = [Heading.of(cell) for cell in header]
    names = [cell.strip() or "index" for cell in header]
    for chosen in (join_by, (join_by or "").partition(":")[2]):
        if chosen in names:
            return {chosen: names.index(chosen)}
    is_open = usual is None or headings[usual].name not in ("id", "nodeid", "node")
    others = (
        place
        for place, (cell, heading) in enumerate(zip(header, headings, strict=True))
        if role_of(cell, TableKind.NODES) == "id"
        or _OTHER_IDS.fullmatch(heading.name)
        or (is_open and (heading.name.endswith("id") or (heading.is_index and not place)))
    )
    return {names[place]: place for place in (usual, *others) if place is not None}


def _settle_pairs(found: dict[str, int], source: str) -> None:
    for pair in (("x", "y"), ("latitude", "longitude")):
        if not found.keys() >= set(pair):
            for role in pair:
                found.pop(role, None)
    ends = found.keys() & {"source_radius", "target_radius"}
    if len(ends) == 1 or (ends and "radius" in found):
        raise InputError(
            f"{source} needs either the column radius, or both source_radius and target_radius"
        )
