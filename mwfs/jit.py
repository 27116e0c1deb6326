"""All that touches numba, which is slow to import. Kernels use `mwfs.compiled`."""

import logging
import os
import stat
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils, config, event
from numba.extending import lower_builtin, register_jitable, type_callable

from mwfs import clock
from mwfs.compiled import prefetch

_OPTIONS: dict[str, Any] = {"nogil": True, "no_cfunc_wrapper": True}
_registering = threading.Lock()


class _StopsTheClock(event.Listener):
    def on_start(self, _: event.Event) -> None:
        clock.stop()

    def on_end(self, _: event.Event) -> None:
        clock.resume()


event.register("numba:compiler_lock", _StopsTheClock())


def dispatcher(function: Callable[..., Any], new_parts: dict[Any, dict[str, Any]]) -> Any:
    """`function`, compiled on first use. `new_parts` (with their options) become callable."""
    with _registering:
        clock.stop()
        try:
            while new_parts:
                part, options = new_parts.popitem()
                register_jitable(**options)(part)
            return _cached_if_possible(numba.njit(**_OPTIONS)(function))
        finally:
            clock.resume()


def _cached_if_possible(compiled: Any) -> Any:
    # numba tries NUMBA_CACHE_DIR, then the package's own folder, then the user's cache.
    with suppress(RuntimeError):
        compiled.enable_caching()
        return compiled
    if folder := _private_temporary_folder():
        settings = vars(config)
        chosen, settings["CACHE_DIR"] = settings["CACHE_DIR"], str(folder)
        with suppress(RuntimeError):
            compiled.enable_caching()
        settings["CACHE_DIR"] = chosen
    return compiled


@cache
def _private_temporary_folder() -> Path | None:
    """What is cached gets run, so the folder must be one that nobody else can write to."""
    with suppress(OSError, AttributeError):  # Windows has no getuid.
        folder = Path(tempfile.gettempdir(), f"mwfs-kernels-{os.getuid()}")
        folder.mkdir(0o700, exist_ok=True)
        found = folder.lstat()
        if stat.S_ISDIR(found.st_mode) and found.st_uid == os.getuid() and not found.st_mode & 0o77:
            return folder
    logging.getLogger("mwfs").warning(
        "compiled code cannot be saved, so each run compiles it again: "
        "set NUMBA_CACHE_DIR to a folder that you can write to"
    )
    return None


@type_callable(prefetch)
def _prefetch_type(context: Any) -> Any:
    return lambda array, index: numba.void


@lower_builtin(prefetch, numba.types.Array, numba.types.Integer)
def _prefetch_code(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    index = context.cast(builder, arguments[1], signature.args[1], numba.intp)
    offset = builder.mul(index, builder.extract_value(array.strides, 0))
    address = cgutils.pointer_add(builder, array.data, offset, cgutils.voidptr_t)
    kind = ir.FunctionType(ir.VoidType(), [address.type, *[cgutils.int32_t] * 3])
    hint = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    # For reading, into every level of the cache, as data.
    builder.call(hint, [address, *map(cgutils.int32_t, (0, 3, 1))])
    return context.get_dummy_value()
