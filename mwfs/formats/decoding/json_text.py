"""JSON with exact numbers and bounded nesting, and its lists of objects as tables."""

import json
import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from mwfs import limits
from mwfs.errors import InputError
from mwfs.formats.decoding.files import notices
from mwfs.formats.decoding.unsupported import other_format
from mwfs.formats.tables.input_table import Cells, InputTable, several, shown

INSTANCE_FORMAT = "mwfs-instance/1"
SOLUTION_FORMAT = "mwfs-solution/1"

_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{}'))
_STEP = np.zeros(256, np.int8)
_STEP[list(b"[{")], _STEP[list(b"]}")] = 1, -1
_BLOCK = 1 << 22
_KEYS = {
    *("format", "channels", "interference", "radius", "nodes", "requests", "conflicts"),
    *("ordering", "orientation", "id", "source", "target", "demand", "weight", "x", "y", "z"),
    *("latitude", "longitude", "links", "edges", "from", "to", "node_id", "directed", "graph"),
    *("type", "features", "geometry", "geometries", "coordinates", "properties", "crs", "name"),
    *("location", "local_addresses", "collection"),
}

quoted = json.encoder.encode_basestring_ascii


def load_json(text: str, source: str) -> Any:
    """The value of a JSON text. Numbers stay text, so that 0.1 is a tenth and nothing overflows."""
    _refuse_deep(text, source)

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        made = dict(pairs)
        if len(made) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            values = several([value for name, value in pairs if name == key])
            raise InputError(f"{source}: one object has the key {shown(key)} twice ({values})")
        return made

    try:
        return json.loads(
            text.removeprefix("\ufeff"),
            parse_int=str,
            parse_float=str,
            parse_constant=str,
            object_pairs_hook=without_repeats,
        )
    except json.JSONDecodeError as error:
        if error.msg == "Extra data" and re.compile(r"\n[^\]},]").match(text, error.pos - 1):
            kind = (
                f"JSON with other text from line {error.lineno} on, like JSON Lines or a K7 trace"
            )
            raise other_format(source, kind) from None
        near = text[max(0, error.pos - 15) : error.pos + 15]
        raise InputError(
            f"{source}, line {error.lineno}, column {error.colno}: not valid JSON near {near!r}: "
            f"{error.msg} (JSON allows no comments, single quotes or trailing commas)"
        ) from None


def in_lower_case(document: dict[str, Any]) -> dict[str, Any]:
    """With the formats' own keys in lower case, if the top or a list's first item has another."""
    firsts = (value[0] for value in document.values() if isinstance(value, list) and value)
    objects = [each for each in (document, *firsts) if isinstance(each, dict)]
    is_usual = all(_lowered(key, each) == key for each in objects for key in each)
    return document if is_usual else _all_lowered(document)


def _lowered(key: str, within: dict[str, Any]) -> str:
    return key.lower() if key.lower() in _KEYS and key.lower() not in within else key


def _all_lowered(value: Any) -> Any:
    if isinstance(value, dict):
        return {_lowered(key, value): _all_lowered(each) for key, each in value.items()}
    return list(map(_all_lowered, value)) if isinstance(value, list) else value


def of_format(document: Any, source: str, expected: str) -> dict[str, Any]:
    """The document, if it is an object with this "format" or with none."""
    if not isinstance(document, dict):
        raise InputError(f'{source} must hold one JSON object, with "format": "{expected}"')
    if str(found := document.get("format", expected)).lower() != expected:
        raise InputError(f"{source} has the format {shown(found)}, where {expected!r} is needed")
    return document


def _refuse_deep(text: str, source: str) -> None:
    unescaped = text.encode(errors="replace").replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = unescaped.translate(None, _NOT_STRUCTURE).replace(b'""', b"")
    depth = quotes = 0
    for start in range(0, len(marks), _BLOCK):
        block = np.frombuffer(marks[start : start + _BLOCK], np.uint8)
        inside = (quotes + np.cumsum(block == ord('"'))) & 1
        depths = depth + np.cumsum(_STEP[block] * (1 - inside))
        if depths.max() > limits.MAX_NESTING:
            raise InputError(f"{source} nests JSON more than {limits.MAX_NESTING} levels deep")
        depth, quotes = depths[-1], inside[-1]


def list_at(document: Mapping[str, Any], key: str, source: str) -> list[Any]:
    """The list under a key, which must be there."""
    value = document.get(key)
    if not isinstance(value, list):
        found = "is missing" if value is None else f"is {spelt(value)}"
        raise InputError(f'{source}: "{key}" {found}: it must be a list')
    return value


def objects_table(
    items: list[Any], key: str, source: str, required: Iterable[str], optional: Iterable[str] = ()
) -> InputTable:
    """A column for each required key, and for each optional key that some object has."""
    table = InputTable(source, range(len(items)), place=key + "[{}]")
    if set(map(type, items)) - {dict}:
        others = [row for row, item in enumerate(items) if not isinstance(item, dict)]
        table.unreadable(others, lambda row: f"it is {spelt(items[row])}: it must be an object")
    objects = [item if isinstance(item, dict) else {} for item in items]
    present = set().union(*objects)
    for name in [*required, *(name for name in optional if name in present)]:
        table.columns[name] = scalars(table, name, [item.get(name) for item in objects])
    return table


def scalars(table: InputTable, name: str, values: list[Any]) -> Cells:
    """JSON values as a column. One that is neither text nor a number is a fault."""
    if not set(map(type, values)) - {str, type(None)}:
        return values
    table.unreadable(
        [row for row, value in enumerate(values) if not isinstance(value, str | None)],
        lambda row: f"the {name} is {spelt(values[row])}: it must be text or a number",
    )
    return [value if isinstance(value, str) else None for value in values]


def notice_unknown_keys(
    objects: Sequence[Any], known: Collection[str], source: str, where: str = ""
) -> None:
    """A misspelt key would otherwise change the instance in silence."""
    present = set().union(*(item for item in objects if isinstance(item, dict)))
    if unknown := sorted(present - set(known)):
        notices.warning(
            f"{source}: ignored {several(unknown)}{where}: the keys are {', '.join(known)}"
        )


def spelt(value: Any) -> str:
    """A JSON value for a message, cut short if it is long."""
    text = json.dumps(value)
    return text if len(text) <= 40 else text[:30] + "…"


def dump_document(head: Mapping[str, Any], lists: Mapping[str, Iterable[str]]) -> str:
    """An object of plain values, then of lists whose items, already JSON, take a line each."""
    members = [f'"{key}": {json.dumps(value)}' for key, value in head.items()]
    for key, items in lists.items():
        body = ",\n  ".join(items)
        members.append(f'"{key}": [\n  {body}\n ]' if body else f'"{key}": []')
    return "{\n " + ",\n ".join(members) + "\n}\n"
