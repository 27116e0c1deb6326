"""Evaluate algorithms on one instance: their checked solutions, the optimum, and the findings.

A sweep takes the same three steps one at a time, so that it can store and resume each of them.
"""

import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from experiments.claims import (
    Finding,
    MeasuredInstance,
    SolutionFindings,
    Verdict,
    verify_instance,
    verify_solution,
)
from experiments.execution.failures import Failed, failure_of
from experiments.execution.limits import watched
from experiments.execution.optimum import (
    OptimumBounds,
    heaviest_of,
    optimum_intervals,
    scopes_to_solve,
    weights_by_scope,
)
from experiments.execution.over_seeds import verify_over_seeds
from experiments.execution.runs import AlgorithmRun, run_algorithm
from experiments.plugins.catalogue import REFERENCE
from mwfs import Algorithm, Instance, InvalidSchedule, Scope, Settings, Solution
from mwfs.arrays import Array
from mwfs.guarantee import Origin
from mwfs.wording import shortened


@dataclass(frozen=True, eq=False)
class Evaluation:
    measured: MeasuredInstance  # with each scope's optimum, and the heaviest feasible set
    # The rest is by the algorithm's name.
    runs: Mapping[str, AlgorithmRun]
    by_algorithm: Mapping[str, SolutionFindings]
    failures: Mapping[str, str]
    best: Mapping[Scope, Array]  # the heaviest feasible set that is known within each scope

    @cached_property
    def about_instance(self) -> list[Finding]:
        """The findings of the claims that concern no algorithm."""
        return verify_instance(self.measured)

    def findings(self) -> Iterator[tuple[str, Finding]]:
        """Each with its algorithm's name, which is empty for a claim about the instance alone."""
        yield from (("", finding) for finding in self.about_instance)
        for name, found in self.by_algorithm.items():
            yield from ((name, finding) for finding in found.findings)


def evaluate(
    instance: Instance,
    algorithms: Sequence[Algorithm],
    settings: Settings,
    *,
    given: Sequence[Solution] = (),
    optimum_time_limit: float | None = None,
    run: Callable[[Algorithm, Instance, Settings], AlgorithmRun] = run_algorithm,
    apply: Callable[..., Any] = operator.call,
    over_seeds: bool = False,
) -> Evaluation:
    """Run the algorithms, bound the optimum of their scopes, and judge their claims.

    All of `given` count towards the optimum, and one that names one of the algorithms is judged
    in place of a new run. `run` and `apply` may be those of a `PluginRunner`. An expected claim
    is undecided unless `over_seeds` has the algorithm repeated, within one more time limit.
    """
    saved = {solution.algorithm: solution for solution in given}
    runs, failures = {}, {}
    for algorithm in algorithms:
        try:
            if solution := saved.get(algorithm.name):
                prepared = apply(Algorithm.prepare, algorithm, instance, settings)
                runs[algorithm.name] = AlgorithmRun(solution, prepared)
            else:
                runs[algorithm.name] = run(algorithm, instance, settings)
        except (Failed, InvalidSchedule) as error:
            failures[algorithm.name] = failure_of(error).of_algorithm(algorithm.name)

    patient = replace(settings, time_limit=optimum_time_limit or settings.time_limit)
    sizes = {str(scope): len(instance.members(scope)) for scope in Scope}
    proofs = [
        run_algorithm(replace(REFERENCE, scope=scope), instance, patient).solution
        for scope in scopes_to_solve((algorithm.scope for algorithm in algorithms), sizes)
    ]
    # Nothing checks the bound that a solution file states.
    solutions = (*given, *(each.solution for each in runs.values()))
    found = [replace(solution, upper_bound=None) for solution in solutions]
    known = [OptimumBounds.of(instance, solution) for solution in (*proofs, *found)]
    heaviest = heaviest_of(bounds.lower for bounds in known)
    if any(bounds.is_refuted_by(heaviest) for bounds in known):
        failures[REFERENCE.name] = (
            f"a checked schedule beats the bound of {REFERENCE.name}, so that bound is not used"
        )
    optima = optimum_intervals(weights_by_scope(instance, np.arange(len(instance))), known)
    selections = [solution.selected for solution in (*proofs, *found)]
    best = {
        scope: max(
            (np.intersect1d(s, instance.members(scope)) for s in selections), key=instance.weight_of
        )
        for scope in Scope
    }

    measured, by_algorithm = MeasuredInstance(instance, optima, best[Scope.ALL]), {}
    for algorithm in (each for each in algorithms if each.name in runs):
        name = algorithm.name
        try:
            verify = partial(apply, _verified, algorithm, measured)
            if algorithm.has_expected_claim and over_seeds and name not in saved:
                again = partial(run, algorithm, instance)
                by_algorithm[name], _ = verify_over_seeds(
                    measured, algorithm.scope, settings, again, verify, settings.time_limit
                )
            else:
                by_algorithm[name] = verify(runs[name])
        except Failed as failure:
            failures[name] = f"the claims of {name} could not be checked: {failure}"
            claims = dict.fromkeys(guarantee.claim for guarantee in algorithm.guarantees)
            unchecked = (Finding(claim, Verdict.UNDECIDED, None, str(failure)) for claim in claims)
            by_algorithm[name] = SolutionFindings(tuple(unchecked), Verdict.UNDECIDED)
    return Evaluation(measured, runs, by_algorithm, failures, best)


def _verified(
    algorithm: Algorithm, measured: MeasuredInstance, run: AlgorithmRun
) -> SolutionFindings:
    # What was measured is kept by identity, which a copy in a worker has lost.
    return verify_run(measured if algorithm.is_built_in else replace(measured), algorithm, run)


def verify_run(
    measured: MeasuredInstance, algorithm: Algorithm, run: AlgorithmRun
) -> SolutionFindings:
    """Judge a run, with μ measured on the ordering or the arcs that the algorithm was given."""
    if run.instance is not measured.instance:
        measured = replace(measured, instance=run.instance)
    own = [guarantee for guarantee in algorithm.guarantees if guarantee.origin is Origin.USER]
    if not own or not len(run.instance.members(algorithm.scope)):
        return verify_solution(measured, algorithm, run.solution)
    for guarantee in own:
        measured.mu(guarantee.measure, algorithm.scope)  # which is not the bound's time
    with watched((algorithm.name, measured.instance)):
        found = verify_solution(measured, algorithm, run.solution)
    findings = tuple(replace(each, detail=shortened(each.detail)) for each in found.findings)
    return replace(found, findings=findings)
