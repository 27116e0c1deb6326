"""An index of the records in one or more study folders."""

import logging
import threading
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from types import TracebackType
from typing import Self

from baselines.confirmation import Outcome
from experiments.execution.failures import RunStatus
from experiments.execution.optimum import Weights, heaviest_of
from experiments.store import log
from experiments.store.records import (
    Call,
    ConfirmationRecord,
    DamageRecord,
    EnvironmentRecord,
    FindingsRecord,
    InstanceRecord,
    Record,
    ResultRecord,
    SweepRecord,
)
from mwfs import Scope

FOLDER = "store"


class Store:
    """Reads all of the folders, and writes to the first. Threads may share it."""

    def __init__(self, *folders: Path) -> None:
        self.folders = [folder.absolute() for folder in folders]
        self._sweeps: dict[float, SweepRecord] = {}
        self._sweeps_in: dict[Path, set[float]] = defaultdict(set)
        self._calls: dict[str, Call] = {}  # by key
        self._keys: dict[str, set[str]] = defaultdict(set)  # of the calls, by their meaning
        self._reference_solvers: set[str] = set()
        self._environments: dict[str, EnvironmentRecord] = {}
        self._latest_environment = ""
        self._instances: dict[tuple[str, int], InstanceRecord] = {}
        self._results: dict[tuple[str, str], list[ResultRecord]] = defaultdict(list)
        self._solved: dict[str, list[ResultRecord]] = defaultdict(list)
        self._heaviest: dict[str, Weights] = {}
        self._confirmations: dict[str, ConfirmationRecord] = {}
        self._findings: dict[str, FindingsRecord] = {}
        self._places: dict[str, log.Place] = {}
        self._copies: set[tuple[str, Path]] = set()  # of results, and their folders
        self._known_damage: set[tuple[str, int]] = set()
        self._readers: dict[Path, log.Reader] = {}
        self._unreadable: dict[Path, str] = {}
        self._writer: log.Writer | None = None
        self._lock = threading.RLock()
        self.refresh()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, _: TracebackType | None
    ) -> None:
        with self._lock:
            if self._writer:
                self._writer.close()
                self._writer = None

    def refresh(self) -> None:
        """Take in what other processes have written since."""
        with self._lock:
            for folder in self.folders:
                self._latest_environment = ""
                for file in log.files_in(folder / FOLDER):
                    if not (self._writer and file == self._writer.file):
                        self._read(file)

    def _read(self, file: Path) -> None:
        try:
            for record, place in self._readers.setdefault(file, log.Reader(file)).new_records():
                self._index(record, place)
        except OSError as error:
            self._unreadable[file] = error.strerror or str(error)

    @property
    def damaged_lines(self) -> int:
        return sum(reader.damaged_lines for reader in self._readers.values())

    def name_damage(self, *, once: bool = False) -> None:
        """Warn of each damaged file. With `once`, it is never named again."""
        for file, cause in self._unreadable.items():
            logging.getLogger("mwfs").warning(f"{file} cannot be read, and is left out: {cause}")
        for file, reader in list(self._readers.items()):
            lines = reader.damaged_lines
            if lines and (file.name, lines) not in self._known_damage:
                logging.getLogger("mwfs").warning(
                    f"{file} is damaged or cut short in {lines} line(s). Its other records are "
                    "used, and a sweep that needs the lost ones computes them again"
                )
                if once:
                    self.add(DamageRecord(time.time(), file.name, lines))

    def add(self, record: Record, payload: bytes = b"") -> None:
        with self._lock:
            self._writer = self._writer or log.Writer(self.folders[0] / FOLDER)
            self._index(record, self._writer.append(record, payload))

    def _index(self, record: Record, place: log.Place) -> None:
        match record:
            case SweepRecord():
                self._index_sweep(record, place.file.parents[1])
            case EnvironmentRecord():
                self._environments[record.id] = record
            case InstanceRecord():
                self._places[record.digest] = place
                draws = (record, self._instances.get((record.source, record.seed), record))
                self._instances[record.source, record.seed] = min(draws, key=_precedence)
            case ResultRecord() if record.id in self._places:
                self._copies.add((record.id, place.file.parents[1]))
            case ResultRecord():
                if not record.environment:
                    # The earlier formats say this only of the sweep, which stands before it.
                    record = replace(record, environment=self._latest_environment)
                self._places[record.id] = place
                self._results[record.instance, record.call].append(record)
                if record.status == RunStatus.OK:
                    self._solved[record.instance].append(record)
                    self._heaviest.pop(record.instance, None)
            case ConfirmationRecord():
                attempts = (record, self._confirmations.get(record.result, record))
                self._confirmations[record.result] = max(attempts, key=_decisiveness)
            case FindingsRecord():
                if record.time >= self._findings.get(record.subject, record).time:
                    self._findings[record.subject] = record
            case DamageRecord():
                self._known_damage.add((record.file, record.lines))

    def _index_sweep(self, sweep: SweepRecord, folder: Path) -> None:
        self._sweeps_in[folder].add(sweep.time)
        if sweep.is_of_earlier_format:
            said = (sweep.provenance[name] for name in ("versions", "revision", "machine"))
            environment = EnvironmentRecord(sweep.time, *said)
            self._environments[environment.id] = environment
            self._latest_environment = environment.id
        if self._sweeps.setdefault(sweep.time, sweep) is sweep:
            for job in sweep.jobs:
                self._reference_solvers.add(job.optimum.algorithm)
                for call in (*job.calls, *job.optimum_by_scope.values()):
                    if self._calls.setdefault(call.key, call) is call:
                        # A new set, since another thread may be going through the old one.
                        self._keys[call.meaning] = self._keys[call.meaning] | {call.key}

    @property
    def sweeps(self) -> list[SweepRecord]:
        """Oldest first."""
        return [self._sweeps[started] for started in sorted(self._sweeps)]

    def sweeps_in(self, folder: Path) -> list[SweepRecord]:
        return [sweep for sweep in self.sweeps if sweep.time in self._sweeps_in[folder]]

    def call(self, key: str) -> Call | None:
        """The call of a result, unless the record of its sweep is lost."""
        return self._calls.get(key)

    def environment(self, name: str) -> EnvironmentRecord | None:
        return self._environments.get(name)

    def instance(self, source: str, seed: int) -> InstanceRecord | None:
        return self._instances.get((source, seed))

    def attempts(self, instance: str, call: Call) -> list[ResultRecord]:
        """The results that answer the call, and the failures under its time limit."""
        return [
            result
            for key in self._keys.get(call.meaning) or (call.key,)
            for result in self._results.get((instance, key), ())
            if result.time_limit == call.time_limit or result.answers(call.time_limit)
        ]

    def holds(self, folder: Path, result: ResultRecord) -> bool:
        return (
            self._places[result.id].file.parents[1] == folder or (result.id, folder) in self._copies
        )

    def result(self, instance: str, call: Call) -> ResultRecord | None:
        """The result that answers the call, or else its latest failure."""
        found = self.attempts(instance, call)
        if len(found) < 2:
            return found[0] if found else None
        answers = [result for result in found if result.status == RunStatus.OK]
        sound = [r for r in answers if not (r.is_withdrawn or self.is_refuted(call, r))]
        own_limit = [result for result in sound if result.time_limit == call.time_limit]
        return min(own_limit or sound or answers or found, key=_precedence)

    def optimum(self, instance: str, call: Call) -> ResultRecord | None:
        """As `result`, but a proven optimum stands whatever code, limit or settings proved it."""
        own = self.result(instance, call)
        if call.algorithm not in self._reference_solvers:
            return own
        proofs = [
            result
            for result in self._solved.get(instance, ())
            if result.upper_bound is not None
            and (made := self._calls.get(result.call))
            and (made.algorithm, made.scope) == (call.algorithm, call.scope)
            and made.recomputations >= call.recomputations
            and result.is_optimal
            and not result.is_withdrawn
        ]
        outcomes = {r.id: self.outcome(r.id) for r in proofs if not self.is_refuted(call, r)}
        if sound := [r for r in proofs if outcomes.get(r.id, "") not in ("", Outcome.CONTRADICTED)]:
            return max(sound, key=lambda r: (outcomes[r.id] == Outcome.CONFIRMED, r is own))
        # A wrong proof stays in view until it has been tried again.
        return own or next(iter(proofs), None)

    def solved(self, instance: str) -> list[ResultRecord]:
        """Every result of the instance that has a schedule."""
        return self._solved.get(instance, [])

    def results_of_sweeps(self) -> Iterator[ResultRecord]:
        """The results with a schedule whose call and instance some sweep's record names."""
        jobs = {(job.source, job.seeds) for sweep in self.sweeps for job in sweep.jobs}
        drawn = (self.instance(source, seed) for source, seeds in jobs for seed in seeds)
        for digest in {instance.digest for instance in drawn if instance}:
            yield from (result for result in self.solved(digest) if result.call in self._calls)

    def count_lost(self) -> int:
        """The results with a schedule that no row can show, as their sweep's record is lost."""
        return sum(map(len, self._solved.values())) - sum(1 for _ in self.results_of_sweeps())

    def results(self, instance: str, calls: Iterable[Call]) -> list[tuple[Call, ResultRecord]]:
        return [(call, result) for call in calls if (result := self.result(instance, call))]

    def heaviest(self, instance: str) -> Weights:
        """By scope, the most that any checked schedule of the instance weighs."""
        with self._lock:
            if instance not in self._heaviest:
                self._heaviest[instance] = heaviest_of(map(_weights, self._solved[instance]))
            return self._heaviest[instance]

    def best_result(self, instance: str) -> ResultRecord | None:
        return max(self._solved[instance], key=lambda r: _weights(r)[Scope.ALL], default=None)

    def is_refuted(self, call: Call, result: ResultRecord) -> bool:
        """Whether a checked schedule beats the result's upper bound."""
        if result.upper_bound is None:
            return False
        return Fraction(result.upper_bound) < self.heaviest(result.instance)[Scope(call.scope)]

    def confirmation(self, result: str) -> ConfirmationRecord | None:
        return self._confirmations.get(result)

    def outcome(self, result: str) -> str | None:
        """Of the result's second proof, if one was tried."""
        second = self._confirmations.get(result)
        return second.outcome if second else None

    def findings(self, subject: str) -> FindingsRecord | None:
        return self._findings.get(subject)

    def payload(self, key: str) -> str:
        """The instance file of a digest, or the solution file of a result's id."""
        return self._places[key].payload()


def _weights(result: ResultRecord) -> Weights:
    # Reading an integer is many times quicker than reading a fraction.
    return {s: Fraction(w if "/" in (w := result.weights[s]) else int(w)) for s in Scope}


def _decisiveness(second: ConfirmationRecord) -> tuple[bool, bool, float]:
    outcome = second.outcome
    return outcome == Outcome.CONTRADICTED, outcome == Outcome.CONFIRMED, second.time_limit


def _precedence(record: InstanceRecord | ResultRecord) -> tuple[bool, float]:
    """The first success, so that a study does not change once it is done; else the last failure."""
    failed = record.status != RunStatus.OK
    return failed, -record.time if failed else record.time
