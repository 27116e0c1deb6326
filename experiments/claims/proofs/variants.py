"""Claims 3.2 to 4.6: the steps of the four proofs, checked on the trace of a run."""

import math
from collections import Counter
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from experiments.claims.finding import Finding, Verdict
from experiments.claims.guarantees import Performance
from experiments.claims.interval import Interval, at_most
from experiments.claims.loads import loads
from experiments.claims.proofs.replay import OVER_BUDGET, ROUNDING, Replay, blamed, in_doubt
from experiments.claims.section_2.inductivity import inequality_1
from mwfs import Instance, Scope
from mwfs.paper.local_ratio import Trace
from mwfs.paper.partial_demand import PartialDemand

PROOF_CLAIMS = {
    "light_ordering": ("claim_3_2", "claim_3_3"),
    "light_orientation": ("claim_3_2", "claim_3_5", "claim_3_6", "inequality_1"),
    "heavy_ordering": ("claim_4_2", "claim_4_3"),
    "heavy_orientation": ("claim_4_2", "claim_4_5", "claim_4_6", "inequality_1"),
}
# A sum of fractions with more denominators than this is bracketed instead.
_MOST_TERMS = 500
_SUM_ERROR = Fraction(1, 10**12)

# From w̄(S) and w(F) to a verdict.
Judge = Callable[[Interval, Interval], Finding]


def proof_findings(
    names: tuple[str, ...],
    trace: Trace,
    replay: Replay,
    performance: Performance,
    mu_lambda: Interval,
) -> list[Finding]:
    scoped, light, optimum = replay.scoped, replay.scope is Scope.LIGHT, performance.optimum

    def settled(judge: Judge) -> Finding:
        return _despite_rounding(judge, trace, replay, performance.weight)

    def within_weight(kept: Interval, weight: Interval) -> Finding:
        return at_most(names[0], kept, weight, "w̄(S) {} ≤ w(F) {}")

    candidates, weight = trace.candidates, Interval.exactly(performance.weight)
    first = within_weight(Interval.exactly(scoped.weight_of(candidates)), weight)
    # Where no candidate was discounted, w̄(S) is w(S), and a tie needs no replay.
    is_plain = np.array_equal(trace.discounted[candidates], scoped.weights[candidates])
    if not is_plain or first.verdict is not Verdict.HOLDS:
        first = settled(within_weight)
    partial = trace.partial
    if partial is None:
        wording = "w(O) {} ≤ 2μ_λ w̄(S) {}"
        return [
            first,
            settled(lambda kept, _: at_most(names[1], optimum, mu_lambda * kept * 2, wording)),
        ]

    value = lp_value(scoped, partial, light)
    wording = "the value of x {} ≤ 2 w̄(S) {}" if light else "the value of x {} ≤ w̄(S) {}"
    second = settled(lambda kept, _: at_most(names[1], value, kept * (2 if light else 1), wording))
    factor = 2 if light else 4
    wording = f"w(O) {{}} ≤ {factor}μ_λ × the LP's optimum {{}}"
    third = at_most(names[2], optimum, mu_lambda * value * factor, wording)
    if third.verdict is Verdict.VIOLATED:
        # x is optimal only up to rounding, and the claim is about the LP's true optimum.
        best = Interval(value.lower, max(value.upper, lp_upper_bound(scoped, partial, light)))
        third = at_most(names[2], optimum, mu_lambda * best * factor, wording)
    # Claims 3.5 and 4.5 use inequality (1) with x for the demands.
    use = inequality_1(scoped, trace.order, partial.ticks, partial.resolution)
    return [first, second, third, use]


def _despite_rounding(judge: Judge, trace: Trace, replay: Replay, weight: Fraction) -> Finding:
    """The verdict from the trace's floats where rounding cannot change it, else the replay's."""
    kept = Fraction(math.fsum(trace.discounted[trace.candidates].tolist()))
    seen, *shaken = (
        judge(Interval.exactly(kept * shift), Interval.exactly(weight))
        for shift in (1, 1 - ROUNDING, 1 + ROUNDING)
    )
    is_clear = all(finding.verdict is seen.verdict for finding in shaken)
    if is_clear and seen.verdict is not Verdict.VIOLATED:
        return seen
    run = replay.run
    if run is None:
        return in_doubt(seen if is_clear else Finding(seen.claim, Verdict.UNDECIDED), OVER_BUDGET)
    total = _sum([run.discounted[a] for a in run.candidates], most=math.inf)
    exact = judge(total, Interval.exactly(run.weight))
    if exact.verdict is Verdict.VIOLATED:
        return blamed(exact, replay_fails_too=True)
    return blamed(seen, replay_fails_too=False) if is_clear else exact


def _sum(terms: list[Fraction], most: float = _MOST_TERMS) -> Interval:
    if len(terms) <= most:
        return Interval.exactly(sum(terms, Fraction(0)))
    total = Fraction(math.fsum(terms))
    return Interval(total * (1 - _SUM_ERROR), total * (1 + _SUM_ERROR))


def _caps(scoped: Instance, light: bool) -> tuple[list[int], int]:
    """Both LPs maximise Σ w(a) x(a) / cap(a) with x ≤ cap: these caps, over a denominator."""
    return (scoped.ticks.tolist(), scoped.resolution) if light else ([1] * len(scoped), 1)


def lp_value(scoped: Instance, partial: PartialDemand, light: bool) -> Interval:
    """The objective of LP (2) or LP (3) at x."""
    (units, scale), (caps, resolution) = scoped.weight_units, _caps(scoped, light)
    by_cap: Counter[int] = Counter()
    for unit, x, cap in zip(units.tolist(), partial.ticks.tolist(), caps, strict=True):
        by_cap[cap] += unit * x
    below = scale * partial.resolution
    return _sum([Fraction(total * resolution, cap * below) for cap, total in by_cap.items()])


def lp_upper_bound(scoped: Instance, partial: PartialDemand, light: bool) -> Fraction:
    """A bound on the LP's optimum by weak duality. Any prices give a true one."""
    (units, scale), (caps, resolution) = scoped.weight_units, _caps(scoped, light)
    step = Fraction(scoped.weights.max()) / 2**60
    steps = np.maximum(partial.prices, 0) / float(step)
    prices = np.array([int(price) for price in steps.tolist()], object)
    # A request's column has its own row and those of its out-neighbours.
    paid = loads(scoped, ~scoped.orientation, prices)
    per_step = step * scale / (scoped.channels * resolution)
    unpaid = sum(
        max(0, unit * per_step.denominator - cap * price * per_step.numerator)
        for unit, cap, price in zip(units.tolist(), caps, paid.tolist(), strict=True)
    )
    return prices.sum() * step / 2 + Fraction(unpaid, per_step.denominator * scale)
