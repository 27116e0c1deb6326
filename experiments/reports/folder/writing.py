"""Writing a report into a folder, and deciding which files of the report before it stay."""

import hashlib
import json
import logging
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from experiments.reports.analysis.selection import select
from mwfs import InputError
from mwfs.formats.decoding.files import write_whole
from mwfs.wording import listing

Files = dict[str, str | bytes]
RECORD = ".written"
_FORMAT, _NAMES_ONLY = "mwfs-written/2", "mwfs-written/1"
_DRAWN_FROM = ("weight", "seconds", "opt_lower", "opt_upper", "mu", "bound")

_notices = logging.getLogger("mwfs")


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
            return fingerprint(select(results, self.algorithms, self.where)) == self.fingerprint
        except InputError:
            return False


def fingerprint(results: pd.DataFrame) -> str:
    """A hash of the numbers that figures show, whatever the order of the rows."""
    extras = [name for name in results if name.startswith("extras.")]
    numbers = results[[*_DRAWN_FROM, *extras]].apply(pd.to_numeric, errors="coerce").astype(float)
    if "confirmed" in results:
        numbers["confirmed"] = results["confirmed"].astype("Float64").astype(float)
    numbers = numbers.dropna(axis="columns", how="all").set_axis(results["row"].astype(str))
    hashes = pd.util.hash_pandas_object(numbers).sort_values().to_numpy()
    return hashlib.blake2b(hashes.tobytes(), digest_size=8).hexdigest()


def written_before(folder: Path, record: str = RECORD) -> dict[str, FigureSource | None]:
    """The files of the last report that are still there, each figure with its source."""
    path = folder / record
    heading, _, rest = (path.read_text("utf-8", "replace") if path.is_file() else "").partition(
        "\n"
    )
    found: dict[str, FigureSource | None] = {}
    if heading == _NAMES_ONLY:
        source = _source_of_stored_results(folder)
        found = {n: source if n.startswith("figures/") else None for n in rest.split("\n")}
    elif heading == _FORMAT:
        try:
            found = {name: each and FigureSource(**each) for name, each in json.loads(rest).items()}
        except (ValueError, TypeError, AttributeError):
            _notices.warning(f"{path} is damaged, so the files of earlier reports are left alone")
    inside = folder.resolve()
    return {
        name: source
        for name, source in found.items()
        if (folder / name).is_file() and (folder / name).resolve().is_relative_to(inside)
    }


def _source_of_stored_results(folder: Path) -> FigureSource | None:
    """The first format named no sources, but its figures were drawn with results.parquet."""
    try:
        return FigureSource(fingerprint(pd.read_parquet(folder / "results.parquet")))
    except (OSError, ValueError, KeyError):
        return None


def replace_files(
    folder: Path,
    files: Mapping[str, str | bytes],
    sources: Mapping[str, FigureSource] | None = None,
    record: str = RECORD,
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
    text = f"{_FORMAT}\n{json.dumps(entries, indent=1)}\n"
    write_whole(folder / record, text, parents=True, follow_symlinks=False)
