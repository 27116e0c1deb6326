"""A table ready to be shown, whatever the medium."""

import math
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import NamedTuple, Self

from experiments.reports.text.labels import Labels, MathText, joined
from mwfs.wording import printable

BETTER, WORSE = "⁺", "⁻"


@dataclass(frozen=True, slots=True)
class TableCell:
    text: str
    order: float = math.nan  # what a number is sorted by
    detail: str = ""  # follows the text, and is never bold
    marks: str = ""
    is_bold: bool = False

    def __str__(self) -> str:
        return f"{self.text}{self.detail}{self.marks}"


@dataclass(frozen=True)
class Column:
    title: str
    cells: list[TableCell]
    is_numeric: bool = False
    # The headings above the title, outermost first. Neighbours that share one stand under it.
    spanners: tuple[str, ...] = ()
    key: str = ""  # the key whose values it holds, if any

    @classmethod
    def of_text(cls, title: str, texts: Iterable[object], key: str = "") -> Self:
        shown = (text if isinstance(text, MathText) else printable(str(text)) for text in texts)
        return cls(title, list(map(TableCell, shown)), key=key)

    @classmethod
    def of_key(cls, key: str, values: Iterable[str], labels: Labels) -> Self:
        return cls.of_text(labels.key(key), (labels.value(key, value) for value in values), key)

    @classmethod
    def of_values(cls, title: str, values: Collection[float], show: Callable[[float], str]) -> Self:
        return cls.of_numbers(title, map(show, values), values)

    @classmethod
    def of_numbers(cls, title: str, texts: Iterable[str], orders: Iterable[float]) -> Self:
        return cls(title, list(map(TableCell, texts, map(float, orders))), is_numeric=True)

    @classmethod
    def of_counts(cls, title: str, counts: Iterable[int]) -> Self:
        counts = list(counts)
        return cls.of_numbers(title, (f"{count:,}" for count in counts), counts)

    def marked(self, marks: Iterable[str]) -> Self:
        cells = zip(self.cells, marks, strict=True)
        return replace(self, cells=[replace(cell, marks=each) for cell, each in cells])

    @property
    def texts(self) -> list[str]:
        return list(map(str, self.cells))

    @property
    def full_title(self) -> str:
        return joined([*self.spanners, self.title], " ")

    @property
    def is_constant(self) -> bool:
        return len(set(self.texts)) == 1


class Section(NamedTuple):
    settings: tuple[tuple[str, str], ...]  # the title and the cell of each heading column
    rows: range


class Span(NamedTuple):
    text: str
    width: int


@dataclass(frozen=True)
class Table:
    columns: tuple[Column, ...]
    # Under a table stands what qualifies its numbers, and on request what its columns are.
    caveats: tuple[str, ...] = ()
    glossary: tuple[str, ...] = ()
    # So many leading columns name the configuration. Narrow media show them as headings.
    headings: int = 0

    def __len__(self) -> int:
        return len(self.columns[0].cells)

    @property
    def notes(self) -> tuple[str, ...]:
        return (*self.caveats, *self.glossary)

    def printed_notes(self, asked: bool | None) -> tuple[str, ...]:
        return {True: self.notes, None: self.caveats, False: ()}[asked]

    @property
    def body(self) -> tuple[Column, ...]:
        return self.columns[self.headings :]

    @property
    def spans(self) -> list[list[Span]]:
        return spans_of(self.columns)

    def sections(self) -> Iterator[Section]:
        def settings(row: int) -> tuple[tuple[str, str], ...]:
            return tuple((c.title, c.cells[row].text) for c in self.columns[: self.headings])

        for named, members in groupby(range(len(self)), settings):
            rows = list(members)
            yield Section(named, range(rows[0], rows[-1] + 1))

    def part(self, rows: range) -> Self:
        cut = (replace(c, cells=c.cells[rows.start : rows.stop]) for c in self.columns)
        return replace(self, columns=tuple(cut))


def spans_of(columns: Sequence[Column]) -> list[list[Span]]:
    """For each line above the titles, its headings and how many columns each one covers."""
    lines = []
    for depth in range(1, max(len(column.spanners) for column in columns) + 1):
        above = [c.spanners[:depth] if len(c.spanners) >= depth else ("",) for c in columns]
        lines.append([Span(names[-1], len(list(run))) for names, run in groupby(above)])
    return lines
