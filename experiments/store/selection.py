"""Which stored rows make up a study, and why each of the others is left out.

A folder shows the rows that its sweeps asked for. A row gives way only to a later sweep in that
folder that has run it again, or has found that its instance changed. A merge is the union of the
folders' rows.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from experiments.execution.failures import RunStatus
from experiments.plugins.fingerprints import fingerprint
from experiments.store.cells import Cell, instance_keys
from experiments.store.index import Store
from experiments.store.records import JobSpec, ResultRecord, SweepRecord
from experiments.store.rows import Row


class Reason(StrEnum):
    NEW_CODE = "run again with other code"
    NEW_RESOURCES = "run again with another time_limit or threads"
    NEW_INSTANCE = "its input files or its generator have changed since"
    FILE_GONE = "its file is no longer among the instances"
    SAME_INSTANCE = "it repeats the instance of an earlier seed"
    SAME_ROW = "it was computed twice, with the same weight"
    OTHER_OUTCOME = "it was computed twice, with another outcome, and the first success is shown"


class LeftOut(NamedTuple):
    row: Row
    folder: Path
    reason: Reason


@dataclass
class Selection:
    rows: list[Row] = field(default_factory=list)
    folders: dict[Hashable, Path] = field(default_factory=dict)  # by a row's key, where it is from
    left_out: list[LeftOut] = field(default_factory=list)
    unfinished: set[tuple[str, int]] = field(default_factory=set)  # a cell's key, and a seed
    unreadable: dict[str, str] = field(default_factory=dict)  # by file of `instances`, why


def select_rows(store: Store, all_versions: bool = False) -> Selection:
    """With `all_versions`, a row does not give way to one of other code."""
    selection = Selection()
    found: dict[Hashable, Row] = {}
    for folder in store.folders:
        for row in _rows_of(store, folder, selection, all_versions):
            if found.setdefault(row.key, row) is row:
                selection.folders[row.key] = folder
            elif row.result:
                # The result that is shown may be this folder's, if it was computed first.
                shown, other = selection.folders[row.key], folder
                if not store.holds(shown, row.result):
                    shown, other = other, shown
                selection.folders[row.key] = shown
                selection.left_out += _second_computations(store, row, row.result, other)
    selection.unfinished -= {(row.cell.key, row.seed) for row in found.values()}
    selection.left_out = [
        each
        for each in selection.left_out
        if each.row.key not in found or each.reason in (Reason.SAME_ROW, Reason.OTHER_OUTCOME)
    ]
    rows = _without_repeats(_in_order_asked(list(found.values()), store.sweeps), selection)
    configurations = {key: i for i, key in enumerate({r.cell.configuration: 0 for r in rows})}
    rows.sort(key=lambda row: (configurations[row.cell.configuration], row.seed))
    selection.rows = list(_with_distinct_ids(rows))
    return selection


def _rows_of(store: Store, folder: Path, selection: Selection, all_versions: bool) -> Iterator[Row]:
    instances = _LatestInstances(store)
    # By place and seed or digest: what later sweeps asked for, and the rows that they have.
    later: dict[Hashable, list[tuple[SweepRecord, Row | None]]] = defaultdict(list)
    seen: set[Hashable] = set()
    for sweep in reversed(store.sweeps_in(folder)):
        for cell, seed in _asked_by(sweep):
            if (asked := (cell.key, cell.call.key, cell.job.source, seed)) in seen:
                continue
            seen.add(asked)
            row = _stored_row(store, folder, cell, seed)
            place = (cell.place, cell.call.version) if all_versions else cell.place
            places = [
                (place, seed),
                *([(place, row.instance.digest)] if row and row.result else []),
            ]
            newer = [r for key in places for by, r in later[key] if by.came_after(sweep)]
            change = instances.change(sweep, cell.job, seed)
            if row and row.result:
                reason = change or _replacement(row, newer)
                if reason:
                    selection.left_out.append(LeftOut(row, folder, reason))
                    continue
                if not any(other and other.key == row.key for other in newer):
                    yield row
            elif change or newer:
                continue
            elif row is None:
                selection.unfinished.add((cell.key, seed))
            elif "file" in cell.columns and not sweep.is_of_earlier_format:
                # No algorithm is to blame for a file that is no instance.
                selection.unreadable[cell.columns["file"]] = row.instance.message
            else:
                yield row
            for key in places:
                later[key].append((sweep, row))
        instances.take_in(sweep)


def _asked_by(sweep: SweepRecord) -> Iterator[tuple[Cell, int]]:
    for job in sweep.jobs:
        for call in job.calls:
            cell = Cell(job, call, sweep.is_of_earlier_format)
            yield from ((cell, seed) for seed in job.seeds)


def _stored_row(store: Store, folder: Path, cell: Cell, seed: int) -> Row | None:
    if (instance := store.instance(cell.job.source, seed)) is None:
        return None
    if instance.status != RunStatus.OK:
        return Row(cell, seed, instance, None, None)
    if len(store.folders) > 1:
        # What a folder shows must not depend on what it is merged with.
        attempts = store.attempts(instance.digest, cell.call)
        if not any(store.holds(folder, result) for result in attempts):
            return None
    result = store.result(instance.digest, cell.call)
    return Row(cell, seed, instance, result, store.findings(result.id)) if result else None


def _replacement(row: Row, newer: Sequence[Row | None]) -> Reason | None:
    """Why later rows take its place. One that is not finished takes nobody's."""
    finished = [other for other in newer if other and other.result]
    same = [other for other in finished if other.instance.digest == row.instance.digest]
    if not same:
        return Reason.NEW_INSTANCE if finished else None
    if any(other.cell.key == row.cell.key for other in same):
        return None
    is_same_code = any(other.cell.call.version == row.cell.call.version for other in same)
    return Reason.NEW_RESOURCES if is_same_code else Reason.NEW_CODE


class _LatestInstances:
    """The files and the generators as the latest sweep to use each of them found it."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._latest: dict[Hashable, tuple[SweepRecord, Any]] = {}
        self._changes: dict[int, tuple[Reason | None, JobSpec | None]] = {}

    def take_in(self, sweep: SweepRecord) -> None:
        """Sweeps come newest first."""
        found: dict[Hashable, Any] = {}
        for job in sweep.jobs:
            found |= {("content", path): content for path, content in job.inputs.items()}
            found["job", fingerprint(instance_keys(job))] = job
            if "instances" in job.parameters:
                listing = found.setdefault(("listing", job.parameters["instances"]), set())
                listing.add(job.parameters["file"])
        self._latest = {key: (sweep, value) for key, value in found.items()} | self._latest

    def change(self, sweep: SweepRecord, job: JobSpec, seed: int) -> Reason | None:
        if id(job) not in self._changes:
            self._changes[id(job)] = self._change_of_job(sweep, job)
        reason, successor = self._changes[id(job)]
        # An edit that leaves this seed's instance as it was leaves its rows too.
        return None if reason and successor and self._is_same(job, successor, seed) else reason

    def _change_of_job(self, sweep: SweepRecord, job: JobSpec) -> tuple[Reason | None, Any]:
        def now(key: Hashable, then: Any) -> Any:
            by, value = self._latest.get(key, (sweep, then))
            return value if by.came_after(sweep) else then

        keys = job.parameters
        if "file" in keys and keys["file"] not in now(
            ("listing", keys["instances"]), [keys["file"]]
        ):
            return Reason.FILE_GONE, None
        successor = now(("job", fingerprint(instance_keys(job))), job)
        is_changed = any(now(("content", path), was) != was for path, was in job.inputs.items())
        if successor.source != job.source:
            is_changed |= list(successor.inputs.values()) != list(job.inputs.values())
            # The earlier formats have no hash of a generator's code.
            is_changed |= job.generator_code not in ("", successor.generator_code)
            is_changed |= any(self._is_same(job, successor, seed) is False for seed in job.seeds)
        reason = Reason.NEW_INSTANCE if is_changed else None
        return reason, successor if successor.source != job.source else None

    def _is_same(self, job: JobSpec, successor: JobSpec, seed: int) -> bool | None:
        """None unless both have drawn the seed."""
        first, second = (self._store.instance(each.source, seed) for each in (job, successor))
        if not (first and second and first.digest and second.digest):
            return None
        return first.digest == second.digest


def _second_computations(
    store: Store, row: Row, shown: ResultRecord, folder: Path
) -> list[LeftOut]:
    """Of a row that two folders have. A copy of the same record loses nothing."""
    others = [r for r in store.attempts(shown.instance, row.cell.call) if store.holds(folder, r)]
    if not others or shown in others:
        return []
    is_same = all((r.status, r.weights) == (shown.status, shown.weights) for r in others)
    return [LeftOut(row, folder, Reason.SAME_ROW if is_same else Reason.OTHER_OUTCOME)]


def _in_order_asked(rows: list[Row], sweeps: Sequence[SweepRecord]) -> list[Row]:
    cells = [Cell(job, call) for sweep in sweeps for job in sweep.jobs for call in job.calls]
    places = {place: i for i, place in enumerate({cell.place: 0 for cell in cells})}
    keys = {key: i for i, key in enumerate({cell.key: 0 for cell in cells})}
    return sorted(rows, key=lambda row: (places[row.cell.place], row.seed, keys[row.cell.key]))


def _without_repeats(rows: Sequence[Row], selection: Selection) -> list[Row]:
    """Seeds that draw one instance count once."""

    @cache
    def alike(cell: Cell) -> str:
        """A size or a λ is the same whether a key gave it or the instance did."""
        rest = {k: v for k, v in cell.columns.items() if k not in ("requests", "channels")}
        rest = {k: v for k, v in rest.items() if v is not None or k.startswith("params.")}
        return fingerprint(rest, cell.call.algorithm, cell.call.version)

    first: dict[Hashable, Row] = {}
    for row in rows:
        key = (alike(row.cell), row.instance.digest) if row.result else row.key
        if first.setdefault(key, row) is not row:
            folder = selection.folders[row.key]
            selection.left_out.append(LeftOut(row, folder, Reason.SAME_INSTANCE))
    return list(first.values())


def _with_distinct_ids(rows: Sequence[Row]) -> Iterator[Row]:
    """Ids leave out paths, and those of the earlier formats leave out the code."""
    before: Counter[Hashable] = Counter()
    for row in rows:
        name = row.cell.name_in_row_ids, row.seed, row.instance.digest
        yield replace(row, namesakes=before[name]) if before[name] else row
        before[name] += 1
