"""A figure of any kind with its caption, and the figures that every report has."""

import re
import textwrap
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from matplotlib.figure import Figure

from experiments.reports.analysis.caveats import (
    caveats,
    on_grouping,
    on_machines,
    on_unequal_samples,
)
from experiments.reports.analysis.runs import Runs
from experiments.reports.figures import distributions, lines, progress, scatter, style
from experiments.reports.figures.panels import Arrangement
from experiments.reports.figures.shared_axes import NothingToDraw, Plot
from experiments.reports.options import FigureKind, FigureOptions, ReportOptions
from experiments.reports.text.labels import joined, listed

MOST_KEYS = 8
_INCHES_A_LINE, _LETTERS_AN_INCH = 0.105, 20.5
_KINDS: dict[FigureKind, Callable[[Arrangement], Plot]] = {
    FigureKind.LINES: lines.value_against_key,
    FigureKind.TRADE_OFF: lines.ratio_against_time,
    FigureKind.PROFILE: distributions.performance_profile,
    FigureKind.BOUND_SHARE: distributions.share_of_bound,
    FigureKind.RANGES: distributions.ratio_ranges,
    FigureKind.PROGRESS: progress.ratio_within_runs,
    FigureKind.SCATTER: scatter.one_against_other,
}


@dataclass(frozen=True)
class Chart:
    figure: Figure
    caption: str

    def images(self, suffixes: tuple[str, ...]) -> dict[str, bytes]:
        return {suffix: style.render(self.figure, suffix) for suffix in suffixes}


@style.styled()
def draw_chart(runs: Runs, options: FigureOptions) -> Chart:
    arrangement = Arrangement(runs, options)
    plot = _KINDS[options.kind](arrangement)
    notes: list[str] = []
    if options.notes is not False:
        seconds = options.y == "seconds" or options.kind == FigureKind.TRADE_OFF
        missing = _sentence(plot.why_missing, arrangement.undrawn(plot.data))
        limits = [*caveats(runs, options.shown_as, seconds=seconds), missing]
        if options.kind != FigureKind.SCATTER:
            limits += on_unequal_samples(runs, arrangement.keys)
        if options.kind == FigureKind.PROGRESS:
            limits += on_machines(runs)
        left_out = [options.shown_as.value("algorithm", name) for name in runs.left_out]
        notes = [*plot.notes, *_on_pooling(arrangement), *limits, _sentence("Left out:", left_out)]
        _write_under(plot.figure, " ".join(filter(None, limits)), options)
    caption = joined(filter(None, [options.caption or plot.title, *notes]), " ")
    plot.figure.set_label(str(caption))
    return Chart(plot.figure, caption)


def _write_under(figure: Figure, text: str, options: FigureOptions) -> None:
    """A figure may lose its caption, so it carries what limits its numbers."""
    width, height = options.size
    most = None if height is None else max(2, int(height / 3 / _INCHES_A_LINE))
    letters = int(_LETTERS_AN_INCH * width)
    if lines := textwrap.wrap(
        text, letters, max_lines=most, break_on_hyphens=False, placeholder=" … (see caption)"
    ):
        figure.set_figheight(height or figure.get_figheight() + _INCHES_A_LINE * len(lines))
        figure.supxlabel("\n".join(lines), size=6, x=0.01, ha="left", parse_math=False)


def standard_charts(runs: Runs, selection: ReportOptions) -> Iterator[tuple[str, Chart]]:
    """By name, those of the standard figures that the results support."""
    options = partial(FigureOptions, **selection.shared())
    keys = [key for key in runs.swept if runs.rated[key].nunique() > 1]
    if "suite" in keys:
        keys = [*runs.configuration_keys, *runs.tuned]
    wanted = {
        f"ratio_by_{re.sub(r'[^A-Za-z0-9]', '_', key)}": options(x=key) for key in keys[:MOST_KEYS]
    }
    for kind in (FigureKind.BOUND_SHARE, FigureKind.PROFILE, FigureKind.TRADE_OFF):
        wanted[kind.value] = options(kind=kind)
    if runs.rated["size"].nunique() > 1:
        wanted["time_by_size"] = options(x="requests", y="seconds")
    if runs.progress()["row"].duplicated().any():
        wanted["progress"] = options(kind=FigureKind.PROGRESS)
    for name, each in wanted.items():
        with suppress(NothingToDraw):
            yield name, draw_chart(runs, each)


def _on_pooling(arrangement: Arrangement) -> Iterator[str]:
    runs, labels = arrangement.runs, arrangement.options.shown_as
    is_by_scope = {"ratio_scope", "algorithm"} & set(arrangement.panel_keys)
    is_one_panel = arrangement.options.kind in (FigureKind.BOUND_SHARE, FigureKind.RANGES)
    if runs.frame["ratio_scope"].nunique() > 1 and (is_one_panel or not is_by_scope):
        yield "A light or heavy variant is measured against the optimum of its own class."
    yield from on_grouping(runs, arrangement.keys, labels)


def _sentence(opening: str, names: list[str]) -> str:
    return joined([opening, " ", listed(names), "."]) if names else ""
