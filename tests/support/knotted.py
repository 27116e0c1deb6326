"""Small instances on which the cliques often promise more than can be scheduled."""

from itertools import combinations

import numpy as np

from mwfs import Instance
from tests.support.cases import ring


def knotted_instance(seed, resolution=12, weights=None):
    """An odd ring of conflicts or of links, or a dense graph, with demands near the critical."""
    rng = np.random.default_rng(seed)
    n, kind = int(rng.integers(6, 9)), seed % 3
    endpoints, conflicts = np.arange(2 * n).reshape(n, 2), []
    if kind == 0:
        channels, low, high, density = 1, 0.4, 0.52, 0.08
        conflicts = ring(5)
    elif kind == 1:
        channels, low, high, density = int(rng.integers(2, 4)), 0.4, 0.52, 0.3
        size = int(rng.choice([3, 5]))
        endpoints[:size] = ring(size)
        endpoints[size:, 0] = rng.integers(0, 2 * size, n - size)
    else:
        channels, low, high, density = 2, 0.8, 1.0, 0.15
        conflicts = ring(5)
    conflicts += [pair for pair in combinations(range(n), 2) if rng.random() < density]
    ticks = rng.integers(round(low * resolution), round(high * resolution) + 1, n)
    gains = rng.integers(1, 20, n) if weights is None else weights(rng, n)
    return Instance.from_conflicts(
        ticks, gains, conflicts, channels=channels, endpoints=endpoints, resolution=resolution
    )
