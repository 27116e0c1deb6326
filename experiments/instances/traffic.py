"""The `demands` and `weights` groups."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.random import Generator

from experiments.instances.values import require_between
from mwfs.arrays import Array


class DemandDistribution(Protocol):
    def draw(self, requests: int, rng: Generator) -> tuple[Array, int]:
        """Whole ticks, and how many of them make one unit of time."""


class WeightDistribution(Protocol):
    def draw(self, demands: Array, rng: Generator) -> Array: ...


@dataclass
class MixedDemands:
    """Uniform multiples of 1/`resolution`, up to 1."""

    resolution: int

    def __post_init__(self) -> None:
        require_between("demands.resolution", self.resolution, 2, 10**18)

    def span(self) -> tuple[int, int]:
        return 1, self.resolution

    def draw(self, requests: int, rng: Generator) -> tuple[Array, int]:
        return rng.integers(*self.span(), requests, endpoint=True), self.resolution


@dataclass
class LightDemands(MixedDemands):
    def span(self) -> tuple[int, int]:
        return 1, self.resolution // 2


@dataclass
class HeavyDemands(MixedDemands):
    def span(self) -> tuple[int, int]:
        return self.resolution // 2 + 1, self.resolution


@dataclass
class UnitDemands:
    def draw(self, requests: int, rng: Generator) -> tuple[Array, int]:
        return np.ones(requests, np.int64), 1


@dataclass
class UniformWeights:
    """Whole numbers from `low` to `high`."""

    low: int
    high: int

    def __post_init__(self) -> None:
        require_between("weights.low", self.low, 1, 10**15)
        require_between("weights.high", self.high, self.low, 10**15)

    def draw(self, demands: Array, rng: Generator) -> Array:
        return rng.integers(self.low, self.high, len(demands), endpoint=True)


@dataclass
class UnitWeights:
    def draw(self, demands: Array, rng: Generator) -> Array:
        return np.ones(len(demands))


@dataclass
class ProportionalWeights:
    """1,000 × demand × a draw within `noise` of 1, rounded to a positive whole number."""

    noise: float

    def __post_init__(self) -> None:
        require_between("weights.noise", self.noise, 0, 1)

    def draw(self, demands: Array, rng: Generator) -> Array:
        factors = rng.uniform(1 - self.noise, 1 + self.noise, len(demands))
        return np.maximum(1, np.round(1000 * demands * factors))


@dataclass
class ParetoWeights:
    """Pareto with minimum 10, rounded to whole numbers. A smaller `shape` has a longer tail."""

    shape: float

    def __post_init__(self) -> None:
        require_between("weights.shape", self.shape, 0.2, 100)

    def draw(self, demands: Array, rng: Generator) -> Array:
        return np.round(10 * (1 + rng.pareto(self.shape, len(demands))))


DEMANDS = {"mixed": MixedDemands, "light": LightDemands, "heavy": HeavyDemands, "unit": UnitDemands}
WEIGHTS = {
    "uniform": UniformWeights,
    "unit": UnitWeights,
    "proportional": ProportionalWeights,
    "pareto": ParetoWeights,
}
