"""The algorithms that a command can name: the built-in ones and users' plug-ins."""

import os
import sys
from collections.abc import Iterable
from inspect import ismodule
from pathlib import Path
from types import ModuleType

import baselines
import mwfs
from experiments.plugins import by_path, code_hash, fingerprints, loading
from mwfs import Algorithm, InputError


def _held_by(module: ModuleType) -> list[Algorithm]:
    """Those that it names, and then those in its lists and dictionaries."""
    values = sorted(vars(module).values(), key=lambda value: not isinstance(value, Algorithm))
    return list(dict.fromkeys(algorithm for value in values for algorithm in _held_in(value)))


def _held_in(value: object) -> list[Algorithm]:
    value = list(value.values()) if isinstance(value, dict) else value
    items = value if isinstance(value, list | tuple) else [value]
    return [item for item in items if isinstance(item, Algorithm)]


# Tables list algorithms in this order. One that is not named here comes last.
_ORDER = (
    *(f"{d}_{o}" for d in ("light", "heavy", "general") for o in ("ordering", "orientation")),
    *("threshold_ordering", "threshold_orientation"),
    *("knapsack", "greedy", "improved", "slot_cpsat", "slot_milp", "exact"),
)
_FOUND = {algorithm.name: algorithm for algorithm in _held_by(mwfs) + _held_by(baselines)}
BUILT_IN = {name: _FOUND[name] for name in _ORDER if name in _FOUND} | _FOUND
# The solver whose optimum every ratio refers to.
REFERENCE = baselines.exact


def is_built_in(algorithm: Algorithm) -> bool:
    return algorithm.name in BUILT_IN and BUILT_IN[algorithm.name].function is algorithm.function


def plugin_algorithms(plugins: Iterable[str]) -> dict[str, tuple[Algorithm, str]]:
    """By name, each algorithm that the files define, and its file."""
    found: dict[str, tuple[Algorithm, str]] = {}
    helpers: dict[str, Path] = {}
    for path in plugins:
        own = _defined_by(loading.load_plugin(path))
        if not own:
            raise InputError(f"{path} defines no algorithm: mark a function with @mwfs.algorithm")
        for algorithm in own:
            name = algorithm.name
            if name in BUILT_IN or name == "default":
                raise InputError(f"{path} defines {name}, which is a built-in name: rename it")
            first, place = found.setdefault(name, (algorithm, path))
            if not _is_same(first, place, algorithm, path):
                where = (
                    f"{path} defines two" if place == path else f"{place} and {path} both define"
                )
                raise InputError(
                    f"{where} algorithms named {name}: rename one, or give each its own with "
                    "mwfs.algorithm(name=...)"
                )
        for name, file in loading.imported_by(Path(path))[0].items():
            if not helpers.setdefault(name, file).samefile(file):
                raise InputError(f"plug-ins import both {helpers[name]} and {file}: rename one")
    return found


def _defined_by(plugin: ModuleType) -> list[Algorithm]:
    held = [algorithm for algorithm in _held_by(plugin) if not is_built_in(algorithm)]
    declared = [
        # It may be held with other values of its parameters.
        next((a for a in held if (a.name, a.function) == (made.name, made.function)), made)
        for made in vars(plugin)[by_path.DECLARED]
    ]
    return list(dict.fromkeys([*declared, *held]))


def _is_same(first: Algorithm, first_file: str, second: Algorithm, second_file: str) -> bool:
    """A plug-in that another one imports is loaded twice, which gives two of each algorithm."""
    if first is second:
        return True
    return first_file != second_file and (
        second in _imported_from(first_file) or first in _imported_from(second_file)
    )


def _imported_from(file: str) -> list[Algorithm]:
    paths = {
        module: vars(module).get("__file__") for module in filter(ismodule, sys.modules.values())
    }
    copies = [
        m for m, path in paths.items() if path and os.path.abspath(path) == os.path.abspath(file)
    ]
    return [algorithm for module in copies for algorithm in _held_by(module)]


def code_of(algorithm: Algorithm, plugin: str | None = None) -> str:
    """The hash of all that it uses: its function, bounds, ordering, helpers and `depends`."""
    if plugin is None:
        package = mwfs if hasattr(mwfs, algorithm.name) else baselines
        return code_hash.of_names([f"{package.__name__}.{algorithm.name}"])
    held, file = vars(loading.load_plugin(plugin)), Path(plugin).absolute()
    if by_path.HASHED in held:
        digest, used = held[by_path.HASHED]
        code = code_hash.of_pickled(digest, ["mwfs.algorithm", *used], file.parent)
    else:
        names = [
            name for name, v in held.items() if algorithm.name in (a.name for a in _held_in(v))
        ]
        code = code_hash.of_plugin(file, [name for name in names if name != by_path.DECLARED])
    # Python itself counts as a library, where it runs a program.
    files = [file for file in algorithm.depends if not file.samefile(sys.executable)]
    contents = [(file.name, fingerprints.of_file(file)) for file in files]
    return fingerprints.fingerprint(code, contents)


def load_algorithms(plugins: Iterable[str] = ()) -> dict[str, Algorithm]:
    """The built-in algorithms and those that the plug-in files define, by name."""
    return BUILT_IN | {name: found for name, (found, _) in plugin_algorithms(plugins).items()}


def find_algorithm(name: str, plugins: Iterable[str] = ()) -> Algorithm:
    algorithms = load_algorithms(plugins)
    if name not in algorithms:
        raise InputError(
            f"there is no algorithm {name!r}. Choose from {', '.join(algorithms)}, "
            "or load the plug-in that defines it"
        )
    return algorithms[name]
