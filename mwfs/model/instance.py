"""One instance of the problem."""

import hashlib
import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from fractions import Fraction
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from mwfs import limits
from mwfs.arrays import Array, FrozenArrays, exact_integers, frozen
from mwfs.errors import check_choice
from mwfs.model import numbers, orderings, validation
from mwfs.model.conflicts import ConflictGraph
from mwfs.model.geometry import Geometry
from mwfs.model.interference import MODELS, Interference
from mwfs.model.named_orderings import ORDERINGS, ORIENTATIONS
from mwfs.wording import counted


class Scope(StrEnum):
    """The requests that a result is about: all, the light ones or the heavy ones.

    A light request has demand at most 1/2, and a heavy one has more. Each scope equals its name.

    Examples
    --------
    >>> import mwfs
    >>> mwfs.light_ordering.scope == mwfs.Scope.LIGHT == "light"
    True
    """

    ALL = "all"
    LIGHT = "light"
    HEAVY = "heavy"


@dataclass(frozen=True, eq=False, repr=False)
class Instance(FrozenArrays):
    """Weighted requests, their conflicts, and the number of channels.

    Build one with `from_conflicts`, `from_positions` or `mwfs.read_instance`. It cannot be
    changed. Requests and nodes are known by their positions, counted from 0.

    Attributes
    ----------
    channels : int
        λ, the number of channels.
    endpoints : array of int
        Request a runs from node `endpoints[a, 0]` to node `endpoints[a, 1]`.
    weights : array of float
        Each stands for its shortest decimal, so 0.1 is exactly one tenth.
    ticks, resolution
        The demand of request a is exactly `ticks[a] / resolution`.

    Examples
    --------
    >>> import mwfs
    >>> instance = mwfs.Instance.from_conflicts(["1/3", 0.25], [5, 1.5], [(0, 1)])
    >>> len(instance), instance.demand(0), instance.neighbours(0).tolist()
    (2, Fraction(1, 3), [1])
    """

    channels: int
    endpoints: Array
    ticks: Array  # int64 if λ times their sum is sure to fit, else Python integers
    resolution: int
    weights: Array
    conflicts: ConflictGraph
    geometry: Geometry | None = None
    given_ids: tuple[str, ...] | None = None
    given_node_ids: tuple[str, ...] | None = None
    given_ordering: Array | None = None
    given_orientation: Array | None = None
    model: Interference = Interference()  # noqa: RUF009

    def __post_init__(self) -> None:
        validation.check_channels(self.channels)
        if getattr(self.weights, "dtype", None) != np.float64:
            weights = validation.weights(self.weights, len(self), self.given_ids)
            object.__setattr__(self, "weights", weights)
        validation.check_requests(len(self), self.ticks, self.resolution, self.weights)
        largest = self.resolution * int(self.channels) * (len(self) + 1)
        object.__setattr__(self, "channels", int(self.channels))
        object.__setattr__(self, "ticks", frozen(exact_integers(self.ticks, largest)))
        for array in (self.endpoints, self.weights, self.given_ordering, self.given_orientation):
            if array is not None:
                frozen(array)

    @classmethod
    def from_conflicts(
        cls,
        demands: Iterable[Any],
        weights: ArrayLike = 1,
        conflicts: ArrayLike | ConflictGraph = (),
        *,
        channels: int = 1,
        endpoints: ArrayLike | None = None,
        resolution: int | None = None,
        ids: Sequence[str] | None = None,
        node_ids: Sequence[str] | None = None,
        ordering: ArrayLike | None = None,
        orientation: ArrayLike | None = None,
    ) -> Self:
        """Build an instance from pairs of conflicting requests.

        Parameters
        ----------
        demands : sequence
            Each request's share of the time, above 0 and at most 1, as a number or as text such
            as "1/3". A decimal means exactly that decimal.
        weights : number, or sequence of numbers
            From 1e-100 to 1e100. They are kept as floats, and one above 2⁵³ that this would
            change is refused.
        conflicts : sequence of pairs
            The positions of requests that conflict.
        channels : int
            λ, the number of channels.
        endpoints : sequence of pairs, optional
            Each request's two nodes. Requests that share a node always conflict. By default each
            request has two nodes of its own.
        resolution : int, optional
            If it is given, the demands are whole multiples of 1/resolution.
        ids, node_ids : sequence of str, optional
            Names for the requests and the nodes.
        ordering : sequence of int, optional
            As for `with_ordering`. By default the request with the fewest conflicts goes last.
        orientation : sequence of pairs, optional
            As for `with_orientation`. By default the arcs follow the ordering.

        Returns
        -------
        Instance

        Raises
        ------
        InputError
            If an argument is faulty, or the instance is past a size limit.

        Examples
        --------
        >>> Instance.from_conflicts(["1/3", 0.25], [5, 1.5], [(0, 1)], channels=2)
        <Instance: 2 requests, 1 conflict, 2 channels>
        """
        validation.check_channels(channels)
        ticks, resolution = numbers.demand_ticks(demands, resolution)
        n = len(ticks)
        if endpoints is None:
            endpoints = np.arange(2 * n).reshape(n, 2)
        nodes = 2 * limits.MAX_REQUESTS if node_ids is None else len(node_ids)
        links = validation.links(endpoints, nodes)
        weights = validation.weights(weights, len(links), ids)
        if not isinstance(conflicts, ConflictGraph):
            pairs = validation.pairs(conflicts, len(links), "conflicts")
            conflicts = ConflictGraph.from_pairs(links, pairs)
        bare = cls(channels, links, ticks, resolution, weights, conflicts)
        return bare._labelled(ids, node_ids, ordering, orientation)

    @classmethod
    def from_positions(
        cls,
        positions: ArrayLike,
        endpoints: ArrayLike,
        radii: ArrayLike,
        demands: Iterable[Any],
        weights: ArrayLike = 1,
        *,
        channels: int = 1,
        interference: str = "bidirectional",
        resolution: int | None = None,
        ids: Sequence[str] | None = None,
        node_ids: Sequence[str] | None = None,
        ordering: ArrayLike | None = None,
        orientation: ArrayLike | None = None,
    ) -> Self:
        """Build an instance from node coordinates, in the protocol interference model of §6.

        Parameters
        ----------
        positions : sequence of (x, y)
            One for each node.
        endpoints : sequence of pairs
            Each request's source and target, as positions among the nodes.
        radii : number, or sequence
            The interference radius: one for all, one for each request, or a pair (at the source,
            at the target) for each request.
        interference : "bidirectional" or "unidirectional"
            Two requests conflict if an end of one is in range of an end of the other or, in the
            unidirectional mode, if the target of one is in range of the source of the other.
        demands, weights, channels, resolution, ids, node_ids, ordering, orientation
            As for `from_conflicts`, but the default ordering and orientation are those of §6.

        Returns
        -------
        Instance

        Raises
        ------
        InputError
            If an argument is faulty, or the instance is past a size limit.

        Examples
        --------
        >>> Instance.from_positions([(0, 0), (1, 0), (2, 0), (3, 0)], [(0, 1), (2, 3)], 1, [1, 1])
        <Instance: 2 requests, 1 conflict, 1 channel, bidirectional>
        """
        check_choice("interference", interference, (n for n in MODELS if MODELS[n].is_geometric))
        validation.check_channels(channels)
        ticks, resolution = numbers.demand_ticks(demands, resolution)
        points = validation.points(positions)
        links = validation.links(endpoints, len(points))
        model = MODELS[interference]()
        geometry = Geometry(points, validation.radii(radii, len(links)))
        weights = validation.weights(weights, len(links), ids)
        graph = model.conflicts(links, geometry, links)
        bare = cls(channels, links, ticks, resolution, weights, graph, geometry, model=model)
        return bare._labelled(ids, node_ids, ordering, orientation)

    def _labelled(
        self,
        ids: Sequence[str] | None,
        node_ids: Sequence[str] | None,
        ordering: ArrayLike | None,
        orientation: ArrayLike | None,
    ) -> Self:
        given: dict[str, Any] = {}
        if ids is not None:
            given["given_ids"] = validation.names(ids, len(self), "request")
        if node_ids is not None:
            count = len(self.geometry.positions) if self.geometry else len(node_ids)
            given["given_node_ids"] = validation.names(node_ids, count, "node")
        if ordering is not None:
            given["given_ordering"] = validation.ordering(ordering, len(self), ids)
        if orientation is not None:
            given["given_orientation"] = validation.orientation(orientation, self.conflicts, ids)
        return replace(self, **given) if given else self

    def __len__(self) -> int:
        return len(self.endpoints)

    def __repr__(self) -> str:
        pairs = len(self.conflicts.indices) // 2
        counts = {"request": len(self), "conflict": pairs, "channel": self.channels}
        parts = [counted(count, noun) for noun, count in counts.items()]
        return f"<Instance: {', '.join(parts + [self.interference] * bool(self.geometry))}>"

    @property
    def interference(self) -> str:
        """The name of its model: "explicit", "bidirectional" or "unidirectional"."""
        return self.model.name

    @property
    def useful_channels(self) -> int:
        """The channels that a schedule can need: at most one more than the largest degree."""
        return min(self.channels, int(self.conflicts.degrees.max(initial=0)) + 1)

    @cached_property
    def ids(self) -> tuple[str, ...]:
        """The requests' names. By default they are r0, r1 and so on."""
        return self.given_ids or tuple(f"r{a}" for a in range(len(self)))

    @cached_property
    def node_ids(self) -> tuple[str, ...]:
        """The nodes' names. By default they are v0, v1 and so on."""
        count = (
            len(self.geometry.positions) if self.geometry else self.endpoints.max(initial=-1) + 1
        )
        return self.given_node_ids or tuple(f"v{u}" for u in range(count))

    @cached_property
    def demands(self) -> Array:
        """The demands as floats, for heuristics. Decide feasibility with `ticks`."""
        return frozen((self.ticks / self.resolution).astype(float))

    def demand(self, request: int) -> Fraction:
        """The demand of the request at this position, exactly."""
        return Fraction(int(self.ticks[request]), self.resolution)

    def neighbours(self, request: int) -> Array:
        """The requests that conflict with this one."""
        return self.conflicts.neighbours(request)

    @cached_property
    def weight_units(self) -> tuple[Array, int]:
        """The weights exactly: whole units, and how many units make 1."""
        return numbers.weight_units(self.weights)

    def weight_of(self, requests: ArrayLike) -> Fraction:
        """The exact total weight of the requests at these positions."""
        units, scale = self.weight_units
        return Fraction(int(units[validation.selection(requests)].sum()), scale)

    @cached_property
    def ordering(self) -> Array:
        """The ordering ≺, first to last: the given one, else §6's, else by degeneracy."""
        if self.given_ordering is not None:
            return self.given_ordering
        own = self.model.ordering(self)
        return frozen(orderings.degeneracy_ordering(self.conflicts) if own is None else own)

    @cached_property
    def orientation(self) -> Array:
        """For each entry of `conflicts`, whether its arc points into the entry's own request."""
        if self.given_orientation is not None:
            return self.given_orientation
        own = self.model.orientation(self)
        return frozen(
            orderings.orientation_of(self.conflicts, self.ordering) if own is None else own
        )

    def with_ordering(self, ordering: ArrayLike | str, *, seed: int = 0) -> Self:
        """The same instance with another ordering ≺.

        Parameters
        ----------
        ordering : sequence of int, or str
            Every position once, from first to last, or a name: "default" (the one it has),
            "reverse" (of that one), "random", "weight" (the heaviest first), "degeneracy" (the
            fewest conflicts last), "smallest_last" (the least inductivity, §2), "least_blin" (the
            least BLIN) or "midpoint" (from right to left, which needs positions).
        seed : int
            Fixes the "random" ordering.

        Returns
        -------
        Instance
            An orientation that was given stays. A built-in one follows the new ordering wherever
            it followed the old.

        Raises
        ------
        InputError
            If the name is unknown, or the sequence does not list each request once.

        Examples
        --------
        >>> Instance.from_conflicts([1, 1, 1], [2, 7, 4]).with_ordering("weight").ordering.tolist()
        [1, 2, 0]
        """
        if not isinstance(ordering, str):
            order = validation.ordering(ordering, len(self), self.given_ids)
            return replace(self, given_ordering=order)
        check_choice("ordering", ordering, ORDERINGS)
        if ordering == "default":
            return self
        return replace(self, given_ordering=ORDERINGS[ordering](self, seed))

    def with_orientation(self, orientation: ArrayLike | str, *, seed: int = 0) -> Self:
        """The same instance with another orientation D.

        Parameters
        ----------
        orientation : sequence of pairs, or str
            One arc (from, to) for each conflicting pair, or a name: "default" (the one it has),
            "reverse" (each of those arcs turned), "random" (a coin for each pair), or "ordering",
            "weight", "degeneracy", "smallest_last" or "least_blin" (from earlier to later, in the
            instance's ordering or in the one of that name).
        seed : int
            Fixes the "random" orientation.

        Returns
        -------
        Instance

        Raises
        ------
        InputError
            If the name is unknown, or some conflicting pair does not have exactly one arc.

        Examples
        --------
        >>> pair = Instance.from_conflicts([1, 1], [2, 7], [(0, 1)])
        >>> pair.with_orientation("weight").arcs().tolist()
        [[1, 0]]
        """
        if not isinstance(orientation, str):
            inward = validation.orientation(orientation, self.conflicts, self.given_ids)
            return replace(self, given_orientation=inward)
        check_choice("orientation", orientation, ORIENTATIONS)
        if orientation == "default":
            return self
        return replace(self, given_orientation=ORIENTATIONS[orientation](self, seed))

    def arcs(self) -> Array:
        """The orientation as pairs (from, to)."""
        return np.column_stack([self.conflicts.indices, self.conflicts.rows])[self.orientation]

    def members(self, scope: Scope | str) -> Array:
        """The positions of the "light" or the "heavy" requests, or of "all", ascending."""
        check_choice("scope", scope, Scope)
        if scope == Scope.ALL:
            return np.arange(len(self))
        light = 2 * self.ticks <= self.resolution
        return np.flatnonzero(light if scope == Scope.LIGHT else ~light)

    def restricted(self, scope: Scope) -> "Instance":
        """The instance of the scope's requests alone: `subset(members(scope))`."""
        if scope == Scope.ALL:
            return self
        if scope not in self._classes:
            members = self.members(scope)
            if len(members) == len(self):
                return self
            self._classes[scope] = self.subset(members)
        return self._classes[scope]

    @cached_property
    def _classes(self) -> dict[Scope, "Instance"]:
        return {}

    def subset(self, members: ArrayLike) -> "Instance":
        """These requests alone, renumbered in ascending order, with ≺ and the arcs inherited."""
        inside = np.zeros(len(self), bool)
        inside[validation.selection(members)] = True
        kept = np.flatnonzero(inside)
        graph, entries = self.conflicts.induced(kept)
        renumbered = np.full(len(self), -1, np.int32)
        renumbered[kept] = np.arange(len(kept))
        ordering = renumbered.take(self.ordering)
        geometry, ids, arcs = self.geometry, self.given_ids, self.given_orientation
        ticks, resolution = numbers.demand_ticks(self.ticks[kept], self.resolution)
        return Instance(
            self.channels,
            self.endpoints.take(kept, axis=0),
            ticks,
            resolution,
            self.weights[kept],
            graph,
            geometry and replace(geometry, radii=geometry.radii.take(kept, axis=0)),
            ids and tuple(ids[a] for a in kept.tolist()),
            self.given_node_ids,
            ordering[ordering >= 0].astype(np.int64),
            None if arcs is None else arcs[entries],
            self.model,
        )

    @cached_property
    def digest(self) -> str:
        """A hash of the content, the same after a round trip through an instance file."""
        nodes = [self.node_ids[u] for u in self.endpoints.ravel().tolist()]
        head = [self.channels, self.interference, self.resolution, self.ticks.tolist()]
        digest = hashlib.sha256(json.dumps([*head, self.ids, nodes]).encode())
        arrays = [self.weights, self.given_ordering, self.given_orientation]
        if self.geometry:
            arrays += [self.geometry.positions[self.endpoints] + 0.0, self.geometry.radii + 0.0]
        else:
            arrays += [self.conflicts.indptr, self.conflicts.indices]
        for array in arrays:
            digest.update(b"|" if array is None else array.tobytes() + b"|")
        return digest.hexdigest()[:16]
