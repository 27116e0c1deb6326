"""From a raw table to an input table: the columns that are understood, ready to parse."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from mwfs.errors import InputError
from mwfs.formats.decoding.files import notices
from mwfs.formats.decoding.unsupported import READABLE, NotANetwork
from mwfs.formats.tables.column_names import (
    NEEDS,
    Heading,
    TableKind,
    find_columns,
    is_column_name,
    key_columns,
    kind_of,
    may_be_headings,
)
from mwfs.formats.tables.decimals import respell_numbers
from mwfs.formats.tables.input_table import InputTable, several, shown
from mwfs.formats.tables.raw_table import SPACES, UNSTORED_FORMULA, RawTable
from mwfs.wording import counted

_NAMES = ("id", "source", "target", "request")


def tabulate(raw: RawTable, kind: TableKind, join_by: str | None = None) -> InputTable:
    """The columns of a raw table with a header, by their roles in a table of this kind."""
    if raw.kind != kind:
        raise (NotANetwork if raw.kind == TableKind.SCHEDULE else InputError)(
            f"{raw.source} is a table of {raw.kind}, where one of {kind} is needed: "
            f"that has the columns {NEEDS[kind]}"
        )
    if not len(raw) and kind != TableKind.SCHEDULE:
        raise InputError(f"{raw.source} has a header but no rows: it needs some {kind}")
    _refuse_second_table(raw)
    raw = _with_row_names(raw)
    header = raw.header or ()
    _refuse_prose(raw, header)
    table = InputTable(raw.source, raw.labels.tolist(), place=raw.place)
    found, keys = find_columns(header, kind, raw.source), {}
    if kind == TableKind.NODES:
        keys = key_columns(header, found.get("id"), join_by)
        if keys and ("id" in found or join_by in keys):
            found["id"] = next(iter(keys.values()))
        table.keys = {name: raw.column(place) for name, place in keys.items()}
    used = {*found.values(), *keys.values()}
    unused = [h for i, h in enumerate(header) if not (i in used or Heading.of(h).is_index)]
    if unused and kind != TableKind.SCHEDULE:
        notices.warning(
            f"{raw.source}: ignored the column{'s' * (len(unused) > 1)} {several(unused)}"
        )
    for role, position in found.items():
        table.columns[role] = raw.column(position)
        if not raw.separator:
            _fault_formulas(table, role)
        if unit := Heading.of(header[position]).unit:
            table.units[role] = unit
        if role in _NAMES and position == len(header) - 1:
            _notice_comments(table, role)
    if len(axes := {table.units[axis] for axis in "xy" if axis in table.units}) > 1:
        raise InputError(f"{raw.source} has x and y in {' and '.join(sorted(axes))}: use one unit")
    fault_ragged(table, raw, len(header))
    respell_numbers(table, [c for c in table.columns if c not in (*_NAMES, "z")], raw.separator)
    return table


def _refuse_prose(raw: RawTable, header: Sequence[str]) -> None:
    """Between spaces, any sentence with "from" and "to" looks like a header."""
    uneven = np.flatnonzero(raw.widths != len(header))
    if raw.separator == SPACES and len(uneven) > max(2, len(raw) // 2):
        row = int(uneven[0])
        raise NotANetwork(
            f"{raw.source} is no table: most of its lines do not have the {len(header)} cells of "
            f"{several(header)}. Row {raw.labels[row]} has {several(raw.row(row))} "
            f"(a name with a space needs double quotes). {READABLE}"
        )


def _refuse_second_table(raw: RawTable) -> None:
    """Skipping bad rows would read one table's rows as the other's."""
    firsts = (raw.raw_column(place) for place in range(2))
    for row in sorted({row for cells in firsts for row in islice(may_be_headings(cells), 20)}):
        kind = kind_of(found := raw.row(row))
        if kind not in (None, raw.kind) and any(map(is_column_name, found)):
            raise InputError(
                f"{raw.source} holds a table of {raw.kind}, and from "
                f"{raw.place.format(raw.labels[row])} on one of {kind}: save each in its own file"
            )


def _fault_formulas(table: InputTable, role: str) -> None:
    cells = table.columns[role]
    table.unreadable(
        [row for row, cell in enumerate(cells) if cell and cell[0] == UNSTORED_FORMULA],
        lambda row: (
            f"the {role} is the formula {shown(str(cells[row])[1:])}, without a stored value: "
            "open the workbook in a spreadsheet program and save it again, which stores the values"
        ),
    )


def _with_row_names(raw: RawTable) -> RawTable:
    """R writes no heading above its column of row numbers."""
    header = raw.header or ()
    if raw.separator in (SPACES, "\t") and np.all(raw.widths == len(header) + 1):
        numbers = list(map(str, range(1, len(raw) + 1)))
        if raw.column(0) == numbers and all(raw.column(len(header))):
            notices.warning(f"{raw.source}: the first column has no heading: it numbers the rows")
            return replace(raw, header=["", *header])
    return raw


def fault_ragged(table: InputTable, raw: RawTable, width: int) -> None:
    """Record the rows with a wrong number of cells."""
    if np.all(raw.widths == width):
        return
    widths = raw.filled_widths()
    # Between spaces, nothing shows which cell was left out.
    ragged = widths != width if raw.separator == SPACES else widths > width
    hint = {
        ",": " (a name or a decimal with a comma needs double quotes)",
        SPACES: " (a name with a space needs double quotes)",
    }.get(raw.separator, "")
    table.unreadable(
        np.flatnonzero(ragged).tolist(),
        lambda row: (
            f"it has {counted(int(widths[row]), 'cell')}, {several(raw.row(row))}: "
            f"it must have {width}{hint * bool(widths[row] > width)}"
        ),
    )


def _notice_comments(table: InputTable, role: str) -> None:
    cells = table.columns[role]
    if " # " in "".join(filter(None, cells)):
        for cell in [cell for cell in cells if cell and " # " in cell][:1]:
            notices.warning(
                f"{table.source}: all of {shown(cell)} is a name, with no comment in it"
            )
