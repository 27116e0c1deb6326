"""The sheets of an .xlsx workbook as raw tables."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import repeat
from typing import Any

from mwfs import limits
from mwfs.errors import InputError
from mwfs.formats.decoding.unsupported import NotANetwork
from mwfs.formats.tables.column_names import TableKind, kind_of
from mwfs.formats.tables.input_table import several
from mwfs.formats.tables.raw_table import (
    HEAD_ROWS,
    UNSTORED_FORMULA,
    RawTable,
    holds_data,
    notice_titles,
)
from mwfs.formats.writing import plain

_SHEET_ROWS = 1_048_576
_STRICT = b"purl.oclc.org/ooxml/"
_NO_VALUE = re.compile(rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f\b[^<>]*/>)\s*+(?!<(?:\w+:)?v>[^<])")
_ENTITIES = ["<!ENTITY".encode(encoding) for encoding in ("utf-8", "utf-16-le", "utf-16-be")]
_OTHER_ARCHIVES = {
    "content.xml": "an OpenDocument file: save it as .xlsx or .csv",
    "doc.kml": "KMZ, which is packed KML and is not read: save it as GeoJSON",
    "xl/workbook.bin": "a binary Excel workbook: save it as .xlsx or .csv",
}


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


class Workbook:
    """The visible sheets of a workbook that hold anything."""

    def __init__(self, data: bytes, source: str) -> None:
        self._source = source
        try:
            with warnings.catch_warnings(action="ignore"):
                self._sheets = dict(_sheets(data, source))
        except (InputError, MemoryError):
            raise
        except Exception as error:  # openpyxl passes on whatever a damaged part provokes
            raise InputError(
                f"{source} is not a readable .xlsx workbook ({type(error).__name__}: "
                f"{str(error)[:80]}): save it again as .xlsx or .csv"
            ) from None
        self._headers = {name: _header_row(raw) for name, raw in self._sheets.items()}

    def sheet(self, kind: TableKind) -> RawTable | None:
        """The sheet with a header of this kind. Of several, or of none, the one named after it."""
        fitting = [name for name, (_, found) in self._headers.items() if found == kind]
        called = {kind.value, "edges", "requests"} if kind == TableKind.LINKS else {kind.value}
        named = [name for name in fitting or self._sheets if name.strip().casefold() in called]
        if len(fitting) > 1 and len(named) != 1:
            raise InputError(
                f"{self._source} has {kind} in the sheets {several(fitting)}: "
                f"name the one to read {kind.value!r}"
            )
        return self._body((named or fitting)[0]) if named or fitting else None

    def only_sheet(self, kind: TableKind) -> RawTable:
        """The workbook's one sheet, for a table of this kind that has no header."""
        if len(self._sheets) != 1:
            raise NotANetwork(
                f"{self._source} has no sheet with a header for {kind}, among "
                f"{several(list(self._sheets))}: add the header, or name the sheet {kind.value!r}"
                if self._sheets
                else f"{self._source} is empty"
            )
        return self._body(next(iter(self._sheets)))

    def _body(self, name: str) -> RawTable:
        raw, (at, kind) = self._sheets[name], self._headers[name]
        if len(self._sheets) > 1:
            raw = replace(raw, source=f"{self._source} (sheet {name!r})")
        if kind is None:
            return raw
        notice_titles(raw.source, [raw.row(row) for row in range(at)])
        return replace(raw.below(at + 1), header=raw.row(at))


def _header_row(raw: RawTable) -> tuple[int, TableKind | None]:
    kinds = ((row, kind_of(raw.row(row))) for row in range(min(len(raw), HEAD_ROWS)))
    return next(((row, kind) for row, kind in kinds if kind), (-1, None))


def _sheets(data: bytes, source: str) -> Iterator[tuple[str, RawTable]]:
    import openpyxl

    lacks_values = _inspect_parts(data, source)
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    # openpyxl gives either the values or the formulas.
    formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True) if lacks_values else None
    for sheet in book.worksheets:
        rows = _rows(sheet, formulas and formulas[sheet.title], source)
        if sheet.sheet_state == "visible" and len(raw := RawTable.of(source, rows)):
            yield sheet.title, raw


def _inspect_parts(data: bytes, source: str) -> bool:
    """Refuse an archive that openpyxl must not open. Return whether a formula lacks its value."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        size, names = sum(part.file_size for part in archive.infolist()), archive.namelist()
        limits.refuse_above(size, limits.MAX_FILE_BYTES, f"bytes in {source} when unpacked")
        for name in _OTHER_ARCHIVES.keys() & names:
            raise InputError(f"{source} is {_OTHER_ARCHIVES[name]}")
        if "[Content_Types].xml" not in names:
            raise InputError(f"{source} is a zip archive of {several(names)}: unpack it first")
        lacks_values = False
        for name in names:
            part = archive.read(name)
            if any(entity in part for entity in _ENTITIES):
                raise InputError(f"{source} declares an XML entity, which is never expanded")
            if name.endswith("workbook.xml") and _STRICT in part:
                raise InputError(
                    f"{source} is a Strict Open XML workbook, which is not read: "
                    'save it as an ordinary "Excel Workbook (.xlsx)" or as .csv'
                )
            lacks_values |= "worksheets/" in name and bool(_NO_VALUE.search(part))
    return lacks_values


def _rows(sheet: Any, formulas: Any, source: str) -> Iterator[tuple[int, list[str]]]:
    # Programs misstate a sheet's size, and openpyxl would cut or pad the rows to it.
    for each in filter(None, (sheet, formulas)):
        each.reset_dimensions()
    count, typed_rows = 0, formulas.iter_rows() if formulas else repeat(())
    for number, (cells, typed) in enumerate(zip(sheet.iter_rows(), typed_rows, strict=False), 1):
        count += len(cells)
        limits.refuse_above(number, _SHEET_ROWS, f"rows in a sheet of {source}")
        limits.refuse_above(count, limits.MAX_CELLS, f"cells in {source}")
        row = list(map(_text, cells))
        for place, (cell, formula) in enumerate(zip(cells, typed, strict=False)):
            # A formula whose stored result is the empty text has the type "str".
            if formula.data_type == "f" and cell.value is None and cell.data_type != "str":
                row[place] = f"{UNSTORED_FORMULA}{getattr(formula.value, 'text', formula.value)}"
        if holds_data(row):
            yield number, row


def _text(cell: Any) -> str:
    """What the user typed, as far as the value and its format tell."""
    value = cell.value
    if type(value) not in (int, float):
        return "" if value is None else str(value)
    style = cell.number_format
    if "?/" in style:
        fraction = Fraction(value).limit_denominator(10_000)
        if abs(fraction - value) < 1e-14:
            return str(fraction)
    value = plain(value) if isinstance(value, float) else value
    return str(value).zfill(len(style) if isinstance(value, int) and not style.strip("0") else 0)
