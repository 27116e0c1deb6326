"""Numbers and lists as text. An interval is rounded outwards, so it stays true."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal

MISSING = "–"
SCOPES = {"all": "all requests", "light": "light requests", "heavy": "heavy requests"}
_LARGE = 1e6


def number(value: float, places: int = 3, rounding: str = ROUND_HALF_EVEN) -> str:
    if math.isnan(value):
        return MISSING
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    decimal = Decimal(repr(float(value)))
    if abs(value) >= _LARGE:
        return f"{Context(prec=4, rounding=rounding).plus(decimal):.3e}".replace("e+", "e")
    return f"{decimal.quantize(Decimal(1).scaleb(-places), rounding) + 0:f}"


def interval(lower: float, upper: float, places: int = 3) -> str:
    """Always two ends, even where they meet."""
    if math.isnan(lower) or math.isnan(upper):
        return MISSING
    return f"[{number(lower, places, ROUND_FLOOR)}, {number(upper, places, ROUND_CEILING)}]"


def bracketed(lower: float, upper: float, places: int = 3) -> str:
    """One number if it is known, else the interval that holds it."""
    return number(lower, places) if lower == upper else interval(lower, upper, places)


def percent(lower: float, upper: float | None = None, places: int = 1) -> str:
    """A share, or the interval that holds it."""
    text = bracketed(100 * lower, 100 * (lower if upper is None else upper), places)
    return text if text == MISSING else f"{text}%"


def span(least: float, most: float) -> str:
    """The range of a value that differs from one instance to the next."""
    ends = (number(end, 2) for end in (least, most))
    return "–".join(dict.fromkeys(e if "e" in e else e.rstrip("0").rstrip(".") for e in ends))


def significant(value: float) -> str:
    """Two significant digits at least, for times and other small amounts."""
    if not 0 < value < math.inf:
        return number(value, 0)
    return number(value, max(0, 1 - math.floor(math.log10(value))))
