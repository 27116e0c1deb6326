"""A study's rows as typed tables."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import pandas as pd

from experiments.store.columns import COLUMNS
from experiments.store.rows import JudgedRow, Row
from experiments.store.selection import LeftOut
from experiments.store.study import LEFT_OUT_COLUMNS, PROGRESS_COLUMNS
from mwfs.wording import shortened

_CHARACTERS_KEPT = 3000


def as_text(value: object) -> str:
    """Anyone's text, short and fit for any file. Earlier releases stored it as it came."""
    text = str(value)
    is_plain = len(text) <= _CHARACTERS_KEPT and text.isprintable()
    return text if is_plain else shortened(text, _CHARACTERS_KEPT)


def _as_float(value: Any) -> float:
    try:
        return math.nan if value is None else float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


_CONVERSIONS: dict[str, Any] = {
    "str": lambda value: as_text(value) if value else "",
    "bool": bool,
    "float64": _as_float,
    "Int64": lambda value: value,
}


def _series(values: Iterable[Any], dtype: str) -> pd.Series:
    return pd.Series(list(map(_CONVERSIONS[dtype], values)), dtype=dtype)


def parameters_of(rows: Iterable[Row]) -> tuple[str, ...]:
    """Each key of a group follows the group. A file, like a seed, is one of many instances."""
    cells = dict.fromkeys(row.cell for row in rows)
    names = dict.fromkeys(name for cell in cells for name in cell.columns if name != "file")
    groups = list(dict.fromkeys(name.partition(".")[0] for name in names))
    return tuple(sorted(names, key=lambda name: groups.index(name.partition(".")[0])))


def measured_of(rows: Iterable[Row]) -> tuple[str, ...]:
    """The parameters that a file, a suite or a generator decided."""
    jobs = [cell.job for cell in dict.fromkeys(row.cell for row in rows)]
    return tuple(
        name
        for name in ("requests", "channels")
        if any(job.parameters[name] is None for job in jobs)
    )


def results_table(judged: Sequence[JudgedRow]) -> pd.DataFrame:
    rows = [each.row for each in judged]
    cells = dict.fromkeys(row.cell for row in rows)
    sweeps = judged[0].store.sweeps if judged else ()
    confirms = any(job.confirm_time_limit for sweep in sweeps for job in sweep.jobs)
    table: dict[str, pd.Series] = {}
    for name, column in COLUMNS.items():
        if name == "seed":
            files = ["file"] * any("file" in cell.columns for cell in cells)
            table |= {as_text(k): _parameter(k, rows) for k in (*parameters_of(rows), *files)}
        if confirms or not column.needs_confirm:
            table[name] = _series(map(column.read, judged), column.dtype)
    extras = [(row.result and row.result.extras) or {} for row in rows]
    for name in dict.fromkeys(name for each in extras for name in each):
        table[f"extras.{as_text(name)}"] = _series((each.get(name) for each in extras), "float64")
    return pd.DataFrame(table)


def progress_table(judged: Iterable[JudgedRow]) -> pd.DataFrame:
    def points() -> Iterator[tuple[Any, ...]]:
        for each in judged:
            if each.weight is not None and (result := each.row.result):
                last = [result.seconds, each.weight, COLUMNS["upper_bound"].read(each)]
                for seconds, weight, bound in result.progress or [last]:
                    yield each.id, seconds, weight, None if each.fault else bound

    names, *numbers = list(zip(*points(), strict=True)) or [()] * len(PROGRESS_COLUMNS)
    columns = [_series(names, "str"), *(_series(each, "float64") for each in numbers)]
    return pd.DataFrame(dict(zip(PROGRESS_COLUMNS, columns, strict=True)))


def left_out_table(left_out: Iterable[LeftOut]) -> pd.DataFrame:
    def line(row: Row, folder: str, reason: str) -> tuple[Any, ...]:
        call, file = row.cell.call, row.cell.columns.get("file", "")
        texts = row.id, folder, call.algorithm, call.version, row.instance.digest, file
        return *map(as_text, texts), row.seed, str(reason)

    lines = [line(each.row, each.folder.name, each.reason) for each in left_out]
    return pd.DataFrame(lines, columns=LEFT_OUT_COLUMNS)


def _parameter(name: str, rows: Sequence[Row]) -> pd.Series:
    values = [row.cell.columns.get(name) for row in rows]
    if name == "requests":
        values = [v or row.instance.sizes.get("all") for v, row in zip(values, rows, strict=True)]
    elif name == "channels":
        values = [row.instance.channels or v for v, row in zip(values, rows, strict=True)]
    elif name.startswith("params.") and any(value is not None for value in values):
        # A missing value stands for an algorithm that lacks the parameter.
        values = [
            "null" if v is None and name in row.cell.columns else v
            for v, row in zip(values, rows, strict=True)
        ]
    return pd.Series(values, dtype="Int64") if name in ("requests", "channels") else _typed(values)


def _typed(values: list[Any]) -> pd.Series:
    """Of one type, as Parquet needs: values of several kinds become text."""
    kinds = {type(value) for value in values} - {type(None)}
    if kinds == {int} and all(abs(value or 0) < 2**63 for value in values):
        return pd.Series(values, dtype="Int64")
    if kinds <= {int, float} and kinds != {int}:
        return pd.Series(values, dtype="float64")
    if kinds == {bool}:
        return pd.Series(values, dtype="boolean")
    return pd.Series(
        [None if value is None else as_text(value) for value in values], dtype="string"
    )
