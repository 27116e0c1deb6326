"""The cells of a text file, a sheet or a DataFrame, before their columns mean anything."""

import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from mwfs.arrays import Array
from mwfs.formats.decoding.files import notices
from mwfs.formats.tables.column_names import TableKind, kind_of
from mwfs.formats.tables.input_table import Cells, shown

# A header is looked for in this many rows, not counting empty ones.
HEAD_ROWS = 100
COMMENT_MARKS = ("#", "%", "//")
SPACES = " "
# Begins the cell of a formula without a stored value. No text that is read holds a zero byte.
UNSTORED_FORMULA = "\0"

_INVISIBLE = {0x200B: None, 0x2060: None, 0xA0: " ", 0x202F: " "}


@dataclass(frozen=True, eq=False)
class RawTable:
    """Rows laid end to end in one list, which takes a third of the time of a list for each."""

    source: str
    cells: list[str]
    widths: Array
    labels: Array  # the rows' numbers in the file
    header: Sequence[str] | None = None
    separator: str = ""
    place: str = "row {}"
    is_guess: bool = False  # whether it is taken for a table only for want of anything else

    @classmethod
    def of(cls, source: str, rows: Iterable[tuple[object, Sequence[str]]]) -> Self:
        cells: list[str] = []
        widths, labels = [], []
        for label, row in rows:
            cells += row
            widths.append(len(row))
            labels.append(label)
        return cls(source, cells, np.array(widths, np.int64), np.fromiter(labels, object))

    def __len__(self) -> int:
        return len(self.widths)

    @property
    def kind(self) -> TableKind | None:
        return kind_of(self.header or ())

    def row(self, position: int) -> list[str]:
        start = int(self.widths[:position].sum())
        return self.cells[start : start + self.widths[position]]

    def raw_column(self, position: int) -> list[str]:
        width = int(self.widths.max(initial=0))
        if position < width == self.widths.min(initial=width):
            return self.cells[position::width]
        places = np.where(self.widths > position, self.widths.cumsum() - self.widths + position, -1)
        return [self.cells[place] if place >= 0 else "" for place in places.tolist()]

    def column(self, position: int) -> Cells:
        return tidied(self.raw_column(position))

    def filled_widths(self) -> Array:
        """Each row's width without the empty cells at its end."""
        filled = np.flatnonzero(np.fromiter(map(bool, map(str.strip, self.cells)), bool))
        ends = self.widths.cumsum()
        last = np.append(-1, filled)[np.searchsorted(filled, ends)]
        return np.maximum(last + 1 - (ends - self.widths), 0)

    def below(self, count: int) -> Self:
        """Without the first rows."""
        cells = self.cells[int(self.widths[:count].sum()) :]
        return replace(self, cells=cells, widths=self.widths[count:], labels=self.labels[count:])


def tidied(cells: Iterable[str]) -> Cells:
    """Without padding, and with one spelling for text that looks the same."""
    texts = list(map(str.strip, cells))
    if not all(map(str.isascii, texts)):
        texts = [unicodedata.normalize("NFC", t).translate(_INVISIBLE).strip() for t in texts]
    return texts if all(texts) else [text or None for text in texts]


def holds_data(row: Sequence[str]) -> bool:
    """Neither empty nor a comment, as a spreadsheet keeps one: alone in its row."""
    filled = list(filter(None, map(str.strip, row)))
    return len(filled) > 1 or (bool(filled) and not filled[0].startswith(COMMENT_MARKS))


def notice_titles(source: str, titles: Sequence[Sequence[str]]) -> None:
    if titles:
        first = shown(" ".join(titles[0]).strip())
        more = f" and {len(titles) - 1} more" if len(titles) > 1 else ""
        notices.warning(f"{source}: ignored the title row {first}{more} above the table")
