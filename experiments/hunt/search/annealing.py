"""One step of simulated annealing, and the random instances that it starts from."""

import math
from itertools import accumulate, count
from random import Random

from experiments.hunt.edits import graph_mutations, mutations, plane_mutations
from experiments.hunt.edits.candidate import Candidate
from experiments.hunt.edits.mutations import Mutation, Round
from experiments.hunt.edits.repair_feasible_set import repair_feasible_set
from experiments.hunt.edits.repair_mu import repair_graph
from experiments.hunt.search.objectives import Objective
from experiments.hunt.space import Space

# The share of unpromising mutations that are tried anyway, since the choice may change.
_LONG_SHOTS = 0.15
# What one more request must add to the score, in temperatures. Idle ones would fill all room.
_COST_OF_SIZE, _MOST_REWARDED = 0.7, 8


def repair(candidate: Candidate, space: Space, random: Random) -> bool:
    """Whether the candidate, after any repairs, lies in the space."""
    if space.is_geometric:
        return plane_mutations.read_arcs(candidate, space)
    return repair_graph(candidate, space, random)


def random_candidate(round: Round, size: int) -> Candidate:
    """A random instance of the space. Where μ is hard to meet, it may be smaller than asked."""
    for attempt in count():
        candidate = mutations.random_requests(max(1, size - attempt // 20), round)
        (plane_mutations if round.space.is_geometric else graph_mutations).randomise(
            candidate, round
        )
        if repair(candidate, round.space, round.random):
            break
    return candidate


class Annealing:
    """The Metropolis rule at one temperature, which is a relative change of the score."""

    def __init__(self, objective: Objective, round: Round, temperature: float) -> None:
        self._objective, self._round, self._temperature = objective, round, temperature
        odds = _odds(round, objective.uses_weights)
        self._mutations, self._cumulative = list(odds), list(accumulate(odds.values()))

    def step(self, current: Candidate) -> Candidate:
        """A mutated copy if it is accepted, or else the same candidate."""
        space, random, edited = self._round.space, self._round.random, current.copy()
        (mutation,) = random.choices(self._mutations, cum_weights=self._cumulative)
        if (touched := mutation(edited, self._round)) is None or edited.requests > space.requests:
            return current
        edited.tidy_weights()
        if mutation not in mutations.WEIGHT_MUTATIONS:
            if not repair(edited, space, random):
                return current
            repair_feasible_set(edited, space, random, touched)
        cost = _COST_OF_SIZE * max(edited.requests - current.requests, -_MOST_REWARDED)
        least = current.score * math.exp(self._temperature * (cost - random.expovariate(1)))
        if self._objective.estimate(edited, current) < least and random.random() > _LONG_SHOTS:
            return current
        self._objective.evaluate(edited)
        return edited if edited.score >= least else current


def _odds(round: Round, uses_weights: bool) -> dict[Mutation, float]:
    space = round.space
    odds = (
        mutations.SIZE_MUTATIONS
        | (plane_mutations if space.is_geometric else graph_mutations).MUTATIONS
    )
    if uses_weights:
        odds |= mutations.WEIGHT_MUTATIONS
    if len(space.ticks) > 1 and not round.keeps_demands:
        odds |= mutations.DEMAND_MUTATIONS
    if space.channels == 1 and not space.is_geometric:
        # On one channel, a shared endpoint is a conflict like any other.
        odds[graph_mutations.share_endpoint] /= 10
    return odds
