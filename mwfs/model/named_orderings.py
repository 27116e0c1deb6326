"""The orderings and orientations that can be asked for by name.

Each is a function of the instance and a seed. "default" is the one that the instance has.
"""

import logging
from collections.abc import Callable
from typing import Protocol

import numpy as np

from mwfs.arrays import Array
from mwfs.errors import InputError
from mwfs.model.conflicts import ConflictGraph
from mwfs.model.geometry import Geometry
from mwfs.model.least_blin import least_blin
from mwfs.model.orderings import degeneracy_ordering, orientation_of, smallest_last

# Keeps these draws apart from those of a generator that made the instance from the same seed.
_STREAM = 0x6F72646572


class Ordered(Protocol):
    """What these rules read of an `Instance`."""

    @property
    def channels(self) -> int: ...
    @property
    def ticks(self) -> Array: ...
    @property
    def weights(self) -> Array: ...
    @property
    def conflicts(self) -> ConflictGraph: ...
    @property
    def endpoints(self) -> Array: ...
    @property
    def geometry(self) -> Geometry | None: ...
    @property
    def ordering(self) -> Array: ...
    @property
    def orientation(self) -> Array: ...


Rule = Callable[[Ordered, int], Array]


def _random_ordering(instance: Ordered, seed: int) -> Array:
    return np.random.default_rng([seed, _STREAM]).permutation(len(instance.weights))


def _random_orientation(instance: Ordered, seed: int) -> Array:
    """A coin for each pair, so that there may be cycles."""
    graph = instance.conflicts
    rows, columns = graph.rows.astype(np.int64), graph.indices.astype(np.int64)
    keys = np.minimum(rows, columns) * len(graph) + np.maximum(rows, columns)
    pairs, pair_of = np.unique(keys, return_inverse=True)
    coins = np.random.default_rng([seed, _STREAM]).random(len(pairs)) < 0.5
    return coins[pair_of] ^ (rows < columns)


def _least_blin(instance: Ordered, seed: int) -> Array:
    found = least_blin(instance.conflicts, instance.ordering)
    if not found.is_least:
        logging.getLogger("mwfs").warning(
            "least_blin ran out of time, so its ordering may not be the least. No ordering has a "
            f"BLIN below {found.lower}, and this one is no worse than the one that it replaces"
        )
    return found.ordering


def _midpoint(instance: Ordered, seed: int) -> Array:
    if instance.geometry is None:
        raise InputError(
            "the ordering midpoint needs the nodes' positions, and the instance has none. "
            "least_blin needs no positions"
        )
    x = instance.geometry.positions[instance.endpoints, 0]
    return np.argsort(-x.mean(axis=1), kind="stable")


def _along(name: str) -> Rule:
    return lambda instance, seed: orientation_of(
        instance.conflicts, ORDERINGS[name](instance, seed)
    )


ORDERINGS: dict[str, Rule] = {
    "default": lambda instance, seed: instance.ordering,
    "reverse": lambda instance, seed: instance.ordering[::-1].copy(),
    "random": _random_ordering,
    "weight": lambda instance, seed: np.argsort(-instance.weights, kind="stable"),
    "degeneracy": lambda instance, seed: degeneracy_ordering(instance.conflicts),
    "smallest_last": lambda instance, seed: smallest_last(
        instance.conflicts, instance.ticks, instance.channels
    ),
    "least_blin": _least_blin,
    "midpoint": _midpoint,
}
ORIENTATIONS: dict[str, Rule] = {
    "default": lambda instance, seed: instance.orientation,
    "reverse": lambda instance, seed: ~instance.orientation,
    "random": _random_orientation,
    "ordering": _along("default"),
    **{name: _along(name) for name in ("weight", "degeneracy", "smallest_last", "least_blin")},
}
