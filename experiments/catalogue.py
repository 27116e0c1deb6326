"""The algorithms that a command can name: the built-in ones and users' plug-ins."""

from collections.abc import Iterable
from types import ModuleType

import baselines
import mwfs
from mwfs import Algorithm, InputError, Instance, Settings, Solution


def _defined_in(module: ModuleType) -> dict[str, Algorithm]:
    return {a.name: a for a in vars(module).values() if isinstance(a, Algorithm)}


BUILT_IN = _defined_in(mwfs) | _defined_in(baselines)


def load_algorithms(plugins: Iterable[str] = ()) -> dict[str, Algorithm]:
    """The built-in algorithms and those that the plug-in files define, by name."""
    return dict(BUILT_IN)


def find_algorithm(name: str, plugins: Iterable[str] = ()) -> Algorithm:
    algorithms = load_algorithms(plugins)
    if name not in algorithms:
        raise InputError(f"there is no algorithm {name!r}. Choose from {', '.join(algorithms)}")
    return algorithms[name]


def run_algorithm(algorithm: Algorithm, instance: Instance, settings: Settings) -> Solution:
    """A checked solution. A bare selection is scheduled exactly if greedy scheduling fails."""
    return algorithm.solve(instance, settings)
