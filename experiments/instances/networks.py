"""The `network` group: where the nodes are, and which pairs of them are requests."""

import math
import shlex
from dataclasses import asdict, dataclass, replace
from typing import Protocol

import numpy as np
from numpy.random import Generator

from experiments.instances.values import require_between, require_positive
from mwfs import InputError
from mwfs.arrays import Array
from mwfs.formats import read_network, spelling_options
from mwfs.formats.network.nearby import close_pairs, usual_length
from mwfs.formats.options import ReadOptions
from mwfs.model.network import Network

_SHRINK = 0.97
_STRETCH = 1.1


class Networks(Protocol):
    def draw(self, requests: int, rng: Generator) -> tuple[Network, float | None]:
        """A network, and the length within which its links were drawn (None if they were given)."""


@dataclass
class _Plane:
    density: float
    link_length: float

    def __post_init__(self) -> None:
        require_between("network.density", self.density, 1e-6, 1e6)
        require_between("network.link_length", self.link_length, 1e-6, 1e6)

    def scatter(self, nodes: int, side: float, rng: Generator) -> Array:
        raise NotImplementedError

    def draw(self, requests: int, rng: Generator) -> tuple[Network, float | None]:
        # One or two requests need more nodes than that.
        nodes = requests if requests > 2 else requests + 1
        positions = self.scatter(nodes, math.sqrt(nodes / self.density), rng)
        while len(pairs := close_pairs(positions, self.link_length)) < requests:
            positions = positions * _SHRINK
        return Network(positions, draw_links(pairs, requests, rng), links=pairs), self.link_length


@dataclass
class Uniform(_Plane):
    """As many nodes as requests, uniform in a square that shrinks if too few pairs are close."""

    def scatter(self, nodes: int, side: float, rng: Generator) -> Array:
        return rng.random((nodes, 2)) * side


@dataclass
class Clustered(_Plane):
    """Nodes spread normally around centres that are uniform in the square."""

    cluster_size: int
    cluster_radius: float

    def __post_init__(self) -> None:
        super().__post_init__()
        require_positive("network.cluster_size", self.cluster_size)
        require_between("network.cluster_radius", self.cluster_radius, 1e-6, 1e6)

    def scatter(self, nodes: int, side: float, rng: Generator) -> Array:
        centres = rng.random((math.ceil(nodes / self.cluster_size), 2)) * side
        offsets = rng.normal(0, self.cluster_radius, (nodes, 2))
        return centres[np.arange(nodes) % len(centres)] + offsets


@dataclass
class Lattice(_Plane):
    """Nodes on a square lattice, filled row by row."""

    def scatter(self, nodes: int, side: float, rng: Generator) -> Array:
        columns = math.ceil(math.sqrt(nodes))
        return np.column_stack(np.divmod(np.arange(nodes), columns)[::-1]) / math.sqrt(self.density)


@dataclass(frozen=True)
class GivenNetwork:
    """A user's network. Without links, requests are drawn among the nodes that are close."""

    network: Network
    link_length: float | None
    name: str

    def draw(self, requests: int, rng: Generator) -> tuple[Network, float | None]:
        network = self.network
        if network.endpoints is not None or network.positions is None:
            return network, None
        length = self.link_length or _enough_length(network.positions, requests)
        pairs = close_pairs(network.positions, length)
        if len(pairs) < requests:
            raise InputError(
                f"{self.name} has {len(pairs):,} pairs of nodes within {length:g} of each other, "
                f"too few for requests={requests}: lower it, or raise network.link_length"
            )
        return replace(network, endpoints=draw_links(pairs, requests, rng), links=pairs), length


@dataclass
class File(ReadOptions):
    """Where a user's network is, and how it is read."""

    nodes: str | None = None
    links: str | None = None
    link_length: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.nodes is None and self.links is None:
            raise InputError("network=file needs network.nodes=PATH, network.links=PATH or both")
        require_positive("network.link_length", self.link_length)

    def read(self) -> GivenNetwork:
        options = {k: v for k, v in asdict(self).items() if k not in ("links", "link_length")}
        with spelling_options(option_as_key):
            network = read_network(self.links, **options)
        return GivenNetwork(network, self.link_length, str(self.nodes or self.links))

    def draw(self, requests: int, rng: Generator) -> tuple[Network, float | None]:
        return self.read().draw(requests, rng)


def option_as_key(option: str, value: str | None) -> str:
    elsewhere = {
        "channels": "channels",
        "radius": "interference=uniform interference.radius",
        "radius_factor": "interference.radius_factor",
    }
    return f"{elsewhere.get(option, f'network.{option}')}={shlex.quote(value or 'true')}"


NETWORKS = {"uniform": Uniform, "clustered": Clustered, "grid": Lattice, "file": File}


def draw_links(pairs: Array, requests: int, rng: Generator) -> Array:
    """Distinct pairs, each in a random direction."""
    links = pairs[rng.choice(len(pairs), requests, replace=False)]
    return np.where(rng.random((requests, 1)) < 0.5, links, links[:, ::-1])


def _enough_length(positions: Array, requests: int) -> float:
    """The usual length of a link among these nodes, or more if the requests need it."""
    span = float(np.hypot(*np.ptp(positions, axis=0)))
    length = usual_length(positions)
    while length < span and len(close_pairs(positions, length)) < requests:
        length = max(length * _STRETCH, span * 1e-6)
    return length
