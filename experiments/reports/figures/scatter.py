"""Two algorithms, instance by instance."""

import numpy as np
import pandas as pd
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D

from experiments.reports.figures import style
from experiments.reports.figures.panels import Arrangement
from experiments.reports.figures.shared_axes import LARGEST, NothingToDraw, Plot
from experiments.reports.text.labels import joined, listed
from mwfs import InputError
from mwfs.wording import counted

_MOST_AS_VECTORS = 5000
_LARGE_RATIO = 4
_TIE = "#888888"


def one_against_other(arrangement: Arrangement) -> Plot:
    options, series = arrangement.options, list(arrangement.series.values())
    if len(series) != 2:
        raise InputError(
            f"a scatter figure sets two series against each other, and here are "
            f"{listed(each.label or 'all results' for each in series)}: "
            "choose two with --algorithms A,B, or two settings of one with --where"
        )
    if arrangement.runs.frame["ratio_scope"].nunique() > 1:
        raise InputError("a scatter figure needs two algorithms that take the same requests")
    points = _points(arrangement)
    x, y = points["ratio_upper_x"].to_numpy(), points["ratio_upper_y"].to_numpy()
    is_drawn = np.maximum(x, y) < LARGEST
    # Means of equal ratios may differ in their last digit.
    is_tie = np.isclose(x, y, rtol=1e-14, atol=0)
    wins = ((x < y) & ~is_tie, (y < x) & ~is_tie)
    colours = np.tile(to_rgba(_TIE), (len(points), 1))
    for each, won in zip(series, wins, strict=True):
        colours[won] = to_rgba(each.look.colour)

    width, height = options.size
    figure = style.PaperFigure((width, height or min(width, 4.5)), layout="constrained")
    axes = figure.subplots()
    for is_cut, marker in ((False, "o"), (True, "^")):
        shown = is_drawn & (points["cut_short"] == is_cut).to_numpy()
        fills = np.where(points["proven"].to_numpy()[:, None], colours, 1.0)
        dots = axes.scatter(x[shown], y[shown], 14, fills[shown], marker=marker, lw=0.6, alpha=0.8)
        dots.set(edgecolor=colours[shown], rasterized=len(points) > _MOST_AS_VECTORS)
    most = np.maximum(x, y)[is_drawn].max(initial=1.01)
    logarithmic = any(options.is_logarithmic(axis, most > _LARGE_RATIO) for axis in "xy")
    ends = (most**-0.04, most**1.05) if logarithmic else (1.04 - 0.04 * most, 1.05 * most - 0.05)
    for axis, each in zip((axes.xaxis, axes.yaxis), series, strict=True):
        style.plain_ticks(axis, 1, most, logarithmic=logarithmic)
        axis.set_label_text(style.label(joined(["ratio of ", each.label]), 44))
    axes.plot(ends, ends, color=style.INK, lw=0.6, zorder=0)
    axes.set(xlim=ends, ylim=ends, box_aspect=1)
    above, below = (
        joined([side, each.label, f" better on {won.sum():,}"])
        for side, each, won in zip(("above: ", "below: "), series, wins, strict=True)
    )
    counts = [above, f"on the diagonal: {is_tie.sum():,} equal", below]
    keys = (series[0].look.colour, _TIE, series[1].look.colour)
    handles = [Line2D([], [], color=colour, marker="o", ls="") for colour in keys]
    texts = [style.label(text, 48) for text in counts]
    figure.legend(handles, texts, loc="outside upper center", handlelength=1)

    notes = [joined(["Points ", joined(counts, "; "), "."])]
    if not points["proven"].all():
        notes.append("A hollow point is the upper end of unproven ratios, and on its true side.")
    if points["cut_short"].any():
        notes.append("A triangle has a run that was cut short.")
    if hidden := int((~is_drawn).sum()):
        notes.append(f"An infinite ratio is counted but not drawn ({hidden:,}).")
    title = f"A point for each of {counted(len(points), 'instance')} that both solved."
    return Plot(figure, arrangement.runs.rated, title, tuple(notes))


def _points(arrangement: Arrangement) -> pd.DataFrame:
    """By instance, the mean ratio of each series over the settings under which both solved it."""
    summary = {"ratio_upper": "mean", "proven": "all", "cut_short": "any"}
    # Series that are the values of a setting, such as two time limits, share no case.
    is_by_setting = any(
        k != "algorithm" and k not in arrangement.runs.tuned for k in arrangement.series_keys
    )
    paired = ["instance_id"] if is_by_setting else ["instance_id", "case"]
    sides = [
        part.groupby(paired).agg(summary) for _, part in arrangement.parts(arrangement.runs.rated)
    ]
    if len(sides) < 2 or (both := sides[0].merge(sides[1], on=paired)).empty:
        raise NothingToDraw("no instance was solved by both")
    both["proven"] = both["proven_x"] & both["proven_y"]
    both["cut_short"] = both["cut_short_x"] | both["cut_short_y"]
    means = {"ratio_upper_x": "mean", "ratio_upper_y": "mean", "proven": "all", "cut_short": "any"}
    return both.groupby("instance_id").agg(means)
