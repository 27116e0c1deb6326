"""Check the rows of one instance against what a worker computes again."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from baselines.confirmation import Outcome
from experiments.artifact import recomputing
from experiments.artifact.origins import Origin
from experiments.artifact.outcome import CheckOutcome
from experiments.artifact.recomputing import Recomputed
from experiments.claims.finding import Verdict
from experiments.execution.failures import Failed
from experiments.execution.limits import PATIENCE, Limits
from experiments.execution.optimum import Optima
from experiments.execution.supervisor import Supervisor
from experiments.store.index import Store
from experiments.store.records import Call, FindingsRecord
from experiments.store.rows import JudgedRow
from experiments.sweep import worker_steps
from mwfs import Scope

T = TypeVar("T")

_SAME_COLUMNS = ("mu", "bound")


@dataclass(frozen=True)
class CheckSettings:
    store: Store
    origins: Mapping[str, Origin | str]
    plugins: worker_steps.Plugins
    is_same_code: Callable[[Call], bool]
    why_not_runnable: Callable[[Call], str]
    memory: int
    confirm: bool
    time_limit: float | None  # of a second proof; by default the study's own


class InstanceCheck:
    def __init__(
        self, rows: Sequence[JudgedRow], settings: CheckSettings, worker: Supervisor
    ) -> None:
        self._rows, self._settings, self._worker = rows, settings, worker
        self._store, self._digest = settings.store, rows[0].instance.digest
        self._bounding = rows[0].optima.bounding if rows[0].optima else ()
        self._outcome = CheckOutcome()

    def run(self) -> CheckOutcome:
        self._draw_again()
        try:
            found = self._recompute()
        except Failed as failure:
            self._differs(self._rows, f"its instance cannot be read: {failure.message}")
            return self._outcome
        optima = found.optima(self._bounding)
        self._compare_numbers(found, optima)
        self._verify_claims(found, optima)
        self._confirm(found, optima)
        return self._outcome

    def _call(self, function: Callable[..., T], *arguments: Any, seconds: float = PATIENCE) -> T:
        limits = Limits(self._settings.memory, seconds)
        return self._worker.call(function, *arguments, limits=limits, notify=lambda _: None)

    def _differs(self, rows: Iterable[JudgedRow], fault: str) -> None:
        for each in rows:
            self._outcome.differences.append(f"{each.id} ({each.row.cell.call.algorithm}): {fault}")

    def _draw_again(self) -> None:
        drawn = {(each.row.cell.job.source, each.row.seed) for each in self._rows}
        obstacles = []
        for source, seed in sorted(drawn):
            origin = self._settings.origins[source]
            try:
                if isinstance(origin, str):
                    obstacles.append(origin)
                elif (digest := self._call(recomputing.drawn_digest, origin, seed)) != self._digest:
                    fault = f"its keys and seed give the instance {digest}, not {self._digest}"
                    return self._differs(self._rows, fault)
            except Failed:
                obstacles.append("its file or its generator now fails")
        if len(obstacles) < len(drawn):
            self._outcome.checked["instances, drawn or read again"] += 1
        else:
            self._outcome.unchecked[f"where an instance came from, as {obstacles[0]}"] += 1
        return None

    def _recompute(self) -> Recomputed:
        results = [(r, self._store.payload(r.id)) for r in self._store.solved(self._digest)]
        record, text = self._rows[0].instance, self._store.payload(self._digest)
        return self._call(recomputing.recompute, self._settings.plugins, record, text, results)

    def _compare_numbers(self, found: Recomputed, optima: Optima) -> None:
        own = {each.row.result.id: each for each in self._rows if each.row.result}
        for subject, fault in found.faults.items():
            if subject == self._digest:
                self._differs(self._rows, fault)
            elif subject in own:
                rows = (e for e in self._rows if e.row.result and e.row.result.id == subject)
                self._differs(rows, fault)
            else:
                self._differs(self._rows, f"in a result that its optimum rests on, {fault}")
        self._outcome.checked["instances' hashes"] += self._digest not in found.faults
        self._outcome.checked["schedules and weights"] += len(found.solutions.keys() - found.faults)
        for each in self._rows:
            stored, right = each.optimum, optima[Scope(each.row.cell.call.scope)]
            if stored != right:
                self._differs([each], f"its optimum is stored as {stored}, but it is {right}")
            elif each.row.result and each.row.is_solved and each.row.result.id not in found.faults:
                self._outcome.checked["rows' optimum intervals and ratios"] += 1

    def _verify_claims(self, found: Recomputed, optima: Optima) -> None:
        subjects: worker_steps.Subjects = {self._digest: None}
        rows = {self._digest: self._rows}
        for each in self._rows:
            call, result = each.row.cell.call, each.row.result
            if not (result and result.id in found.solutions):
                continue
            if not (obstacle := self._settings.why_not_runnable(call)):
                subjects[result.id] = call, result.reordered
                rows[result.id] = [*rows.get(result.id, ()), each]
            elif each.row.verified and each.row.verified.findings:
                self._outcome.unchecked[f"verdicts, as {obstacle}"] += _count(each.row.verified)
        solutions = found.solutions
        best = max(solutions, key=lambda result: solutions[result].lower[Scope.ALL], default=None)
        try:
            again = self._call(worker_steps.verify, optima, best, subjects)
        except Failed as failure:
            again = dict.fromkeys(subjects, failure)
        for subject, today in again.items():
            stored, made_by = self._store.findings(subject), subjects[subject]
            if isinstance(today, Failed) or stored is None:
                count = _count(stored) if stored else 0
                self._outcome.unchecked["verdicts, as their check failed"] += count
            else:
                is_same_code = bool(made_by and self._settings.is_same_code(made_by[0]))
                for fault in self._compared(stored, *today, is_same_code):
                    self._differs(rows[subject], fault)

    def _compared(
        self,
        stored: FindingsRecord,
        findings: list[list[Any]],
        columns: Mapping[str, Any],
        is_same_code: bool,
    ) -> Iterable[str]:
        then = {claim: verdict for claim, verdict, *_ in stored.findings}
        now = {claim: verdict for claim, verdict, *_ in findings}
        for claim in then | now:
            old, new = then.get(claim, "missing"), now.get(claim, Verdict.UNDECIDED)
            if old == new:
                self._outcome.checked["verdicts"] += old != Verdict.NOT_APPLICABLE
            elif new == Verdict.UNDECIDED:
                self._outcome.unchecked["verdicts that cannot be decided again"] += claim in then
            elif new == Verdict.VIOLATED or old not in ("missing", Verdict.UNDECIDED):
                yield f"the verdict on {claim} is stored as {old}, but it is {new}"
        old, new = stored.columns.get("verdict"), columns.get("verdict")
        if old != new and Verdict.UNDECIDED not in (old, new) and (old or is_same_code):
            yield f"its verdict is stored as {old}, but it is {new}"
        for name in _SAME_COLUMNS if is_same_code and not stored.failure else ():
            if stored.columns.get(name) != columns.get(name):
                yield f"its {name} is stored as {stored.columns.get(name)}, not {columns.get(name)}"

    def _confirm(self, found: Recomputed, optima: Optima) -> None:
        confirmed: list[str] = []
        for result in self._bounding if self._settings.confirm else ():
            bounds = found.solutions.get(result)
            if bounds is None or bounds.upper != (weight := bounds.lower[Scope.ALL]):
                continue
            if found.optima(confirmed)[bounds.scope].upper > weight:
                confirmed += [result] * self._is_confirmed(result)
        again = found.optima(confirmed)
        for scope in {Scope(each.row.cell.call.scope) for each in self._rows}:
            if again[scope].lower == again[scope].upper:
                self._outcome.checked["optima, proven again"] += bool(found.totals[scope])
            elif optima[scope].lower != optima[scope].upper:
                self._outcome.unchecked["upper bounds of unproven optima"] += 1
            elif self._settings.confirm:
                self._outcome.unchecked["optima that the second proof left undecided"] += 1
            else:
                self._outcome.unchecked["proofs of optima, which --confirm would repeat"] += 1

    def _is_confirmed(self, result: str) -> bool:
        record = next(each for each in self._store.solved(self._digest) if each.id == result)
        call, job = self._store.call(record.call), self._rows[0].row.cell.job
        call = replace(call or job.optimum, time_limit=record.time_limit)
        limit = self._settings.time_limit or job.confirm_time_limit or job.optimum.time_limit
        try:
            if not self._worker.is_running:
                self._recompute()
            seconds = max(limit, call.time_limit)
            second = self._call(worker_steps.confirm, call, result, limit, seconds=seconds)
        except Failed:
            return False
        if second.outcome == Outcome.CONTRADICTED:
            self._differs(self._rows, f"the second proof contradicts its optimum: {second.reason}")
        return second.outcome == Outcome.CONFIRMED


def _count(stored: FindingsRecord) -> int:
    return sum(verdict != Verdict.NOT_APPLICABLE for _, verdict, *_ in stored.findings)
