"""Reading files, and refusing those past a limit

A random graph of 300,000 edges (6,000 in xlsx) is read in a new process, against one a tenth as
large. Each row gives the growth of CPU time and of peak memory, tenfold if linear, and then the
larger time. NetworkX only parses. Each refusal is a real `mwfs solve` within 2 GB, which must name
the limit.
"""

import gzip
import json
import logging
import multiprocessing
import resource
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import networkx as nx

from experiments.benchmarks import Measurement
from experiments.benchmarks.inputs.sample_files import FORMATS, RandomGraph
from mwfs.formats import read_network

MEMORY_CAP = 2 * 10**9
# The unit of ru_maxrss.
_BYTES = 1 if sys.platform == "darwin" else 1024
_PEERS: dict[str, Callable[[Path], Any]] = {
    "GraphML": nx.read_graphml,
    "GML": lambda path: nx.read_gml(path, label="id"),
    "node-link JSON": lambda path: nx.node_link_graph(json.loads(path.read_text()), edges="links"),
}
# macOS does not always allow the cap.
_CAPPED = """import contextlib, resource, sys
with contextlib.suppress(ValueError, OSError):
    resource.setrlimit(resource.RLIMIT_AS, ({0}, {0}))
from experiments.cli import main
sys.exit(main())"""


@dataclass(frozen=True)
class Refusal:
    what: str
    arguments: tuple[str, ...]
    cause: str  # words that the message must have


def measure(quick: bool) -> Iterator[Measurement]:
    with TemporaryDirectory() as name:
        yield from _growth(Path(name), 300 if quick else 30_000, 1 if quick else 3)
        yield _refusals(Path(name), quick)


def _growth(folder: Path, edges: int, repeats: int) -> Iterator[Measurement]:
    # A process forked from this one would begin with the sample files in its memory.
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload([__name__, "openpyxl", "scipy.io", "scipy.spatial"])
    with context.Pool(1, maxtasksperchild=1) as pool:
        for name, (write, shrink) in FORMATS.items():
            small = max(100, edges // shrink)
            paths = write(RandomGraph.of(small), folder)
            times, memories = zip(
                *(pool.apply(_cost, [paths]) for _ in range(repeats)), strict=True
            )
            before, memory = statistics.median(times), max(*memories, 1)
            paths = write(RandomGraph.of(10 * small), folder)
            after, more = pool.apply(_cost, [paths])
            peer = (
                f" (NetworkX {pool.apply(_cost, [paths, name])[0]:.2g} s)" if name in _PEERS else ""
            )
            yield Measurement(
                name, f"{after / before:.1f}×, {more / memory:.1f}×, {after:.2g} s{peer}"
            )


def _cost(paths: list[Path], peer: str | None = None) -> tuple[float, int]:
    """The CPU seconds of reading the files, and the rise of this process's peak memory."""
    logging.disable(logging.WARNING)
    peak, started = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, time.process_time()
    (_PEERS[peer] if peer else read_network)(*paths)
    seconds = time.process_time() - started
    return seconds, (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - peak) * _BYTES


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
    (folder / "packed.gz").write_bytes(gzip.compress(b"0" * 10**7) * 1_000)
    entities = "".join(f'<!ENTITY e{k + 1} "{f"&e{k};" * 10}">' for k in range(9))
    (folder / "nested.graphml").write_text(
        f'<!DOCTYPE graphml [<!ENTITY e0 "text">{entities}]><graphml>&e9;</graphml>'
    )
    (folder / "vast.mtx").write_text(
        "%%MatrixMarket matrix coordinate pattern general\n1000000 1000000 10000000000\n"
    )
    spot = ("spot.csv", "--nodes", "here.csv", "--radius", "1")
    slots = ("many.col", "-a", "slot_cpsat", "--channels", "100", "--slots", "10000")
    return [
        Refusal("100,000 requests on one spot", spot, "conflicting pairs"),
        Refusal("100,000 links at one node", ("hub.csv",), "conflicting pairs"),
        Refusal("a slot model of a billion variables", slots, "variables"),
        Refusal("a demand of 1e-999999999", ("tiny.csv",), "digits"),
        Refusal("a DIMACS graph of a billion vertices", ("vast.col",), "too many requests"),
        Refusal("a matrix of ten billion entries", ("vast.mtx",), "too many edges"),
        Refusal("10 MB of gzip that unpack to 10 GB", ("packed.gz",), "when unpacked"),
        Refusal("XML entities that expand to 4 GB", ("nested.graphml",), "never expanded"),
        Refusal("JSON nested a million deep", ("deep.json",), "levels deep"),
    ]


def solve_capped(folder: Path, *arguments: str) -> tuple["subprocess.CompletedProcess[str]", float]:
    """`mwfs solve` under the memory cap, and its CPU seconds."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [sys.executable, "-P", "-c", _CAPPED.format(MEMORY_CAP), "solve", *arguments]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=600)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return done, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def _refusals(folder: Path, quick: bool) -> Measurement:
    refusals, times = oversized_inputs(folder)[-1 if quick else 0 :], {}
    for refusal in refusals:
        # The first run may compile.
        for _ in range(2 - quick):
            done, times[refusal.what] = solve_capped(folder, *refusal.arguments)
        if done.returncode != 2 or refusal.cause not in done.stderr:
            raise AssertionError(f"{refusal.what}: not refused for its size: {done.stderr}")
    slowest = max(times, key=times.__getitem__)
    measured = f"median {statistics.median(times.values()):.2g} s, at most {times[slowest]:.2g} s"
    return Measurement(f"Refusing {len(times)} oversized inputs", f"{measured} ({slowest})")
