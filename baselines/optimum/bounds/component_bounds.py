"""The upper bounds of the master problem's pieces, and what each rests on."""

from fractions import Fraction

import numpy as np

from baselines.certificate import Piece, Route
from baselines.optimum.master.packing import Answer
from baselines.optimum.reductions.components import groups_of
from mwfs.arrays import Array

_ROUTES = list(Route)
_SOLVERS = (Route.CPSAT, Route.HIGHS)


def _bit(route: Route) -> int:
    return 1 << _ROUTES.index(route)


class UpperBounds:
    """Bounds kept item by item, so that they still hold when a cut joins two pieces.

    The sum of `shares` over any connected piece is a bound on the weight of that piece.
    """

    def __init__(self, weights: Array) -> None:
        self._weights, self.shares = weights, weights.copy()
        # For each item, as bits: the routes that its share rests on, and those found to be wrong.
        self._routes, self._refuted = np.zeros((2, len(weights)), np.int64)
        self._dominated = np.zeros(len(weights), bool)

    def record(self, items: Array, answer: Answer, is_connected: bool) -> None:
        """Take the answer's bound on these whole pieces, if it is any use."""
        weights, known = self._weights[items] * answer.chosen, self.shares[items].sum()
        if answer.refuted:
            self._refuted[items] |= _bit(answer.route)
        if weights.sum() > known or (answer.refuted and self.rests_on(items, answer.route)):
            # Solvers that round the constraints differently can disagree. The higher bound is safe.
            self.forget(items)
            known = self.shares[items].sum()
        if weights.sum() == answer.bound:
            self.shares[items] = weights
        elif is_connected and answer.bound < known:
            self.shares[items] = 0
            self.shares[items[0]] = answer.bound
        else:
            return
        self._routes[items] = _bit(answer.route)
        self._dominated[items] = False if answer.dominated is None else answer.dominated

    def record_shares(self, items: Array, shares: Array, route: Route) -> None:
        self.shares[items], self._routes[items] = shares, _bit(route)

    def forget(self, items: Array) -> None:
        self.shares[items] = self._weights[items]
        self._routes[items] = self._dominated[items] = 0

    def refute(self, items: Array) -> None:
        """A schedule beats the bound of this piece. No route behind it is used there again."""
        self._refuted[items] |= self._routes[items]
        self.forget(items)

    def give_up(self, items: Array) -> None:
        """Leave this piece with the bound of its total weight."""
        self._refuted[items] = -1
        self.forget(items)

    def trusted(self, route: Route) -> Array:
        return self._refuted & _bit(route) == 0

    def is_recorded(self) -> Array:
        return self._routes > 0

    def trusts(self, items: Array, route: Route) -> bool:
        return not (self._refuted[items] & _bit(route)).any()

    def rests_on(self, items: Array, route: Route) -> bool:
        return bool((self._routes[items] & _bit(route)).any())

    def solvers(self, items: Array | slice = slice(None)) -> tuple[str, ...]:
        bits = int(np.bitwise_or.reduce(self._routes[items]))
        return tuple(solver.value for solver in _SOLVERS if bits & _bit(solver))

    def pieces(self, labels: Array, unit: Fraction) -> tuple[Piece, ...]:
        """Where a piece's bound rests on several routes, it is named after the last in `Route`."""
        pieces = []
        for items in groups_of(labels):
            bits = int(np.bitwise_or.reduce(self._routes[items]))
            route = _ROUTES[max(bits.bit_length() - 1, 0)]
            bound, dominated = int(self.shares[items].sum()), int(self._dominated[items].sum())
            pieces.append(Piece(items, bound * unit, route, self.solvers(items), dominated))
        return tuple(pieces)
