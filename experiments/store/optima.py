"""What the stored results of one instance prove of its optimum."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Self

from baselines.confirmation import Outcome
from experiments.execution.optimum import Optima, OptimumBounds, optimum_intervals, scopes_to_solve
from experiments.store.index import Store
from experiments.store.records import Call, InstanceRecord, JobSpec, ResultRecord
from mwfs import Scope


def optimum_calls(job: JobSpec, instance: InstanceRecord) -> list[Call]:
    scopes = scopes_to_solve((call.scope for call in job.calls), instance.sizes)
    return [job.optimum_by_scope[scope] for scope in scopes]


@dataclass(frozen=True, slots=True)
class StoredOptima:
    intervals: Optima
    confirmed: tuple[Scope, ...]  # those whose optimum the second proofs alone establish
    wrong_bounds: Mapping[str, str]  # by result, why its upper bound is not used
    bounding: tuple[str, ...]  # the results whose upper bounds are used
    has_withdrawn_bound: bool  # used only while there is no other of its scope

    @classmethod
    def of(cls, store: Store, instance: InstanceRecord, calls: Iterable[Call]) -> Self:
        """Upper bounds come from these calls, and lower ones from every checked schedule."""
        bounding, wrong = [], {}
        for call, result in _with_bounds(store, instance, calls):
            if fault := _fault_of(store, call, result):
                wrong[result.id] = fault
            else:
                bounding.append((Scope(call.scope), result))
        proven_again = {scope for scope, result in bounding if not result.is_withdrawn}
        bounding = [(s, r) for s, r in bounding if not r.is_withdrawn or s not in proven_again]
        twice = [(s, r) for s, r in bounding if store.outcome(r.id) == Outcome.CONFIRMED]

        totals = {scope: Fraction(instance.weights[scope]) for scope in Scope}
        lower = store.heaviest(instance.digest)

        def proved_by(results: list[tuple[Scope, ResultRecord]]) -> Optima:
            uppers = [OptimumBounds(s, lower, Fraction(str(r.upper_bound))) for s, r in results]
            return optimum_intervals(totals, [OptimumBounds(Scope.ALL, lower, None), *uppers])

        confirmed = tuple(scope for scope, i in proved_by(twice).items() if i.lower == i.upper)
        used = tuple(result.id for _, result in bounding)
        has_withdrawn_bound = any(result.is_withdrawn for _, result in bounding)
        return cls(proved_by(bounding), confirmed, wrong, used, has_withdrawn_bound)


def _with_bounds(
    store: Store, instance: InstanceRecord, calls: Iterable[Call]
) -> Iterable[tuple[Call, ResultRecord]]:
    found = {}
    for call in calls:
        for result in (store.result(instance.digest, call), store.optimum(instance.digest, call)):
            if result and result.upper_bound is not None:
                found[result.id] = call, result
    return found.values()


def _fault_of(store: Store, call: Call, result: ResultRecord) -> str | None:
    if store.is_refuted(call, result):
        weight = float(store.heaviest(result.instance)[Scope(call.scope)])
        bound = float(Fraction(str(result.upper_bound)))
        return (
            f"a checked schedule of weight {weight:.15g} beats the bound {bound:.15g} of "
            f"{call.algorithm}, which the next `mwfs run` computes again"
        )
    if (second := store.confirmation(result.id)) and second.outcome == Outcome.CONTRADICTED:
        return f"the second proof contradicts the bound of {call.algorithm}: {second.reason}"
    return None
