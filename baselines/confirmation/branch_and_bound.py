"""Branch and bound that believes no solver: each bound is worked out in exact integers."""

from collections.abc import Mapping, Sequence, Set
from fractions import Fraction
from typing import Any

import numpy as np

from baselines.confirmation.program import PackingProgram, Question
from baselines.confirmation.solvers import linear_program
from mwfs import clock
from mwfs.settings import Deadline

_PRECISION = 2**64


def branch_and_bound(question: Question, deadline: Deadline) -> frozenset[int] | None:
    """A set above the bound, or None. The LP only suggests multipliers, and where to branch."""
    program = question.program
    highs, items = _relaxation(program), list(program.values)
    # Each node is the items taken, and those that are still free.
    nodes = [(frozenset[int](), frozenset(items))]
    while nodes:
        if deadline.passed:
            raise TimeoutError
        taken, free = nodes.pop()
        if not program.admits(taken):
            continue
        if program.value(taken) > question.bound:
            return taken
        lower = np.array([item in taken for item in items], float)
        upper = lower + [item in free for item in items]
        highs.changeColsBounds(len(items), np.arange(len(items)), lower, upper)
        clock.imported("mwfs.lp").solve_lp(highs)
        solution = highs.getSolution()
        room, reduced = _lagrangian(question, solution.row_dual, taken, free)
        if room < 0 or not free:
            continue
        # Going against an item's reduced value lowers the bound by that much.
        if forced := {item for item in free if abs(reduced[item]) > room}:
            nodes.append((taken | {item for item in forced if reduced[item] > 0}, free - forced))
            continue
        share = dict(zip(items, solution.col_value, strict=True))
        item = max(free, key=lambda i: (min(share[i], 1 - share[i]), program.values[i]))
        nodes += [(taken, free - {item}), (taken | {item}, free - {item})]
    return None


def _relaxation(program: PackingProgram) -> Any:
    """The LP, with the objective and each row divided by its largest coefficient."""
    column = {item: place for place, item in enumerate(program.values)}

    def scaled(terms: Mapping[int, int]) -> dict[int, float]:
        largest = max(terms.values())
        return {column[item]: number / largest for item, number in terms.items()}

    rows = [
        (scaled(row.sizes), row.limit / max(row.sizes.values())) for row in program.inequalities
    ]
    return linear_program([1] * len(column), scaled(program.values), rows)


def _lagrangian(
    question: Question, duals: Sequence[float], taken: Set[int], free: Set[int]
) -> tuple[int, dict[int, int]]:
    """How far the Lagrangian bound is above the least value wanted, and the reduced values.

    Any multipliers m ≥ 0 give a true bound: value(y) ≤ Σ m × limit + Σ (value − Σ m × size) y.
    All is multiplied by `scale`, so that the multipliers can be whole numbers.
    """
    program = question.program
    rows = [(row, dual) for row, dual in zip(program.inequalities, duals, strict=True) if dual < 0]
    scale = _PRECISION * max((max(row.sizes.values()) for row, _ in rows), default=1)
    unit = scale * max(program.values.values())
    reduced = {item: scale * value for item, value in program.values.items()}
    bound = 0
    for row, dual in rows:
        multiplier = Fraction(-dual) * unit // max(row.sizes.values())
        bound += multiplier * row.limit
        for item, size in row.sizes.items():
            reduced[item] -= multiplier * size
    bound += sum(reduced[item] for item in taken) + sum(max(reduced[item], 0) for item in free)
    return bound - scale * (question.bound + 1), reduced
