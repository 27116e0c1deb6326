"""What a worker tells its supervisor, besides a `Failed`."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Started:
    """An algorithm begins, and the limits count; or the work after it does."""

    number: int  # of the marked part, or 0 for the stretch after one


@dataclass(frozen=True)
class Compiling:
    """Compilation begins or ends. It happens once after installation, and is nobody's time."""

    active: bool


@dataclass(frozen=True)
class Notice:
    text: str
    is_warning: bool = True


@dataclass(frozen=True)
class Done:
    value: Any
