"""An explicit timetable of an instance, and simulated annealing on it."""

import numpy as np

from mwfs.compiled import Array
from mwfs.model.instance import Instance
from mwfs.model.schedule import Schedule
from mwfs.settings import Deadline
from mwfs.timetable import kernels
from mwfs.timetable.grid import Grid
from mwfs.timetable.kernels import BITS, Table, Walk
from mwfs.timetable.layout import Layout

_SPARE_PIECES = 12
_MOVES_PER_STAGE = 2_000  # some milliseconds between looks at the clock
# The loss that a move survives with chance 1/e, as a share of the weight of a request it drops.
_HOT, _COLD = 0.2, 0.02


class Timetable:
    """It starts empty. Its methods speak of requests by their positions in the instance."""

    def __init__(self, instance: Instance) -> None:
        self._layout = layout = Layout.of(instance)
        self._grid = grid = Grid.of(instance, layout)
        n, words, needs = len(instance), grid.words, grid.needs()
        values, cells = instance.weights[layout.requests], words * layout.channels
        first = np.zeros(n + 1, np.uint32)
        first[1:] = np.minimum(needs, min(cells, 2 * words + _SPARE_PIECES)).cumsum()
        idle = np.full((layout.endpoints.max() + 1, words), 2**BITS - 1)
        idle[:, -1] >>= words * BITS - grid.slots
        self._table = Table(
            indptr=layout.indptr,
            indices=layout.indices,
            endpoints=layout.endpoints,
            needs=needs,
            values=values,
            merits=values / needs,
            first=first,
            counts=np.zeros((3, n), np.uint32),
            cells=np.empty((3, first[-1]), np.uint32),
            masks=np.empty((3, first[-1]), np.int64),
            idle=idle,
            word_of=(np.arange(cells) % words).astype(np.uint32),
            taken=np.zeros(cells, np.int64),
            unused=np.empty(words, np.int64),
        )

    def schedule(self) -> Schedule:
        """Of the heaviest timetable seen."""
        return self._grid.schedule(self._table, self._layout.requests)

    def insert(self, order: Array) -> None:
        """Before the search, place each of these requests in turn if it fits as things are."""
        kernels.insert(self._table, self._layout.numbers[order])

    def anneal(self, moves: float, seed: int, deadline: Deadline | None) -> bool:
        """Search for about so many moves. False if the deadline changed the search."""
        n = len(self._table.needs)
        walk = Walk(
            random=np.array([seed], np.int64),
            lead=np.zeros(2),
            stale=np.zeros(n, bool),
            stale_list=np.zeros(n + 1, np.uint32),
            moved=np.empty(2 * n + 1, np.uint32),
            keys=np.empty(2 * n + 1),
            in_move=np.zeros(n, bool),
        )
        half_time = deadline.remaining / 2 if deadline else 0.0
        progress, turn, unhurried = 0.0, 0, True
        while moves > 0 and progress < 1 and turn >= 0:
            if deadline:
                if not (remaining := deadline.remaining):
                    return False
                # Once half of the time is gone, the clock sets the least pace of cooling.
                if (due := 1 - remaining / half_time) > progress:
                    progress, unhurried = due, False
            stage = min(_MOVES_PER_STAGE, (1 - progress) * moves)
            hot, progress = _heat(progress), min(1.0, progress + _MOVES_PER_STAGE / moves)
            turn = kernels.anneal(self._table, walk, turn, float(stage), hot, _heat(progress))
        return unhurried


def _heat(progress: float) -> float:
    return _HOT * (_COLD / _HOT) ** progress
