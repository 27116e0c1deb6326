"""Anytime algorithms: generators that yield better and better solutions."""

import logging
import signal
import threading
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from mwfs import clock
from mwfs.algorithms.extras import recorded_so_far
from mwfs.algorithms.progress import ProgressLog
from mwfs.checker import check_schedule, check_selection
from mwfs.errors import InvalidSchedule
from mwfs.model.instance import Instance
from mwfs.model.solution import Solution
from mwfs.timetable import Timetable

_SECONDS_BETWEEN_ALARMS = 0.2
_LONGEST_ALARM = 1e8


class Improvement(NamedTuple):
    """A feasible yield that is heavier than all before it."""

    seconds: float
    weight: float
    found: Solution | list[int]
    extras: dict[str, float]


def is_selection(value: object) -> bool:
    """Whether this is a whole answer, and not one position of an answer."""
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Solution | Iterable) and not isinstance(value, str)


class _OutOfTime(BaseException):
    """Raised inside a generator at its time limit. `except Exception` lets it pass."""


class _Allowance:
    """For one kind of work on yields: a quarter of a second, and a tenth of the run's own."""

    def __init__(self) -> None:
        self.spent = 0.0

    def is_left(self, own_seconds: float) -> bool:
        return self.spent < 0.25 + own_seconds / 10


class AnytimeRun:
    """Follows a generator to its end or to the time limit, and keeps its best yield.

    A timetable follows the bare selections, so that each costs only its difference from the last.
    `scheduled` makes a `Solution` of one that does not fit there, or raises. The time spent here
    counts against the limit, but is taken off the run's seconds in `log`.
    """

    def __init__(
        self,
        instance: Instance,
        time_limit: float,
        scheduled: Callable[[Any], Solution],
        log: ProgressLog,
        on_improvement: Callable[[Improvement], None] | None,
    ) -> None:
        self._instance, self._scheduled, self._log = instance, scheduled, log
        self._on_improvement, self._end = on_improvement, log.started + time_limit
        self._is_in_generator = False
        self._yields = self._unchecked = 0
        self._last: object = self
        self._best: Solution | list[int] = []  # a list only while the timetable holds it
        self._best_units = -1
        # For work that could be left out, and for yields that are no gain and may not fit.
        self._routine, self._doubtful = _Allowance(), _Allowance()
        with self._off_the_record():
            units, self._scale = instance.weight_units
            self._units, self._everyone = units.tolist(), set(range(len(instance)))
        self._table: Timetable | None = None
        self._held: set[int] = set()

    def best_of(self, first: object, rest: Iterator[Any]) -> tuple[Solution, bool]:
        """The best yield, and whether the limit stopped the generator. An invalid one raises."""
        self._take(first)
        with self._interrupting():
            is_cut_short = not self._follow(rest)
            if isinstance(rest, Generator):
                self._within_generator(rest.close)
        if self._unchecked:
            logging.getLogger("mwfs").warning(
                f"{self._unchecked:,} of {self._yields:,} yields were not checked, for lack of "
                "time, and none of them counts: yield only improvements, or Timetable.solution()"
            )
        with self._off_the_record():
            best = self._best_solution()
        return replace(best, complete=False), is_cut_short

    def _follow(self, rest: Iterator[Any]) -> bool:
        """Whether the generator came to its own end."""
        while clock.now() < self._end:
            try:
                if (found := self._within_generator(rest.__next__)) is self:
                    break
            except StopIteration as end:
                if end.value is not None:
                    self._take(end.value)
                return clock.now() < self._end
            self._take(found)
        return False

    def _within_generator(self, step: Callable[[], object]) -> object:
        """What the step gives, or this run if the time limit interrupts it."""
        try:
            try:
                self._is_in_generator = True
                return step()
            finally:
                self._is_in_generator = False
        except _OutOfTime as interruption:
            if interruption.args[0] is not self:
                raise
            return self

    @contextmanager
    def _interrupting(self) -> Iterator[None]:
        """An alarm reaches Python code and system calls, though not a compiled loop."""

        def on_alarm(*_: object) -> None:
            if self._is_in_generator and not clock.is_stopped() and clock.now() >= self._end:
                raise _OutOfTime(self)

        is_possible = hasattr(signal, "setitimer")
        is_possible &= threading.current_thread() is threading.main_thread()
        if not is_possible or signal.getsignal(signal.SIGALRM) != signal.SIG_DFL:
            yield
            return
        signal.signal(signal.SIGALRM, on_alarm)
        remaining = min(max(self._end - clock.now(), 1e-6), _LONGEST_ALARM)
        signal.setitimer(signal.ITIMER_REAL, remaining, _SECONDS_BETWEEN_ALARMS)
        try:
            yield
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
            signal.signal(signal.SIGALRM, signal.SIG_DFL)

    @contextmanager
    def _off_the_record(self) -> Iterator[None]:
        began = clock.now()
        yield
        self._log.started += clock.now() - began

    @contextmanager
    def _charged_to(self, allowance: _Allowance) -> Iterator[None]:
        began = clock.now()
        yield
        allowance.spent += clock.now() - began

    def _take(self, found: object) -> None:
        began = clock.now()
        seconds = began - self._log.started
        self._yields += 1
        try:
            if isinstance(found, Solution):
                self._take_solution(found, seconds)
            else:
                self._take_selection(found, seconds)
        except InvalidSchedule as error:
            raise InvalidSchedule(f"yield {self._yields:,}: {error}") from None
        except TimeoutError:
            if self._best_units < 0:
                raise
            self._unchecked += 1
        self._log.started += clock.now() - began

    def _take_solution(self, found: Solution, seconds: float) -> None:
        if found is self._last:
            return
        self._last = found
        # A timetable is always feasible, and the best of all yields is checked in the end.
        is_sound = found.trace is self._instance
        selected = found.selected if is_sound else check_selection(self._instance, found.selected)
        if is_sound and self._routine.is_left(seconds):
            with self._charged_to(self._routine):
                check_schedule(self._instance, selected, found.schedule)
        units = int(self._instance.weight_units[0][selected].sum())
        if not is_sound and units > self._best_units:
            check_schedule(self._instance, selected, found.schedule)
        elif not is_sound and self._has_time_for_doubt(seconds):
            with self._charged_to(self._doubtful):
                check_schedule(self._instance, selected, found.schedule)
        if units > self._best_units:
            self._improve(found if is_sound else replace(found, selected=selected), units, seconds)

    def _take_selection(self, found: Any, seconds: float) -> None:
        if not is_selection(found):
            check_selection(self._instance, found)
        chosen = found.tolist() if isinstance(found, np.ndarray) else list(found)
        if (members := self._members(chosen)) == self._last:
            return
        self._last, units = members, sum(map(self._units.__getitem__, chosen))
        if units > self._best_units:
            fits = self._hold(chosen, members)
            self._improve(chosen if fits else self._schedule(chosen), units, seconds)
            return
        self._best = self._best_solution()
        if not self._hold(chosen, members) and self._has_time_for_doubt(seconds):
            with self._charged_to(self._doubtful):
                self._schedule(chosen)

    def _members(self, chosen: list[Any]) -> set[int]:
        """The checker says what is wrong with a selection, but is too slow to see every one."""
        are_whole = all(
            kind is int or issubclass(kind, np.integer) for kind in set(map(type, chosen))
        )
        if are_whole and len(members := set(chosen)) == len(chosen) and members <= self._everyone:
            return members
        return set(check_selection(self._instance, chosen).tolist())

    def _has_time_for_doubt(self, seconds: float) -> bool:
        has_time = self._doubtful.is_left(seconds)
        self._unchecked += not has_time
        return has_time

    def _hold(self, chosen: list[int], members: set[int]) -> bool:
        """Move the timetable to this selection, as far as it fits."""
        if self._table is None:
            self._table = Timetable(self._instance)
        table, held = self._table, self._held
        for a in held - members:
            table.remove(a)
            held.remove(a)
        new = members - held
        # The order decides what fits.
        for a in new if len(new) < 2 else [a for a in chosen if a in new]:
            if not table.add(a):
                return False
            held.add(a)
        return True

    def _schedule(self, chosen: list[int]) -> Solution:
        solution = self._scheduled(chosen)
        check_schedule(self._instance, solution.selected, solution.schedule)
        self._table, self._held = Timetable(self._instance, solution), set(chosen)
        return solution

    def _best_solution(self) -> Solution:
        if isinstance(self._best, Solution):
            return self._best
        if not self._hold(self._best, set(self._best)):
            return self._schedule(self._best)
        assert self._table is not None
        return self._table.solution()

    def _improve(self, found: Solution | list[int], units: int, seconds: float) -> None:
        self._best, self._best_units, weight = found, units, units / self._scale
        self._log.add(seconds, weight)
        if self._on_improvement is None:
            return
        if isinstance(found, list) and self._routine.is_left(seconds):
            # Scheduling it again, after the process was killed, could be hard.
            with self._charged_to(self._routine):
                found = self._best = self._best_solution()
        if isinstance(found, Solution):
            found = Solution(found.selected, found.schedule)
        self._on_improvement(Improvement(seconds, weight, found, recorded_so_far()))
