"""The steps of the threshold algorithms' proof (docs/bounds.md), checked on the trace of a run.

Steps 1 and 2 hold for every feasible set O, and are checked on the heaviest that is known.
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise

import numpy as np

from experiments.claims.finding import Finding, pooled
from experiments.claims.interval import Interval, at_most
from experiments.claims.measured import MeasuredInstance
from experiments.claims.proofs.replay import Kept, Replay, despite_rounding
from experiments.claims.proofs.variants import within_weight
from mwfs.guarantee import Measure
from mwfs.paper.local_ratio import Trace
from mwfs.thresholds.algorithms import Thresholds

_M = ", for M = μ_λ by an ordering and 2μ_λ by an orientation"
THRESHOLD_STEPS = {
    "threshold_step_1": f"the heavy rules on all requests: Σ d(b) w(b) over O ≤ M w̄(S){_M}",
    "threshold_step_2": "the light rules up to δ: w(O≤δ) ≤ Σ w̄(a) (M + max(0, 1 − 2d(a))) / "
    f"(1 − d(a)){_M}",
    "threshold_step_3": "each run of a threshold algorithm: w̄(S) ≤ w(F)",
    "threshold_step_4": "over the thresholds that were tried, steps 1 and 2 add up to at most "
    f"(3.1465 M + 0.45) w(F){_M}",
}
_SLOPE, _OFFSET = Fraction("3.1465"), Fraction("0.45")


def threshold_findings(
    tried: Thresholds, measured: MeasuredInstance, measure: Measure
) -> list[Finding]:
    m = measured.mu_lambda(measure) * (1 if measure is Measure.BLIN else 2)
    replays = {run: Replay((run,)) for run in tried.runs}
    return [
        _step_1(replays[tried.whole.trace], measured, m),
        pooled("threshold_step_2", _step_2(tried, replays, measured, m)),
        pooled("threshold_step_3", (within_weight("", replay) for replay in replays.values())),
        pooled("threshold_step_4", (_step_4(tried, end) for end in {m.lower, m.upper})),
    ]


def _step_1(replay: Replay, measured: MeasuredInstance, m: Interval) -> Finding:
    instance, feasible = measured.instance, measured.feasible
    units, scale = instance.weight_units
    products = units[feasible].astype(object) * instance.ticks[feasible].astype(object)
    total = Interval.exactly(Fraction(products.sum(), scale * instance.resolution))
    wording = "Σ d(b) w(b) {} ≤ M w̄(S) {}"
    return despite_rounding(
        lambda kept: at_most("threshold_step_1", total, m * kept.total(), wording), replay
    )


def _step_2(
    tried: Thresholds, replays: dict[Trace, Replay], measured: MeasuredInstance, m: Interval
) -> Iterator[Finding]:
    instance, feasible = measured.instance, measured.feasible
    # Of the thresholds that share a run, the largest claims most.
    for attempt, threshold in {run: each for each, run in tried.levels.items()}.items():
        below = feasible[instance.ticks[feasible] <= int(threshold * instance.resolution)]
        weight = Interval.exactly(instance.weight_of(below))
        wording = f"w(O≤δ) {{}} ≤ the sum over S {{}}, for δ = {threshold}"

        def verify(kept: Kept, weight: Interval = weight, wording: str = wording) -> Finding:
            return at_most("", weight, Interval(_sum(kept, m.lower), _sum(kept, m.upper)), wording)

        if attempt is None:
            yield at_most("", weight, Interval.exactly(0), wording)
        else:
            yield despite_rounding(verify, replays[attempt.trace])


def _sum(kept: Kept, m: Fraction) -> Fraction:
    """The right side of step 2."""
    d = kept.demands
    return m * kept.total(1 / (1 - d)).lower + kept.total(np.maximum(0, 1 - 2 * d) / (1 - d)).lower


def _step_4(tried: Thresholds, m: Fraction) -> Finding:
    """In floats: the stopping rule leaves far more room than their rounding takes."""
    total = m * Kept.of(tried.whole.trace).total().lower
    for below, threshold in pairwise([Fraction(0), *tried.levels]):
        if attempt := tried.levels[threshold]:
            total += (threshold - below) * _sum(Kept.of(attempt.trace), m)
    limit = Interval.exactly((_SLOPE * m + _OFFSET) * tried.best.trace.weight)
    wording = "the bound on w(O) that the runs prove {} ≤ (3.1465 M + 0.45) w(F) {}"
    return at_most("", Interval.exactly(total / max(tried.levels)), limit, wording)
