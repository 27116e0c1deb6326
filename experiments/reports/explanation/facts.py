"""One algorithm's choice on one instance, beside the optimum."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Context, Decimal
from fractions import Fraction
from functools import cached_property
from typing import Self

from experiments.claims.finding import SolutionFindings
from experiments.claims.interval import Interval
from experiments.execution.one_instance import Evaluation
from mwfs import Algorithm, Instance, Solution
from mwfs.paper.worked import WorkedRun

_LONGEST_EXACT = 9  # characters


@dataclass(frozen=True, eq=False)
class Explanation:
    instance: Instance  # with the ordering that the algorithm was given
    solution: Solution
    runs: tuple[WorkedRun, ...]  # of the local-ratio routine
    best: frozenset[int]  # the heaviest known selection in the algorithm's scope
    optimum: Interval
    findings: SolutionFindings
    is_expected: bool  # its bound is claimed for the expected weight, and not for each run

    @classmethod
    def of(cls, evaluation: Evaluation, algorithm: Algorithm, runs: Iterable[WorkedRun]) -> Self:
        name, is_expected = algorithm.name, any(each.expected for each in algorithm.guarantees)
        run, findings = evaluation.runs[name], evaluation.by_algorithm[name]
        scope, weight_of = run.solution.scope, run.instance.weight_of
        # Where the algorithm is optimal, another optimum would only show a difference of no weight.
        best = max(run.solution.selected, evaluation.best[scope], key=weight_of)
        optimum = evaluation.measured.optima[scope]
        return cls(
            run.instance,
            run.solution,
            tuple(runs),
            frozenset(best.tolist()),
            optimum,
            findings,
            is_expected,
        )

    @cached_property
    def chosen(self) -> frozenset[int]:
        return frozenset(self.solution.selected.tolist())

    @cached_property
    def order(self) -> list[int]:
        """The requests in scope, from first to last."""
        members = set(self.instance.members(self.solution.scope).tolist())
        return [a for a in self.instance.ordering.tolist() if a in members]

    @cached_property
    def deciding_run(self) -> WorkedRun | None:
        """The run whose selection is the result. A plug-in may have changed it afterwards."""
        return next((run for run in self.runs if set(run.selected) == self.chosen), None)

    @property
    def best_name(self) -> str:
        return "optimum" if self.optimum.lower == self.optimum.upper else "best known"

    def heaviest_first(self, requests: frozenset[int]) -> list[int]:
        return sorted(requests, key=lambda a: (-self.instance.weights[a], a))


def as_on_paper(value: Fraction | float) -> str:
    """Exact where that is short, and else rounded after a ≈.

    >>> [as_on_paper(Fraction(*pair)) for pair in ((-3, 2), (37, 100), (10**9, 7**11))]
    ['-3/2', '0.37', '≈0.50573']
    """
    if isinstance(value, float):
        return f"≈{value:.5g}"
    top, bottom = Decimal(value.numerator), Decimal(value.denominator)
    decimal = Context(_LONGEST_EXACT).divide(top, bottom)
    exact = [f"{top}/{bottom}".removesuffix("/1")]
    if Fraction(decimal) == value:
        exact.insert(value.denominator < 10, f"{decimal:f}")
    short = (text for text in exact if len(text) <= _LONGEST_EXACT)
    return next(short, f"≈{Context(5).divide(top, bottom):g}")
