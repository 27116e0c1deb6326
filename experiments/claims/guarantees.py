"""Approximation bounds, the paper's and anyone's: optimum ≤ bound(μ, λ) × weight."""

import math
import numbers
import reprlib
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from experiments.claims.expected import ONE_RUN
from experiments.claims.finding import Finding, Verdict
from experiments.claims.interval import Interval, at_most
from experiments.claims.proofs.replay import OVER_BUDGET, ROUNDING, Replay, blamed, in_doubt
from mwfs import Algorithm, Instance
from mwfs.guarantee import Guarantee, Measure, Origin
from mwfs.paper.independence import Mu

# A float bound is trusted to this share of its value.
_FLOAT_ERROR = Fraction(1, 10**14)
_SIMPLE_DENOMINATOR = 10_000
# Exact arithmetic on a longer number would take minutes.
_MOST_DIGITS = 10_000


class UnusableBound(Exception):
    """A bound or premise function raised, or returned no number."""


def bound_at(guarantee: Guarantee, mu: int, channels: int) -> Interval | None:
    """The bound as an exact number, or None where it is infinite and so claims nothing."""
    call = f"bound({mu}, {channels})"
    try:
        value: object = guarantee.bound(mu, channels)
    except (Exception, SystemExit) as error:
        raise UnusableBound(f"{call} raised {type(error).__name__}: {error}") from error
    if _digits(value) > _MOST_DIGITS:
        raise UnusableBound(f"{call} returned a number of more than {_MOST_DIGITS:,} digits")
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return Interval.exactly(Fraction(int(value.numerator), int(value.denominator)))
    if isinstance(value, Decimal) and value.is_finite():
        return Interval.exactly(Fraction(value))
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        if value == math.inf:
            return None
        if math.isfinite(value):
            return _meant_by(float(value))
    raise UnusableBound(f"{call} returned {reprlib.repr(value)}, which is not a number")


def _digits(value: object) -> float:
    if isinstance(value, numbers.Rational):
        return math.log10(max(abs(int(value.numerator)), int(value.denominator)))
    return abs(value.adjusted()) if isinstance(value, Decimal) else 0


def _meant_by(value: float) -> Interval:
    """2 * (1 + 2 * (1 - 1 / 3)) means 14/3, on whichever side of it the float fell."""
    given = Fraction(value)
    simple, error = given.limit_denominator(_SIMPLE_DENOMINATOR), abs(given) * _FLOAT_ERROR
    if abs(simple - given) <= error:
        return Interval.exactly(simple)
    return Interval(given - error, given + error)


def bound_over(guarantee: Guarantee, mu: Mu, channels: int) -> Interval | None:
    """The bound for every μ of the interval: a user's need not grow with μ."""
    values = [bound_at(guarantee, value, channels) for value in range(mu.lower, mu.upper + 1)]
    finite = [value for value in values if value is not None]
    if not finite:
        return None
    if len(finite) < len(values):
        raise UnusableBound(f"μ is {mu.lower} to {mu.upper}, and the bound is infinite for some")
    return Interval(min(value.lower for value in finite), max(value.upper for value in finite))


@dataclass(frozen=True)
class CellBounds:
    """The bounds on a variant's ratio that hold for all instances with one λ and μ."""

    paper: Fraction  # the paper's tightest, so §7's for heavy requests on one channel
    sharper: Fraction | None  # this project's, if it is lower

    @property
    def best(self) -> Fraction:
        return self.sharper or self.paper


def cell_bounds(variant: Algorithm, mu: int, channels: int) -> CellBounds:
    """Return the paper's bound and ours for one of the six variants.

    >>> import mwfs
    >>> cell_bounds(mwfs.heavy_orientation, mu=1, channels=2)
    CellBounds(paper=Fraction(8, 1), sharper=Fraction(5, 1))
    """
    # This meets a premise on λ, and none on the demands.
    typical = Instance.from_conflicts(["1/2", "3/4"], channels=channels)
    applying = [each for each in variant.guarantees if each.applies_to(typical)]
    paper = min(Fraction(g.bound(mu, channels)) for g in applying if g.origin is Origin.PAPER)
    best = min(Fraction(g.bound(mu, channels)) for g in applying)
    return CellBounds(paper, best if best < paper else None)


@dataclass(frozen=True, eq=False)
class Performance:
    """What an algorithm reached, and what it could have. Only local ratio has a replay."""

    weight: Fraction
    optimum: Interval
    replay: Replay | None


def verify_guarantee(guarantee: Guarantee, bound: Interval, performance: Performance) -> Finding:
    def verify(weight: Fraction) -> Finding:
        if not weight:
            # Any one request is feasible, so the optimum is positive.
            detail = "false: the weight is 0, and the optimum is not"
            return Finding(guarantee.claim, Verdict.VIOLATED, math.inf, detail)
        ratio = performance.optimum * (1 / weight)
        return at_most(guarantee.claim, ratio, bound, "optimum / weight {} ≤ bound {}")

    if guarantee.expected:
        return Finding(guarantee.claim, Verdict.UNDECIDED, None, ONE_RUN)
    finding = verify(performance.weight)
    if finding.verdict is not Verdict.VIOLATED or performance.replay is None:
        return finding
    # The comparison was exact, but the variant chose its requests with the help of floats.
    is_narrow = verify(performance.weight * (1 + ROUNDING)).verdict is not Verdict.VIOLATED
    run = performance.replay.run
    if run is None:
        return in_doubt(finding, OVER_BUDGET)
    exact = verify(run.weight)
    if is_narrow and exact.verdict is not Verdict.VIOLATED:
        return exact
    if is_narrow and guarantee.measure is Measure.ILIN:
        return in_doubt(finding, "the LP's rounding may explain the gap")
    return blamed(finding, exact.verdict is Verdict.VIOLATED)
