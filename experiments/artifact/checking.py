"""Check a whole study again, taking nothing on trust that can be computed."""

import os
import threading
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

from experiments.artifact.instance_rows import CheckSettings, InstanceCheck
from experiments.artifact.origins import origins_of
from experiments.artifact.outcome import CheckOutcome
from experiments.artifact.written_files import check_written_files
from experiments.execution.limits import default_memory_limit
from experiments.execution.supervisor import Supervisor
from experiments.execution.waiting import waiting
from experiments.plugins import catalogue, loading
from experiments.store.loading import open_study
from experiments.store.records import Call
from experiments.store.rows import JudgedRow, judged_rows
from experiments.store.selection import select_rows
from experiments.store.study import Study
from experiments.sweep.dispatch import workers_that_fit
from experiments.sweep.progress import showing_progress


def check_study(
    folder: Path,
    plugins: Sequence[str] = (),
    workers: int | None = None,
    confirm: bool = False,
    time_limit: float | None = None,
) -> CheckOutcome:
    """`workers` is by default the study's own. `time_limit` is for each second proof."""
    with waiting(f"reading {folder} and its tables"):
        study = open_study(folder)
        outcome = check_written_files(study, folder)
        rows = judged_rows(study.store, select_rows(study.store).rows)
    outcome.differences += [f"instance {d}: {fault}" for d, fault in study.wrong_bounds.items()]
    by_instance = defaultdict(list)
    for each in rows:
        if each.row.result:
            by_instance[each.instance.digest].append(each)
    workers = workers or max(c["workers"] for sweep in study.sweeps for c in sweep.configs)
    workers = workers_that_fit(workers, threads=1)
    settings = CheckSettings(
        study.store,
        origins_of(study.store, {Path(file).resolve() for file in plugins}),
        *_algorithms(study, [file for file in plugins if _has_algorithms(file, study)]),
        default_memory_limit(workers),
        confirm,
        time_limit,
    )
    for found in _in_workers(list(by_instance.values()), settings, workers):
        outcome.include(found)
    solved = sum(each.row.is_solved for each in rows)
    outcome.unchecked["running times, and the progress within a run"] += solved
    outcome.unchecked["failed runs, which have no schedule"] += len(rows) - solved
    outcome.unchecked["damaged lines of the store"] += study.store.damaged_lines
    return outcome


def _has_algorithms(file: str, study: Study) -> bool:
    """A file that the study knows only as a generator is not loaded as a plug-in."""
    groups = (group for s in study.sweeps for config in s.configs for group in config.values())
    targets = (group.get("_target_") or "" for group in groups if isinstance(group, dict))
    named = {Path(p).stem for s in study.sweeps for config in s.configs for p in config["plugins"]}
    generators = {target.split(".")[-2] for target in targets if "." in target}
    return Path(file).stem not in generators - named


def _algorithms(
    study: Study, plugins: Sequence[str]
) -> tuple[tuple[tuple[str, str], ...], Callable[[Call], bool], Callable[[Call], str]]:
    own = catalogue.plugin_algorithms(plugins)
    known = {name: (algorithm, None) for name, algorithm in catalogue.BUILT_IN.items()} | own
    code_of = cache(lambda name: catalogue.code_of(*known[name]))
    # The earlier formats hashed the code in another way, so the user's word for it must do.
    earlier = (sweep for sweep in study.store.sweeps if sweep.is_of_earlier_format)
    incomparable = {call.code for sweep in earlier for job in sweep.jobs for call in job.calls}

    def is_same_code(call: Call) -> bool:
        return code_of(call.algorithm) == call.code

    def why_not_runnable(call: Call) -> str:
        if call.algorithm not in known:
            return "their algorithm's plug-in was not given with --plugin"
        if call.algorithm in own and call.code not in incomparable and not is_same_code(call):
            return "their algorithm's plug-in has changed"
        return ""

    files = tuple((os.path.abspath(f), loading.code_fingerprint(Path(f))) for f in plugins)
    return files, is_same_code, why_not_runnable


def _in_workers(
    groups: Sequence[Sequence[JudgedRow]], settings: CheckSettings, workers: int
) -> Iterator[CheckOutcome]:
    """In the order of the groups, whichever worker took each."""
    stop, local, supervisors = threading.Event(), threading.local(), []

    def checked(rows: Sequence[JudgedRow]) -> CheckOutcome:
        if not hasattr(local, "worker"):
            local.worker = Supervisor(stop)
            supervisors.append(local.worker)
        return InstanceCheck(rows, settings, local.worker).run()

    pool = ThreadPoolExecutor(workers)
    try:
        with showing_progress(0, sum(map(len, groups))) as advance:
            for rows, outcome in zip(groups, pool.map(checked, groups), strict=True):
                advance(len(rows))
                yield outcome
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)
        for supervisor in supervisors:
            supervisor.close()
