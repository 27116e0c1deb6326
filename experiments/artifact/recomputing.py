"""In a worker: all that can be computed again from one stored instance and its schedules."""

import logging
from collections.abc import Mapping, Sequence
from contextlib import chdir
from dataclasses import dataclass, field
from fractions import Fraction

from experiments.artifact.origins import Origin
from experiments.execution.optimum import (
    Optima,
    OptimumBounds,
    Weights,
    optimum_intervals,
    weights_by_scope,
)
from experiments.store.records import InstanceRecord, ResultRecord
from experiments.sweep import worker_steps
from mwfs import InputError, Instance, InvalidSchedule, Scope, check, formats


@dataclass
class Recomputed:
    totals: Weights = field(default_factory=dict)  # of all requests
    solutions: dict[str, OptimumBounds] = field(default_factory=dict)  # the valid ones, by result
    faults: dict[str, str] = field(default_factory=dict)  # by result, or by the instance's digest

    def optima(self, bounding: Sequence[str]) -> Optima:
        """From every valid schedule, and the upper bounds of these results."""
        known = (
            each if result in bounding else OptimumBounds(each.scope, each.lower, None)
            for result, each in self.solutions.items()
        )
        return optimum_intervals(self.totals, known)


def drawn_digest(origin: Origin, seed: int) -> str:
    logging.disable(logging.WARNING)
    try:
        with chdir(origin.directory):
            return origin.source.instance(seed).digest
    finally:
        logging.disable(logging.NOTSET)


def recompute(
    plugins: worker_steps.Plugins,
    record: InstanceRecord,
    text: str,
    results: Sequence[tuple[ResultRecord, str]],
) -> Recomputed:
    """The worker then holds the instance and its solutions, as it does in a sweep."""
    worker_steps.use(plugins)
    instance = worker_steps.hold(formats.instance_from_json(text))
    found = Recomputed(weights_by_scope(instance, instance.members(Scope.ALL)))
    if fault := _fault_of_instance(record, instance, found.totals):
        found.faults[record.digest] = fault
    for result, solution_text in results:
        try:
            solution = worker_steps.load_solution(result.id, solution_text)
            check(instance, solution)
        except (InputError, InvalidSchedule) as error:
            found.faults[result.id] = f"the schedule is invalid: {error}"
            continue
        bounds = found.solutions[result.id] = OptimumBounds.of(instance, solution)
        if fault := _fault_of_result(result, bounds):
            found.faults[result.id] = fault
    return found


def _fault_of_instance(record: InstanceRecord, instance: Instance, totals: Weights) -> str:
    if instance.digest != record.digest:
        return f"the stored instance has the hash {instance.digest}, not {record.digest}"
    sizes = {scope: len(instance.members(scope)) for scope in Scope}
    conflicts = len(instance.conflicts.indices) // 2
    is_right = (record.sizes, _exact(record.weights)) == (sizes, totals)
    is_right &= record.channels in (None, instance.channels)
    is_right &= record.conflicts in (None, conflicts)
    return "" if is_right else "the stored sizes or total weights are not those of the instance"


def _fault_of_result(result: ResultRecord, bounds: OptimumBounds) -> str:
    for scope, stored in _exact(result.weights).items():
        if stored != bounds.lower[scope]:
            weight = bounds.lower[scope]
            return f"the stored weight ({scope}) is {stored}, but the schedule weighs {weight}"
    stored_bound = None if result.upper_bound is None else Fraction(result.upper_bound)
    if stored_bound != bounds.upper:
        return f"the stored upper bound is {stored_bound}, but the solution states {bounds.upper}"
    return ""


def _exact(weights: Mapping[str, str]) -> Weights:
    return {scope: Fraction(weights[scope]) for scope in Scope}
