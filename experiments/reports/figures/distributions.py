"""Figures of how the ratios are spread over the instances."""

from typing import Any

import numpy as np
import pandas as pd
import seaborn
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from experiments.reports.analysis.statistics import per_instance
from experiments.reports.figures import style
from experiments.reports.figures.panels import Arrangement, name_axes
from experiments.reports.figures.series_looks import Look
from experiments.reports.figures.shared_axes import LARGEST, UPPER_END, NothingToDraw, Plot, spaced
from experiments.reports.text import wording

MOST_POINTS = 200
_BOUNDS: dict[str, tuple[dict[str, Any], str]] = {
    "bound": ({"marker": "D", "mfc": "white", "ms": 4}, "median bound at the measured μ"),
    "bound_section_6": ({"marker": "x", "ms": 4.5}, "median bound at the μ of §6"),
}


def performance_profile(arrangement: Arrangement) -> Plot:
    instances = per_instance(arrangement.runs.frame, arrangement.keys)
    tried = instances[instances["rated"] | instances["failed"]]
    tried = tried[tried.groupby("ratio_scope", observed=True)["rated"].transform("any")]
    if tried.empty:
        raise NothingToDraw("no run gave a ratio")
    tried = tried.assign(
        ratio=tried["ratio_upper"].where(
            ~tried["failed"] & (tried["ratio_upper"] < LARGEST), np.inf
        )
    )
    panels = arrangement.panels(tried)
    for panel in panels:
        ratios = panel.data["ratio"].to_numpy()
        most = ratios[np.isfinite(ratios)].max(initial=1)
        panel.data["edge"] = most + 0.05 * max(most - 1, 0.2)

    def draw(axes: Axes, part: pd.DataFrame, look: Look, rank: float) -> None:
        ratios = np.sort(part["ratio"][np.isfinite(part["ratio"])].to_numpy())
        steps = np.unique(ratios[spaced(len(ratios), MOST_POINTS)])
        x = np.r_[1, steps, part["edge"].iloc[0]]
        shares = np.searchsorted(ratios, x, "right") / len(part)
        marks = [int(np.clip((0.5 + 0.8 * rank) * len(steps) + 1, 0, len(steps)))]
        axes.step(x, shares, where="post", markevery=marks, **look.line)

    figure, grid = arrangement.draw(panels, draw, share_x=False)
    for axes, panel in zip(grid, panels, strict=True):
        edge = panel.data["edge"].iloc[0]
        logarithmic = arrangement.options.is_logarithmic("x", edge > 4)
        style.plain_ticks(axes.xaxis, 1, edge, logarithmic=logarithmic)
        axes.set_ylim(-0.04, 1.06)
    name_axes(grid, "ratio at most", "share of instances")
    notes = ["A failed run is never within it."] if tried["failed"].any() else []
    notes += [UPPER_END] if (tried["rated"] & ~tried["proven"]).any() else []
    title = "Performance profiles: the share of instances within each factor of the optimum."
    return Plot(figure, tried, title, tuple(notes))


def share_of_bound(arrangement: Arrangement) -> Plot:
    rated = arrangement.runs.rated
    shares = rated.assign(share=rated["bounded_upper"] / rated["bound"].where(rated["bound"] > 0))
    shares = shares[shares["share"].between(1 / LARGEST, LARGEST)].sort_values(
        "share", kind="stable"
    )
    # Of an instance's runs, the one nearest to its bound is what tests the bound.
    shares = shares.drop_duplicates([*arrangement.keys, "instance_id"], keep="last")
    figure, axes, parts = _one_line_each(arrangement, shares, "no result has a ratio and a bound")
    jitter = np.random.default_rng(0).uniform(-0.28, 0.28, MOST_POINTS)
    for place, (look, part) in enumerate(parts):
        dots = part.iloc[spaced(len(part), MOST_POINTS)]
        fills = np.where(dots["proven"], look.colour, "#ffffff")
        heights = place + jitter[: len(dots)]
        axes.scatter(dots["share"], heights, 6, fills, edgecolors=look.colour, lw=0.4, alpha=0.7)
        axes.vlines(part["share"].median(), place - 0.38, place + 0.38, style.INK, lw=1)
    axes.axvline(1, color=style.INK, lw=0.8, ls="--")
    axes.set_xlabel("ratio / bound")
    least, most = min(shares["share"].min(), 1), max(shares["share"].max(), 1)
    logarithmic = arrangement.options.is_logarithmic("x", most > 4)
    style.plain_ticks(axes.xaxis, least, most, logarithmic=logarithmic)
    if not logarithmic:
        axes.set_xlim(0, 1.04 * most)
    notes = ["The dashed line is the bound, and a solid one the median."]
    if not shares["proven"].all():
        notes.append("A hollow dot is the upper end of an unproven ratio.")
    if max(len(part) for _, part in parts) > MOST_POINTS:
        notes.append(f"The dots are {MOST_POINTS} quantiles, the extremes among them.")
    title = "Each ratio as a share of its bound."
    return Plot(figure, shares, title, tuple(notes), "No bound, or no finite ratio:")


def ratio_ranges(arrangement: Arrangement) -> Plot:
    instances = per_instance(arrangement.runs.frame, arrangement.keys)
    means = instances.groupby("group")["ratio_upper"].transform("max")
    rated = instances[instances["rated"] & (means < LARGEST)]
    figure, axes, parts = _one_line_each(arrangement, rated, "no algorithm has finite ratios")
    for place, (look, part) in enumerate(parts):
        ratios = part["ratio_upper"]
        bounds = {column: part[column].median() for column in _BOUNDS}
        axes.hlines(
            place,
            1,
            max([1, *(b for b in bounds.values() if b < LARGEST)]),
            style.FAINT,
            lw=0.8,
            zorder=1,
        )
        axes.hlines(place, ratios.min(), ratios.max(), look.colour, lw=3)
        axes.plot(ratios.mean(), place, "o", color=style.INK, ms=4.5, mec="white", mew=0.6)
        _write(axes, wording.number(ratios.mean()), ratios.mean(), place)
        for column, bound in bounds.items():
            if bound < LARGEST:
                axes.plot(bound, place, color=style.INK, mew=0.9, **_BOUNDS[column][0])
                _write(axes, wording.number(bound, 0 if bound >= 10 else 1), bound, place)
    logarithmic = arrangement.options.is_logarithmic("x", by_default=True)
    style.plain_ticks(axes.xaxis, 1, max(axes.dataLim.x1, 2), logarithmic=logarithmic)
    axes.set(ylim=(len(parts) - 0.5, -0.9), xlabel="ratio = optimum / weight")
    handles = [Line2D([], [], label="mean, and best to worst", c=style.INK, marker="o", lw=2)]
    handles += [Line2D([], [], ls="", c=style.INK, label=t, **m) for m, t in _BOUNDS.values()]
    columns = len(handles) if arrangement.options.size[0] > 5.9 else 1
    figure.legend(handles=handles, loc="outside upper center", ncols=columns)
    notes = () if rated["proven"].all() else (UPPER_END,)
    return Plot(figure, rated, "The measured ratios beside the proven bounds.", notes)


def _one_line_each(
    arrangement: Arrangement, data: pd.DataFrame, if_empty: str
) -> tuple[Figure, Axes, list[tuple[Look, pd.DataFrame]]]:
    """A figure with the series' names down its side, and each series' look and rows."""
    parts = [(arrangement.series[values], part) for values, part in arrangement.parts(data)]
    if not parts:
        raise NothingToDraw(if_empty)
    names = [style.label(series.label, 22) for series, _ in parts]
    width, height = arrangement.options.size
    height = height or 0.7 + sum(0.28 + 0.1 * name.count("\n") for name in names)
    figure = style.PaperFigure((width, height), layout="constrained")
    axes = figure.subplots()
    axes.set_yticks(range(len(names)), names)
    axes.set_ylim(len(names) - 0.5, -0.5)
    seaborn.despine(ax=axes, left=True)
    axes.tick_params(left=False)
    return figure, axes, [(series.look, part) for series, part in parts]


def _write(axes: Axes, text: str, x: float, y: float) -> None:
    axes.annotate(
        text, (x, y), (0, 7), textcoords="offset points", size=6, ha="center", va="center"
    )
