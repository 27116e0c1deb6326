"""Named families: crowded networks, which do not fall apart, and saturated ones.

Far more is asked of a saturated network than it can carry.
"""

from dataclasses import replace

from experiments.instances import interference, networks, traffic
from experiments.instances.family import Family, benchmark_family

KINDS = ("dense", "dense light", "large", "varied radii", "throughput", "count", "grid")
CHANNELS = (1, 2, 3, 4)
SATURATED_KINDS = (
    "saturated mixed",
    "saturated packed",
    "saturated light",
    "saturated unit",
    "saturated throughput",
    "saturated one way",
    "saturated heavy grid",
    "saturated city",
)


def crowded_family(kind: str, channels: int) -> Family:
    """The family that `mwfs run study=crowded` draws for this kind."""
    return {
        "dense": benchmark_family(300, channels, density=4),
        "dense light": benchmark_family(200, channels, density=4, demands="light"),
        "large": benchmark_family(1000, channels, density=2),
        "varied radii": _bidirectional(1000, channels, density=1.5),
        "throughput": replace(
            benchmark_family(200, channels, density=2), weights=traffic.ProportionalWeights(0.1)
        ),
        "count": replace(benchmark_family(300, channels, density=3), weights=traffic.UnitWeights()),
        "grid": replace(benchmark_family(180, channels), network=networks.Lattice(1.0, 1.0)),
    }[kind]


def saturated_family(kind: str) -> Family:
    """The family that `mwfs run study=saturated` draws for this kind. Each has a λ of its own."""
    return {
        "saturated mixed": _bidirectional(500, 4, density=8),
        "saturated packed": _bidirectional(1000, 4, density=16),
        "saturated light": _bidirectional(500, 6, density=8, demands="light"),
        "saturated unit": _bidirectional(3000, 3, density=8, demands="unit"),
        "saturated throughput": replace(
            _bidirectional(200, 12, density=16), weights=traffic.ProportionalWeights(0.1)
        ),
        "saturated one way": replace(
            benchmark_family(500, 1, density=8),
            interference=interference.Unidirectional(radius_factor=1.5, spread=None),
        ),
        "saturated heavy grid": replace(
            _bidirectional(300, 3, density=1, demands="heavy"),
            network=networks.Lattice(1.0, 1.0),
            weights=traffic.UnitWeights(),
        ),
        "saturated city": _bidirectional(10_000, 8, density=16),
    }[kind]


def _bidirectional(requests: int, channels: int, density: float, demands: str = "mixed") -> Family:
    return replace(
        benchmark_family(requests, channels, density=density, demands=demands),
        interference=interference.Bidirectional(radius_factor=1.5, spread=None),
    )
