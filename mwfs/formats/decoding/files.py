"""Bytes in and out: the one place that opens a file and decides its encoding."""

import codecs
import gc
import logging
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from mwfs import limits
from mwfs.errors import InputError
from mwfs.formats.decoding.unsupported import NotANetwork, refuse_binary
from mwfs.formats.options import option

PathLike = str | os.PathLike[str]

notices = logging.getLogger("mwfs")

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: PathLike) -> bytes:
    """The bytes of a file or a pipe, refused as soon as they pass the limit."""
    try:
        with open(path, "rb") as file:
            size, what = os.fstat(file.fileno()).st_size, f"bytes in {path}"
            limits.refuse_above(size, limits.MAX_FILE_BYTES, what)
            chunks = [file.read(size)]
            # A pipe does not tell its size.
            while chunk := file.read(1 << 20):
                chunks.append(chunk)
                size += len(chunk)
                limits.refuse_above(size, limits.MAX_FILE_BYTES, what)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    return b"".join(chunks)


def decode(data: bytes, source: str, encoding: str | None = None) -> str:
    """The text of a file, with Unix line ends. `encoding` is for one that is not Unicode."""
    refuse_binary(data, source)
    unicode = next((name for mark, name in _MARKS if data.startswith(mark)), _unmarked(data))
    try:
        text = data.decode(unicode)
    except UnicodeDecodeError as error:
        if unicode != "utf-8" or b"\0" in data:
            raise (NotANetwork if unicode == "utf-8" else InputError)(
                f"{source} is not text: byte {error.start:,} is not valid {unicode.upper()}"
            ) from None
        text = _from_code_page(data, source, encoding)
    # Joined files have marks in the middle, and DOS programs end a file with Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text:
        raise NotANetwork(f"{source} is not text: it holds zero bytes")
    if not text or text.isspace():
        raise NotANetwork(f"{source} is empty")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _from_code_page(data: bytes, source: str, encoding: str | None) -> str:
    if encoding is None:
        notices.warning(
            f"{source} is not UTF-8, so it is read as Windows-1252. If names look wrong, "
            f"save it as UTF-8 or give its code page, as in {option('encoding', 'cp1251')}"
        )
        # A file edited on two systems has some of each.
        return data.decode("utf-8", "surrogateescape").translate(_WINDOWS)
    try:
        return data.decode(encoding)
    except LookupError:
        raise InputError(f"{encoding!r} is not an encoding, such as cp1251 or shift_jis") from None
    except ValueError as error:
        raise InputError(f"{source} is not {encoding} text: {error}") from None


# Windows reads the five bytes that its code page leaves out as Latin-1 does.
_WINDOWS = {0xDC00 + b: bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(128, 256)}


def _unmarked(data: bytes) -> str:
    """UTF-16 without a mark shows by the zero byte beside each digit and separator."""
    even, odd = data[0:4000:2], data[1:4000:2]
    if odd.count(0) > max(len(odd) // 4, 4 * even.count(0)):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > max(len(even) // 4, 4 * odd.count(0)) else "utf-8"


def check_writable(path: PathLike, suffixes: tuple[str, ...]) -> None:
    """Refuse a path that could not be written, so that no work is done for nothing."""
    target = Path(path)
    if os.path.isdir(target):
        problem = "it is a folder"
    elif target.suffix.lower() not in suffixes:
        problem = f"its name must end in {' or '.join(suffixes)}"
    elif len(os.fsencode(target.name)) > 255:
        problem = "its name is too long"
    elif not os.path.isdir(target.parent):
        problem = f"there is no folder {target.parent}"
    elif not os.access(target.parent, os.W_OK | os.X_OK):
        problem = f"the folder {target.parent} is read-only"
    elif os.path.exists(target) and not os.access(target, os.W_OK):
        problem = "it is read-only"
    else:
        return
    raise InputError(f"cannot write {path}: {problem}")


def write_whole(
    path: PathLike, content: str | bytes, *, parents: bool = False, follow_symlinks: bool = True
) -> None:
    """Replace a file atomically: a reader sees the old content or the new, even after a failure.

    Text is written as UTF-8, and a file that exists keeps its permissions. `parents` creates
    missing folders. A symbolic link is written through, as suits a path that the user named.
    With `follow_symlinks=False` the link itself is replaced, so that a link in a folder of
    generated files cannot lead to overwriting something outside it.
    """
    target = Path(os.path.realpath(path) if follow_symlinks else path)
    draft = target.with_name(f".mwfs-{secrets.token_hex(8)}.tmp")
    try:
        if parents:
            target.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(content.encode(errors="replace") if isinstance(content, str) else content)
        if target.exists() and not target.is_symlink():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        with suppress(OSError):
            draft.unlink()


@contextmanager
def reading(source: object) -> Iterator[None]:
    """Pause the cycle collector, which would walk millions of new rows again and again."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    except MemoryError:
        raise InputError(f"{source} is too large for the memory that is free") from None
    finally:
        if collecting:
            gc.enable()
