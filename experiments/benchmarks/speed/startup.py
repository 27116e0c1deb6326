"""The first minute

Each command runs in a new interpreter. "First" has an empty folder as its cache of compiled code,
as after installing. "Later" repeats the command with the cache that it left. Up to 20
requests, the inner loops run as plain Python. Otherwise they are
compiled, which a line on standard error announces. The drawn instances are of the benchmark family,
with λ = 2 and seed 0. In the crowded one nearly all pairs conflict (λ = 4, density 8, seed 3).
Times are CPU times of the whole process, and each is the best of three turns, except a first run
that compiles.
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
_THREE_LINKS = "source,target,demand,weight\na,b,0.5,2\nb,c,0.6,3\nc,d,0.3,2\n"
_DRAWN = (
    ("20 requests", benchmark_family(20, 2), 0),
    ("20 crowded requests", benchmark_family(20, 4, density=8), 3),
    ("100 requests", benchmark_family(100, 2), 0),
)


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
        for size, family, seed in () if quick else _DRAWN:
            file = files[size] = folder / f"{len(files)}.json"
            mwfs.write_instance(family.instance(seed), file)
        for algorithm in ("general_ordering", "improved", "exact")[: 1 if quick else None]:
            for size, file in files.items():
                arguments = ["solve", str(file), "-a", algorithm]
                yield Measurement(
                    f"`solve -a {algorithm}`, {size}, first against later",
                    _first_against_later(arguments, folder, turns),
                )


def _first_against_later(arguments: list[str], folder: Path, turns: int) -> str:
    def run(cache: str) -> _Run:
        return _python(_MAIN, *arguments, NUMBA_CACHE_DIR=cache)

    firsts = [run(cache := tempfile.mkdtemp(dir=folder))]
    while len(firsts) < turns and not firsts[-1].has_compiled:
        firsts.append(run(cache := tempfile.mkdtemp(dir=folder)))
    laters = [run(cache) for _ in range(turns)]
    first, later = (min(run.seconds for run in runs) for runs in (firsts, laters))
    return f"{_ratio(first, later)}; compiles{'' if firsts[-1].has_compiled else ' nothing'}"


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
