"""Figures of an algorithm's own, such as its count of iterations."""

import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Integral, Real

import numpy as np

from mwfs import limits
from mwfs.errors import InputError
from mwfs.wording import printable

# Each name is a column of every row of a study.
_MOST_NAMES, _LONGEST_NAME = 1_000, 200
_recorded: ContextVar[dict[str, float] | None] = ContextVar("recorded", default=None)


def record(**figures: float) -> None:
    """Report numbers from inside an algorithm. They become `Solution.extras`.

    Parameters
    ----------
    **figures : number
        Any names. A name that is recorded again keeps its last value.

    Raises
    ------
    InputError
        If a value is not a number, or is too large for a float.

    Notes
    -----
    Call it in the thread that runs the algorithm's function. Anywhere else it only warns.

    Examples
    --------
    >>> import mwfs
    >>> @mwfs.algorithm
    ... def first(instance):
    ...     mwfs.record(iterations=12)
    ...     return [0]
    >>> first(mwfs.Instance.from_conflicts([1, 1])).extras
    {'iterations': 12}
    """
    recorded = _recorded.get()
    if recorded is None:
        logging.getLogger("mwfs").warning(
            f"mwfs.record was called outside an algorithm's function, so {', '.join(figures)} "
            "is not kept"
        )
        return
    recorded.update(checked_figures(figures))
    limits.refuse_above(len(recorded), _MOST_NAMES, "names given to mwfs.record")


def checked_figures(figures: Mapping[str, object]) -> dict[str, float]:
    """As plain numbers under names that can head a column."""
    limits.refuse_above(len(figures), _MOST_NAMES, "names given to mwfs.record")
    checked: dict[str, float] = {}
    for name, value in figures.items():
        if not (isinstance(name, str) and len(name) <= _LONGEST_NAME):
            raise InputError(
                f"mwfs.record takes names of up to {_LONGEST_NAME} characters, not {name!r:.80}"
            )
        if not isinstance(value, Real | np.bool_):
            raise InputError(f"mwfs.record takes numbers, but {name} is {value!r:.80}")
        try:
            number = float(value)
        except OverflowError:
            raise InputError(
                f"mwfs.record takes numbers up to 1e308, but {name} is larger: record its logarithm"
            ) from None
        checked[printable(name)] = int(value) if isinstance(value, Integral | np.bool_) else number
    return checked


def recorded_so_far() -> dict[str, float]:
    return dict(_recorded.get() or {})


@contextmanager
def recording() -> Iterator[dict[str, float]]:
    """Collect what `record` is given, apart from any algorithm that runs inside this one."""
    recorded: dict[str, float] = {}
    token = _recorded.set(recorded)
    try:
        yield recorded
    finally:
        _recorded.reset(token)
