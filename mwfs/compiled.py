"""Hot loops, compiled by numba and cached on disk.

Exact numbers can outgrow 64 bits. They then sit in arrays of Python objects, and the same
source runs uncompiled: one implementation, fast where it can be and exact always.

Allocate large arrays outside a kernel: NumPy asks for huge pages, and it needs no compiling.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np
from numpy.typing import NDArray

from mwfs import clock

Array = NDArray[Any]
P = ParamSpec("P")
R = TypeVar("R")

INT64_ROOM = 2**62

# numba is imported when the first kernel runs, and learns of these then.
_new_parts: dict[Callable[..., Any], dict[str, Any]] = {}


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
            compiled = clock.imported("mwfs.jit").dispatcher(function, _new_parts)
        return compiled(*args)

    return call


def kernel_part(function: Callable[P, R]) -> Callable[P, R]:
    """Mark a function that kernels call. Keep it in their file: the cache watches only that."""
    _new_parts[function] = {"error_model": "python"}
    return function


def inlined_part(function: Callable[P, R]) -> Callable[P, R]:
    """As `kernel_part`, but quicker, for code that allocates nothing and never divides by 0."""
    _new_parts[function] = {"_nrt": False, "error_model": "numpy", "forceinline": True}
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


def exact_integers(values: Any, largest: int) -> Array:
    """An array of `values` in which arithmetic up to `largest` cannot overflow."""
    return np.array(values, dtype=np.int64 if largest < INT64_ROOM else object)


def frozen(array: Array) -> Array:
    array.setflags(write=False)
    return array
