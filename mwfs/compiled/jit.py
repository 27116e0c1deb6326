"""Compiling kernels with numba, which is slow to import. Kernels use `mwfs.compiled`."""

import threading
from collections.abc import Callable
from functools import partial
from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils, event
from numba.extending import lower_builtin, register_jitable, type_callable

from mwfs import clock
from mwfs.compiled import PARTS, prefetch
from mwfs.compiled.content import content_hash
from mwfs.compiled.disk_cache import KernelCache

_OPTIONS: dict[str, Any] = {"nogil": True, "no_cfunc_wrapper": True}
_registering = threading.Lock()
_registered: set[Callable[..., Any]] = set()


class _StopsTheClock(event.Listener):
    def on_start(self, _: event.Event) -> None:
        clock.stop()

    def on_end(self, _: event.Event) -> None:
        clock.resume()


# For all that numba compiles in this process, a plug-in's own functions too.
event.register("numba:compiler_lock", _StopsTheClock())


def dispatcher(function: Callable[..., Any]) -> Any:
    """`function`, loaded from the cache or compiled when it meets new types of arguments."""
    with _registering, clock.stopped():
        for part in PARTS.keys() - _registered:
            register_jitable(**PARTS[part])(part)
            _registered.add(part)
        compiled: Any = numba.njit(**_OPTIONS)(function)
        how_compiled = PARTS | {function: _OPTIONS, prefetch: (_prefetch_type, _prefetch_code)}
        compiled._cache = KernelCache(function, partial(content_hash, function, how_compiled))
        return compiled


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
