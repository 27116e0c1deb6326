"""The timetable on which users build their own searches."""

from typing import Self

import numpy as np

from mwfs.arrays import Array
from mwfs.checker import check_schedule
from mwfs.errors import InputError
from mwfs.model.instance import Instance
from mwfs.model.solution import Solution
from mwfs.timetable.insertion import Transmissions


class Timetable:
    """A feasible schedule that changes one request at a time.

    A request takes its earliest free moments on channel 0, then on channel 1, and so on, as in
    `greedy`. Times are exact, and nothing that is in the timetable moves.

    Parameters
    ----------
    instance : Instance
    solution : Solution, optional
        Its schedule is checked, and is the start. By default the timetable is empty.

    Notes
    -----
    `fits`, `add` and `remove` take time in the transmissions of the request's neighbours, whatever
    the size of the instance. `copy`, `selected` and `solution` take time linear in that size.

    A request that does not fit might do so if others moved, so a refusal proves nothing.

    Examples
    --------
    >>> import mwfs
    >>> instance = mwfs.Instance.from_conflicts([0.5, 0.75], [2, 5], [(0, 1)])
    >>> table = mwfs.Timetable(instance)
    >>> table.add(0), table.add(1), 0 in table
    (True, False, True)
    >>> table.remove(0)
    >>> table.add(1), table.selected.tolist(), table.weight
    (True, [1], 5.0)
    """

    def __init__(self, instance: Instance, solution: Solution | None = None) -> None:
        if not isinstance(instance, Instance):
            raise InputError(f"a Timetable takes an Instance, not {instance!r:.80}")
        if solution is not None:
            if not isinstance(solution, Solution):
                raise InputError(f"a Timetable starts from a Solution, not {solution!r:.80}")
            check_schedule(instance, solution.selected, solution.schedule)
        self._instance = instance
        self._table = Transmissions(instance, None if solution is None else solution.schedule)
        self._units = int(instance.weight_units[0][self.selected].sum())

    def __repr__(self) -> str:
        return f"<Timetable of {len(self.selected)} requests, weight {self.weight:g}>"

    def __contains__(self, request: int) -> bool:
        spans = self._table.spans
        is_whole = isinstance(request, int | np.integer) and not isinstance(request, bool)
        if not (is_whole and 0 <= request < len(spans)):
            raise InputError(
                f"a request is a position from 0 to {len(spans) - 1}, not {request!r:.80}"
            )
        return bool(spans[request, 0] < spans[request, 1])

    def fits(self, request: int) -> bool:
        """Whether `add` would add the request. Nothing changes."""
        if added := self.add(request):
            self.remove(request)
        return added

    def add(self, request: int) -> bool:
        """Add the request. False, with nothing changed, if it has no room or is already in."""
        if request in self:
            return False
        self._table.insert(np.array([request], np.int64))
        if added := request in self:
            self._units += int(self._instance.weight_units[0][request])
        return added

    def remove(self, request: int) -> None:
        """Free the request's air time. Raises `InputError` if it is not in the timetable."""
        if request not in self:
            raise InputError(f"request {self._instance.ids[request]!r} is not in the timetable")
        self._table.spans[request] = 0
        self._units -= int(self._instance.weight_units[0][request])

    @property
    def selected(self) -> Array:
        """The positions of the requests that are in, ascending."""
        return np.flatnonzero(self._table.spans[:, 0] < self._table.spans[:, 1])

    @property
    def weight(self) -> float:
        """The float nearest to their total weight. Changes add up no rounding error."""
        return self._units / self._instance.weight_units[1]

    def solution(self) -> Solution:
        """The selection and its schedule as they are now. Later changes leave them alone."""
        schedule = self._table.schedule()
        # By this trace an anytime run knows that the schedule is valid for its instance.
        return Solution(self.selected, schedule, weight=self.weight, trace=self._instance)

    def copy(self) -> Self:
        """A timetable that changes apart from this one."""
        other = object.__new__(type(self))
        vars(other).update(vars(self), _table=self._table.copy())
        return other

    __copy__ = copy
