"""A table of links, with its nodes, as a network."""

from collections.abc import Sequence
from itertools import chain, compress, count
from typing import Any

import numpy as np

from mwfs import limits
from mwfs.arrays import Array
from mwfs.errors import InputError
from mwfs.formats.decoding.files import notices
from mwfs.formats.network.nodes import NodeList
from mwfs.formats.network.unlocated import without_unlocated
from mwfs.formats.options import ReadOptions, option
from mwfs.formats.tables import cells
from mwfs.formats.tables.input_table import Cells, InputTable, refuse_faults, shown
from mwfs.model.network import Network


def read_links(
    table: InputTable, nodes: NodeList | None, skip_bad_rows: bool = False, advice: str = ""
) -> Network:
    """The network of a table of links. `advice` ends the message that refuses faulty rows.

    Without source and target columns, each request has two nodes of its own.
    """
    limits.refuse_above(len(table), limits.MAX_REQUESTS, f"requests in {table.source}")
    given = table.columns
    ids: Any = cells.unique_ids(table, "request") if "id" in given else None
    endpoints, node_ids = _endpoints(table, nodes)
    demands = None
    if "demand" in given:
        demands = cells.fractions(table, "demand", cells.DEMAND_WORDS, cells.is_demand)
    weights = cells.weights(table) if "weight" in given else None
    radii = _radii(table, nodes)
    kept: Any = slice(None)
    if skip_bad_rows and table.fault_count:
        kept = table.skip_faults()
        ids = ids and [ids[a] for a in kept.tolist()]
    refuse_faults([nodes.table, table] if nodes else [table], advice)
    try:
        ticks, resolution = demands.ticks(kept) if demands else (None, 1)
    except InputError as error:
        raise InputError(f"{table.source}: {error}") from None
    return Network(
        positions=nodes.positions if nodes else None,
        endpoints=endpoints[kept],
        radii=None if radii is None else radii[kept],
        ticks=ticks,
        resolution=resolution,
        weights=None if weights is None else weights[kept],
        ids=ids,
        node_ids=node_ids,
    )


def located_links(
    table: InputTable,
    nodes: NodeList,
    options: ReadOptions,
    skip_bad_rows: bool = False,
    advice: str = "",
) -> Network:
    """As `read_links`, among the nodes that have a position."""
    if options.skip_unlocated and nodes.positions is not None:
        # What is wrong with a link that is left out does not matter.
        unlocated = set(compress(nodes.ids, np.isnan(nodes.positions[:, 0])))
        for end in ("source", "target"):
            table.closed.update(compress(count(), map(unlocated.__contains__, table.columns[end])))
    network = read_links(table, nodes, skip_bad_rows, advice)
    return without_unlocated(network, nodes, options.skip_unlocated)


def nodes_of_edges(sources: Cells, targets: Cells) -> list[str]:
    """The names that the edges use, in order of first appearance."""
    names = dict.fromkeys(chain.from_iterable(zip(sources, targets, strict=True)))
    return [name for name in names if name is not None]


def nodes_alone(nodes: NodeList, options: ReadOptions, advice: str = "") -> Network:
    """The network of nodes without links."""
    refuse_faults([nodes.table], advice)
    if nodes.positions is None:
        raise InputError(
            f"{nodes.table.source} has nodes and no links, and without their positions nothing "
            f"says which are linked: leave out {option('coordinates', 'none')}"
        )
    network = Network(nodes.positions, node_ids=[str(name) for name in nodes.ids])
    return without_unlocated(network, nodes, options.skip_unlocated)


def _endpoints(table: InputTable, nodes: NodeList | None) -> tuple[Array, Any]:
    if "source" not in table.columns:
        return np.arange(2 * len(table)).reshape(-1, 2), None
    sources, targets = (cells.filled(table, end, "a node's id") for end in ("source", "target"))
    if nodes is None:
        positions = cells.numbered(nodes_of_edges(sources, targets))
    else:
        positions = dict(zip(nodes.ids, range(len(nodes.ids)), strict=True))
    endpoints = np.column_stack([cells.look_up(ends, positions) for ends in (sources, targets)])
    if nodes is not None:
        _fault_unknown(table, "source", endpoints[:, 0], nodes)
        _fault_unknown(table, "target", endpoints[:, 1], nodes)
    same = np.flatnonzero((endpoints[:, 0] == endpoints[:, 1]) & (endpoints[:, 0] >= 0))
    table.fault(
        (row for row in same.tolist() if sources[row] is not None),
        lambda row: f"the link goes from {shown(sources[row])} to itself: it needs two nodes",
    )
    return endpoints, list(positions) if nodes is None else nodes.ids


def _fault_unknown(table: InputTable, end: str, found: Array, nodes: NodeList) -> None:
    names = table.columns[end]
    known = "nodes" if nodes.table.source == table.source else nodes.table.source

    def describe(row: int) -> str:
        loose = _loosely(names[row])
        alike = next((name for name in nodes.ids[:10_000] if _loosely(name) == loose), None)
        hint = "" if alike is None else f" (names are compared as text: is it {shown(alike)}?)"
        return (
            f"the {end} {shown(names[row])} is an unknown node: it must be an id in {known}{hint}"
        )

    unknown = np.flatnonzero(found < 0).tolist()
    table.fault((row for row in unknown if names[row] is not None), describe)


def notice_alike(names: Sequence[str], source: str) -> None:
    """Without a list of nodes, a slip in a name makes a new node and loses a conflict."""
    first: dict[str, str] = {}
    for name in names:
        if (other := first.setdefault(_loosely(name), name)) != name:
            notices.warning(f"{source}: {shown(other)} and {shown(name)} are two different nodes")
            return


def _loosely(name: str | None) -> str:
    return (name or "").strip().casefold().removesuffix(".0").lstrip("0")


def _radii(table: InputTable, nodes: NodeList | None) -> Array | None:
    ends = ["source_radius", "target_radius"] if "source_radius" in table.columns else ["radius"]
    if ends[0] not in table.columns:
        return None
    for end in ends:
        unit = table.units.get(end)
        if nodes and nodes.unit and unit and unit != nodes.unit:
            raise InputError(
                f"{table.source} gives radii in {unit}, but {nodes.table.source} gives distances "
                f"in {nodes.unit}: write both in one unit"
            )
    radii = [cells.floats(table, end, cells.RADIUS) for end in ends]
    return np.column_stack([radii[0], radii[-1]])
