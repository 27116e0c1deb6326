"""Anyone's solution file as a `Solution`, ready for the checker.

A malformed file raises `InputError`. One that is well formed but cannot be true of the instance
raises `InvalidSchedule`.
"""

from contextlib import suppress
from itertools import compress
from typing import Any

import numpy as np

from mwfs.arrays import Array
from mwfs.errors import InputError, InvalidSchedule
from mwfs.formats.decoding.files import PathLike, notices, reading
from mwfs.formats.decoding.input_file import InputFile
from mwfs.formats.decoding.json_text import (
    SOLUTION_FORMAT,
    list_at,
    load_json,
    objects_table,
    of_format,
    scalars,
    spelt,
)
from mwfs.formats.tables import cells
from mwfs.formats.tables.column_names import TableKind
from mwfs.formats.tables.input_table import Cells, InputTable, refuse_faults, several, shown
from mwfs.formats.tables.link_tables import with_roles
from mwfs.formats.tables.raw_table import tidied
from mwfs.formats.writing import as_text
from mwfs.model.instance import Instance, Scope
from mwfs.model.schedule import Schedule
from mwfs.model.solution import Solution, Status

_COLUMNS = ("request", "channel", "start", "end")
_TIME_WORDS = "a fraction or a decimal, such as 1/3 or 0.25"


def read_solution(instance: Instance, path: PathLike, *, encoding: str | None = None) -> Solution:
    """Read a solution file, or a table of transmissions. `mwfs.check` says whether it is valid.

    Parameters
    ----------
    instance : Instance
        The instance whose requests the file names.
    path : path
        A solution file, or a table with the columns `request`, `channel`, `start` and `end`.
    encoding : str, optional
        The code page of text that is not Unicode. The default is Windows-1252.

    Returns
    -------
    Solution

    Raises
    ------
    InputError
        If the file is malformed.
    InvalidSchedule
        If it names a request that the instance lacks, or says "optimal" without meeting its bound.

    Examples
    --------
    >>> import mwfs, pathlib, tempfile
    >>> instance = mwfs.Instance.from_conflicts(["1/3"], [5])
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "schedule.csv")
    ...     _ = path.write_text("request,channel,start,end\\nr0,0,1/3,2/3\\n")
    ...     solution = mwfs.read_solution(instance, path)
    >>> mwfs.check(instance, solution)
    >>> solution.weight
    5.0
    """
    with reading(path):
        file = InputFile(path, encoding)
        if file.is_json:
            return solution_from_json(instance, file.text, file.source)
        table = with_roles(file.raw_table(TableKind.SCHEDULE), TableKind.SCHEDULE)
        schedule = _schedule(table, _positions_in_tables(instance, table.source))
    selected = np.unique(schedule.requests)
    return Solution(selected, schedule, weight=float(instance.weight_of(selected)))


def _positions_in_tables(instance: Instance, source: str) -> dict[Any, int]:
    """A table has each id as we write it, or as a spreadsheet saves it again."""
    written = tidied(map(as_text, instance.ids))
    if len(set(written)) < len(written):
        raise InputError(
            f"{source} is a table, which cannot tell apart ids that differ only in spaces or in "
            "the spelling of accents, as the instance's do: give the solution as JSON"
        )
    return dict(zip(tidied(instance.ids), range(len(instance)), strict=True)) | cells.numbered(
        written
    )


def solution_from_json(instance: Instance, text: str, source: str = "the solution") -> Solution:
    """The solution in the text of a solution file."""
    with reading(source):
        document = of_format(load_json(text, source), source, SOLUTION_FORMAT)
        positions = cells.numbered(instance.ids)
        table = objects_table(list_at(document, "schedule", source), "schedule", source, _COLUMNS)
        scope = Scope(_choice(document, "scope", list(Scope), source) or Scope.ALL)
        status = _choice(document, "status", list(Status), source)
        given, bound, seconds = (
            _number(document, key, source) for key in ("weight", "upper_bound", "seconds")
        )
        schedule = _schedule(table, positions)
        selected = _selected(document, source, positions, schedule)
    weight = float(instance.weight_of(selected)) if given is None else given
    if status == Status.OPTIMAL and bound != weight:
        reason = "there is no upper bound" if bound is None else f"the upper bound is {bound}"
        raise InvalidSchedule(
            f'the status is "optimal", which needs an upper bound that the weight {weight} meets, '
            f"but {reason}"
        )
    return Solution(
        selected,
        schedule,
        bound,
        complete=document.get("complete") is True,
        weight=weight,
        algorithm=str(document.get("algorithm") or ""),
        scope=scope,
        seconds=seconds or 0.0,
        proof=_proof(document, source),
        confirmed=_confirmed(document, source),
        extras=_extras(document, source),
    )


def _extras(document: dict[str, Any], source: str) -> dict[str, float]:
    """Other programs may keep anything under this key, so what is no number is only left out."""
    given = document.get("extras") or {}
    extras: dict[str, float] = {}
    for name, text in given.items() if isinstance(given, dict) else ():
        if isinstance(text, str):
            with suppress(ValueError):
                extras[name] = int(text) if text.lstrip("-").isdecimal() else float(text)
    if not isinstance(given, dict) or len(extras) < len(given):
        notices.warning(f'{source}: ignored what is not a named number in "extras"')
    return extras


def _proof(document: dict[str, Any], source: str) -> tuple[str, ...]:
    names = [] if document.get("proof") is None else list_at(document, "proof", source)
    if not all(isinstance(name, str) for name in names):
        raise InputError(f'{source}: "proof" is {spelt(names)}: it must list names of solvers')
    return tuple(names)


def _confirmed(document: dict[str, Any], source: str) -> bool | None:
    value = document.get("confirmed")
    if not isinstance(value, bool | None):
        raise InputError(f'{source}: "confirmed" is {spelt(value)}: it must be true or false')
    return value


def _choice(document: dict[str, Any], key: str, choices: list[Any], source: str) -> Any:
    value = document.get(key)
    if value is not None and value not in choices:
        raise InputError(
            f'{source}: "{key}" is {shown(value)}: it must be one of {", ".join(choices)}'
        )
    return value


def _number(document: dict[str, Any], key: str, source: str) -> float | None:
    if (value := document.get(key)) is None:
        return None
    table = InputTable(source, [key], place='"{}"')
    table.columns[key] = scalars(table, key, [value])
    number = cells.floats(table, key, cells.NumberRange(-1e300, 1e300, "a finite number"))[0]
    refuse_faults([table])
    return float(number)


def _selected(
    document: dict[str, Any], source: str, positions: dict[str, int], schedule: Schedule
) -> Array:
    if document.get("selected") is None:
        return np.unique(schedule.requests)
    items = list_at(document, "selected", source)
    table = InputTable(source, range(len(items)), place="selected[{}]")
    table.columns["request"] = scalars(table, "request", items)
    names = cells.filled(table, "request", "a request's id")
    refuse_faults([table])
    return _requests(names, positions, "the selection")


def _schedule(table: InputTable, positions: dict[str, int]) -> Schedule:
    names = cells.filled(table, "request", "a request's id")
    channels = cells.fractions(
        table, "channel", "a whole number, counted from 0", lambda value: value.denominator == 1
    )
    times = [cells.fractions(table, column, _TIME_WORDS) for column in ("start", "end")]
    refuse_faults([table])
    codes = np.concatenate([times[0].codes, times[1].codes + len(times[0].values)])
    try:
        ticks, resolution = cells.FractionColumn(times[0].values + times[1].values, codes).ticks()
    except InputError as error:
        raise InputError(f"{table.source}: {error}") from None
    requests = _requests(names, positions, "the schedule")
    starts, ends = ticks.reshape(2, -1)
    return Schedule(requests, channels.ticks()[0], starts, ends, resolution)


def _requests(names: Cells, positions: dict[str, int], where: str) -> Array:
    found = cells.look_up(names, positions)
    if unknown := list(dict.fromkeys(compress(names, found < 0))):
        raise InvalidSchedule(f"{where} names requests that the instance lacks: {several(unknown)}")
    return found
