"""The ratio table in a terminal. Columns give way to a narrow screen; no cell is ever cut."""

import textwrap
from collections.abc import Sequence
from dataclasses import replace

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from experiments.reports.analysis.runs import Runs
from experiments.reports.analysis.statistics import slot_statistics
from experiments.reports.analysis.values import VALUES
from experiments.reports.options import TableOptions
from experiments.reports.page import answer
from experiments.reports.tables.content import Column, Table, TableCell
from experiments.reports.tables.ratios import RatioTable
from experiments.store.study import Study

_ESSENTIAL = ("proven", "confirmed", "mean", "worst", "bound", "failures", "empty")
_IF_THERE_IS_ROOM = ("run_sd", "used", "seconds", "ci", "section_6", "median")
_GAP = "  "


def print_summary(study: Study, console: Console, options: TableOptions | None = None) -> None:
    """Print the ratios of each algorithm and configuration, and what the slot models missed."""
    options = options or TableOptions()
    runs = Runs.of(study, options)
    ratios = RatioTable(runs, options)
    # Keys read as they are typed in a command.
    labels = replace(options.shown_as, symbols=False)
    names = options.value or (["mean"] if options.columns else _that_fit(ratios, console.width))
    table = ratios.table(names, labels)
    # A section with wide intervals should not cost the others their single line.
    fits = _width(table.body) <= console.width
    for whole in [table] if fits else [table.part(section.rows) for section in table.sections()]:
        for part in _side_by_side(whole, console.width):
            console.print(_lines(part), soft_wrap=True)
    slots = answer.on_slots(slot_statistics(runs.frame, []))
    for paragraph in filter(None, (" ".join(table.notes), slots)):
        lines = textwrap.wrap(
            paragraph, min(console.width, 100), break_long_words=False, break_on_hyphens=False
        )
        console.print(Text("\n".join(lines)), soft_wrap=True)


def _that_fit(ratios: RatioTable, width: int) -> list[str]:
    chosen = ratios.applicable(_ESSENTIAL)
    further = ratios.applicable(_IF_THERE_IS_ROOM)
    whole = ratios.table([*chosen, *further]).body
    spare = width - _width(whole[: -len(further)])
    for name, column in zip(further, whole[-len(further) :], strict=True):
        if (needed := _column_width(column) + len(_GAP)) <= spare:
            chosen.append(name)
            spare -= needed
    return [name for name in VALUES if name in chosen]


def _column_width(column: Column) -> int:
    return max(map(cell_len, {column.full_title, *column.texts}))


def _width(columns: Sequence[Column]) -> int:
    return sum(map(_column_width, columns)) + len(_GAP) * (len(columns) - 1)


def _side_by_side(table: Table, width: int) -> list[Table]:
    """Tables that fit the width, each with all the keys and some of the numbers."""
    keys = [column for column in table.body if not column.is_numeric]
    parts: list[list[Column]] = [[]]
    for column in table.body[len(keys) :]:
        if parts[-1] and _width([*keys, *parts[-1], column]) > width:
            parts.append([])
        parts[-1].append(column)
    return [replace(table, columns=(*table.columns[: table.headings], *keys, *p)) for p in parts]


def _lines(table: Table) -> Text:
    # Laid out here because rich's own tables cut cells to fit, and take a minute on large sweeps.
    widths = [_column_width(column) for column in table.body]
    text = Text()

    def add_line(cells: list[TableCell], style: str = "") -> None:
        padded = []
        for cell, column, width in zip(cells, table.body, widths, strict=True):
            space = " " * (width - cell_len(str(cell)))
            padded.append(f"{space}{cell}" if column.is_numeric else f"{cell}{space}")
        start = len(text)
        text.append(_GAP.join(padded) + "\n", style or None)
        for cell, shown in zip(cells, padded, strict=True):
            if cell.is_bold:
                text.stylize("bold", start, start + len(shown))
            start += len(shown) + len(_GAP)

    for section in table.sections():
        if heading := " ".join(f"{key}={value}" for key, value in section.settings):
            text.append(("\n" if section.rows.start else "") + heading + "\n", "bold")
        add_line([TableCell(column.full_title) for column in table.body], "underline")
        for row in section.rows:
            add_line([column.cells[row] for column in table.body])
    return text
