"""Unpacking gzip, bzip2 and xz, within a limit on the unpacked size."""

import bz2
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Iterator
from typing import Any

from mwfs import limits
from mwfs.errors import InputError

SUFFIXES = (".gz", ".bz2", ".xz")

_PACKERS: dict[str, tuple[bytes, Any]] = {
    "gzip": (rb"\x1f\x8b", gzip),
    "bzip2": (rb"BZh[1-9](1AY&SY|\x17rE8P)", bz2),
    "xz": (rb"\xfd7zXZ\x00", lzma),
}
_CHUNK_BYTES = 1 << 20
# Larger content is measured before it is kept, so that a refusal needs no more memory than this.
_KEPT_BYTES = 1 << 26


def packer_of(data: bytes) -> str | None:
    """The name of the program that packed these bytes, if they are packed."""
    return next((name for name, (magic, _) in _PACKERS.items() if re.match(magic, data)), None)


def unpack(data: bytes, source: str) -> bytes:
    """The content of a packed file. Any other bytes are returned as they are."""
    if (packer := packer_of(data)) is None:
        return data
    kept, size = [], 0
    for chunk in _chunks(data, packer, source):
        size += len(chunk)
        limits.refuse_above(size, limits.MAX_FILE_BYTES, f"bytes in {source} when unpacked")
        if size <= _KEPT_BYTES:
            kept.append(chunk)
    return b"".join(kept if size <= _KEPT_BYTES else _chunks(data, packer, source))


def _chunks(data: bytes, packer: str, source: str) -> Iterator[bytes]:
    try:
        with _PACKERS[packer][1].open(io.BytesIO(data)) as file:
            while chunk := file.read(_CHUNK_BYTES):
                yield chunk
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise InputError(
            f"{source} is packed with {packer}, and is damaged or cut short: {error}"
        ) from None
