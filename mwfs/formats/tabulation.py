"""From a grid to a table: the columns that are understood, tidied and ready to parse."""

from dataclasses import replace

import numpy as np

from mwfs.errors import InputError
from mwfs.formats.decimals import respell_numbers
from mwfs.formats.files import notices
from mwfs.formats.grid import SPACES, Grid
from mwfs.formats.headers import NEEDS, Heading, Kind, find_columns
from mwfs.formats.table import Table, counted, several, shown

_NAMES = ("id", "source", "target", "request")


def tabulate(grid: Grid, kind: Kind) -> Table:
    """`grid` has a header."""
    if grid.kind != kind:
        raise InputError(
            f"{grid.source} is a table of {grid.kind}, where one of {kind} is needed: "
            f"that has the columns {NEEDS[kind]}"
        )
    if not len(grid) and kind != Kind.SCHEDULE:
        raise InputError(f"{grid.source} has a header but no rows: it needs some {kind}")
    grid = _with_row_names(grid)
    header = grid.header or ()
    table = Table(grid.source, grid.labels.tolist(), place=grid.place)
    for role, position in find_columns(header, kind, grid.source).items():
        table.columns[role] = grid.column(position)
        if unit := Heading.of(header[position]).unit:
            table.units[role] = unit
        if role in _NAMES and position == len(header) - 1:
            _notice_comments(table, role)
    if len(axes := {table.units[axis] for axis in "xy" if axis in table.units}) > 1:
        raise InputError(f"{grid.source} has x and y in {' and '.join(sorted(axes))}: use one unit")
    _fault_ragged(table, grid, len(header))
    respell_numbers(table, [c for c in table.columns if c not in (*_NAMES, "z")], grid.separator)
    return table


def _with_row_names(grid: Grid) -> Grid:
    """R writes no heading above its column of row numbers."""
    header = grid.header or ()
    if grid.separator in (SPACES, "\t") and np.all(grid.widths == len(header) + 1):
        numbers = list(map(str, range(1, len(grid) + 1)))
        if grid.column(0) == numbers and all(grid.column(len(header))):
            notices.warning(f"{grid.source}: the first column has no heading: it numbers the rows")
            return replace(grid, header=["", *header])
    return grid


def _fault_ragged(table: Table, grid: Grid, width: int) -> None:
    if np.all(grid.widths == width):
        return
    widths = grid.filled_widths()
    # Between spaces, nothing shows which cell was left out.
    ragged = widths != width if grid.separator == SPACES else widths > width
    hint = {
        ",": " (a name or a decimal with a comma needs double quotes)",
        SPACES: " (a name with a space needs double quotes)",
    }.get(grid.separator, "")
    table.unreadable(
        np.flatnonzero(ragged).tolist(),
        lambda row: (
            f"it has {counted(int(widths[row]), 'cell')}, {several(grid.row(row))}: "
            f"it must have {width}{hint * bool(widths[row] > width)}"
        ),
    )


def _notice_comments(table: Table, role: str) -> None:
    cells = table.columns[role]
    if " # " in "".join(filter(None, cells)):
        for cell in [cell for cell in cells if cell and " # " in cell][:1]:
            notices.warning(
                f"{table.source}: all of {shown(cell)} is a name, with no comment in it"
            )
