"""The guarantees of the threshold algorithms, and the constants that they rest on."""

from fractions import Fraction

from mwfs.guarantee import Bound, Guarantee, Measure, Origin
from mwfs.paper.bounds import both_classes, mu_lambda

# θ, the largest threshold. It makes (1 − ln(1 − θ)) / θ least.
THETA = Fraction("0.682")
FIRST_THRESHOLDS = (*(Fraction(tenths, 10) for tenths in range(1, 7)), THETA)
# The gaps between thresholds are halved until the runs prove a ratio of SLOPE × M + OFFSET, for M
# = μ_λ by an ordering and 2μ_λ by an orientation. This many halvings prove it on every instance.
SLOPE, OFFSET = Fraction("3.1464"), Fraction("0.45")
MOST_HALVINGS = 10


def _by_thresholds(slope: str) -> Bound:
    """`slope` is a little above that of the stopping rule, which leaves room for rounding."""
    return lambda mu, channels: Fraction(slope) * mu_lambda(mu, channels) + OFFSET


def _guarantees(kind: str, measure: Measure, slope: str, times: int) -> tuple[Guarantee, ...]:
    name, where = f"threshold_{kind}", f"for μ the {measure.name}"
    return (
        Guarantee(
            f"{name}_bound",
            f"{name}: w(O) ≤ ({slope} μ_λ + 0.45) w(F), {where}",
            _by_thresholds(slope),
            measure,
            Origin.MWFS,
        ),
        Guarantee(
            f"{name}_general_bound",
            f"{name}: the bound of sharper_general_{kind}, {where}",
            lambda mu, channels: times * both_classes(mu, channels),
            measure,
            Origin.MWFS,
        ),
    )


ORDERING = _guarantees("ordering", Measure.BLIN, "3.147", 1)
ORIENTATION = _guarantees("orientation", Measure.ILIN, "6.293", 2)


def ordering_bound(mu: int, channels: int) -> Fraction:
    """Return the better of the two bounds of `threshold_ordering`.

    >>> float(ordering_bound(mu=2, channels=1)), float(ordering_bound(mu=2, channels=2))
    (6.0, 9.891)
    """
    return min(Fraction(each.bound(mu, channels)) for each in ORDERING)
