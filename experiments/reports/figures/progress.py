"""The ratio against the time within a run."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from experiments.reports.figures import style
from experiments.reports.figures.panels import Arrangement, name_axes
from experiments.reports.figures.series_looks import Look
from experiments.reports.figures.shared_axes import LARGEST, UPPER_END, NothingToDraw, Plot
from mwfs.arrays import Array

_MOMENTS = 160
_SHORTEST = 1e-6  # seconds
_NOTES = (
    "A line is the median over the instances, and its band the middle half.",
    "A run with no solution yet, or one that failed, counts as infinitely bad, so a line starts "
    "once most instances have a solution, and its band once three quarters do.",
    "A run that has ended keeps its result, and the marker stands at the median end.",
)


def ratio_within_runs(arrangement: Arrangement) -> Plot:
    runs, options = arrangement.runs, arrangement.options
    tried = runs.frame[runs.frame["rated"] | runs.frame["failed"]]
    tried = tried[tried.groupby(arrangement.keys, observed=True)["rated"].transform("any")]
    if tried.empty:
        raise NothingToDraw("no run gave a ratio")
    rated = tried[tried["rated"]]
    steps = pd.concat([runs.progress(), rated])[["row", "seconds", "weight"]]
    steps = steps.astype({"row": str, "seconds": float, "weight": float})
    steps = steps[steps["row"].isin(rated["row"]) & (steps["weight"] > 0)]
    if steps.empty:
        raise NothingToDraw("no run found a solution of positive weight")
    first, last = max(steps["seconds"].min(), _SHORTEST), max(steps["seconds"].max(), _SHORTEST)
    logarithmic = options.is_logarithmic("x", by_default=True)
    span = (first / 1.5, 1.5 * last) if logarithmic else (0, 1.05 * last)
    moments = (np.geomspace if logarithmic else np.linspace)(span[0], span[1], _MOMENTS)
    reached: dict[Axes, list[Array]] = {}

    def draw(axes: Axes, part: pd.DataFrame, look: Look, rank: float) -> None:
        ratios = ratios_at(moments, part, steps)
        # Beside an infinite ratio, a quantile is as good as infinite.
        quartiles = np.quantile(np.minimum(ratios, LARGEST**2), [0.25, 0.5, 0.75], axis=0)
        reached.setdefault(axes, []).append(quartiles)
        low, median, high = np.where(quartiles < LARGEST, quartiles, np.nan)
        axes.fill_between(moments, low, high, step="post", color=look.colour, alpha=0.15, lw=0)
        end = max(
            np.searchsorted(moments, part["seconds"][part["rated"]].median()),
            np.isnan(median).sum(),
        )
        axes.step(moments, median, where="post", markevery=[min(end, _MOMENTS - 1)], **look.line)

    figure, grid = arrangement.draw(arrangement.panels(tried), draw, share_x=True)
    is_cut = False
    for axes in grid:
        style.plain_ticks(axes.xaxis, *span, logarithmic=logarithmic)
        axes.set_xlim(span)
        alike = axes.get_shared_y_axes().get_siblings(axes)
        quartiles = np.array([each for other in alike for each in reached[other]])
        is_cut |= _ratio_range(axes, quartiles, options.is_logarithmic("y", by_default=False))
    name_axes(grid, "seconds within a run", "ratio so far")
    notes = [*_NOTES, *["Worse ratios lie above the picture."] * is_cut]
    notes += [] if rated["proven"].all() else [UPPER_END]
    return Plot(figure, tried, "The ratio against the time within a run.", tuple(notes))


def ratios_at(moments: Array, runs: pd.DataFrame, steps: pd.DataFrame) -> Array:
    """For each instance and moment, the mean over its runs of the ratio that they had reached."""
    owners = pd.Index(runs["row"]).get_indexer(pd.Index(steps["row"]))
    own = steps[owners >= 0]
    weights = np.zeros((len(runs), len(moments) + 1))
    places = owners[owners >= 0], np.searchsorted(moments, own["seconds"])
    np.maximum.at(weights, places, own["weight"].to_numpy())
    weights = np.maximum.accumulate(weights, axis=1)[:, :-1]
    optima = runs["opt_upper"].to_numpy()[:, None]
    ratios = np.divide(optima, weights, out=np.full_like(weights, np.inf), where=weights > 0)
    _, instances, sizes = np.unique(runs["instance_id"], return_inverse=True, return_counts=True)
    sums = np.zeros((len(sizes), len(moments)))
    np.add.at(sums, instances, ratios)
    return sums / sizes[:, None]


def _ratio_range(axes: Axes, quartiles: Array, logarithmic: bool) -> bool:
    """Whether it cuts a line. A first, poor solution must not flatten all that follows."""

    def largest(ratios: Array) -> float:
        return float(ratios[ratios < LARGEST].max(initial=1.01))

    worst, final = largest(quartiles[:, 1]), largest(quartiles[:, :, -1])
    top = max(final, worst if logarithmic else min(worst, max(1 + 3 * (final - 1), 1.25)))
    style.plain_ticks(axes.yaxis, 1, top, logarithmic=logarithmic)
    axes.axhline(1, color=style.FAINT, lw=0.6, zorder=0)
    axes.set_ylim(
        (top**-0.05, top**1.07) if logarithmic else (1.05 - 0.05 * top, 1.07 * top - 0.07)
    )
    return worst > top
