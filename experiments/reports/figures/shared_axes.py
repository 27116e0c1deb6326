"""What every kind of figure hands back, and the axes that several kinds share."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from experiments.reports.analysis.caveats import CUT_SHORT, marks_of
from experiments.reports.figures import style
from experiments.reports.figures.series_looks import Look
from mwfs import InputError
from mwfs.arrays import Array

# Past this, the margins and the ticks of an axis would overflow.
LARGEST = 1e100
UPPER_END = "An unproven ratio counts at its upper end."
UNPROVEN = "A pale bar spans a value that is not proven, with the marker at its worse end."


class NothingToDraw(InputError):
    """The results do not support this figure."""


@dataclass(frozen=True, eq=False)
class Plot:
    figure: Figure
    data: pd.DataFrame  # what is drawn
    title: str
    notes: tuple[str, ...] = ()
    why_missing: str = "Not drawn:"  # stands before the series that it lacks


def spaced(size: int, most: int) -> Array:
    """At most `most` evenly spaced positions, the first and the last among them."""
    return np.linspace(0, size - 1, min(size, most)).round().astype(int)


def draw_points(axes: Axes, x: Array, ends: tuple[Array, Array], look: Look, joined: bool) -> None:
    """Values that each lie between a better and a worse end, which meet if the value is known."""
    better, worse = ends
    if (is_open := (better != worse) & np.isfinite(better + worse)).any():
        axes.vlines(x[is_open], better[is_open], worse[is_open], look.colour, lw=5, alpha=0.3)
    axes.plot(x, worse, **replace(look, dashes=look.dashes if joined else "").line)


def mark_points(axes: Axes, statistics: pd.DataFrame, time: str = "") -> None:
    """Give the last line the marks of the tables. On the axis `time`, an arrow says "at least"."""
    line = axes.lines[-1]
    arrow = {"arrowstyle": "<-", "lw": 0.7, "shrinkA": 0, "color": line.get_markeredgecolor()}
    for point, text in zip(np.asarray(line.get_xydata()), marks_of(statistics), strict=True):
        annotate = partial(axes.annotate, xy=tuple(point), textcoords="offset points", size=7)
        if text:
            annotate(text, xytext=(3.5, 1.5), color=arrow["color"])
        if time and CUT_SHORT in text:
            annotate("", xytext=(17, 0) if time == "x" else (0, 14), arrowprops=arrow)


def ratio_axis(axes: Axes, most: float, logarithmic: bool) -> None:
    """A vertical axis that starts at the best ratio, 1."""
    style.plain_ticks(axes.yaxis, 1, most, logarithmic=logarithmic)
    axes.axhline(1, color=style.FAINT, lw=0.6, zorder=0)
    top = max(*(each.dataLim.y1 for each in axes.get_shared_y_axes().get_siblings(axes)), 1.01)
    if logarithmic:
        axes.set_ylim(top**-0.07, top**1.09)
    else:
        axes.set_ylim(1 - 0.07 * (top - 1), top + 0.09 * (top - 1))
