"""Run a sweep plan: record what it asks for, and do what the store lacks."""

import logging
import time
from dataclasses import asdict
from pathlib import Path

from experiments.execution.waiting import waiting
from experiments.store import log
from experiments.store.index import FOLDER, Store
from experiments.store.records import SweepRecord
from experiments.sweep.dispatch import run_tasks, workers_that_fit
from experiments.sweep.launching import LaunchFailed, launch
from experiments.sweep.plan import SweepPlan
from experiments.sweep.progress import showing_progress
from experiments.sweep.provenance import environment_of, provenance
from mwfs import Settings

_notices = logging.getLogger("mwfs")


def work_left(plan: SweepPlan, store: Store) -> str:
    pending = [task for task in plan.tasks if not task.is_done(store)]
    missing = sum(task.missing_rows(store) for task in pending)
    summary = (
        f"{plan.folder}: {plan.rows - missing:,} of {plan.rows:,} rows are stored; "
        f"{missing:,} are left, on {len(pending):,} of {len(plan.tasks):,} instances"
    )
    seconds = sum(task.most_seconds(store) for task in pending)
    if not seconds:
        return summary
    span = f"{seconds / 3600:,.1f} hours" if seconds >= 3600 else f"{seconds / 60:.1f} minutes"
    return f"{summary}. If every call took its whole time limit, one worker would need {span}"


def run_sweep(plan: SweepPlan, store: Store) -> None:
    pending = [task for task in plan.tasks if not task.is_done(store)]
    _record(plan, store, has_work=bool(pending))
    log.keep_in_git(plan.folder / FOLDER)
    store.name_damage(once=True)
    stored = plan.rows - sum(task.missing_rows(store) for task in pending)
    if stored:
        _notices.info(f"{stored:,} of {plan.rows:,} rows are already stored in {plan.folder}")
    if not pending:
        return
    work = f"working on {len(pending):,} instance(s)"
    try:
        with showing_progress(stored, plan.rows) as advance, waiting(work):
            if plan.launcher is None:
                workers = workers_that_fit(plan.workers, plan.threads)
                run_tasks(pending, store, workers, str(Path.cwd()), advance)
            else:
                launch(pending, store, plan, plan.launcher, advance)
    except LaunchFailed as failure:
        _notices.error(str(failure))
    except (KeyboardInterrupt, OSError):
        without = " without recompute=" if plan.recompute else ""
        _notices.warning(
            f"what was finished is stored in {plan.folder}: the same command{without} resumes, "
            "and `mwfs report` shows it"
        )
        raise


def _record(plan: SweepPlan, store: Store, has_work: bool) -> None:
    earlier = store.sweeps
    started = time.time()
    if earlier and started <= earlier[-1].time:
        # A sweep's time is its name and its place in the order, and another clock was ahead.
        started = earlier[-1].time + 0.001 + started % 1
    record = SweepRecord(
        started,
        tuple(job.spec for job in plan.jobs),
        [[claim.name, claim.statement, claim.origin] for claim in plan.claims],
        provenance(plan.command, plan.configs, environment_of(plan.jobs)),
        [sweep.time for sweep in earlier],
        asdict(Settings()),
    )
    for last in earlier[-1:]:
        is_repeat = {**last.provenance, "started": ""} == {**record.provenance, "started": ""}
        is_settled = all(map(last.came_after, earlier[:-1]))
        if last.jobs == record.jobs and is_settled and (is_repeat or not has_work):
            return
    store.add(record)
