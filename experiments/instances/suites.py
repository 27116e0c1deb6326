"""The crowded suite: seven kinds of network that do not fall apart into small pieces."""

from dataclasses import replace

from experiments.instances import interference, networks, traffic
from experiments.instances.family import Family, benchmark_family

KINDS = ("dense", "dense light", "large", "varied radii", "throughput", "count", "grid")
CHANNELS = (1, 2, 3, 4)


def crowded_family(kind: str, channels: int) -> Family:
    """The family that `mwfs run study=crowded` draws for this kind."""
    return {
        "dense": benchmark_family(300, channels, density=4),
        "dense light": benchmark_family(200, channels, density=4, demands="light"),
        "large": benchmark_family(1000, channels, density=2),
        "varied radii": replace(
            benchmark_family(1000, channels, density=1.5),
            interference=interference.Bidirectional(radius_factor=1.5, spread=None),
        ),
        "throughput": replace(
            benchmark_family(200, channels, density=2), weights=traffic.ProportionalWeights(0.1)
        ),
        "count": replace(benchmark_family(300, channels, density=3), weights=traffic.UnitWeights()),
        "grid": replace(benchmark_family(180, channels), network=networks.Lattice(1.0, 1.0)),
    }[kind]
