"""Hot loops, compiled by numba and cached on disk.

Compiling takes seconds, so kernels run as plain Python until the process meets an instance of
more than 20 requests or has spent two seconds in them (15, within one algorithm). Numbers beyond
64 bits sit in arrays of Python objects, which numba cannot take, so those always run as Python.

A kernel must therefore give the same result either way. Python does not widen narrow integers as
numba does, so convert them with `int` or `np.int64` before arithmetic that could leave their
range. Allocate large arrays outside a kernel: NumPy asks for huge pages, and needs no compiling.
"""

import math
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np

from mwfs import clock
from mwfs.arrays import Array

P = ParamSpec("P")
R = TypeVar("R")

_MOST_REQUESTS_IN_PYTHON = 20
# Outside an algorithm, only a kernel's arrays tell the size of the instance.
_MOST_ENTRIES_IN_PYTHON = 2_000
_MOST_SECONDS_IN_PYTHON = 2.0
# About what compiling costs, so that a first run that changes over is not far slower than others.
_MOST_SECONDS_WITHIN_ALGORITHM = 15.0
_IS_NUMBA_OFF = os.environ.get("NUMBA_DISABLE_JIT", "0") != "0"

# With numba's options for each. numba is imported when the first kernel is compiled or loaded.
PARTS: dict[Callable[..., Any], dict[str, Any]] = {}

_seconds_in_python = 0.0  # of CPU time
_algorithms_running = 0


def kernel(function: Callable[P, R]) -> Callable[P, R]:
    """Compile a loop that Python calls, with positional arguments only."""
    compiled: Any = None

    @wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> R:
        nonlocal compiled
        for argument in args:
            if isinstance(argument, np.ndarray) and argument.dtype.hasobject:
                return function(*args, **kwargs)
        if compiled is None:
            if not _algorithms_running and (
                _seconds_in_python > _MOST_SECONDS_IN_PYTHON or _has_large_array(args)
            ):
                always_compile()
            if _seconds_in_python < _MOST_SECONDS_WITHIN_ALGORITHM or _IS_NUMBA_OFF:
                return _run_as_python(function, args)
            compiled = clock.imported("mwfs.compiled.jit").dispatcher(function)
        return compiled(*args)

    return call


def always_compile() -> None:
    """Run no more kernels as Python in this process, as a study or a benchmark should."""
    global _seconds_in_python
    _seconds_in_python = math.inf


def stop_clock_for_numba() -> None:
    """From now on, whatever numba compiles is nobody's time."""
    if "mwfs.compiled.jit" not in sys.modules:
        clock.imported("mwfs.compiled.jit")


@contextmanager
def solving(requests: int) -> Iterator[None]:
    """An algorithm runs on so many requests, so a large array is only its work space."""
    global _algorithms_running
    is_late = not _algorithms_running and _seconds_in_python > _MOST_SECONDS_IN_PYTHON
    if is_late or requests > _MOST_REQUESTS_IN_PYTHON:
        always_compile()
    _algorithms_running += 1
    try:
        yield
    finally:
        _algorithms_running -= 1


def _has_large_array(value: object) -> bool:
    if isinstance(value, tuple):
        return any(map(_has_large_array, value))
    return isinstance(value, np.ndarray) and value.size > _MOST_ENTRIES_IN_PYTHON


def _run_as_python(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    """Call as numba would: whole numbers wrap around in silence, and scalars come back plain."""
    global _seconds_in_python
    began = time.thread_time()
    with np.errstate(all="ignore"):
        result = _plain(function(*arguments))
    _seconds_in_python += time.thread_time() - began
    return result


def _plain(result: Any) -> Any:
    if type(result) is tuple:
        return tuple(map(_plain, result))
    return result.item() if isinstance(result, np.generic) else result


def kernel_part(function: Callable[P, R]) -> Callable[P, R]:
    """Mark a function that kernels call. It may be in any file."""
    return _part(function, error_model="python")


def inlined_part(function: Callable[P, R]) -> Callable[P, R]:
    """As `kernel_part`, but quicker, for code that allocates nothing and never divides by 0."""
    return _part(function, _nrt=False, error_model="numpy", forceinline=True)


def _part(function: Callable[P, R], **options: Any) -> Callable[P, R]:
    PARTS[function] = options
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
