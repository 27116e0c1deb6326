"""Do what a sweep's tasks still lack, on warm workers, storing each result as it comes."""

import logging
import threading
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from dataclasses import replace
from typing import Any, TypeVar

from baselines.confirmation import Confirmation, Outcome
from experiments.execution.failures import BestSoFar, Failed
from experiments.execution.limits import SECONDS_FOR_BOUNDS, Limits, default_memory_limit
from experiments.execution.machine import usable_cores
from experiments.execution.optimum import Optima
from experiments.execution.supervisor import Stopped, Supervisor
from experiments.store.index import Store
from experiments.store.records import (
    Call,
    ConfirmationRecord,
    FindingsRecord,
    InstanceRecord,
    ResultRecord,
)
from experiments.sweep import worker_steps
from experiments.sweep.jobs import Job
from experiments.sweep.provenance import environment_of
from experiments.sweep.tasks import Task, claims_code, findings_inputs, unverified

T = TypeVar("T")

_SECONDS_BETWEEN_REFRESHES = 2.0


def workers_that_fit(workers: int, threads: int) -> int:
    """With more threads than cores, time limits and running times would mean nothing."""
    cores = usable_cores()
    fitting = max(1, min(workers, cores // threads))
    if fitting < workers:
        logging.getLogger("mwfs").info(
            f"using {fitting} worker(s), not {workers}: each has {threads} thread(s), "
            f"and this machine has {cores} core(s)"
        )
    return fitting


def run_tasks(
    tasks: Sequence[Task],
    store: Store,
    workers: int,
    folder: str,
    advance: Callable[[int], None] = lambda rows: None,
    goes_on: Callable[[], bool] = lambda: True,
) -> None:
    """`folder` is where relative paths start. `advance` is told of each finished row."""
    workers = min(workers, len(tasks))
    memory = default_memory_limit(workers)
    environment = environment_of({id(job): job for task in tasks for job in task.jobs}.values())
    if not store.environment(environment.id):
        store.add(environment)
    claims_code()  # Once, before the threads all ask for it.
    stop, waiting = threading.Event(), iter(tasks)
    with ThreadPoolExecutor(max(workers, 1)) as pool:
        try:
            runners = [
                _TaskRunner(store, Supervisor(stop, folder), memory, environment.id, advance)
                for _ in range(workers)
            ]
            running = {pool.submit(runner.work, waiting) for runner in runners}
            while running and goes_on():
                ended, running = wait(running, _SECONDS_BETWEEN_REFRESHES, FIRST_EXCEPTION)
                for future in ended:
                    future.result()
                # Another sweep in this folder may have done some of the work.
                store.refresh()
        finally:
            stop.set()


class _TaskRunner:
    """Does tasks one after another on one worker, in a thread of its own."""

    def __init__(
        self,
        store: Store,
        supervisor: Supervisor,
        memory: int,
        environment: str,
        advance: Callable[[int], None],
    ) -> None:
        self._store, self._supervisor = store, supervisor
        self._memory, self._environment, self._advance = memory, environment, advance
        self._held = ""  # the digest of the worker's instance
        self._plugins: object = None
        self._seed = 0
        self._warnings: list[str] = []

    def work(self, tasks: Iterator[Task]) -> None:
        try:
            for task in tasks:
                self._do(task)
        except Stopped:
            pass
        finally:
            self._supervisor.close()

    def _do(self, task: Task) -> None:
        left, self._seed = task.missing_rows(self._store), task.seed
        if instance := task.instance(self._store) or self._draw(task):
            tried = set()
            for job, call in task.missing_calls(self._store, instance):
                if (attempt := (call.key, call.time_limit)) not in tried:
                    tried.add(attempt)
                    self._solve(job, instance, call)
                    if left > 1:
                        left -= 1
                        self._advance(1)
            self._confirm(task, instance)
            self._verify(task, instance)
        self._advance(left)

    def _draw(self, task: Task) -> InstanceRecord | None:
        job, key = task.jobs[0], task.jobs[0].spec.source
        self._held = ""
        try:
            record, payload = self._call(job, worker_steps.draw, job.source, key, task.seed)
            self._held = record.digest
        except Failed as failure:
            record = InstanceRecord(
                time.time(), key, task.seed, failure.status, failure.message, "", {}, {}
            )
            payload = b""
        self._store.add(record, payload)
        return task.instance(self._store)

    def _solve(
        self, job: Job, instance: InstanceRecord, call: Call, best: BestSoFar | None = None
    ) -> None:
        self._warnings = self._warnings if best else []
        dependencies = job.dependencies.get(call.algorithm, {})
        try:
            self._prepare(job, instance)
            result, payload = self._call(
                job, worker_steps.solve, call, dependencies, best, timed=call
            )
            message = "; ".join(self._warnings)
        except Failed as failure:
            if failure.best and not best:
                # An anytime run was killed. A new worker makes a result of its best so far.
                return self._solve(job, instance, call, failure.best)
            names = (uuid.uuid4().hex[:16], instance.digest, call.key, call.time_limit)
            outcome = (failure.status, failure.message, failure.seconds)
            result = ResultRecord(time.time(), *names, *outcome, printed=failure.printed)
            payload, message = b"", failure.message
        self._store.add(replace(result, message=message, environment=self._environment), payload)

    def _confirm(self, task: Task, instance: InstanceRecord) -> None:
        for job, call, result, limit in task.unconfirmed(self._store, instance):
            # The first proof may have to be repeated, for its certificate.
            timed = replace(call, time_limit=max(limit, call.time_limit))
            try:
                self._prepare(job, instance, [result.id])
                second = self._call(job, worker_steps.confirm, call, result.id, limit, timed=timed)
            except Failed as failure:
                second = Confirmation(Outcome.UNDECIDED, failure.message, (), failure.seconds)
            ending = (second.outcome, second.reason, list(second.solvers), second.seconds)
            self._store.add(ConfirmationRecord(time.time(), result.id, limit, *ending))

    def _verify(self, task: Task, instance: InstanceRecord) -> None:
        optima = task.optima(self._store, instance)
        inputs = findings_inputs(optima)
        for job in task.jobs:
            subjects = unverified(self._store, instance, job, inputs)
            for subject, found in self._findings(job, instance, optima, subjects).items():
                if isinstance(found, Failed):
                    # With no hash of the inputs, the next sweep tries again.
                    record = FindingsRecord(time.time(), subject, "", [], {}, found.message)
                else:
                    record = FindingsRecord(time.time(), subject, inputs, *found)
                self._store.add(record)

    def _findings(
        self, job: Job, instance: InstanceRecord, optima: Optima, subjects: worker_steps.Subjects
    ) -> dict[str, worker_steps.Findings | Failed]:
        if not subjects:
            return {}
        heaviest = self._store.best_result(instance.digest)
        best = heaviest.id if heaviest else None
        results = [subject for subject, made_by in subjects.items() if made_by]
        try:
            self._prepare(job, instance, [*results, *filter(None, [best])])
            arguments = optima, best, subjects
            return self._call(job, worker_steps.verify, *arguments, seconds=SECONDS_FOR_BOUNDS)
        except Failed as failure:
            if len(subjects) == 1:
                return dict.fromkeys(subjects, failure)
        # A user's bound that ends the worker must cost only its own claim.
        alone = (self._findings(job, instance, optima, {s: subjects[s]}) for s in subjects)
        return {subject: found for each in alone for subject, found in each.items()}

    def _prepare(self, job: Job, instance: InstanceRecord, results: Sequence[str] = ()) -> None:
        """Give the worker the plug-ins, the instance and these results, unless it holds them."""
        if self._plugins != job.plugins:
            self._call(job, worker_steps.use, job.plugins)
            self._plugins = job.plugins
        if self._held != instance.digest:
            self._call(job, worker_steps.load, self._store.payload(instance.digest))
            self._held = instance.digest
        if results and (lacking := self._call(job, worker_steps.lacks, results)):
            texts = {result: self._store.payload(result) for result in lacking}
            self._call(job, worker_steps.load_solutions, texts)

    def _call(
        self,
        job: Job,
        function: Callable[..., T],
        *arguments: Any,
        timed: Call | None = None,
        seconds: float | None = None,
    ) -> T:
        label = f"{job.label_with(self._seed)} {timed.algorithm if timed else ''}".strip()

        def notify(text: str) -> None:
            if text not in self._warnings:
                self._warnings.append(text)
                logging.getLogger("mwfs").warning(f"[{label}] {text}")

        limits = Limits(job.memory_limit or self._memory)
        if seconds := timed.time_limit if timed else seconds:
            limits = replace(limits, seconds=seconds)
        try:
            return self._supervisor.call(function, *arguments, limits=limits, notify=notify)
        finally:
            if not self._supervisor.is_running:
                self._held, self._plugins = "", None
