"""How an algorithm is asked to run."""

import math
from dataclasses import dataclass

from mwfs import clock, limits
from mwfs.errors import InputError


@dataclass(frozen=True)
class Settings:
    """Each algorithm reads the settings that concern it."""

    time_limit: float = 60.0  # seconds, model building included
    slots: int | None = None  # of the slot models; None lets the demands decide
    seed: int = 0
    effort: float = 1.0  # scales the local search of `improved`
    threads: int = 1

    def __post_init__(self) -> None:
        slots_fit = self.slots is None or 1 <= self.slots <= limits.MAX_SLOTS
        for name, valid, allowed in (
            ("time_limit", 0 < self.time_limit < math.inf, "a positive number of seconds"),
            ("slots", slots_fit, f"from 1 to {limits.MAX_SLOTS:,}"),
            ("seed", 0 <= self.seed < 2**31, f"from 0 to {2**31 - 1}"),
            ("effort", 0 <= self.effort < math.inf, "a finite number, 0 or more"),
            ("threads", self.threads >= 1, "1 or more"),
        ):
            if not valid:
                raise InputError(f"{name} must be {allowed}, not {getattr(self, name)}")


class Deadline:
    """A moment some seconds from now."""

    def __init__(self, seconds: float) -> None:
        self._end = clock.now() + seconds

    @property
    def remaining(self) -> float:
        return max(0.0, self._end - clock.now())

    @property
    def passed(self) -> bool:
        return clock.now() >= self._end
