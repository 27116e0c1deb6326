"""A Python file as its top-level statements, each with a hash and the names that it binds and uses.

The hash is of the syntax tree without docstrings and type hints, written so that every version of
Python gives the same.
"""

import ast
import hashlib
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

_FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef)
_DEFINITIONS = (*_FUNCTIONS, ast.ClassDef)
_COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)
_HINTS = ("annotation", "returns")
_SPELLING = ("ctx", "kind", "type_comment", "type_params")
_FILE_OR_MODULE = re.compile(r"[\w./-]+\.py|(mwfs|baselines|experiments)(\.\w+)+")


class Statement(NamedTuple):
    """Names are dotted, as in `np.random.seed`."""

    digest: str
    kind: str  # "definition", "assignment" (to plain names), "main" (its guard) or "other"
    binds: list[str]
    uses: list[str]
    uses_on_import: list[str]  # outside the bodies of functions
    calls_on_import: list[str]  # decorators and base classes too
    loads: list[str]  # modules and Python files that it imports or names in a text
    settings: list[str]  # what follows `settings.`


class Source(NamedTuple):
    statements: list[Statement]
    # Wherever they stand: the name that each binds ("*" for all), what that name stands for, and
    # what is imported. A relative import begins with its dots.
    imports: list[list[str]]


def parse(text: str | bytes) -> Source:
    """What is no Python, such as a compiled module, is one statement that is always used."""
    imports: list[list[str]] = []
    try:
        body = [node for node in ast.parse(text).body if not _is_remark(node)]
        statements = [statement for node in body if (statement := _statement(node, imports))]
    except (SyntaxError, ValueError, RecursionError):
        return Source([Statement(_digest(text), "other", [], [], [], [], [], [])], [])
    return Source(statements, imports)


def digest_of(node: ast.AST) -> str:
    return _digest(_canonical(node, keeps_hints=False))


def _digest(text: str | bytes) -> str:
    return hashlib.sha256(text.encode() if isinstance(text, str) else text).hexdigest()[:16]


def _canonical(node: Any, keeps_hints: bool) -> str:
    if isinstance(node, list):
        return f"[{','.join(_canonical(n, keeps_hints) for n in node if not _is_remark(n))}]"
    if isinstance(node, ast.Constant):
        return hex(node.value) if type(node.value) is int else ascii(node.value)
    if not isinstance(node, ast.AST):
        return ascii(node)
    if isinstance(node, ast.JoinedStr):
        # Some versions of Python put empty texts among the parts.
        parts = [part for part in node.values if getattr(part, "value", None) != ""]
        return "f" + _canonical(parts, keeps_hints)
    if isinstance(node, _DEFINITIONS):
        keeps_hints = _hints_matter(node)
    skipped = _SPELLING if keeps_hints else _SPELLING + _HINTS
    fields = [(name, value) for name, value in ast.iter_fields(node) if name not in skipped]
    texts = [f"{name}={_canonical(value, keeps_hints)}" for name, value in fields if value]
    return f"{type(node).__name__}({','.join(texts)})"


def _hints_matter(node: ast.AST) -> bool:
    """They make the fields of a dataclass, and choose among the cases of `singledispatch`."""
    decorators = getattr(node, "decorator_list", ())
    return isinstance(node, ast.ClassDef) or any(
        _dotted(d).endswith(".register") for d in decorators
    )


def _is_remark(node: object) -> bool:
    is_constant = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
    return is_constant or isinstance(node, ast.Pass)


def _dotted(node: ast.AST) -> str:
    """Empty unless the expression is a name with attributes."""
    if isinstance(node, ast.Attribute):
        return (start := _dotted(node.value)) and f"{start}.{node.attr}"
    return node.id if isinstance(node, ast.Name) else ""


def _statement(node: ast.stmt, imports: list[list[str]]) -> Statement | None:
    names = Names(node)
    imports += names.imports
    guard = ast.unparse(node.test) if isinstance(node, ast.If) and not node.orelse else ""
    if isinstance(node, ast.Import | ast.ImportFrom) or guard.endswith("TYPE_CHECKING"):
        return None
    targets = node.targets if isinstance(node, ast.Assign) else [getattr(node, "target", node)]
    if guard == "__name__ == '__main__'":
        # It runs only if some code starts its own file.
        kind, names.binds = "main", ["__file__"]
    elif isinstance(node, _DEFINITIONS):
        kind = "definition"
    elif isinstance(node, ast.Assign | ast.AnnAssign) and all(map(_is_plain, targets)):
        kind = "assignment"
    else:
        kind = "other"
    lists = names.binds, names.uses, names.uses_on_import, names.calls, names.loads, names.settings
    return Statement(digest_of(node), kind, *(list(dict.fromkeys(each)) for each in lists))


def _is_plain(target: ast.AST) -> bool:
    is_several = isinstance(target, ast.Tuple | ast.List) and all(map(_is_plain, target.elts))
    return is_several or isinstance(target, ast.Name)


class Names:
    """The names in a piece of code, but for the local ones of its functions."""

    def __init__(self, node: ast.AST) -> None:
        self.binds: list[str] = []
        self.uses: list[str] = []
        self.uses_on_import: list[str] = []
        self.calls: list[str] = []
        self.loads: list[str] = []
        self.settings: list[str] = []
        self.imports: list[list[str]] = []
        self._globals: list[str] = []
        self._visit(node)
        self.uses += self._globals

    def _visit(self, node: ast.AST) -> None:
        match node:
            case ast.Name(name, ast.Store()):
                self.binds.append(name)
            case ast.Name() | ast.Attribute() if name := _dotted(node):
                self.uses.append(name)
                self.uses_on_import.append(name)
                self.settings += re.findall(r"settings\.(\w+)", name)
            case ast.Constant(str(text)) if _FILE_OR_MODULE.fullmatch(text):
                self.loads.append(text)
            case ast.Global(names):
                self._globals += names
            case ast.Import() | ast.ImportFrom():
                self.imports += _imports(node)
            case ast.FunctionDef() | ast.AsyncFunctionDef() | ast.Lambda():
                self._visit_function(node)
            case _:
                self._visit_parts(node)

    def _visit_parts(self, node: ast.AST) -> None:
        if isinstance(node, ast.Call):
            self.calls.append(callee := _dotted(node.func))
            if "import" in callee:
                self.loads += [str(a.value) for a in node.args if isinstance(a, ast.Constant)]
        elif isinstance(node, ast.AugAssign) and isinstance(node.target, ast.Name):
            self.uses.append(node.target.id)
        bound = len(self.binds)
        for child in ast.iter_child_nodes(node):
            self._visit(child)
        if isinstance(node, ast.ClassDef):
            self.binds[bound:] = [node.name]
            self.calls += filter(None, map(_dotted, node.decorator_list + node.bases))
        elif isinstance(node, _COMPREHENSIONS):
            del self.binds[bound:]

    def _visit_function(self, node: ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda) -> None:
        given, decorators = node.args, getattr(node, "decorator_list", [])
        arguments = [*given.posonlyargs, *given.args, *given.kwonlyargs, given.vararg, given.kwarg]
        hints = [argument.annotation for argument in arguments if argument and _hints_matter(node)]
        for outer in filter(None, [*decorators, *given.defaults, *given.kw_defaults, *hints]):
            self._visit(outer)
        self.calls += filter(None, map(_dotted, decorators))
        body = node.body if isinstance(node.body, list) else [node.body]
        inner = Names(ast.Module([each for each in body if not _is_remark(each)], []))  # type: ignore[misc]
        local = {*inner.binds, *(each.arg for each in arguments if each)} - set(inner._globals)
        local -= {name for name, *_ in inner.imports}
        self.uses += [name for name in inner.uses if name.partition(".")[0] not in local]
        self.binds += [node.name] if isinstance(node, _FUNCTIONS) else []
        self.loads += inner.loads
        self.settings += inner.settings
        self.imports += inner.imports
        self._globals += inner._globals


def _imports(node: ast.Import | ast.ImportFrom) -> Iterator[list[str]]:
    for alias in node.names:
        if isinstance(node, ast.ImportFrom):
            whole = "." * node.level + ".".join(filter(None, [node.module, alias.name]))
            yield [alias.asname or alias.name, whole, whole]
        else:
            top = alias.name.partition(".")[0]
            yield [alias.asname or top, alias.name if alias.asname else top, alias.name]
