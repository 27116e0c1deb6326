"""The orderings and orientations that can be asked for by name.

Each is a function of the instance and a seed. "default" is the one that the instance has.
"""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from mwfs.arrays import Array
from mwfs.model.conflicts import ConflictGraph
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
}
ORIENTATIONS: dict[str, Rule] = {
    "default": lambda instance, seed: instance.orientation,
    "reverse": lambda instance, seed: ~instance.orientation,
    "random": _random_orientation,
    "ordering": _along("default"),
    **{name: _along(name) for name in ("weight", "degeneracy", "smallest_last")},
}
