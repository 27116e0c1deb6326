"""Interference models: which links conflict, how they are ordered, and what is known of their μ.

A new model is a subclass of `Interference`. Its name becomes a choice of `--interference` and of
the group `interference`, and each of its fields an option and a key of that group.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from numbers import Integral
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from mwfs import limits
from mwfs.arrays import Array, frozen
from mwfs.compiled import kernel
from mwfs.errors import InputError
from mwfs.model import orderings
from mwfs.model.conflicts import ConflictGraph, grouped
from mwfs.model.geometry import RIM, Geometry, link_lengths
from mwfs.model.orderings import Measure
from mwfs.model.spatial import geometric_conflicts

if TYPE_CHECKING:
    from mwfs.model.instance import Instance

MODELS: dict[str, type["Interference"]] = {}


@dataclass(frozen=True)
class MuBound:
    """A bound on the μ of a model's own ordering or orientation."""

    claim: str
    statement: str
    measure: Measure
    constant: Callable[["Instance"], int | None]  # None if the instance misses the premise

    def on(self, instance: "Instance") -> int | None:
        """Return the bound, if the instance meets its premise and has the model's own order."""
        applies = self in instance.model.mu_bounds and len(instance) and self._is_own(instance)
        return self.constant(instance) if applies else None

    def _is_own(self, instance: "Instance") -> bool:
        """A saved file may spell the model's own order out."""
        if self.measure is Measure.BLIN:
            given = instance.given_ordering
            return given is None or np.array_equal(
                given, replace(instance, given_ordering=None).ordering
            )
        given = instance.given_orientation
        return given is None or np.array_equal(
            given, replace(instance, given_orientation=None).orientation
        )


@dataclass(frozen=True)
class Interference:
    """The base of all models, and the model of an instance that lists its conflicts.

    An instance file names a geometric model. Of any other it lists the conflicts, with the
    ordering and the orientation where the model gives them.
    """

    name: ClassVar[str] = "explicit"
    is_geometric: ClassVar[bool] = False  # whether it needs positions and radii
    mu_bounds: ClassVar[tuple[MuBound, ...]] = ()

    def __init_subclass__(cls) -> None:
        if "name" in vars(cls):
            MODELS[cls.name] = cls

    def conflicts(self, endpoints: Array, geometry: Geometry | None, links: Array) -> ConflictGraph:
        """The requests' conflicts. `links` are all links of the network, requests or not."""
        return ConflictGraph.from_pairs(endpoints, np.empty((0, 2), int))

    def ordering(self, instance: "Instance") -> Array | None:
        """The requests from first to last. None leaves them in the degeneracy ordering."""
        return None

    def orientation(self, instance: "Instance") -> Array | None:
        """A flag for each conflict entry, as in `orderings`. None follows the ordering."""
        return None

    def active_radii(self, radii: Array) -> Array:
        """Of the radii at each request's two ends, the columns that interfere."""
        return radii


def least_radius_factor(instance: "Instance") -> float:
    """Return c, the least ratio of an interference radius to the length of its link."""
    geometry = _placed(instance.geometry)
    lengths = link_lengths(geometry.positions, instance.endpoints)
    radii = instance.model.active_radii(geometry.radii).min(axis=1)
    return float(np.min(radii[lengths > 0] / lengths[lengths > 0], initial=math.inf))


def _placed(geometry: Geometry | None) -> Geometry:
    assert geometry, "a geometric model needs positions and radii"
    return geometry


def _constant(
    mu: int, premise: Callable[[Geometry], bool] = lambda geometry: True
) -> Callable[["Instance"], int | None]:
    """§6's bidirectional bounds need each radius to be at least the length of its link."""
    return lambda instance: (
        mu
        if premise(_placed(instance.geometry)) and least_radius_factor(instance) * RIM >= 1
        else None
    )


def _unidirectional_mu(instance: "Instance") -> int | None:
    # A finite c, however large, gives 6: the cap keeps rounding from making that 5.
    c = min(least_radius_factor(instance), 1e6)
    return math.ceil(math.pi / math.asin((c - 1) / (2 * c))) - 1 if c > RIM else None


@dataclass(frozen=True)
class Unidirectional(Interference):
    """Two requests conflict if the target of one is in range of the source of the other (§6)."""

    name = "unidirectional"
    is_geometric = True
    mu_bounds = (
        MuBound(
            "section_6_unidirectional",
            "unidirectional, radii at least c > 1 lengths: ILIN ≤ ⌈π / arcsin((c − 1) / 2c)⌉ − 1",
            Measure.ILIN,
            _unidirectional_mu,
        ),
    )

    def conflicts(self, endpoints: Array, geometry: Geometry | None, links: Array) -> ConflictGraph:
        return geometric_conflicts(_placed(geometry), endpoints, one_way=True)

    def ordering(self, instance: "Instance") -> Array:
        return orderings.largest_first(_placed(instance.geometry).radii[:, 0])

    def orientation(self, instance: "Instance") -> Array:
        return _disturbing(instance, one_way=True)

    def active_radii(self, radii: Array) -> Array:
        return radii[:, :1]


@dataclass(frozen=True)
class Bidirectional(Interference):
    """Two requests conflict if an end of one is in range of an end of the other (§6)."""

    name = "bidirectional"
    is_geometric = True
    mu_bounds = (
        MuBound(
            "section_6_bidirectional_ilin", "bidirectional: ILIN ≤ 8", Measure.ILIN, _constant(8)
        ),
        MuBound(
            "section_6_bidirectional_blin", "bidirectional: BLIN ≤ 23", Measure.BLIN, _constant(23)
        ),
        MuBound(
            "section_6_symmetric",
            "bidirectional, symmetric radii: BLIN ≤ 8",
            Measure.BLIN,
            _constant(8, lambda geometry: geometry.is_symmetric),
        ),
        MuBound(
            "section_6_uniform",
            "bidirectional, uniform radii: BLIN ≤ 6",
            Measure.BLIN,
            _constant(6, lambda geometry: geometry.is_uniform),
        ),
    )

    def conflicts(self, endpoints: Array, geometry: Geometry | None, links: Array) -> ConflictGraph:
        return geometric_conflicts(_placed(geometry), endpoints, one_way=False)

    def ordering(self, instance: "Instance") -> Array:
        """By decreasing radius, or, with uniform radii, by decreasing x of the left end."""
        geometry = _placed(instance.geometry)
        if geometry.is_uniform:
            return orderings.largest_first(orderings.left_ends(geometry, instance.endpoints))
        return orderings.largest_first(np.maximum(*geometry.radii.T))

    def orientation(self, instance: "Instance") -> Array:
        return _disturbing(instance, one_way=False)


def _disturbing(instance: "Instance", one_way: bool) -> Array:
    return orderings.geometric_orientation(
        instance.conflicts,
        _placed(instance.geometry),
        instance.endpoints,
        instance.ordering,
        one_way,
    )


@dataclass(frozen=True)
class Hops(Interference):
    """Two links conflict if some end of one is fewer than `hops` hops from some end of the other.

    Hops are counted along all links of the network, in either direction. §6 gives no μ for it.
    """

    name = "hops"
    hops: int = field(
        default=2,
        metadata={
            "placeholder": "K",
            "help": "links conflict if their ends are fewer than K hops apart; 1 is shared nodes",
        },
    )

    def __post_init__(self) -> None:
        if not isinstance(self.hops, Integral) or isinstance(self.hops, bool) or self.hops < 1:
            raise InputError(f"hops must be a whole number from 1, not {self.hops!r}")

    def conflicts(self, endpoints: Array, geometry: Geometry | None, links: Array) -> ConflictGraph:
        ends, linked = (frozen(np.asarray(a, np.int32).ravel()) for a in (endpoints, links))
        n, nodes = len(endpoints), int(max(ends.max(initial=0), linked.max(initial=0))) + 1
        graphs = (*grouped(ends, nodes, partners=False), *grouped(linked, nodes, partners=True))
        hops, most = int(min(self.hops, nodes)), 2 * limits.MAX_CONFLICT_PAIRS
        return ConflictGraph.from_search(
            n, 40 * n, partial(_within_hops, ends, *graphs, hops, most)
        )


@kernel
def _within_hops(
    ends: Array,
    first_request: Array,
    requests: Array,
    first_neighbour: Array,
    neighbours: Array,
    hops: int,
    most: int,
    codes: Array,
    starts: Array,
    sizes: Array,
) -> int:
    """Search breadth first from both ends of each request, as `from_search` asks."""
    seen_by, reached_by = (
        np.full(len(sizes), -1, np.int32),
        np.full(len(first_request), -1, np.int32),
    )
    queue, entries = np.empty(len(first_request), np.int32), 0
    for a in range(len(sizes)):
        starts[a], seen_by[a], head, tail = entries, a, 0, 2
        for end in range(2):
            queue[end], reached_by[ends[2 * a + end]] = ends[2 * a + end], a
        distance = 0
        while head < tail:
            for place in range(head, tail):
                u, head = queue[place], head + 1
                for b in requests[first_request[u] : first_request[u + 1]]:
                    if seen_by[b] != a:
                        if entries < len(codes):
                            codes[entries] = 2 * b + (distance == 0)
                        entries, seen_by[b] = entries + 1, a
                if distance + 1 < hops:
                    for v in neighbours[first_neighbour[u] : first_neighbour[u + 1]]:
                        if reached_by[v] != a:
                            queue[tail], reached_by[v], tail = v, a, tail + 1
            distance += 1
            # The requests this near are a clique, which may be past the limit by itself.
            near = entries - int(starts[a])
            if 2 * distance <= hops and near * (near + 1) > most:
                return near * (near + 1)
        sizes[a] = entries - starts[a]
        # An entry has a twin in a later row, unless both of its requests are done.
        certain = max(entries, 2 * entries - (a + 1) * a)
        if certain > most:
            return certain
    return entries
