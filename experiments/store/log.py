"""The store's files: append-only logs with one checksummed record on each line.

Each process writes a file of its own, so writers need no lock, also on a network file system.
A record counts once its line is whole and its checksum is right, which makes it atomic.
"""

import base64
import itertools
import json
import os
import re
import time
import uuid
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from experiments.store.records import (
    KINDS,
    EnvironmentRecord,
    InstanceRecord,
    Record,
    SweepRecord,
    record_from,
)
from mwfs import InputError

FORMAT = "mwfs-store/3"
_VERSIONS = {"mwfs-store/1": 1, "mwfs-store/2": 2, FORMAT: 3}
SUFFIX, _EARLIER_SUFFIX = ".records", ".log"
# The usual ignore files for Python and LaTeX would leave the earlier formats' files behind.
_GITIGNORE = f"!*{_EARLIER_SUFFIX}\n!*{SUFFIX}\n*.lock\n.published\n"
# Many rows depend on one such record, and a damaged line must not take them with it.
_WRITTEN_TWICE = (SweepRecord, EnvironmentRecord, InstanceRecord)
_RECORD_START = re.compile(rb'[0-9a-f]{8}\t\{"format":')
_SECONDS_BETWEEN_SYNCS = 1.0
_KIND_OF = {kind: name for name, kind in KINDS.items()}


@dataclass(frozen=True, slots=True)
class Place:
    """Where a record's line is."""

    file: Path
    offset: int
    size: int

    def payload(self) -> str:
        with self.file.open("rb") as file:
            file.seek(self.offset)
            parts = _parts(file.read(self.size))
        if parts is None:
            raise InputError(f"{self.file} was damaged or replaced while it was in use")
        return zlib.decompress(base64.b64decode(parts[1])).decode(errors="surrogatepass")


def packed(text: str) -> bytes:
    return base64.b64encode(zlib.compress(text.encode(errors="surrogatepass"), 3))


def files_in(folder: Path) -> list[Path]:
    """The logs of a store's folder, oldest first."""
    return sorted(file for file in folder.glob("*") if file.suffix in (SUFFIX, _EARLIER_SUFFIX))


def keep_in_git(folder: Path) -> None:
    if not (folder / ".gitignore").exists():
        (folder / ".gitignore").write_text(_GITIGNORE)


def _fields_of(record: Any) -> dict[str, Any]:
    """As `asdict`, but without its deep copy, which takes longer than the writing."""
    return {field.name: getattr(record, field.name) for field in fields(record)}


_ENCODER = json.JSONEncoder(separators=(",", ":"), default=_fields_of)


def _line(header: dict[str, Any], payload: bytes) -> bytes:
    body = _ENCODER.encode(header).encode() + b"\t" + payload
    return b"%08x\t%s\n" % (zlib.crc32(body), body)


def copy_with_headers(source: Path, target: Path, edited: Callable[[Any], Any]) -> None:
    """Copy the whole records of a log, each with its header edited."""
    with source.open("rb") as old, target.open("xb") as new:
        for _, place in Reader(source).new_records():
            old.seek(place.offset)
            if parts := _parts(old.read(place.size)):
                new.write(_line(edited(json.loads(parts[0])), parts[1]))


class Writer:
    def __init__(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        started = time.strftime("%Y%m%d-%H%M%S", time.gmtime())
        self.file = folder / f"{started}-{uuid.uuid4().hex[:12]}{SUFFIX}"
        self._stream = self.file.open("xb", buffering=0)
        self._size, self._synced = 0, time.monotonic()

    def append(self, record: Record, payload: bytes) -> Place:
        header = {"format": FORMAT, "kind": _KIND_OF[type(record)]} | _fields_of(record)
        line = _line(header, payload)
        lines = memoryview(line * 2 if isinstance(record, _WRITTEN_TWICE) else line)
        try:
            written = 0
            while written < len(lines):
                written += self._stream.write(lines[written:])
            if time.monotonic() > self._synced + _SECONDS_BETWEEN_SYNCS:
                os.fsync(self._stream)
                self._synced = time.monotonic()
        except OSError as error:
            # Half a line would spoil the next one.
            self._stream.truncate(self._size)
            self._stream.seek(self._size)
            raise OSError(error.errno, error.strerror, str(self.file)) from None
        self._size += len(lines)
        return Place(self.file, self._size - len(line), len(line))

    def close(self) -> None:
        with self._stream:
            os.fsync(self._stream)
        if not self._size:
            self.file.unlink()


class Reader:
    """Reads a file that may still be growing."""

    def __init__(self, file: Path) -> None:
        self.file = file
        self._offset = self._bad_lines = 0
        self._is_cut = False

    @property
    def damaged_lines(self) -> int:
        return self._bad_lines + self._is_cut

    def new_records(self) -> Iterator[tuple[Record, Place]]:
        with self.file.open("rb") as file:
            file.seek(self._offset)
            self._is_cut = self._offset == 0
            for line in file:
                self._is_cut = not line.endswith(b"\n")
                if self._is_cut:
                    break
                offset, self._offset = self._offset, self._offset + len(line)
                if record := self._record(line):
                    yield record, Place(self.file, offset, len(line))
                    continue
                self._bad_lines += 1
                for start, end in _spans_within(line):
                    if record := self._record(line[start:end]):
                        yield record, Place(self.file, offset + start, end - start)

    def _record(self, line: bytes) -> Record | None:
        """None if the line is damaged, or is no record although its checksum is right."""
        if not (parts := _parts(line)):
            return None
        try:
            header = json.loads(parts[0])
            if (name := header.pop("format")) in _VERSIONS:
                return record_from(_VERSIONS[name], header.pop("kind"), header)
        except (ValueError, LookupError, TypeError, AttributeError):
            return None
        raise InputError(f"{self.file} is in the format {name}: it needs a newer mwfs")


def _spans_within(line: bytes) -> Iterator[tuple[int, int]]:
    """Where whole records may stand in a line that a lost or damaged line end has joined."""
    starts = [found.start() for found in _RECORD_START.finditer(line)]
    for start, end in itertools.pairwise([*starts, len(line)]):
        yield from ((start, end), (start, end - 1))


def _parts(line: bytes) -> tuple[bytes, bytes] | None:
    """The header and the payload, if the checksum is right."""
    checksum, _, body = line.rstrip(b"\r\n").partition(b"\t")
    header, tab, payload = body.partition(b"\t")
    return (header, payload) if tab and checksum == b"%08x" % zlib.crc32(body) else None
