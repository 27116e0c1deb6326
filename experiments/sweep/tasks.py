"""The work on one instance: what it needs, and what the store still lacks."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction

from baselines.confirmation import Outcome
from experiments.execution.failures import RunStatus
from experiments.execution.optimum import Optima
from experiments.plugins import fingerprints
from experiments.store.index import Store
from experiments.store.optima import StoredOptima, optimum_calls
from experiments.store.records import Call, InstanceRecord, ResultRecord
from experiments.sweep.jobs import Job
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

    def calls(self, instance: InstanceRecord) -> Iterator[tuple[Job, Call]]:
        """The rows first: they are mostly quick, and the optimum may take its whole limit."""
        for job in self.jobs:
            yield from ((job, call) for call in job.spec.calls)
        for job in self.jobs:
            yield from ((job, call) for call in optimum_calls(job.spec, instance))

    def optima(self, store: Store, instance: InstanceRecord) -> Optima:
        calls = (call for _, call in self.calls(instance))
        return StoredOptima.of(store, instance, calls).intervals

    def unconfirmed(
        self, store: Store, instance: InstanceRecord
    ) -> Iterator[tuple[Job, Call, ResultRecord, float]]:
        """Each proven optimum that lacks its second proof, and the time limit for that."""
        for job in self.jobs:
            if (limit := job.spec.confirm_time_limit) is None:
                continue
            for call in optimum_calls(job.spec, instance):
                result = solved(store, instance, call)
                if result and _is_optimal(result):
                    last = store.confirmation(result.id)
                    if not last or (last.outcome == Outcome.UNDECIDED and last.time_limit < limit):
                        yield job, call, result, limit

    def missing_rows(self, store: Store) -> int:
        if not (instance := self.instance(store)):
            return self.rows
        calls = [call for job in self.jobs for call in job.spec.calls]
        return sum(not solved(store, instance, call) for call in calls)

    def most_seconds(self, store: Store) -> float:
        """The time limits of the missing calls, together."""
        if instance := self.instance(store):
            calls = [call for _, call in self.calls(instance) if not solved(store, instance, call)]
        else:
            calls = [call for job in self.jobs for call in job.spec.calls]
            scopes = {Scope.ALL, *(Scope(call.scope) for call in calls)}
            calls += [job.spec.optimum_by_scope[scope] for job in self.jobs for scope in scopes]
        return sum(limit for _, limit in {(call.key, call.time_limit) for call in calls})

    def is_done(self, store: Store) -> bool:
        instance = self.instance(store)
        if not instance or not all(solved(store, instance, c) for _, c in self.calls(instance)):
            return False
        if any(self.unconfirmed(store, instance)):
            return False
        stamp = stamp_of(self.optima(store, instance))
        return not any(unaudited(store, instance, job, stamp) for job in self.jobs)


def tasks_of(jobs: Iterable[Job]) -> list[Task]:
    """Seed by seed, so that a sweep that is cut short has covered every configuration."""
    shared: dict[tuple[int, str], list[Job]] = {}
    for job in jobs:
        for seed in job.spec.seeds:
            shared.setdefault((seed, job.spec.source), []).append(job)
    tasks = [Task(tuple(group), seed) for (seed, _), group in shared.items()]
    return sorted(tasks, key=lambda task: task.seed)


def solved(store: Store, instance: InstanceRecord, call: Call) -> ResultRecord | None:
    """The stored answer, unless it failed or a checked schedule beats its bound."""
    result = store.result(instance.digest, call)
    is_sound = result and result.status == RunStatus.OK and not store.is_refuted(call, result)
    return result if is_sound else None


def _is_optimal(result: ResultRecord) -> bool:
    bound = result.upper_bound
    return bound is not None and Fraction(bound) == Fraction(result.weights[Scope.ALL])


def stamp_of(optima: Optima) -> str:
    code = fingerprints.of_package("experiments.claims"), fingerprints.of_built_in_code()
    return fingerprints.fingerprint(code, [(i.lower, i.upper) for i in optima.values()])


def unaudited(
    store: Store, instance: InstanceRecord, job: Job, stamp: str
) -> dict[str, tuple[Call, str] | None]:
    """The subjects whose claims are not checked against these optima."""
    subjects: dict[str, tuple[Call, str] | None] = {instance.digest: None}
    for call, result in store.results(instance.digest, job.spec.calls):
        if result.status == RunStatus.OK:
            subjects[result.id] = call, result.handed
    audits = {subject: store.audit(subject) for subject in subjects}
    return {s: subjects[s] for s, audit in audits.items() if not audit or audit.stamp != stamp}
