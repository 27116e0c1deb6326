"""Find the modules of mwfs and of the user, and read their statements, without importing them."""

import json
import os
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.machinery import PathFinder
from importlib.util import cache_from_source
from pathlib import Path

from experiments.plugins import fingerprints, statements
from experiments.plugins.statements import Source, Statement

# Common names, which a user's folder may well have for modules of its own.
SHADOWABLE = ("baselines", "experiments", "conf")
OUR_PACKAGES = ("mwfs", *SHADOWABLE)
_ROOT = Path(__file__).parents[2]
_NOT_THE_USERS = (*(_ROOT / name for name in OUR_PACKAGES), Path(sysconfig.get_path("stdlib")))


@dataclass(frozen=True)
class Module:
    name: str  # empty for a plug-in
    file: Path
    folder: Path | None  # where the user's imports are looked for first; None for ours

    @cached_property
    def source(self) -> Source:
        return _parsed(self.file.read_bytes()) if self.folder else _parsed_once(self.file)

    @cached_property
    def imports(self) -> list[tuple[str, str, str]]:
        """As in `Source`, with relative names made absolute."""
        listed = self.source.imports
        return [(name, self._absolute(meant), self._absolute(all_)) for name, meant, all_ in listed]

    def _absolute(self, name: str) -> str:
        if not (dots := len(name) - len(name.lstrip("."))):
            return name
        parts = self.name.split(".") + ["__init__"] * (self.file.stem == "__init__")
        return ".".join([*parts[:-dots], name[dots:]])

    def imported(self) -> Iterator[str]:
        """Every dotted name that it may import, each after its parents."""
        loaded = (name for each in self.source.statements for name in each.loads)
        named = (name for name in loaded if not name.endswith(".py"))
        for name in (*(whole for *_, whole in self.imports), *named):
            parts = name.removesuffix(".*").split(".")
            yield from (".".join(parts[: i + 1]) for i in range(len(parts)))


@cache
def find(name: str, folder: Path | None) -> Module | None:
    """The module that code in this folder would import, unless it is a library's."""
    top = name.partition(".")[0]
    if folder:
        may_be_users = top not in ("mwfs", "numpy") and top not in sys.stdlib_module_names
        file = may_be_users and module_file(name, [str(folder), *sys.path])
        return Module(name, file, folder) if file else find(name, None)
    if top in OUR_PACKAGES:
        path = os.path.join(_ROOT, *name.split("."))
        for ending in ("/__init__.py", ".py"):
            if os.path.isfile(path + ending):
                return Module(name, Path(path + ending), None)
    return None


def module_file(name: str, search: list[str]) -> Path | None:
    """The file of one of the user's modules."""
    *packages, last = name.split(".")
    folders = [os.path.join(os.path.abspath(folder), *packages) for folder in search]
    spec = PathFinder.find_spec(last, folders) if last else None
    return Path(spec.origin) if spec and spec.origin and is_users(Path(spec.origin)) else None


def own_modules(name: str, search: list[str] | None = None) -> list[str]:
    """The beginnings of a dotted name that are modules of the user's."""
    parts = name.split(".")
    starts = (".".join(parts[: i + 1]) for i in range(len(parts)))
    is_standard = parts[0] in sys.stdlib_module_names
    return [] if is_standard else [s for s in starts if module_file(s, search or sys.path)]


def own_folders() -> list[str]:
    """The entries of `sys.path` that a worker may lack."""
    folders = dict.fromkeys(Path(entry).absolute() for entry in sys.path)
    return [str(folder) for folder in folders if folder.is_dir() and not _is_installed(folder)]


def is_users(file: Path) -> bool:
    return file.is_file() and not _is_installed(file)


def _is_installed(path: Path) -> bool:
    in_library = {"site-packages", "dist-packages"} & set(path.parts)
    return bool(in_library) or any(map(path.is_relative_to, _NOT_THE_USERS))


_parsed = cache(statements.parse)


def _parsed_once(file: Path) -> Source:
    """Parsing our own files would delay every command, so the result is kept with the bytecode."""
    kept = Path(cache_from_source(str(file))).with_suffix(".statements")
    text = file.read_bytes()
    key = fingerprints.of_bytes(text) + _parser_version()
    with suppress(OSError, ValueError, TypeError):
        kept_key, listed, imports = json.loads(kept.read_bytes())
        if kept_key == key:
            return Source([Statement(*each) for each in listed], imports)
    source = _parsed(text)
    with suppress(OSError):
        kept.parent.mkdir(parents=True, exist_ok=True)
        kept.write_text(json.dumps([key, *source]))
    return source


@cache
def _parser_version() -> str:
    return fingerprints.of_file(statements.__file__)
