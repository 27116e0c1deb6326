"""An instance as the search edits it."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from experiments.hunt.graphs import compress
from experiments.hunt.space import RESOLUTION, Model, Space
from mwfs import Instance
from mwfs.compiled import Array
from mwfs.model.conflicts import ConflictGraph
from mwfs.model.numbers import demand_ticks
from mwfs.model.orderings import ranks

_HEAVIEST = 200_000


@dataclass(eq=False)
class Draft:
    """Each array has a row for each request.

    The search never computes an optimum. It carries a feasible set along, the rival, and steers
    by the rival's weight over the algorithm's: a lower bound on the true ratio.
    """

    arcs: Array  # arcs[a, b]: a and b conflict, and the arc runs from a to b
    ends: Array  # the two nodes
    ticks: Array
    weights: Array
    rank: Array  # the ordering is by increasing rank
    places: Array  # in the plane: (x, y) of both ends
    radii: Array  # in the plane: at both ends
    rival: Array
    chosen: Array  # by the algorithm, when it last ran

    @classmethod
    def blank(cls, n: int) -> Self:
        """Unit requests with no conflict."""
        return cls(
            np.zeros((n, n), bool),
            np.arange(2 * n, dtype=np.int32).reshape(n, 2),
            np.full(n, RESOLUTION),
            np.ones(n),
            np.arange(n, dtype=float),
            np.zeros((n, 2, 2)),
            np.ones((n, 2)),
            np.zeros(n, bool),
            np.zeros(n, bool),
        )

    @classmethod
    def of(cls, instance: Instance) -> Self:
        """The draft of an explicit witness."""
        draft = cls.blank(len(instance))
        draft.arcs[tuple(instance.arcs().T)] = True
        draft.ends, draft.weights = instance.endpoints.copy(), instance.weights.copy()
        draft.ticks = instance.ticks * RESOLUTION // instance.resolution
        draft.rank = ranks(instance.ordering).astype(float)
        return draft

    def __len__(self) -> int:
        return len(self.ticks)

    def copy(self) -> "Draft":
        return Draft(*[array.copy() for array in vars(self).values()])

    def keep(self, requests: list[int]) -> None:
        """Keep these requests, in this order. One that is named twice is copied."""
        for name, array in vars(self).items():
            setattr(self, name, array.take(requests, axis=0))
        self.arcs = self.arcs.take(requests, axis=1)

    def drop(self, request: int) -> None:
        self.keep([a for a in range(len(self)) if a != request])

    def part(self, a: int, b: int) -> None:
        """End the conflict of two requests, and with it any endpoint that they share."""
        self.arcs[a, b] = self.arcs[b, a] = False
        for end in range(2):
            if self.ends[a, end] in self.ends[b]:
                self.ends[a, end] = self.new_node()

    def tidy_weights(self) -> None:
        """Whole numbers, which are exact and quick, on a scale that leaves room for fine steps."""
        while not _HEAVIEST / 50 <= (top := self.weights.max()) <= _HEAVIEST:
            self.weights *= 0.1 if top > _HEAVIEST else 10
        self.weights = np.maximum(self.weights.round(), 1)

    def beside(self, other: "Draft") -> "Draft":
        """Both drafts with no conflict between them, scaled so that the choices weigh the same."""
        other = other.copy()
        other.ends += self.new_node()
        ours, theirs = (int(draft.weights.dot(draft.chosen)) for draft in (self, other))
        reach = np.ceil(self.radii.max() + other.radii.max()) + 1
        other.places[..., 0] += self.places[..., 0].max() - other.places[..., 0].min() + reach
        n = len(self)
        arcs = np.zeros((n + len(other),) * 2, bool)
        arcs[:n, :n], arcs[n:, n:] = self.arcs, other.arcs
        rows = zip(list(vars(self).values())[1:], list(vars(other).values())[1:], strict=True)
        both = Draft(arcs, *map(np.concatenate, rows))
        both.weights[:n] *= theirs // math.gcd(ours, theirs)
        both.weights[n:] *= ours // math.gcd(ours, theirs)
        return both

    def new_node(self) -> int:
        return int(self.ends.max()) + 1

    @property
    def conflicts(self) -> Array:
        return self.arcs | self.arcs.T

    @property
    def shared(self) -> Array:
        """Whether two requests have a node in common."""
        u, v = self.ends.T
        return (u[:, None] == u) | (u[:, None] == v) | (v[:, None] == u) | (v[:, None] == v)

    @property
    def ratio(self) -> float:
        ours = float(self.weights.dot(self.chosen))
        return float(self.weights.dot(self.rival)) / ours if ours else np.inf

    def instance(self, space: Space) -> Instance:
        if space.is_geometric:
            return self._in_the_plane(space)
        # Assembled directly: `from_conflicts` would cost more than most algorithms do.
        indptr, indices, primary, inward, ends = compress(self.arcs, self.ends)
        return Instance(
            space.channels,
            ends,
            *demand_ticks(self.ticks, RESOLUTION),
            self.weights.copy(),
            ConflictGraph(indptr, indices, primary),
            given_ordering=self.rank.argsort(kind="stable"),
            given_orientation=inward,
        )

    def _in_the_plane(self, space: Space) -> Instance:
        _, first, nodes = np.unique(self.ends.ravel(), return_index=True, return_inverse=True)
        one_way = space.model is Model.UNIDIRECTIONAL
        return Instance.from_positions(
            self.places.reshape(-1, 2)[first],
            nodes.reshape(-1, 2),
            self.radii,
            self.ticks,
            self.weights,
            channels=space.channels,
            interference=Model.UNIDIRECTIONAL if one_way else Model.BIDIRECTIONAL,
            resolution=RESOLUTION,
        )
