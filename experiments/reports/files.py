"""Writing into a study's folder, so that a reader sees the old file or the new one."""

import os
import uuid
from collections.abc import Mapping
from pathlib import Path

_LIST, _LIST_FORMAT = ".written", "mwfs-written/1"


def write_atomically(path: Path, content: str | bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        draft.write_bytes(content.encode(errors="replace") if isinstance(content, str) else content)
        os.replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def replace_files(folder: Path, files: Mapping[str, str | bytes]) -> None:
    """Write these files, and remove those that the last call wrote and this one does not."""
    record = folder / _LIST
    heading, *earlier = record.read_text(errors="replace").split("\n") if record.exists() else [""]
    for name, content in files.items():
        write_atomically(folder / name, content)
    if heading == _LIST_FORMAT:
        for stale in (folder / name for name in earlier if name not in files):
            if stale.is_file() and stale.resolve().is_relative_to(folder.resolve()):
                stale.unlink()
    write_atomically(record, "\n".join([_LIST_FORMAT, *files]))
