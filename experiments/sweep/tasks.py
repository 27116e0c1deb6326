"""The work on one instance: what it needs, and what the store still lacks."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from baselines.confirmation import Outcome
from experiments.claims import MeasuredInstance, verify_instance
from experiments.execution.failures import RunStatus
from experiments.execution.one_instance import verify_run
from experiments.execution.optimum import Optima
from experiments.plugins import code_hash, fingerprints
from experiments.store.index import Store
from experiments.store.optima import StoredOptima, optimum_calls
from experiments.store.records import Call, InstanceRecord, ResultRecord
from experiments.sweep.jobs import Job
from experiments.sweep.worker_steps import Subjects
from mwfs import Scope


@dataclass(frozen=True, slots=True)
class Task:
    """Jobs that differ only in their settings share their instances, and so their optima."""

    jobs: tuple[Job, ...]
    seed: int

    @property
    def rows(self) -> int:
        return sum(len(job.spec.calls) for job in self.jobs)

    def instance(self, store: Store) -> InstanceRecord | None:
        record = store.instance(self.jobs[0].spec.source, self.seed)
        return record if record and record.status == RunStatus.OK else None

    def row_calls(self) -> Iterator[tuple[Job, Call]]:
        return ((job, call) for job in self.jobs for call in job.spec.calls)

    def optimum_calls(self, instance: InstanceRecord) -> Iterator[tuple[Job, Call]]:
        return ((job, call) for job in self.jobs for call in optimum_calls(job.spec, instance))

    def missing_calls(self, store: Store, instance: InstanceRecord) -> Iterator[tuple[Job, Call]]:
        """The rows first: they are mostly quick, and the optimum may take its whole limit."""
        for job, call in self.row_calls():
            if not _sound(store, call, store.result(instance.digest, call)):
                yield job, call
        for job, call in self.optimum_calls(instance):
            if not _optimum(store, instance, call):
                yield job, call

    def optima(self, store: Store, instance: InstanceRecord) -> Optima:
        calls = (call for _, call in (*self.row_calls(), *self.optimum_calls(instance)))
        return StoredOptima.of(store, instance, calls).intervals

    def unconfirmed(
        self, store: Store, instance: InstanceRecord
    ) -> Iterator[tuple[Job, Call, ResultRecord, float]]:
        """Each proven optimum that lacks its second proof, and the time limit for that."""
        for job in self.jobs:
            if (limit := job.spec.confirm_time_limit) is None:
                continue
            for call in optimum_calls(job.spec, instance):
                result = _optimum(store, instance, call)
                if result and result.is_optimal:
                    last = store.confirmation(result.id)
                    if not last or (last.outcome == Outcome.UNDECIDED and last.time_limit < limit):
                        yield job, call, result, limit

    def missing_rows(self, store: Store) -> int:
        if not (instance := self.instance(store)):
            return self.rows
        calls = (call for _, call in self.row_calls())
        return sum(not _sound(store, call, store.result(instance.digest, call)) for call in calls)

    def most_seconds(self, store: Store) -> float:
        """The time limits of the missing calls, together."""
        if instance := self.instance(store):
            calls = [call for _, call in self.missing_calls(store, instance)]
        else:
            calls = [call for job in self.jobs for call in job.spec.calls]
            scopes = {Scope.ALL, *(Scope(call.scope) for call in calls)}
            calls += [job.spec.optimum_by_scope[scope] for job in self.jobs for scope in scopes]
        return sum(limit for _, limit in {(call.key, call.time_limit) for call in calls})

    def is_done(self, store: Store) -> bool:
        instance = self.instance(store)
        if not instance or any(self.missing_calls(store, instance)):
            return False
        if any(self.unconfirmed(store, instance)):
            return False
        inputs = findings_inputs(self.optima(store, instance))
        return not any(unverified(store, instance, job, inputs) for job in self.jobs)


def tasks_of(jobs: Iterable[Job]) -> list[Task]:
    """Seed by seed, so that a sweep that is cut short has covered every configuration."""
    shared: dict[tuple[int, str], list[Job]] = {}
    for job in jobs:
        for seed in job.spec.seeds:
            shared.setdefault((seed, job.spec.source), []).append(job)
    tasks = [Task(tuple(group), seed) for (seed, _), group in shared.items()]
    return sorted(tasks, key=lambda task: task.seed)


def _sound(store: Store, call: Call, result: ResultRecord | None) -> ResultRecord | None:
    """The result, unless it failed, or its bound was withdrawn or beaten by a checked schedule."""
    if result is None or result.status != RunStatus.OK:
        return None
    return None if result.is_withdrawn or store.is_refuted(call, result) else result


def _optimum(store: Store, instance: InstanceRecord, call: Call) -> ResultRecord | None:
    """A proof that was contradicted is tried again once the solver has changed."""
    result = _sound(store, call, store.optimum(instance.digest, call))
    if result and store.outcome(result.id) == Outcome.CONTRADICTED:
        return result if result is store.result(instance.digest, call) else None
    return result


def claims_code() -> str:
    return code_hash.of_definitions(verify_instance, verify_run, MeasuredInstance)


def findings_inputs(optima: Optima) -> str:
    """A hash of what findings depend on, besides their subject."""
    return fingerprints.fingerprint(claims_code(), [(i.lower, i.upper) for i in optima.values()])


def unverified(store: Store, instance: InstanceRecord, job: Job, inputs: str) -> Subjects:
    """Those that have no findings from these inputs."""
    subjects: Subjects = {instance.digest: None}
    for call, result in store.results(instance.digest, job.spec.calls):
        if result.status == RunStatus.OK:
            subjects[result.id] = call, result.reordered
    stored = {subject: store.findings(subject) for subject in subjects}
    return {s: subjects[s] for s, each in stored.items() if not each or each.inputs_hash != inputs}
