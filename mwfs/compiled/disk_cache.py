"""Compiled kernels on disk, in numba's folders. Whatever is wrong there, we compile and go on.

Each kernel has one file for each signature, with a checksum and no index, so that neither a
damaged file nor two processes that save at once can have the wrong code run.
"""

import hashlib
import logging
import os
import pickle
import secrets
import stat
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import caching, config, serialize, types

_notices = logging.getLogger("mwfs.compiling")
_CHECKSUM_BYTES = hashlib.sha256().digest_size


class KernelCache(caching.NullCache):
    """The cache of one kernel, as numba's dispatcher asks for it."""

    def __init__(self, function: Callable[..., Any], content_hash: Callable[[], str]) -> None:
        self._codec, self._content_hash = _codec(function), content_hash
        self._content = content_hash()
        name = f"{Path(function.__code__.co_filename).stem}.{function.__name__}"
        self._prefix = f"{name}-{sys.implementation.cache_tag}-"
        versions = sys.version, numba.__version__, llvmlite.__version__, np.__version__
        switches = [vars(config)[switch] for switch in ("BOUNDSCHECK", "OPT")]
        self._current = self._prefix + _short_hash(self._content, versions, switches)

    @property
    def cache_path(self) -> Any:
        return self._codec and self._codec.locator.get_cache_path()

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        target_context.refresh()
        if self._codec:
            with suppress(Exception):
                file = self._file(sig, target_context.codegen())
                stored = file.read_bytes()
                if stored == _with_checksum(file, data := stored[_CHECKSUM_BYTES:]):
                    return self._codec.rebuild(target_context, pickle.loads(data))
        _notice_once(
            "compiling the inner loops, which takes some seconds and is saved for later runs. "
            "Reported times leave it out"
        )
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        if not self._codec:
            return _notice_unsaved("no folder for it can be written to")
        # A program may have changed a constant since the hash was taken.
        if self._content_hash() != self._content or not self._codec.check_cachable(cres):
            return None
        file = self._file(sig, cres.codegen)
        temporary = file.with_name(f".{secrets.token_hex(8)}.tmp")
        try:
            for outdated in self._files():
                if not outdated.name.startswith(self._current):
                    outdated.unlink(missing_ok=True)
            file.parent.mkdir(parents=True, exist_ok=True)
            temporary.write_bytes(_with_checksum(file, serialize.dumps(self._codec.reduce(cres))))
            temporary.replace(file)
        except OSError as error:
            _notice_unsaved(error.strerror or str(error))
        finally:
            with suppress(OSError):
                temporary.unlink()

    def _file(self, sig: Any, codegen: Any) -> Path:
        variant = _short_hash([_full_type_name(kind) for kind in sig], codegen.magic_tuple())
        return Path(self.cache_path, f"{self._current}-{variant}.nbc")

    def _files(self) -> list[Path]:
        return list(Path(self.cache_path).glob(f"{self._prefix}*.nbc")) if self._codec else []


def _short_hash(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:20]


def _with_checksum(file: Path, data: bytes) -> bytes:
    return hashlib.sha256(file.name.encode() + data).digest() + data


def _full_type_name(kind: Any) -> object:
    """A type in full: numba's own name for a named tuple leaves out the order of its fields."""
    if isinstance(kind, types.BaseTuple):
        members: Any = kind
        return str(kind), getattr(kind, "fields", ()), [*map(_full_type_name, members)]
    return str(kind)


def _codec(function: Callable[..., Any]) -> Any:
    """What turns compiled code into bytes and back, and knows its folder. None if there is none."""
    # numba tries NUMBA_CACHE_DIR, then the package's own folder, then the user's cache.
    with suppress(RuntimeError):
        return caching.CompileResultCacheImpl(function)
    if folder := _private_temporary_folder():
        settings = vars(config)
        chosen, settings["CACHE_DIR"] = settings["CACHE_DIR"], str(folder)
        try:
            with suppress(RuntimeError):
                return caching.CompileResultCacheImpl(function)
        finally:
            settings["CACHE_DIR"] = chosen
    return None


def _private_temporary_folder() -> Path | None:
    """What is cached gets run, so the folder must be one that nobody else can write to."""
    with suppress(OSError, AttributeError):  # Windows has no getuid.
        folder = Path(tempfile.gettempdir(), f"mwfs-kernels-{os.getuid()}")
        folder.mkdir(0o700, exist_ok=True)
        found = folder.lstat()
        if stat.S_ISDIR(found.st_mode) and found.st_uid == os.getuid() and not found.st_mode & 0o77:
            return folder
    return None


def _notice_unsaved(reason: str) -> None:
    _notice_once(
        f"compiled code cannot be saved ({reason}), so the next run compiles it again: "
        "set NUMBA_CACHE_DIR to a folder that you can write to"
    )


@cache
def _notice_once(message: str) -> None:
    """Commands show INFO, and keep warnings with a result. A script shows only warnings."""
    _notices.log(logging.INFO if _notices.isEnabledFor(logging.INFO) else logging.WARNING, message)
