"""The first minute

Each command runs in a new interpreter. "First" has an empty folder as its cache of compiled code,
as after installing. "Later" has a cache that holds every loop that these commands use. A small
input runs its inner loops as plain Python, and a larger one has them compiled, which a line on
standard error announces. The drawn instances are of the benchmark family, with λ = 2 and seed 0.
Times are CPU times of the whole process, and each is the best of three turns, except a first run
that compiles. A second run has the cache that such a first run left, and still runs its least used
loops as Python.
"""

import os
import resource
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import mwfs
from experiments.benchmarks import Measurement
from experiments.instances.family import benchmark_family

_MAIN = "import sys; from experiments.cli import main; sys.exit(main(sys.argv[1:]))"
_COMPILING_MAIN = f"from mwfs.compiled import always_compile; always_compile(); {_MAIN}"
_THREE_LINKS = "source,target,demand,weight\na,b,0.5,2\nb,c,0.6,3\nc,d,0.3,2\n"


@dataclass(frozen=True)
class _Run:
    seconds: float
    has_compiled: bool


def measure(quick: bool) -> Iterator[Measurement]:
    turns = 1 if quick else 3
    numpy, helping, importing = (
        min(_python(*command).seconds for _ in range(turns))
        for command in (["import numpy"], [_MAIN, "--help"], ["import mwfs"])
    )
    yield Measurement("`mwfs --help`, against `import numpy`", _ratio(helping, numpy))
    yield Measurement("`import mwfs`, against `import numpy`", _ratio(importing, numpy))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        files = {"3 links": folder / "links.csv"}
        files["3 links"].write_text(_THREE_LINKS, encoding="utf-8")
        for requests in () if quick else (20, 100):
            file = files[f"{requests} requests"] = folder / f"{requests}.json"
            mwfs.write_instance(benchmark_family(requests, 2).instance(0), file)
        for algorithm in ("general_ordering", "improved", "exact")[: 1 if quick else None]:
            for size, file in files.items():
                arguments = ["solve", str(file), "-a", algorithm]
                yield Measurement(
                    f"`solve -a {algorithm}`, {size}, first against later",
                    _first_against_later(arguments, folder, turns),
                )


def _first_against_later(arguments: list[str], folder: Path, turns: int) -> str:
    full = str(folder / "full")
    _python(_COMPILING_MAIN, *arguments, NUMBA_CACHE_DIR=full)
    firsts: list[_Run] = []
    laters: list[_Run] = []
    for _ in range(turns):
        if not (firsts and firsts[-1].has_compiled):
            empty = tempfile.mkdtemp(dir=folder)
            firsts.append(_python(_MAIN, *arguments, NUMBA_CACHE_DIR=empty))
        laters.append(_python(_MAIN, *arguments, NUMBA_CACHE_DIR=full))
    first, later = (min(run.seconds for run in runs) for runs in (firsts, laters))
    if not firsts[-1].has_compiled:
        return f"{_ratio(first, later)}; compiles nothing"
    second = _python(_MAIN, *arguments, NUMBA_CACHE_DIR=empty)
    again = "compiles more" if second.has_compiled else "compiles nothing"
    return (
        f"{_ratio(first, later)}; compiles. A second run takes {second.seconds:.2f} s and {again}"
    )


def _ratio(seconds: float, reference: float) -> str:
    return f"{seconds / reference:.2f}× ({seconds:.2f} s against {reference:.2f} s)"


def _python(code: str, *arguments: str, **variables: str) -> _Run:
    # Idle BLAS threads spin, and would flatter the ratios.
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"} | variables
    # -P keeps a folder called `experiments` in the working directory out of the way.
    command = [sys.executable, "-P", "-c", code, *arguments]
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run(command, env=environment, capture_output=True, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return _Run(seconds, b"compiling" in done.stderr)
