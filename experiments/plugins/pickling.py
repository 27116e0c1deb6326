"""Send the functions of a notebook or a script to the workers, by cloudpickle."""

import ast
import base64
import functools
import inspect
import io
import logging
import os
import pickle
import sys
import uuid
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any, Self

import cloudpickle

from experiments.plugins import by_path, fingerprints, loading, modules
from experiments.plugins.memory_hash import Description, syntax_of
from mwfs import Algorithm, InputError

_PLUGIN = '''\
"""An algorithm of a notebook or a script, pickled so that workers and commands can load it."""

import base64
import os
import pickle
import sys

if sys.version_info[:2] != {python!r}:
    raise ImportError("it was pickled by Python {python[0]}.{python[1]}, and needs that version")
sys.path += [os.path.join(os.path.dirname(__file__), folder) for folder in {folders!r}]
{imports}
{by_path.HASHED} = {hashed!r}
algorithm = pickle.loads(base64.b64decode({data!r}))
'''

_notices = logging.getLogger("mwfs")


@dataclass
class Pickled:
    """A value with the code and the values that it uses, as they are now in memory."""

    data: bytes = field(repr=False)
    hashed: tuple[str, list[str]]  # a digest, and what it uses of the modules that workers import
    value: Any = None  # None in a worker

    @classmethod
    def of(cls, value: object, called: str) -> Self:
        # Other values of an algorithm's parameters make other rows, and no other version.
        usual = value.with_parameters(**value.defaults) if isinstance(value, Algorithm) else value
        described = Description(usual, _reduced)
        try:
            _Pickler(stream := io.BytesIO()).dump(value)
        except Exception as error:
            cause = f" It uses `{described.variable}`:" if described.unknown else ""
            raise InputError(
                f"{called} cannot be sent to a worker.{cause} {error}. Make such a value inside "
                "the function, or move the function to a plug-in file"
            ) from None
        if described.unknown:
            _notices.warning(f"results of {called} are never reused: {described.unknown}")
        notice_stale_modules(described.names)
        digest = uuid.uuid4().hex if described.unknown else described.digest
        return cls(stream.getvalue(), (digest, list(described.names)), value)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"value": None}

    def load(self) -> Any:
        """Unpickling where it was made would put copies in place of its classes' methods."""
        if self.value is None:
            self.value = pickle.loads(self.data)
        return self.value

    def as_plugin(self, folder: Path) -> tuple[Path, str]:
        """For an algorithm, a plug-in's path in this folder, and its text."""
        own = sorted({module for name in self.hashed[1] for module in modules.own_modules(name)})
        folders = [os.path.relpath(each, folder) for each in _folders_of(own)]
        python = sys.version_info[:2]
        text = _PLUGIN.format(
            python=python,
            folders=folders,
            imports="".join(f"import {name}\n" for name in own),
            by_path=by_path,
            hashed=self.hashed,
            data=base64.b64encode(self.data).decode(),
        )
        values = dict(self.value.parameters), self.value.depends
        version = fingerprints.fingerprint(self.hashed, values, python, folders)[:8]
        stem = "".join(c if c.isalnum() else "_" for c in self.value.name[:60])
        return folder / f"{stem}.{version}.pickled.py", text


def _folders_of(names: list[str]) -> list[str]:
    """The entries of the path that hold these modules of the user's, and those that they import."""
    needed = set(names)
    for name in names:
        if file := modules.module_file(name, sys.path):
            needed.update(loading.imported_by(file, Path.cwd(), name)[0])
    return [f for f in modules.own_folders() if any(modules.module_file(n, [f]) for n in needed)]


class _Pickler(cloudpickle.Pickler):
    """It leaves out the paths of source files, since a study may be published with its pickles."""

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, CodeType):
            name = os.path.basename(value.co_filename)
            return self.dispatch_table[CodeType](value.replace(co_filename=name))
        if isinstance(value, FunctionType):
            kept = {name: value.__globals__.get(name) for name in ("__name__", "__package__")}
            self.globals_ref.setdefault(id(value.__globals__), kept)
        return _reduced_cache(value) or super().reducer_override(value)


def _reduced_cache(value: Any) -> Any:
    """cloudpickle looks for a cached function in the worker's `__main__`, and fails on a lock."""
    if isinstance(value, functools.cached_property):
        return type(value), (value.func,), {"attrname": value.attrname}
    if isinstance(value, functools._lru_cache_wrapper) and value.__module__ == "__main__":
        return functools.lru_cache(**value.cache_parameters()), (value.__wrapped__,)
    return None


def _reduced(value: Any) -> Any:
    if isinstance(value, functools._lru_cache_wrapper):
        return (value.__wrapped__,)
    reducer = _Pickler.dispatch_table.get(type(value))
    return _reduced_cache(value) or (reducer(value) if reducer else value.__reduce_ex__(4))


def declaring_file(algorithm: Algorithm) -> Path | None:
    """The imported file that declares it, if that would serve as a plug-in."""
    module = sys.modules.get(algorithm.__module__)
    file = Path(getattr(module, "__file__", None) or "")
    is_declared = any(value is algorithm for value in getattr(module, "__dict__", {}).values())
    if is_declared and algorithm.__module__ == file.stem != "__main__" and modules.is_users(file):
        helpers = loading.imported_by(file)[0]
        if all(modules.module_file(name, [str(file.parent)]) for name in helpers):
            notice_stale_modules([file.stem, *helpers])
            return file
    return None


def notice_stale_modules(names: Iterable[str]) -> None:
    """Workers import the user's modules from their files, which may not be what is in memory."""
    for name in dict.fromkeys(module for used in names for module in modules.own_modules(used)):
        if name in sys.modules and (differing := _differing(vars(sys.modules[name]))):
            _notices.warning(
                f"workers import {name} from its file, where {differing[0]} is not what it is in "
                "this process: the file's is used"
            )


def _differing(namespace: dict[str, Any]) -> list[str]:
    """Its functions, and its plain constants."""
    found, file = [], namespace["__file__"]
    for name, value in namespace.items():
        function = value.function if isinstance(value, Algorithm) else value
        if inspect.isfunction(function) and function.__module__ == "__main__":
            found.append(name)
        elif inspect.isfunction(function) and function.__code__.co_filename == file:
            found += [name] * (syntax_of(function.__code__, namespace) is None)
    with suppress(OSError, SyntaxError, ValueError):
        for node in ast.parse(Path(file).read_bytes()).body:
            match node:
                case ast.Assign([ast.Name(name)], ast.Constant(given)) if given is not None:
                    value = namespace.get(name)
                    found += [name] * (type(value) is not type(given) or value != given)
    return found
