"""The approximation bounds of §3 to §5 and §7, our sharper ones, and the bounds on μ of §6.

docs/bounds.md proves the sharper bounds, and that none of them can be lowered.
"""

from collections.abc import Callable
from fractions import Fraction

import numpy as np

from mwfs.guarantee import Bound, Guarantee, Measure, Origin
from mwfs.model.instance import Instance
from mwfs.model.interference import MODELS, MuBound

BLIN, ILIN = Measure.BLIN, Measure.ILIN


def mu_lambda(mu: int, channels: int) -> Fraction:
    """Return μ_λ = μ + 2(1 − 1/λ), of which each bound of the paper is a multiple.

    >>> mu_lambda(mu=2, channels=3)
    Fraction(10, 3)
    """
    return mu + 2 * (1 - Fraction(1, channels))


def heavy_load(mu: int, channels: int) -> Fraction:
    """Return K = 2μ + 2 − 3/λ, which replaces 2μ_λ in the sharper bounds.

    For a feasible heavy set O and a request a, Σ ρ(a, b) over a's earlier neighbours (or
    in-neighbours) b in O, plus 1 if a is in O, is at most K.

    >>> heavy_load(mu=2, channels=3)
    Fraction(5, 1)
    """
    return 2 * mu + 2 - Fraction(3, channels)


def both_classes(mu: int, channels: int) -> Fraction:
    """The sum of the best bounds of `light_ordering` and `heavy_ordering`."""
    return 2 * mu_lambda(mu, channels) + (mu if channels == 1 else heavy_load(mu, channels))


def _times_mu_lambda(factor: int) -> Bound:
    return lambda mu, channels: factor * mu_lambda(mu, channels)


def _unit_demands(instance: Instance) -> bool:
    return bool(np.all(instance.ticks == instance.resolution))


def _one_channel(instance: Instance) -> bool:
    return instance.channels == 1


def _paper(
    claim: str,
    subject: str,
    factor: int,
    measure: Measure,
    premise: Callable[[Instance], bool] | None = None,
) -> Guarantee:
    # On one channel μ_λ = μ.
    bound = f"{factor if factor > 1 else ''}{'μ' if premise is _one_channel else 'μ_λ'}"
    statement = f"{subject}: w(O) ≤ {bound} w(F), for μ the {measure.name}"
    return Guarantee(claim, statement, _times_mu_lambda(factor), measure, premise=premise)


def _sharper(variant: str, formula: str, bound: Bound, measure: Measure) -> Guarantee:
    statement = f"{variant}: w(O) ≤ {formula}, for μ the {measure.name}"
    return Guarantee(f"sharper_{variant}", statement, bound, measure, Origin.MWFS)


def _twice(bound: Bound) -> Bound:
    return lambda mu, channels: 2 * bound(mu, channels)


LIGHT_ORDERING = (_paper("theorem_3_1", "light_ordering", 2, BLIN),)
LIGHT_ORIENTATION = (_paper("theorem_3_4", "light_orientation", 4, ILIN),)
HEAVY_ORDERING = (
    _paper("theorem_4_1", "heavy_ordering", 2, BLIN),
    _paper("section_7_unit_ordering", "heavy_ordering, unit demands", 1, BLIN, _unit_demands),
    _paper("section_7_one_channel_ordering", "heavy_ordering, λ = 1", 1, BLIN, _one_channel),
    _sharper("heavy_ordering", "(2μ + 2 − 3/λ) w(F)", heavy_load, BLIN),
)
HEAVY_ORIENTATION = (
    _paper("theorem_4_4", "heavy_orientation", 4, ILIN),
    _paper("section_7_unit_orientation", "heavy_orientation, unit demands", 2, ILIN, _unit_demands),
    _paper("section_7_one_channel_orientation", "heavy_orientation, λ = 1", 2, ILIN, _one_channel),
    _sharper("heavy_orientation", "2(2μ + 2 − 3/λ) w(F)", _twice(heavy_load), ILIN),
)
GENERAL_ORDERING = (
    _paper("section_5_ordering", "general_ordering", 4, BLIN),
    _sharper("general_ordering", "(4μ + 6 − 7/λ) w(F), or 3μ w(F) if λ = 1", both_classes, BLIN),
)
GENERAL_ORIENTATION = (
    _paper("section_5_orientation", "general_orientation", 8, ILIN),
    _sharper(
        "general_orientation",
        "2(4μ + 6 − 7/λ) w(F), or 6μ w(F) if λ = 1",
        _twice(both_classes),
        ILIN,
    ),
)


MU_BOUNDS: tuple[MuBound, ...] = tuple(
    each for model in MODELS.values() for each in model.mu_bounds
)


def section_6_mu(instance: Instance, measure: Measure, measured: int = 1) -> int | None:
    """Return the tightest constant that §6 gives for this μ, if any applies.

    Our orderings are reconstructions, and the one for uniform radii can have a BLIN of 7 where §6
    says 6. So a constant below the `measured` μ is passed over.
    """
    constants = (
        bound.on(instance) for bound in instance.model.mu_bounds if bound.measure is measure
    )
    return min((each for each in constants if each is not None and each >= measured), default=None)
