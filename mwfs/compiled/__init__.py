"""Hot loops, compiled by numba and cached on disk, and run as plain Python where that is better.

Compiling takes seconds, so a kernel on small arrays first runs as Python (`interpreter`). Exact
numbers can outgrow 64 bits: they then sit in arrays of Python objects, and it always does.

A kernel must therefore give the same result either way. Python does not widen narrow integers as
numba does, so convert them with `int` or `np.int64` before arithmetic that could leave their
range. Allocate large arrays outside a kernel: NumPy asks for huge pages, and needs no compiling.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np

from mwfs import clock
from mwfs.arrays import Array
from mwfs.compiled import interpreter

P = ParamSpec("P")
R = TypeVar("R")

# With numba's options for each. numba is imported when the first kernel is compiled or loaded.
PARTS: dict[Callable[..., Any], dict[str, Any]] = {}


def kernel(function: Callable[P, R]) -> Callable[P, R]:
    """Compile a loop that Python calls, with positional arguments only."""
    compiled: Any = None
    uncompiled = interpreter.Interpreter(function, lambda: _jit().is_cached(function))

    @wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> R:
        nonlocal compiled
        for argument in args:
            if isinstance(argument, np.ndarray) and argument.dtype.hasobject:
                return function(*args, **kwargs)
        if compiled is None:
            if (result := uncompiled.attempt(args)) is not interpreter.UNFINISHED:
                return result
            compiled = _jit().dispatcher(function)
        return compiled(*args)

    return call


def _jit() -> Any:
    return clock.imported("mwfs.compiled.jit")


def always_compile() -> None:
    """Compile every kernel on its first call in this process, as a long or timed run should."""
    interpreter.is_allowed = False


def kernel_part(function: Callable[P, R]) -> Callable[P, R]:
    """Mark a function that kernels call. It may be in any file."""
    return _part(function, error_model="python")


def inlined_part(function: Callable[P, R]) -> Callable[P, R]:
    """As `kernel_part`, but quicker, for code that allocates nothing and never divides by 0."""
    return _part(function, _nrt=False, error_model="numpy", forceinline=True)


def _part(function: Callable[P, R], **options: Any) -> Callable[P, R]:
    PARTS[function] = options
    interpreter.count_lines_of(function)
    return function


def prefetch(array: Array, index: int) -> None:
    """In a kernel, start loading `array[index]` into the cache. Any index is safe."""


@inlined_part
def prefetch_row(indptr: Array, indices: Array, flags: Array, order: Array, i: int) -> int:
    """At step i of a walk over a sparse graph, start loading the rows that come soon.

    Returns a request a few steps ahead, whose row should have arrived.
    """
    last = len(order) - 1
    prefetch(indptr, order[min(i + 12, last)])
    soon = order[min(i + 8, last)]
    prefetch(indices, indptr[soon])
    prefetch(indices, indptr[soon + 1])
    prefetch(flags, indptr[soon])
    return order[min(i + 4, last)]
