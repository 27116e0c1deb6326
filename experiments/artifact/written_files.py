"""Compare the tables in a study's folder with those that its store gives."""

import csv
import io
from collections.abc import Iterator
from itertools import zip_longest
from pathlib import Path

import pandas as pd

from experiments.artifact.outcome import CheckOutcome
from experiments.reports.folder.study_files import remade
from experiments.reports.tables.markup import to_csv
from experiments.store.study import Study

# These files are the same under any options, and each line starts with its own name.
_NAMED_LINES = ("results.csv", "results.parquet", "claims.csv")
_REWRITE = "`mwfs report` writes it again"
_SHOWN = 100  # characters of a line


def check_written_files(study: Study, folder: Path) -> CheckOutcome:
    outcome = CheckOutcome()
    files, are_options_known = remade(study, folder)
    for name, content in files.items():
        right = content if isinstance(content, bytes) else content.encode()
        if not (folder / name).is_file():
            outcome.unchecked[f"tables that the folder lacks; {_REWRITE}"] += 1
            continue
        written = (folder / name).read_bytes()
        if written == right:
            faults = []
        elif name in _NAMED_LINES:
            faults = list(_different_cells(name, written, right))
        elif are_options_known:
            faults = list(_different_lines(name, written, right))
        else:
            outcome.unchecked[f"tables as an earlier release laid them out; {_REWRITE}"] += 1
            continue
        outcome.differences += faults
        outcome.checked["written tables"] += not faults
    outcome.unchecked["figures"] += sum(1 for _ in folder.glob("figures/*.png"))
    return outcome


def _different_cells(name: str, written: bytes, right: bytes) -> Iterator[str]:
    """In the columns that both have: an earlier release wrote fewer."""
    try:
        tables = [_lines(name, content) for content in (written, right)]
        theirs, ours = (next(table) for table in tables)
        expected = {line[0]: line for line in tables[1]}
        places = [(i, ours.index(title)) for i, title in enumerate(theirs) if title in ours]
        if theirs[0] != ours[0]:
            raise ValueError(f"its first column is not {ours[0]}")
        for line in filter(None, tables[0]):
            if (true := expected.pop(line[0], None)) is None:
                yield f"{line[0]}: {name} has this line, but the store does not, or only once"
                continue
            for i, j in places:
                if line[i] != true[j] and not _is_same_number(line[i], true[j]):
                    yield f"{line[0]}: {name} has {theirs[i]} = {line[i]!r}, not {true[j]!r}"
        yield from (f"{key}: {name} lacks this line; {_REWRITE}" for key in expected)
    except (ValueError, OSError, IndexError, StopIteration, csv.Error) as error:
        yield f"{name}: it cannot be read as a table ({error}); {_REWRITE}"


def _lines(name: str, content: bytes) -> Iterator[list[str]]:
    is_parquet = name.endswith(".parquet")
    text = to_csv(pd.read_parquet(io.BytesIO(content))) if is_parquet else content.decode()
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))
    return csv.reader(io.StringIO(text, newline=""))


def _is_same_number(one: str, other: str) -> bool:
    try:
        return float(one) == float(other)
    except ValueError:
        return False


def _different_lines(name: str, written: bytes, right: bytes) -> Iterator[str]:
    """Git may have changed the line ends. After a line too many, all others would differ."""
    theirs, ours = (text.decode(errors="replace").splitlines() for text in (written, right))
    for number, (line, true) in enumerate(zip_longest(theirs, ours, fillvalue=""), 1):
        if line != true:
            at = next(i for i, (a, b) in enumerate(zip_longest(line, true)) if a != b)
            start = max(0, at - _SHOWN // 2)
            line, true = (text[start : start + _SHOWN] for text in (line, true))
            yield f"{name}, line {number}: it has {line!r}, but the store gives {true!r}"
            if len(theirs) != len(ours):
                return
