"""Checking and packing a study

Each study is a sweep of 20 one-line plug-ins on instances of 4 requests. It solves next to
nothing, which makes it the hardest case for `check` against the sweep. Every figure is of a whole
command with two workers, and memory is the peak of its largest process. `check` is given the
plug-ins, and runs without `--confirm`.
"""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from experiments.benchmarks import Measurement
from experiments.benchmarks.processes import Cost, long_sweep, run_mwfs


def measure(quick: bool) -> Iterator[Measurement]:
    sizes = (20,) if quick else (10_000, 100_000)
    with tempfile.TemporaryDirectory() as scratch:
        costs = [_costs(Path(scratch), rows, quick) for rows in sizes]
    for command in costs[0]:
        figures = [
            f"{each[command].seconds:.1f} s and {each[command].megabytes:,.0f} MB at {rows:,} rows"
            for rows, each in zip(sizes, costs, strict=True)
        ]
        small, large = costs[0][command].seconds, costs[-1][command].seconds
        share = large / costs[-1]["run"].seconds
        yield Measurement(
            f"`mwfs {command}`",
            f"{'; '.join(figures)} ({large / small:.1f}× as long, and {share:.2f}× the sweep)",
        )


def _costs(folder: Path, rows: int, quick: bool) -> dict[str, Cost]:
    commands = {
        "run": [*long_sweep(folder, rows), "workers=2", f"figures={not quick}", f"output={rows}"],
        "check": [str(rows), "--plugin=trivial.py"],
        "pack": [str(rows), "--to=artifact.zip"],
    }
    return {name: run_mwfs(folder, name, *arguments) for name, arguments in commands.items()}
