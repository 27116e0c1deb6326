"""Repeat a randomised algorithm on one instance, until its expected claim has a verdict."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from experiments.claims import MeasuredInstance, SolutionFindings, Verdict
from experiments.claims.expected import ONE_RUN, SeededRun, verify_expected
from experiments.execution.runs import AlgorithmRun
from mwfs import Scope, Settings
from mwfs.settings import Deadline

# The verdict is looked at after so many runs.
_LOOKS = (100, 200, 400, 800, 1_600)


def with_seed(settings: Settings, offset: int) -> Settings:
    return replace(settings, seed=(settings.seed + offset) % 2**31)


def verify_over_seeds(
    measured: MeasuredInstance,
    scope: Scope,
    settings: Settings,
    run: Callable[[Settings], AlgorithmRun],
    verify: Callable[[AlgorithmRun], SolutionFindings],
    seconds: float,
) -> tuple[SolutionFindings, Fraction]:
    """The findings and the mean weight, from the settings' seed on, within about `seconds`."""
    instance, deadline = measured.instance, Deadline(seconds)
    first = run(settings)
    found, total = verify(first), instance.weight_of(first.solution.selected)
    if [finding.detail for finding in found.findings] != [ONE_RUN]:
        return found, total
    runs = [SeededRun(first.solution.weight, found.bound, found.mu == found.mu_lower)]
    for count in _LOOKS:
        while len(runs) < count and not deadline.passed:
            again = run(with_seed(settings, len(runs)))
            # An ordering of its own may change μ from seed to seed.
            own = found if again.instance is first.instance else verify(again)
            runs.append(SeededRun(again.solution.weight, own.bound, own.mu == own.mu_lower))
            total += instance.weight_of(again.solution.selected)
        finding = verify_expected(found.findings[0].claim, runs, measured.optima[scope])
        if finding.verdict is not Verdict.UNDECIDED:
            break
    return replace(found, findings=(finding,), verdict=finding.verdict), total / len(runs)
