"""One table or figure as files. Every table and figure of mwfs is made through here."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Self

import pandas as pd

from experiments.reports.analysis.comparison import paired_comparison
from experiments.reports.analysis.keys import UNSET, as_key, values_of
from experiments.reports.analysis.runs import ALGORITHMS, Runs
from experiments.reports.analysis.statistics import slot_statistics
from experiments.reports.analysis.values import VALUES
from experiments.reports.analysis.versions import Versions, versioned, with_code_columns
from experiments.reports.folder.writing import Files
from experiments.reports.options import (
    PAGE_WIDTH,
    FigureOptions,
    ReportOptions,
    TableContent,
    TableOptions,
)
from experiments.reports.tables.content import Table
from experiments.reports.tables.latex import to_latex
from experiments.reports.tables.markup import to_csv, to_markdown
from experiments.reports.tables.pairs import comparison_table
from experiments.reports.tables.ratios import RatioTable
from experiments.reports.tables.slots import slot_table
from experiments.reports.text.latex_escapes import escape_latex
from mwfs import InputError
from mwfs.errors import suggestion

if TYPE_CHECKING:
    from experiments.reports.figures.captioned import Chart


@dataclass(frozen=True, eq=False)
class Tabulated:
    """The same statistics for a program and for a reader."""

    numbers: pd.DataFrame
    table: Table
    versions: Versions = field(default_factory=dict)

    @classmethod
    def of(cls, runs: Runs, options: TableOptions) -> Self:
        """The table of the kind that the options name."""
        keys = [key for key in options.rows or runs.tuned if key != "algorithm"]
        if options.kind == TableContent.COMPARISON:
            pairs = paired_comparison(runs.frame, keys, options.baseline)
            return cls(pairs, comparison_table(pairs, runs, options.shown_as), runs.versions)
        if options.kind == TableContent.SLOTS:
            slots = slot_statistics(runs.frame, keys if options.rows else runs.configuration_keys)
            return cls(slots, slot_table(slots, runs, options.shown_as), runs.versions)
        ratios = RatioTable(runs, options)
        return cls(ratios.statistics, ratios.for_a_paper(), runs.versions)

    def require_rows(self, options: TableOptions) -> Self:
        if not len(self.table):
            is_slots = options.kind == TableContent.SLOTS
            cause = "no slot model ran" if is_slots else "no two algorithms can be compared"
            raise InputError(f"the table would be empty: {cause}")
        return self

    def files(self, name: str, options: TableOptions) -> Files:
        keys = self.numbers.select_dtypes("category")
        numbers = self.numbers.assign(**{key: keys[key].mask(keys[key] == UNSET) for key in keys})
        return {
            f"{name}.csv": to_csv(with_code_columns(numbers, self.versions)),
            f"{name}.md": to_markdown(self.table, options),
            f"{name}.tex": to_latex(self.table, options),
        }


def figure_files(stem: str, chart: "Chart", options: FigureOptions, path_in_latex: str) -> Files:
    """The figure in each format, its caption, and a float that includes both."""
    kind = "figure*" if options.size[0] > PAGE_WIDTH / 2 else "figure"
    label = rf"\label{{{options.latex_label}}}" if options.latex_label else ""
    lines = [
        r"% Needs \usepackage{graphicx}, and the figure's folder in \graphicspath.",
        rf"\begin{{{kind}}}[tp]",
        r"\centering",
        # It has its own size, unless the line is narrower.
        rf"\includegraphics[width=\ifdim\linewidth<{options.size[0]:g}in\linewidth\else "
        rf"{options.size[0]:g}in\fi]{{{path_in_latex}}}",
        rf"\caption{{{escape_latex(chart.caption)}}}{label}",
        rf"\end{{{kind}}}",
    ]
    images = {f"{stem}.{suffix}": image for suffix, image in chart.images(options.format).items()}
    return {**images, f"{stem}.tex": "\n".join([*lines, ""]), f"{stem}.txt": f"{chart.caption}\n"}


def check_labels(results: pd.DataFrame, options: ReportOptions) -> None:
    """Refuse a label that names nothing, and one label for two algorithms."""
    if not (labels := options.shown_as.texts):
        return
    known = {*map(str, results.columns), *VALUES, *ALGORITHMS, *getattr(options, "value", ())}
    known |= {*versioned(results).unique(), getattr(options, "y", "")}
    for key in results:
        is_key = key not in ("row", "instance", "message") and results[key].nunique() <= 1000
        for value in values_of(pd.Series(as_key(results[key]))) if is_key else ():
            known |= {value, f"{key}:{value}"}
    for name in labels:
        if name not in known:
            raise InputError(
                f"the label {name!r} names no algorithm, key or value{suggestion(name, known)}"
            )
    named: dict[str, str] = {}
    for name in options.algorithms or results["algorithm"].unique():
        first = named.setdefault(shown := options.shown_as.value("algorithm", name), name)
        if first != name:
            raise InputError(f"{first} and {name} would both be shown as {shown}")
