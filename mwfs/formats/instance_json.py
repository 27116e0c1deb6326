"""The instance file, mwfs-instance/1, read into a network."""

from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from mwfs import limits
from mwfs.arrays import Array
from mwfs.errors import InputError
from mwfs.formats.decoding.files import notices
from mwfs.formats.decoding.json_text import (
    INSTANCE_FORMAT,
    list_at,
    load_json,
    notice_unknown_keys,
    objects_table,
    of_format,
    scalars,
    spelt,
)
from mwfs.formats.network.links import read_links
from mwfs.formats.network.nodes import read_nodes
from mwfs.formats.options import ReadOptions
from mwfs.formats.tables import cells
from mwfs.formats.tables.input_table import InputTable, refuse_faults, several, shown
from mwfs.model.interference import MODELS, Interference
from mwfs.model.network import Network

_KEYS = (
    *("format", "channels", "interference", "radius", "nodes", "requests"),
    *("conflicts", "ordering", "orientation", "$schema"),
)
_REQUEST_KEYS = ("id", "source", "target", "demand", "weight", "radius")
_EXPLICIT = Interference.name


def is_instance(document: dict[str, Any]) -> bool:
    """Whether a JSON object is meant as an instance file, however faulty."""
    if (named := str(document.get("format")).lower()).startswith("mwfs-"):
        return named.startswith("mwfs-instance")
    return any(isinstance(document.get(key), list | dict) for key in ("requests", "conflicts"))


def network_from_json(text: str, source: str) -> Network:
    limits.refuse_above(text.count('"source":'), limits.MAX_REQUESTS, f"requests in {source}")
    return network_from_document(load_json(text, source), source)


def network_from_document(document: Any, source: str, coordinates: str | None = None) -> Network:
    """`coordinates` is the option of that name."""
    document = of_format(document, source, INSTANCE_FORMAT)
    requests = list_at(document, "requests", source)
    notice_unknown_keys([document], _KEYS, source)
    notice_unknown_keys(requests, _REQUEST_KEYS, source, " in requests")
    channels, mode = _channels(document, source), _mode(document, source)
    geometric = mode != _EXPLICIT
    listed = _nodes(document, source, geometric)
    options = ReadOptions(coordinates=coordinates)
    nodes = None if listed is None else read_nodes(listed, options, all_located=True)
    linked = nodes or any(
        isinstance(r, dict) and ("source" in r or "target" in r) for r in requests
    )
    ends = ["source", "target"] if linked else []
    table = objects_table(requests, "requests", source, ends, ["id", "demand", "weight"])
    if geometric:
        _add_radii(table, requests, document.get("radius"))
    network = read_links(table, nodes)
    if not requests:
        network = replace(network, ticks=np.empty(0, int), weights=np.empty(0), radii=np.empty(0))
    ids = network.ids or [f"r{a}" for a in range(len(requests))]
    relations: dict[str, Any] = {"conflicts": None if geometric else np.empty((0, 2), int)}
    relations |= _relations(document, source, ids)
    model = MODELS[mode]() if geometric and mode else None
    return replace(network, channels=channels, interference=model, **relations)


def _channels(document: dict[str, Any], source: str) -> int | None:
    if (value := document.get("channels")) is None:
        return None
    try:
        number = cells.fraction(str(value))
        if number.denominator == 1 and 1 <= number <= limits.MAX_CHANNELS:
            return int(number)
    except InputError:
        pass
    raise InputError(
        f'{source}: "channels" is {shown(value)}: '
        f"it must be a whole number from 1 to {limits.MAX_CHANNELS:,}"
    )


def _mode(document: dict[str, Any], source: str) -> str | None:
    """None is a geometric mode that the file leaves open."""
    mode, listed = document.get("interference"), document.get("conflicts")
    if mode is None and (listed is not None or document.get("nodes") is None):
        mode = _EXPLICIT
    named = [_EXPLICIT, *(name for name, model in MODELS.items() if model.is_geometric)]
    if mode is not None and (mode := str(mode).strip().lower()) not in named:
        raise InputError(
            f'{source}: "interference" is {shown(document["interference"])}: it must be one of '
            + ", ".join(named)
        )
    if mode != _EXPLICIT and listed:
        raise InputError(
            f'{source} lists "conflicts", but {mode} conflicts come from the coordinates: '
            'remove the list, or set "interference" to "explicit"'
        )
    if mode == _EXPLICIT and listed is None:
        notices.warning(f'{source} has no "conflicts": only requests that share a node conflict')
    return mode


def _nodes(document: dict[str, Any], source: str, geometric: bool) -> InputTable | None:
    if not geometric and not document.get("nodes"):
        return None
    items = list_at(document, "nodes", source)
    if not geometric:
        return objects_table(items, "nodes", source, ["id"])
    on_earth = any(isinstance(n, dict) and "latitude" in n and "x" not in n for n in items[:1])
    axes = ["latitude", "longitude"] if on_earth else ["x", "y"]
    return objects_table(items, "nodes", source, ["id", *axes], ["z"])


def _add_radii(table: InputTable, requests: list[Any], shared: Any) -> None:
    if shared is not None:
        top = InputTable(table.source, ["radius"], place='"{}"')
        _add_radii(top, [{"radius": shared}], None)
        for column in top.columns:
            cells.floats(top, column, cells.RADIUS)
        refuse_faults([top])
    own = (request.get("radius") if isinstance(request, dict) else None for request in requests)
    radii = [shared if radius is None else radius for radius in own]
    if radii.count(None) == len(radii):
        return
    if list not in set(map(type, radii)):
        table.columns["radius"] = scalars(table, "radius", radii)
        return
    table.unreadable(
        [row for row, radius in enumerate(radii) if isinstance(radius, list) and len(radius) != 2],
        lambda row: (
            f"the radius is {spelt(radii[row])}: it must be a number or [at source, at target]"
        ),
    )
    for end, name in enumerate(["source_radius", "target_radius"]):
        values = [r[end] if isinstance(r, list) and len(r) == 2 else r for r in radii]
        table.columns[name] = scalars(table, "radius", values)


def _relations(document: dict[str, Any], source: str, ids: Any) -> dict[str, Any]:
    """The conflicts, the ordering and the orientation, as positions of requests."""
    keys = [k for k in ("conflicts", "ordering", "orientation") if document.get(k) is not None]
    positions = cells.numbered(ids) if keys else {}
    found, tables = {}, []
    for key in keys:
        items = list_at(document, key, source)
        tables.append(table := InputTable(source, range(len(items)), place=key + "[{}]"))
        found[key] = (_ordering if key == "ordering" else _pairs)(table, items, positions)
    refuse_faults(tables)
    if "ordering" in found and len(found["ordering"]) < len(ids):
        missing = [ids[a] for a in np.setdiff1d(np.arange(len(ids)), found["ordering"])]
        raise InputError(
            f"{source}: the ordering leaves out {several(missing)}: it must list each request once"
        )
    return found


def _ordering(table: InputTable, items: list[Any], positions: dict[str, int]) -> Array:
    names = scalars(table, "request", items)
    order = cells.look_up(names, positions)
    table.fault(np.flatnonzero(order < 0), lambda row: _unknown(names[row]))
    again = order >= 0
    again[np.unique(order, return_index=True)[1]] = False
    table.fault(
        np.flatnonzero(again),
        lambda row: f"{shown(names[row])} is repeated: the ordering must list each request once",
    )
    return order


def _pairs(table: InputTable, items: list[Any], positions: dict[str, int]) -> Array:
    pairs = items
    if set(map(type, items)) - {list} or set(map(len, items)) - {2} or _kinds(items) - {str}:
        fits = [isinstance(p, list) and len(p) == 2 and _kinds([p]) == {str} for p in items]
        table.unreadable(
            [row for row, fit in enumerate(fits) if not fit],
            lambda row: f"it is {spelt(items[row])}: it must be a pair of request ids",
        )
        pairs = [pair if fit else [None, None] for pair, fit in zip(items, fits, strict=True)]
    found = cells.look_up(list(chain.from_iterable(pairs)), positions).reshape(-1, 2)
    unknown = (found < 0).any(axis=1)
    table.fault(np.flatnonzero(unknown), lambda row: _unknown(pairs[row][found[row].argmin()]))
    table.fault(
        np.flatnonzero((found[:, 0] == found[:, 1]) & ~unknown),
        lambda row: f"{shown(pairs[row][0])} is paired with itself: a pair needs two requests",
    )
    return found


def _kinds(pairs: list[Any]) -> set[type]:
    return set(map(type, chain.from_iterable(pairs)))


def _unknown(name: str | None) -> str:
    return f'{shown(name)} is an unknown request: it must be an id in "requests"'
