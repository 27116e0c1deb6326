"""The rows of a study: each stored result, and what is known of its instance."""

import hashlib
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from experiments.claims.finding import Verdict
from experiments.claims.interval import Interval
from experiments.execution.failures import RunStatus
from experiments.store.cells import Cell
from experiments.store.independence import content_hashes, network_ids
from experiments.store.index import Store
from experiments.store.optima import StoredOptima, optimum_calls
from experiments.store.records import Call, FindingsRecord, InstanceRecord, ResultRecord
from mwfs import Scope, formats

_AFTER_A_WRONG_BOUND = "a bound on this instance's optimum was wrong"


@dataclass(frozen=True, slots=True)
class Row:
    cell: Cell
    seed: int
    instance: InstanceRecord
    result: ResultRecord | None  # None if the instance could not be drawn
    verified: FindingsRecord | None
    namesakes: int = 0  # the rows before it in a merged study that would have its id

    @property
    def id(self) -> str:
        """The same on every machine, and with a letter first so that spreadsheets keep it."""
        named = f"{self.cell.name_in_row_ids} {self.seed} {self.instance.digest}"
        text = (named + " " * self.namesakes).encode(errors="surrogatepass")
        return "r" + hashlib.blake2b(text, digest_size=7).hexdigest()

    @property
    def key(self) -> tuple[str, int, str]:
        return self.cell.key, self.seed, self.instance.digest

    @property
    def is_solved(self) -> bool:
        return self.result is not None and self.result.status == RunStatus.OK


@dataclass(frozen=True, slots=True)
class JudgedRow:
    """A row beside all that the study knows of its instance. The columns are read from this."""

    row: Row
    id: str
    store: Store
    instance: InstanceRecord  # with the fields that earlier formats lack
    network_id: str
    optima: StoredOptima | None
    optimum: Interval | None  # of the row's scope
    weight: Fraction | None

    @property
    def fault(self) -> str | None:
        """Why the row's own upper bound is not used."""
        result = self.row.result
        return self.optima.wrong_bounds.get(result.id) if self.optima and result else None

    def trusted(self, verdict: str) -> str:
        """What held against a wrong bound is undecided. A violation rests on a schedule alone."""
        is_doubtful = self.optima and self.optima.wrong_bounds and verdict == Verdict.HOLDS
        return str(Verdict.UNDECIDED) if is_doubtful else verdict

    def findings(self) -> Iterator[list[Any]]:
        for claim, verdict, closeness, detail in (
            self.row.verified.findings if self.row.verified else ()
        ):
            trusted = self.trusted(verdict)
            yield [
                claim,
                trusted,
                closeness,
                detail if trusted == verdict else _AFTER_A_WRONG_BOUND,
            ]

    def proof(self) -> ResultRecord | None:
        """The reference solver's result that the row is compared with."""
        if self.row.result is None:
            return None
        calls = optimum_calls(self.row.cell.job, self.instance)
        call = next((call for call in calls if call.scope == self.row.cell.call.scope), calls[0])
        return self.store.optimum(self.instance.digest, call)


def judged_rows(store: Store, rows: Sequence[Row]) -> list[JudgedRow]:
    drawn = {row.instance.digest: row.instance for row in rows if row.result}
    instances = {digest: _completed(store, instance) for digest, instance in drawn.items()}
    optima, networks = optima_of(store, rows), _networks_of(rows, instances)

    def judged(row: Row) -> JudgedRow:
        if row.result is None:
            return JudgedRow(row, row.id, store, row.instance, "", None, None, None)
        digest, scope = row.instance.digest, Scope(row.cell.call.scope)
        weight = Fraction(row.result.weights[scope]) if row.is_solved else None
        known = instances[digest], networks[digest], optima[digest]
        return JudgedRow(row, row.id, store, *known, optima[digest].intervals[scope], weight)

    return list(map(judged, rows))


def _completed(store: Store, record: InstanceRecord) -> InstanceRecord:
    if record.conflicts is not None:
        return record
    instance = formats.instance_from_json(store.payload(record.digest))
    conflicts = len(instance.conflicts.indices) // 2
    return replace(record, conflicts=conflicts, hashes=record.hashes or content_hashes(instance))


def optima_of(store: Store, rows: Iterable[Row]) -> dict[str, StoredOptima]:
    """By digest. All rows of one instance refer to the same optimum, the best that is known."""
    calls: dict[str, dict[tuple[str, float], Call]] = defaultdict(dict)
    instances: dict[str, InstanceRecord] = {}
    seen: set[tuple[str, int]] = set()
    for row in rows:
        if row.result:
            digest, job = row.instance.digest, row.cell.job
            instances[digest] = row.instance
            asked = [] if row.result.upper_bound is None else [row.cell.call]
            if (digest, id(job)) not in seen:
                seen.add((digest, id(job)))
                asked += optimum_calls(job, row.instance)
            calls[digest].update({(call.key, call.time_limit): call for call in asked})
    return {
        digest: StoredOptima.of(store, instance, calls[digest].values())
        for digest, instance in instances.items()
    }


def _networks_of(rows: Iterable[Row], instances: dict[str, InstanceRecord]) -> dict[str, str]:
    """By digest, the id of the independent network that the instance belongs to."""
    shared: dict[str, set[Hashable]] = defaultdict(set)
    for row in {(row.cell.job.source, row.key[1:]): row for row in rows if row.result}.values():
        keys, digest = row.cell.job.parameters, row.instance.digest
        if "network" in keys or "suite" in keys:
            # By content, since two folders may know one file by two paths.
            files = row.cell.job.inputs.values() if keys.get("network") == "file" else ()
            shared[digest].add((row.seed, *files))
        whole, *parts = instances[digest].hashes or [digest]
        shared[digest] |= {whole, *((row.seed, "traffic", part) for part in parts)}
    return network_ids(shared)
