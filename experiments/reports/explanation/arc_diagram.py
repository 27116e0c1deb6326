"""The conflict graph with its requests on a line, in their order, and both selections."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from experiments.reports.explanation.facts import Explanation, as_on_paper
from experiments.reports.figures import style
from experiments.reports.figures.network import short
from experiments.reports.options import COLUMN_WIDTH, PAGE_WIDTH
from mwfs.wording import counted

MOST_REQUESTS = 36
# In inches.
_TITLES, _LETTER, _LINE, _HEADER = 0.62, 0.06, 0.14, 0.62
_ARCS: dict[bool, tuple[dict[str, Any], str]] = {
    True: ({"color": style.INK, "lw": 0.9}, "primary: a shared node"),
    False: ({"color": "#7f7f7f", "lw": 0.6, "ls": (0, (3, 1.5))}, "secondary: interference"),
}
_CHOSEN: dict[str, Any] = {"marker": "o", "ms": 6, "mfc": "#0072B2", "mec": "#0072B2", "ls": ""}
_OTHER = _CHOSEN | {"mfc": "white", "mec": style.INK}
_BEST: dict[str, Any] = {
    "marker": "s",
    "ms": 10,
    "mfc": "white",
    "mec": "#D55E00",
    "mew": 1.1,
    "ls": "",
}


@style.styled()
def arc_diagram(facts: Explanation) -> Figure:
    """Of a large instance, the requests nearest to the heaviest one that the algorithm missed."""
    order, direction = _order(facts)
    title = f"{style.label(facts.solution.algorithm, 40)}: weight "
    title += as_on_paper(facts.instance.weight_of(facts.solution.selected))
    title += f", {facts.best_name} {as_on_paper(facts.optimum.lower)}"
    if len(order) > MOST_REQUESTS:
        centre, near = _neighbourhood(facts)
        name = style.label(short(facts.instance.ids[centre]))
        direction += f": the {len(near)} of {counted(len(order), 'request')} nearest to {name}"
        order = [a for a in order if a in near]
    rows, count = _rows(facts, order), max(len(order), 1)
    longest = [_LETTER * max(map(len, texts), default=1) + 0.07 for texts in rows.values()]
    width = float(np.clip(_TITLES + count * max(longest), COLUMN_WIDTH, PAGE_WIDTH))
    step = (width - _TITLES) / count
    heights = [_LINE if inches <= step + 1e-9 else inches for inches in longest]
    above, below = min(0.3 * step * count, 1.5), sum(heights) + 0.36
    figure = style.PaperFigure((width, _HEADER + above + below))
    # The axes count in inches, from the line of requests.
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(-below, above + _HEADER))
    axes.set_axis_off()
    x = {a: _TITLES + step * (place + 0.5) for place, a in enumerate(order)}
    _draw_arcs(axes, facts, x, above)
    for requests, look in ((facts.best, _BEST), (x, _OTHER), (facts.chosen, _CHOSEN)):
        places = [x[a] for a in requests if a in x]
        axes.plot(places, [0] * len(places), **look)
    top = -0.12
    for (name, texts), height in zip(rows.items(), heights, strict=True):
        place: dict[str, Any] = {"y": top - height / 2, "size": 6.5, "va": "center"}
        axes.text(_TITLES - 0.02, s=name, ha="right", color="#555555", **place)
        for a, text in zip(order, texts, strict=True):
            axes.text(
                x[a], s=style.label(text), ha="center", rotation=90 * (height > _LINE), **place
            )
        top -= height
    axes.text(width / 2, top - 0.12, direction, size=6.5, ha="center", va="center")
    axes.text(0.03, above + _HEADER - 0.04, title, va="top")
    handles = [Line2D([], [], label=name, **look) for look, name in _ARCS.values()]
    handles += [Line2D([], [], label="chosen", **_CHOSEN)]
    handles += [Line2D([], [], label=f"in the {facts.best_name}", **_BEST)]
    handles[-1].set_markersize(7)
    corner = {"bbox_to_anchor": (0, above + 0.04), "bbox_transform": axes.transData}
    axes.legend(handles=handles, loc="lower left", ncols=2, **corner)
    return figure


def _order(facts: Explanation) -> tuple[list[int], str]:
    """The instance's ordering, unless the deciding run followed another."""
    own = facts.deciding_run.order if facts.deciding_run else []
    members = set(own)
    if own == [a for a in facts.order if a in members]:
        return facts.order, "the ordering, from first to last"
    rest = [a for a in facts.order if a not in members]
    return own + rest, "the run's own order, from first to last" + ", then the rest" * bool(rest)


def _neighbourhood(facts: Explanation) -> tuple[int, set[int]]:
    """By breadth-first search, in which the requests of either selection come first."""
    selected, members = facts.chosen | facts.best, set(facts.order)
    centre = facts.heaviest_first(facts.best - facts.chosen or frozenset(members))[0]
    found = [centre]
    for a in found:
        around = members.intersection(facts.instance.neighbours(a).tolist()).difference(found)
        found += sorted(around, key=lambda b: (b not in selected, b))[: MOST_REQUESTS - len(found)]
    return centre, set(found)


def _rows(facts: Explanation, order: list[int]) -> dict[str, list[str]]:
    instance = facts.instance
    rows = {
        "request": [short(instance.ids[a]) for a in order],
        "demand": [as_on_paper(instance.demand(a)) for a in order],
        "weight": [as_on_paper(instance.weight_of([a])) for a in order],
    }
    if facts.deciding_run and (steps := facts.deciding_run.steps):
        discounted = {step.request: as_on_paper(step.discounted) for step in steps}
        rows["discounted"] = [discounted.get(a, "") for a in order]
    return rows


def _draw_arcs(axes: Axes, facts: Explanation, x: dict[int, float], tallest: float) -> None:
    graph, turn = facts.instance.conflicts, np.linspace(0, np.pi, 60)
    ends: dict[bool, list[tuple[float, float]]] = {False: [], True: []}
    for a in x:
        row = slice(graph.indptr[a], graph.indptr[a + 1])
        for b, is_primary in zip(graph.indices[row].tolist(), graph.primary[row], strict=True):
            if a < b and b in x:
                ends[bool(is_primary)].append((x[a], x[b]))
    widest = max((abs(b - a) for pairs in ends.values() for a, b in pairs), default=1)
    for is_primary, pairs in ends.items():
        arcs = []
        for left, right in pairs:
            height = min(0.97 * tallest, 0.5 * widest) * (abs(right - left) / widest) ** 0.8
            across = (left + right) / 2 + (right - left) / 2 * np.cos(turn)
            arcs.append(np.c_[across, height * np.sin(turn)])
        axes.add_collection(LineCollection(arcs, zorder=1, **_ARCS[is_primary][0]), autolim=False)
