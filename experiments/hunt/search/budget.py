"""When a hunt ends."""

import math
from dataclasses import dataclass, field

from mwfs import clock

# Time is kept back for about this many calls, to shrink the result.
_CALLS_TO_SHRINK, _MOST_KEPT_BACK = 1_500, 0.3


@dataclass(frozen=True)
class Budget:
    """Nothing else in a search depends on the time, so a seed fixes its path."""

    seconds: float = math.inf
    calls: float = math.inf
    score: float = math.inf
    began: float = field(default_factory=clock.now)

    @property
    def elapsed(self) -> float:
        return clock.now() - self.began

    @property
    def remaining(self) -> float:
        return self.seconds - self.elapsed

    def ends_search(self, score: float, calls: int) -> bool:
        if score >= self.score or calls >= self.calls:
            return True
        elapsed = self.elapsed
        kept_back = min(_CALLS_TO_SHRINK * elapsed / max(calls, 1), _MOST_KEPT_BACK * self.seconds)
        return elapsed + kept_back >= self.seconds
