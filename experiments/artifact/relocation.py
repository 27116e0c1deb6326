"""Where the user's files go in an artifact, and text without the author's paths and names."""

import getpass
import glob
import os
import re
import socket
from collections.abc import Iterable
from contextlib import suppress
from itertools import takewhile
from pathlib import Path, PurePosixPath

from experiments.artifact.origins import working_directory
from experiments.store.records import SweepRecord

INPUTS = PurePosixPath("inputs")
_FOLDERS_OF_A_PATH = re.compile(r"(?<![\w.:/…])/(?:[^\s/'\"]+/)+")


class Relocation:
    """The folder where a command ran becomes inputs/, so the paths below it stay as typed."""

    def __init__(self, folder: Path, sweeps: Iterable[SweepRecord]) -> None:
        self._folder, sweeps = folder, list(sweeps)
        self._places: dict[Path, PurePosixPath] = {}
        for directory in dict.fromkeys(map(self.directory, sweeps)):
            number = f"-{len(self._places) + 1}" * bool(self._places)
            self._places[directory] = PurePosixPath(f"{INPUTS}{number}")
        self._directories = dict(self._places)
        for sweep in sweeps:
            for root in self._roots(sweep):
                if not any(map(root.is_relative_to, self._places)):
                    self._places[root] = INPUTS / f"elsewhere-{len(self._places)}"
        self.names = _names_of_author()
        self._names = re.compile("|".join(rf"\b{re.escape(n)}\b" for n in self.names) or "(?!)")

    def directory(self, sweep: SweepRecord) -> Path:
        return Path(os.path.normpath(working_directory(sweep, self._folder)))

    def absolute(self, recorded: str) -> Path:
        """Of a file's path in a record. An artifact's records start from the study's folder."""
        return Path(os.path.normpath(self._folder / recorded))

    def _roots(self, sweep: SweepRecord) -> list[Path]:
        """Folders whose layout must be kept, the outer ones first."""
        groups = [files for job in sweep.jobs for files in job.code_files.values()]
        roots = {Path(os.path.commonpath([self.absolute(f).parent for f in g])) for g in groups}
        roots |= {self.absolute(file).parent for job in sweep.jobs for file in job.inputs}
        for config in sweep.provenance["configs"]:
            roots |= {self._typed(sweep, file).parent for file in config["plugins"]}
            for pattern in config.get("instances", ()):
                parts = self._typed(sweep, pattern).parts
                base = Path(*takewhile(lambda part: not glob.has_magic(part), parts))
                roots.add(base.parent if base.is_file() else base)
        return sorted(roots, key=lambda root: (len(root.parts), root))

    def _typed(self, sweep: SweepRecord, text: str) -> Path:
        return Path(os.path.normpath(self.directory(sweep) / os.path.expanduser(text)))

    def place(self, path: Path) -> PurePosixPath | None:
        """Below the artifact's top folder."""
        roots = [root for root in self._places if path.is_relative_to(root)]
        root = max(roots, key=lambda root: len(root.parts), default=None)
        return None if root is None else self._places[root] / path.relative_to(root)

    def value(self, sweep: SweepRecord, text: str) -> str:
        """A key's value, as it must be typed in the artifact."""
        if not (text.startswith(("/", "~")) or ".." in PurePosixPath(text).parts):
            return text
        if (place := self.place(self._typed(sweep, text))) is None:
            return self.prose(text)
        return os.path.relpath(place, self._directories[self.directory(sweep)])

    @property
    def private_paths(self) -> list[Path]:
        """The longest first. One such as /tmp says nothing of its user."""
        known = {self._folder, Path.cwd(), *self._places}
        paths = {path for path in known if len(path.parts) > 2} | {Path.home()} - {Path("/")}
        return sorted(paths, key=lambda path: (-len(str(path)), path))

    def prose(self, text: str) -> str:
        """A message, in which any path is cut down to its place or its last part."""
        for path in self.private_paths if "/" in text else ():
            place = "." if path == self._folder else str(self._places.get(path, "…"))
            text = re.sub(rf"{re.escape(str(path))}(?![\w-])", place, text)
        return self._names.sub("anonymous", _FOLDERS_OF_A_PATH.sub("…/", text))


def _names_of_author() -> list[str]:
    names = [socket.gethostname(), socket.gethostname().partition(".")[0]]
    with suppress(OSError, KeyError):
        names.append(getpass.getuser())
    return list(filter(None, dict.fromkeys(names)))
