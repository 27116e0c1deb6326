"""Nodes without a position: naming them, and leaving them out with their links."""

from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np

from mwfs.arrays import Array
from mwfs.errors import InputError
from mwfs.formats.decoding.files import notices
from mwfs.formats.network.nodes import NodeList
from mwfs.formats.options import option
from mwfs.formats.tables.input_table import shown
from mwfs.model.network import Network
from mwfs.wording import counted

_NAMES_SHOWN = 20


def without_unlocated(network: Network, nodes: NodeList, skip_unlocated: bool) -> Network:
    """The network among the nodes that have a position. Losing a link needs `skip_unlocated`."""
    if nodes.positions is None or not (unlocated := np.isnan(nodes.positions[:, 0])).any():
        return network
    ends, source = network.endpoints, nodes.table.source
    lost: Any = np.zeros(0, bool) if ends is None else unlocated[ends].any(axis=1)
    if ends is None:
        lack = f"{source} gives no position for {_named(nodes, np.flatnonzero(unlocated))}"
        if unlocated.all():
            raise InputError(lack)
        if not skip_unlocated:
            raise InputError(f"{lack}. To go on without them, use {option('skip_unlocated')}")
    elif lost.any() and (lost.all() or not skip_unlocated):
        needed = np.intersect1d(ends[lost], np.flatnonzero(unlocated))
        skip = f"To leave those links out, use {option('skip_unlocated')}. " * (not lost.all())
        raise InputError(
            f"{source} gives no position for {_named(nodes, needed)}, and {lost.sum():,} of "
            f"{counted(len(lost), 'link')} would need one.\n{skip}To ignore all positions, so that "
            f"only links that share a node conflict, use {option('coordinates', 'none')}"
        )
    links = f"{counted(int(lost.sum()), 'link')} and " if lost.any() else ""
    names = _named(nodes, np.flatnonzero(unlocated))
    notices.warning(f"{source}: for lack of a position, left out {links}{names}")
    changes: dict[str, Any] = {
        "positions": nodes.positions[~unlocated],
        "node_ids": list(compress(nodes.ids, ~unlocated)),
    }
    if ends is not None:
        changes["endpoints"] = (np.cumsum(~unlocated) - 1)[ends[~lost]]
        changes["ids"] = network.ids and list(compress(network.ids, ~lost))
        for name in ("radii", "ticks", "weights"):
            values = getattr(network, name)
            changes[name] = None if values is None else values[~lost]
    return replace(network, **changes)


def _named(nodes: NodeList, which: Array) -> str:
    names = []
    for u in which[:_NAMES_SHOWN].tolist():
        title = nodes.titles[u] if nodes.titles else None
        is_news = title and title not in str(nodes.ids[u])
        names.append(shown(nodes.ids[u]) + (f" called {shown(title)}" if is_news else ""))
    rest = f" and {len(which) - len(names):,} more" * (len(which) > len(names))
    return f"{counted(len(which), 'node')} ({', '.join(names)}{rest})"
