"""A value against a key, and the mean ratio against the running time."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from experiments.reports.analysis.keys import (
    has_parameter,
    is_algorithm_parameter,
    number_in,
    repeated_along,
    values_of,
)
from experiments.reports.analysis.statistics import ratio_statistics
from experiments.reports.analysis.values import VALUES, Best, Value, value_named
from experiments.reports.figures import style
from experiments.reports.figures.panels import Arrangement, Panel, name_axes
from experiments.reports.figures.series_looks import Look
from experiments.reports.figures.shared_axes import (
    LARGEST,
    UNPROVEN,
    NothingToDraw,
    Plot,
    draw_points,
    mark_points,
    ratio_axis,
    spaced,
)
from experiments.reports.options import FigureOptions
from mwfs import InputError

MOST_VALUES = 40
_LARGE_RATIO = 4


def value_against_key(arrangement: Arrangement) -> Plot:
    options, frame, x = arrangement.options, arrangement.runs.frame, arrangement.options.x
    labels = options.shown_as
    statistics = ratio_statistics(frame, arrangement.keys, options.best_of)
    name = options.y or "mean"
    value = value_named(name, statistics)
    if not value.axis:
        raise InputError(f"{name} cannot be drawn: y must be one number, such as mean or seconds")
    notes = []
    if is_algorithm_parameter(x) and not has_parameter(statistics, x).all():
        notes.append(f"An algorithm that lacks {labels.key(x)} has one value throughout.")
        statistics = repeated_along(statistics, x).sort_values(x, kind="stable")
    values = values_of(statistics[x])
    shown = [values[place] for place in spaced(len(values), MOST_VALUES)]
    if len(shown) < len(values):
        notes.append(f"{len(shown)} of the {len(values):,} values of {labels.key(x)} are shown.")
    better, worse = value.ends[::-1] if value.best is Best.HIGHEST else value.ends
    statistics = statistics[statistics[x].isin(shown)]
    is_drawable = statistics[worse].abs() < LARGEST
    if options.is_logarithmic("y", by_default=False):
        is_drawable &= statistics[worse] > 0
    if (statistics[worse].notna() & ~is_drawable).any():
        notes.append(
            "What is infinite or nearly so, or lies below a logarithmic axis, is not drawn."
        )
    if not is_drawable.any():
        raise NothingToDraw(f"no result has a finite value of {name} to draw")
    data = statistics[is_drawable]
    numbers = np.array([number_in(text) for text in shown])
    is_binned = x in arrangement.runs.binned
    is_numeric = bool((np.abs(numbers) < LARGEST).all()) and not is_binned
    if options.is_logarithmic("x", by_default=False) and not (is_numeric and numbers.min() > 0):
        raise InputError(f"a logarithmic axis needs positive numbers, and {x} has {shown[0]}")
    places = pd.Series(numbers if is_numeric else np.arange(len(shown)), shown)
    interval = [] if value.spread is None else [f"{value.spread}ci_{e}" for e in ("lower", "upper")]

    spacing = 0 if is_numeric else 0.2 if is_binned else 0.6

    def draw(axes: Axes, part: pd.DataFrame, look: Look, rank: float) -> None:
        at = places[part[x].astype(str)].to_numpy() + spacing * rank
        if interval:
            axes.vlines(at, part[interval[0]], part[interval[1]], look.colour, lw=0.7)
        ends = part[better].to_numpy(float), part[worse].to_numpy(float)
        draw_points(axes, at, ends, look, joined=is_numeric or is_binned)
        mark_points(axes, part, "y" * value.is_time)

    panels = arrangement.panels(data)
    figure, grid = arrangement.draw(panels, draw, share_x=True)
    _value_axes(grid, panels, value, options)
    for axes in grid:
        if is_numeric:
            _number_ticks(axes, shown, numbers, options)
        else:
            _name_ticks(axes, [labels.value(x, text) for text in shown], options.size[0])
    x_name = labels.name(x, "channels λ") if x == "channels" else labels.key(x)
    y_name = labels.name(name, value.axis)
    name_axes(grid, x_name, y_name)
    if interval and data[interval[0]].notna().any():
        notes.insert(0, "Thin bars are bootstrap 95% intervals.")
    if (data[better] != data[worse]).any():
        notes.append(UNPROVEN)
    title = f"{y_name[:1].upper()}{y_name[1:]} against {x_name}."
    return Plot(figure, data, title, tuple(notes))


def ratio_against_time(arrangement: Arrangement) -> Plot:
    options = arrangement.options
    means = ratio_statistics(arrangement.runs.frame, arrangement.keys)
    means = means[(means["seconds_median"] > 0) & (means["mean_upper"] < LARGEST)]
    if means.empty:
        raise NothingToDraw("no algorithm has both a time and a finite mean ratio")

    def draw(axes: Axes, part: pd.DataFrame, look: Look, rank: float) -> None:
        ends = part["mean_lower"].to_numpy(), part["mean_upper"].to_numpy()
        draw_points(axes, part["seconds_median"].to_numpy(), ends, look, joined=False)
        axes.lines[-1].set_markersize(5)
        mark_points(axes, part, "x")

    panels = arrangement.panels(means)
    figure, grid = arrangement.draw(panels, draw, share_x=True)
    _value_axes(grid, panels, VALUES["mean"], options)
    least, most = means["seconds_median"].min() / 2, means["seconds_median"].max() * 2
    for axes in grid:
        style.plain_ticks(axes.xaxis, least, most, logarithmic=options.is_logarithmic("x", True))
        axes.set_xlim(least, most)
    name_axes(
        grid, *(options.shown_as.name(name, VALUES[name].axis) for name in ("seconds", "mean"))
    )
    notes = (UNPROVEN,) if (means["mean_lower"] < means["mean_upper"]).any() else ()
    return Plot(figure, means, "Quality against time: lower and further left is better.", notes)


def _value_axes(
    grid: Sequence[Axes], panels: Sequence[Panel], value: Value, options: FigureOptions
) -> None:
    for axes in grid:
        alike = axes.get_shared_y_axes().get_siblings(axes)
        drawn = np.concatenate([panels[grid.index(each)].data[value.ends[1]] for each in alike])
        least, most = drawn.min(), drawn.max()
        if value.is_ratio:
            ratio_axis(axes, most, options.is_logarithmic("y", most > _LARGE_RATIO))
        else:
            is_wide = value.name == "seconds" and least > 0
            logarithmic = options.is_logarithmic("y", is_wide)
            style.plain_ticks(axes.yaxis, least, most, logarithmic=logarithmic)
            # Room for the arrows of runs that were cut short.
            axes.set_ymargin(0.16 if value.is_time else 0.05)


def _number_ticks(
    axes: Axes, shown: list[str], numbers: np.ndarray, options: FigureOptions
) -> None:
    """Ticks at the values themselves, by default on the scale that spreads them more evenly."""

    def closest(places: np.ndarray) -> float:
        return float(np.diff(places).min() / np.ptp(places)) if np.ptp(places) else 1

    is_even = numbers[0] > 0 and closest(np.log(numbers)) > 1.001 * closest(numbers)
    logarithmic = options.is_logarithmic("x", is_even)
    style.plain_ticks(axes.xaxis, numbers[0], numbers[-1], logarithmic=logarithmic)
    texts = [options.shown_as.value(options.x, text) for text in shown]
    inches = axes.get_position().width * options.size[0]
    room = (0.062 * max(map(len, texts)) + 0.05) / inches
    if closest(np.log(numbers) if logarithmic else numbers) >= room:
        axes.set_xticks(numbers, [style.label(text) for text in texts])


def _name_ticks(axes: Axes, names: list[str], figure_inches: float) -> None:
    # Paths differ at their ends.
    names = [name if len(name) <= 30 or "$" in name else f"…{name[-29:]}" for name in names]
    letters = 19 * axes.get_position().width * figure_inches
    axes.set_xticks(range(len(names)), [style.label(name, 30) for name in names])
    if max(map(len, names)) * len(names) > letters:
        for text in axes.get_xticklabels():
            text.set(rotation=30 if len(names) <= 8 else 90, ha="right", rotation_mode="anchor")
    axes.set_xlim(-0.5, len(names) - 0.5)
