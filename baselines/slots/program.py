"""Integer programs, and their exact optimum from a solver that is only shown small numbers."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from baselines.cpsat import Outcome
from mwfs.compiled import Array

# Far inside both HiGHS's tolerances and the range in which CP-SAT is reliable.
_OBJECTIVE_BITS = 20


@dataclass(frozen=True, eq=False)
class Program:
    """Whole numbers 0 ≤ v ≤ `highest`, with `matrix @ v` ≤ `limits`, or = where `is_equation`."""

    matrix: sparse.csr_array
    limits: Array
    is_equation: Array
    highest: Array

    def admits(self, values: Array) -> bool:
        slack = self.limits - self.matrix @ values
        in_range = (values >= 0) & (values <= self.highest)
        return bool(in_range.all() and (slack >= 0).all() and not slack[self.is_equation].any())

    def within_band(self, row: Array, floor: int, top: int) -> "Program":
        """With a new last variable, `row @ v − floor`, that runs from 0 to `top − floor`."""
        blocks = [[self.matrix, None], [sparse.csr_array([row]), sparse.csr_array([[-1]])]]
        return Program(
            sparse.block_array(blocks, format="csr"),
            np.append(self.limits, floor),
            np.append(self.is_equation, True),
            np.append(self.highest, top - floor),
        )


@dataclass(frozen=True, eq=False)
class Best:
    values: Array
    proven: bool = False


# Maximises an objective over a program, from a feasible start.
Solver = Callable[[Program, Array, Array], Outcome]


def maximise(program: Program, gains: Array, start: Array, solver: Solver) -> Best:
    """The best values found, never worse than `start`. The first variables have the `gains`.

    Large gains are taken a few leading bits at a time. Each solve maximises the gains rounded up.
    Whatever is as good as the best so far lies in a narrow band of that rounded value, so the next
    objective, the place in the band less the rounding, is far smaller and loses nothing.
    """
    # Throughout, the gain is a constant plus `terms @ values[scored]`.
    best, scored, terms = start, np.arange(len(gains)), gains.astype(object)
    while True:
        unit = (int(np.abs(terms).max()) >> _OBJECTIVE_BITS) + 1
        rounded, objective = -(-terms // unit), np.zeros(len(best), np.int64)
        objective[scored] = rounded
        outcome = solver(program, objective, best)
        if outcome.values is None:
            return Best(best[: len(start)])
        best = max(best, outcome.values, key=lambda values: terms @ values[scored])
        top, floor = int(objective @ outcome.values), -(-int(terms @ best[scored]) // unit)
        # An "optimum" that is worse than a known solution proves nothing.
        if not outcome.optimal or top < floor:
            return Best(best[: len(start)])
        if terms @ best[scored] == unit * top:
            return Best(best[: len(start)], proven=True)
        program = program.within_band(objective, floor, top)
        terms = np.append(terms - unit * rounded, np.array(unit, object))
        scored, best = np.append(scored, len(best)), np.append(best, objective @ best - floor)
