"""The one kind of thing that built-in algorithms and users' plug-ins both are."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import islice
from pathlib import Path
from typing import Any, Self, SupportsIndex

import numpy as np

from mwfs import clock, compiled
from mwfs.algorithms.anytime import AnytimeRun, Improvement, is_selection
from mwfs.algorithms.completeness import reads_clock, tell_caller, watching_inner_calls
from mwfs.algorithms.extras import checked_figures, recording
from mwfs.algorithms.parameters import SETTINGS, Keywords, Value, converted
from mwfs.algorithms.progress import ProgressLog, logging_progress
from mwfs.algorithms.seeding import call_seeded
from mwfs.arrays import Array
from mwfs.checker import check, check_positions, check_selection
from mwfs.errors import InputError, InvalidSchedule, suggestion
from mwfs.guarantee import Guarantee
from mwfs.model.instance import Instance, Scope
from mwfs.model.schedule import Schedule
from mwfs.model.solution import Progress, Solution
from mwfs.scheduler import smallest_last_schedule
from mwfs.settings import Settings

Function = Callable[..., Solution | Iterable[int] | Iterator[Solution | Iterable[int]]]
OnImprovement = Callable[[Improvement], None] | None
Scheduler = Callable[[Instance, Array], Schedule]
# An ordering or an orientation: a function of the instance, or the name of a built-in one.
Arrangement = Callable[..., Any] | str | None

# Added to the seed, so that a random ordering is unrelated to the algorithm's own draws.
_OTHER_STREAM = 2**31
# A plug-in that reads the time limit, and uses this share of it, was ended by it.
_NEARLY_ALL = 0.9


@dataclass(frozen=True, eq=False, repr=False)
class Algorithm:
    """A function from an instance to a selection, with its scope and its guarantees.

    Make one with `mwfs.algorithm` or `mwfs.program`, and call it as
    ``algorithm(instance, **keywords)``. The keywords are its parameters and the fields of
    `Settings`. The `Solution` that it returns has passed the checker.

    Attributes
    ----------
    name : str
    scope : Scope
        The requests that it is given, and whose optimum it is compared with.
    parameters : mapping
        The current value of each parameter.
    depends : tuple of Path
        The files, besides its source, whose content its result depends on.

    Examples
    --------
    >>> import mwfs
    >>> mwfs.light_ordering.name, mwfs.light_ordering.scope.value
    ('light_ordering', 'light')
    """

    name: str
    function: Function
    scope: Scope
    guarantees: tuple[Guarantee, ...]
    # The settings that the result depends on, as far as the declaration tells. For draws from
    # the global generators, see `Solution.used_global_random`.
    reads: tuple[str, ...]
    parameters: Mapping[str, Value] = field(default_factory=dict)
    # Of the parameters. They decide what kind of value a typed text becomes.
    defaults: Mapping[str, Value] = field(default_factory=dict)
    depends: tuple[Path, ...] = ()
    ordering: Arrangement = None
    orientation: Arrangement = None
    # Built-in algorithms leave the global generators alone, and their traces are their own.
    is_built_in: bool = False

    def __post_init__(self) -> None:
        # With these, `help` and doctest show the function's own docstring.
        vars(self).update(__doc__=self.function.__doc__, __wrapped__=self.function)
        vars(self).update(__module__=getattr(self.function, "__module__", None))

    def __repr__(self) -> str:
        values = "".join(f" {name}={value}" for name, value in self.parameters.items())
        return f"<Algorithm {self.name}{values}>"

    def __reduce_ex__(self, protocol: SupportsIndex) -> Any:
        """Pickle by name, as a function is, so that an algorithm can be sent to a process pool."""
        module, name = self.__module__, getattr(self.function, "__name__", "")
        declared = getattr(sys.modules.get(module), name, None)
        # The workers of joblib and Ray do not import the main script, and are sent its code.
        if module != "__main__" and isinstance(declared, Algorithm):
            if declared is self:
                return name
            kept = all(getattr(declared, f) is getattr(self, f) for f in ("function", "scope"))
            if kept and declared.name == self.name and declared.parameters != self.parameters:
                return partial(declared.with_parameters, **self.parameters), ()
        return super().__reduce_ex__(protocol)

    def __call__(self, instance: Instance, **keywords: Any) -> Solution:
        """Solve the instance, with parameters and the fields of `Settings` as keywords."""
        if not isinstance(instance, Instance):
            raise InputError(
                f"{self.name} takes an Instance, not {instance!r:.80}: mwfs.read_instance reads one"
            )
        own: dict[str, Any] = {k: v for k, v in self._keywords.defaults if v is not None}
        settings = {name: value for name, value in (own | keywords).items() if name in SETTINGS}
        values = {name: value for name, value in keywords.items() if name not in SETTINGS}
        return self.with_parameters(**values).solve(instance, Settings(**settings))

    def with_parameters(self, /, **values: object) -> Self:
        """The same algorithm, under the same name, with these values for its parameters.

        Parameters
        ----------
        **values : number, str, bool or None
            Text is read as the kind of value that the default is. A number is never rounded: for
            a default of 0.5, "0.3" becomes a float and "1/3" a `Fraction`.

        Returns
        -------
        Algorithm
            Its bound, ordering and orientation use the new values too.

        Raises
        ------
        InputError
            If it has no such parameter, or the value is of the wrong kind.

        Examples
        --------
        >>> import mwfs
        >>> @mwfs.algorithm
        ... def top(instance, k=1):
        ...     return (-instance.weights).argsort()[:k]
        >>> top.with_parameters(k="2").parameters
        {'k': 2}
        """
        if not values:
            return self
        parameters = dict(self.parameters)
        for name, value in values.items():
            if name not in self.defaults:
                raise InputError(self._no_such_parameter(name))
            parameters[name] = converted(name, value, self.defaults[name])
        guarantees = tuple(with_values(each, parameters) for each in self.guarantees)
        return replace(self, parameters=parameters, guarantees=guarantees)

    def _no_such_parameter(self, name: str) -> str:
        if name in SETTINGS:
            return f"{name} is a setting, not a parameter of {self.name}"
        return (
            f"{self.name} has no parameter {name!r}{suggestion(name, [*self.defaults, *SETTINGS])} "
            f"Its parameters, the keywords whose default is a number, a text, True, False or None, "
            f"are: {', '.join(self.defaults) or 'none'}"
        )

    @property
    def has_expected_claim(self) -> bool:
        """Whether its bound is for the expected weight, so that no single run decides it."""
        return any(guarantee.expected for guarantee in self.guarantees)

    @property
    def ordering_name(self) -> str | None:
        """What to call the algorithm's own ordering in a message, if it has one."""
        return self._name_of(self.ordering, "ordering")

    @property
    def orientation_name(self) -> str | None:
        """What to call the algorithm's own orientation in a message, if it has one."""
        return self._name_of(self.orientation, "orientation")

    def _name_of(self, given: Arrangement, kind: str) -> str | None:
        if not callable(given):
            return given
        name = getattr(given, "__name__", "")
        return name if name.isidentifier() else f"{self.name}'s own {kind}"

    def prepare(self, instance: Instance, settings: Settings | None = None) -> Instance:
        """The instance that the algorithm is given, and on which its μ is to be measured.

        Parameters
        ----------
        instance : Instance
        settings : Settings, optional
            Their seed fixes a random ordering or orientation.

        Returns
        -------
        Instance
            All requests, with the algorithm's own ordering and then its own orientation in place.
            It is the same object if the algorithm has neither.

        Examples
        --------
        >>> import mwfs
        >>> first = mwfs.algorithm(lambda instance: instance.ordering[:1], ordering="weight")
        >>> first.prepare(mwfs.Instance.from_conflicts([1, 1], [2, 5])).ordering.tolist()
        [1, 0]
        """
        for given, put_in_place in (
            (self.ordering, Instance.with_ordering),
            (self.orientation, Instance.with_orientation),
        ):
            if given is None:
                continue
            settings = settings or Settings()
            if callable(given):
                call = Keywords.of(given, 1, settings_may_follow=False).call
                bound = partial(call, given, instance, settings, self.parameters)
                given, _ = call_seeded(bound, int(settings.seed) + _OTHER_STREAM)
            try:
                instance = put_in_place(instance, given, seed=settings.seed)
            except InputError as error:
                raise InputError(f"{self.name}: {error}") from None
        return instance

    def solve(
        self, instance: Instance, settings: Settings, scheduler: Scheduler = smallest_last_schedule
    ) -> Solution:
        """As a call, but `scheduler(instance, selected)` gives a bare selection its schedule."""
        started = clock.now()
        prepared = self.prepare(instance, settings)
        return self.solve_prepared(prepared, settings, scheduler, clock.now() - started)

    def solve_prepared(
        self,
        prepared: Instance,
        settings: Settings,
        scheduler: Scheduler = smallest_last_schedule,
        seconds_spent: float = 0.0,
        on_improvement: OnImprovement = None,
    ) -> Solution:
        """As `solve`, for the result of `prepare`, which took `seconds_spent`.

        `on_improvement` is told of a generator's better yields, in the positions of its scope.
        """
        with compiled.solving(len(prepared)):
            solution = self._unchecked(prepared, settings, scheduler, seconds_spent, on_improvement)
            check(prepared, solution)
        return solution

    def _unchecked(
        self,
        instance: Instance,
        settings: Settings,
        scheduler: Scheduler = smallest_last_schedule,
        seconds_spent: float = 0.0,
        on_improvement: OnImprovement = None,
    ) -> Solution:
        """As `solve_prepared`, for an algorithm that builds on this one and is checked itself."""
        log = ProgressLog(clock.now() - seconds_spent)
        scoped = instance.restricted(self.scope)
        if not len(scoped):
            found = Solution(np.empty(0, np.int64), Schedule.of(), 0.0, complete=True)
        elif self.is_built_in:
            found = self._run_built_in(scoped, settings, scheduler, log)
        else:
            found = self._run_plugin(scoped, settings, scheduler, log, on_improvement)
        seconds = clock.now() - log.started
        selected, schedule = check_selection(scoped, found.selected), found.schedule
        if scoped is not instance:
            # Positions must be in range before they can be translated.
            check_positions(scoped, schedule)
            members = instance.members(self.scope)
            selected, schedule = members[selected], schedule.renumbered(members)
        weight = float(instance.weight_of(selected))
        complete = found.complete or (self.is_built_in and "time_limit" not in self.reads)
        solution = replace(
            found,
            selected=selected,
            schedule=schedule,
            complete=complete,
            cut_short=not complete if self.is_built_in else found.cut_short,
            weight=weight,
            algorithm=self.name,
            scope=self.scope,
            seconds=seconds,
            progress=log.ending_with(Progress(seconds, weight, found.upper_bound)),
        )
        tell_caller(solution)
        return solution

    @cached_property
    def _keywords(self) -> Keywords:
        return Keywords.of(self.function, 1, settings_may_follow=True)

    @cached_property
    def _reads_clock(self) -> bool:
        return reads_clock(self.function, self.ordering, self.orientation)

    def _run_built_in(
        self, scoped: Instance, settings: Settings, scheduler: Scheduler, log: ProgressLog
    ) -> Solution:
        with recording() as extras, logging_progress(log), watching_inner_calls():
            found = self._keywords.call(self.function, scoped, settings, self.parameters)
        if not isinstance(found, Solution):
            found = _scheduled(scoped, found, scheduler)
        return replace(found, extras=found.extras | extras) if extras else found

    def _run_plugin(
        self,
        scoped: Instance,
        settings: Settings,
        scheduler: Scheduler,
        log: ProgressLog,
        on_improvement: OnImprovement,
    ) -> Solution:
        scheduled, was_stopped = partial(_scheduled, scoped, scheduler=scheduler), False

        def call() -> Any:
            nonlocal was_stopped
            found = self._keywords.call(self.function, scoped, settings, self.parameters)
            if not isinstance(found, Iterator):
                is_plain = isinstance(found, Solution | np.ndarray) or not is_selection(found)
                return found if is_plain else list(found)
            first = list(islice(found, 1))
            if not (first and is_selection(first[0])):
                return [*first, *found]  # the positions of one selection
            run = AnytimeRun(scoped, settings.time_limit, scheduled, log, on_improvement)
            best, was_stopped = run.best_of(first[0], found)
            return best

        if "numba" in sys.modules:
            compiled.stop_clock_for_numba()
        began = time.perf_counter()
        with recording() as extras, logging_progress(None), watching_inner_calls() as inner:
            found, drew = call_seeded(call, settings.seed)
        # The function's own clock does not stop for compiling.
        by_own_clock = time.perf_counter() - began if self._reads_clock else 0.0
        is_late = max(clock.now() - log.started, by_own_clock) >= _NEARLY_ALL * settings.time_limit
        if not isinstance(found, Solution):
            found = scheduled(found)
        # It may be another algorithm's solution, whose trace and ending say nothing about this one.
        says_complete = bool(found.complete) and not found.algorithm
        sees_limit = "time_limit" in self.reads
        is_timeless = inner.are_complete and not (was_stopped or sees_limit or self._reads_clock)
        uses_up_limit = sees_limit and not says_complete and (is_late or inner.any_cut_short)
        return replace(
            found,
            upper_bound=found.upper_bound if found.scope in (Scope.ALL, self.scope) else None,
            complete=says_complete or is_timeless,
            cut_short=was_stopped or uses_up_limit,
            trace=None if found.algorithm else found.trace,
            confirmed=None,
            extras=checked_figures(found.extras) | extras,
            used_global_random=drew or bool(found.used_global_random),
        )


def with_values(guarantee: Guarantee, parameters: Mapping[str, Value]) -> Guarantee:
    """The guarantee, with the parameters that its bound names set to these values."""
    named = Keywords.of(guarantee.bound, 2, settings_may_follow=False).names
    values = {name: value for name, value in parameters.items() if name in named}
    return replace(guarantee, bound=partial(guarantee.bound, **values)) if values else guarantee


def _scheduled(instance: Instance, chosen: Any, scheduler: Scheduler) -> Solution:
    selected = check_selection(instance, chosen)
    schedule = scheduler(instance, selected)
    if schedule.length > 1:
        raise InvalidSchedule(
            f"the {len(selected)} selected requests were not scheduled in one unit of time: "
            f"the schedule found has length {schedule.length}"
        )
    return Solution(selected, schedule)
