"""The network of one instance, with a solution's links in colour."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from experiments.reports.figures import style
from mwfs import Instance
from mwfs.arrays import Array

MOST_SHAPES = 20_000
TAG_SIZE = 6  # points
_MOST_NODES_NAMED = 24
_MOST_IN_A_FORCE_LAYOUT = 400
_LETTER, _LINE = 3.9, 7.5  # points
# Where a name may stand, from its place: near before far, in points.
_OFFSETS = np.array(
    [
        (radius * np.sin(angle), 0.8 * radius * np.cos(angle))
        for radius in (9, 15, 22, 30, 39, 49, 60, 72, 85, 100)
        for angle in np.linspace(0, 2 * np.pi, 4 * (1 + radius // 12), endpoint=False)
    ]
)
_BESIDE = 4  # the nearest offsets, which need no line to their place


def draw_network(
    axes: Axes,
    instance: Instance,
    members: Array,
    colours: Array,
    selected: Array,
    tags: Mapping[int, str],
) -> None:
    """Without positions, the conflict graph is drawn. Each of `tags` is written by its request."""
    scale = float(np.clip(12 / np.sqrt(len(members) + 1), 0.15, 1))
    if instance.geometry:
        links = instance.geometry.positions[instance.endpoints]
        faint, points, places = links[members], links[members].reshape(-1, 2), links.mean(axis=1)
        title = "Network: chosen links in colour"
        chosen = LineCollection(
            [*links[selected]], colors=colours[selected], lw=3 * scale, zorder=3
        )
        axes.add_collection(chosen).set_rasterized(len(selected) > MOST_SHAPES)
        # A link of no length would not show as a line.
        dots = selected[(links[selected, 0] == links[selected, 1]).all(axis=1)]
    else:
        graph, _ = instance.conflicts.induced(members)
        pairs = np.column_stack([graph.rows, graph.indices])[graph.rows < graph.indices]
        places = np.zeros((len(instance), 2))
        places[members] = points = _graph_layout(len(members), pairs)
        faint, dots = points[pairs], selected
        title = "Conflict graph: chosen requests in colour"
    if len(faint) > MOST_SHAPES:
        step = -(-len(faint) // MOST_SHAPES)
        faint, title = faint[::step], f"{title} (1 grey line in {step})"
    many = len(faint) + len(points) > MOST_SHAPES / 4
    axes.add_collection(LineCollection([*faint], colors="#c4c4c4", lw=0.7 * scale, rasterized=many))
    axes.plot(*points.T, ".", color="#555555", ms=3.5 * scale, mew=0, zorder=4, rasterized=many)
    x, y = places[dots].T
    axes.scatter(x, y, s=70 * scale**2, c=colours[dots], lw=0, zorder=5, rasterized=many)
    axes.set_axis_off()
    axes.set_title(title)
    tagged = np.array(list(tags), int)
    along = np.linspace(0, 1, 7)[:, None, None]
    ends = links[tagged].transpose(1, 0, 2) if instance.geometry else [places[tagged]] * 2
    names = _Names(axes, points, (ends[0] * along + ends[1] * (1 - along)).reshape(-1, 2))
    for request, tag in tags.items():
        names.write(tag, places[request], colours[request])
    nodes = np.unique(instance.endpoints[selected])
    if instance.geometry and len(nodes) <= _MOST_NODES_NAMED:
        # A name that mwfs made up would only crowd the picture.
        for node in (node for node in nodes if instance.node_ids[node] != f"v{node}"):
            names.write(short(instance.node_ids[node]), instance.geometry.positions[node])


def short(name: str) -> str:
    return name if len(name) <= 16 else f"{name[:7]}…{name[-8:]}"


class _Names:
    """Fixes the limits of the axes, and writes names where they cover neither names nor links."""

    def __init__(self, axes: Axes, points: Array, on_links: Array) -> None:
        corners = np.array(
            [points.min(axis=0), points.max(axis=0)] if len(points) else [[0, 0]] * 2
        )
        inches = np.array(axes.get_position().size) * axes.figure.bbox.size / axes.figure.dpi
        self._half = 36 * inches
        extent = np.ptp(corners, axis=0)
        self._scale = 1.76 / (extent / self._half).max() if extent.any() else 1
        self._centre = corners.mean(axis=0)
        low, high = (self._centre + side * self._half / self._scale for side in (-1, 1))
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
        self._axes, self._taken = axes, np.empty((0, 3))
        self._on_links = (on_links - self._centre) * self._scale

    def write(self, name: str, place: Array, colour: Array | None = None) -> None:
        """A request's tag, which has a colour, is always written; a node's name only if it fits."""
        half = _LETTER * len(name) / 2 + 1.5
        offsets = _OFFSETS[: _BESIDE if colour is None else None].copy()
        offsets[:, 0] += np.sign(offsets[:, 0].round()) * (half - 3)
        spots = (place - self._centre) * self._scale + offsets
        apart = np.abs(spots[:, None] - self._taken[:, :2])
        clashes = ((apart[..., 0] < half + self._taken[:, 2]) & (apart[..., 1] < _LINE + 1)).sum(1)
        clashes += (np.abs(spots) + np.array([half, 4]) > self._half).any(axis=1)
        apart = np.abs(spots[:, None] - self._on_links)
        covers = ((apart[..., 0] < half + 1) & (apart[..., 1] < _LINE / 2 + 1.5)).any(axis=1)
        best = int((2 * clashes + covers).argmin())
        if clashes[best] and colour is None:
            return
        self._taken = np.vstack([self._taken, [*spots[best], half]])
        if colour is not None:
            line = np.array([place, place + offsets[best] / self._scale])
            self._axes.plot(*line.T, color=style.INK, lw=0.35, zorder=5.5)
        self._axes.annotate(
            style.label(name),
            tuple(place),
            tuple(offsets[best]),
            textcoords="offset points",
            fontsize=TAG_SIZE,
            color="#666666" if colour is None else "black",
            ha="center",
            va="center",
            zorder=6,
            bbox=None if colour is None else {"boxstyle": "round,pad=0.12", "fc": colour, "lw": 0},
        )


def _graph_layout(size: int, pairs: Array) -> Array:
    angles = 2 * np.pi * np.arange(size) / max(size, 1)
    circle = np.column_stack([np.sin(angles), np.cos(angles)])
    if not 12 < size <= _MOST_IN_A_FORCE_LAYOUT or not len(pairs):
        return circle
    import networkx

    graph = networkx.empty_graph(size)
    graph.add_edges_from(pairs.tolist())
    places = networkx.spring_layout(graph, k=2 / np.sqrt(size), seed=0)
    return np.array([places[request] for request in range(size)])
