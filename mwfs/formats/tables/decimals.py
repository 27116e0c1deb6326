"""Decimal commas and thousands separators, read by what the rest of the table shows."""

import re
from collections.abc import Sequence
from enum import Enum, auto

from mwfs.formats.decoding.files import notices
from mwfs.formats.tables.input_table import Cells, InputTable, shown

# These stay below 1,000, so a mark in them is a decimal one.
_SMALL = ("demand", "latitude", "longitude", "start", "end")
_ASCII = {code + 0xFEE0: code for code in range(0x21, 0x7F)} | {ord("−"): ord("-")}
_TRAILING = re.compile(r"\s#.*|\s?°$", re.DOTALL)
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_SPACED = re.compile(r"[-+]?[1-9]\d{0,2}([ '’]\d{3})+([.,]\d*)?")
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}


class _Sign(Enum):
    """What one cell shows about its writer's habit."""

    POINT = auto()
    COMMA = auto()
    GROUPED_BY_POINTS = auto()


def respell_numbers(table: InputTable, columns: Sequence[str], separator: str) -> None:
    """Fill `table.respelt`. A number that could be read in two ways is a fault."""
    foreign = [c for c in columns if _is_foreign("".join(filter(None, table.columns[c])))]
    if foreign:
        spellings: dict[str, dict[str | None, str | None]] = {}
        signs: set[_Sign | None] = set()
        for column in columns:
            distinct = dict.fromkeys(filter(None, table.columns[column]))
            spellings[column] = {}
            for cell in distinct:
                spellings[column][cell], sign = _plain(cell, column in _SMALL)
                signs.add(sign)
        for column in columns:
            table.respelt[column] = _settled(table, column, spellings[column], signs, separator)
    elif separator == ";":
        _notice_points(table, columns)
    if table.units.get("demand") == "%":
        cells = table.respelt.get("demand", table.columns["demand"])
        table.respelt["demand"] = [cell and cell.removesuffix("%") + "%" for cell in cells]


def _notice_points(table: InputTable, columns: Sequence[str]) -> None:
    """Between semicolons a point often groups thousands, unless some cell shows otherwise."""
    pointed = [(name, c) for name in columns for c in table.columns[name] if c and "." in c]
    if pointed and all(name not in _SMALL and _EITHER.fullmatch(cell) for name, cell in pointed):
        name, cell = pointed[0]
        notices.warning(
            f"{table.source}: the {name} {shown(cell)} is read as a decimal. If it means "
            f"{cell.replace('.', '')}, write it without a thousands separator"
        )


def _is_foreign(text: str) -> bool:
    return not text.isascii() or any(mark in text for mark in ", '#")


def _bare(cell: str) -> str:
    """Without a comment or a degree sign, and with ordinary digits and signs."""
    return _TRAILING.sub("", cell.translate(_ASCII)).strip()


def _plain(cell: str, small: bool) -> tuple[str | None, _Sign | None]:
    """The cell as Python writes numbers, or None for one like 1,234 or 1.234."""
    text = _bare(cell)
    if not small:
        if _EITHER.fullmatch(text):
            return None, None
        if _SPACED.fullmatch(text):
            text = re.sub("[ '’]", "", text)
        elif "," in text and _GROUPED["."].fullmatch(text):
            return text.replace(",", ""), _Sign.POINT
        elif "." in text and _GROUPED[","].fullmatch(text) and "," in text:
            return text.replace(".", "").replace(",", "."), _Sign.GROUPED_BY_POINTS
    if "," in text:
        return text.replace(",", "."), _Sign.COMMA
    return text, _Sign.POINT if "." in text else None


def _settled(
    table: InputTable,
    column: str,
    spellings: dict[str | None, str | None],
    signs: set[_Sign | None],
    separator: str,
) -> Cells:
    points, commas = _Sign.POINT in signs, bool(signs & {_Sign.COMMA, _Sign.GROUPED_BY_POINTS})
    open_cells = [cell for cell, plain in spellings.items() if cell and plain is None]
    for cell in open_cells:
        text = _bare(cell)
        if "." in text and not commas:
            spellings[cell] = text
        elif "." in text and not points and _Sign.GROUPED_BY_POINTS in signs:
            spellings[cell] = text.replace(".", "")
        elif "," in text and not points and (commas or separator == ";"):
            spellings[cell] = text.replace(",", ".")
        elif "," in text and points and not commas and separator != ";":
            spellings[cell] = text.replace(",", "")
    guessed = [cell for cell in open_cells if "," in cell and spellings[cell]]
    if guessed and not commas:
        notices.warning(
            f"{table.source}: the {column} {shown(guessed[0])} is read as {spellings[guessed[0]]}"
        )
    cells = table.columns[column]

    def describe(row: int) -> str:
        cell = cells[row] or ""
        return (
            f"the {column} {shown(cell)} is ambiguous: it could be {re.sub('[.,]', '', cell)} or "
            f"{cell.replace(',', '.')}. Write it without a thousands separator, or with 4 decimals"
        )

    if doubtful := {cell for cell in open_cells if spellings[cell] is None}:
        table.unreadable([row for row, cell in enumerate(cells) if cell in doubtful], describe)
    return list(map(spellings.get, cells))
