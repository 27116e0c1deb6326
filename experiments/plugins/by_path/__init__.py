"""Plug-in files as modules whose names hold their paths.

A process that a plug-in spawns is told only the name of the module of each function that it is to
call. With this package imported, it can find the file from that name.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType

from experiments.plugins import fingerprints, import_state
from mwfs import Algorithm
from mwfs.algorithms.declaration import collecting

# In a plug-in's module, the algorithms that its file makes.
DECLARED = "__mwfs_algorithms__"
# In a pickled algorithm's, the digest and the names that `memory_hash` gave it.
HASHED = "__mwfs_hashed__"


def module_name(file: Path) -> str:
    """A new one after each edit."""
    return f"{__name__}.{fingerprints.fingerprint(file.read_bytes())}_{os.fsencode(file).hex()}"


@contextmanager
def already_loaded(file: Path, algorithm: Algorithm, hashed: object) -> Iterator[None]:
    """Inside, the plug-in that holds this algorithm's pickle gives the algorithm itself."""
    module = ModuleType(module_name(file.absolute()))
    vars(module).update({DECLARED: [algorithm], HASHED: hashed})
    sys.modules[module.__name__] = module
    try:
        yield
    finally:
        sys.modules.pop(module.__name__, None)


class _Importer:
    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        package, _, last = name.rpartition(".")
        if package != __name__ or "_" not in last:
            return None
        file = os.fsdecode(bytes.fromhex(last.partition("_")[2]))
        return ModuleSpec(name, self, origin=file)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__ is not None
        file = Path(str(module.__spec__.origin))
        module.__file__, module.__package__ = str(file), ""
        with import_state.importing_from(file.parent), collecting() as declared:
            exec(compile(file.read_bytes(), file, "exec"), vars(module))
        # A name may be bound again, as in a loop, so the module's own names do not tell all.
        vars(module)[DECLARED] = [algorithm for algorithm, caller in declared if caller == file]
        import_state.remember(module.__name__)


sys.meta_path.append(_Importer())
