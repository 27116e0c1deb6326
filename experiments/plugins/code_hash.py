"""The hash of the code that a result depends on.

It covers the top-level statements that an algorithm reaches by name, in the user's modules and in
ours, and each statement of those modules that may change something when it is imported. A library
counts by its name alone. Comments, layout, paths and the version of Python play no part.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from experiments.plugins import fingerprints, modules
from experiments.plugins.modules import Module
from experiments.plugins.statements import Statement
from mwfs import Settings

# Code that uses one of these can reach any name of its module.
DYNAMIC = {"globals", "eval", "exec", "__import__", "sys.modules"}


def of_names(names: Iterable[str], folder: Path | None = None) -> str:
    """Of what these dotted names stand for. The user's modules are looked for in `folder` first."""
    roots: list[_Part] = []
    for name in names:
        roots += _resolve(name, folder, set())
        roots += [node for scope, _ in _scopes_along(name, folder) for node in scope.effects]
    return _of(tuple(roots))


@cache
def of_definitions(*definitions: Any) -> str:
    """Of functions and classes of ours."""
    return of_names(f"{each.__module__}.{each.__qualname__}" for each in definitions)


def of_plugin(file: Path, names: Iterable[str]) -> str:
    """Of these names in a plug-in. Without any, of all of it."""
    scope = _scope(Module("", file, file.parent))
    found = [part for name in names for part in scope.lookup(name, set())]
    return _of((*(found or scope.everything(set())), *scope.effects))


def of_pickled(digest: str, names: Iterable[str], folder: Path) -> str:
    """Of code that `memory_hash` has described, and of the names that it leaves to be followed."""
    return fingerprints.fingerprint(digest, of_names(names, folder))


def forget() -> None:
    """Read the files again, since they may have been edited."""
    for function in (modules.find, _scope, _of, of_definitions):
        function.cache_clear()


@dataclass(frozen=True, eq=False)
class _Node:
    scope: "_Scope"
    statement: Statement

    @cached_property
    def uses(self) -> list["_Part"]:
        scope, statement = self.scope, self.statement
        found = [part for name in statement.uses for part in scope.lookup(name, set())]
        found += [part for name in statement.loads for part in scope.loaded(name)]
        if scope.module.folder and DYNAMIC & set(statement.uses):
            found += scope.everything(set())
        # The values of the settings are stored beside the hash, so a new one changes nothing.
        return [part for part in (*found, *scope.effects) if not _is_settings(part)]

    @cached_property
    def effects_before(self) -> int:
        nodes = self.scope.nodes
        return len(set(self.scope.effects).intersection(nodes[: nodes.index(self)]))


_Part = _Node | str  # a statement, or the dotted name of something in a library


def _is_settings(part: _Part) -> bool:
    is_there = isinstance(part, _Node) and part.scope.module.name == Settings.__module__
    return is_there and part.statement.binds == [Settings.__name__]  # type: ignore[union-attr]


def _is_users(part: _Part) -> bool:
    return isinstance(part, _Node) and part.scope.module.folder is not None


def _reached(roots: Iterable[_Part]) -> list[_Node]:
    nodes = list(dict.fromkeys(part for part in roots if isinstance(part, _Node)))
    seen = set(nodes)
    for node in nodes:
        for part in node.uses:
            if isinstance(part, _Node) and part not in seen:
                seen.add(part)
                nodes.append(part)
    return nodes


@cache
def _of(roots: tuple[_Part, ...]) -> str:
    """Statements are numbered as they are reached, so that moving one changes nothing."""
    reached = _reached(roots)
    numbers: dict[_Part, int] = {node: number for number, node in enumerate(reached)}
    described: list[object] = [[numbers.get(part, part) for part in roots]]
    for node in reached:
        place = node.effects_before if node.scope.module.folder else 0
        described.append((node.statement.digest, place, [numbers.get(p, p) for p in node.uses]))
    # An inner call is given the default settings.
    read = {name for node in reached for name in node.statement.settings}
    defaults = {name: value for name, value in vars(Settings()).items() if name in read}
    return fingerprints.fingerprint(described, defaults)


def _resolve(name: str, folder: Path | None, seen: set[object]) -> Iterator[_Part]:
    scopes = list(_scopes_along(name, folder))
    for scope, rest in scopes:
        yield from scope.lookup(rest, seen) if rest else scope.everything(seen)
    if not scopes:
        yield name


def _scopes_along(name: str, folder: Path | None) -> Iterator[tuple["_Scope", str]]:
    """Each with the rest of the name, whose next part may be a submodule, a variable or both."""
    parts = name.split(".")
    for i in range(1, len(parts) + 1):
        if module := modules.find(".".join(parts[:i]), folder):
            yield _scope(module), ".".join(parts[i:])


class _Scope:
    """The names of one module."""

    def __init__(self, module: Module) -> None:
        self.module = module
        self.nodes = [_Node(self, statement) for statement in module.source.statements]
        self._binders: dict[str, list[_Node]] = defaultdict(list)
        for node in self.nodes:
            for name in node.statement.binds:
                self._binders[name].append(node)
        self._imports: dict[str, dict[str, None]] = defaultdict(dict)
        for name, meant, _ in module.imports:
            self._imports[name][meant] = None

    def lookup(self, name: str, seen: set[object]) -> Iterator[_Part]:
        """What a dotted name stands for here. `seen` ends circles of imports."""
        first, dot, rest = name.partition(".")
        if (self, name) in seen or len(name) > 500:
            return
        seen.add((self, name))
        yield from self._binders.get(first, ())
        for meant in self._imports.get(first, ()):
            yield from _resolve(meant + dot + rest, self.module.folder, seen)
        for star in self._imports.get("*", ()):
            yield from _resolve(star.removesuffix("*") + name, self.module.folder, seen)
        if self.module.folder and first not in self._binders and first not in self._imports:
            yield from self._binders.get("__getattr__", ())

    def everything(self, seen: set[object]) -> Iterator[_Part]:
        if self not in seen:
            seen.add(self)
            yield from self.nodes
            for _, _, whole in self.module.imports:
                yield from _resolve(whole.removesuffix(".*"), self.module.folder, seen)

    def loaded(self, name: str) -> Iterator[_Part]:
        """All of a module or a script that a text names."""
        if not name.endswith(".py"):
            module = modules.find(name, self.module.folder)
        elif (file := self.module.file.parent / name).is_file():
            module = Module("", file, self.module.folder)
        else:
            module = None
        return _scope(module).everything(set()) if module else iter(())

    @cached_property
    def effects(self) -> list[_Node]:
        """What importing it may change, also through the user's modules that it imports."""
        scopes = [self]
        for scope in scopes if self.module.folder else ():
            found = (modules.find(name, self.module.folder) for name in scope.module.imported())
            others = dict.fromkeys(_scope(module) for module in found if module and module.folder)
            scopes += [other for other in others if other not in scopes]
        return [node for scope in scopes for node in scope._own_effects]

    @cached_property
    def _own_effects(self) -> list[_Node]:
        return [node for node in self.nodes if self._has_effects(node.statement)]

    def _has_effects(self, statement: Statement) -> bool:
        if statement.kind in ("main", "other"):
            return statement.kind == "other"
        if not self.module.folder:
            # In ours, only a base class or a decorator of the same module keeps a register.
            is_registered = any(name in self._binders for name in statement.calls_on_import)
            return statement.kind == "definition" and is_registered
        callees = [list(self.lookup(name, set())) for name in statement.calls_on_import]
        is_rebound = any(len(self._binders[name]) > 1 for name in statement.binds)
        if is_rebound or any(_is_users(part) for parts in callees for part in parts):
            return True
        are_ours = all(parts and isinstance(parts[0], _Node) for parts in callees)
        if statement.kind == "definition" or are_ours:
            return False
        # A library may change what it is given, or draw from a global generator.
        given = (part for name in statement.uses_on_import for part in self.lookup(name, set()))
        return any(
            _is_users(part) or (isinstance(part, str) and "random" in part) for part in given
        )


_scope = cache(_Scope)
