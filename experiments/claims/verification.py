"""All claims about one instance, and all about one solution of it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction

from experiments.claims.finding import Finding, SolutionFindings, Verdict, pooled
from experiments.claims.guarantees import (
    Performance,
    UnusableBound,
    bound_at,
    bound_over,
    verify_guarantee,
)
from experiments.claims.interval import Interval, as_float
from experiments.claims.measured import MeasuredInstance
from experiments.claims.proofs.replay import Replay
from experiments.claims.proofs.thresholds import threshold_findings
from experiments.claims.proofs.variants import variant_findings
from experiments.claims.section_2.compatible_sets import lemma_2_2
from experiments.claims.section_2.inductivity import inductivity_findings
from experiments.claims.section_2.schedule_length import scheduler_approximation, theorem_2_1
from experiments.claims.section_6 import PLANE_BOUNDS, verify_mu_bound
from experiments.claims.statements import PROOF_STEPS
from mwfs import Algorithm, Instance, Solution
from mwfs.guarantee import Guarantee, Measure
from mwfs.paper.local_ratio import Trace
from mwfs.paper.variants import Division
from mwfs.thresholds.algorithms import Thresholds


def verify_instance(measured: MeasuredInstance, only: str | None = None) -> list[Finding]:
    """The claims that concern no selection algorithm: those of §2 and §6.

    With `only`, the checks that do not bear on that claim are left out.
    """
    if not len(measured.instance):
        return []

    def is_asked(*names: str) -> bool:
        return only is None or only.startswith(names)

    findings = []
    for claim, check in (("theorem_2_1", theorem_2_1), ("lemma_2_2", lemma_2_2)):
        if is_asked(claim):
            findings += _both_parts(claim, check, measured)
    if is_asked("scheduler_length", "smallest_last", "inequality_1"):
        findings += inductivity_findings(measured)
    if is_asked("scheduler_approximation"):
        findings.append(scheduler_approximation(measured))
    return findings + [
        verify_mu_bound(each, measured) for each in PLANE_BOUNDS if is_asked(each.claim)
    ]


def _both_parts(
    claim: str,
    check: Callable[[str, MeasuredInstance, Measure], Finding],
    measured: MeasuredInstance,
) -> list[Finding]:
    parts = [
        check(f"{claim}_ordering", measured, Measure.BLIN),
        check(f"{claim}_orientation", measured, Measure.ILIN),
    ]
    return [pooled(claim, parts), *parts]


@dataclass(frozen=True)
class _Checked:
    guarantee: Guarantee
    finding: Finding
    bound: Interval | None = None


def verify_solution(
    measured: MeasuredInstance, algorithm: Algorithm, solution: Solution
) -> SolutionFindings:
    """A checked solution against each guarantee of its algorithm, and the steps of their proofs."""
    instance, scope = measured.instance, algorithm.scope
    scoped = instance.restricted(scope)
    steps = PROOF_STEPS.get(algorithm.name, ())
    if not len(scoped) or not algorithm.guarantees:
        names = dict.fromkeys([*(g.claim for g in algorithm.guarantees), *steps])
        return SolutionFindings(tuple(Finding(name, Verdict.NOT_APPLICABLE) for name in names))

    trace = None
    if algorithm.name in PROOF_STEPS:
        # Traces are not stored. These algorithms are deterministic, so a second run gives it back.
        trace = solution.trace or algorithm(instance).trace
    replay = Replay(trace.runs) if isinstance(trace, Trace | Division | Thresholds) else None
    weight, known = instance.weight_of(solution.selected), measured.optima[scope]
    optimum = Interval(max(known.lower, weight), max(known.upper, weight))
    performance = Performance(weight, optimum, replay)

    checked = [_check(g, measured, algorithm, performance) for g in algorithm.guarantees]
    findings = [
        pooled(name, (each.finding for each in checked if each.guarantee.claim == name))
        for name in dict.fromkeys(g.claim for g in algorithm.guarantees)
    ]
    verdict = pooled("", findings).verdict
    measure = algorithm.guarantees[0].measure
    if replay and isinstance(trace, Trace):
        findings += variant_findings(steps, replay, optimum, measured.mu_lambda(measure, scope))
    elif replay and isinstance(trace, Thresholds):
        findings += threshold_findings(trace, measured, measure)
    if verdict is Verdict.NOT_APPLICABLE:
        return SolutionFindings(tuple(findings))

    bounded = [(each.bound.upper, each.guarantee) for each in checked if each.bound is not None]
    if not bounded:
        return SolutionFindings(tuple(findings), verdict)
    tightest, guarantee = min(bounded, key=lambda pair: pair[0])
    mu, constant = measured.mu(guarantee.measure, scope), measured.section_6_mu(guarantee.measure)
    alike = [g for _, g in bounded if g.measure == guarantee.measure]
    at_constant = _tightest_at(alike, constant, instance.channels)
    columns = (mu.lower, mu.upper, as_float(tightest), constant, at_constant)
    return SolutionFindings(tuple(findings), verdict, *columns)


def _check(
    guarantee: Guarantee, measured: MeasuredInstance, algorithm: Algorithm, performance: Performance
) -> _Checked:
    def without_bound(verdict: Verdict, detail: str = "") -> _Checked:
        return _Checked(guarantee, Finding(guarantee.claim, verdict, None, detail))

    scoped = measured.instance.restricted(algorithm.scope)
    try:
        applies = bool(guarantee.applies_to(scoped))
    except (Exception, SystemExit) as error:
        detail = f"the premise raised {type(error).__name__}: {error}"
        return without_bound(Verdict.UNDECIDED, detail)
    if not applies:
        return without_bound(Verdict.NOT_APPLICABLE)
    mu = measured.mu(guarantee.measure, algorithm.scope)
    try:
        bound = bound_over(guarantee, mu, scoped.channels)
    except UnusableBound as error:
        return without_bound(Verdict.UNDECIDED, str(error))
    if bound is None:
        return without_bound(Verdict.NOT_APPLICABLE)
    finding = verify_guarantee(guarantee, bound, performance)
    if finding.verdict is Verdict.VIOLATED:
        where = _measured_on(measured.instance, algorithm, guarantee.measure)
        value = Interval(Fraction(mu.lower), Fraction(mu.upper))
        finding = replace(finding, detail=f"{finding.detail}; μ = {value} was measured on {where}")
    return _Checked(guarantee, finding, bound)


def _measured_on(instance: Instance, algorithm: Algorithm, measure: Measure) -> str:
    """A bound may fail only because μ belongs to an order that the algorithm never used."""
    if measure is Measure.BLIN:
        kind, own, given = "ordering", algorithm.ordering_name, instance.given_ordering
    else:
        kind, own, given = "orientation", algorithm.orientation_name, instance.given_orientation
    if own:
        return f"the {kind} that the algorithm declares ({own})"
    if given is not None:
        where = f"the {kind} given with the instance"
    elif instance.geometry:
        where = f"§6's {kind}"
    elif measure is Measure.BLIN:
        where = "the degeneracy ordering"
    else:
        where = "the orientation that follows the ordering"
    if algorithm.is_built_in or algorithm.ordering_name:
        return where
    return f"{where} (an algorithm that uses another must declare it with {kind}=)"


def _tightest_at(guarantees: list[Guarantee], mu: int | None, channels: int) -> float | None:
    if mu is None:
        return None
    try:
        bounds = [bound_at(guarantee, mu, channels) for guarantee in guarantees]
    except UnusableBound:
        # The verdict rests on the measured μ, for which the bound was usable.
        return None
    return min((as_float(bound.upper) for bound in bounds if bound is not None), default=None)
