"""What the upper bound of `exact` rests on, as plain data. It is the solution's `trace`.

Requests are named by their positions in the instance that `exact` was given. The claim has three
parts: every feasible set meets every constraint; each constraint lies within one component; and no
subset of a component that meets its constraints weighs more than the component's bound.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeVar

from mwfs.arrays import Array

T = TypeVar("T")


class ConstraintKind(StrEnum):
    """Why no compatible set's prices add up to more than a constraint's limit."""

    ENDPOINT = "endpoint"  # every two members share an endpoint; prices 1, limit 1
    CLIQUE = "clique"  # every two members conflict; prices 1, limit λ
    CUT = "cut"  # the pricing problem was solved for these prices


class Method(StrEnum):
    """The method that gave a component its bound."""

    UNCONSTRAINED = "unconstrained"  # the weight of all its members
    KNAPSACK = "knapsack"
    DYNAMIC_PROGRAMME = "dynamic programme"
    INDEPENDENT_SET = "independent set"  # branch and bound, where no two neighbours fit together
    CPSAT = "CP-SAT"
    HIGHS = "HiGHS"
    LAGRANGIAN = "Lagrangian"


@dataclass(frozen=True, eq=False)
class Constraint:
    """Σ price × demand over the selected members is at most `limit`. Nothing is rounded."""

    kind: ConstraintKind
    members: Array  # distinct, in no particular order
    prices: Array  # π: a positive integer for each member, which may exceed 64 bits
    limit: int  # z: at least the price of every compatible set of members
    solvers: tuple[str, ...] = ()  # the outside solvers that z rests on


@dataclass(frozen=True, eq=False)
class Component:
    """Requests that share no constraint with any others. They need not be connected."""

    members: Array  # ascending
    bound: Fraction  # in the instance's own weights
    method: Method
    solvers: tuple[str, ...] = ()  # the outside solvers that `bound` rests on
    dominated: int = 0  # members that dominance ruled out before the component was solved

    @property
    def route(self) -> Method:
        """An earlier name of `method`."""
        return self.method


@dataclass(frozen=True, eq=False)
class Certificate:
    """The components partition the requests, and their bounds add up to the upper bound."""

    constraints: Sequence[Constraint]
    components: Sequence[Component]

    @property
    def pieces(self) -> Sequence[Component]:
        """An earlier name of `components`."""
        return self.components


class LazySequence(Sequence[T]):
    """Built when it is first read, since most certificates never are. It pickles as a tuple."""

    def __init__(self, build: Callable[[], Sequence[T]]) -> None:
        self._build = build

    @cached_property
    def _items(self) -> tuple[T, ...]:
        return tuple(self._build())

    def __len__(self) -> int:
        return len(self._items)

    def __getitem__(self, index: Any) -> Any:
        return self._items[index]

    def __reduce__(self) -> tuple[Any, ...]:
        return tuple, (self._items,)
