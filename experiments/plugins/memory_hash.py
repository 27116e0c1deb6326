"""The hash of code that has no file of its own, such as a notebook's, and of the values it uses.

It follows what cloudpickle sends to a worker. What a worker imports instead is only named, for
`code_hash` to follow in its files.
"""

import __future__

import ast
import dis
import hashlib
import linecache
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import fields, is_dataclass
from itertools import pairwise, takewhile
from operator import attrgetter
from pathlib import PurePath
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from experiments.plugins import fingerprints, modules, statements
from experiments.plugins.code_hash import DYNAMIC
from mwfs import Algorithm, Instance

_FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.Lambda)
# What Python adds to a class, and what differs from one process to the next.
_NO_MEMBERS = {
    *("__doc__", "__module__", "__dict__", "__weakref__", "__slotnames__", "_abc_impl"),
    *("__firstlineno__", "__static_attributes__", "__replace__"),
}
_OF_FIELD = attrgetter("name", "default", "default_factory", "init", "compare", "kw_only")
_OF_DATACLASS = attrgetter("init", "eq", "order", "unsafe_hash", "frozen")


class Description:
    """`reduce` takes an object apart as pickle would."""

    def __init__(self, value: object, reduce: Callable[[object], Any]) -> None:
        self.names: dict[str, None] = {}  # dotted, in our modules and the user's
        self.unknown = ""  # why the hash may miss something
        self.variable = ""  # the latest that was looked at, for messages
        self._reduce = reduce
        self._seen: dict[int, tuple[int, object]] = {}
        try:
            self.digest = self._digest(value)
        except Exception as error:
            self.digest, self.unknown = "", f"{self.variable} cannot be looked into ({error})"

    def _digest(self, value: object) -> str:
        return fingerprints.fingerprint(self._of(value))

    def _of(self, value: Any) -> object:
        kind = type(value)
        if value is None or kind in (bool, int, float, complex, bytes):
            return hex(value) if kind is int else repr(value)
        if kind is str or isinstance(value, PurePath):
            return kind is str, str(value).replace(os.getcwd() + os.sep, "")
        if kind is tuple:
            return [self._of(item) for item in value]
        if isinstance(value, np.ndarray | np.generic) and kind.__module__ == "numpy":
            is_plain = not value.dtype.hasobject
            content = hashlib.sha256(value.tobytes()).hexdigest() if is_plain else value.tolist()
            return str(value.dtype), value.shape, self._of(content)
        if name := importable_name(value):
            return self._named(name)
        if id(value) in self._seen:
            return "as before", self._seen[id(value)][0]
        self._seen[id(value)] = len(self._seen), value
        return kind.__name__, self._content(value)

    def _named(self, name: str) -> str:
        """A library's private modules are left out of the name: they vary with its version."""
        top = name.partition(".")[0]
        if top == "__main__" or name.removeprefix("builtins.") in DYNAMIC:
            self.unknown = f"it uses {name.removeprefix('builtins.')}, which can reach anything"
        if top in modules.OUR_PACKAGES or modules.own_modules(name):
            self.names[name] = None
            return name
        *path, last = name.split(".")
        return ".".join([*(part for part in path if not part.startswith("_")), last])

    def _content(self, value: Any) -> object:
        if type(value) in (list, dict):
            return self._of(tuple(value.items() if isinstance(value, dict) else value))
        if isinstance(value, set | frozenset):
            return sorted(map(self._apart, value))
        if isinstance(value, Instance):
            return value.digest
        if isinstance(value, Algorithm):
            files = [fingerprints.of_file(file) for file in value.depends]
            return files, self._of(tuple(getattr(value, each.name) for each in fields(value)))
        if isinstance(value, FunctionType):
            return self._function(value)
        if isinstance(value, type):
            return self._class(value)
        if hasattr(value, "py_func"):  # numba's, whose pickle holds a random number
            return self._of((value.py_func, getattr(value, "targetoptions", None)))
        reduced = self._reduce(value)
        if isinstance(reduced, str):
            return self._named(f"{getattr(value, '__module__', None) or 'builtins'}.{reduced}")
        return self._of(tuple(tuple(p) if isinstance(p, Iterator) else p for p in reduced))

    def _apart(self, item: object) -> str:
        """A set's order differs between processes, and must not decide what was seen before."""
        seen, self._seen = self._seen, dict(self._seen)
        try:
            return self._digest(item)
        finally:
            self._seen = seen

    def _class(self, kind: type) -> object:
        members = {name: v for name, v in sorted(vars(kind).items()) if name not in _NO_MEMBERS}
        if is_dataclass(kind):
            # Its records of the declaration differ between versions of Python too.
            members = {name: v for name, v in members.items() if not _is_generated(v)}
            members["__dataclass_fields__"] = [_OF_FIELD(each) for each in fields(kind)]
            members["__dataclass_params__"] = _OF_DATACLASS(kind.__dataclass_params__)  # type: ignore[attr-defined]
        return kind.__name__, self._of((type(kind), kind.__bases__, members))

    def _function(self, function: FunctionType) -> object:
        code, outer = function.__code__, dict(function.__globals__, __file__="")
        for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
            with suppress(ValueError):  # It has no value yet.
                outer[name] = cell.cell_contents
        used = []
        for first, *rest in (name.split(".") for name in sorted(set(_outer_names(code)))):
            self.variable = first
            if isinstance(value := outer.get(first), ModuleType):
                used.append(self._named(".".join([value.__name__, *rest])))
            else:
                used.append(self._of(value) if first in outer else self._named(f"builtins.{first}"))  # type: ignore[arg-type]
        used += map(self._named, sorted(set(_imported_names(code))))
        syntax = syntax_of(code, function.__globals__)
        text = statements.digest_of(syntax) if syntax else _bytecode(code)
        return (
            text,
            used,
            self._of((function.__defaults__, function.__kwdefaults__, vars(function))),
        )


def importable_name(value: Any) -> str | None:
    """The name by which a worker finds this module, class, function or algorithm."""
    if isinstance(value, ModuleType):
        return value.__name__
    if not callable(value):
        return None
    declared = value.function if isinstance(value, Algorithm) else value
    module, name = getattr(declared, "__module__", None), getattr(declared, "__qualname__", None)
    if not isinstance(name, str) or module == "__main__":
        return None
    found: Any = sys.modules.get(str(module))
    for part in name.split("."):
        found = getattr(found, part, None)
    is_built_in_type = isinstance(value, type) and module == "builtins"
    return f"{module}.{name}" if found is value or is_built_in_type else None


def _is_generated(member: object) -> bool:
    """What `dataclass` writes follows from the fields, and differs between versions of Python."""
    code = getattr(getattr(member, "__wrapped__", member), "__code__", None)
    return code is not None and code.co_qualname.startswith("__create_fn__")


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


def _steps(code: CodeType) -> list[dis.Instruction]:
    every = (step for each in _nested(code) for step in dis.get_instructions(each))
    return [step for step in every if step.opname != "EXTENDED_ARG"]


def _outer_names(code: CodeType) -> Iterator[str]:
    """Each with the attributes that follow it."""
    steps = _steps(code)
    for i, step in enumerate(steps):
        is_free = "DEREF" in step.opname and step.argval in code.co_freevars
        if is_free or step.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
            after = (steps[j] for j in range(i + 1, len(steps)))
            following = takewhile(lambda each: each.opname in ("LOAD_ATTR", "LOAD_METHOD"), after)
            yield ".".join(each.argval for each in (step, *following))


def _imported_names(code: CodeType) -> Iterator[str]:
    for names, step in pairwise(_steps(code)):
        if step.opname == "IMPORT_NAME":
            yield from [f"{step.argval}.{name}" for name in names.argval or ()] or [step.argval]


def syntax_of(code: CodeType, namespace: dict[str, Any]) -> ast.AST | None:
    """The function without its decorators, if its source is known and still compiles to it."""
    linecache.checkcache(code.co_filename)
    flags = code.co_flags & __future__.annotations.compiler_flag
    with suppress(SyntaxError, ValueError):
        tree = ast.parse("".join(linecache.getlines(code.co_filename, namespace)))
        # A script is compiled whole, and a notebook's cell statement by statement.
        last = next((s for s in tree.body if (s.end_lineno or 0) >= code.co_firstlineno), None)
        parts = (ast.Module(body, []) for body in ([[last], tree.body] if last else []))
        if any(code in _nested(compile(part, "", "exec", flags, True)) for part in parts):
            nodes = [node for node in ast.walk(tree) if isinstance(node, _FUNCTIONS)]
            found = [node for node in nodes if _start(node) == (code.co_name, code.co_firstlineno)]
            if len(found) == 1:
                vars(found[0]).pop("decorator_list", None)
                return found[0]
    return None


def _start(node: Any) -> tuple[str, int]:
    first = min(each.lineno for each in (node, *getattr(node, "decorator_list", ())))
    return getattr(node, "name", "<lambda>"), first


def _bytecode(code: CodeType) -> object:
    """Where there is no source. Another version of Python gives another hash."""

    def constant(value: object) -> object:
        if isinstance(value, CodeType):
            return _bytecode(value)
        return sorted(map(ascii, value)) if isinstance(value, frozenset) else ascii(value)

    names = code.co_names, code.co_varnames, code.co_argcount, code.co_flags
    return code.co_code, code.co_exceptiontable, names, list(map(constant, code.co_consts))
