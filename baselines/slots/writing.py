"""The slot MILP as the lines of an LP or MPS file.

PuLP's writers keep 12 digits of a weight, and need the whole model as Python objects.
"""

import io
import json
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np

from baselines.slots.model import SlotModel, build_model
from baselines.slots.time_slots import TimeSlots
from mwfs import InputError
from mwfs.formats.decoding.files import write_whole
from mwfs.settings import Deadline

SUFFIXES = (".lp", ".mps")
FORMAT = "mwfs-slots/1"
MOST_ENTRIES = 15_000_000
# Some readers stop at 255 characters to a line.
_TERMS_PER_LINE = 5
_ID_CHARACTERS_PER_LINE = 200


def write_model(grid: TimeSlots, path: Path) -> int:
    """Write the model in the format that the path's suffix names. Returns its number of rows."""
    model = _whole_model(grid)
    lines = _lp_lines(model) if path.suffix.lower() == ".lp" else _mps_lines(model)
    text = io.BytesIO()
    text.writelines(f"{line}\n".encode() for line in lines)
    write_whole(path, text.getvalue())
    return len(model.program.limits)


def _whole_model(grid: TimeSlots) -> SlotModel:
    grid.refuse_if_huge()
    if not len(grid.instance):
        raise InputError("there are no requests, so the slot model is empty")
    model = build_model(grid, MOST_ENTRIES, Deadline(float("inf")))
    if model is None:
        raise InputError(
            f"too many coefficients in the slot model of {grid.slots:,} slots: "
            f"the limit is {MOST_ENTRIES:,}"
        )
    return model


def _lp_lines(model: SlotModel) -> Iterator[str]:
    """CPLEX's LP format."""
    program, names = model.program, _variable_names(model.grid)
    yield from (f"\\ {line}" for line in _legend(model))
    yield from ("Maximize", " weight:")
    yield from _wrapped(
        f"+ {w!r} y_{a}" for a, w in enumerate(model.grid.instance.weights.tolist())
    )
    yield "Subject To"
    matrix = program.matrix
    for row, name in enumerate(_row_names(model)):
        entries = slice(matrix.indptr[row], matrix.indptr[row + 1])
        terms = zip(matrix.data[entries].tolist(), matrix.indices[entries].tolist(), strict=True)
        yield f" {name}:"
        yield from _wrapped(f"{_factor(value)} {names[j]}" for value, j in terms)
        yield f"  {'=' if program.is_equation[row] else '<='} {program.limits[row]}"
    yield "Binaries"
    yield from _wrapped(iter(names))
    yield "End"


def _mps_lines(model: SlotModel) -> Iterator[str]:
    """Free MPS."""
    program, rows, names = model.program, list(_row_names(model)), _variable_names(model.grid)
    yield from (f"* {line}" for line in _legend(model))
    yield from ("NAME mwfs FREE", "OBJSENSE", "    MAX", "ROWS", " N weight")
    for name, is_equation in zip(rows, program.is_equation.tolist(), strict=True):
        yield f" {'E' if is_equation else 'L'} {name}"
    yield from ("COLUMNS", " MARKER 'MARKER' 'INTORG'")
    matrix, weights = program.matrix.tocsc(), model.grid.instance.weights.tolist()
    for j, name in enumerate(names):
        if j < len(weights):
            yield f" {name} weight {weights[j]!r}"
        entries = slice(matrix.indptr[j], matrix.indptr[j + 1])
        terms = zip(matrix.indices[entries].tolist(), matrix.data[entries].tolist(), strict=True)
        yield from (f" {name} {rows[row]} {value}" for row, value in terms)
    yield from (" MARKER 'MARKER' 'INTEND'", "RHS")
    yield from (f" RHS {rows[row]} {program.limits[row]}" for row in np.flatnonzero(program.limits))
    yield "BOUNDS"
    yield from (f" BV BOUND {name}" for name in names)
    yield "ENDATA"


def _legend(model: SlotModel) -> Iterator[str]:
    n, slots, channels = model.grid.shape
    yield f"{FORMAT}: {n} requests, {slots} slots, {channels} channels, all counted from 0"
    yield "Maximise. The optimum is a lower bound on the optimum in continuous time."
    yield "y_a: request a is selected"
    yield "x_a_t_c: request a is on air in slot t on channel c"
    yield from (f"{kind.name.lower()}_i: {kind}" for kind in model.counts)
    yield "The id of each request, as a JSON string. A long one goes on over several lines."
    # Ids stand only here, in printable ASCII, so that none can be read as part of the model.
    for a, name in enumerate(model.grid.instance.ids):
        text, step = json.dumps(name), _ID_CHARACTERS_PER_LINE
        yield from (f"y_{a} {text[i : i + step]}" for i in range(0, len(text), step))


def _variable_names(grid: TimeSlots) -> list[str]:
    n, slots, channels = grid.shape
    cells = [f"_{t}_{c}" for t in range(slots) for c in range(channels)]
    return [f"y_{a}" for a in range(n)] + [f"x_{a}{cell}" for a in range(n) for cell in cells]


def _row_names(model: SlotModel) -> Iterator[str]:
    for kind, count in model.counts.items():
        yield from map(f"{kind.name.lower()}_{{}}".format, range(count))


def _factor(value: int) -> str:
    return "+" if value == 1 else f"{'-' if value < 0 else '+'} {abs(value)}"


def _wrapped(terms: Iterator[str]) -> Iterator[str]:
    while line := " ".join(islice(terms, _TERMS_PER_LINE)):
        yield f"  {line}"
