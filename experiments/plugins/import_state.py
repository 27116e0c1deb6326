"""Import the user's modules from their folder, and forget them again."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import invalidate_caches
from pathlib import Path

from experiments.plugins import modules

_imported: set[str] = set()


@contextmanager
def importing_from(folder: Path) -> Iterator[None]:
    """Imports see this folder first, and afterwards last, for those inside functions."""
    # Python trusts bytecode whose source has the same size and second, which an edit can have.
    sys.dont_write_bytecode = True
    own = [name for name in modules.SHADOWABLE if modules.module_file(name, [str(folder)])]
    hidden = {name: sys.modules.pop(name) for name in list(sys.modules) if _top(name) in own}
    before = set(sys.modules)
    sys.path.insert(0, str(folder))
    try:
        yield
    finally:
        sys.path.remove(str(folder))
        if str(folder) not in sys.path:
            sys.path.append(str(folder))
        for name in [name for name in sys.modules if _top(name) in own]:
            del sys.modules[name]
        for name in sys.modules.keys() - before:
            remember(name)
        sys.modules.update(hidden)


def remember(name: str) -> None:
    """Have `forget_imports` drop this module, if it is the user's."""
    file = getattr(sys.modules[name], "__dict__", {}).get("__file__")
    if str(file).endswith(".py") and modules.is_users(Path(str(file))):
        _imported.add(name)


def forget_imports() -> None:
    """A new worker reads the files as they are now, and so must a process that lives on."""
    while _imported:
        sys.modules.pop(_imported.pop(), None)
    invalidate_caches()


def _top(name: str) -> str:
    return name.partition(".")[0]
