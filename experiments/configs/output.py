"""The `output` key."""

import os
from pathlib import Path

from mwfs import InputError


def check_output(folder: Path) -> None:
    existing = next(path for path in (folder / "_").absolute().parents if path.exists())
    if not existing.is_dir():
        raise InputError(f"output={folder} cannot be a folder: {existing} is a file")
    if not os.access(existing, os.W_OK | os.X_OK):
        raise InputError(f"output={folder} cannot be written: no permission in {existing}")
