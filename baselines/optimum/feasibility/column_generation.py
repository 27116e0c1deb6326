"""Deciding a subinstance by column generation over compatible sets.

The LP runs in floating point, but only proposes. A schedule is rebuilt from it in integers, and
prices count only once they are whole numbers and the pricing problem is solved exactly.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import count

import highspy
import numpy as np

from baselines.certificate import Constraint
from baselines.optimum.feasibility.pricing import highest_priced, improve_columns
from baselines.optimum.feasibility.rational_system import solve_in_fractions
from baselines.optimum.feasibility.simplex import decide_exactly
from baselines.optimum.subinstance import OutOfTime, Subinstance, check_deadline
from mwfs import Schedule
from mwfs.arrays import Array
from mwfs.lp import new_highs, solve_lp
from mwfs.settings import Deadline

_TOLERANCE = 1e-7
_NEW_COLUMNS = 30
_SLOW_ROUNDS = 8
# Parts of a tick to round durations to. The last makes the usual fractions whole.
_STEPS = (1, 12, 720_720 * 16)
_PRICE_GRID = 2**24


@dataclass(eq=False)
class WarmStart:
    """Where column generation last stood: the compatible sets in use, and the time they take."""

    requests: Array = field(default_factory=lambda: np.empty(0, np.int64))
    columns: Array = field(default_factory=lambda: np.empty((0, 0), np.int16))
    length: float = 1.0
    cuts: list[Constraint] = field(default_factory=list)  # passed over in search of a deeper one

    def covers(self, sub: Subinstance) -> bool:
        return len(self.requests) > 0 and bool(np.isin(sub.requests, self.requests).all())

    def seeds_for(self, sub: Subinstance) -> Array:
        _, old, new = np.intersect1d(self.requests, sub.requests, return_indices=True)
        seeds = np.full((len(self.columns), len(sub)), -1, np.int16)
        seeds[:, new] = self.columns[:, old]
        return seeds


def decide_by_columns(
    sub: Subinstance, seeds: Array, deadline: Deadline, warm: WarmStart | None = None
) -> Schedule | Constraint:
    """A schedule or a cut. Each row of `seeds` is a compatible set to start from.

    `warm` adds its sets, and is kept up to date. Raises `OutOfTime`.
    """
    lp, warm = _CoveringLP(sub), warm or WarmStart()
    lp.add(np.concatenate([seeds, warm.seeds_for(sub)]))
    rounds = count(1)
    while lp.solve(deadline):
        warm.requests, warm.columns = sub.requests, lp.columns[lp.used]
        warm.length = lp.durations.sum()
        if warm.length <= 1 + _TOLERANCE and (schedule := _in_whole_numbers(sub, lp)):
            return schedule
        if next(rounds) == _SLOW_ROUNDS and (cut := _rank_cut(sub, lp, deadline)):
            return cut
        if lp.add(_promising(sub, lp)):
            continue
        for prices in _whole_prices(lp):
            best = highest_priced(sub, prices, deadline)
            cut = sub.cut(prices, best.price, best.solvers)
            if lp.prices[best.column >= 0].sum() > 1 + _TOLERANCE and lp.add(best.column[None]):
                warm.cuts += [cut] if cut else []
                break
            if cut:
                return cut
        else:
            break
    pools = [pool for pool in (lp.columns[lp.used], lp.columns) if len(pool)]
    return decide_exactly(sub, pools, deadline)


class _CoveringLP:
    """Least total time of compatible sets that serves every demand, with the capacity as 1."""

    def __init__(self, sub: Subinstance) -> None:
        m = len(sub)
        self.columns = np.empty((0, m), np.int16)
        self.used = np.empty(0, np.int64)
        self.durations, self.prices = np.empty(0), np.empty(0)
        self._known: set[bytes] = set()
        self._highs = new_highs()
        for option, value in (("presolve", "off"), ("simplex_strategy", 4)):
            self._highs.setOptionValue(option, value)
        shares, none = (sub.ticks / sub.capacity).astype(float), np.empty(0, np.int32)
        self._highs.addRows(m, shares, np.full(m, highspy.kHighsInf), 0, none, none, np.empty(0))
        self.add(np.where(np.eye(m, dtype=bool), 0, -1).astype(np.int16))

    def add(self, columns: Array) -> bool:
        """Whether any of these sets was new."""
        fresh = []
        for i, packed in enumerate(np.packbits(columns >= 0, axis=1)):
            if (key := packed.tobytes()) not in self._known:
                self._known.add(key)
                fresh.append(i)
        if added := len(fresh):
            sets, members = np.nonzero(columns[fresh] >= 0)
            entries = (np.searchsorted(sets, np.arange(added)), members, np.ones(len(members)))
            costs, most = np.ones(added), np.full(added, highspy.kHighsInf)
            self._highs.addCols(added, costs, np.zeros(added), most, len(members), *entries)
            self.columns = np.concatenate([self.columns, columns[fresh]])
        return bool(fresh)

    def solve(self, deadline: Deadline) -> bool:
        check_deadline(deadline)
        self._highs.setOptionValue("time_limit", self._highs.getRunTime() + deadline.remaining)
        is_optimal = solve_lp(self._highs)
        check_deadline(deadline)
        if not is_optimal:
            return False
        solution = self._highs.getSolution()
        values = np.array(solution.col_value)
        self.used = np.flatnonzero(values > 0)
        self.durations, self.prices = values[self.used], np.maximum(solution.row_dual, 0.0)
        return True

    def basis(self) -> tuple[Array, Array]:
        """The basic sets, as columns, and flags of as many requests that get just their demand."""
        basis, basic = self._highs.getBasis(), highspy.HighsBasisStatus.kBasic
        sets = np.array([status == basic for status in basis.col_status])
        return self.columns[sets].T, np.array([status != basic for status in basis.row_status])


def _promising(sub: Subinstance, lp: _CoveringLP) -> Array:
    """Sets that would shorten the schedule, found by local search from those that it uses."""
    columns = np.concatenate([lp.columns[lp.used], np.full((1, len(sub)), -1, np.int16)])
    order = np.argsort(-lp.prices, kind="stable")
    improve_columns(*sub.adjacency, sub.instance.useful_channels, lp.prices + 1e-9, order, columns)
    values = (columns >= 0) @ lp.prices
    best = np.argsort(-values, kind="stable")[:_NEW_COLUMNS]
    return columns[best[values[best] > 1 + 10 * _TOLERANCE]]


def _rank_cut(sub: Subinstance, lp: _CoveringLP, deadline: Deadline) -> Constraint | None:
    """The cut of equal prices, if that is one. On a long odd cycle the LP is slow to reach it."""
    if sub.ticks.sum() <= int((lp.columns >= 0).sum(axis=1).max()) * sub.capacity:
        return None
    prices = np.ones(len(sub), np.int64)
    with suppress(OutOfTime):
        best = highest_priced(sub, prices, Deadline(deadline.remaining / 10))
        return sub.cut(prices, best.price, best.solvers)
    return None


def _in_whole_numbers(sub: Subinstance, lp: _CoveringLP) -> Schedule | None:
    """The LP's schedule, if it fits. Rounding gives simpler times, but needs time to spare."""
    for steps in _STEPS:
        if (schedule := _rounded(sub, lp, steps)).length <= 1:
            return schedule
    columns, tight = lp.basis()
    if found := solve_in_fractions((columns >= 0)[tight], sub.ticks[tight]):
        schedule = _completed(sub, columns, np.maximum(found[0], 0), found[1])
    return schedule if schedule.length <= 1 else None


def _rounded(sub: Subinstance, lp: _CoveringLP, steps: int) -> Schedule:
    total = sub.capacity * steps
    durations = np.array([round(Fraction(x) * total) for x in lp.durations.tolist()], object)
    return _completed(sub, lp.columns[lp.used].T, durations, steps)


def _completed(sub: Subinstance, columns: Array, durations: Array, steps: int) -> Schedule:
    """The sets in turn, and then alone each request that they leave short."""
    shortage = sub.ticks.astype(object) * steps - (columns >= 0) @ durations
    short = np.flatnonzero(shortage > 0)
    alone = np.where(np.arange(len(sub))[:, None] == short, 0, -1)
    durations = np.concatenate([durations, shortage[short]])
    return sub.schedule(np.column_stack([columns, alone]), durations, steps)


def _whole_prices(lp: _CoveringLP) -> Iterator[Array]:
    """The LP's prices as whole numbers: first small ones in nearly its proportions, then exact."""
    fractions = [Fraction(price).limit_denominator(10_000) for price in lp.prices.tolist()]
    scale = math.lcm(*(fraction.denominator for fraction in fractions))
    if scale > _PRICE_GRID or np.abs(np.array(fractions, float) - lp.prices).max() > 1e-9:
        scale = _PRICE_GRID
    yield np.rint(lp.prices * scale).astype(np.int64)
    columns, tight = lp.basis()
    if found := solve_in_fractions((columns >= 0)[tight].T, np.ones(tight.sum(), np.int64)):
        prices = np.zeros(len(tight), object)
        prices[tight] = np.maximum(found[0], 0)
        yield prices
