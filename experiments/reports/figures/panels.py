"""Sharing a figure's data out among series and panels, and laying the panels out."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.lines import Line2D

from experiments.reports.analysis.caveats import marks
from experiments.reports.analysis.keys import group_numbers, is_algorithm_parameter, repeated_along
from experiments.reports.analysis.runs import Runs
from experiments.reports.figures import style
from experiments.reports.figures.series_looks import Look, algorithm_looks, value_looks
from experiments.reports.options import FigureOptions
from experiments.reports.text.labels import joined
from experiments.reports.text.wording import SCOPES
from mwfs import InputError

MOST_SERIES = 24
MOST_PANELS = 24
_INCHES_A_LINE, _INCHES_A_LETTER = 0.125, 0.056


@dataclass(frozen=True)
class Series:
    label: str
    look: Look


@dataclass(frozen=True, eq=False)
class Panel:
    title: str
    data: pd.DataFrame


# Draws one series. It also gets the series' rank in its panel, from -1/2 to 1/2.
Draw = Callable[[Axes, pd.DataFrame, Look, float], None]


@dataclass(frozen=True, eq=False)
class Arrangement:
    """Which keys make the series and the panels of a figure."""

    runs: Runs
    options: FigureOptions

    @cached_property
    def series_keys(self) -> list[str]:
        if self.options.series is not None:
            return [key for key in self.options.series if key != "scope"]
        return [key for key in ("algorithm", *self.runs.tuned) if key not in self.options.keys]

    @cached_property
    def panel_keys(self) -> list[str]:
        given = ("scope",) if self.options.panels is None else self.options.panels
        keys = ["ratio_scope" if key == "scope" else key for key in given]
        # The results of different algorithms are never averaged.
        is_named = "algorithm" in (self.options.x, *self.series_keys, *keys)
        return keys if is_named else [*keys, "algorithm"]

    @property
    def keys(self) -> list[str]:
        """What the statistics are grouped by."""
        return [*self.panel_keys, *self.series_keys, *filter(None, [self.options.x])]

    @cached_property
    def series(self) -> dict[tuple[str, ...], Series]:
        """By the values of the series' keys. Those past the limit are left out."""
        frame, keys = self.runs.frame, self.series_keys
        flags = {"own_name": "first", "failed": "any", "cut_short": "any"}
        found = frame.groupby(group_numbers(frame, keys)).agg(dict.fromkeys(keys, "first") | flags)
        found = found.head(MOST_SERIES)
        if "algorithm" in keys:
            looks = algorithm_looks(found["own_name"].tolist(), self.runs.all_algorithms)
        else:
            looks = value_looks(len(found))
        series = {}
        for row, look in zip(found.to_dict("records"), looks, strict=True):
            values = {key: row[key] for key in keys}
            label = [self.options.shown_as.series(values), marks(row["failed"], row["cut_short"])]
            series[tuple(values.values())] = Series(joined(filter(None, label), " "), look)
        return series

    def undrawn(self, data: pd.DataFrame) -> list[str]:
        """The labels of the algorithms, or else the series, of which nothing is in `data`."""
        labels, keys = self.options.shown_as, self.series_keys
        if "algorithm" not in keys:
            present = set(data["algorithm"])
            absent = [
                labels.value("algorithm", n) for n in self.runs.algorithms if n not in present
            ]
        else:
            absent = []
        drawn = {values for values, _ in self.parts(data)}
        wanted = (
            self.runs.frame[keys].drop_duplicates().sort_values(keys).to_dict("records")
            if keys
            else []
        )
        return absent + [labels.series(v) for v in wanted if tuple(v.values()) not in drawn]

    def parts(self, data: pd.DataFrame) -> Iterator[tuple[tuple[str, ...], pd.DataFrame]]:
        """The rows of each series."""
        parts = data.groupby(self.series_keys, observed=True) if self.series_keys else [((), data)]
        return ((values, part) for values, part in parts if values in self.series)

    def panels(self, data: pd.DataFrame) -> list[Panel]:
        for key in filter(is_algorithm_parameter, self.panel_keys):
            data = repeated_along(data, key)
        groups = data.groupby(group_numbers(data, self.panel_keys))
        if len(groups) > MOST_PANELS:
            raise InputError(
                f"the figure would have {len(groups):,} panels, and {MOST_PANELS} is the most: "
                "keep fewer values with where, or choose other panels"
            )
        return [
            Panel(self._title(group, len(groups) > 1), pd.concat(parts))
            for _, group in groups
            if (parts := [part for _, part in self.parts(group)])
        ]

    def draw(self, panels: Sequence[Panel], draw: Draw, share_x: bool) -> tuple[Figure, list[Axes]]:
        """The figure, and the axes of each panel."""
        width, height = self.options.size
        members = [[values for values, _ in self.parts(panel.data)] for panel in panels]
        has_one_legend = self.options.panels is not None or all(m == members[0] for m in members)
        across = min(len(panels), max(1, int(width / (1.6 if has_one_legend else 3.2))))
        across = math.ceil(len(panels) / (down := math.ceil(len(panels) / across)))
        everyone = [values for values in self.series if any(values in m for m in members)]
        legends = [self._legend_shape(m, width / across - 0.5) for m in members]
        if has_one_legend:
            legend_lines = self._legend_shape(everyone, width - 0.1)[1]
        else:
            legend_lines = down * max(lines for _, lines in legends)
        panel_height = 1.8 if down == 1 else 1.25
        height = height or 0.4 + down * panel_height + _INCHES_A_LINE * legend_lines
        figure = style.PaperFigure((width, height), layout="constrained")
        # Panels of one key's values are there to be compared.
        share_y = has_one_legend and "ratio_scope" not in self.panel_keys
        grid = figure.subplots(down, across, sharex=share_x, sharey=share_y, squeeze=False).ravel()
        for place in range(len(panels), len(grid)):
            grid[place].remove()
            grid[place - across].tick_params(labelbottom=True)
        for axes, panel, own, (columns, lines) in zip(grid, panels, members, legends, strict=False):
            for index, (values, part) in enumerate(self.parts(panel.data)):
                draw(axes, part, self.series[values].look, (index + 0.5) / len(own) - 0.5)
            axes.grid(axis="y")
            room = 0 if has_one_legend else 72 * _INCHES_A_LINE * lines + 3
            axes.set_title(style.label(panel.title, int(14 * width / across)), pad=4 + room)
            if not has_one_legend:
                self._legend(axes, own, columns, loc="lower left", bbox_to_anchor=(0, 1))
        if has_one_legend and self.series_keys:
            columns, _ = self._legend_shape(everyone, width - 0.1)
            self._legend(figure, everyone, columns, loc="outside upper center")
        return figure, list(grid[: len(panels)])

    def _title(self, data: pd.DataFrame, is_one_of_many: bool) -> str:
        labels, texts = self.options.shown_as, []
        for key in self.panel_keys:
            value = data[key].iloc[0]
            if key != "ratio_scope":
                texts.append(labels.setting(key, value))
            elif value != "all" or (is_one_of_many and self.runs.frame[key].nunique() > 1):
                texts.append(labels.name(f"scope:{value}", SCOPES[value]))
        return joined(texts, ", ")

    def _legend_shape(self, members: Sequence[tuple[str, ...]], inches: float) -> tuple[int, int]:
        """The most columns that fit, and the lines of text that the legend then has."""
        texts = [self.series[values].label for values in members] if self.series_keys else [""]
        # A maths label is shorter than its source.
        widths = [0.38 + _INCHES_A_LETTER * min(len(text), 32) for text in texts]
        heights = [style.label(text, 32).count("\n") + 1 for text in texts]
        for count in range(len(texts), 0, -1):
            columns = np.array_split(np.arange(len(texts)), count)
            if count == 1 or sum(max(widths[i] for i in column) for column in columns) <= inches:
                break
        return count, max(sum(heights[i] for i in column) for column in columns)

    def _legend(
        self,
        owner: Axes | Figure,
        members: Sequence[tuple[str, ...]],
        columns: int,
        **place: Any,
    ) -> None:
        series = [self.series[values] for values in members]
        handles = [Line2D([], [], **each.look.line) for each in series]
        legend: Legend = owner.legend(handles, ["name"] * len(series), ncols=columns, **place)
        # On a tint, the legend's markers are not taken for data.
        legend.set_frame_on(True)
        legend.get_frame().set(facecolor="#f3f3f3", linewidth=0, alpha=1)
        # Given at once, a name that starts with an underscore would be left out.
        for text, each in zip(legend.get_texts(), series, strict=True):
            text.set_text(style.label(each.label, 32))


def name_axes(panels: Sequence[Axes], x: str, y: str) -> None:
    """The names of the axes stand at the left and the bottom of the grid."""
    lowest = {_column(axes): axes for axes in panels}
    for axes in lowest.values():
        axes.set_xlabel(style.label(x, 50 // len(lowest) + 10))
    for axes in panels:
        if not _column(axes):
            axes.set_ylabel(style.label(y, 22))
    panels[0].figure.align_ylabels()


def _column(axes: Axes) -> int:
    place = axes.get_subplotspec()
    return place.colspan.start if place else 0
