"""Hunting an algorithm that claims its bound for the expected weight.

The search maximises a ratio to the mean weight over a few fixed seeds, and may learn their bad
luck. So only the last witness gets a verdict, from seeds that the search never used.
"""

import math
from dataclasses import replace
from fractions import Fraction
from functools import partial

from experiments.claims import MeasuredInstance, SolutionFindings, Verdict
from experiments.execution.one_instance import verify_run
from experiments.execution.over_seeds import verify_over_seeds, with_seed
from experiments.execution.runs import AlgorithmRun
from experiments.hunt.question import HuntQuestion
from experiments.hunt.witness import Witness
from mwfs import Algorithm, Instance
from mwfs.arrays import Array

SEARCH_SEEDS = 24
# Far from the settings' seed, at which the fresh ones begin, as they do in `mwfs verify`.
_FIRST_SEARCH_SEED = 2**30
_LEAST_SECONDS_FOR_VERDICT = 30.0


def typical_choice(
    question: HuntQuestion, algorithm: Algorithm, instance: Instance
) -> tuple[Array, Instance, float]:
    """As `HuntQuestion.select`, with the factor by which that choice outweighs the mean."""
    if not algorithm.has_expected_claim:
        return *question.select(algorithm, instance), 1.0
    runs = _search_runs(question, algorithm, instance)
    best = max(runs, key=lambda run: run.solution.weight)
    mean = sum(run.solution.weight for run in runs) / len(runs)
    return best.solution.selected, best.instance, best.solution.weight / mean if mean else 1.0


def on_search_seeds(question: HuntQuestion, witness: Witness) -> Witness:
    """With each randomised algorithm's mean weight in place of one run's."""

    def mean(algorithm: Algorithm) -> Fraction:
        runs = _search_runs(question, algorithm, witness.instance)
        weights = [witness.instance.weight_of(run.solution.selected) for run in runs]
        return sum(weights, Fraction(0)) / len(runs)

    if question.against and question.against.has_expected_claim:
        witness = replace(witness, against_weight=mean(question.against))
    if not (question.algorithm.has_expected_claim and question.is_about_algorithm):
        return witness
    witness = replace(witness, weight=mean(question.algorithm))
    if witness.finding is None or witness.bound is None:
        return witness
    closeness = witness.ratio / witness.bound if witness.bound > 0 else math.inf
    return replace(witness, finding=replace(witness.finding, closeness=closeness))


def on_fresh_seeds(question: HuntQuestion, witness: Witness) -> Witness:
    """With the verdict and the mean weights of runs that had no part in finding it."""

    def sampled(algorithm: Algorithm) -> tuple[SolutionFindings, Fraction]:
        return verify_over_seeds(
            measured,
            question.algorithm.scope,
            question.settings,
            lambda settings: replace(question, settings=settings).run(algorithm, witness.instance),
            partial(verify_run, measured, algorithm),
            max(question.settings.time_limit, _LEAST_SECONDS_FOR_VERDICT),
        )

    optima = {algorithm.scope: witness.optimum for algorithm in question.algorithms}
    measured = MeasuredInstance(witness.instance, optima, witness.best)
    if question.against and question.against.has_expected_claim:
        witness = replace(witness, against_weight=sampled(question.against)[1])
    if not (question.algorithm.has_expected_claim and question.is_about_algorithm):
        return witness
    found, weight = sampled(question.algorithm)
    (finding,) = found.findings
    is_doubted = finding.verdict in (Verdict.VIOLATED, Verdict.UNDECIDED)
    return replace(
        witness,
        weight=weight,
        verdict=found.verdict,
        objections=(finding,) * is_doubted,
        finding=witness.finding and finding,
    )


def _search_runs(
    question: HuntQuestion, algorithm: Algorithm, instance: Instance
) -> list[AlgorithmRun]:
    seeded = (with_seed(question.settings, _FIRST_SEARCH_SEED + i) for i in range(SEARCH_SEEDS))
    return [replace(question, settings=settings).run(algorithm, instance) for settings in seeded]
