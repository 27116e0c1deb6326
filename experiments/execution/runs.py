"""Run one algorithm on one instance: the only place where a command calls an algorithm."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import baselines
from experiments.execution.limits import Limits, default_memory_limit, limited
from experiments.execution.supervisor import Supervisor
from experiments.plugins import catalogue
from mwfs import Algorithm, Instance, Schedule, Settings, Solution, clock
from mwfs.algorithms.parameters import Value
from mwfs.arrays import Array
from mwfs.settings import Deadline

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
    handed = algorithm.prepare(instance, settings)
    solution = algorithm.solve_prepared(handed, settings, scheduler, clock.now() - started)
    if not catalogue.is_built_in(algorithm):
        # A plug-in's schedule is checked, but nothing checks what it says of the optimum.
        solution = replace(solution, upper_bound=None, trace=None, proof=(), confirmed=None)
    return AlgorithmRun(solution, handed)


class PluginRunner(Supervisor):
    """Runs the algorithms of these plug-in files in a worker, and built-in ones in this process."""

    _always_compiles = False

    def __init__(self, plugins: Sequence[str]) -> None:
        super().__init__()
        self._plugins = list(plugins)

    def run(self, algorithm: Algorithm, instance: Instance, settings: Settings) -> AlgorithmRun:
        """As `run_algorithm`, but whatever goes wrong in a plug-in is a `Failed`."""
        if catalogue.is_built_in(algorithm):
            return run_algorithm(algorithm, instance, settings)
        limits = Limits(default_memory_limit(), settings.time_limit)
        named = algorithm.name, dict(algorithm.parameters), self._plugins
        solution, handed = self.call(_run_plugin, *named, instance, settings, limits=limits)
        return AlgorithmRun(solution, instance if handed is None else handed)


def _run_plugin(
    name: str,
    parameters: dict[str, Value],
    plugins: list[str],
    instance: Instance,
    settings: Settings,
) -> tuple[Solution, Instance | None]:
    algorithm = catalogue.find_algorithm(name, plugins).with_parameters(**parameters)
    with limited():
        run = run_algorithm(algorithm, instance, settings)
    return run.solution, None if run.instance is instance else run.instance
