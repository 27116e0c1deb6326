"""One hunt: search, confirm, shrink, and confirm again."""

import math
from collections.abc import Iterator
from random import Random

from experiments.hunt.edits.candidate import Candidate
from experiments.hunt.edits.mutations import Round
from experiments.hunt.edits.repair_feasible_set import trust_feasible_set
from experiments.hunt.question import HuntQuestion
from experiments.hunt.randomised import on_fresh_seeds, on_search_seeds
from experiments.hunt.search.annealing import random_candidate, repair
from experiments.hunt.search.budget import Budget
from experiments.hunt.search.objectives import Objective, objective_of
from experiments.hunt.search.packing import packings
from experiments.hunt.search.restarts import RestartedAnnealing
from experiments.hunt.search.shrinking import shrunk
from experiments.hunt.space import Space
from experiments.hunt.witness import SECONDS_FOR_OPTIMUM, Witness, confirm
from mwfs import Algorithm, Instance
from mwfs.compiled import always_compile
from mwfs.guarantee import Measure

# What a shrunk witness may lose of the confirmed score, before the large one is kept instead.
_MOST_LOST = 0.005
_LEAST_SECONDS_FOR_OPTIMUM = 2.0


def hunt(
    objective: Objective, budget: Budget, seed: int, start: Instance | None = None
) -> Iterator[Witness]:
    """Each witness replaces the one before, so that an interrupted hunt has a result too.

    `start` must lie in the objective's space, and is the first witness. Raises `Failed` if an
    algorithm gives no valid answer on some instance.
    """
    always_compile()
    question, space = objective.question, objective.space

    def confirmed(instance: Instance) -> Witness:
        seconds = min(SECONDS_FOR_OPTIMUM, max(_LEAST_SECONDS_FOR_OPTIMUM, budget.remaining / 4))
        return on_search_seeds(question, confirm(question, instance, space.measure, seconds))

    def is_as_good(new: Witness, old: Witness | None, share: float = 1.0) -> bool:
        if old is None:
            return True
        return new.mu <= space.mu and (new.refutes, new.score) >= (old.refutes, old.score * share)

    worst, origin, floor = None, None, 0.0
    if start is not None:
        yield (worst := confirmed(start))
        origin, floor = _candidate_of(worst, objective), worst.score
    if question.section_6_bound:
        records = packings(objective, budget, seed)
    else:
        records = RestartedAnnealing(objective, budget, seed, origin).records()
    for candidate in records:
        if candidate is not origin:
            witness = confirmed(candidate.instance(space))
            if is_as_good(witness, worst):
                yield (worst := witness)
    assert worst is not None
    # Shrinking may cost a little, but never what was asked for or what the start had.
    floor = max(floor, budget.score) if worst.score >= budget.score else floor
    small = shrunk(_candidate_of(worst, objective), objective, budget, floor)
    witness = confirmed(small.instance(space))
    if is_as_good(witness, worst, 1 - _MOST_LOST) and witness.score >= floor:
        yield (worst := witness)
    if any(algorithm.has_expected_claim for algorithm in question.algorithms):
        yield on_fresh_seeds(question, worst)


def _candidate_of(witness: Witness, objective: Objective) -> Candidate:
    """It carries the best feasible set known, which may beat the one that the search carried."""
    candidate = Candidate.of(witness.instance, objective.space)
    repair(candidate, objective.space, Random(0))
    candidate.feasible[witness.best] = 1
    trust_feasible_set(candidate)
    objective.evaluate(candidate)
    return candidate


def worst_case(
    algorithm: Algorithm, space: Space, *, calls: int, seed: int = 0, stop_at: float = math.inf
) -> Witness:
    """The witness of `mwfs hunt` with these `calls`, `seed` and `stop_at`, and time enough."""
    objective = objective_of(HuntQuestion(algorithm), space)
    *_, witness = hunt(objective, Budget(calls=calls, score=stop_at), seed)
    return witness


def replay(algorithm: Algorithm, instance: Instance, measure: Measure) -> Witness:
    """Run the algorithm on the instance as its file would give it, and prove the optimum."""
    return confirm(HuntQuestion(algorithm), instance.restricted(algorithm.scope), measure)


def random_instance(space: Space, size: int, random: Random) -> Instance:
    """An instance of the space, with uniform weights and demands and a random density."""
    return random_candidate(Round(space, random), size).instance(space)
