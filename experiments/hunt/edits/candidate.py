"""An instance in the form that the search edits."""

import math
from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from experiments.hunt.space import Model, Space
from mwfs import Instance
from mwfs.arrays import Array
from mwfs.compiled import inlined_part, kernel
from mwfs.model.conflicts import ConflictGraph
from mwfs.model.numbers import demand_ticks
from mwfs.model.orderings import ranks

# The largest weight stays within a factor of 10 of this, which has many divisors.
USUAL_WEIGHT = 120_000


@dataclass(eq=False, slots=True)
class Candidate:
    """Each array has a row for each link, and a link carries one or more equal requests.

    The search never computes an optimum. It carries a feasible set along, whose weight is
    a lower bound on the optimum.
    """

    arcs: Array  # arcs[a, b]: a and b conflict, and the arc runs from a to b
    ends: Array  # the two nodes
    copies: Array  # how many requests the link carries
    ticks: Array
    weights: Array
    rank: Array  # the ordering is by increasing rank
    places: Array  # in the plane: (x, y) of both ends
    radii: Array  # in the plane: at both ends
    feasible: Array  # how many of the link's requests are in the feasible set
    chosen: Array  # how many of them the algorithm chose, when it last ran
    # The air time and the conflicts with which the feasible set was last found to fit.
    checked_ticks: Array
    checked_conflicts: Array
    score: float = 0.0  # the objective's value, when it was last evaluated

    @classmethod
    def blank(cls, n: int) -> Self:
        """Links of one request each, with no conflict."""
        return cls(
            arcs=np.zeros((n, n), bool),
            ends=np.arange(2 * n, dtype=np.int32).reshape(n, 2),
            copies=np.ones(n, np.int64),
            ticks=np.ones(n, np.int64),
            weights=np.full(n, float(USUAL_WEIGHT)),
            rank=np.arange(n, dtype=float),
            places=np.zeros((n, 2, 2)),
            radii=np.ones((n, 2)),
            feasible=np.zeros(n, np.int64),
            chosen=np.zeros(n, np.int64),
            checked_ticks=np.zeros(n, np.int64),
            checked_conflicts=np.zeros((n, n), np.int8),
        )

    @classmethod
    def of(cls, instance: Instance, space: Space) -> Self:
        """The instance, with demands and weights rounded where they are too fine for the search."""
        candidate = cls.blank(len(instance))
        candidate.arcs[tuple(instance.arcs().T)] = True
        candidate.ends = instance.endpoints.astype(np.int32)
        ticks = (int(tick) * space.resolution // instance.resolution for tick in instance.ticks)
        candidate.ticks[:] = [max(tick, space.ticks[0]) for tick in ticks]
        candidate.weights = instance.weights.astype(float)
        candidate.tidy_weights()
        candidate.rank = ranks(instance.ordering).astype(float)
        if instance.geometry is not None:
            candidate.places[:] = instance.geometry.positions[instance.endpoints]
            candidate.radii[:] = instance.geometry.radii
        return candidate

    def __len__(self) -> int:
        """The number of links."""
        return len(self.ticks)

    @property
    def requests(self) -> int:
        return sum(self.copies.tolist())

    def copy(self) -> "Candidate":
        arrays = [getattr(self, name).copy() for name in _ARRAYS]
        copied = Candidate(*arrays)
        copied.score = self.score
        return copied

    def keep(self, links: list[int]) -> None:
        """Keep these links, in this order. One that is named twice is copied."""
        rows = np.array(links)
        for name in _ARRAYS:
            kept = getattr(self, name).take(rows, axis=0)
            setattr(self, name, kept.take(rows, axis=1) if name in _TABLES else kept)

    def drop(self, link: int) -> None:
        self.keep([a for a in range(len(self)) if a != link])

    def without_copies(self) -> "Candidate":
        """The same instance, with a row for each request."""
        links, single = self.links(), self.copy()
        single.keep(links.tolist())
        place = np.arange(len(links)) - links.searchsorted(links)
        single.arcs |= (links[:, None] == links) & (place[:, None] < place)
        single.feasible, single.chosen = 1 * (place < single.feasible), 1 * (place < single.chosen)
        single.copies[:] = 1
        single.checked_ticks[:] = 0
        return single

    def separate(self, a: int, b: int) -> None:
        """End the conflict of two links, and with it any endpoint that they share."""
        self.arcs[a, b] = self.arcs[b, a] = False
        for end in range(2):
            if self.ends[a, end] in self.ends[b].tolist():
                self.ends[a, end] = self.new_node()

    def tidy_weights(self) -> None:
        """Whole numbers, which are exact and quick, on a scale that leaves room for fine steps."""
        _tidy(self.weights, USUAL_WEIGHT)

    def beside(self, other: "Candidate") -> "Candidate":
        """Both with no conflict between them, scaled so that the two choices weigh the same."""
        n, other = len(self), other.copy()
        other.ends += self.new_node()
        reach = np.ceil(self.radii.max() + other.radii.max()) + 1
        other.places[..., 0] += self.places[..., 0].max() - other.places[..., 0].min() + reach
        both = Candidate.blank(n + len(other))
        for name in _ARRAYS:
            for part, rows in ((self, slice(n)), (other, slice(n, None))):
                getattr(both, name)[(rows, rows) if name in _TABLES else rows] = getattr(part, name)
        ours, theirs = (max(1, int(part.weights.dot(part.chosen))) for part in (self, other))
        both.weights[:n] *= theirs // math.gcd(ours, theirs)
        both.weights[n:] *= ours // math.gcd(ours, theirs)
        return both

    def new_node(self) -> int:
        return int(self.ends.max()) + 1

    def neighbours(self, link: int) -> Array:
        """Flags the links that conflict with this one."""
        return self.arcs[link] | self.arcs[:, link]

    @property
    def ratio(self) -> float:
        """The feasible set's weight over the algorithm's, if its choice is still the same."""
        ours, theirs = float(self.weights.dot(self.chosen)), float(self.weights.dot(self.feasible))
        return theirs / ours if ours else math.inf if theirs else 0.0

    def key(self) -> int:
        """Equal for candidates that give the same instance."""
        arrays = (self.arcs, self.ends, self.copies, self.ticks, self.weights, self.rank)
        return hash(tuple(array.tobytes() for array in (*arrays, self.places, self.radii)))

    def counted(self, selected: Array) -> Array:
        """For each link, how many of these requests of `instance()` it carries."""
        return np.bincount(self.links()[selected], minlength=len(self))

    def selection(self, counts: Array) -> Array:
        """The first so many requests of each link, as positions in `instance()`."""
        links = self.links()
        return np.flatnonzero(np.arange(len(links)) - links.searchsorted(links) < counts[links])

    def links(self) -> Array:
        """The link of each request of `instance()`."""
        return np.arange(len(self)).repeat(self.copies)

    def instance(self, space: Space) -> Instance:
        links = self.links()
        ticks, resolution = demand_ticks(self.ticks[links], space.resolution)
        if space.is_geometric:
            _, first, nodes = np.unique(self.ends.ravel(), return_index=True, return_inverse=True)
            one_way = space.model is Model.UNIDIRECTIONAL
            instance = Instance.from_positions(
                self.places.reshape(-1, 2)[first],
                nodes.reshape(-1, 2)[links],
                self.radii[links],
                ticks,
                self.weights[links],
                channels=space.channels,
                interference=Model.UNIDIRECTIONAL if one_way else Model.BIDIRECTIONAL,
                resolution=resolution,
            )
            return instance.with_ordering("midpoint") if space.model is Model.MIDPOINT else instance
        # Assembled directly: `from_conflicts` would cost more than most algorithms do.
        indptr, indices, primary, inward, ends = _compress(self.arcs, self.ends, links)
        return Instance(
            space.channels,
            ends,
            ticks,
            resolution,
            self.weights[links],
            ConflictGraph(indptr, indices, primary),
            given_ordering=self.rank[links].argsort(kind="stable"),
            given_orientation=inward,
        )


_ARRAYS = tuple(field.name for field in fields(Candidate) if field.name != "score")
_TABLES = ("arcs", "checked_conflicts")


@inlined_part
def share_a_node(ends: Array, a: int, b: int) -> bool:
    u, v, s, t = ends[a, 0], ends[a, 1], ends[b, 0], ends[b, 1]
    return (u == s) | (u == t) | (v == s) | (v == t)


@kernel
def _tidy(weights: Array, usual: int) -> None:
    largest, scale = 0.0, 1.0
    for weight in weights:
        largest = max(largest, weight)
    while largest * scale > 10 * usual:
        scale /= 10
    while largest * scale * 10 < usual:
        scale *= 10
    for a in range(len(weights)):
        weights[a] = max(1.0, np.floor(weights[a] * scale + 0.5))


@kernel
def _compress(arcs: Array, ends: Array, links: Array) -> tuple[Array, Array, Array, Array, Array]:
    """A `ConflictGraph`'s three arrays, its orientation, and the ends numbered from 0."""
    n, filled = len(links), 0
    indptr, indices = np.empty(n + 1, np.int64), np.empty(n * n, np.int32)
    primary, inward = np.empty(n * n, np.bool_), np.empty(n * n, np.bool_)
    indptr[0] = 0
    for i in range(n):
        for j in range(n):
            a, b = links[i], links[j]
            if arcs[a, b] or arcs[b, a] or (a == b and i != j):
                indices[filled], primary[filled] = j, share_a_node(ends, a, b)
                inward[filled] = arcs[b, a] or (a == b and j < i)
                filled += 1
        indptr[i + 1] = filled
    numbered, nodes = np.empty((n, 2), np.int32), 0
    for i in range(2 * n):
        j = 0
        while ends[links[j // 2], j % 2] != ends[links[i // 2], i % 2]:
            j += 1
        numbered[i // 2, i % 2] = nodes if j == i else numbered[j // 2, j % 2]
        nodes += j == i
    return indptr, indices[:filled], primary[:filled], inward[:filled], numbered
