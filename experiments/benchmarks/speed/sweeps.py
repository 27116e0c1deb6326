"""Sweeps.

Every figure is of the whole `mwfs run` command, from start to exit, with its claims, tables,
figures and page. The solver-bound sweep runs `exact`, and `improved` at effort 5, on 60 instances
of the benchmark family with 1,000 requests and λ = 3. No call reaches its time limit, so one worker
and two do the same work. Overhead is the share of the one-worker run that lies outside the
algorithms' own `seconds`. Most of it is a fixed cost, for starting and for drawing, so a sweep of a
few seconds is mostly overhead.

The long sweeps run 20 one-line plug-ins on instances of 4 requests with two workers; memory is the
peak of the command's own process.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from experiments import load_study
from experiments.benchmarks import Measurement

_MAIN = "import sys; from experiments.cli import main; sys.exit(main())"
_PLUG_INS = 20


@dataclass(frozen=True)
class _Cost:
    seconds: float
    megabytes: float


def measure(quick: bool) -> Iterator[Measurement]:
    with tempfile.TemporaryDirectory() as scratch:
        yield from _solver_bound(Path(scratch), quick)
        yield from _long(Path(scratch), quick)


def _solver_bound(folder: Path, quick: bool) -> Iterator[Measurement]:
    sweep = ["interference=uniform", "channels=3", "time_limit=600", "effort=5"]
    sweep += ["algorithms=[improved,exact]"]
    sweep += ["requests=8", "seeds=2", "figures=false"] if quick else ["requests=1000", "seeds=60"]
    if not quick:
        _run(folder, *sweep, "seeds=1", "figures=false", "output=compiling")
    one = _run(folder, *sweep, "workers=1", "output=one").seconds
    two = _run(folder, *sweep, "workers=2", "output=two").seconds
    again = _run(folder, *sweep, "workers=1", "output=one").seconds
    overhead = 1 - load_study(folder / "one")["seconds"].sum() / one
    yield Measurement(
        "Two workers against one",
        f"{one / two:.2f}× faster ({two:.0f} s against {one:.0f} s)",
    )
    yield Measurement("The framework's overhead", f"{overhead:.1%}")
    yield Measurement(
        "The finished sweep, repeated",
        f"{one / again:.0f}× faster ({again:.1f} s)",
    )


def _long(folder: Path, quick: bool) -> Iterator[Measurement]:
    names = [f"take_{i}" for i in range(_PLUG_INS)]
    functions = [
        f"@mwfs.algorithm\ndef {name}(instance): return [{i % 4}]\n" for i, name in enumerate(names)
    ]
    (folder / "trivial.py").write_text("import mwfs\n" + "".join(functions))
    sweep = ["requests=4", "plugins=[trivial.py]", f"algorithms=[{','.join(names)}]", "workers=2"]
    sweep += ["figures=false"] * quick
    sizes = (20, 200) if quick else (10_000, 100_000)
    short, long = (_run(folder, *sweep, f"seeds={n // _PLUG_INS}", f"output={n}") for n in sizes)
    span = f"from {sizes[0]:,} to {sizes[1]:,} rows"
    for what, before, after, unit in (
        ("Time", short.seconds, long.seconds, "s"),
        ("Memory", short.megabytes, long.megabytes, "MB"),
    ):
        grown = f"{after / before:.1f}× ({before:,.0f} to {after:,.0f} {unit})"
        yield Measurement(f"{what} {span}", grown)
    files = sum(path.is_file() for path in (folder / str(sizes[1]) / "store").iterdir())
    yield Measurement(f"Files in the store of {sizes[1]:,} rows", str(files))


def _run(folder: Path, *keys: str) -> _Cost:
    started = time.perf_counter()
    with tempfile.TemporaryFile() as log:
        command = [sys.executable, "-P", "-c", _MAIN, "run", *keys]
        process = subprocess.Popen(command, cwd=folder, stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            log.seek(0)
            raise RuntimeError(f"mwfs run {' '.join(keys)} failed:\n{log.read().decode()}")
    unit = 1 if sys.platform == "darwin" else 1024
    return _Cost(time.perf_counter() - started, usage.ru_maxrss * unit / 1e6)
