"""`mwfs run`: generate, solve, compare and write tables."""

import shlex
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rich.console import Console

from experiments.configs.composing import compose_jobs
from experiments.configs.jobs import plans_of
from experiments.configs.run import RunConfig
from experiments.execution.waiting import waiting
from experiments.store.index import Store
from experiments.sweep.start import run_sweep, work_left

if TYPE_CHECKING:
    from experiments.store.study import Study


def main(argv: list[str]) -> int:
    with _ended_like_ctrl_c():
        return max((code for _, code in run_sweeps(argv, prints_tables=True)), default=0)


def run_sweeps(argv: list[str], prints_tables: bool) -> Iterator[tuple["Study", int]]:
    """For each output folder, its study and the exit code. A dry run gives none."""
    with waiting("reading the keys, the plug-ins and the input files"):
        composition = compose_jobs("run", argv, RunConfig)
        plans = plans_of(composition, shlex.join(["mwfs", "run", *argv]))
    for plan in plans:
        with waiting(f"reading what is stored in {plan.folder}"):
            store = Store(plan.folder)
        with store:
            plan = plan.continuing(store)
            if plan.dry_run:
                print(work_left(plan, store))
                continue
            run_sweep(plan, store)
            # Tables need pandas, which the first result should not wait for.
            from experiments.sweep.finish import finish_sweep

            finished = finish_sweep(plan, store, Console() if prints_tables else None)
        yield finished


@contextmanager
def _ended_like_ctrl_c() -> Iterator[None]:
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)
