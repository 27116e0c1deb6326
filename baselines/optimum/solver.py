"""`exact`: choose under the known rows, schedule the choice or cut it off, and repeat."""

import math
from fractions import Fraction

import numpy as np

import mwfs
from baselines.optimum.relaxation import Relaxation
from baselines.optimum.scheduling import Scheduler
from baselines.optimum.workload import Obstacle, OutOfTime, Workload, watch
from mwfs import Instance, Schedule, Settings, Solution
from mwfs.compiled import Array, exact_integers
from mwfs.model.numbers import float_above
from mwfs.settings import Deadline
from mwfs.timetable.filling import filled
from mwfs.timetable.search import by_weight_per_demand, served

# Seconds for each request: about what `improved` takes, and the least that a salvage needs.
_IMPROVING, _SALVAGING = 1e-3, 1.5e-4
_SALVAGING_PER_CONFLICT = 4e-6
# What these take, at most, in runs of `general_ordering`. Neither can be cut short.
_ORIENTATION_STEPS, _GREEDY_STEPS = 12, 3
_GRACE = 0.5  # seconds that they may run past the limit
_SMALL = 300  # requests on which every heuristic ends within the grace


@mwfs.algorithm(reads=("time_limit",))
def exact(instance: Instance, settings: Settings) -> Solution:
    """The optimum in continuous time, or at the time limit the best schedule and a proven bound.

    >>> ring = Instance.from_conflicts(["1/2"] * 5, 1, [(0, 1), (1, 2), (2, 3), (3, 4), (4, 0)])
    >>> solution = exact(ring)
    >>> solution.weight, solution.upper_bound
    (4.0, 4.0)
    """
    limit = settings.time_limit
    deadline, proof_deadline = Deadline(limit), Deadline(limit - _reserve(instance, limit))
    search = _Search(instance, Deadline(limit / 3))
    try:
        search.prove(proof_deadline)
    except OutOfTime:
        search.salvage(deadline)
    return search.solution()


def _reserve(instance: Instance, limit: float) -> float:
    """Seconds kept back from the proof, for a good schedule and bound in case it does not end."""
    n, pairs = len(instance), len(instance.conflicts.indices) // 2
    ample = min(limit / 10, 0.3 + 3 * _IMPROVING * n)
    return min(0.9 * limit, max(ample, _SALVAGING * n + _SALVAGING_PER_CONFLICT * pairs))


class _Search:
    """The best schedule so far, and the relaxation that bounds it. Gains are whole weights."""

    def __init__(self, instance: Instance, deadline: Deadline) -> None:
        units, scale = instance.weight_units
        common = int(np.gcd.reduce(units))
        self._instance, self._unit = instance, Fraction(common, scale)
        self._gains = exact_integers(units // common, int(units.sum()) // common)
        workload = Workload.of(instance)
        self._relaxation = Relaxation(workload, self._gains, deadline)
        self._scheduler = Scheduler(workload)
        self._best: Schedule | None = None
        self._selected, self._gain = np.zeros(len(instance), bool), 0
        self._has_improved = False

    @property
    def _proven(self) -> bool:
        return self._gain == self._relaxation.bound

    def prove(self, deadline: Deadline) -> None:
        # Most proofs end sooner than `improved` would, so it waits until one has not.
        patience = Deadline(0.2 + 2 * _IMPROVING * len(self._instance))
        while not self._proven:
            watch(deadline)
            if patience.passed and self._best:
                self._improve(max(deadline.remaining, _GRACE) / 10)
                patience = deadline
            if not self._proven:
                self._relaxation.solve(self._selected, deadline)
            if not self._proven:
                self._realise(deadline)

    def _realise(self, deadline: Deadline) -> None:
        """Schedule the choice. Dropping requests until it fits finds cuts, and a fallback."""
        kept = self._relaxation.chosen.copy()
        while isinstance(verdict := self._scheduler.decide(np.flatnonzero(kept), deadline), list):
            self._relaxation.cut(self._drop(verdict, kept), deadline)
        self._offer(verdict)
        self._offer_filled(verdict, deadline)

    def _drop(self, obstacles: list[Obstacle], kept: Array) -> list[Obstacle]:
        """Drop the lightest request of each obstacle that is still whole, and return those."""
        whole = []
        for obstacle in obstacles:
            if kept[obstacle.requests].all():
                kept[obstacle.requests[self._gains[obstacle.requests].argmin()]] = False
                whole.append(obstacle)
        return whole

    def _offer(self, schedule: Schedule) -> None:
        selected = served(schedule)
        if (gain := int(self._gains[selected].sum())) > self._gain:
            self._best, self._gain = schedule, gain
            self._selected[:] = False
            self._selected[selected] = True

    def _offer_filled(self, schedule: Schedule, deadline: Deadline) -> None:
        if not self._proven:
            order = by_weight_per_demand(self._instance)
            self._offer(filled(self._instance, order, schedule, deadline))

    def _improve(self, seconds: float) -> None:
        found = mwfs.improved(self._instance, time_limit=seconds)
        self._has_improved = found.complete
        self._offer(found.schedule)

    def salvage(self, deadline: Deadline) -> None:
        """The paper's algorithms, `improved`, the pieces solved so far, and a bound that scales."""
        instance, relaxation = self._instance, self._relaxation
        latest = Deadline(deadline.remaining + _GRACE)
        floor = mwfs.general_ordering(instance)
        self._offer(floor.schedule)
        step = floor.seconds if len(instance) > _SMALL else 0.0
        if _ORIENTATION_STEPS * step <= latest.remaining:
            self._offer(mwfs.general_orientation(instance).schedule)
        if not self._has_improved and _GREEDY_STEPS * step <= latest.remaining:
            self._improve(max(deadline.remaining * 0.4, _GREEDY_STEPS * step, _GRACE / 10))
        wanted = np.flatnonzero(relaxation.completed(self._selected))
        if self._gains[wanted].sum() > self._gain and deadline.remaining > _GREEDY_STEPS * step:
            most = self._scheduler.most_of(wanted, Deadline(deadline.remaining / 2))
            self._offer_filled(most, deadline)
        if not self._proven:
            relaxation.tighten(Deadline(deadline.remaining - _GREEDY_STEPS * step))

    def solution(self) -> Solution:
        weight, bound = float(self._gain * self._unit), self._relaxation.bound
        above = max(float_above(bound * self._unit), math.nextafter(weight, math.inf))
        selected, schedule = np.flatnonzero(self._selected), self._best or Schedule.of()
        return Solution(selected, schedule, weight if self._proven else above, self._proven)
