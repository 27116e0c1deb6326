"""Exact numbers: a typed decimal means that decimal, and demands are whole ticks."""

import math
import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from mwfs import limits
from mwfs.compiled import Array
from mwfs.errors import InputError

_EXPONENT = re.compile(r"[eE]([-+]?[\d_]+)$")
_LARGEST_DENOMINATOR = 10**limits.MAX_DENOMINATOR_DIGITS


def exact(value: Any) -> Fraction:
    """The fraction that a number or text stands for. A float is its shortest decimal.

    >>> exact(0.1), exact("1/3"), exact("25%")
    (Fraction(1, 10), Fraction(1, 3), Fraction(1, 4))
    """
    if isinstance(value, Fraction):
        return value
    text = str(value).strip()
    number = text.removesuffix("%").rstrip()
    if len(number) > limits.MAX_DIGITS:
        raise InputError(f"{text[:20]!r}… has more than {limits.MAX_DIGITS} digits")
    exponent = _EXPONENT.search(number)
    try:
        # Fraction would write 1e-999999999 out in full.
        if not exponent or abs(int(exponent[1])) <= limits.MAX_DIGITS:
            return Fraction(number) / (1 if number == text else 100)
    except (ValueError, ZeroDivisionError):
        raise InputError(f"{text!r} is not a number such as 0.25, 1/4 or 25%") from None
    raise InputError(f"{text!r} has more than {limits.MAX_DIGITS} digits when written out")


def common_ticks(values: Sequence[Fraction]) -> tuple[list[int], int]:
    """The numerators of `values` over their least common denominator, and that denominator."""
    resolution = 1
    for denominator in {value.denominator for value in values}:
        resolution = math.lcm(resolution, denominator)
        if resolution > _LARGEST_DENOMINATOR:
            raise InputError(
                f"the fractions' common denominator has more than "
                f"{limits.MAX_DENOMINATOR_DIGITS:,} digits: write them as decimals"
            )
    return [value.numerator * (resolution // value.denominator) for value in values], resolution


def demand_ticks(demands: Iterable[Any], resolution: int | None) -> tuple[Array, int]:
    """Demands as whole ticks over their least common denominator."""
    if resolution is not None:
        ticks = np.asarray(demands)
        if resolution < 1 or (ticks.size and ticks.dtype.kind not in "iuO"):
            raise InputError("with a resolution, which is at least 1, demands are whole ticks")
        divisor = math.gcd(int(np.gcd.reduce(ticks)), int(resolution)) if ticks.size else resolution
        return ticks // divisor, int(resolution) // divisor
    # Real tables repeat a few values, so each is parsed once.
    distinct: dict[Any, int] = {}
    codes = [distinct.setdefault(demand, len(distinct)) for demand in demands]
    numerators, resolution = common_ticks([exact(demand) for demand in distinct])
    return np.array(numerators, dtype=object)[codes], resolution


def weight_units(weights: Array) -> tuple[Array, int]:
    """Weights as whole multiples of 1/scale, in an array that can be summed without overflow."""
    if np.all(weights == np.floor(weights)) and weights.sum() < 2**53:
        return weights.astype(np.int64), 1
    distinct, codes = np.unique(weights, return_inverse=True)
    units, scale = common_ticks([Fraction(repr(weight)) for weight in distinct.tolist()])
    return np.array(units, dtype=object)[codes], scale


def float_above(value: Fraction) -> float:
    """The least float that is not below `value`: an upper bound stays one."""
    nearest = float(value)
    return nearest if Fraction(nearest) >= value else math.nextafter(nearest, math.inf)
