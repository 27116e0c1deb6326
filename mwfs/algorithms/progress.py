"""How a run's weight and bound improved with time."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from mwfs import clock
from mwfs.model.solution import Progress

MOST_POINTS = 200
_SHORTEST_SECONDS = 1e-6


class ProgressLog:
    """The improvements of one run, of which it keeps a bounded number."""

    def __init__(self, started: float = 0.0) -> None:
        self.started = started  # on `clock`
        self._points: list[Progress] = []
        self._weight: float | None = None
        self._bound: float | None = None

    def report(self, weight: float | None = None, upper_bound: float | None = None) -> None:
        self.add(clock.now() - self.started, weight, upper_bound)

    def add(self, seconds: float, weight: float | None, upper_bound: float | None = None) -> None:
        before = self._weight, self._bound
        if weight is not None and (self._weight is None or weight > self._weight):
            self._weight = float(weight)
        if upper_bound is not None and (self._bound is None or upper_bound < self._bound):
            self._bound = float(upper_bound)
        if self._weight is not None and (self._weight, self._bound) != before:
            self._points.append(Progress(seconds, self._weight, self._bound))
            if len(self._points) > 2 * MOST_POINTS:
                self._points = _thinned(self._points)

    def ending_with(self, result: Progress) -> tuple[Progress, ...]:
        """The points, none of which claims more than the checked result does."""
        points: list[Progress] = []
        for seconds, weight, bound in (*self._points, result):
            # A solver withdraws its bounds when it finds one of them wrong.
            if bound is not None:
                bound = None if result.upper_bound is None else max(bound, result.upper_bound)
            point = Progress(min(seconds, result.seconds), min(weight, result.weight), bound)
            if not points or point[1:] != points[-1][1:]:
                points.append(point)
        return tuple(points if len(points) <= MOST_POINTS else _thinned(points))


def _thinned(points: list[Progress]) -> list[Progress]:
    """The first point, and the last in each of equal steps of the logarithm of time."""
    kept, steps_per_doubling = points[1:], 64.0
    while len(kept) >= MOST_POINTS:
        # Each grid is part of the one before, so thinning again and again adds no error.
        steps = (math.log2(max(p.seconds, _SHORTEST_SECONDS)) * steps_per_doubling for p in kept)
        kept = list(dict(zip(map(math.floor, steps), kept, strict=True)).values())
        steps_per_doubling /= 2
    return [points[0], *kept]


_current: ContextVar[ProgressLog | None] = ContextVar("progress", default=None)


def report_progress(weight: float | None = None, upper_bound: float | None = None) -> None:
    """In a built-in algorithm: the weight of a schedule in hand, a proven bound, or both.

    They must concern the whole instance that the algorithm was given. What is no improvement is
    ignored, and so is what an algorithm reports while another one is calling it.
    """
    if log := _current.get():
        log.report(weight, upper_bound)


def progress_reporter() -> Callable[..., None]:
    """`report_progress` of the running algorithm, for a callback on another thread."""
    return (_current.get() or ProgressLog()).report


@contextmanager
def logging_progress(log: ProgressLog | None) -> Iterator[None]:
    """Reports go to this log. None drops them, as is right for a search on part of the instance."""
    token = _current.set(log)
    try:
        yield
    finally:
        _current.reset(token)
