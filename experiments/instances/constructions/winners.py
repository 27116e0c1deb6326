"""The heaviest feasible set that one request can discount to nothing."""

from fractions import Fraction
from itertools import combinations

from experiments.instances.constructions.builder import InstanceBuilder

# Of every request but the heavy winners.
DEMANDS = {"light": Fraction(1, 2), "heavy": Fraction(1), "unit": Fraction(1)}


def add_winners(
    builder: InstanceBuilder, kind: str, channels: int, mu: int, centre: str, weight: int
) -> list[int]:
    """Add a feasible set with independence number μ, around the link `centre`.u to `centre`.v.

    Each weighs `weight` × λρ, where ρ is its conflict factor with that link. The factors add up
    to 2μ_λ if they are light, to μ_λ with unit demands or heavy ones on one channel, and to
    2μ + 2 − 3/λ for other heavy ones.
    """
    demand, ends = DEMANDS[kind], [f"{centre}.u", f"{centre}.v"] if channels > 1 else []
    if kind != "heavy" or channels == 1:
        # μ cliques, each of which fills all channels. Both endpoints are full too.
        turns = int(1 / demand)
        clique, ends = turns * channels, turns * ends
        count = clique * mu
        conflicts = [(i, j) for i, j in combinations(range(count), 2) if i // clique == j // clique]
    else:
        count = 2 * channels * mu - 1
        demand = Fraction(channels * mu, count)
        conflicts = circle_conflicts(count, mu)
    winners = [
        builder.add(f"{centre}.winner{i}", demand, weight * channels, ends[i])
        if i < len(ends)
        else builder.add(f"{centre}.winner{i}", demand, weight)
        for i in range(count)
    ]
    for i, j in conflicts:
        builder.point([winners[i]], [winners[j]])
    return winners


def circle_conflicts(count: int, mu: int) -> list[tuple[int, int]]:
    """Only μ in a row on a circle can share a channel. Each fits with a demand of λμ/count."""
    return [(i, j) for i, j in combinations(range(count), 2) if mu <= j - i <= count - mu]
