"""The bounds on μ in the plane: the five of §6, and our conjecture for the midpoint ordering."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from experiments.claims.finding import Finding, Verdict
from experiments.claims.interval import Interval, at_most
from experiments.claims.measured import MeasuredInstance
from mwfs import Instance
from mwfs.model.interference import MuBound
from mwfs.paper.bounds import MU_BOUNDS

_UNIFORM = next(bound for bound in MU_BOUNDS if bound.claim == "section_6_uniform")


class _ByMidpoint(MuBound):
    def on(self, instance: Instance) -> int | None:
        if instance.given_ordering is None or instance.geometry is None:
            return None
        if not np.array_equal(instance.ordering, instance.with_ordering("midpoint").ordering):
            return None
        return _UNIFORM.on(replace(instance, given_ordering=None))


MIDPOINT = _ByMidpoint(
    "midpoint_conjecture",
    "bidirectional, uniform radii, ordered by midpoint: BLIN ≤ 6",
    _UNIFORM.measure,
    _UNIFORM.constant,
)
PLANE_BOUNDS = (*MU_BOUNDS, MIDPOINT)


def verify_mu_bound(bound: MuBound, measured: MeasuredInstance) -> Finding:
    constant = bound.on(measured.instance)
    if constant is None:
        return Finding(bound.claim, Verdict.NOT_APPLICABLE)
    mu = measured.mu(bound.measure)
    value = Interval(Fraction(mu.lower), Fraction(mu.upper))
    wording = f"the {bound.measure.name} {{}} ≤ §6's constant {{}}"
    return at_most(bound.claim, value, Interval.exactly(constant), wording)
