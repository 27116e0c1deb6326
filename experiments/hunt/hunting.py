"""One hunt: search, confirm, shrink, and confirm again."""

from collections.abc import Iterator

from experiments.hunt.draft import Draft
from experiments.hunt.quarry import Budget, Quarry
from experiments.hunt.search import Search
from experiments.hunt.shrinking import shrunk
from experiments.hunt.witness import Witness, as_saved

# What a shrunk witness may lose of the confirmed ratio, before the large one is kept instead.
_MOST_LOST = 0.005


def hunt(quarry: Quarry, budget: Budget, seed: int) -> Iterator[Witness]:
    """Each witness replaces the one before, so that an interrupted hunt has a result too.

    Raises `Failure` if the algorithm gives no valid answer on some instance.
    """
    best: tuple[Draft, Witness] | None = None
    for draft in Search(quarry, budget, seed).records():
        witness = confirmed(draft, quarry)
        if best is None or (witness.refutes, witness.ratio) >= (best[1].refutes, best[1].ratio):
            best = draft, witness
            yield witness
    assert best is not None
    draft, large = best
    # The optimum may be better than the rival that the search carried along.
    draft = draft.copy()
    draft.rival[:] = False
    draft.rival[large.best] = True
    small = confirmed(shrunk(draft, quarry, budget), quarry)
    if small.refutes >= large.refutes and small.ratio >= large.ratio * (1 - _MOST_LOST):
        yield small


def confirmed(draft: Draft, quarry: Quarry) -> Witness:
    instance = as_saved(draft.instance(quarry.space))
    return Witness.of(instance, quarry.algorithm, quarry.solve(instance), quarry.space.measure)
