"""An instance with its confirmed figures. Nothing here rests on the search's estimate."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction

from experiments.claims.finding import Finding, Verdict, pooled
from experiments.claims.interval import Interval, as_float
from experiments.execution.one_instance import evaluate
from experiments.hunt.question import HuntQuestion
from mwfs import Instance, formats
from mwfs.arrays import Array
from mwfs.guarantee import Measure

SECONDS_FOR_OPTIMUM = 10.0


@dataclass(frozen=True, eq=False)
class Witness:
    instance: Instance
    weight: Fraction
    optimum: Interval  # a checked schedule below, a proven bound above
    best: Array  # the requests of that schedule
    mu: int  # of the ordering or the orientation that the algorithm was given
    bound: float | None  # the tightest that is claimed for this instance
    verdict: Verdict | None  # on the algorithm's bounds
    objections: tuple[Finding, ...]  # the claims in question that do not plainly hold
    against_weight: Fraction | None = None
    finding: Finding | None = None  # of the claim that was hunted

    @property
    def ratio(self) -> float:
        """The true ratio, or a lower bound on it if the optimum is not proven."""
        return self._over_weight(self.optimum.lower)

    @property
    def score(self) -> float:
        """What the hunt maximises."""
        if self.finding is not None:
            return self.finding.closeness or 0.0
        return self.ratio if self.against_weight is None else self._over_weight(self.against_weight)

    def _over_weight(self, weight: Fraction) -> float:
        return as_float(weight / self.weight) if self.weight else math.inf if weight else 0.0

    @property
    def is_proven(self) -> bool:
        return self.optimum.lower == self.optimum.upper

    @property
    def refutes(self) -> bool:
        return any(finding.verdict is Verdict.VIOLATED for finding in self.objections)


def confirm(
    question: HuntQuestion,
    instance: Instance,
    measure: Measure,
    seconds: float = SECONDS_FOR_OPTIMUM,
) -> Witness:
    """Verify the claims as `mwfs verify` would on the file, with so long for the optimum."""
    instance = formats.instance_from_json(formats.instance_to_json(instance, with_order=True))
    algorithm = question.algorithm
    run, *others = (question.run(each, instance) for each in question.algorithms)
    evaluation = evaluate(
        instance,
        [algorithm],
        question.settings,
        given=[other.solution for other in others],
        optimum_time_limit=seconds,
        run=lambda *_: run,
    )
    measured, found = evaluation.measured, evaluation.by_algorithm[algorithm.name]
    findings = list(found.findings if question.is_about_algorithm else evaluation.about_instance)
    claims = {question.claim, *(guarantee.claim for guarantee in algorithm.guarantees)}
    doubted = (Verdict.VIOLATED, Verdict.UNDECIDED)
    hunted = (finding for finding in findings if finding.claim == question.claim)
    prepared = measured if run.instance is instance else replace(measured, instance=run.instance)
    return Witness(
        instance,
        instance.weight_of(run.solution.selected),
        measured.optima[algorithm.scope],
        measured.feasible,
        prepared.mu(measure).upper,
        found.bound,
        found.verdict,
        tuple(f for f in findings if f.claim in claims and f.verdict in doubted),
        instance.weight_of(others[0].solution.selected) if others else None,
        None if question.claim is None else pooled(question.claim, hunted),
    )
