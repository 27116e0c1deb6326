"""The tightness atlas: how near each variant comes to its bound, for each λ and μ.

It writes atlas.csv, a witness for each cell, and a figure of the ratio against the size. A witness
is the worst of the constructions, of a hunt, and of the file that the folder already holds.
The threshold algorithms are in thresholds.csv.
"""

import argparse
import csv
import io
import logging
import multiprocessing
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import Any

from experiments.execution.notices import show_notices
from experiments.hunt import hunting
from experiments.hunt.atlas import convergence, thresholds
from experiments.hunt.atlas.cells import CELLS, AtlasCell
from experiments.hunt.ties import ties_of
from experiments.hunt.witness import Witness
from mwfs import InputError, Scope, formats, measure_mu
from mwfs.formats.decoding.files import write_whole
from mwfs.guarantee import Measure

_SAMPLES = 100
# Of the hunting time. The ordering variants reach their bounds sooner.
_SHARES = {Measure.BLIN: 1, Measure.ILIN: 4}
_NEAR_ENOUGH = 0.999
# A hunt that ends after a number of calls can be repeated, and one that ends by the clock cannot.
_CALLS_PER_SECOND = 1_000

_notices = logging.getLogger("mwfs")

Row = dict[str, Any]


class Source(StrEnum):
    CONSTRUCTION = "construction"
    HUNT = "hunt"
    STORED = "stored file"


@dataclass(frozen=True)
class _Entry:
    witness: Witness
    source: Source
    command: str = ""  # that makes it again


def main(argv: list[str]) -> int:
    """Run the command. The exit code is 1 if a witness refutes a bound, and 2 for bad input."""
    parser = argparse.ArgumentParser("python -m experiments.hunt.atlas", description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument(
        "--seconds",
        type=float,
        default=720,
        help="of hunting in all, at 1,000 calls a second; 0 hunts nothing (default: %(default)s)",
    )
    parser.add_argument("--workers", type=int, default=2, help="processes (default: %(default)s)")
    parser.add_argument("--seed", type=int, default=0, help="of the hunts (default: %(default)s)")
    options = parser.parse_args(argv)
    if not 0 <= options.seconds < float("inf") or options.workers < 1:
        parser.error("--seconds must be 0 or more, and --workers 1 or more")
    show_notices()
    try:
        rows = build(options.folder, CELLS, options.seconds, options.workers, options.seed)
        rows += build_thresholds(options.folder, options.workers)
    except (InputError, OSError) as error:
        _notices.error(str(error))
        return 2
    _notices.info(f"wrote {options.folder / 'atlas.csv'}, and the witnesses and figure beside it")
    return int(any(row["verdict"] == "violated" for row in rows))


def build(
    folder: Path, cells: list[AtlasCell], seconds: float, workers: int, seed: int
) -> list[Row]:
    """Write the atlas of these cells into the folder, and return the rows of atlas.csv."""
    (folder / "witnesses").mkdir(parents=True, exist_ok=True)
    # The worst case of a general variant is that of its two classes side by side.
    shares = [_SHARES[cell.measure] * (cell.variant.scope is not Scope.ALL) for cell in cells]
    limits = [seconds * share / (sum(shares) or 1) for share in shares]
    rows = []
    with _mapping(workers) as mapped:
        for row in mapped(partial(_survey, folder=folder, seed=seed), cells, limits):
            rows.append(row)
            _notices.info(_progress(row))
        _write_table(folder / "atlas.csv", rows)
        if series := convergence.series(cells):
            _notices.info("measuring the ratio against the size")
            points = list(mapped(convergence.point, *zip(*series, strict=True)))
            _write_table(folder / "convergence.csv", points)
            convergence.write_figure(points, folder / "convergence")
    return rows


def build_thresholds(folder: Path, workers: int) -> list[Row]:
    """Write thresholds.csv, and return its rows."""
    _notices.info("measuring the threshold algorithms")
    with _mapping(workers) as mapped:
        rows = list(mapped(thresholds.bracket, *zip(*thresholds.CELLS, strict=True)))
    _write_table(folder / "thresholds.csv", rows)
    return rows


@contextmanager
def _mapping(workers: int) -> Iterator[Callable[..., Iterator[Row]]]:
    if workers == 1:
        yield map
        return
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"))
    try:
        yield pool.map
    finally:
        pool.shutdown(cancel_futures=True)


def _survey(cell: AtlasCell, seconds: float, folder: Path, seed: int) -> Row:
    """Find the cell's worst witness, save it, and describe it."""
    entries = [
        _Entry(cell.constructed(each), Source.CONSTRUCTION, each.command)
        for each in cell.constructions()
    ]
    hunted = [_hunted(cell, seconds, seed)] if seconds else []
    file = folder / cell.file
    entries += hunted + _stored(cell, file, entries)
    # Of equal witnesses this keeps the first, which a command can make again.
    worst = max(entries, key=lambda each: (each.witness.refutes, each.witness.ratio))
    witness, bounds = worst.witness, cell.bounds
    if witness.mu > cell.mu:
        raise RuntimeError(f"the {worst.source} for {cell.name} has μ = {witness.mu}")
    if worst.source is not Source.STORED:
        formats.write_instance(witness.instance, file, with_order=True)
    ties = ties_of(cell.variant, witness.instance)
    return {
        "algorithm": cell.algorithm,
        "channels": cell.channels,
        "mu": cell.mu,
        "bound": float(bounds.paper),
        "sharper_bound": bounds.sharper and float(bounds.sharper),
        "best_bound": float(bounds.best),
        "random_ratio": cell.worst_random_ratio(_SAMPLES),
        "one_hunt_ratio": hunted[0].witness.ratio if hunted else None,
        "hunted_ratio": witness.ratio,
        "share": witness.ratio / bounds.best,
        "requests": len(witness.instance),
        "measured_mu": witness.mu,
        "proven": witness.is_proven,
        "verdict": witness.verdict,
        "depends_on_tie": ties is not None and ties.matter,
        "source": worst.source,
        "witness": cell.file,
        "command": worst.command,
    }


def _hunted(cell: AtlasCell, seconds: float, seed: int) -> _Entry:
    calls, enough = max(1, round(seconds * _CALLS_PER_SECOND)), _NEAR_ENOUGH * cell.bounds.best
    witness = hunting.worst_case(cell.variant, cell.space, calls=calls, seed=seed, stop_at=enough)
    command = (
        f"mwfs hunt algorithm={cell.algorithm} channels={cell.channels} mu={cell.mu} "
        f"requests={cell.space.requests} seed={seed} calls={calls} stop_at={enough!r} "
        "time_limit=86400"
    )
    return _Entry(witness, Source.HUNT, command)


def _stored(cell: AtlasCell, file: Path, known: list[_Entry]) -> list[_Entry]:
    """The file's instance, replayed, unless it is known already or lies outside the cell."""
    if not file.exists():
        return []
    instance = replace(formats.read_instance(file), channels=cell.channels)
    if any(instance.digest == each.witness.instance.digest for each in known):
        return []
    scoped = instance.restricted(cell.variant.scope)
    if not len(scoped) or measure_mu(scoped, cell.measure).upper > cell.mu:
        _notices.warning(f"{file} is not an instance of its cell, and is replaced")
        return []
    return [_Entry(cell.replay(instance), Source.STORED)]


def _progress(row: Row) -> str:
    refuted = ": the bound is REFUTED" * (row["verdict"] == "violated")
    return (
        f"{row['algorithm']}, λ = {row['channels']}, μ = {row['mu']}: ratio "
        f"{row['hunted_ratio']:.4g} of {row['best_bound']:.4g} ({row['source']}){refuted}"
    )


def _write_table(path: Path, rows: Sequence[Row]) -> None:
    table = io.StringIO()
    writer = csv.DictWriter(table, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    for row in rows:
        writer.writerow({k: round(v, 4) if isinstance(v, float) else v for k, v in row.items()})
    write_whole(path, table.getvalue().encode())
