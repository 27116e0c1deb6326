"""Short hashes of everything that a stored result depends on."""

import hashlib
import json
import os
import time
from functools import cache
from importlib import metadata, util
from pathlib import Path

NUMERIC_LIBRARIES = ("numpy", "scipy", "numba", "highspy", "ortools", "pulp")
# A file that changed this recently may change again without its time stamp moving.
_SECONDS_TO_SETTLE = 3.0


def fingerprint(*parts: object) -> str:
    return of_bytes(json.dumps(parts, sort_keys=True, default=str).encode())


def of_bytes(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def of_file(path: str | Path) -> str:
    state = os.stat(path)
    if time.time() - state.st_ctime < _SECONDS_TO_SETTLE:
        return _of_content(path)
    return _of_settled(os.path.abspath(path), state.st_ino, state.st_size, state.st_ctime_ns)


@cache
def _of_settled(path: str, *state: int) -> str:
    return _of_content(path)


def _of_content(path: str | Path) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:16]


@cache
def of_package(name: str) -> str:
    """Of all of its source: any edit may change a result."""
    top, *inner = name.split(".")
    spec = util.find_spec(top)
    folder = Path(str(spec and spec.origin)).parent.joinpath(*inner)
    files = [path for path in sorted(folder.rglob("*")) if "__pycache__" not in path.parts]
    return fingerprint({p.relative_to(folder).as_posix(): of_file(p) for p in files if p.is_file()})


@cache
def version_of(distribution: str) -> str | None:
    try:
        return metadata.version(distribution)
    except metadata.PackageNotFoundError:
        return None


@cache
def of_built_in_code() -> str:
    versions = [version_of(library) for library in NUMERIC_LIBRARIES]
    return fingerprint(of_package("mwfs"), of_package("baselines"), versions)
