"""A clock that stands still while kernels are compiled or loaded, or a solver is imported.

That happens once, and would otherwise be charged to whichever algorithm came first.
"""

import importlib
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import ModuleType

_lock = threading.RLock()
_watchers: list[Callable[[bool], None]] = []
_stops = 0  # that have not been resumed
_stopped_at = _seconds_stopped = 0.0


def now() -> float:
    with _lock:
        return (_stopped_at if _stops else time.perf_counter()) - _seconds_stopped


def is_stopped() -> bool:
    return _stops > 0


def watch(watcher: Callable[[bool], None]) -> None:
    """Have `watcher` told when the clock stops (True) and when it goes on (False)."""
    _watchers.append(watcher)


def stop() -> None:
    """Stop the clock until `resume`. Stops may nest."""
    global _stops, _stopped_at
    with _lock:
        _stops += 1
        if _stops == 1:
            _stopped_at = time.perf_counter()
            for watcher in _watchers:
                watcher(True)


def resume() -> None:
    global _stops, _seconds_stopped
    with _lock:
        _stops -= 1
        if _stops == 0:
            _seconds_stopped += time.perf_counter() - _stopped_at
            for watcher in _watchers:
                watcher(False)


@contextmanager
def stopped() -> Iterator[None]:
    stop()
    try:
        yield
    finally:
        resume()


def imported(module: str) -> ModuleType:
    """A module that is slow to import, with the clock stopped for that."""
    if module in sys.modules:
        return importlib.import_module(module)
    with stopped():
        return importlib.import_module(module)
