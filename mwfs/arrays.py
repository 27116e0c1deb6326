"""NumPy arrays as this project uses them: read-only, and in integers that cannot overflow."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

INT64_ROOM = 2**62


def exact_integers(values: Any, largest: int) -> Array:
    """An array of `values` in which arithmetic up to `largest` cannot overflow."""
    return np.array(values, dtype=np.int64 if largest < INT64_ROOM else object)


def frozen(array: Array) -> Array:
    array.setflags(write=False)
    return array


class FrozenArrays:
    """A base for classes whose arrays are read-only, which a copy or a pickle would forget.

    numba would compile every kernel again for arrays that can be written to.
    """

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name, value in state.items():
            vars(self)[name] = frozen(value) if isinstance(value, np.ndarray) else value
