"""Study folders, read as tables."""

import logging
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import pandas as pd

from experiments.claims.finding import FINDING_COLUMNS
from experiments.store import tables
from experiments.store.expected_claims import with_verdicts_over_seeds
from experiments.store.index import FOLDER, Store
from experiments.store.notes import announce_notes, lost_results
from experiments.store.optima import StoredOptima
from experiments.store.records import SweepRecord
from experiments.store.rows import JudgedRow, judged_rows
from experiments.store.selection import select_rows
from experiments.store.study import Study, Sweep
from experiments.store.tables import as_text
from mwfs import InputError, Instance, Solution, check, formats

_MOST_NAMED = 10

_notices = logging.getLogger("mwfs")


def open_study(*folders: str | os.PathLike[str], all_versions: bool = False) -> Study:
    """The study in one folder, or those in several as one. Nothing is written.

    `all_versions` keeps the rows that were run again with other code.
    """
    study = study_in(open_store(*folders), all_versions)
    if study.results.empty:
        names = ", ".join(map(str, folders))
        raise InputError(f"there is no finished result in {names}: run its sweep again")
    return study


def open_store(*folders: str | os.PathLike[str]) -> Store:
    if not folders or not all(isinstance(folder, str | os.PathLike) for folder in folders):
        raise InputError("name the folder of each study, as an argument of its own")
    paths = list(dict.fromkeys(Path(folder).resolve() for folder in folders))
    store = Store(*paths)
    store.name_damage()
    for folder in map(Path, folders):
        if not store.sweeps_in(folder.resolve()):
            raise InputError(_why_no_study(folder))
    return store


def find_row(study: Study, row: str) -> pd.Series:
    """The one row that begins so. It must have an instance."""
    rows = study.results["row"]
    found = study.results[rows.str.startswith(str(row))]
    if len(found) != 1:
        raise InputError(
            f"{len(found) or 'no'} rows of {study.store.folders[0]} begin with {row!r:.80}: give "
            f"one value of the `row` column of the results, such as {rows.iloc[0]}"
        )
    one = found.iloc[0]
    if not one["instance"]:
        raise InputError(f"row {one['row']} has no instance: {one['message']}")
    return one


def _why_no_study(folder: Path) -> str:
    if not folder.is_dir():
        return f"{folder} is not a folder: name the output folder of `mwfs run`"
    if lost := lost_results(Store(folder)):
        return f"in {folder}, {lost}"
    if any(folder.glob("results.*")):
        return (
            f"{folder} has tables, but no readable records in {FOLDER}/. Name the folders that "
            f"they were made from, or bring back {FOLDER}/: git may have ignored its *.log files"
        )
    problem = "no readable records in" if (folder / FOLDER).is_dir() else "no folder"
    return f"{folder} has {problem} {FOLDER}/: name the output folder of `mwfs run`"


def study_in(store: Store, all_versions: bool = False) -> Study:
    selection = select_rows(store, all_versions)
    judged = with_verdicts_over_seeds(judged_rows(store, selection.rows))
    optima = {each.instance.digest: each.optima for each in judged if each.optima}
    by_id = {each.id: each.row for each in judged}

    @lru_cache(maxsize=4)
    def instance(digest: str) -> Instance:
        return formats.instance_from_json(store.payload(digest))

    def solution(name: str) -> Solution:
        row = by_id[name]
        if row.result is None or not row.is_solved:
            raise InputError(f"row {name} has no solution: {(row.result or row.instance).message}")
        solved = instance(row.instance.digest)
        found = formats.solution_from_json(solved, store.payload(row.result.id))
        check(solved, found)
        return replace(found, complete=row.result.complete)

    results, notes = tables.results_table(judged), announce_notes(store, selection, optima)
    calls = (call for sweep in store.sweeps for job in sweep.jobs for call in job.calls)
    results.attrs = {
        "notes": list(notes),
        "folders": list(map(str, store.folders)),
        "versions": list(map(list, {(as_text(c.algorithm), c.version): 0 for c in calls})),
    }
    return Study(
        results,
        pd.DataFrame(_findings(store, judged), columns=FINDING_COLUMNS),
        _claims(store.sweeps),
        tuple(map(as_text, tables.parameters_of(selection.rows))),
        tuple(Sweep(**sweep.provenance) for sweep in store.sweeps),
        instance,
        solution,
        tables.measured_of(selection.rows),
        _wrong_bounds(optima),
        notes,
        tables.progress_table(judged),
        tables.left_out_table(selection.left_out),
        store,
    )


def _wrong_bounds(optima: Mapping[str, StoredOptima]) -> dict[str, str]:
    """By instance, what is wrong. They are named here, so that no reader of a study misses them."""
    wrong = {d: next(iter(o.wrong_bounds.values())) for d, o in optima.items() if o.wrong_bounds}
    for digest, fault in list(wrong.items())[:_MOST_NAMED]:
        _notices.error(f"a bound on instance {digest} is wrong, and is not used: {fault}")
    if len(wrong) > _MOST_NAMED:
        _notices.error(f"so is a bound on each of {len(wrong) - _MOST_NAMED:,} more instances")
    return wrong


def _findings(store: Store, judged: Sequence[JudgedRow]) -> Iterator[tuple[Any, ...]]:
    def lines(subject: tuple[str, ...], findings: Iterable[list[Any]]) -> Iterator[tuple[Any, ...]]:
        for claim, verdict, closeness, detail in findings:
            yield *subject, as_text(claim), verdict, closeness, detail and as_text(detail)

    for digest in dict.fromkeys(each.instance.digest for each in judged):
        if verified := store.findings(digest):
            yield from lines((digest, "", ""), verified.findings)
    for each in judged:
        if each.row.verified and each.row.verified.findings:
            algorithm = as_text(each.row.cell.call.algorithm)
            yield from lines((each.instance.digest, each.id, algorithm), each.findings())


def _claims(sweeps: Iterable[SweepRecord]) -> pd.DataFrame:
    latest = {claim[0]: list(map(as_text, claim)) for sweep in sweeps for claim in sweep.claims}
    return pd.DataFrame(list(latest.values()), columns=["claim", "statement", "origin"])
