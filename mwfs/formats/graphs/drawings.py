"""What drawing programs such as yEd add to a graph: labels for names, and frames around groups."""

from collections import Counter
from collections.abc import Collection
from itertools import compress

import numpy as np

from mwfs.errors import InputError
from mwfs.formats.graphs.graph_file import GraphFile
from mwfs.formats.options import GraphReading, ReadOptions
from mwfs.formats.tables.input_table import shown
from mwfs.wording import counted


def name_by_labels(graph: GraphFile, labels: dict[int, str]) -> None:
    """A label that is repeated is followed by the node's id. The ids remain as a key."""
    ids, uses = graph.nodes, Counter(labels.values())
    names = [
        name if u not in labels else labels[u] if uses[labels[u]] == 1 else f"{labels[u]} ({name})"
        for u, name in enumerate(ids)
    ]
    if len(set(names)) < len(names):
        graph.remarks.append("Nodes are named by their ids, as their labels do not tell them apart")
    elif labels:
        graph.nodes, graph.named_by = names, "label"
        graph.node_attributes.set_all("id", ids)
        for name in [names[u] for u, label in labels.items() if uses[label] > 1][:1]:
            graph.remarks.append(
                f"Nodes that share a label stay apart, with names such as {shown(name)}"
            )


def leave_out_frames(graph: GraphFile, frames: Collection[int], options: ReadOptions) -> None:
    """The frame of a group is no node, unless a link ends at it."""
    if not frames:
        return
    assert graph.edges is not None
    count = len(graph.nodes)
    kept = np.ones(count + len(graph.unlisted), bool)
    kept[list(frames)] = False
    linked = np.unique(graph.edges[~kept[graph.edges]])
    for name in [shown(graph.nodes[u]) for u in linked[:1]]:
        if options.graph == GraphReading.CONFLICTS:
            raise InputError(
                f"{graph.source} has an edge at the frame of the group {name}, which is no "
                "request: draw it to the members that conflict"
            )
        graph.remarks.append(f"A group at which a link ends is a node, such as {name}")
    kept[linked] = True
    if not kept.all():
        graph.remarks.append(f"Left out the frame of {counted(int((~kept).sum()), 'group')}")
    graph.nodes = list(compress(graph.nodes, kept))
    graph.edges = (kept.cumsum() - 1)[graph.edges]
    graph.node_attributes = graph.node_attributes.subset(kept[:count])
