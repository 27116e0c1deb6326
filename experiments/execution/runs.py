"""Run one algorithm on one instance: the only place where a command calls an algorithm."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

import baselines
from experiments.execution.failures import BestSoFar, Failed
from experiments.execution.limits import (
    SECONDS_FOR_BOUNDS,
    Limits,
    default_memory_limit,
    improvement_keeper,
    limited,
)
from experiments.execution.supervisor import Supervisor
from experiments.plugins import catalogue
from mwfs import Algorithm, Instance, InvalidSchedule, Schedule, Settings, Solution, clock, formats
from mwfs.algorithms.parameters import Value
from mwfs.arrays import Array
from mwfs.model.solution import Progress
from mwfs.settings import Deadline

T = TypeVar("T")

_LEAST_SECONDS_TO_SCHEDULE = 0.5


@dataclass(frozen=True, eq=False)
class AlgorithmRun:
    """A checked solution, and the instance with the ordering and the arcs that it was made with."""

    solution: Solution
    instance: Instance


def run_algorithm(algorithm: Algorithm, instance: Instance, settings: Settings) -> AlgorithmRun:
    """Run it in this process. A bare selection is scheduled exactly if greedy scheduling fails."""
    deadline = Deadline(settings.time_limit)

    def scheduler(scoped: Instance, selected: Array) -> Schedule:
        seconds = max(deadline.remaining, _LEAST_SECONDS_TO_SCHEDULE)
        return baselines.schedule_selection(scoped, selected, seconds)

    started = clock.now()
    prepared = algorithm.prepare(instance, settings)
    spent = clock.now() - started
    solution = algorithm.solve_prepared(prepared, settings, scheduler, spent, improvement_keeper())
    if not catalogue.is_built_in(algorithm):
        solution = _without_bounds(solution)
        _check_storable(instance, solution)
    return AlgorithmRun(solution, prepared)


def limited_run(
    algorithm: Algorithm, instance: Instance, settings: Settings, best: BestSoFar | None = None
) -> AlgorithmRun:
    """In a worker: a run under the limits, or the result of one that failed with this `best`."""
    with limited():
        if best is None:
            return run_algorithm(algorithm, instance, settings)
        return _recovered(algorithm, instance, settings, best)


def _recovered(
    algorithm: Algorithm, instance: Instance, settings: Settings, best: BestSoFar
) -> AlgorithmRun:
    """The result of an anytime run that had to be killed: its best yield, checked again here."""
    logging.getLogger("mwfs").warning(
        f"{algorithm.name} did not stop at its time limit and was killed: this is its best so far"
    )
    replay = replace(algorithm, function=lambda _: iter([best.last.found]))
    run = run_algorithm(replay, instance, settings)
    seconds = max(settings.time_limit, best.last.seconds)
    progress = best.log.ending_with(Progress(seconds, run.solution.weight, None))
    solution = replace(run.solution, seconds=seconds, progress=progress, extras=best.last.extras)
    return replace(run, solution=replace(solution, complete=False, cut_short=True))


def _without_bounds(solution: Solution) -> Solution:
    """A plug-in's schedule is checked, but nothing checks what it says of the optimum."""
    progress = tuple(point._replace(upper_bound=None) for point in solution.progress)
    return replace(solution, upper_bound=None, proof=(), progress=progress)


def _check_storable(instance: Instance, solution: Solution) -> None:
    """Times of very many digits would be written, and then refused by every reader."""
    if solution.schedule.ends.dtype.hasobject:
        try:
            formats.solution_from_json(instance, formats.solution_to_json(instance, solution))
        except ValueError as error:
            raise InvalidSchedule(f"its times cannot be stored: {error}") from None


class PluginRunner(Supervisor):
    """Runs the algorithms of these plug-in files in a worker, and built-in ones in this process."""

    _always_compiles = False

    def __init__(self, plugins: Sequence[str]) -> None:
        super().__init__()
        self._plugins = list(plugins)

    def run(self, algorithm: Algorithm, instance: Instance, settings: Settings) -> AlgorithmRun:
        """As `run_algorithm`, but whatever goes wrong in a plug-in is a `Failed`."""
        run = partial(self.apply, _run_for_command, algorithm, seconds=settings.time_limit)
        try:
            solution, prepared = run(instance, settings, None)
        except Failed as failure:
            if failure.best is None:
                raise
            solution, prepared = run(instance, settings, failure.best)
        return AlgorithmRun(solution, instance if prepared is None else prepared)

    def apply(
        self,
        function: Callable[..., T],
        algorithm: Algorithm,
        *arguments: Any,
        seconds: float = SECONDS_FOR_BOUNDS,
    ) -> T:
        """`function(algorithm, *arguments)`, with so long for each part that it marks."""
        if catalogue.is_built_in(algorithm):
            return function(algorithm, *arguments)
        named = algorithm.name, dict(algorithm.parameters), self._plugins
        limits = Limits(default_memory_limit(), seconds)
        return self.call(_apply_to_plugin, function, *named, *arguments, limits=limits)


def _apply_to_plugin(
    function: Callable[..., T],
    name: str,
    parameters: dict[str, Value],
    plugins: list[str],
    *arguments: Any,
) -> T:
    algorithm = catalogue.find_algorithm(name, plugins).with_parameters(**parameters)
    return function(algorithm, *arguments)


def _run_for_command(
    algorithm: Algorithm, instance: Instance, settings: Settings, best: BestSoFar | None
) -> tuple[Solution, Instance | None]:
    run = limited_run(algorithm, instance, settings, best)
    return run.solution, None if run.instance is instance else run.instance
