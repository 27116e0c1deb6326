"""One solution: the network with the chosen links, beside the schedule.

Each chosen link has a colour of its own and a tag, which stands by the link and on its bars.
"""

import colorsys
import math
from collections.abc import Mapping
from heapq import heappop, heappush
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from experiments.reports.figures import style
from experiments.reports.figures.network import MOST_SHAPES, TAG_SIZE, draw_network, short
from mwfs import Instance, Scope, Solution
from mwfs.arrays import Array
from mwfs.wording import counted, printable

MOST_TAGGED = 150
_LONGEST_TAG = 4
_MOST_RULED = 100
_GOLDEN_TURN = (3 - math.sqrt(5)) / 2
# In inches.
_WIDTH, _LANE, _TAG_LETTER, _KEY_LINE = 7, 0.105, 0.056, 0.115
_LEAST_HEIGHT, _MOST_HEIGHT = 2.45, 16


def save_solution_figure(instance: Instance, solution: Solution, path: str | Path) -> None:
    style.save(solution_figure(instance, solution), path)


def solution_image(
    instance: Instance, solution: Solution, suffix: str, dpi: int = 220, name: str = ""
) -> bytes:
    return style.render(solution_figure(instance, solution, name), suffix, dpi)


@style.styled()
def solution_figure(instance: Instance, solution: Solution, name: str = "") -> Figure:
    """`name` stands in the title instead of the algorithm's own."""
    selected, members = solution.selected, instance.members(solution.scope)
    colours = np.zeros((len(instance), 4))
    colours[selected] = _distinct_colours(len(selected))
    tags, key = _tags(instance, selected)
    # More links need more room for their tags.
    width = _WIDTH * max(1, math.sqrt(len(tags) / 50))
    bars = _Bars(instance, solution, tags, 0.46 * width)
    height = min(max(_LEAST_HEIGHT * width / _WIDTH, _LANE * bars.lines * bool(tags)), _MOST_HEIGHT)
    letters = max(map(len, key.values()), default=0)
    key_columns = max(1, int(width / (0.35 + 0.052 * letters)))
    below = 0.45 + _KEY_LINE * math.ceil(len(key) / key_columns) + 0.08 * bool(key)
    whole = below + height + 0.5
    figure = style.PaperFigure((width, whole))
    network = figure.add_axes((0.01, (below - 0.35) / whole, 0.43, (height + 0.35) / whole))
    draw_network(network, instance, members, colours, selected, tags)
    bars.draw(figure.add_axes((0.52, below / whole, 0.46, height / whole)), colours)
    if key:
        patches = [Patch(color=colours[request]) for request in key]
        texts = [style.label(text, 80) for text in key.values()]
        figure.legend(
            patches, texts, loc="lower left", ncols=key_columns, fontsize=TAG_SIZE, handlelength=1
        )
    noun = "request" if solution.scope == Scope.ALL else f"{solution.scope} request"
    title = (
        f"{printable(name or solution.algorithm) or 'solution'}: "
        f"{len(selected):,} of {counted(len(members), noun)}, weight {solution.weight:,.12g}"
    )
    if len(selected) > MOST_TAGGED:
        title += ". They are too many to name here"
    figure.text(0.01, 1 - 0.07 / whole, style.label(title, 200), va="top", fontsize=9)
    return figure


def _distinct_colours(size: int) -> Array:
    """Hues a golden angle apart, in three shades, on all of which dark text can be read."""
    shades = ((0.68, 0.7), (0.8, 0.85), (0.66, 0.4))
    hues = ((0.58 + _GOLDEN_TURN * place) % 1 for place in range(size))
    colours = [(*colorsys.hls_to_rgb(hue, *shades[place % 3]), 1) for place, hue in enumerate(hues)]
    return np.array(colours).reshape(-1, 4)


def _tags(instance: Instance, selected: Array) -> tuple[dict[int, str], dict[int, str]]:
    """Each chosen request's tag, and its line in the key under the figure if it needs one."""
    requests = selected.tolist() if len(selected) <= MOST_TAGGED else []
    ids = {request: printable(instance.ids[request]) for request in requests}
    is_short = all(0 < len(name) <= _LONGEST_TAG for name in ids.values())
    tags = ids if is_short else {request: str(place) for place, request in enumerate(requests, 1)}
    nodes, key = instance.node_ids, {}
    for request in requests:
        source, target = instance.endpoints[request]
        # A table's links often have no ids, so that its owner knows them only by their ends.
        is_named = nodes[source] != f"v{source}"
        ends = f"{short(nodes[source])} → {short(nodes[target])}" if is_named else ""
        if meaning := ", ".join(filter(None, ["" if is_short else short(ids[request]), ends])):
            key[request] = f"{tags[request]}: {meaning}".lstrip("_")
    return tags, key


class _Bars:
    """The schedule as bars. A bar too short for its tag keeps room for it at its side."""

    def __init__(
        self, instance: Instance, solution: Solution, tags: Mapping[int, str], inches: float
    ) -> None:
        schedule = solution.schedule
        self._tags = tags
        self._channels, self._requests = (
            schedule.channels.astype(int),
            schedule.requests.astype(int),
        )
        self._starts, self._ends = (
            (times / schedule.resolution).astype(float)
            for times in (schedule.starts, schedule.ends)
        )
        letters = np.array([len(tags.get(request, "")) for request in self._requests.tolist()])
        room = (_TAG_LETTER * letters + 0.02 * (letters > 0)) / inches
        is_short = self._ends - self._starts < room
        is_after = is_short & (self._ends + room <= 1)
        is_before = is_short & ~is_after
        middles = (self._starts + self._ends) / 2
        beside = np.where(is_after, self._ends + room / 2, self._starts - room / 2)
        self._tag_places = np.where(is_short, beside, middles)
        starts, ends = self._starts - room * is_before, self._ends + room * is_after
        self._lanes = _lanes(self._channels, starts, ends)
        # Idle channels are shown, unless they would crowd out the busy ones.
        busy = self._channels.max(initial=0) + 1
        self._bands = instance.channels if instance.channels <= 16 else busy
        self._depth = self._lanes.max(initial=0) + 1

    @property
    def lines(self) -> int:
        return int(self._bands * self._depth)

    def draw(self, axes: Axes, colours: Array) -> None:
        starts, ends, height = self._starts, self._ends, 0.92 / self._depth
        tops = self._channels - 0.46 + self._lanes * height
        corners = [(starts, tops), (ends, tops), (ends, tops + height), (starts, tops + height)]
        bars = PolyCollection(
            [*np.array(corners).transpose(2, 0, 1)],
            facecolors=colours[self._requests],
            edgecolors="white",
            linewidths=0.5 if self._tags or self.lines <= _MOST_RULED else 0,
            rasterized=len(starts) > MOST_SHAPES / 4,
        )
        axes.add_collection(bars)
        for request, x, top in zip(self._requests, self._tag_places, tops, strict=True):
            if tag := self._tags.get(request):
                text = style.label(tag)
                axes.text(
                    x, top + height / 2, text, size=TAG_SIZE, ha="center", va="center_baseline"
                )
        if self._bands <= _MOST_RULED:
            axes.hlines(np.arange(1, self._bands) - 0.5, 0, 1, colors="#999999", lw=0.5)
        axes.set(xlim=(0, 1), ylim=(self._bands - 0.5, -0.5), xlabel="time", ylabel="channel")
        axes.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        is_stacked = self._depth > 1
        axes.set_title(
            "Schedule: the bars of one channel are stacked" if is_stacked else "Schedule"
        )


def _lanes(channels: Array, starts: Array, ends: Array) -> Array:
    """For each transmission, a line within its channel on which it overlaps no other."""
    lanes = np.zeros(len(channels), int)
    busy: dict[int, list[tuple[float, int]]] = {}
    idle: dict[int, list[int]] = {}
    for entry in np.lexsort((-ends, starts)).tolist():
        on_air, free = busy.setdefault(channels[entry], []), idle.setdefault(channels[entry], [])
        while on_air and on_air[0][0] <= starts[entry]:
            heappush(free, heappop(on_air)[1])
        lanes[entry] = lane = heappop(free) if free else len(on_air)
        heappush(on_air, (ends[entry], lane))
    return lanes
