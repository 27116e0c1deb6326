"""Integer programs, and their exact optimum from a solver that is only shown small numbers."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from mwfs.arrays import Array

_MOST_EXCLUDED = 4
_MARGIN_BITS = 22  # a solver may raise its bound by this part of the objective, to be safe


@dataclass(frozen=True, eq=False)
class IntegerProgram:
    """Whole numbers 0 ≤ v ≤ `highest`, with `matrix @ v` ≤ `limits`, or = where `is_equation`."""

    matrix: sparse.csr_array
    limits: Array
    is_equation: Array
    highest: Array

    def admits(self, values: Array) -> bool:
        slack = self.limits - self.matrix @ values
        in_range = (values >= 0) & (values <= self.highest)
        return bool(in_range.all() and (slack >= 0).all() and not slack[self.is_equation].any())

    def within_band(self, row: Array, floor: int, top: int) -> "IntegerProgram":
        """With a new last variable, `row @ v − floor`, that runs from 0 to `top − floor`."""
        blocks = [[self.matrix, None], [sparse.csr_array([row]), sparse.csr_array([[-1]])]]
        return IntegerProgram(
            sparse.block_array(blocks, format="csr"),
            np.append(self.limits, floor),
            np.append(self.is_equation, True),
            np.append(self.highest, top - floor),
        )

    def unless_outside(self, solutions: list[Array], count: int) -> "IntegerProgram":
        """With a new last variable, which is 1 if the first `count` lie within one of these."""
        outside = np.array(solutions) == 0
        outside[:, count:] = False
        new = np.ones(len(solutions), np.int64)
        blocks = [[self.matrix, None], [sparse.csr_array(-1 * outside), -new[:, None]]]
        return IntegerProgram(
            sparse.block_array(blocks, format="csr"),
            np.append(self.limits, -new),
            np.append(self.is_equation, new == 0),
            np.append(self.highest, 1),
        )


@dataclass(frozen=True)
class Precision:
    """The numbers that a solver is trusted with, in one constraint or objective."""

    largest_bits: int  # of a single coefficient
    sum_bits: int  # of the sum of the coefficients' magnitudes
    spare_bits: int = 0  # more of both, in an objective that need only be settled within a margin

    def unit(self, terms: Array, highest: Array, spare_bits: int = 0) -> int:
        """What to divide these coefficients by, for variables that go up to `highest`."""
        sizes = np.abs(terms)
        largest, total = int(sizes.max()), int(sizes @ np.maximum(highest, 1))
        return 1 + (max(largest >> self.largest_bits, total >> self.sum_bits) >> spare_bits)


@dataclass(frozen=True, eq=False)
class SolverResult:
    """What a solver says, before it is checked."""

    values: Array | None = None  # of the best solution found
    bound: int | None = None  # on the objective
    failed: bool = False  # it called the program infeasible, or ended in an error


@dataclass(frozen=True, eq=False)
class Maximum:
    """The best values found, and a bound on the weight of all values."""

    values: Array
    bound: int
    proven: bool = False
    refuted: bool = False  # the solver said something false, so none of its bounds was kept


# Maximises an objective over a program, from a feasible start.
Solve = Callable[[IntegerProgram, Array, Array], SolverResult]


def maximise(
    program: IntegerProgram, weights: Array, start: Array, solve: Solve, precision: Precision
) -> Maximum:
    """Maximise positive `weights` over the first variables, which are 0/1. `start` is feasible.

    The best values so far meet every program that the solver is given. So "infeasible", a bound
    below them, and values that break a constraint each show that the solver is wrong.
    """
    weights = weights.astype(object)
    found = Maximum(start, int(weights.sum()))
    if precision.unit(weights, np.ones(len(weights), np.int64)) > 1:
        found, has_near_ties = _by_exclusion(program, weights, found, solve, precision)
        if not has_near_ties:
            return found
    return _by_leading_bits(program, weights, found, solve, precision)


def _checked(program: IntegerProgram, objective: Array, start: Array, solve: Solve) -> SolverResult:
    """The solver's answer, with values no worse than `start`. It has `failed` if it is false."""
    result = solve(program, objective, start)
    if result.values is not None and not program.admits(result.values):
        return SolverResult(start, failed=True)
    values = start if result.values is None else max(result.values, start, key=objective.dot)
    is_beaten = result.bound is not None and result.bound < int(objective @ values)
    return SolverResult(values, result.bound, result.failed or is_beaten)


def _by_exclusion(
    program: IntegerProgram, weights: Array, known: Maximum, solve: Solve, precision: Precision
) -> tuple[Maximum, bool]:
    """Show that all sets but a few fall short even with their weights rounded up.

    The few are weighed exactly. They stay in the program at a penalty, so that it is known to be
    feasible. This takes a solve or two, unless there are near ties, which the flag reports.
    """
    n, best, bound, few = len(weights), known.values, known.bound, [known.values]
    unit = precision.unit(weights, np.ones(n, np.int64), precision.spare_bits)
    rounded = np.zeros(len(best), np.int64)
    rounded[:n] = -(-weights // unit)
    margin = 1 + (int(rounded.sum()) >> _MARGIN_BITS)
    while len(few) <= _MOST_EXCLUDED:
        value, start = int(weights @ best[:n]), max(few, key=rounded.dot)
        penalty = int(rounded @ start) - (value // unit - margin)
        objective, penalised = np.append(rounded, -penalty), program.unless_outside(few, n)
        result = _checked(penalised, objective, np.append(start, 1), solve)
        assert result.values is not None
        other, top = result.values[:-1], result.bound
        best = max(best, other, key=lambda values: weights @ values[:n])
        if result.failed:
            return Maximum(best, int(weights.sum()), refuted=True), False
        if top is not None:
            bound = min(bound, max(value, unit * top))
        is_proven = bound == weights @ best[:n]
        if is_proven or top is None or top >= objective @ result.values + margin:
            return Maximum(best, bound, is_proven), False
        if weights @ other[:n] == value:
            break
        few.append(other)
    return Maximum(best, bound), True


def _by_leading_bits(
    program: IntegerProgram, weights: Array, known: Maximum, solve: Solve, precision: Precision
) -> Maximum:
    """Take large weights a few leading bits at a time. Small ones need a single solve.

    Each solve maximises the weights rounded up. Whatever is as good as the best so far lies in a
    narrow band of that rounded value, so the next objective, the place in the band less the
    rounding, is far smaller and loses nothing.
    """
    best, bound, count = known.values, known.bound, len(known.values)
    # Throughout, the weight is `offset + terms @ values[scored]`.
    scored, terms, offset = np.arange(len(weights)), weights, 0
    while True:
        unit = precision.unit(terms, program.highest[scored])
        rounded, objective = -(-terms // unit), np.zeros(len(best), np.int64)
        objective[scored] = rounded
        result = _checked(program, objective, best, solve)
        assert result.values is not None
        best = max(best, result.values, key=lambda values: terms @ values[scored])
        if result.failed:
            return Maximum(best[:count], int(weights.sum()), refuted=True)
        value, top = int(terms @ best[scored]), result.bound
        if top is not None:
            bound = min(bound, offset + unit * top)
        if bound == offset + value or top is None or top != objective @ result.values:
            return Maximum(best[:count], bound, proven=bound == offset + value)
        floor = -(-value // unit)
        program, offset = program.within_band(objective, floor, top), offset + unit * floor
        terms = np.append(terms - unit * rounded, np.array(unit, object))
        scored, best = np.append(scored, len(best)), np.append(best, objective @ best - floor)
