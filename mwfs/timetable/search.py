"""Searches on a timetable: for a heavy selection, and for a schedule of a given one."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mwfs.compiled import Array
from mwfs.model.instance import Instance
from mwfs.model.schedule import Schedule
from mwfs.model.solution import Solution
from mwfs.paper.scheduler import smallest_last_order
from mwfs.settings import Deadline
from mwfs.timetable.timetable import Timetable

IMPROVE_STEPS = 200_000  # for each request, at effort 1
FIT_STEPS = 20_000


@dataclass(frozen=True, eq=False)
class Fit:
    """A schedule of `placed`, in one unit of time. Both arrays are ascending positions."""

    placed: Array
    left_over: Array
    schedule: Schedule


def by_weight_per_demand(instance: Instance) -> Array:
    with np.errstate(divide="ignore", over="ignore"):
        return np.argsort(-instance.weights / instance.demands, kind="stable")


def fit(
    instance: Instance,
    requests: ArrayLike,
    *,
    seed: int = 0,
    effort: float = 1.0,
    deadline: Deadline | None = None,
) -> Fit:
    """Try to schedule all of `requests`. Requests left over prove nothing: it is a heuristic."""
    members = np.unique(np.asarray(requests, np.int64))
    if not len(members):
        return Fit(members, members, Schedule.of())
    timetable = Timetable(instance, members, instance.weights[members])
    timetable.insert(smallest_last_order(instance, members))
    if len(timetable.unplaced):
        timetable.anneal(int(effort * FIT_STEPS * len(members)), seed, deadline or Deadline(1e9))
    return Fit(timetable.placed, timetable.unplaced, timetable.schedule())


def improve(
    instance: Instance,
    start: ArrayLike = (),
    *,
    seed: int = 0,
    effort: float = 1.0,
    deadline: Deadline | None = None,
) -> Solution:
    """Local search over all requests, from as much of the selection `start` as fits."""
    timetable = Timetable(instance, np.arange(len(instance)), instance.weights.copy())
    start = np.asarray(start, np.int64)
    if len(start):
        timetable.insert(smallest_last_order(instance, start))
    timetable.insert(by_weight_per_demand(instance))
    steps = int(effort * IMPROVE_STEPS * len(instance))
    complete = timetable.anneal(steps, seed, deadline or Deadline(1e9))
    placed = timetable.placed
    weight = float(instance.weight_of(placed))
    return Solution(placed, timetable.schedule(), complete=complete, weight=weight)
