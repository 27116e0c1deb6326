"""Small named instances whose right answers are known."""

from dataclasses import dataclass, field
from itertools import combinations

from mwfs import Instance


@dataclass(frozen=True)
class Case:
    instance: Instance
    # The weight that each algorithm must reach, by its name.
    expected: dict[str, int]
    # The slot models' optimum, by the number of slots.
    slot_optima: dict[int, int] = field(default_factory=dict)

    @property
    def optimum(self):
        return self.expected["exact"]


def clique(demands, weights=1, channels=1, **labels):
    """Requests with no shared endpoint that all conflict."""
    pairs = list(combinations(range(len(demands)), 2))
    return Instance.from_conflicts(demands, weights, pairs, channels=channels, **labels)


def ring(size):
    return [(a, (a + 1) % size) for a in range(size)]


_RIM = [(0, 1), (0, 4), (1, 2), (2, 3), (3, 4)]
_STAR = [(5, 7), (5, 8), (6, 8), (6, 9), (7, 9)]
PETERSEN_LINKS = sorted(_RIM + _STAR + [(u, u + 5) for u in range(5)])

CASES = {
    "petersen": Case(
        Instance.from_conflicts(["1/3"] * 15, channels=5, endpoints=PETERSEN_LINKS),
        {"exact": 15},
        slot_optima={3: 13},
    ),
    "five_cycle": Case(Instance.from_conflicts(["1/2"] * 5, 1, ring(5)), {"exact": 4}),
    "triangle_of_links": Case(
        Instance.from_conflicts(["1/2"] * 3, channels=3, endpoints=[(0, 1), (0, 2), (1, 2)]),
        {"exact": 2},
    ),
    "seven_on_six_channels": Case(
        clique([1] * 7, [64, 32, 16, 8, 4, 2, 1], 6, ordering=list(range(7))),
        {"exact": 126, "heavy_ordering": 126},
    ),
    "ten_tenths": Case(clique(["0.1"] * 11), {"exact": 10, "knapsack": 10}),
    "wrap_around": Case(
        clique(["2/3"] * 3, channels=2, ordering=[0, 1, 2]),
        {"exact": 3, "knapsack": 3, "heavy_ordering": 2},
    ),
    "no_conflicts": Case(
        Instance.from_conflicts(["1/2", 1], [3, 4], ordering=[0, 1]),
        {"exact": 7, "light_ordering": 3, "heavy_ordering": 4, "general_ordering": 4},
    ),
}
