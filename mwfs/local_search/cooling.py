"""The temperature of simulated annealing, in cycles that grow longer.

Nothing here depends on how long the search may run, so a longer run continues a shorter one.
"""

import numpy as np

from mwfs.arrays import Array
from mwfs.local_search.budget import STEPS_PER_CALL
from mwfs.local_search.layout import Adjacency

_FIRST_CYCLE = 20_000  # steps for each request
# Below this many requests there is less to explore, and each gets fewer steps.
SMALL = 50
_LEAST_SIZE = 0.3
_GROWTH = 1.5
_STAGES_PER_CYCLE, _SHORTEST_STAGE = 30, 30_000
_MOST_SCALE = 4  # times a request's own weight


def effective_size(requests: int) -> float:
    """What the steps of a search grow with: the number of requests, or less if it is small."""
    return _LEAST_SIZE + requests * min(1, requests / SMALL) ** 2


class Cooling:
    """The cooling schedule for so many requests, and how far it has come."""

    def __init__(self, requests: int) -> None:
        self.cycle, self._length, self._spent = 0, _FIRST_CYCLE * effective_size(requests), 0

    @property
    def progress(self) -> float:
        """The share of the cycle that is over."""
        return self._spent / self._length

    @property
    def stage(self) -> int:
        """The steps to take at this temperature."""
        return int(min(STEPS_PER_CALL, max(_SHORTEST_STAGE, self._length / _STAGES_PER_CYCLE)))

    def between(self, first: float, last: float) -> float:
        """A value that goes geometrically from `first` to `last` in each cycle."""
        return float(first * (last / first) ** self.progress)

    def advance(self, steps: int) -> None:
        self._spent += steps
        if self._spent >= self._length:
            self.cycle, self._length, self._spent = self.cycle + 1, self._length * _GROWTH, 0


def temperature_scales(graph: Adjacency, weights: Array) -> Array:
    """Each request's factor of the temperature: between its weight and its neighbours' mean."""
    totals = np.add.reduceat(np.append(weights[graph.indices], 0), graph.indptr[:-1])
    degrees = np.diff(graph.indptr)
    local = (weights + totals * (degrees > 0)) / (degrees + 1)
    return np.asarray(weights * np.sqrt(np.minimum(local / weights, _MOST_SCALE**2)))
