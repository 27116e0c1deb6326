"""A family of random instances, one for each seed."""

from dataclasses import dataclass, replace

import numpy as np

from experiments.instances import interference, networks, traffic
from experiments.instances.values import require_between
from mwfs import Instance, limits
from mwfs.model.interference import Interference
from mwfs.model.network import Network


@dataclass(frozen=True)
class Family:
    requests: int
    channels: int
    network: networks.Networks
    interference: interference.Radii | Interference
    demands: traffic.DemandDistribution
    weights: traffic.WeightDistribution

    def __post_init__(self) -> None:
        require_between("requests", self.requests, 1, limits.MAX_REQUESTS)
        require_between("channels", self.channels, 1, limits.MAX_CHANNELS)

    def draw(self, seed: int) -> Network:
        """Each part has a random stream of its own, so that changing one leaves the others."""
        places, ranges, demands, weights = (np.random.default_rng([seed, i]) for i in range(4))
        drawn = self.network.draw(self.requests, places)
        network = interference.under(self.interference, *drawn, ranges)
        count = 0 if network.endpoints is None else len(network.endpoints)
        ticks, resolution = network.ticks, network.resolution
        if ticks is None:
            ticks, resolution = self.demands.draw(count, demands)
        gains = network.weights
        if gains is None:
            gains = self.weights.draw((ticks / resolution).astype(float), weights)
        return replace(network, ticks=ticks, resolution=resolution, weights=gains)

    def instance(self, seed: int) -> Instance:
        return self.draw(seed).instance(self.channels)


def benchmark_family(
    requests: int,
    channels: int,
    *,
    demands: str = "mixed",
    resolution: int = 100,
    density: float = 1.0,
) -> Family:
    """What `mwfs run interference=uniform` draws: links up to 1 long, radius 1.5 everywhere."""
    kind = traffic.DEMANDS[demands]
    return Family(
        requests,
        channels,
        networks.Uniform(density, link_length=1.0),
        interference.UniformRadius(radius_factor=1.5, radius=None),
        kind() if kind is traffic.UnitDemands else kind(resolution),
        traffic.UniformWeights(1, 100),
    )
