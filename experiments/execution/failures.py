"""How a call of an algorithm can end."""

from dataclasses import dataclass, fields
from enum import StrEnum
from typing import Any

from experiments.plugins.loading import describe
from mwfs import InputError, InvalidSchedule
from mwfs.algorithms.anytime import Improvement
from mwfs.algorithms.progress import ProgressLog
from mwfs.wording import shortened


class RunStatus(StrEnum):
    OK = "ok"
    ERROR = "error"
    TIMEOUT = "timeout"
    MEMORY = "memory"
    INVALID = "invalid"


_STATUSES = {
    InvalidSchedule: RunStatus.INVALID,
    TimeoutError: RunStatus.TIMEOUT,
    MemoryError: RunStatus.MEMORY,
}
# Their messages need no type and no line beside them.
_SAY_ENOUGH = (InvalidSchedule, InputError, TimeoutError)


@dataclass(frozen=True)
class BestSoFar:
    """What an anytime run had reported when it was killed at its time limit."""

    last: Improvement
    log: ProgressLog


@dataclass
class Failed(Exception):
    """A call that gave no checked result."""

    status: RunStatus
    message: str
    seconds: float = 0.0
    printed: str = ""  # the end of what it wrote to standard output and standard error
    subject: Any = None  # what `limits.watched` was given, if it ended inside
    is_bad_input: bool = False  # it raised an `InputError`
    best: BestSoFar | None = None  # `runs.limited_run` makes a result of it

    def __post_init__(self) -> None:
        self.message, self.printed = shortened(self.message), shortened(self.printed)

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return Failed, tuple(getattr(self, field.name) for field in fields(self))

    def __str__(self) -> str:
        return self.message

    def of_algorithm(self, name: str) -> str:
        """The message, as a sentence about that algorithm."""
        if self.status == RunStatus.INVALID:
            return f"invalid schedule: {name}: {self.message}"
        was_stopped = self.message.startswith("stopped")
        return f"{name} was {self.message}" if was_stopped else f"{name} failed: {self.message}"


def failure_of(error: BaseException) -> Failed:
    """The status and the message that an exception stands for."""
    if isinstance(error, Failed):
        return error
    try:
        text = str(error) if isinstance(error, _SAY_ENOUGH) else describe(error)
    except Exception:  # A user's exception may fail to give its own text.
        text = type(error).__name__
    status = next((s for kind, s in _STATUSES.items() if isinstance(error, kind)), RunStatus.ERROR)
    return Failed(status, text, is_bad_input=isinstance(error, InputError))
