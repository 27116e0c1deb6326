"""Writing a report into a folder, and deciding which files of the report before it stay."""

import hashlib
import json
import logging
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from experiments.reports.analysis.selection import select
from experiments.reports.analysis.versions import several_versions
from experiments.reports.options import TableOptions
from mwfs import InputError
from mwfs.formats.decoding.files import write_whole
from mwfs.wording import listing

Files = dict[str, str | bytes]
RECORD = ".written"
_FORMAT, _FILES_ONLY, _NAMES_ONLY = (f"mwfs-written/{version}" for version in (3, 2, 1))
_DAMAGE = (ValueError, TypeError, AttributeError, KeyError)
_DRAWN_FROM = ("weight", "seconds", "opt_lower", "opt_upper", "mu", "bound")

_notices = logging.getLogger("mwfs")


@dataclass(frozen=True)
class Request:
    """With the study, this decides every table and the page."""

    options: TableOptions = field(default_factory=TableOptions)
    figures: bool = False


@dataclass(frozen=True)
class FigureSource:
    """What a figure's file was drawn from."""

    fingerprint: str  # of the results that `algorithms` and `where` select
    algorithms: list[str] = field(default_factory=list)
    where: dict[str, list[str]] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)
    caption: str = ""
    is_standard: bool = True  # the user did not ask for it by name

    def matches(self, results: pd.DataFrame) -> bool:
        try:
            return fingerprint(results, self.algorithms, self.where) == self.fingerprint
        except InputError:
            return False


def fingerprint(
    results: pd.DataFrame, algorithms: Sequence[str], where: Mapping[str, Sequence[str]]
) -> str:
    """A hash of the numbers and caveats that figures show, whatever the order of the rows."""
    versions, results = several_versions(results), select(results, algorithms, where)
    notes = [*results.attrs.get("notes", ()), *sorted({*versions} & {*results["algorithm"]})]
    extras = [name for name in results if name.startswith("extras.")]
    numbers = results[[*_DRAWN_FROM, *extras]].apply(pd.to_numeric, errors="coerce").astype(float)
    if "confirmed" in results:
        numbers["confirmed"] = results["confirmed"].astype("Float64").astype(float)
    if "cut_short" in results:
        numbers["cut_short"] = results["cut_short"].map({True: 1.0}).astype(float)
    numbers = numbers.dropna(axis="columns", how="all").set_axis(results["row"].astype(str))
    hashes = pd.util.hash_pandas_object(numbers).sort_values().to_numpy()
    return hashlib.blake2b(
        hashes.tobytes() + "".join(map(ascii, notes)).encode(), digest_size=8
    ).hexdigest()


def written_before(folder: Path, record: str = RECORD) -> dict[str, FigureSource | None]:
    """The files of the last report that are still there, each figure with its source."""
    heading, rest = _read(folder / record)
    found: dict[str, FigureSource | None] = {}
    if heading == _NAMES_ONLY:
        source = _source_of_stored_results(folder)
        found = {n: source if n.startswith("figures/") else None for n in rest.split("\n")}
    elif heading in (_FORMAT, _FILES_ONLY):
        try:
            entries = json.loads(rest)["files"] if heading == _FORMAT else json.loads(rest)
            found = {name: each and FigureSource(**each) for name, each in entries.items()}
        except _DAMAGE:
            _notices.warning(
                f"{folder / record} is damaged, so the files of earlier reports are left alone"
            )
    inside = folder.resolve()
    return {
        name: source
        for name, source in found.items()
        if (folder / name).is_file() and (folder / name).resolve().is_relative_to(inside)
    }


def recorded_request(folder: Path) -> Request | None:
    """What the folder's last report was asked for, unless an earlier release wrote it."""
    heading, rest = _read(folder / RECORD)
    try:
        given = json.loads(rest)["request"] if heading == _FORMAT else None
        return given and Request(TableOptions.parse(given["options"]), bool(given["figures"]))
    except _DAMAGE:
        return None


def _read(path: Path) -> tuple[str, str]:
    """A record's format, and the rest of it."""
    text = path.read_text("utf-8", "replace") if path.is_file() else ""
    heading, _, rest = text.partition("\n")
    return heading, rest


def _source_of_stored_results(folder: Path) -> FigureSource | None:
    """The first format named no sources, but its figures were drawn with results.parquet."""
    try:
        return FigureSource(fingerprint(pd.read_parquet(folder / "results.parquet"), (), {}))
    except (OSError, ValueError, KeyError):
        return None


def replace_files(
    folder: Path,
    files: Mapping[str, str | bytes],
    sources: Mapping[str, FigureSource] | None = None,
    record: str = RECORD,
    request: Request | None = None,
) -> None:
    """Write these files. Those of the last report go, with a notice, unless `sources` has them."""
    sources = sources or {}
    outdated = [name for name in written_before(folder, record) if name not in {*files, *sources}]
    for name, content in files.items():
        write_whole(folder / name, content, parents=True, follow_symlinks=False)
    for name in outdated:
        (folder / name).unlink(missing_ok=True)
    if outdated:
        _notices.warning(f"removed from {folder}, as outdated: {listing(outdated, 40)}")
    entries: dict[str, Any] = dict.fromkeys(files) | {n: asdict(s) for n, s in sources.items()}
    written = {"files": entries, "request": request and asdict(request)}
    text = f"{_FORMAT}\n{json.dumps(written, indent=1)}\n"
    write_whole(folder / record, text, parents=True, follow_symlinks=False)
