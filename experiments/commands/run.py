"""`mwfs run`: generate, solve, compare and write tables."""

import os
import shlex
import signal
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from experiments.configs.composing import Plan, compose_jobs
from experiments.configs.run import RunConfig
from experiments.fingerprints import fingerprint
from experiments.sweep.conducting import Order, conduct, work_left
from experiments.sweep.jobs import Job, job_of
from experiments.sweep.store import FOLDER, Store
from mwfs import InputError


def main(argv: list[str]) -> int:
    plan = compose_jobs("run", argv, RunConfig)
    code = 0
    for order in _orders(plan, shlex.join(["mwfs", "run", *argv])):
        with Store(order.folder) as store:
            if any(config.dry_run for config in order.configs):
                print(work_left(order, store))
                continue
            with _ended_like_ctrl_c():
                conduct(order, store)
            # Tables need pandas, which the first result should not wait for.
            from experiments.sweep.concluding import conclude

            code = max(code, conclude(order, store))
    return code


def _orders(plan: Plan[RunConfig], command: str) -> list[Order]:
    """One for each output folder: usually one."""
    shared = set.intersection(*map(set, plan.overrides))
    labels = [" ".join(o for o in overrides if o not in shared) for overrides in plan.overrides]
    jobs = [job_of(config, label) for config, label in zip(plan.jobs, labels, strict=True)]
    usual = _usual_folder(plan, jobs)
    chosen: dict[Path, dict[str, tuple[RunConfig, Job]]] = defaultdict(dict)
    for config, job in zip(plan.jobs, jobs, strict=True):
        folder = Path(config.output).expanduser() if config.output else usual
        # Sweeping a key that a configuration ignores gives the same job twice.
        chosen[folder].setdefault(fingerprint(job.request), (config, job))
    is_launched = plan.multirun and not plan.hydra.launcher._target_.endswith(".BasicLauncher")
    orders = []
    for folder, pairs in chosen.items():
        _check_writable(folder)
        configs, own = zip(*pairs.values(), strict=True)
        orders.append(
            Order(command, folder, configs, own, plan.hydra.launcher if is_launched else None)
        )
    return orders


def _usual_folder(plan: Plan[RunConfig], jobs: list[Job]) -> Path:
    """Hydra's, if the user named it. Otherwise one that more seeds or algorithms find again."""
    kind = "sweep" if plan.multirun else "run"
    if any(o.lstrip("+").startswith(f"hydra.{kind}.dir=") for o in plan.arguments):
        return Path(plan.hydra[kind].dir)
    asked = {fingerprint(job.request.parameters, [file for file, _ in job.plugins]) for job in jobs}
    return Path("outputs", f"study-{fingerprint(sorted(asked))[:8]}")


def _check_writable(folder: Path) -> None:
    existing = next(path for path in (folder / FOLDER).absolute().parents if path.exists())
    if not existing.is_dir():
        raise InputError(f"output={folder} cannot be a folder: {existing} is a file")
    if not os.access(existing, os.W_OK | os.X_OK):
        raise InputError(f"output={folder} cannot be written: no permission in {existing}")


@contextmanager
def _ended_like_ctrl_c() -> Iterator[None]:
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)
