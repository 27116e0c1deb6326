"""A clock that stands still while kernels are compiled or loaded.

That happens once, and would otherwise be charged to whichever algorithm came first.
"""

import time
from collections.abc import Callable

from numba.core import event


class _Compilations(event.Listener):
    def __init__(self) -> None:
        self.seconds = self._since = 0.0
        self._depth = 0
        self.watchers: list[Callable[[bool], None]] = []

    def on_start(self, _: event.Event) -> None:
        self._depth += 1
        if self._depth == 1:
            self._since = time.perf_counter()
            for watcher in self.watchers:
                watcher(True)

    def on_end(self, _: event.Event) -> None:
        self._depth -= 1
        if self._depth == 0:
            self.seconds += time.perf_counter() - self._since
            for watcher in self.watchers:
                watcher(False)


_compilations = _Compilations()
event.register("numba:compiler_lock", _compilations)


def now() -> float:
    return time.perf_counter() - _compilations.seconds


def watch(watcher: Callable[[bool], None]) -> None:
    """Have `watcher` told when the clock stops (True) and when it goes on (False)."""
    _compilations.watchers.append(watcher)
