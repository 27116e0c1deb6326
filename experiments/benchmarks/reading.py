"""Reading files, and refusing those past a limit

Each format is written at two sizes and read back in one process, and the CPU times are compared:
ten times the links may take at most fifteen times as long. The smaller time is the median of three.
Links join random nodes, and there are as many nodes as links. A DIMACS file has an edge for each
link. Building the conflict graph is not part of reading.

Each refusal is a real `mwfs solve`, in a process whose address space is capped at 2 GB. It must end
with exit code 2, name the limit, and take at most twice the CPU time of solving a single request,
which is nearly all start-up.
"""

import logging
import resource
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import openpyxl

from experiments.benchmarks import Measurement
from mwfs.formats import read_network

MEMORY_CAP = 2 * 10**9
_MOST_GROWTH = 15
_MOST_REFUSAL = 2
_CAPPED = (
    "import resource, sys; resource.setrlimit(resource.RLIMIT_AS, ({0}, {0})); "
    "from experiments.cli import main; sys.exit(main())"
)


@dataclass(frozen=True)
class Refusal:
    what: str
    arguments: tuple[str, ...]
    cause: str  # words that the message must have


def measure(quick: bool) -> Iterator[Measurement]:
    sizes = (300, 3_000) if quick else (100_000, 1_000_000)
    logging.disable(logging.WARNING)
    try:
        with TemporaryDirectory() as name:
            yield from _growth(Path(name), *sizes)
            yield from _refusals(Path(name), quick)
    finally:
        logging.disable(logging.NOTSET)


def _growth(folder: Path, small: int, large: int) -> Iterator[Measurement]:
    tables = folder / "links.csv", folder / "nodes.csv"
    # A sheet has room for few more than a million rows, and is read far more slowly than text.
    readers: dict[str, tuple[int, Callable[[], object]]] = {
        "CSV tables": (1, lambda: read_network(*tables)),
        "JSON": (1, lambda: read_network(folder / "instance.json")),
        "DIMACS": (1, lambda: read_network(folder / "graph.col")),
        "xlsx": (50, lambda: read_network(folder / "links.xlsx")),
    }
    seconds: dict[tuple[str, int], float] = {}
    for size, repeats in ((small, 3), (large, 1)):
        _write_formats(folder, size, size // readers["xlsx"][0])
        for name, (_, read) in readers.items():
            seconds[name, size] = statistics.median(_cpu_seconds(read) for _ in range(repeats))
    for name, (shrink, _) in readers.items():
        before, after = seconds[name, small], seconds[name, large]
        yield Measurement(
            f"{name}: {large // shrink:,} links against {small // shrink:,}",
            f"{after / before:.1f}× ({after:.2f} s, {before:.2f} s)",
            f"at most {_MOST_GROWTH}×",
            after <= _MOST_GROWTH * before,
        )


def _cpu_seconds(read: Callable[[], object]) -> float:
    started = time.process_time()
    read()
    return time.process_time() - started


def _write_formats(folder: Path, size: int, sheet_rows: int) -> None:
    rng = np.random.default_rng(0)
    sources = rng.integers(1, size + 1, size)
    targets = (sources + rng.integers(0, size - 1, size)) % size + 1
    numbers = (
        sources,
        targets,
        *rng.integers(1, 100, (2, size)),
        *rng.integers(0, 10**6, (2, size)),
    )
    u, v, demands, weights, x, y = (list(map(str, column.tolist())) for column in numbers)
    ids = list(map(str, range(1, size + 1)))

    def lines(form: str, *columns: list[str], separator: str = "\n") -> str:
        return separator.join(map(form.__mod__, zip(*columns, strict=True)))

    links = "id,source,target,demand,weight\n" + lines(
        "r%s,n%s,n%s,0.%s,%s", ids, u, v, demands, weights
    )
    (folder / "links.csv").write_text(links)
    (folder / "nodes.csv").write_text("id,x,y\n" + lines("n%s,%s.5,%s.25", ids, x, y))
    (folder / "graph.col").write_text(f"p edge {size} {size}\n" + lines("e %s %s", u, v))
    node = '{"id": "n%s", "x": %s.5, "y": %s.25}'
    request = '{"id": "r%s", "source": "n%s", "target": "n%s", "demand": 0.%s, "weight": %s}'
    (folder / "instance.json").write_text(
        f'{{"nodes": [{lines(node, ids, x, y, separator=",")}], '
        f'"requests": [{lines(request, ids, u, v, demands, weights, separator=",")}]}}'
    )
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for line in links.split("\n", sheet_rows + 1)[: sheet_rows + 1]:
        sheet.append(line.split(","))
    book.save(folder / "links.xlsx")


def _write_rows(path: Path, rows: Iterable[Iterable[object]]) -> None:
    path.write_text("".join(",".join(map(str, row)) + "\n" for row in rows))


def oversized_inputs(folder: Path) -> list[Refusal]:
    """Write small files that ask for more than a machine has."""
    count = 100_000
    header = ("source", "target")
    _write_rows(folder / "spot.csv", [header, *((2 * a, 2 * a + 1) for a in range(count))])
    _write_rows(folder / "here.csv", [("id", "x", "y"), *((u, 0, 0) for u in range(2 * count))])
    _write_rows(folder / "hub.csv", [header, *(("hub", a) for a in range(count))])
    _write_rows(folder / "tiny.csv", [(*header, "demand"), ("a", "b", "1e-999999999")])
    (folder / "many.col").write_text("p edge 1000 0\n")
    (folder / "vast.col").write_text("p edge 1000000000 0\n")
    (folder / "deep.json").write_text('{"requests": ' + "[" * 1_000_000)
    spot = ("spot.csv", "--nodes", "here.csv", "--radius", "1")
    slots = ("many.col", "-a", "slot_cpsat", "--channels", "100", "--slots", "10000")
    return [
        Refusal("100,000 requests on one spot", spot, "conflicting pairs"),
        Refusal("100,000 links at one node", ("hub.csv",), "conflicting pairs"),
        Refusal("a slot model of a billion variables", slots, "variables"),
        Refusal("a demand of 1e-999999999", ("tiny.csv",), "digits"),
        Refusal("a DIMACS graph of a billion vertices", ("vast.col",), "too many requests"),
        Refusal("JSON nested a million deep", ("deep.json",), "levels deep"),
    ]


def solve_capped(folder: Path, *arguments: str) -> tuple["subprocess.CompletedProcess[str]", float]:
    """`mwfs solve` under the memory cap, and its CPU seconds."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [sys.executable, "-P", "-c", _CAPPED.format(MEMORY_CAP), "solve", *arguments]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=600)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return done, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def _refusals(folder: Path, quick: bool) -> Iterator[Measurement]:
    refusals = oversized_inputs(folder)
    (folder / "one.col").write_text("p edge 1 0\n")
    # The first run may compile.
    usual = min(solve_capped(folder, "one.col", "-a", "knapsack")[1] for _ in range(2 - quick))
    for refusal in refusals[-1:] if quick else refusals:
        done, seconds = solve_capped(folder, *refusal.arguments)
        refused = done.returncode == 2 and refusal.cause in done.stderr
        outcome = "refused" if refused else f"not refused for its size (exit {done.returncode})"
        yield Measurement(
            f"Refusing {refusal.what}",
            f"{outcome}, {seconds / usual:.1f}× ({seconds:.1f} s)",
            f"refused, at most {_MOST_REFUSAL}×",
            refused and seconds <= _MOST_REFUSAL * usual,
        )
