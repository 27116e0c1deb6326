"""The limits of a call, and how code in a worker marks the part that they apply to.

Outside a worker the marks do nothing.
"""

import os
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from experiments.execution.machine import usable_memory
from experiments.execution.messages import Started
from experiments.execution.process_state import StandardStreams, restoring_settings

# For drawing an instance or checking its claims, which users' code can also make hang.
PATIENCE = 900.0
# For the bounds and premises that one plug-in declares, on one instance.
SECONDS_FOR_BOUNDS = 30.0
# Of the usable memory, what the workers share when no limit is given.
_MEMORY_SHARE = 0.8
_NUMBER_BYTES = 8


@dataclass(frozen=True)
class Limits:
    memory: int = sys.maxsize  # bytes that a marked part may add to the worker and its children
    seconds: float = PATIENCE  # of a marked part
    unmarked_seconds: float = PATIENCE  # of each stretch between the marked parts

    @property
    def hard_seconds(self) -> float:
        """An anytime solver has a second or 10% to return, and its schedule is then checked."""
        return self.seconds + max(1.0, self.seconds / 10) + 0.5


def default_memory_limit(workers: int = 1) -> int:
    return int(usable_memory() * _MEMORY_SHARE / max(workers, 1))


class CurrentCall:
    """The watched call that is under way, in a file that outlives a crash of the worker."""

    def __init__(self, descriptor: int) -> None:
        self._descriptor, self._calls = descriptor, 0

    def begin(self, subject: Any) -> int:
        """Return the call's number."""
        self._calls += 1
        number = self._calls.to_bytes(_NUMBER_BYTES)
        os.pwrite(self._descriptor, number + pickle.dumps(subject), 0)
        return self._calls

    def end(self) -> None:
        os.pwrite(self._descriptor, bytes(_NUMBER_BYTES), 0)

    def number(self) -> int:
        """0 between calls."""
        return int.from_bytes(os.pread(self._descriptor, _NUMBER_BYTES, 0))

    def subject(self) -> Any:
        if not self.number():
            return None
        size = os.fstat(self._descriptor).st_size
        return pickle.loads(os.pread(self._descriptor, size, _NUMBER_BYTES))


@dataclass
class _Worker:
    send: Callable[[object], None]
    current: CurrentCall
    streams: StandardStreams
    is_limited: bool = False


_worker: _Worker | None = None


def report_to(
    send: Callable[[object], None], current: CurrentCall, streams: StandardStreams
) -> None:
    """Make the marks of this process reach its supervisor."""
    global _worker
    _worker = _Worker(send, current, streams)


@contextmanager
def limited() -> Iterator[None]:
    """The limits apply inside."""
    if _worker is None:
        yield
        return
    _worker.streams.mend()
    # Its end needs no message, which would wake the supervisor just before the result does.
    _worker.send(Started(_worker.current.begin(None)))
    _worker.is_limited = True
    try:
        with restoring_settings():
            yield
    finally:
        _worker.is_limited = False
        _worker.current.end()


def improvement_keeper() -> Callable[[object], None] | None:
    """Inside `limited`, what gives an `Improvement` to the supervisor, which outlives a kill."""
    return _worker.send if _worker and _worker.is_limited else None


@contextmanager
def watched(subject: Any) -> Iterator[None]:
    """As `limited`, for an inner loop: it sends nothing, and the supervisor looks now and then.

    If the worker hangs or dies inside, `Failed.subject` is this subject.
    """
    if _worker is None:
        yield
        return
    _worker.streams.mend()
    _worker.current.begin(subject)
    try:
        with restoring_settings():
            yield
    finally:
        _worker.current.end()
