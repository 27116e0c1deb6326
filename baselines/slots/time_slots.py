"""Equal time slots: demands rounded up to them, and schedules to and from them."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from mwfs import Instance, Schedule, limits
from mwfs.arrays import Array
from mwfs.local_search.slots import slots_needed
from mwfs.model.numbers import demand_ticks

MOST_SLOTS_BY_DEFAULT = 1_000
SLOTS_FOR_FINE_DEMANDS = 120


@dataclass(frozen=True, eq=False)
class TimeSlots:
    """A cell is one request in one slot on one channel."""

    instance: Instance
    slots: int

    @classmethod
    def of(cls, instance: Instance, slots: int | None) -> Self:
        """By default, the fewest slots in which every demand is whole, if those are not many."""
        if slots is None:
            is_coarse = instance.resolution <= MOST_SLOTS_BY_DEFAULT
            slots = instance.resolution if is_coarse else SLOTS_FOR_FINE_DEMANDS
        return cls(instance, slots)

    @property
    def channels(self) -> int:
        return self.instance.useful_channels

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.instance), self.slots, self.channels

    @property
    def variables(self) -> int:
        """One for each cell, and one for each request."""
        return math.prod(self.shape) + len(self.instance)

    def refuse_if_huge(self) -> None:
        what = "variables in the slot model of {:,} requests × {:,} slots × {:,} channels"
        limits.refuse_above(self.variables, limits.MAX_SLOT_VARIABLES, what.format(*self.shape))

    @cached_property
    def needs(self) -> Array:
        return slots_needed(self.instance.ticks, self.instance.resolution, self.slots)

    @property
    def is_exact(self) -> bool:
        """Whether every demand is a whole number of slots."""
        return self.slots % self.instance.resolution == 0

    @cached_property
    def rounded(self) -> Instance:
        """The instance with each demand rounded up to whole slots."""
        if self.is_exact:
            return self.instance
        ticks, resolution = demand_ticks(self.needs, self.slots)
        return replace(self.instance, ticks=ticks, resolution=resolution)

    def holds(self, schedule: Schedule) -> bool:
        return self.slots % schedule.resolution == 0

    def cells_of(self, schedule: Schedule) -> Array:
        """Flags of the cells in use, for a schedule that the grid holds."""
        n, slots, channels = self.shape
        steps, changes = slots // schedule.resolution, np.zeros((n, slots + 1, channels), np.int8)
        changes[schedule.requests, schedule.starts * steps, schedule.channels] += 1
        changes[schedule.requests, schedule.ends * steps, schedule.channels] -= 1
        return changes.cumsum(axis=1)[:, :-1] > 0

    def schedule_of(self, cells: Array) -> Schedule:
        """One transmission for each run of slots."""
        by_channel = cells.reshape(self.shape).transpose(0, 2, 1)
        changes = np.diff(by_channel, prepend=0, append=0)
        requests, channels, starts = np.nonzero(changes > 0)
        return Schedule(requests, channels, starts, np.nonzero(changes < 0)[2], self.slots)
