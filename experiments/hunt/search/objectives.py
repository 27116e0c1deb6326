"""The scores that guide the search, one for each kind of question. None is ever reported."""

import math
from abc import ABC, abstractmethod
from contextlib import suppress

import numpy as np

import baselines
from experiments.claims import MeasuredInstance, verify_instance
from experiments.claims.finding import Finding, pooled
from experiments.claims.guarantees import bound_at
from experiments.claims.interval import Interval, as_float
from experiments.execution.limits import watched
from experiments.execution.one_instance import verify_run
from experiments.hunt.edits.candidate import Candidate
from experiments.hunt.edits.repair_feasible_set import trust_feasible_set
from experiments.hunt.question import HuntQuestion
from experiments.hunt.randomised import typical_choice
from experiments.hunt.space import Space
from mwfs import Instance, measure_mu
from mwfs.arrays import Array

_MOST_REMEMBERED = 20_000
_SECONDS_FOR_FEASIBLE_SET = 2.0


class Objective(ABC):
    """A score to maximise over the space. A candidate outside the space scores 0."""

    uses_weights = True

    def __init__(self, question: HuntQuestion, space: Space) -> None:
        self.question, self.space = question, space
        self.calls = 0  # instances on which the algorithm or the claim was tried

    @abstractmethod
    def evaluate(self, candidate: Candidate) -> None:
        """Set the candidate's `score`, and its `chosen` if an algorithm is run."""

    def estimate(self, candidate: Candidate, parent: Candidate) -> float:
        """The score if the algorithm's choice stays the parent's. Infinite if that says nothing."""
        return math.inf

    def _exceeds_mu(self, prepared: Instance, instance: Instance) -> bool:
        """The mutations limit μ on the candidate's ordering, but a plug-in may bring its own."""
        space = self.space
        return prepared is not instance and measure_mu(prepared, space.measure).upper > space.mu


class Ratio(Objective):
    """The feasible set's weight over the algorithm's, which is at most the true ratio."""

    def __init__(self, question: HuntQuestion, space: Space) -> None:
        super().__init__(question, space)
        self._known: dict[int, tuple[Array, Array | None, float]] = {}

    def evaluate(self, candidate: Candidate) -> None:
        if (key := candidate.key()) not in self._known:
            if len(self._known) >= _MOST_REMEMBERED:
                self._known.clear()
            self.calls += 1
            self._known[key] = self._answers(candidate)
        chosen, feasible, factor = self._known[key]
        candidate.chosen = chosen.copy()
        if feasible is None and not candidate.feasible.any():
            # Any one request is feasible.
            candidate.feasible[candidate.weights.argmax()] = 1
        elif feasible is not None:
            candidate.feasible = feasible.copy()
            trust_feasible_set(candidate)
        candidate.score = factor and factor * candidate.ratio

    def estimate(self, candidate: Candidate, parent: Candidate) -> float:
        ratio = candidate.ratio
        # An infinite ratio only means that the mutation removed what was chosen.
        return 0.0 if math.isinf(ratio) else ratio * parent.score / (parent.ratio or 1)

    def evaluate_exactly(self, candidate: Candidate) -> None:
        """As `evaluate`, but the feasible set is optimal, unless an algorithm supplies it."""
        if self.question.against is None:
            best = baselines.exact(
                candidate.instance(self.space), time_limit=_SECONDS_FOR_FEASIBLE_SET
            )
            candidate.feasible = candidate.counted(best.selected)
            trust_feasible_set(candidate)
        self.evaluate(candidate)

    def _answers(self, candidate: Candidate) -> tuple[Array, Array | None, float]:
        """What the algorithm and the competing one choose, and the ratio's factor in the score."""
        question, instance = self.question, candidate.instance(self.space)
        selected, prepared, luck = typical_choice(question, question.algorithm, instance)
        factor = 0.0 if self._exceeds_mu(prepared, instance) else luck * self._factor(prepared)
        if question.against is None:
            return candidate.counted(selected), None, factor
        theirs, _, their_luck = typical_choice(question, question.against, instance)
        return candidate.counted(selected), candidate.counted(theirs), factor / their_luck

    def _factor(self, prepared: Instance) -> float:
        return 1.0


class ShareOfBound(Ratio):
    """The ratio over a claimed bound, at the candidate's own μ."""

    def _factor(self, prepared: Instance) -> float:
        factor = 0.0
        for guarantee in self.question.algorithm.guarantees:
            # The ledger says what is wrong with a premise or a bound that raises.
            with suppress(Exception, SystemExit), watched((self.question.algorithm.name, prepared)):
                if guarantee.claim == self.question.claim and guarantee.applies_to(prepared):
                    mu = measure_mu(prepared, guarantee.measure).upper
                    if bound := bound_at(guarantee, mu, prepared.channels):
                        factor = max(factor, 1 / max(as_float(bound.upper), 1e-9))
        return factor


class ProofStep(Objective):
    """The ledger's own check of a step, with the feasible set in the optimum's place."""

    def evaluate(self, candidate: Candidate) -> None:
        self.calls += 1
        algorithm, instance = self.question.algorithm, candidate.instance(self.space)
        run = self.question.run(algorithm, instance)
        candidate.chosen = candidate.counted(run.solution.selected)
        feasible = candidate.selection(candidate.feasible)
        known = {algorithm.scope: Interval.exactly(instance.weight_of(feasible))}
        found = verify_run(MeasuredInstance(instance, known, feasible), algorithm, run)
        candidate.score = _closeness(self.question, found.findings)


class InstanceClaim(Objective):
    """The ledger's own check of a claim that concerns no algorithm."""

    uses_weights = False

    def evaluate(self, candidate: Candidate) -> None:
        self.calls += 1
        measured = MeasuredInstance(candidate.instance(self.space), {}, np.empty(0, np.int64))
        candidate.score = _closeness(self.question, verify_instance(measured, self.question.claim))


def _closeness(question: HuntQuestion, findings: tuple[Finding, ...] | list[Finding]) -> float:
    return pooled("", (f for f in findings if f.claim == question.claim)).closeness or 0.0


def objective_of(question: HuntQuestion, space: Space) -> Objective:
    if question.claim is None:
        return Ratio(question, space)
    if any(guarantee.claim == question.claim for guarantee in question.algorithm.guarantees):
        return ShareOfBound(question, space)
    return (ProofStep if question.is_about_algorithm else InstanceClaim)(question, space)
