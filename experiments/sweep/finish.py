"""The end of a sweep: its files, its tables in the terminal, its failures and its exit code."""

import logging
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock
from rich.console import Console

from experiments import reports
from experiments.claims.finding import Verdict
from experiments.execution.failures import RunStatus
from experiments.execution.waiting import waiting
from experiments.plugins import fingerprints
from experiments.reports.ledger.printing import print_ledger
from experiments.reports.ledger.violations import save_violations
from experiments.store import log
from experiments.store.index import FOLDER, Store
from experiments.store.loading import study_in
from experiments.store.orphans import keep_orphaned_tables
from experiments.store.study import Study
from experiments.sweep.plan import SweepPlan
from experiments.sweep.tasks import Task
from mwfs.wording import printable

_MOST_LISTED = 20
_PUBLISHED = ".published"

_notices = logging.getLogger("mwfs")


@dataclass(frozen=True)
class _Failure:
    what: str
    status: str
    message: str


def finish_sweep(plan: SweepPlan, store: Store, console: Console | None) -> tuple[Study, int]:
    """The folder's study, and the exit code. Without a console, no table is printed."""
    # Of two sweeps that share the folder, the later to publish has seen all of the other's rows.
    with FileLock(plan.folder / FOLDER / "publishing.lock"):
        store.refresh()
        study = study_in(store)
        if not study.results.empty:
            keep_orphaned_tables(plan.folder, store)
            save_violations(study, plan.folder)
            _publish(study, plan.folder, plan.figures)
    if not study.results.empty:
        if console:
            reports.print_summary(study, console)
            console.print()
            print_ledger(study, console, brief=True)
        _say_what_is_unconfirmed(study)
        if (earlier := len(study.results) - plan.rows) > 0:
            _notices.info(f"the tables include {earlier:,} rows of other sweeps in this folder")
        _notices.info(f"wrote {plan.folder / 'report.html'}, and the tables beside it")
    has_failures = _list_failures(plan, store)
    is_unfinished = any(task.missing_rows(store) for task in plan.tasks)
    is_violated = any(_has_violation(task, store) for task in plan.tasks)
    is_violated |= _violates_expected_claim(study, plan, store)
    return study, int(has_failures or is_unfinished or is_violated or bool(study.wrong_bounds))


def _say_what_is_unconfirmed(study: Study) -> None:
    if "confirmed" not in study.results:
        return
    rows = study.results[study.results["proven"] & (study.results["scope_requests"] > 0)]
    optima = rows.drop_duplicates(["instance", "scope"])
    count, total = int(optima["confirmed"].sum()), len(optima)
    advice = "" if count == total else ": a longer confirm_time_limit tries the others again"
    _notices.info(f"{count:,} of {total:,} proven optima were proven a second time{advice}")


def _publish(study: Study, folder: Path, figures: bool) -> None:
    published, stored = (
        folder / FOLDER / _PUBLISHED,
        _sizes_and_times(log.files_in(folder / FOLDER)),
    )

    def state() -> str:
        written = [_sizes_and_times(folder.glob(pattern)) for pattern in ("*", "figures/*")]
        return fingerprints.fingerprint(
            len(study.results), stored, written, figures, fingerprints.of_package("experiments")
        )

    # Drawing takes seconds, which a repeated sweep should not.
    if not published.exists() or published.read_bytes() != state().encode():
        with waiting("writing the tables, the figures and the page"):
            reports.publish(study, folder, figures=figures)
        published.write_text(state())


def _sizes_and_times(paths: Iterable[Path]) -> dict[str, tuple[int, int]]:
    states = {path.name: path.stat() for path in paths if path.is_file()}
    return {name: (state.st_size, state.st_mtime_ns) for name, state in states.items()}


def _list_failures(plan: SweepPlan, store: Store) -> bool:
    places: dict[_Failure, list[str]] = defaultdict(list)
    for task in plan.tasks:
        for label, failure in dict.fromkeys(_failures(task, store)):
            places[failure].append(label)
    if places:
        count = sum(map(len, places.values()))
        _notices.error(f"{count:,} failure(s), which the same command tries again:")
    # Each algorithm's first kind of failure comes before any algorithm's second.
    rank: dict[str, int] = defaultdict(int)
    ranked = []
    for failure in places:
        rank[failure.what] += 1
        ranked.append((rank[failure.what], failure))
    for _, failure in sorted(ranked, key=lambda pair: pair[0])[:_MOST_LISTED]:
        first, *others = places[failure]
        where = first + (f", and {len(others):,} more" if others else "")
        _notices.error(printable(f"  {failure.what} [{where}] {failure.status}: {failure.message}"))
    if len(places) > _MOST_LISTED:
        _notices.error("  the others are in the status and message columns of results.csv")
    return bool(places)


def _failures(task: Task, store: Store) -> Iterator[tuple[str, _Failure]]:
    first = task.jobs[0]
    if (instance := store.instance(first.spec.source, task.seed)) is None:
        return
    if instance.status != RunStatus.OK:
        yield (
            first.label_with(task.seed),
            _Failure("the instance", instance.status, instance.message),
        )
        return
    subjects = {instance.digest: (first.label_with(task.seed), "the instance")}
    rows = [(job, c.algorithm, store.result(instance.digest, c)) for job, c in task.row_calls()]
    optima = [
        (job, f"the optimum ({call.scope})", store.optimum(instance.digest, call))
        for job, call in task.optimum_calls(instance)
    ]
    for job, what, result in (*rows, *optima):
        if result:
            if result.id not in subjects and result.status != RunStatus.OK:
                yield job.label_with(task.seed), _Failure(what, result.status, result.message)
            subjects.setdefault(result.id, (job.label_with(task.seed), what))
    for subject, (label, what) in subjects.items():
        if (verified := store.findings(subject)) and verified.failure:
            yield label, _Failure(f"the claims of {what}", RunStatus.ERROR, verified.failure)


def _violates_expected_claim(study: Study, plan: SweepPlan, store: Store) -> bool:
    """Such a verdict rests on all seeds in the folder, so no single record has it."""
    rows = study.results
    if rows.empty or rows["expected_ratio"].isna().all():
        return False
    rows = rows[rows["expected_ratio"].notna() & (rows["verdict"] == Verdict.VIOLATED)]
    violated = set(zip(rows["instance"], rows["algorithm"], strict=True))
    return any(
        (instance.digest, call.algorithm) in violated
        for task in plan.tasks
        if (instance := task.instance(store))
        for job in task.jobs
        for call in job.spec.calls
    )


def _has_violation(task: Task, store: Store) -> bool:
    if not (instance := task.instance(store)):
        return False
    calls = [call for job in task.jobs for call in job.spec.calls]
    subjects = [instance.digest, *(r.id for _, r in store.results(instance.digest, calls))]
    findings = filter(None, map(store.findings, subjects))
    return any(verdict == Verdict.VIOLATED for a in findings for _, verdict, *_ in a.findings)
