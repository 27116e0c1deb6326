"""Claims 3.2 to 4.6: the steps of the four proofs, checked on the trace of a run."""

import math
from collections import Counter
from fractions import Fraction

import numpy as np

from experiments.claims.finding import Finding, Verdict
from experiments.claims.interval import Interval, at_most
from experiments.claims.loads import loads
from experiments.claims.proofs.replay import Replay, despite_rounding
from experiments.claims.section_2.inductivity import inequality_1
from mwfs import Instance
from mwfs.paper.partial_demand import PartialDemand

VARIANT_STEPS = {
    "light_ordering": ("claim_3_2", "claim_3_3"),
    "light_orientation": ("claim_3_2", "claim_3_5", "claim_3_6", "inequality_1"),
    "heavy_ordering": ("claim_4_2", "claim_4_3"),
    "heavy_orientation": ("claim_4_2", "claim_4_5", "claim_4_6", "inequality_1"),
}
# A sum of fractions with more denominators than this is bracketed instead.
_MOST_TERMS = 500
_SUM_ERROR = Fraction(1, 10**12)


def within_weight(claim: str, replay: Replay) -> Finding:
    """Claims 3.2 and 4.2, on one run."""
    (trace,) = replay.traces
    instance, candidates = trace.instance, trace.candidates

    def verify(kept: Interval, weight: Fraction) -> Finding:
        return at_most(claim, kept, Interval.exactly(weight), "w̄(S) {} ≤ w(F) {}")

    # Where no candidate was discounted, w̄(S) is w(S), and a tie needs no replay.
    if np.array_equal(trace.discounted[candidates], instance.weights[candidates]):
        finding = verify(Interval.exactly(instance.weight_of(candidates)), trace.weight)
        if finding.verdict is Verdict.HOLDS:
            return finding
    return despite_rounding(lambda kept: verify(kept.total(), kept.weight), replay)


def variant_findings(
    names: tuple[str, ...], replay: Replay, optimum: Interval, mu_lambda: Interval
) -> list[Finding]:
    (trace,) = replay.traces
    scoped, light, partial = trace.instance, trace.rules.name == "light", trace.partial

    def within_kept(small: Interval, factor: Interval | int, wording: str) -> Finding:
        return despite_rounding(
            lambda kept: at_most(names[1], small, kept.total() * factor, wording), replay
        )

    first = within_weight(names[0], replay)
    if partial is None:
        return [first, within_kept(optimum, mu_lambda * 2, "w(O) {} ≤ 2μ_λ w̄(S) {}")]

    value = lp_value(scoped, partial, light)
    wording = "the value of x {} ≤ 2 w̄(S) {}" if light else "the value of x {} ≤ w̄(S) {}"
    second = within_kept(value, 2 if light else 1, wording)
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


def _sum(terms: list[Fraction]) -> Interval:
    if len(terms) <= _MOST_TERMS:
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
