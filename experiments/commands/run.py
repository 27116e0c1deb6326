"""`mwfs run`: generate, solve, compare and write tables."""

import shlex
import signal
from collections.abc import Iterator
from contextlib import contextmanager

from experiments.configs.composing import compose_jobs
from experiments.configs.jobs import plans_of
from experiments.configs.run import RunConfig
from experiments.execution.waiting import waiting
from experiments.store.index import Store
from experiments.sweep.start import run_sweep, work_left


def main(argv: list[str]) -> int:
    with waiting("reading the keys, the plug-ins and the input files"):
        composition = compose_jobs("run", argv, RunConfig)
        plans = plans_of(composition, shlex.join(["mwfs", "run", *argv]))
    code = 0
    for plan in plans:
        with waiting(f"reading what is stored in {plan.folder}"):
            store = Store(plan.folder)
        with store:
            plan = plan.continuing(store)
            if plan.dry_run:
                print(work_left(plan, store))
                continue
            with _ended_like_ctrl_c():
                run_sweep(plan, store)
            # Tables need pandas, which the first result should not wait for.
            from experiments.sweep.finish import write_reports

            code = max(code, write_reports(plan, store))
    return code


@contextmanager
def _ended_like_ctrl_c() -> Iterator[None]:
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)
