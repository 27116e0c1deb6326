"""What a reader of a study must know besides its rows: what is missing, and what is mixed."""

import logging
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from experiments.plugins.catalogue import BUILT_IN
from experiments.store.index import Store
from experiments.store.optima import StoredOptima
from experiments.store.records import EnvironmentRecord
from experiments.store.rows import Row
from experiments.store.selection import Reason, Selection
from mwfs.wording import counted, listing, printable

_MOST_NAMED = 5
# These change what the tables say of the study's instances. The others repeat a row that is shown.
_LOSSES = (Reason.NEW_INSTANCE, Reason.OTHER_OUTCOME)

Environments = Sequence[tuple[Path, EnvironmentRecord]]


@dataclass(frozen=True)
class _Remark:
    note: str  # for every report, so it is short and has no path; or empty
    notice: str  # for standard error


def announce_notes(
    store: Store, selection: Selection, optima: Mapping[str, StoredOptima]
) -> tuple[str, ...]:
    """Warn of each with its details, and return the sentences that reports must carry."""
    pairs = {
        (selection.folders[r.key], r.result.environment): 0 for r in selection.rows if r.result
    }
    environments = [(f, found) for f, name in pairs if (found := store.environment(name))]
    remarks = [
        *_missing(store, selection),
        *_left_out(selection),
        *_mixed_code(selection.rows),
        *_mixed_instances(selection.rows),
        *_mixed_libraries(environments),
        *_mixed_machines(environments),
        *_of_earlier_releases(selection.rows, optima),
    ]
    for remark in remarks:
        logging.getLogger("mwfs").warning(printable(remark.notice))
    return tuple(printable(remark.note) for remark in remarks if remark.note)


def lost_results(store: Store) -> str:
    """What became of the results that no row can show, and how to get them back; or nothing."""
    if not (count := store.count_lost()):
        return ""
    return (
        f"{counted(count, 'stored result')} cannot be shown, because the record of their sweep or "
        "instance is damaged or missing: restore the store's files from a copy, or repeat the "
        "`mwfs run` command, which reuses all that the same code computed"
    )


def _missing(store: Store, selection: Selection) -> Iterator[_Remark]:
    if lost := lost_results(store):
        yield _Remark("", lost)
    latest = (sweep for folder in store.folders for sweep in store.sweeps_in(folder)[-1:])
    named = {time for sweep in latest for time in sweep.follows or ()}
    if gone := named - {sweep.time for sweep in store.sweeps}:
        said = f"the store lacks the records of {counted(len(gone), 'earlier sweep')}"
        yield _Remark(f"T{said[1:]}.", f"{said}: bring back its files, or repeat their commands")
    unchecked = sum(row.is_solved and row.verified is None for row in selection.rows)
    for count, fate in ((len(selection.unfinished), "finished"), (unchecked, "given a verdict")):
        if count:
            said = f"{counted(count, 'row is', 'rows are')} not {fate} yet"
            yield _Remark(f"{said}.", f"{said}: the command that asked for them resumes them")
    if files := selection.unreadable:
        said = f"{counted(len(files), 'file')} could not be read: {listing(files, _MOST_NAMED)}"
        yield _Remark(f"{said}.", said)


def _left_out(selection: Selection) -> Iterator[_Remark]:
    groups: dict[tuple[Path, Reason], list[Row]] = defaultdict(list)
    for row, folder, reason in selection.left_out:
        groups[folder, reason].append(row)
    for (folder, reason), rows in groups.items():
        names = listing(dict.fromkeys(row.cell.call.algorithm for row in rows), _MOST_NAMED)
        said = f"{counted(len(rows), 'row')} of {names} left out"
        advice = ", and `mwfs report --all-versions` shows them" * (reason == Reason.NEW_CODE)
        yield _Remark(
            f"{said} ({reason})." if reason in _LOSSES else "",
            f"{folder}: {said} ({reason}). left_out.csv names each{advice}",
        )


def _mixed_code(rows: Sequence[Row]) -> Iterator[_Remark]:
    versions: dict[str, dict[str, None]] = defaultdict(dict)
    for cell in dict.fromkeys(row.cell for row in rows):
        versions[cell.call.algorithm][cell.call.version] = None
    mixed = [f"{name} ({', '.join(codes)})" for name, codes in versions.items() if len(codes) > 1]
    if mixed:
        yield _Remark(
            "",
            f"the column `code` tells apart the versions of {listing(mixed, _MOST_NAMED)}: keep "
            "one with `mwfs report --where code=…`, or repeat the earlier commands to update them",
        )


def _mixed_instances(rows: Sequence[Row]) -> Iterator[_Remark]:
    drawn = {(row.cell.configuration, row.seed, row.instance.digest) for row in rows if row.result}
    counts = Counter((configuration, seed) for configuration, seed, _ in drawn)
    if count := sum(each > 1 for each in counts.values()):
        said = (
            f"in {counted(count, 'case')} the same keys and seed gave different instances, as "
            "files or generators differed; all of them count"
        )
        yield _Remark(f"I{said[1:]}.", said)


def _mixed_libraries(environments: Environments) -> Iterator[_Remark]:
    # By library and version, the folders.
    used: dict[str, dict[str, dict[str, None]]] = defaultdict(lambda: defaultdict(dict))
    for folder, environment in environments:
        ours = " at ".join(filter(None, [environment.versions.get("mwfs"), environment.revision]))
        for name, version in {**environment.versions, "mwfs": ours}.items():
            used[name][version][str(folder)] = None
    if mixed := {name: versions for name, versions in used.items() if len(versions) > 1}:
        short = (f"{name} ({', '.join(versions)})" for name, versions in mixed.items())
        long = (
            f"{name} {version} in {listing(folders)}"
            for name, versions in mixed.items()
            for version, folders in versions.items()
        )
        yield _Remark(
            f"The rows come from several versions of {listing(short, _MOST_NAMED)}.",
            f"the rows come from several versions, and all are kept: {'; '.join(long)}",
        )


def _mixed_machines(environments: Environments) -> Iterator[_Remark]:
    machines = {each.machine_id: each.machine for _, each in environments}
    if len(machines) > 1:
        described = (
            f"{name} ({', '.join(f'{key} {value}' for key, value in machine.items())})"
            for name, machine in machines.items()
        )
        said = f"the seconds come from {len(machines)} machines: {listing(described, _MOST_NAMED)}"
        yield _Remark("", said)


def _of_earlier_releases(
    rows: Sequence[Row], optima: Mapping[str, StoredOptima]
) -> Iterator[_Remark]:
    if count := sum(each.has_withdrawn_bound for each in optima.values()):
        said = (
            f"optima of {counted(count, 'instance')} were stored by a release that could prove "
            "a wrong one"
        )
        yield _Remark(f"The {said}.", f"the {said}: repeat their `mwfs run` command to prove them")
    # A plug-in that read the clock was then complete if the algorithm that it called was.
    reused = Counter(
        row.cell.call.algorithm
        for row in rows
        if row.cell.is_of_earlier_format
        and row.cell.call.algorithm not in BUILT_IN
        and row.result
        and row.result.time_limit != row.cell.call.time_limit
    )
    if reused:
        said = (
            f"{counted(reused.total(), 'row')} of {listing(reused, _MOST_NAMED)} ran under "
            "another time limit than the one shown, which an earlier release took not to matter"
        )
        yield _Remark(f"{said}.", f"{said}: repeat their `mwfs run` command")
