"""Exact numbers: a typed decimal means that decimal, and demands are whole ticks."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence, Sized
from decimal import Decimal
from fractions import Fraction
from itertools import islice
from typing import Any

import numpy as np

from mwfs import limits
from mwfs.arrays import INT64_ROOM, Array, exact_integers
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
    return _over_one_denominator([value.as_integer_ratio() for value in values])


def _over_one_denominator(ratios: list[tuple[int, int]]) -> tuple[list[int], int]:
    resolution = 1
    for denominator in {denominator for _, denominator in ratios}:
        resolution = math.lcm(resolution, denominator)
        if resolution > _LARGEST_DENOMINATOR:
            raise InputError(
                f"the fractions' common denominator has more than "
                f"{limits.MAX_DENOMINATOR_DIGITS:,} digits: write them as decimals"
            )
    return [above * (resolution // below) for above, below in ratios], resolution


def demand_ticks(demands: Iterable[Any], resolution: int | None) -> tuple[Array, int]:
    """Demands as whole ticks over their least common denominator."""
    is_flat = getattr(demands, "ndim", 1) == 1
    if isinstance(demands, str | bytes) or not isinstance(demands, Iterable) or not is_flat:
        raise InputError(f"demands must be a list with one for each request, not {demands!r:.80}")
    if not isinstance(demands, Sized):
        demands = list(islice(demands, limits.MAX_REQUESTS + 1))
    limits.refuse_above(len(demands), limits.MAX_REQUESTS, "requests")
    if resolution is not None:
        return _in_lowest_terms(demands, resolution)
    # Real tables repeat a few values, so each is parsed once.
    distinct: dict[Any, int] = {}
    try:
        codes = [distinct.setdefault(demand, len(distinct)) for demand in demands]
    except TypeError:
        raise InputError("each demand must be one number, such as 0.25, 1/4 or 25%") from None
    numerators, resolution = common_ticks([exact(demand) for demand in distinct])
    return exact_integers(numerators, max(map(abs, [resolution, *numerators])))[codes], resolution


def _in_lowest_terms(demands: Any, resolution: int) -> tuple[Array, int]:
    ticks = demands if isinstance(demands, np.ndarray) else np.array(list(demands), object)
    is_valid = isinstance(resolution, int | np.integer) and resolution >= 1
    if not (is_valid and ticks.ndim == 1 and are_whole(ticks)):
        raise InputError("a resolution is a whole number from 1, and makes demands whole ticks")
    if ticks.dtype != np.int64 or resolution >= INT64_ROOM:
        ticks = np.array([int(tick) for tick in ticks.tolist()], object)
    divisor = math.gcd(int(np.gcd.reduce(ticks, initial=0)), int(resolution))
    return ticks // divisor, int(resolution) // divisor


def are_whole(values: Array) -> bool:
    if values.dtype.hasobject:
        return all(isinstance(value, int | np.integer) for value in values)
    return values.dtype.kind in "iu" or not values.size


def rounded_weights(given: Any, weights: Array) -> Iterator[tuple[int, Any]]:
    """Each weight from 2⁵³ on whose float stands for another number, with its position.

    `given` has the numbers or texts that `weights` was made of. A float stands for its shortest
    decimal, so 10²⁰ is kept, and 2⁵³ + 1 and 2⁶⁰ are not.

    >>> given = [10**20, 2**53 + 1, "1e30"]
    >>> list(rounded_weights(given, np.array(given, float)))
    [(1, 9007199254740993)]
    """
    large = np.flatnonzero((weights >= 2**53) & np.isfinite(weights)).tolist()
    originals = np.broadcast_to(np.array(given, object), weights.shape) if large else ()
    for a in large:
        value = originals[a]
        if not isinstance(value, float | np.float32):
            number = value if isinstance(value, Fraction) else Decimal(str(value).strip())
            if number != Decimal(repr(float(weights[a]))):
                yield a, value


def weight_refusal(nearest: float) -> str:
    """Why a weight that `rounded_weights` found is refused."""
    return (
        f"weights are kept as floats, and above 2^53 this one would be read as {float(nearest)!r}. "
        "Give that number, or round the weights to 15 significant digits"
    )


def weight_units(weights: Array) -> tuple[Array, int]:
    """Weights as whole multiples of 1/scale, in an array that can be summed without overflow."""
    total, scale = weights.sum(), 1
    # A decimal of up to 15 digits is the shortest for its float.
    while total * scale < 1e15 and scale <= 1e15:
        units = np.rint(weights * scale)
        if np.all(units / scale == weights):
            whole = units.astype(np.int64)
            divisor = math.gcd(int(np.gcd.reduce(whole)), scale) if scale > 1 else 1
            return whole // divisor, scale // divisor
        scale *= 10
    distinct, codes = np.unique(weights, return_inverse=True)
    ratios = [Decimal(repr(weight)).as_integer_ratio() for weight in distinct.tolist()]
    numerators, scale = _over_one_denominator(ratios)
    return np.array(numerators, dtype=object)[codes], scale


def float_above(value: Fraction) -> float:
    """The least float that is not below `value`: an upper bound stays one."""
    nearest = float(value)
    return nearest if Fraction(nearest) >= value else math.nextafter(nearest, math.inf)
