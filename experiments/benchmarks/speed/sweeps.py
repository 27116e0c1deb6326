"""Sweeps.

Every figure is of the whole `mwfs run` command, with its claims, tables, figures and page. The
solver-bound sweep runs `exact`, and `improved` at effort 5, on 40 instances of the benchmark family
with 1,000 requests and λ = 3. No call reaches its time limit, so one worker and two do the same
work. Overhead is the share of the one-worker run outside the algorithms' own `seconds`. It is
mostly a fixed cost, which dominates a sweep of a few seconds.

The long sweeps run 20 one-line plug-ins on instances of 4 requests with two workers; memory is the
peak of the command's own process.
"""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from experiments import load_study
from experiments.benchmarks import Measurement
from experiments.benchmarks.processes import long_sweep, run_mwfs


def measure(quick: bool) -> Iterator[Measurement]:
    with tempfile.TemporaryDirectory() as scratch:
        yield from _solver_bound(Path(scratch), quick)
        yield from _long(Path(scratch), quick)


def _solver_bound(folder: Path, quick: bool) -> Iterator[Measurement]:
    sweep = ["interference=uniform", "channels=3", "time_limit=600", "effort=5"]
    sweep += ["algorithms=[improved,exact]"]
    sweep += ["requests=4", "seeds=1", "figures=false"] if quick else ["requests=1000", "seeds=40"]
    if not quick:
        run_mwfs(folder, "run", *sweep, "seeds=1", "figures=false", "output=compiling")
    one = run_mwfs(folder, "run", *sweep, "workers=1", "output=one").seconds
    two = run_mwfs(folder, "run", *sweep, "workers=2", "output=two").seconds
    again = run_mwfs(folder, "run", *sweep, "workers=1", "output=one").seconds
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
    keys = ["workers=2", *["figures=false"] * quick]
    sizes = (20, 40) if quick else (3_000, 30_000)
    short, long = (
        run_mwfs(folder, "run", *long_sweep(folder, n), *keys, f"output={n}") for n in sizes
    )
    span = f"from {sizes[0]:,} to {sizes[1]:,} rows"
    for what, before, after, unit in (
        ("Time", short.seconds, long.seconds, "s"),
        ("Memory", short.megabytes, long.megabytes, "MB"),
    ):
        grown = f"{after / before:.1f}× ({before:,.0f} to {after:,.0f} {unit})"
        yield Measurement(f"{what} {span}", grown)
    files = sum(path.is_file() for path in (folder / str(sizes[1]) / "store").iterdir())
    yield Measurement(f"Files in the store of {sizes[1]:,} rows", str(files))
