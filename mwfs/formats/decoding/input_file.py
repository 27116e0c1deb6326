"""A user's file, unpacked and decoded to a text or a workbook."""

import re
from pathlib import Path

from mwfs.errors import InputError
from mwfs.formats.decoding import compression
from mwfs.formats.decoding.files import PathLike, decode, read_bytes
from mwfs.formats.tables.column_names import TableKind
from mwfs.formats.tables.delimited import read_delimited
from mwfs.formats.tables.raw_table import RawTable
from mwfs.formats.tables.workbook import Workbook, is_workbook

HEAD_CHARACTERS = 1 << 16
# A table may begin with a heading in brackets. JSON under a comment is faulty JSON, not a table.
_JSON = re.compile(r'\s*+(?:\{|\[\s*+(?:[\[{"\]]|-?[\d.]+\s*,)|(?:(?:#|//|```).*\s*+)++\{\s*+")')
_DECLARED_ENCODING = re.compile(rb"<\?xml[^>]{1,100}encoding=.((?!(?i:utf))[\w-]+)")


class InputFile:
    """A workbook or a text, by its content rather than its name."""

    def __init__(self, path: PathLike, encoding: str | None = None) -> None:
        self.source = str(path)
        data = compression.unpack(read_bytes(path), self.source)
        if packer := compression.packer_of(data):
            raise InputError(f"{self.source} is packed twice, first with {packer}: unpack it once")
        if declared := _DECLARED_ENCODING.match(data):
            encoding = encoding or declared[1].decode()
        self.book = Workbook(data, self.source) if is_workbook(data) else None
        self.text = "" if self.book else decode(data, self.source, encoding)

    @property
    def suffix(self) -> str:
        """That of the file's name when it is unpacked."""
        name = Path(self.source.lower())
        return Path(name.stem).suffix if name.suffix in compression.SUFFIXES else name.suffix

    @property
    def begins_as_json(self) -> bool:
        return bool(_JSON.match(self.text))

    @property
    def is_json(self) -> bool:
        return not self.book and (self.suffix == ".json" or self.begins_as_json)

    def raw_table(self, *kinds: TableKind) -> RawTable:
        """The text's cells, or those of the workbook's first sheet of one of these kinds."""
        if self.book is None:
            text, self.text = self.text, ""
            return read_delimited(text, self.source)
        sheets = (self.book.sheet(kind) for kind in kinds)
        found = next((sheet for sheet in sheets if sheet is not None), None)
        return self.book.only_sheet(kinds[0]) if found is None else found
