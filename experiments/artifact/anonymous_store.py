"""A copy of a store in which no record names a path, a user or a host of the author's."""

import os
from pathlib import Path
from typing import Any

from experiments.artifact.commands import commands_of
from experiments.artifact.relocation import Relocation
from experiments.store import log
from experiments.store.index import FOLDER, Store
from experiments.store.records import SweepRecord

_PROSE = ("message", "printed", "failure", "reason")


def write_anonymous_store(store: Store, relocation: Relocation, folder: Path) -> None:
    """Each record keeps its format, so the rows and their ids stay as they are."""
    sweeps = {sweep.time: sweep for sweep in store.sweeps}

    def anonymous(header: dict[str, Any]) -> dict[str, Any]:
        if header["kind"] == "sweep":
            _relocate(header, sweeps[header["time"]], relocation)
        for finding in header.get("findings", ()):
            finding[3] = finding[3] and relocation.prose(finding[3])
        return header | {key: relocation.prose(header[key]) for key in _PROSE if header.get(key)}

    (folder / FOLDER).mkdir(parents=True)
    log.keep_in_git(folder / FOLDER)
    for file in log.files_in(store.folders[0] / FOLDER):
        log.copy_with_headers(file, folder / FOLDER / file.name, anonymous)


def _relocate(header: dict[str, Any], sweep: SweepRecord, relocation: Relocation) -> None:
    def moved(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: moved(each) for key, each in value.items()}
        if isinstance(value, list):
            return list(map(moved, value))
        return relocation.value(sweep, value) if isinstance(value, str) else value

    def placed(files: dict[str, Any]) -> dict[str, Any]:
        return {str(relocation.place(relocation.absolute(f))): each for f, each in files.items()}

    provenance = header["provenance"]
    sets = {",".join(each): each for c in provenance["configs"] if (each := c.get("instances"))}
    # Format 1 calls the jobs requests.
    for job in header.get("jobs") or header["requests"]:
        patterns = sets.get(job["parameters"].get("instances"))
        job["parameters"] = moved(job["parameters"])
        job["parameters"] |= {"instances": ",".join(moved(patterns))} if patterns else {}
        job["inputs"] = placed(job.get("inputs", {}))
        if "code_files" in job:
            job["code_files"] = {k: placed(v) for k, v in placed(job["code_files"]).items()}
    directory = str(relocation.place(relocation.directory(sweep)))
    output = os.path.relpath(".", directory)
    provenance["configs"] = [moved(c | {"output": None}) for c in provenance["configs"]]
    provenance["command"] = "\n".join(commands_of(provenance["configs"], output))
    provenance["folder"] = directory
    header["claims"] = [[name, relocation.prose(text), by] for name, text, by in header["claims"]]
