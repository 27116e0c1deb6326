"""A user's file, unpacked and decoded, and what its content shows it to be."""

import re
from collections.abc import Callable
from pathlib import Path

from mwfs.errors import InputError
from mwfs.formats.decoding import compression, unsupported
from mwfs.formats.decoding.files import PathLike, decode, read_bytes
from mwfs.formats.graphs import dimacs, gml, graphml, matrices, metis, tsplib
from mwfs.formats.graphs.graph_file import GraphFile
from mwfs.formats.options import ReadOptions
from mwfs.formats.tables.column_names import TableKind
from mwfs.formats.tables.delimited import read_delimited
from mwfs.formats.tables.raw_table import RawTable
from mwfs.formats.tables.workbook import Workbook, is_workbook

GraphParser = Callable[[str, str, ReadOptions], GraphFile]

_HEAD_CHARACTERS = 1 << 16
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
    def is_json(self) -> bool:
        return not self.book and (self.suffix == ".json" or bool(_JSON.match(self.text)))

    def graph_parser(self) -> GraphParser | None:
        """The parser of the text's format, or None for JSON and for what may be a table.

        A format that is known and not read is refused here, before it is taken for a table.
        """
        if self.book or _JSON.match(self.text):
            return None
        head = self.text.lstrip()[:_HEAD_CHARACTERS]
        if graphml.is_markup(head):
            return graphml.parse_graphml
        if matrices.is_matrix_market(head):
            return matrices.parse_matrix_market
        if dimacs.has_problem_line(self.text):
            return dimacs.parse_dimacs
        if tsplib.is_tsplib(head):
            return tsplib.parse_tsplib
        if metis.is_metis(self.text, self.suffix):
            return metis.parse_metis
        unsupported.refuse_text(head, self.source)
        if gml.is_gml(head):
            return gml.parse_gml
        return dimacs.parse_dimacs if self.suffix in dimacs.SUFFIXES else None

    def raw_table(self, *kinds: TableKind) -> RawTable:
        """The text's cells, or those of the workbook's first sheet of one of these kinds."""
        if self.book is None:
            text, self.text = self.text, ""
            raw = read_delimited(text, self.source)
            if not raw.header:
                unsupported.refuse_settings(text[:_HEAD_CHARACTERS], self.source)
            return raw
        sheets = (self.book.sheet(kind) for kind in kinds)
        found = next((sheet for sheet in sheets if sheet is not None), None)
        return self.book.only_sheet(kinds[0]) if found is None else found
