"""The plug-ins and input files of a study's rows, and whether each is still as it was."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path, PurePosixPath

from experiments.artifact.relocation import Relocation
from experiments.plugins import fingerprints, loading
from experiments.store.records import SweepRecord

CHANGED = PurePosixPath("changed")


class FileState(StrEnum):
    ORIGINAL = "is as it was when the rows were computed"
    PARTLY = "is as it was for some rows only; the others' version is lost"
    CHANGED = "has changed since the rows were computed, and is not the original"
    GONE = "is gone, and is not packed"
    UNKNOWN = "may have changed: the release that computed the rows kept no hash of it"


@dataclass(frozen=True)
class UserFile:
    path: Path
    place: PurePosixPath  # in the artifact
    state: FileState


def user_files(sweeps: Iterable[SweepRecord], relocation: Relocation) -> list[UserFile]:
    """A changed file gets a place apart, where no command takes it for the original."""
    hashes: dict[Path, set[str]] = defaultdict(set)
    for sweep in sweeps:
        for path, content in _recorded(sweep, relocation):
            hashes[path].add(content)
    files: list[UserFile] = []
    for path, recorded in sorted(hashes.items()):
        state, place = _state(path, recorded), relocation.place(path)
        place = place or PurePosixPath("helpers", str(len(files)), path.name)
        files.append(
            UserFile(path, CHANGED / place if state is FileState.CHANGED else place, state)
        )
    return files


def _recorded(sweep: SweepRecord, relocation: Relocation) -> Iterator[tuple[Path, str]]:
    """Each file with its hash, which is empty if the record has none."""
    for job in sweep.jobs:
        for files in (job.inputs, *job.code_files.values()):
            yield from ((relocation.absolute(file), content) for file, content in files.items())
    if sweep.is_of_earlier_format:
        directory, configs = relocation.directory(sweep), sweep.provenance["configs"]
        targets = {config["generator"].get("_target_") or "" for config in configs}
        modules = (directory / f"{t.rpartition('.')[0].replace('.', '/')}.py" for t in targets)
        plugins = {directory / file for config in configs for file in config["plugins"]}
        for file in plugins | set(filter(Path.is_file, modules)):
            own = [file, *loading.imported_by(file)[0].values()] if file.is_file() else [file]
            yield from ((relocation.absolute(str(each)), "") for each in own)


def _state(path: Path, recorded: set[str]) -> FileState:
    if not path.is_file():
        return FileState.GONE
    content = fingerprints.of_file(path)
    if recorded == {content}:
        return FileState.ORIGINAL
    if "" in recorded:
        return FileState.UNKNOWN
    return FileState.PARTLY if content in recorded else FileState.CHANGED
