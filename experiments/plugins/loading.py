"""Load a plug-in, and find the modules that it imports."""

import importlib
import sys
import traceback
from collections.abc import Iterable
from functools import cache
from importlib import metadata
from pathlib import Path
from types import ModuleType

from experiments.plugins import by_path, code_hash, fingerprints, import_state, modules
from experiments.plugins.modules import Module
from mwfs import InputError
from mwfs.wording import shortened


def load_plugin(path: str) -> ModuleType:
    """Run the file as a module that can import its neighbours."""
    file = Path(path).absolute()
    if not file.is_file():
        raise InputError(f"the plug-in {path} is not a file")
    try:
        return importlib.import_module(by_path.module_name(file))
    except (Exception, SystemExit) as error:
        raise InputError(f"the plug-in {path} did not load: {describe(error)}") from None


def forget_files() -> None:
    """Import and hash the code again when it is next needed, since it may have been edited."""
    import_state.forget_imports()
    code_hash.forget()


def describe(error: BaseException) -> str:
    """The error, and the innermost line of the user's code that led to it."""
    frames = traceback.extract_tb(error.__traceback__)
    places = [frame for frame in frames if modules.is_users(Path(frame.filename))]
    place = f" ({Path(places[-1].filename).name}, line {places[-1].lineno})" if places else ""
    return shortened(f"{type(error).__name__}: {error}") + place


def code_fingerprint(file: Path) -> str:
    """Of the bytes of a plug-in and its helpers, by which a worker notices an edit mid-sweep."""
    # It may add the folders of its helpers to the path.
    load_plugin(str(file))
    helpers = {name: fingerprints.of_file(path) for name, path in imported_by(file)[0].items()}
    return fingerprints.fingerprint(fingerprints.of_file(file), helpers)


def imported_by(
    file: Path, folder: Path | None = None, module: str = ""
) -> tuple[dict[str, Path], set[str]]:
    """The user's modules by name, and the other libraries. Imports inside functions count."""
    folder = folder or file.absolute().parent
    search = [str(folder), *sys.path]
    helpers: dict[str, Path] = {}
    libraries: set[str] = set()
    waiting = [Module(module, file, folder)]
    while waiting:
        for name in waiting.pop().imported():
            top = name.partition(".")[0]
            if name in helpers or top in ("mwfs", "numpy", *sys.stdlib_module_names):
                continue
            if found := modules.module_file(name, search):
                helpers[name] = found
                waiting.append(Module(name, found, folder))
            elif top not in helpers and top not in modules.SHADOWABLE:
                libraries.add(top)
    return helpers, libraries


def library_versions(plugins: Iterable[str]) -> dict[str, str]:
    """By distribution, the versions of the libraries that these files import, NumPy apart."""
    libraries = {library for file in plugins for library in imported_by(Path(file))[1]}
    names = sorted({name for library in libraries for name in _distributions().get(library, ())})
    return {name: version for name in names if (version := fingerprints.version_of(name))}


_distributions = cache(metadata.packages_distributions)
