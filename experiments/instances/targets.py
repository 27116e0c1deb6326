"""A function that a `_target_` key names, with the keys beside it."""

import inspect
import os
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Self

from hydra.utils import get_object, instantiate

from experiments.plugins import code_hash, import_state, loading, modules
from experiments.plugins.pickling import Pickled, notice_stale_modules
from mwfs import InputError

# By a name under `__main__`, the functions that the current call from Python was given as objects.
GIVEN: dict[str, Callable[..., Any]] = {}


@dataclass(frozen=True)
class Target:
    group: str
    name: str  # dotted
    keys: Mapping[str, Any]
    folder: Path  # where its module is looked for first
    other_folders: list[str]  # of this process's path, which a worker's lacks
    pickled: Pickled | None  # of a function in a notebook or a script

    @classmethod
    def of(cls, group: str, config: Mapping[str, Any]) -> Self:
        name, pickled = str(config["_target_"]), None
        keys = {key: value for key, value in config.items() if key != "_target_"}
        if name.startswith("__main__."):
            try:
                function = GIVEN.get(name) or get_object(name)
            except ImportError:
                raise InputError(f"{group}._target_={name} is not defined") from None
            pickled = Pickled.of(function, name)
        notice_stale_modules([name])
        folders = [os.getcwd(), *modules.own_folders()]
        folder = next((f for f in folders if modules.own_modules(name, [f])), folders[0])
        return cls(group, name, keys, Path(folder), folders[1:], pickled)

    def __str__(self) -> str:
        return f"{self.group}._target_={self.name}"

    def function(self, check: Callable[[inspect.Signature], object]) -> Callable[..., Any]:
        """With its keys in place. `check` binds the other arguments that it will be given."""
        sys.path += [folder for folder in self.other_folders if folder not in sys.path]
        config = {"_target_": self.name, **self.keys}
        try:
            with import_state.importing_from(self.folder):
                function = (
                    partial(self.pickled.load(), **self.keys)
                    if self.pickled
                    else instantiate(config, _partial_=True, _convert_="all")
                )
            check(inspect.signature(function))
        except Exception as error:
            cause: BaseException = error
            while cause.__cause__:
                cause = cause.__cause__
            raise InputError(f"{self} cannot be called: {loading.describe(cause)}") from None
        return function

    def code(self) -> str:
        """A key may name a `_target_` of its own."""
        names = [self.name, *(value for key, value in _leaves(self.keys) if key == "_target_")]
        digest, used = self.pickled.hashed if self.pickled else ("", [])
        return code_hash.of_pickled(digest, names + used, self.folder)

    def code_files(self) -> dict[str, list[Path]]:
        """By the file that defines it, that file and the user's modules that it imports."""
        search = [str(self.folder)]
        names = modules.own_modules(self.name, search)
        files = [file for name in names if (file := modules.module_file(name, search))]
        helpers = loading.imported_by(files[-1], self.folder, names[-1])[0] if files else {}
        return {str(files[-1]): [*files, *helpers.values()]} if files else {}

    def inputs(self) -> list[str]:
        """The files that its keys name. It may read them, so an edit must draw again."""
        values = (value for _, value in _leaves(self.keys))
        return [value for value in values if isinstance(value, str) and os.path.isfile(value)]


def _leaves(value: Any, key: str = "") -> list[tuple[str, Any]]:
    if isinstance(value, Mapping):
        return [leaf for name, item in value.items() for leaf in _leaves(item, name)]
    if isinstance(value, list):
        return [leaf for item in value for leaf in _leaves(item, key)]
    return [(key, value)]
