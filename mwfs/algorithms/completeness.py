"""Whether time can have shaped the result of a user's algorithm."""

import dis
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import partial
from types import CodeType, FunctionType, ModuleType
from typing import Any

from mwfs.model.solution import Solution

_CLOCKS = {"time", "timeit", "datetime"}
_NO_CLOCKS = {"sleep"}
_READS_ATTRIBUTE = ("LOAD_ATTR", "LOAD_METHOD", "IMPORT_FROM")


@dataclass
class InnerCalls:
    """How the algorithms ended that the running one has called."""

    are_complete: bool = True
    any_cut_short: bool = False


_inner: ContextVar[InnerCalls | None] = ContextVar("inner", default=None)


@contextmanager
def watching_inner_calls() -> Iterator[InnerCalls]:
    token = _inner.set(calls := InnerCalls())
    try:
        yield calls
    finally:
        _inner.reset(token)


def tell_caller(solution: Solution) -> None:
    if calls := _inner.get():
        calls.are_complete &= solution.complete
        calls.any_cut_short |= solution.cut_short


def reads_clock(*functions: object) -> bool:
    """Whether these functions, or the user's code that they name, use a module that tells time."""
    waiting: list[tuple[Any, frozenset[str]]] = [(each, frozenset()) for each in functions]
    seen: dict[tuple[int, frozenset[str]], object] = {}
    while waiting:
        value, names = waiting.pop()
        if (key := (id(value), names if isinstance(value, ModuleType) else frozenset())) in seen:
            continue
        seen[key] = value
        inside: list[Any] = []
        if isinstance(value, ModuleType):
            if value.__name__ in _CLOCKS or _is_users(value.__name__):
                inside = [member for name, member in vars(value).items() if name in names]
        elif isinstance(value, partial):
            inside = [value.func, *value.args, *value.keywords.values()]
        elif (module := getattr(value, "__module__", None)) in _CLOCKS:
            if getattr(value, "__name__", None) not in _NO_CLOCKS:
                return True
        elif isinstance(value, FunctionType) and _is_users(module or "__main__"):
            steps = list(_instructions(value.__code__))
            names = frozenset(step.argval for step in steps if step.opname in _READS_ATTRIBUTE)
            for opname, scope in (("LOAD_GLOBAL", value.__globals__), ("IMPORT_NAME", sys.modules)):
                inside += [scope.get(step.argval) for step in steps if step.opname == opname]
            inside += [*(value.__defaults__ or ()), *(value.__kwdefaults__ or {}).values()]
            inside += _enclosed(value)
        elif isinstance(value, type) and _is_users(module):
            inside = [*vars(value).values(), *value.__bases__]
        elif isinstance(value, property):
            inside = [value.fget]
        elif _is_users(module):  # an object of the user's class, a method, or a decorated function
            inside = [type(value), *(getattr(value, a, None) for a in ("__wrapped__", "__func__"))]
        waiting += [(member, names) for member in inside]
    return False


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)


def _enclosed(function: FunctionType) -> Iterator[object]:
    for cell in function.__closure__ or ():
        try:
            yield cell.cell_contents
        except ValueError:  # not assigned yet
            continue


def _is_users(module: object) -> bool:
    if not isinstance(module, str):
        return False
    if module == "__main__":  # A notebook's, though in a worker that name is another module's.
        return True
    file = str(getattr(sys.modules.get(module), "__file__", ""))
    is_library = module.partition(".")[0] in ("mwfs", "baselines") or "-packages" in file
    return not is_library and module.partition(".")[0] not in sys.stdlib_module_names
