"""The `interference` group: §6's four kinds of radii, and each model that needs no radii."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.random import Generator

from experiments.instances.values import require_between
from mwfs.arrays import Array
from mwfs.formats.network.assembly import notice_no_positions, with_model
from mwfs.model.geometry import link_lengths
from mwfs.model.interference import MODELS, Interference
from mwfs.model.network import Network


@dataclass
class Radii:
    radius_factor: float

    model = "bidirectional"

    def __post_init__(self) -> None:
        require_between("interference.radius_factor", self.radius_factor, 0, 1e6)

    def draw(self, lengths: Array, drawn_within: float | None, rng: Generator) -> Array:
        raise NotImplementedError

    def apply(self, network: Network, drawn_within: float | None, rng: Generator) -> Network:
        """Give the network the radii and the model that it does not bring itself."""
        if network.positions is None or network.endpoints is None:
            return network
        radii = network.radii
        if radii is None:
            radii = self.draw(link_lengths(network.positions, network.endpoints), drawn_within, rng)
        model = network.interference or MODELS[self.model]()
        return replace(network, radii=radii, interference=model)


@dataclass
class Symmetric(Radii):
    """One radius for each link: its length × `radius_factor` × a draw from 1 to 1 + `spread`."""

    spread: float | None

    ends = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        require_between("interference.spread", self.spread, 0, 1e6)

    def draw(self, lengths: Array, drawn_within: float | None, rng: Generator) -> Array:
        usual = 0.0 if drawn_within is None else 1.0
        spread = usual if self.spread is None else self.spread
        factors = self.radius_factor * (1 + spread * rng.random((len(lengths), 2)))
        return np.broadcast_to(lengths[:, None] * factors[:, : self.ends], factors.shape)


@dataclass
class Bidirectional(Symmetric):
    """A draw for each end of each link."""

    ends = 2


@dataclass
class Unidirectional(Symmetric):
    """Only senders interfere, and only receivers are disturbed."""

    model = "unidirectional"


@dataclass
class UniformRadius(Radii):
    """One radius everywhere: `radius`, or `radius_factor` × the longest link that can occur."""

    radius: float | None

    def __post_init__(self) -> None:
        super().__post_init__()
        require_between("interference.radius", self.radius, 0, 1e100)

    def draw(self, lengths: Array, drawn_within: float | None, rng: Generator) -> Array:
        longest = lengths.max(initial=0) if drawn_within is None else drawn_within
        return np.array(self.radius_factor * longest if self.radius is None else self.radius)


def under(
    choice: Radii | Interference, network: Network, drawn_within: float | None, rng: Generator
) -> Network:
    """The network under a choice of this group."""
    if isinstance(choice, Radii):
        return choice.apply(network, drawn_within, rng)
    return network.under(choice)


def yields_to_file(choice: Radii | Interference, network: Network, name: str) -> bool:
    """Whether a user's network decides its own interference. What might surprise gets a notice."""
    if not isinstance(choice, Radii):
        with_model(network, choice, name)
        return False
    notice_no_positions(network, name)
    return network.positions is None or network.interference is not None


INTERFERENCE: dict[str, Any] = {
    "unidirectional": Unidirectional,
    "bidirectional": Bidirectional,
    "symmetric": Symmetric,
    "uniform": UniformRadius,
    **{name: model for name, model in MODELS.items() if not model.is_geometric},
}
