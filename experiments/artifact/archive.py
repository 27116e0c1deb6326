"""A zip file that is the same for the same content, and is never left half written."""

import os
import secrets
import zipfile
from collections.abc import Iterable
from pathlib import Path, PurePosixPath

from mwfs import InputError

TOP = "artifact"
_NO_DATE = (1980, 1, 1, 0, 0, 0)

Member = tuple[str, bytes, bool]  # its name below the top folder, its content, whether it runs


def write_archive(path: Path, members: Iterable[Member]) -> None:
    temporary = path.with_name(f".{secrets.token_hex(8)}.tmp")
    try:
        with temporary.open("xb") as file:
            with zipfile.ZipFile(file, "w") as archive:
                for name, content, is_executable in members:
                    entry = zipfile.ZipInfo(f"{TOP}/{_safe(name)}", _NO_DATE)
                    entry.create_system = 3  # Unix, whose permissions these are
                    entry.external_attr = (0o100755 if is_executable else 0o100644) << 16
                    archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
            file.flush()
            os.fsync(file)
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


def _safe(name: str) -> str:
    """Windows takes a backslash for a separator too."""
    parts = PurePosixPath(name.replace("\\", "/"))
    if parts.is_absolute() or ".." in parts.parts or not name.isprintable():
        raise InputError(f"an archive cannot hold the name {name!a}: rename that file")
    return name
