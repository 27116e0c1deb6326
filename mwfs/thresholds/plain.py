"""The threshold algorithms in exact fractions, on the plain transcription of the paper."""

from collections.abc import Callable
from fractions import Fraction
from itertools import pairwise

from mwfs.paper import plain
from mwfs.paper.plain import Problem, Run, Values
from mwfs.thresholds.bounds import FIRST_THRESHOLDS, OFFSET, SLOPE, THETA

# For some requests, an optimal x of LP (2) with μ_λ for 1/2 if `light`, and else of LP (3).
SolveLp = Callable[[Problem, bool], Values]


def threshold_ordering(problem: Problem) -> Run:
    return _heaviest(problem, plain.general_ordering(problem), lambda part, light: part.ordering)


def threshold_orientation(problem: Problem, x: Values, solve: SolveLp) -> Run:
    """x is that of `plain.general_orientation`."""
    general = plain.general_orientation(problem, x)
    return _heaviest(
        problem, general, lambda part, light: plain.smallest_last(part, solve(part, light))
    )


def proven_bound(
    problem: Problem, whole: Run, levels: dict[Fraction, Run], m: Fraction
) -> Fraction:
    """What the runs prove of w(O), for M = m."""
    total = m * sum(whole.discounted[a] for a in whole.candidates)
    for below, threshold in pairwise([Fraction(0), *sorted(levels)]):
        for a in levels[threshold].candidates:
            r = (m + max(Fraction(0), 1 - 2 * problem.d[a])) / (1 - problem.d[a])
            total += (threshold - below) * r * levels[threshold].discounted[a]
    return total / THETA


def _heaviest(problem: Problem, general: Run, ordered: Callable[[Problem, bool], list[int]]) -> Run:
    def run(part: Problem, light: bool) -> Run:
        order = ordered(part, light)
        return plain.run_of(part, order, dict(plain.phase_1(part, order, light)), light)

    whole, thresholds = run(problem, False), list(FIRST_THRESHOLDS)
    while True:
        levels = {
            threshold: run(problem.only(a for a in problem.d if problem.d[a] <= threshold), True)
            for threshold in thresholds
        }
        best = max([general, whole, *levels.values()], key=lambda each: each.weight)
        at_0, at_1 = (proven_bound(problem, whole, levels, Fraction(m)) for m in (0, 1))
        if at_1 <= (SLOPE + OFFSET) * best.weight and at_1 - at_0 <= SLOPE * best.weight:
            return best
        middles = [(low + high) / 2 for low, high in pairwise([Fraction(0), *thresholds])]
        thresholds = sorted(thresholds + middles)
