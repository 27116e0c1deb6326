"""Write a study as an artifact that a referee can check without us."""

import base64
import hashlib
import json
import logging
import os
import re
import shutil
import tempfile
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from experiments.artifact import instructions
from experiments.artifact.anonymous_store import write_anonymous_store
from experiments.artifact.archive import Member, write_archive
from experiments.artifact.relocation import Relocation
from experiments.artifact.user_files import FileState, UserFile, user_files
from experiments.execution.waiting import waiting
from experiments.reports import publish
from experiments.reports.folder.writing import RECORD, recorded_request, written_before
from experiments.store.loading import open_store, study_in
from experiments.store.rows import optima_of
from experiments.store.selection import select_rows
from experiments.store.study import Study
from experiments.sweep.progress import showing_progress
from mwfs import InputError

# Of a notebook's algorithm, whose values may hold a path.
_PICKLE = re.compile(rb"b64decode\('([^']*)'")
_WITHOUT_BOUND = {"upper_bound": None, "status": "feasible", "proof": ()}

_notices = logging.getLogger("mwfs")


def pack_study(folder: Path, path: Path, anonymous: bool = True) -> None:
    """Unless `anonymous` is False, a file that names one of the author's paths is refused."""
    with tempfile.TemporaryDirectory() as scratch:
        copy = Path(scratch, "artifact")
        with waiting(f"reading {folder}, and writing its tables without paths"):
            relocation, files, sweeps = _copy_store(folder, copy)
            study = study_in(open_store(copy))
            _write_report(study, folder.resolve(), copy, relocation)
        for file in files:
            if file.state is not FileState.ORIGINAL:
                _notices.warning(f"{file.path} {file.state}. The artifact's README says so")
        members = _members(study, copy, files, sweeps)
        write_archive(
            path, _without_paths(members, relocation, copy.parent) if anonymous else members
        )


def _copy_store(folder: Path, copy: Path) -> tuple[Relocation, list[UserFile], list[float]]:
    """Also the times of the sweeps whose rows the study shows."""
    store = open_store(folder)
    jobs = {id(row.cell.job) for row in select_rows(store).rows}
    if not jobs:
        raise InputError(f"there is no finished result in {folder}: run its sweep again")
    shown = [sweep for sweep in store.sweeps if jobs & set(map(id, sweep.jobs))]
    relocation = Relocation(store.folders[0], store.sweeps)
    write_anonymous_store(store, relocation, copy)
    return relocation, user_files(shown, relocation), [sweep.time for sweep in shown]


def _write_report(study: Study, folder: Path, copy: Path, relocation: Relocation) -> None:
    """The tables are written anew, as the last report laid them out, and the figures are kept."""
    records = [folder / RECORD, folder / "violations" / RECORD, *folder.glob(f"*/{RECORD}-*")]
    for record in filter(Path.is_file, records):
        for name in (record.name, *written_before(record.parent, record.name)):
            source = record.parent / name
            target = copy / source.relative_to(folder)
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, target)
            if source.parent.name == "violations" and source.suffix == ".txt":
                target.write_text(relocation.prose(source.read_text("utf-8")), "utf-8")
    request = recorded_request(copy)
    # A picture cannot be searched for a path, and shows one where paths tell rows apart.
    paths = [name for name in study.parameters if study.results[name].nunique() > 1]
    paths = [name for name in paths if study.results[name].astype(str).str.contains("/").any()]
    has_figures = (copy / "figures").is_dir()
    if paths and has_figures:
        shutil.rmtree(copy / "figures")
        _notices.warning(f"the figures may show {paths[0]}, so the standard ones are drawn again")
    publish(study, copy, request.options if request else None, figures=bool(paths and has_figures))


def _members(
    study: Study, copy: Path, files: Sequence[UserFile], sweeps: Sequence[float]
) -> Iterator[Member]:
    yield from instructions.members(study, files, sweeps)
    for file in sorted(filter(Path.is_file, copy.rglob("*"))):
        yield file.relative_to(copy).as_posix(), file.read_bytes(), False
    checksums = []
    for name, content, is_executable in _evidence(study, files):
        checksums.append(f"{hashlib.sha256(content).hexdigest()}  {name}\n")
        yield name, content, is_executable
    yield "SHA256SUMS", "".join(checksums).encode(), False


def _evidence(study: Study, files: Sequence[UserFile]) -> Iterator[Member]:
    for file in files:
        if file.state is not FileState.GONE:
            yield str(file.place), file.path.read_bytes(), os.access(file.path, os.X_OK)
    store, rows = study.store, select_rows(study.store).rows
    rows_of = defaultdict(list)
    for row in rows:
        rows_of[row.result and row.result.id].append(row.id)
    optima = optima_of(store, rows)
    with showing_progress(0, len(rows)) as advance:
        for digest, stored in optima.items():
            yield f"instances/{digest}.json", _encoded(store.payload(digest)), False
            for i, result in enumerate(store.solved(digest)):
                text = store.payload(result.id)
                if result.upper_bound is not None and result.id not in stored.bounding:
                    text = json.dumps(json.loads(text) | _WITHOUT_BOUND)
                for name in rows_of.get(result.id) or [f"other-{i}"]:
                    yield f"solutions/{digest}/{name}.json", _encoded(text), False
                advance(len(rows_of.get(result.id, ())))


def _encoded(text: str) -> bytes:
    return text.encode(errors="backslashreplace")


def _without_paths(
    members: Iterable[Member], relocation: Relocation, scratch: Path
) -> Iterator[Member]:
    """The user's own files are never edited, so what they give away is refused or named."""
    paths = (re.escape(os.fsencode(path)) for path in (*relocation.private_paths, scratch))
    private = re.compile(rb"(?:%s)(?![\w-])" % b"|".join(paths))
    for member in members:
        name, content, _ = member
        if name.endswith(".pickled.py"):
            content += b"".join(map(base64.b64decode, _PICKLE.findall(content)))
        if found := private.search(content):
            raise InputError(
                f"the artifact's {name} would name the path {os.fsdecode(found[0])}. Take it out, "
                "or add --not-anonymous"
            )
        for word in relocation.names if name.startswith(("inputs", "changed", "helpers")) else ():
            if re.search(rb"\b%s\b" % re.escape(word.encode()), name.encode() + b" " + content):
                _notices.warning(f"{name} has the word {word!r}, which is your user or host name")
        yield member
