"""`exact`: choose under the known rows, schedule the choice or cut it off, and repeat."""

import math
from fractions import Fraction

import numpy as np

import mwfs
from baselines.optimum.filling import filled
from baselines.optimum.relaxation import Relaxation
from baselines.optimum.scheduling import Scheduler
from baselines.optimum.workload import Obstacle, OutOfTime, Workload
from mwfs import Instance, Schedule, Settings, Solution
from mwfs.compiled import Array, exact_integers
from mwfs.model.numbers import float_above
from mwfs.settings import Deadline

# Kept back from the proof, for a good schedule and bound in case it does not end.
_RESERVE_PER_REQUEST = 2e-3
_RESERVE_AT_MOST = 0.6


@mwfs.algorithm(reads=("time_limit",))
def exact(instance: Instance, settings: Settings) -> Solution:
    """The optimum in continuous time, or at the time limit the best schedule and a proven bound.

    >>> ring = Instance.from_conflicts(["1/2"] * 5, 1, [(0, 1), (1, 2), (2, 3), (3, 4), (4, 0)])
    >>> solution = exact(ring)
    >>> solution.weight, solution.upper_bound
    (4.0, 4.0)
    """
    limit = settings.time_limit
    reserve = min(_RESERVE_AT_MOST * limit, _RESERVE_PER_REQUEST * len(instance))
    deadline, proof_deadline = Deadline(limit), Deadline(limit - reserve)
    search = _Search(instance, proof_deadline)
    try:
        search.prove(proof_deadline)
    except OutOfTime:
        search.salvage(deadline)
    return search.solution()


class _Search:
    def __init__(self, instance: Instance, deadline: Deadline) -> None:
        units, scale = instance.weight_units
        common = int(np.gcd.reduce(units))
        self._instance, self._unit = instance, Fraction(common, scale)
        self._gains = exact_integers(units // common, int(units.sum()) // common)
        self._workload = Workload.of(instance)
        self._relaxation = Relaxation(self._workload, self._gains, deadline)
        self._best: Schedule | None = None
        self._selected, self._gain = np.empty(0, np.int64), 0

    def prove(self, deadline: Deadline) -> None:
        relaxation, scheduler = self._relaxation, Scheduler(self._workload, deadline)
        while self._gain < relaxation.bound:
            relaxation.solve(deadline)
            if self._gain == relaxation.bound:
                break
            # Dropping requests until the rest fits finds more cuts, and a schedule to fall back on.
            kept = relaxation.chosen.copy()
            while isinstance(verdict := scheduler.decide(np.flatnonzero(kept)), list):
                relaxation.cut(self._drop(verdict, kept), deadline)
            self._offer(verdict)
            if self._gain < relaxation.bound:
                self._offer(filled(self._workload, self._by_promise(~kept), verdict))

    def _drop(self, obstacles: list[Obstacle], kept: Array) -> list[Obstacle]:
        """Drop the lightest request of each obstacle that is still whole, and return those."""
        whole = []
        for obstacle in obstacles:
            if kept[obstacle.requests].all():
                kept[obstacle.requests[self._gains[obstacle.requests].argmin()]] = False
                whole.append(obstacle)
        return whole

    def _by_promise(self, flags: Array) -> Array:
        requests, instance = np.flatnonzero(flags), self._instance
        cost = instance.demands[requests] / instance.weights[requests]
        return requests[np.argsort(cost, kind="stable")]

    def _offer(self, schedule: Schedule) -> None:
        selected = np.flatnonzero(np.bincount(schedule.requests))
        if (gain := int(self._gains[selected].sum())) > self._gain:
            self._best, self._selected, self._gain = schedule, selected, gain

    def salvage(self, deadline: Deadline) -> None:
        chosen = self._relaxation.chosen
        order = np.concatenate([self._by_promise(chosen), self._by_promise(~chosen)])
        self._offer(filled(self._workload, order))
        self._offer(mwfs.general_ordering(self._instance).schedule)
        self._relaxation.tighten(Deadline(deadline.remaining / 2))
        if len(self._instance) < 5000:
            self._offer(mwfs.general_orientation(self._instance).schedule)

    def solution(self) -> Solution:
        weight, bound = float(self._gain * self._unit), self._relaxation.bound
        proven = self._gain == bound
        above = max(float_above(bound * self._unit), math.nextafter(weight, math.inf))
        schedule = self._best or Schedule.of()
        return Solution(self._selected, schedule, weight if proven else above, complete=proven)
