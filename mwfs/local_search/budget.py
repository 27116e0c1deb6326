"""How much work a search may do. It is counted in steps, so that results repeat."""

from mwfs.settings import Deadline

# A step is about a nanosecond's work. Kernels count their own, and return after so many at most.
STEPS_PER_CALL = 2_000_000


class Budget:
    """Steps to take by a deadline. `is_cut_short` says whether the clock has decided anything."""

    def __init__(
        self, steps: float, deadline: Deadline | None, whole: "Budget | None" = None
    ) -> None:
        self.steps, self.spent, self.is_cut_short = steps, 0, False
        self._deadline, self._whole = deadline, whole
        self._seconds = deadline.remaining if deadline else 0.0

    def spend(self, steps: int) -> None:
        self.spent += steps
        if self._whole:
            self._whole.spend(steps)

    def lasts(self, share: float = 1.0) -> bool:
        """Whether less than this share of the steps is used, and of the time."""
        if self.spent >= share * self.steps:
            return False
        if self._deadline and self._deadline.remaining <= (1 - share) * self._seconds:
            (self._whole or self).is_cut_short = True
            return False
        return True

    def for_a_call(self, share: float = 1.0) -> int:
        """The steps to allow one call of a kernel, on the way to this share."""
        return int(min(STEPS_PER_CALL, max(1, share * self.steps - self.spent)))

    def part(self, steps: float) -> "Budget":
        """So many of the steps, with all the time that is left."""
        return Budget(steps, self._deadline, self)
