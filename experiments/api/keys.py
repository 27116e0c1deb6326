"""From a dictionary of keys, and algorithms as objects, to the arguments of a command."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import fields
from pathlib import Path
from typing import Any

import mwfs
from experiments.configs.output import check_output
from experiments.configs.overrides import is_list
from experiments.instances import targets
from experiments.plugins import by_path, catalogue, loading, pickling
from experiments.plugins.memory_hash import importable_name
from mwfs import Algorithm, InputError
from mwfs.formats.decoding.files import write_whole

Keys = Mapping[str, Any]
AlgorithmLike = Algorithm | Callable[..., Any] | str


def merged(keys: Keys | None, keywords: Keys) -> dict[str, Any]:
    """With dotted names for nested dictionaries. A key may be given once."""
    if not isinstance(keys, Mapping | None):
        raise InputError(f"keys must be a dictionary such as {{'requests': 20}}, not {keys!r:.80}")
    found: dict[str, Any] = {}
    for key, value in (*_flattened(keys or {}), *_flattened(keywords)):
        if key in found:
            raise InputError(f"{key} is given twice")
        found[key] = value
    return found


def _flattened(keys: Keys, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in keys.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


@contextmanager
def with_plugins(keys: Keys, holding_algorithms: Iterable[str] = ()) -> Iterator[dict[str, Any]]:
    """The keys, with a name for each algorithm under these ones, and the plug-ins that it needs."""
    output = keys.get("output")
    is_fixed = isinstance(output, str | os.PathLike) and "${" not in str(output)
    folder = Path(str(output) if is_fixed else "outputs").expanduser()
    given = keys.get("plugins") or []
    plugins = [str(path) for path in (given if is_list(given) else [given])]
    made: dict[str, Algorithm] = {}

    def named(value: Any) -> Any:
        if is_list(value):
            return [named(item) for item in value]
        if not callable(value):
            return value
        algorithm = value if isinstance(value, Algorithm) else mwfs.algorithm(value)
        if _is_own(algorithm) and algorithm.name not in made:
            made[algorithm.name] = algorithm
            if (file := pickling.declaring_file(algorithm)) is None:
                pickled = pickling.Pickled.of(algorithm, algorithm.name)
                file, text = pickled.as_plugin(folder / "plugins")
                stack.enter_context(_written(file, text, folder))
                stack.enter_context(by_path.already_loaded(file, algorithm, pickled.hashed))
            if not any(os.path.abspath(path) == os.path.abspath(file) for path in plugins):
                plugins.append(str(file))
        elif _declared(made.get(algorithm.name, algorithm)) != _declared(algorithm):
            raise InputError(
                f"two algorithms are named {algorithm.name}: give each its own with "
                "mwfs.algorithm(name=...), or sweep a parameter with the key params.NAME"
            )
        return algorithm.name

    with _leaving_imports_alone(), ExitStack() as stack:
        names = {key: named(keys[key]) for key in holding_algorithms if key in keys}
        stack.callback(targets.GIVEN.clear)
        names |= {key: _target(value) for key, value in keys.items() if key.endswith("._target_")}
        yield {**keys, **names} | ({"plugins": plugins} if made else {})


def _declared(algorithm: Algorithm) -> list[object]:
    return [getattr(algorithm, field.name) for field in fields(algorithm)]


def _target(value: Any) -> Any:
    """The name of a function, or of each in a list."""
    if not callable(value):
        return [_target(item) for item in value] if is_list(value) else value
    if name := importable_name(value):
        return name
    name = f"__main__.{getattr(value, '__name__', type(value).__name__)}"
    if targets.GIVEN.setdefault(name, value) is not value:
        raise InputError(f"two functions are named {name}: define each with `def` and its own name")
    return name


def _is_own(algorithm: Algorithm) -> bool:
    built_in = catalogue.BUILT_IN.get(algorithm.name)
    if built_in is None and algorithm.name != "default":
        return True
    if built_in is None or not catalogue.is_built_in(algorithm):
        raise InputError(f"{algorithm.name} is a built-in name: rename your algorithm")
    if (algorithm.parameters, algorithm.scope) != (built_in.parameters, built_in.scope):
        raise InputError(f"give the parameters of {algorithm.name} as keys: params.NAME")
    return False


@contextmanager
def _written(file: Path, text: str, folder: Path) -> Iterator[None]:
    """It stays, for the commands that replay a result, unless the keys are refused."""
    check_output(folder)
    added = [path for path in (file, *file.parents) if not path.exists()]
    if added:
        file.parent.mkdir(parents=True, exist_ok=True)
        write_whole(file, text.encode())
    try:
        yield
    except InputError:
        with suppress(OSError):
            for path in added:
                path.rmdir() if path.is_dir() else path.unlink()
        raise


@contextmanager
def _leaving_imports_alone() -> Iterator[None]:
    before = sys.path[:], sys.dont_write_bytecode
    loading.forget_files()
    try:
        yield
    finally:
        loading.forget_files()
        sys.path[:], sys.dont_write_bytecode = before
