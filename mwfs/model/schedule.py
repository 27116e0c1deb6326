"""Who transmits when, and on which channel."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple, Self

import numpy as np

from mwfs.arrays import Array, FrozenArrays, exact_integers, frozen
from mwfs.errors import InvalidSchedule
from mwfs.model.numbers import are_whole, common_ticks, exact


class Transmission(NamedTuple):
    request: int
    channel: int
    start: Fraction
    end: Fraction


@dataclass(frozen=True, eq=False)
class Schedule(FrozenArrays):
    """Who transmits when, and on which channel. Build one with `Schedule.of`.

    Iterating over it gives each transmission as (request, channel, start, end), with the times as
    exact fractions. They are stored as parallel arrays, in whole ticks of 1/resolution.

    Examples
    --------
    >>> import mwfs
    >>> list(mwfs.Schedule.of([(0, 1, 0, 0.25)]))
    [Transmission(request=0, channel=1, start=Fraction(0, 1), end=Fraction(1, 4))]
    """

    requests: Array
    channels: Array
    starts: Array
    ends: Array
    resolution: int

    def __post_init__(self) -> None:
        columns = {
            name: np.asarray(getattr(self, name))
            for name in ("requests", "channels", "starts", "ends")
        }
        if {column.shape for column in columns.values()} != {(columns["ends"].size,)}:
            raise InvalidSchedule("a schedule needs four flat arrays of one length")
        if not (isinstance(self.resolution, int | np.integer) and self.resolution >= 1):
            raise InvalidSchedule("a schedule's resolution must be a whole number, 1 or more")
        for name, column in columns.items():
            if not are_whole(column):
                raise InvalidSchedule(f"a schedule's {name} must be whole numbers")
        times = (columns["starts"], columns["ends"])
        latest = max(int(self.resolution), *(int(np.abs(t).max(initial=0)) for t in times))
        object.__setattr__(self, "resolution", int(self.resolution))
        for name, column in columns.items():
            is_time = name in ("starts", "ends")
            largest = latest * (len(column) + 1) if is_time else int(np.abs(column).max(initial=0))
            object.__setattr__(self, name, frozen(exact_integers(column, largest)))

    @classmethod
    def of(cls, transmissions: Iterable[tuple[int, int, Any, Any]] = ()) -> Self:
        """Build a schedule from its transmissions. `mwfs.check` tells whether it is valid.

        Parameters
        ----------
        transmissions : iterable of (request, channel, start, end)
            Requests and channels count from 0. Times are numbers or text such as "1/3".

        Returns
        -------
        Schedule

        Examples
        --------
        >>> Schedule.of([(0, 0, 0, "1/3"), (1, 0, "1/3", 0.5)]).length
        Fraction(1, 2)
        """
        rows = list(transmissions)
        if any(len(row) != 4 for row in rows):
            raise InvalidSchedule("each transmission must be (request, channel, start, end)")
        ticks, resolution = common_ticks([exact(time) for row in rows for time in row[2:]])
        times = np.array(ticks, dtype=object)
        requests, channels = (np.array([row[i] for row in rows], dtype=object) for i in (0, 1))
        return cls(requests, channels, times[0::2], times[1::2], resolution)

    @classmethod
    def overlay(cls, parts: Sequence["Schedule"]) -> Self:
        """All transmissions of all parts, at their own times."""
        if not parts:
            return cls.of()
        resolution = math.lcm(*(part.resolution for part in parts))
        largest = resolution * math.ceil(max(part.length for part in parts) + 1)
        starts, ends = (
            np.concatenate(
                [
                    exact_integers(getattr(part, name), largest) * (resolution // part.resolution)
                    for part in parts
                ]
            )
            for name in ("starts", "ends")
        )
        requests = np.concatenate([part.requests for part in parts])
        channels = np.concatenate([part.channels for part in parts])
        return cls(requests, channels, starts, ends, resolution)

    def __len__(self) -> int:
        return len(self.requests)

    def __iter__(self) -> Iterator[Transmission]:
        columns = (self.requests, self.channels, self.starts, self.ends)
        for request, channel, start, end in zip(*(c.tolist() for c in columns), strict=True):
            yield Transmission(
                request, channel, Fraction(start, self.resolution), Fraction(end, self.resolution)
            )

    @property
    def length(self) -> Fraction:
        """The time at which the last transmission ends."""
        return Fraction(int(self.ends.max(initial=0)), self.resolution)

    def trimmed(self, ticks: Array, resolution: int) -> Self:
        """Cut the air time of each request a back to its demand, `ticks[a] / resolution`.

        This undoes a rounding up of the demands. A request's last row gives up the excess, so it
        must be longer than that, as it is when every row is a whole number of the coarser steps.

        >>> Schedule.of([(0, 0, 0, "1/2")]).trimmed(np.array([1]), 3).length
        Fraction(1, 3)
        """
        common = math.lcm(self.resolution, resolution)
        largest = common * (math.ceil(self.length) + 1)
        starts, ends = (
            exact_integers(times, largest) * (common // self.resolution)
            for times in (self.starts, self.ends)
        )
        air_time, last = np.zeros(len(ticks), ends.dtype), np.full(len(ticks), -1)
        np.add.at(air_time, self.requests, ends - starts)
        np.maximum.at(last, self.requests, np.arange(len(self)))
        served = np.flatnonzero(last >= 0)
        demands = exact_integers(ticks[served], largest) * (common // resolution)
        ends[last[served]] -= np.maximum(air_time[served] - demands, 0)
        return replace(self, starts=starts, ends=ends, resolution=common)

    def renumbered(self, positions: Array) -> Self:
        """The same schedule with request i called `positions[i]`, as when leaving a subset."""
        return replace(self, requests=positions[self.requests])
