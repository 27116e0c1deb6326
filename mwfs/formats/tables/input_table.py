"""What every format is turned into: named columns of text, and the faults found in them."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from mwfs.arrays import Array
from mwfs.errors import InputError
from mwfs.formats.decoding.files import notices
from mwfs.formats.options import option
from mwfs.wording import counted

Cells = Sequence[str | None]  # None is an empty cell

_FAULTS_SHOWN = 10
_ROWS_SHOWN = 1_000


@dataclass(frozen=True, eq=False)
class _Fault:
    rows: list[int]
    # Only the few faults that are shown are ever put into words.
    describe: Callable[[int], str]


@dataclass(eq=False)
class InputTable:
    """Columns of text by their roles, such as `source` or `demand`, and the rows' faults."""

    source: str
    labels: Sequence[object]  # what the user calls each row
    columns: dict[str, Cells] = field(default_factory=dict)
    place: str = "row {}"
    # Numeric columns without their decimal commas and thousands separators.
    respelt: dict[str, Cells] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    keys: dict[str, Cells] = field(default_factory=dict)  # by heading, what could name its nodes
    faults: list[_Fault] = field(default_factory=list)
    closed: set[int] = field(default_factory=set)  # rows whose faults are no longer recorded

    def __len__(self) -> int:
        return len(self.labels)

    def fault(self, rows: Iterable[int], describe: Callable[[int], str]) -> None:
        """Record a fault in each of these rows, which are ascending positions."""
        if found := [int(row) for row in rows if row not in self.closed]:
            self.faults.append(_Fault(found, describe))

    def unreadable(self, rows: Sequence[int], describe: Callable[[int], str]) -> None:
        """As `fault`, where any other fault in these rows would only follow from this one."""
        self.fault(rows, describe)
        self.closed.update(rows)

    @contextmanager
    def excusing(self, rows: Iterable[int]) -> Iterator[None]:
        """Record no fault in these rows while the block runs."""
        before, self.closed = self.closed, self.closed.union(rows)
        yield
        self.closed = before

    def rows(self, kept: list[int]) -> "InputTable":
        """The table of these rows alone, without the faults that were recorded."""
        if len(kept) == len(self):
            return self

        def cut(columns: dict[str, Cells]) -> dict[str, Cells]:
            return {name: [cells[row] for row in kept] for name, cells in columns.items()}

        labels = [self.labels[row] for row in kept]
        return InputTable(
            self.source, labels, cut(self.columns), self.place, cut(self.respelt), self.units
        )

    def faulty_rows(self) -> Array:
        """A flag for each row."""
        bad = np.zeros(len(self), bool)
        for fault in self.faults:
            bad[fault.rows] = True
        return bad

    def where(self, row: int) -> str:
        return self.place.format(self.labels[row])

    @property
    def fault_count(self) -> int:
        return sum(len(fault.rows) for fault in self.faults)

    def first_faults(self) -> list[str]:
        found = [(row, fault) for fault in self.faults for row in fault.rows[:_FAULTS_SHOWN]]
        found.sort(key=lambda pair: pair[0])
        return [
            f"{self.source}, {self.where(row)}: {fault.describe(row)}"
            for row, fault in found[:_FAULTS_SHOWN]
        ]

    def skip_faults(self) -> Array:
        """Forgive the faults, say which rows had them, and return the other rows' positions."""
        bad = self.faulty_rows()
        if bad.all():
            refuse_faults([self], skip_advice())
        if count := int(bad.sum()):
            rows = (self.labels[row] for row in np.flatnonzero(bad).tolist())
            which = ", ".join(map(str, islice(rows, _ROWS_SHOWN))) + ", …" * (count > _ROWS_SHOWN)
            heading = f"skipped {counted(count, 'bad row')} of {self.source} ({which}):"
            notices.warning(_listed(heading, self.first_faults(), self.fault_count))
        self.faults = []
        return np.flatnonzero(~bad)


def skip_advice() -> str:
    return f"To go on without such rows, use {option('skip_bad_rows')}"


def refuse_faults(tables: Sequence[InputTable], advice: str = "") -> None:
    """Raise one error that lists the first faults of all the tables, if they have any.

    `advice` says how to go on without the faulty rows, so it is left out if no row would remain.
    """
    if count := sum(table.fault_count for table in tables):
        lines = [line for table in tables for line in table.first_faults()]
        message = lines[0] if count == 1 else _listed(f"{count:,} faults:", lines, count)
        if advice and any(table.faults and table.faulty_rows().all() for table in tables):
            advice = "No row is left without a fault."
        raise InputError(f"{message}\n{advice}" if advice else message)


def _listed(heading: str, lines: list[str], count: int) -> str:
    rest = [f"and {count - len(lines):,} more"] if count > len(lines) else []
    return "\n  ".join([heading, *lines, *rest])


def shown(value: object) -> str:
    """A value for a message: quoted, on one line, and short."""
    text = str(value)
    return repr(text) if len(text) <= 40 else f"{text[:30]!r}…"


def several(values: Sequence[object]) -> str:
    return ", ".join(map(shown, values[:8])) + ", …" * (len(values) > 8)
