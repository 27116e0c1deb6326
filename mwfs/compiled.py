"""Hot loops, compiled by numba and cached on disk.

Exact numbers can outgrow 64 bits. They then sit in arrays of Python objects, and the same
source runs uncompiled: one implementation, fast where it can be and exact always.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numba
import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

Array = NDArray[Any]
P = ParamSpec("P")
R = TypeVar("R")

INT64_ROOM = 2**62


def kernel(function: Callable[P, R]) -> Callable[P, R]:
    """Compile a loop that Python calls, with positional arguments only."""
    compiled: Any = numba.njit(cache=True, nogil=True)(function)

    @wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> R:
        for argument in args:
            if isinstance(argument, np.ndarray) and argument.dtype.hasobject:
                return function(*args, **kwargs)
        return compiled(*args)

    return call


def kernel_part(function: Callable[P, R]) -> Callable[P, R]:
    """Mark a function that kernels call. Keep it in their file: the cache watches only that."""
    return register_jitable(function)


def exact_integers(values: Any, largest: int) -> Array:
    """An array of `values` in which arithmetic up to `largest` cannot overflow."""
    return np.array(values, dtype=np.int64 if largest < INT64_ROOM else object)


def frozen(array: Array) -> Array:
    array.flags.writeable = False
    return array
