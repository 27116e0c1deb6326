"""The one kind of thing that built-in algorithms and users' plug-ins both are."""

import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields, replace
from typing import Any, overload

import numpy as np

from mwfs import clock
from mwfs.checker import check, check_positions, check_selection
from mwfs.compiled import Array
from mwfs.errors import InputError, InvalidSchedule
from mwfs.guarantee import Bound, Guarantee, Measure, Origin
from mwfs.model.instance import Instance, Scope
from mwfs.model.schedule import Schedule
from mwfs.model.solution import Solution
from mwfs.paper.scheduler import smallest_last_schedule
from mwfs.settings import Settings

Function = Callable[..., Solution | Iterable[int]]
Scheduler = Callable[[Instance, Array], Schedule]


@dataclass(frozen=True, eq=False, repr=False)
class Algorithm:
    """A function from an instance to a selection, with its scope and its guarantees."""

    name: str
    function: Function
    scope: Scope
    guarantees: tuple[Guarantee, ...]
    # The settings that the result depends on. With none, the function takes the instance alone.
    reads: tuple[str, ...]

    def __repr__(self) -> str:
        return f"<Algorithm {self.name}>"

    def __call__(self, instance: Instance, **settings: Any) -> Solution:
        """Solve the instance, with the fields of `Settings` as keywords. The result is checked."""
        return self.solve(instance, Settings(**settings))

    def solve(
        self, instance: Instance, settings: Settings, scheduler: Scheduler = smallest_last_schedule
    ) -> Solution:
        """As a call, but `scheduler` gives a bare selection its schedule."""
        solution = self._unchecked(instance, settings, scheduler)
        check(instance, solution)
        return solution

    def _unchecked(
        self, instance: Instance, settings: Settings, scheduler: Scheduler = smallest_last_schedule
    ) -> Solution:
        """As `solve`, for an algorithm that builds on this one and is checked itself."""
        started = clock.now()
        scoped = instance.restricted(self.scope)
        if not len(scoped):
            found: Any = Solution(np.empty(0, np.int64), Schedule.of(), 0.0, complete=True)
        else:
            found = self.function(scoped, settings) if self.reads else self.function(scoped)
        if not isinstance(found, Solution):
            found = _scheduled(scoped, found, scheduler)
        seconds = clock.now() - started
        selected, schedule = check_selection(scoped, found.selected), found.schedule
        if scoped is not instance:
            # Positions must be in range before they can be translated.
            check_positions(scoped, schedule)
            members = instance.members(self.scope)
            selected, schedule = members[selected], schedule.renumbered(members)
        return replace(
            found,
            selected=selected,
            schedule=schedule,
            complete=found.complete or "time_limit" not in self.reads,
            weight=float(instance.weight_of(selected)),
            algorithm=self.name,
            scope=self.scope,
            seconds=seconds,
        )


def _scheduled(instance: Instance, chosen: Any, scheduler: Scheduler) -> Solution:
    is_collection = isinstance(chosen, Iterable) and not isinstance(chosen, str | np.ndarray)
    selected = check_selection(instance, list(chosen) if is_collection else chosen)
    schedule = scheduler(instance, selected)
    if schedule.length > 1:
        raise InvalidSchedule(
            f"the {len(selected)} selected requests were not scheduled in one unit of time: "
            f"the schedule found has length {schedule.length}"
        )
    return Solution(selected, schedule)


@overload
def algorithm(function: Function, /) -> Algorithm: ...
@overload
def algorithm(
    *,
    bound: Bound | None = None,
    mu: str = "blin",
    scope: str = "all",
    guarantees: Iterable[Guarantee] = (),
    reads: Iterable[str] | None = None,
) -> Callable[[Function], Algorithm]: ...
def algorithm(
    function: Function | None = None,
    /,
    *,
    bound: Bound | None = None,
    mu: str = "blin",
    scope: str = "all",
    guarantees: Iterable[Guarantee] = (),
    reads: Iterable[str] | None = None,
) -> Algorithm | Callable[[Function], Algorithm]:
    """Make an algorithm of a function of `(instance)` or `(instance, settings)`.

    The function returns the positions of the chosen requests, or a `Solution`. With `scope`
    "light" or "heavy" it is given that class alone, and is compared with that class's optimum.
    `bound(mu, channels)` is the claim to test, with `mu` the "blin" or the "ilin". `reads` names
    the settings that the result depends on: by default all, if the function takes them.

    >>> @algorithm(bound=lambda mu, channels: 3 * mu)
    ... def heaviest(instance):
    ...     return [int(instance.weights.argmax())]
    >>> heaviest(Instance.from_conflicts([1, 1], [2, 5], [(0, 1)])).weight
    5.0
    """
    for name, value, choices in (("scope", scope, Scope), ("mu", mu, Measure)):
        if value not in list(choices):
            raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
    if bound is not None and not callable(bound):
        raise InputError(f"bound must be a function of (mu, channels), not {bound!r}")
    settings = [field.name for field in fields(Settings)]
    reads = tuple(reads or ())
    for name in sorted(set(reads) - set(settings))[:1]:
        raise InputError(f"reads must name settings ({', '.join(settings)}), not {name!r}")

    def define(function: Function) -> Algorithm:
        if not (callable(function) and hasattr(function, "__name__")):
            raise InputError(f"an algorithm is made of a function with a name, not {function!r}")
        name, claims = function.__name__, tuple(guarantees)
        if bound is not None:
            statement = f"{name}: optimum / weight is at most the bound that it declares"
            claims += (Guarantee(f"{name}_bound", statement, bound, Measure(mu), Origin.USER),)
        parameters = list(inspect.signature(function).parameters.values())[1:2]
        takes_settings = any(p.name == "settings" or p.default is p.empty for p in parameters)
        read = tuple(reads or (settings if takes_settings else ()))
        made = Algorithm(name, function, Scope(scope), claims, read)
        object.__setattr__(made, "__doc__", function.__doc__)
        return made

    return define if function is None else define(function)
