"""Tables that have outlived their store are the last copy of their rows."""

import logging
import shutil
from pathlib import Path

import pandas as pd

from experiments.plugins import fingerprints
from experiments.store.index import Store
from mwfs.wording import counted

_WRITTEN = (
    *("results.*", "ratios*.*", "comparison.*", "slots.*"),
    *("claims.csv", "progress.csv", "report.html", "figures", "violations"),
)
_COLUMNS = ["instance", "status", "seconds"]


def keep_orphaned_tables(folder: Path, store: Store) -> None:
    """Before a report is written: copy the last one aside, unless the store holds all its rows."""
    paths = sorted(path for pattern in _WRITTEN for path in folder.glob(pattern))
    files = [path for path in paths if path.is_file()]
    if not files or not (loss := _loss(folder, files, store)):
        return
    content = fingerprints.fingerprint(*map(fingerprints.of_file, files))
    kept = folder / f"earlier-tables-{content[:8]}"
    kept.mkdir(exist_ok=True)
    for path in paths:
        if path.is_file():
            shutil.copyfile(path, kept / path.name)
        elif path.is_dir() and not path.is_symlink() and not (kept / path.name).exists():
            shutil.copytree(path, kept / path.name, symlinks=True)
    logging.getLogger("mwfs").warning(
        f"{loss}, so the earlier tables are kept in {kept}. If files of the store were left "
        "behind, as git leaves *.log, put them back and run `mwfs report`"
    )


def _loss(folder: Path, files: list[Path], store: Store) -> str:
    shown = _rows_shown(folder)
    if shown is None:
        began = min((sweep.time for sweep in store.sweeps), default=0.0)
        is_older = any(file.stat().st_mtime < began for file in files)
        return f"the tables in {folder} are older than the store" * is_older
    # The running time tells one computation from another, whatever else is equal.
    stored = {(result.instance, result.seconds) for result in store.results_of_sweeps()}
    solved = shown[shown["status"] == "ok"]
    lost = sum(row not in stored for row in zip(solved["instance"], solved["seconds"], strict=True))
    return f"the results in {folder} have {counted(lost, 'row')} that the store lacks" * bool(lost)


def _rows_shown(folder: Path) -> pd.DataFrame | None:
    for read in (
        lambda: pd.read_parquet(folder / "results.parquet", columns=_COLUMNS),
        lambda: pd.read_csv(
            folder / "results.csv",
            usecols=_COLUMNS,
            dtype={"instance": str},
            float_precision="round_trip",
        ),
    ):
        try:
            return read()
        except (OSError, ValueError):
            continue
    return None
