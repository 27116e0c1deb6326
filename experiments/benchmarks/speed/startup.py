"""The first minute

Each command runs in a new interpreter. A first `solve` has no cache of compiled code, as after
installing, and a later one has the cache that it left. Up to 20 requests, the inner loops run as
plain Python. The instances are of the benchmark family, with seed 100 and λ = 2; the crowded one
has λ = 4 and density 8. Times are CPU times, and each is the best of two, unless it compiles.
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
_FAMILIES = {
    "20 requests": benchmark_family(20, 2),
    "20 crowded": benchmark_family(20, 4, density=8),
    "100 requests": benchmark_family(100, 2),
}


@dataclass(frozen=True)
class _Run:
    seconds: float
    has_compiled: bool


def measure(quick: bool) -> Iterator[Measurement]:
    turns = 1 if quick else 2
    numpy, helping, importing = (
        min(_python(*command).seconds for _ in range(turns))
        for command in (["import numpy"], [_MAIN, "--help"], ["import mwfs"])
    )
    yield Measurement("`mwfs --help`, against `import numpy`", _ratio(helping, numpy))
    yield Measurement("`import mwfs`, against `import numpy`", _ratio(importing, numpy))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for size, family in list(_FAMILIES.items())[: 1 if quick else None]:
            mwfs.write_instance(family.instance(100), file := folder / f"{size}.json")
            for algorithm in ("general_ordering", "improved", "exact")[: 1 if quick else None]:
                ratio = _first_against_later(["solve", str(file), "-a", algorithm], folder, turns)
                yield Measurement(f"`{algorithm}`, {size}: first/later", ratio)


def _first_against_later(arguments: list[str], folder: Path, turns: int) -> str:
    def run(cache: str) -> _Run:
        return _python(_MAIN, *arguments, NUMBA_CACHE_DIR=cache)

    firsts = [run(cache := tempfile.mkdtemp(dir=folder))]
    while len(firsts) < turns and not firsts[-1].has_compiled:
        firsts.append(run(cache := tempfile.mkdtemp(dir=folder)))
    laters = [run(cache) for _ in range(turns)]
    first, later = (min(run.seconds for run in runs) for runs in (firsts, laters))
    return _ratio(first, later) + "; compiles" * firsts[-1].has_compiled


def _ratio(seconds: float, reference: float) -> str:
    return f"{seconds / reference:.2f}× ({seconds:.2f}/{reference:.2f} s)"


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
