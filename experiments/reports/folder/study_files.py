"""The files of a study's folder."""

import logging
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Self

import pandas as pd

from experiments.reports.analysis.runs import Runs
from experiments.reports.analysis.statistics import slot_statistics
from experiments.reports.folder.named_outputs import Tabulated, check_labels, figure_files
from experiments.reports.folder.writing import (
    FigureSource,
    Files,
    Request,
    fingerprint,
    recorded_request,
    replace_files,
    written_before,
)
from experiments.reports.ledger.tally import ledger
from experiments.reports.options import FigureOptions, ReportOptions, TableOptions
from experiments.reports.page.rendering import Picture, render_page
from experiments.reports.tables.markup import to_csv
from experiments.reports.tables.pairs import comparison_table
from experiments.reports.tables.ratios import RatioTable
from experiments.reports.tables.slots import slot_table
from experiments.reports.tables.widths import split_notice
from experiments.store.study import Study


def publish(
    study: Study,
    folder: str | Path,
    options: TableOptions | None = None,
    *,
    figures: bool = True,
    formats: tuple[str, ...] = (),
    custom: Mapping[str, FigureOptions] | None = None,
) -> None:
    """Write the results, the tables, the figures and report.html.

    The options select, label and lay out what is shown; the results and the ledger stay whole.
    `figures` draws the standard figures, and `custom` others by name. A figure of an earlier
    report stays as long as it matches the results and is not replaced.
    """
    folder, options = Path(folder), options or TableOptions()
    contents = _Contents.of(study, options)
    files = contents.files()
    if options.keys and (notice := split_notice(contents.tables["ratios"].table, options.width)):
        logging.getLogger("mwfs").warning(f"ratios.tex {notice}")
    sources = _kept_figures(folder, study.results)
    for name, each in (custom or {}).items():
        _draw_custom(study, name, each, files, sources)
    try:
        if figures:
            _draw_standard(study, contents.ratios, formats, files, sources)
        pictures = list(_pictures(folder, _source(study, options), files, sources))
        files["report.html"] = contents.page(pictures, figures)
    finally:
        # The tables are not lost to a figure that fails, or to Ctrl-C while drawing.
        replace_files(folder, files, sources, request=Request(options, figures))


def remade(study: Study, folder: Path) -> tuple[Files, bool]:
    """Every file but the figures, as the folder's last report would write it. Nothing is written.

    Also whether that report's options are known. If not, the defaults are used.
    """
    recorded = recorded_request(folder)
    request = recorded or Request()
    contents, sources = _Contents.of(study, request.options), _kept_figures(folder, study.results)
    pictures = list(_pictures(folder, _source(study, request.options), {}, sources))
    return contents.files() | {"report.html": contents.page(pictures, request.figures)}, bool(
        recorded
    )


@dataclass(frozen=True)
class _Contents:
    study: Study
    ratios: RatioTable
    tables: dict[str, Tabulated]
    claims: pd.DataFrame

    @classmethod
    def of(cls, study: Study, options: TableOptions) -> Self:
        check_labels(study.results, options)
        ratios = RatioTable(Runs.of(study, options), options)
        return cls(study, ratios, dict(_tables(ratios)), ledger(study))

    def files(self) -> Files:
        study, options = self.study, self.ratios.options
        results = study.results.copy(deep=False)
        # The file would keep them, and they name this machine's folders.
        results.attrs = {key: value for key, value in results.attrs.items() if key != "folders"}
        files: Files = {
            "results.parquet": results.to_parquet(index=False),
            "results.csv": to_csv(results),
            "progress.csv": to_csv(study.progress),
            "claims.csv": to_csv(self.claims),
        }
        if len(study.left_out):
            files["left_out.csv"] = to_csv(study.left_out)
        for name, tabulated in self.tables.items():
            own = options if name == "ratios" else TableOptions(notes=options.notes)
            files |= tabulated.files(name, own)
        if options.columns:
            files["ratios_wide.csv"] = to_csv(self.ratios.wide_cells())
        return files

    def page(self, pictures: list[Picture], drawings: bool) -> str:
        parts = self.study, self.ratios, self.tables, self.claims
        return render_page(*parts, pictures, drawings=drawings)


def _tables(ratios: RatioTable) -> Iterator[tuple[str, Tabulated]]:
    runs, labels = ratios.runs, ratios.options.shown_as
    yield "ratios", Tabulated(ratios.statistics, ratios.for_a_paper(), runs.versions)
    if len(pairs := ratios.comparison):
        yield "comparison", Tabulated(pairs, comparison_table(pairs, runs, labels), runs.versions)
    keys = [key for key in ratios.layout.keys if key not in ("algorithm", *runs.tuned)]
    if len(slots := slot_statistics(runs.frame, keys)):
        yield "slots", Tabulated(slots, slot_table(slots, runs, labels), runs.versions)


def _source(study: Study, options: ReportOptions) -> FigureSource:
    shown = fingerprint(study.results, options.algorithms, options.where)
    where = {key: list(values) for key, values in options.where.items()}
    labels = {**options.labels, **options.math_labels}
    return FigureSource(shown, list(options.algorithms), where, labels)


def _kept_figures(folder: Path, results: pd.DataFrame) -> dict[str, FigureSource]:
    earlier = {name: source for name, source in written_before(folder).items() if source}
    # Most figures share their selection, which is then compared once.
    distinct = {repr(replace(source, caption="")): source for source in earlier.values()}
    matches = cache(lambda key: distinct[key].matches(results))
    return {
        n: source for n, source in earlier.items() if matches(repr(replace(source, caption="")))
    }


def _draw_custom(
    study: Study, name: str, options: FigureOptions, files: Files, sources: dict[str, FigureSource]
) -> None:
    from experiments.reports.figures.captioned import draw_chart

    chart = draw_chart(Runs.of(study, options), options)
    drawn = figure_files(f"figures/{name}", chart, options, name)
    # Its other formats would show the figure that had this name before.
    for earlier in [each for each in sources if each.rpartition(".")[0] == f"figures/{name}"]:
        del sources[earlier]
    files |= drawn
    source = replace(_source(study, options), caption=str(chart.caption), is_standard=False)
    sources |= dict.fromkeys(drawn, source)


def _draw_standard(
    study: Study,
    ratios: RatioTable,
    formats: tuple[str, ...],
    files: Files,
    sources: dict[str, FigureSource],
) -> None:
    if ratios.runs.frame["rated"].any():
        from experiments.reports.figures.captioned import standard_charts

        # The page shows the PNG files.
        suffixes = tuple(dict.fromkeys(("png", *(formats or ["pdf"]))))
        source = _source(study, ratios.options)
        for name, chart in standard_charts(ratios.runs, ratios.options):
            for suffix, image in chart.images(suffixes).items():
                files[f"figures/{name}.{suffix}"] = image
                sources[f"figures/{name}.{suffix}"] = replace(source, caption=str(chart.caption))
    for name in [name for name, each in sources.items() if each.is_standard and name not in files]:
        del sources[name]


def _pictures(
    folder: Path, view: FigureSource, files: Files, sources: Mapping[str, FigureSource]
) -> Iterator[Picture]:
    """The PNG figures, new or kept, that have the selection and the labels of the page."""
    for name, source in sources.items():
        if name.endswith(".png") and replace(source, caption="", is_standard=True) == view:
            png = files[name] if name in files else (folder / name).read_bytes()
            assert isinstance(png, bytes)
            yield Picture(source.caption or name, png)
