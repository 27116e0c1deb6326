"""What a study has stored for one of its rows."""

import logging
import math
import os
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from pathlib import Path

import numpy as np
import pandas as pd

from experiments.store.index import FOLDER
from experiments.store.loading import find_row, open_study
from experiments.store.study import Study
from mwfs import InputError, Instance, Schedule, Scope, Solution, check, formats
from mwfs.arrays import Array

Folder = str | os.PathLike[str]


def load_instance(folder: Folder, row: str) -> Instance:
    """Return the instance of one row of a study.

    Parameters
    ----------
    folder : str or path
        The study's folder.
    row : str
        A value of the column `row`, or how it begins.

    Returns
    -------
    mwfs.Instance
        With all its requests, whatever the row's scope is.

    Raises
    ------
    mwfs.InputError
        If there is no such row, or its instance could not be made.

    Examples
    --------
    >>> import experiments
    >>> row = experiments.load_study("out")["row"].iloc[0]
    >>> len(experiments.load_instance("out", row))
    10
    """
    study, found = _find(folder, row)
    return study.instance(found["instance"])


def load_solution(folder: Folder, row: str) -> Solution:
    """Return the solution that the row's algorithm found, after checking it again.

    Parameters
    ----------
    folder, row
        As for `load_instance`.

    Returns
    -------
    mwfs.Solution

    Raises
    ------
    mwfs.InputError
        If there is no such row, or its run failed.

    Examples
    --------
    >>> import experiments
    >>> first = experiments.load_study("out").iloc[0]
    >>> bool(experiments.load_solution("out", first["row"]).weight == first["weight"])
    True
    """
    study, found = _find(folder, row)
    return study.solution(found["row"])


def load_optimum(folder: Folder, row: str) -> Solution:
    """Return the solution that the row's ratio refers to: the best one stored for its scope.

    Parameters
    ----------
    folder, row
        As for `load_instance`.

    Returns
    -------
    mwfs.Solution
        Its `weight` is the row's `opt_lower`, and its `upper_bound` the row's `opt_upper`. Unless
        they meet, its status is "feasible" and a warning says so.

    Raises
    ------
    mwfs.InputError
        If there is no such row, or no schedule is stored for its instance.

    Examples
    --------
    >>> import experiments
    >>> row = experiments.load_study("out")["row"].iloc[0]
    >>> print(experiments.load_optimum("out", row).status)
    optimal
    """
    study, found = _find(folder, row)
    instance, scope = study.instance(found["instance"]), Scope(found["scope"])
    results = study.store.solved(found["instance"])
    if not results or pd.isna(found["opt_upper"]):
        raise InputError(f"row {found['row']} has no optimum yet: run its sweep again")
    best = max(results, key=lambda result: (Fraction(result.weights[scope]), result.is_optimal))
    whole = formats.solution_from_json(instance, study.store.payload(best.id))
    selected = np.intersect1d(whole.selected, instance.members(scope))
    weight = float(instance.weight_of(selected))
    optimum = replace(
        whole,
        selected=selected,
        schedule=_part(whole.schedule, selected),
        scope=scope,
        weight=weight,
        upper_bound=weight
        if found["proven"]
        else max(found["opt_upper"], math.nextafter(weight, math.inf)),
    )
    check(instance, optimum)
    if not found["proven"]:
        logging.getLogger("mwfs").warning(
            f"the optimum of row {found['row']} is not proven: this is the best schedule found"
        )
    return optimum


def _part(schedule: Schedule, requests: Array) -> Schedule:
    kept = np.isin(schedule.requests, requests)
    return replace(
        schedule,
        **{
            name: getattr(schedule, name)[kept]
            for name in ("requests", "channels", "starts", "ends")
        },
    )


def _find(folder: Folder, row: str) -> tuple[Study, pd.Series]:
    files = sorted(Path(folder, FOLDER).absolute().glob("*"))
    study = _opened(
        os.fspath(folder), *((f, f.stat().st_size, f.stat().st_mtime_ns) for f in files)
    )
    return study, find_row(study, row)


@lru_cache(maxsize=1)
def _opened(folder: str, *state: object) -> Study:
    """A loop over the rows reads the store once."""
    return open_study(folder, all_versions=True)
