"""Instances and solutions as the text of their files."""

import csv
import io
import math
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from mwfs.arrays import Array
from mwfs.formats.decoding.files import PathLike, check_writable, write_whole
from mwfs.formats.decoding.json_text import INSTANCE_FORMAT, SOLUTION_FORMAT, dump_document, quoted
from mwfs.model.instance import Instance
from mwfs.model.solution import Solution

SOLUTION_SUFFIXES = (".json", ".csv")


def write_instance(instance: Instance, path: PathLike, *, with_order: bool = False) -> None:
    """Save an instance as an instance file, which `read_instance` reads back equal.

    Parameters
    ----------
    instance : Instance
    path : path
        Its name ends in .json. A file that exists is replaced, and is never left half written.
    with_order : bool
        Also write the built-in ordering and orientation. Given ones are always written.

    Raises
    ------
    InputError
        If the path has another ending, or cannot be written.

    Examples
    --------
    >>> import mwfs, pathlib, tempfile
    >>> instance = mwfs.Instance.from_conflicts(["1/3", 1], [5, 2], [(0, 1)])
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     mwfs.write_instance(instance, path := pathlib.Path(folder, "pair.json"))
    ...     mwfs.read_instance(path).digest == instance.digest
    True
    """
    check_writable(path, (".json",))
    write_whole(path, instance_to_json(instance, with_order=with_order).encode())


def write_solution(instance: Instance, solution: Solution, path: PathLike) -> None:
    """Save a solution as a solution file, or its schedule as a table.

    Parameters
    ----------
    instance : Instance
    solution : Solution
        A solution of that instance.
    path : path
        Its name ends in .json for the whole solution, or in .csv for the schedule alone. A file
        that exists is replaced, and is never left half written.

    Raises
    ------
    InputError
        If the path has another ending, or cannot be written.

    Examples
    --------
    >>> import mwfs, pathlib, tempfile
    >>> instance = mwfs.Instance.from_conflicts(["1/3", 1], [5, 2], [(0, 1)])
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "best.json")
    ...     mwfs.write_solution(instance, mwfs.general_ordering(instance), path)
    ...     mwfs.read_solution(instance, path).weight
    5.0
    """
    check_writable(path, SOLUTION_SUFFIXES)
    is_csv = Path(path).suffix.lower() == ".csv"
    text = (_solution_to_csv if is_csv else solution_to_json)(instance, solution)
    # Without a byte-order mark, Excel reads UTF-8 as the local code page.
    write_whole(path, text.encode("utf-8" if text.isascii() else "utf-8-sig", "backslashreplace"))


def instance_to_json(instance: Instance, *, with_order: bool = False) -> str:
    """The text of the instance file that `write_instance` saves."""
    ids, nodes = list(map(quoted, instance.ids)), list(map(quoted, instance.node_ids))
    head: dict[str, Any] = {
        "format": INSTANCE_FORMAT,
        "channels": instance.channels,
        "interference": instance.interference,
    }
    lists: dict[str, Any] = {}
    radii = [""] * len(instance)
    if geometry := instance.geometry:
        lists["nodes"] = (
            f'{{"id": {node}, "x": {x!r}, "y": {y!r}}}'
            for node, x, y in zip(nodes, *geometry.positions.T.tolist(), strict=True)
        )
        if len(instance) and geometry.is_uniform:
            head["radius"] = float(geometry.radii[0, 0])
        else:
            radii = [
                f', "radius": {near!r}' if near == far else f', "radius": [{near!r}, {far!r}]'
                for near, far in zip(*geometry.radii.T.tolist(), strict=True)
            ]
    elif list(dict.fromkeys(instance.endpoints.ravel().tolist())) != list(range(len(nodes))):
        # Solvers break ties by the nodes' numbers, so those must survive too.
        lists["nodes"] = (f'{{"id": {node}}}' for node in nodes)
    demands = _fraction_texts(instance.ticks, instance.resolution)
    columns = (ids, *instance.endpoints.T.tolist(), demands, instance.weights.tolist(), radii)
    lists["requests"] = (
        f'{{"id": {name}, "source": {nodes[u]}, "target": {nodes[v]}, '
        f'"demand": "{demand}", "weight": {plain(weight)!r}{radius}}}'
        for name, u, v, demand, weight, radius in zip(*columns, strict=True)
    )
    if not geometry:
        lists["conflicts"] = _named_pairs(instance.conflicts.pairs(), ids)
    if with_order or instance.given_ordering is not None:
        lists["ordering"] = (ids[a] for a in instance.ordering.tolist())
    if with_order or instance.given_orientation is not None:
        lists["orientation"] = _named_pairs(instance.arcs(), ids)
    return dump_document(head, lists)


def _named_pairs(pairs: Array, ids: list[str]) -> Iterator[str]:
    return (f"[{ids[a]}, {ids[b]}]" for a, b in zip(*pairs.T.tolist(), strict=True))


def solution_to_json(instance: Instance, solution: Solution) -> str:
    """The text of the solution file that `write_solution` saves."""
    ids, schedule, bound = instance.ids, solution.schedule, solution.upper_bound
    head: dict[str, Any] = {
        "format": SOLUTION_FORMAT,
        "algorithm": solution.algorithm,
        "scope": solution.scope,
        "status": solution.status,
        "weight": plain(solution.weight),
        # JSON has no infinity, and an infinite bound says nothing.
        "upper_bound": plain(bound) if bound is not None and np.isfinite(bound) else None,
        "seconds": float(solution.seconds),
        "complete": bool(solution.complete),
        "proof": list(solution.proof),
    }
    if solution.confirmed is not None:
        head["confirmed"] = bool(solution.confirmed)
    if solution.extras:
        # JSON has no NaN and no infinity, so these are written as text.
        head["extras"] = {
            name: value if isinstance(value, int) or math.isfinite(value) else str(value)
            for name, value in solution.extras.items()
        }
    head["selected"] = [ids[a] for a in np.asarray(solution.selected).tolist()]
    times = (_fraction_texts(t, schedule.resolution) for t in (schedule.starts, schedule.ends))
    rows = zip(schedule.requests.tolist(), schedule.channels.tolist(), *times, strict=True)
    transmissions = (
        f'{{"request": {quoted(ids[a])}, "channel": {c}, "start": "{start}", "end": "{end}"}}'
        for a, c, start, end in rows
    )
    return dump_document(head, {"schedule": transmissions})


def schedule_columns(instance: Instance, solution: Solution) -> dict[str, list[Any]]:
    """One row for each transmission, by start and channel, with exact times and decimal ones."""
    schedule, ids, nodes = solution.schedule, instance.ids, instance.node_ids
    order = np.lexsort((schedule.requests, schedule.channels, schedule.starts))
    requests = schedule.requests[order]
    starts, ends = (
        _fractions(times[order], schedule.resolution) for times in (schedule.starts, schedule.ends)
    )
    return {
        "request": [ids[a] for a in requests.tolist()],
        "source": [nodes[u] for u in instance.endpoints[requests, 0].tolist()],
        "target": [nodes[v] for v in instance.endpoints[requests, 1].tolist()],
        "channel": schedule.channels[order].tolist(),
        "start": starts,
        "end": ends,
        "start_decimal": list(map(float, starts)),
        "end_decimal": list(map(float, ends)),
    }


def _solution_to_csv(instance: Instance, solution: Solution) -> str:
    columns = schedule_columns(instance, solution)
    for name in ("request", "source", "target"):
        columns[name] = list(map(as_text, columns[name]))
    text = io.StringIO()
    csv.writer(text).writerows([list(columns), *zip(*columns.values(), strict=True)])
    return text.getvalue()


def as_text(name: str) -> str:
    """A name behind an apostrophe where it would be taken for a formula or a comment."""
    return f"'{name}" if name[:1] in "=+-@'#%/`" or name[0].isspace() else name


def plain(number: float) -> float | int:
    """A whole number without its ".0"."""
    return int(number) if abs(number) < 2**53 and number == int(number) else float(number)


def _fractions(ticks: Array, resolution: int) -> list[Fraction]:
    values = ticks.tolist()
    known = {tick: Fraction(tick, resolution) for tick in set(values)}
    return [known[tick] for tick in values]


def _fraction_texts(ticks: Array, resolution: int) -> list[str]:
    values = ticks.tolist()
    known = {tick: str(Fraction(tick, resolution)) for tick in set(values)}
    return [known[tick] for tick in values]
