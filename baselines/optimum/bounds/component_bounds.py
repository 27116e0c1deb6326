"""The upper bounds of the master problem's components, and what each rests on."""

from fractions import Fraction

import numpy as np

from baselines.certificate import Component, Method
from baselines.optimum.master.packing import Answer
from baselines.optimum.reductions.components import groups_of
from mwfs.arrays import Array

_METHODS = list(Method)
_SOLVERS = (Method.CPSAT, Method.HIGHS)


def _bit(method: Method) -> int:
    return 1 << _METHODS.index(method)


class UpperBounds:
    """Bounds kept item by item, so that they still hold when a cut joins two components.

    The sum of `shares` over any connected component is a bound on the weight of that component.
    """

    def __init__(self, weights: Array) -> None:
        self._weights, self.shares = weights, weights.copy()
        # For each item, as bits: the methods that its share rests on, and those found to be wrong.
        self._methods, self._refuted = np.zeros((2, len(weights)), np.int64)
        self._dominated = weights == 0

    def record(self, items: Array, answer: Answer, is_connected: bool) -> None:
        """Take the answer's bound on these whole components, if it is any use."""
        weights, known = self._weights[items] * answer.chosen, self.shares[items].sum()
        if answer.refuted:
            self._refuted[items] |= _bit(answer.method)
        if weights.sum() > known or (answer.refuted and self.rests_on(items, answer.method)):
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
        self._methods[items] = _bit(answer.method)
        self._dominated[items] = False if answer.dominated is None else answer.dominated

    def record_shares(self, items: Array, shares: Array, method: Method) -> None:
        self.shares[items], self._methods[items] = shares, _bit(method)

    def forget(self, items: Array) -> None:
        self.shares[items] = self._weights[items]
        self._methods[items], self._dominated[items] = 0, self._weights[items] == 0

    def refute(self, items: Array) -> None:
        """A schedule beats the bound of this component. No method behind it is used there again."""
        self._refuted[items] |= self._methods[items]
        self.forget(items)

    def give_up(self, items: Array) -> None:
        """Leave this component with the bound of its total weight."""
        self._refuted[items] = -1
        self.forget(items)

    def trusted(self, method: Method) -> Array:
        return self._refuted & _bit(method) == 0

    def is_recorded(self) -> Array:
        return self._methods > 0

    def trusts(self, items: Array, method: Method) -> bool:
        return not (self._refuted[items] & _bit(method)).any()

    def rests_on(self, items: Array, method: Method) -> bool:
        return bool((self._methods[items] & _bit(method)).any())

    def solvers(self, items: Array | slice = slice(None)) -> tuple[str, ...]:
        bits = int(np.bitwise_or.reduce(self._methods[items]))
        return tuple(solver.value for solver in _SOLVERS if bits & _bit(solver))

    def components(self, labels: Array, unit: Fraction) -> tuple[Component, ...]:
        """A bound that rests on several methods is named after the last of them in `Method`."""
        components = []
        for items in groups_of(labels):
            bits = int(np.bitwise_or.reduce(self._methods[items]))
            method = _METHODS[max(bits.bit_length() - 1, 0)]
            bound, dominated = int(self.shares[items].sum()), int(self._dominated[items].sum())
            components.append(
                Component(items, bound * unit, method, self.solvers(items), dominated)
            )
        return tuple(components)
