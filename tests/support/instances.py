"""Small instances that many tests share."""

from fractions import Fraction
from itertools import combinations

import numpy as np

from mwfs import Instance


def random_instance(seed, most=12, channels=None):
    """Explicit or geometric, with shared endpoints, repeated links and demands of 1/2 and 1."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(1, most + 1))
    channels = channels or int(rng.choice([1, 1, 2, 2, 3, 4, 5, 6, 7]))
    resolution = int(rng.choice([2, 4, 6, 10, 100]))
    half = resolution // 2
    low, high = [(1, resolution), (1, resolution), (1, half), (half + 1, resolution)][seed % 4]
    demands = [Fraction(int(t), resolution) for t in rng.integers(low, high + 1, n)]
    weights = rng.integers(1, rng.choice([2, 5, 100]), n) / rng.choice([1, 1, 10])
    nodes = int(rng.integers(2, 3 * n + 2))
    endpoints = [rng.choice(nodes, 2, replace=False) for _ in range(n)]
    if rng.random() < 0.3:
        return Instance.from_positions(
            rng.random((nodes, 2)) * 3,
            endpoints,
            rng.random((n, 2)) * 1.5,
            demands,
            weights,
            channels=channels,
            interference=str(rng.choice(["unidirectional", "bidirectional"])),
        )
    density = rng.choice([0, 0.2, 0.5, 0.8, 1])
    conflicts = [pair for pair in combinations(range(n), 2) if rng.random() < density]
    return Instance.from_conflicts(
        demands, weights, conflicts, channels=channels, endpoints=endpoints
    )
