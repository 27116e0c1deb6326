"""A table ready to be shown, whatever the medium."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Self

from experiments.reports.wording import printable


@dataclass(frozen=True)
class Column:
    title: str
    cells: list[str]
    # What to sort by, with NaN last. Without it the cells are anyone's text, to be escaped.
    numbers: list[float] | None = None
    # The start of the title, if the neighbours share it and it may be written once above them.
    group: str = ""

    @classmethod
    def of_text(cls, title: str, cells: Iterable[object]) -> Self:
        return cls(printable(title), [printable(str(cell)) for cell in cells])

    @classmethod
    def of_counts(cls, title: str, counts: Iterable[int]) -> Self:
        counts = list(counts)
        return cls(title, [f"{count:,}" for count in counts], [float(count) for count in counts])

    @property
    def is_numeric(self) -> bool:
        return self.numbers is not None


@dataclass(frozen=True)
class Section:
    heading: str
    rows: range


@dataclass(frozen=True)
class Table:
    columns: tuple[Column, ...]
    notes: tuple[str, ...] = ()
    # So many leading columns name the configuration. Narrow media show them as headings.
    headings: int = 0

    def __len__(self) -> int:
        return len(self.columns[0].cells)

    @property
    def body(self) -> tuple[Column, ...]:
        return self.columns[self.headings :]

    def sections(self) -> Iterator[Section]:
        def heading(row: int) -> str:
            return " ".join(f"{c.title}={c.cells[row]}" for c in self.columns[: self.headings])

        for text, members in groupby(range(len(self)), heading):
            rows = list(members)
            yield Section(text, range(rows[0], rows[-1] + 1))

    def part(self, rows: range) -> Self:
        kept = slice(rows.start, rows.stop)
        cut = (
            replace(c, cells=c.cells[kept], numbers=c.numbers and c.numbers[kept])
            for c in self.columns
        )
        return replace(self, columns=tuple(cut))
