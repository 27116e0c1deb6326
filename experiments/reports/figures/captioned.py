"""A figure of any kind with its caption, and the figures that every report has."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from matplotlib.figure import Figure

from experiments.reports.analysis.runs import Runs
from experiments.reports.figures import distributions, lines, style
from experiments.reports.figures.panels import Arrangement
from experiments.reports.figures.shared_axes import NothingToDraw, Plot
from experiments.reports.options import FigureKind, FigureOptions, ReportOptions
from experiments.reports.tables.ratios import grouping_caveats
from experiments.reports.text.labels import joined
from mwfs.wording import counted

MOST_KEYS = 8
_MOST_NAMED = 12
_KINDS: dict[FigureKind, Callable[[Arrangement], Plot]] = {
    FigureKind.LINES: lines.value_against_key,
    FigureKind.TRADE_OFF: lines.ratio_against_time,
    FigureKind.PROFILE: distributions.performance_profile,
    FigureKind.BOUND_SHARE: distributions.share_of_bound,
    FigureKind.RANGES: distributions.ratio_ranges,
}


@dataclass(frozen=True)
class Chart:
    figure: Figure
    caption: str

    def images(self, suffixes: tuple[str, ...]) -> dict[str, bytes]:
        return {suffix: style.render(self.figure, suffix) for suffix in suffixes}


def draw_chart(runs: Runs, options: FigureOptions, *, is_grouped: bool | None = None) -> Chart:
    """Unless the user chose the algorithms, series or panels, no panel has more than four lines."""
    if is_grouped is None:
        is_grouped = not options.algorithms and options.series is None and options.panels is None
    arrangement = Arrangement(runs, options, is_grouped and options.kind != FigureKind.TRADE_OFF)
    with style.styled():
        plot = _KINDS[options.kind](arrangement)
        # What the user did not leave out is named in the figure, which may lose its caption.
        missing = _sentence(plot.why_missing, arrangement.undrawn(plot.data))
        if missing and options.notes is not False:
            letters = int(19 * options.size[0])
            plot.figure.supxlabel(style.label(missing, letters), size=6, x=0.01, ha="left")
    notes = [*plot.notes, *_caveats(arrangement), missing] if options.notes is not False else []
    caption = joined(filter(None, [options.caption or plot.title, *notes]), " ")
    plot.figure.set_label(str(caption))
    return Chart(plot.figure, caption)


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
    for name, each in wanted.items():
        with suppress(NothingToDraw):
            yield name, draw_chart(runs, each, is_grouped=True)


def _caveats(arrangement: Arrangement) -> Iterator[str]:
    runs, labels = arrangement.runs, arrangement.options.shown_as
    is_by_scope = {"ratio_scope", "algorithm"} & set(arrangement.panel_keys)
    is_one_panel = arrangement.options.kind in (FigureKind.BOUND_SHARE, FigureKind.RANGES)
    if runs.frame["ratio_scope"].nunique() > 1 and (is_one_panel or not is_by_scope):
        yield "A light or heavy variant is measured against the optimum of its own class."
    yield from grouping_caveats(runs, arrangement.keys, labels)
    failures = int(runs.frame["failed"].sum())
    if failures and arrangement.options.kind != FigureKind.PROFILE:
        yield f"It leaves out {counted(failures, 'failed run')}."
    yield _sentence("Left out:", [labels.value("algorithm", name) for name in runs.left_out])


def _sentence(opening: str, names: list[str]) -> str:
    if len(names) > _MOST_NAMED:
        names = [*names[: _MOST_NAMED - 1], f"{len(names) - _MOST_NAMED + 1:,} more"]
    return joined([opening, " ", joined(names, ", "), "."]) if names else ""
