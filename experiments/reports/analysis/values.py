"""The statistics that a table's cell or a figure's axis can show, by their names in `--value`."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING
from enum import Enum
from typing import Any

from experiments.reports.options import BEST_OF
from experiments.reports.text import wording
from experiments.reports.text.wording import MISSING
from experiments.store.columns import label_of
from mwfs import InputError
from mwfs.errors import suggestion

Statistics = Mapping[str, Any]  # one row of `ratio_statistics`
DIGITS = 3
_WITH_SPREAD = re.compile(r"(.+?) *(?:±|\+-|\+/-) *(.+)")
_WITH_SECOND = re.compile(r"(.+?) *\((.+)\)")


class Best(Enum):
    LOWEST = 1
    HIGHEST = -1


def _places(row: Statistics, digits: int | None) -> int:
    return DIGITS if digits is None else digits


@dataclass(frozen=True)
class Value:
    name: str
    title: str
    # The fields of the statistics between which it lies. They are equal where it is known.
    ends: tuple[str, str]
    show: Callable[[Statistics, int | None], str]
    note: str = ""
    axis: str = ""  # its name on an axis, if it can be drawn
    best: Best | None = None
    is_ratio: bool = False
    is_time: bool = False
    # What stands before `ci_lower`, `ci_upper` and `sd` in the statistics, if it has them.
    spread: str | None = None
    places: Callable[[Statistics, int | None], int] = _places
    # What follows it in the same cell, such as " ± 0.08".
    detail: Callable[[Statistics, int | None], str] | None = None


def _ends(field: str) -> tuple[str, str]:
    return f"{field}_lower", f"{field}_upper"


def _ratio(name: str, title: str, **more: Any) -> Value:
    def show(row: Statistics, digits: int | None) -> str:
        lower, upper = (row[end] for end in _ends(name))
        return wording.bracketed(lower, upper, _places(row, digits))

    axis = f"{title} ratio"
    return Value(name, title, _ends(name), show, axis=axis, best=Best.LOWEST, is_ratio=True, **more)


def _count(name: str, note: str = "") -> Value:
    title = label_of(name)
    return Value(name, title, (name, name), lambda row, _: f"{row[name]:,}", note, title)


def _count_of_rated(name: str, note: str) -> Value:
    def show(row: Statistics, digits: int | None) -> str:
        return f"{row[name]}/{row['rated']}" if row["rated"] else MISSING

    return Value(name, name, (f"{name}_share", f"{name}_share"), show, note, f"share {name}")


def _share(name: str, title: str, field: str, places: int, note: str, **more: Any) -> Value:
    def show(row: Statistics, digits: int | None) -> str:
        lower, upper = (row[end] for end in _ends(field))
        return wording.percent(lower, upper, places)

    return Value(name, title, _ends(field), show, note, **more)


def _range(name: str, field: str, note: str) -> Value:
    title, least, most = label_of(field), f"{field}_min", f"{field}_max"

    def show(row: Statistics, digits: int | None) -> str:
        return wording.span(row[least], row[most])

    return Value(name, title, (most, most), show, note, f"largest {title}")


def _mean_of(name: str, field: str, **more: Any) -> Value:
    title = label_of(name)

    def places(row: Statistics, digits: int | None) -> int:
        """Unlike a ratio, it may have any size. By default it gets four significant digits."""
        if digits is not None or not 0 < abs(row[field]) < math.inf:
            return _places(row, digits)
        return min(max(0, DIGITS - math.floor(math.log10(abs(row[field])))), 15)

    def show(row: Statistics, digits: int | None) -> str:
        return wording.number(row[field], places(row, digits))

    return Value(name, title, (field, field), show, axis=f"mean {title}", places=places, **more)


def median_seconds(row: Statistics) -> str:
    """Where the limit ended a run, the algorithm's own time is known only from below."""
    text = wording.significant(row["seconds_median"])
    return f"≥{text}" if row["cut_short"] and text != MISSING else text


_ALL = (
    _count("instances"),
    _count("networks", "networks: the independent networks among the instances with a ratio."),
    _count_of_rated("proven", "proven: optima proven, of the instances with a ratio."),
    _count_of_rated("confirmed", "confirmed: optima proven a second time, by other code."),
    _ratio("mean", "mean", spread=""),
    Value(
        "ci",
        "95% CI",
        _ends("ci"),
        lambda row, digits: wording.interval(
            row["ci_lower"], row["ci_upper"], _places(row, digits)
        ),
        "95% CI: of the mean, by bootstrap.",
    ),
    _ratio("geomean", "geometric mean"),
    _ratio("median", "median"),
    _ratio("worst", "worst"),
    _share(
        "optimal",
        "optimal",
        "optimal_share",
        0,
        "optimal: the share of instances solved to optimality.",
        axis="share solved to optimality",
        best=Best.HIGHEST,
    ),
    _range("mu", "mu", "μ: as measured on each instance, least to greatest."),
    _range("bound", "bound", "bound: at each instance's measured μ, least to greatest."),
    _range("section_6", "bound_section_6", "§6 bound: from the μ of §6."),
    _share(
        "used",
        "of bound",
        "bound_used",
        1,
        "of bound: the largest share of its bound that a ratio reached.",
        axis="largest share of the bound",
    ),
    _mean_of("weight", "weight_mean", best=Best.HIGHEST),
    Value(
        "seconds",
        "seconds",
        ("seconds_median", "seconds_median"),
        lambda row, _: median_seconds(row),
        "seconds: the median.",
        "median seconds",
        Best.LOWEST,
        is_time=True,
    ),
    Value(
        "run_sd",
        "SD of runs",
        ("run_sd", "run_sd"),
        lambda row, digits: wording.number(row["run_sd"], _places(row, digits)),
        "SD of runs: of the ratio from run to run on one instance, as a mean over the instances.",
        "SD from run to run",
    ),
    _count("cut_short", "cut short: instances on which the time limit ended a run."),
    _count("failures", "failures: instances on which a run failed."),
    _count("empty", "empty: instances with no request in the algorithm's scope."),
)
VALUES = {value.name: value for value in _ALL}


def value_named(name: str, fields: Iterable[str]) -> Value:
    """A statistic, or two in one cell as in `mean+-ci` and `mean(worst)`.

    `fields` are the columns of the statistics, which tell what the study measured.
    """
    fields = list(fields)
    if found := _WITH_SPREAD.fullmatch(name):
        return _with_spread(value_named(found[1], fields), found[2], fields)
    if name not in fields and (found := _WITH_SECOND.fullmatch(name)):
        return _with_second(value_named(found[1], fields), value_named(found[2], fields))
    extras = [field for field in fields if f"{field}_sd" in fields]
    if name in extras:
        return _mean_of(name, name, spread=f"{name}_")
    if (best_of := BEST_OF.fullmatch(name)) or name == "run_sd":
        if "run_sd" not in fields:
            raise InputError(f"{name} needs repeated runs: sweep algorithm_seed, and pool it")
        if best_of:
            title = f"best of {best_of[1]}"
            note = f"{title}: the expected ratio of the best of so many runs, if there are as many."
            return _ratio(name, title, note=note)
    if name not in VALUES:
        known = [*VALUES, "best_of_K", *extras]
        raise InputError(
            f"there is no value {name!r}{suggestion(name, known)} Choose from {', '.join(known)}"
        )
    if name == "confirmed" and name not in fields:
        raise InputError("no optimum was confirmed: run the study again with confirm=true")
    return VALUES[name]


def _with_spread(value: Value, spread: str, fields: list[str]) -> Value:
    if (value.name, spread) == ("mean", "run_sd"):
        value_named(spread, fields)
    elif value.spread is None or spread not in ("ci", "sd"):
        raise InputError(
            f"there is no value {value.name}+-{spread}: ci or sd can follow mean or extras.NAME, "
            "and run_sd can follow mean"
        )

    def detail(row: Statistics, digits: int | None) -> str:
        lower, upper = (row[end] for end in value.ends)
        if not math.isfinite(upper):
            return ""
        places = value.places(row, digits)
        if spread != "ci":
            return f" ± {wording.number(row[f'{value.spread}{spread}'], places)}"
        # The bootstrap's interval is not symmetric: its longer side is shown, rounded up.
        low, high = (row[f"{value.spread}{end}"] for end in _ends("ci"))
        side = round(max(lower - low, high - upper), 12)
        return f" ± {wording.number(side, places, ROUND_CEILING)}"

    title, note = {
        "ci": ("95% CI", "±: the longer side of a bootstrap 95% interval for the mean."),
        "sd": ("SD", "±: the standard deviation over instances."),
        "run_sd": ("SD of runs", "±: the mean standard deviation from run to run."),
    }[spread]
    return replace(value, title=f"{value.title} ± {title}", note=note, detail=detail, axis="")


def _with_second(value: Value, second: Value) -> Value:
    def detail(row: Statistics, digits: int | None) -> str:
        own = value.detail(row, digits) if value.detail else ""
        text = second.show(row, digits) + (second.detail(row, digits) if second.detail else "")
        return own if text == value.show(row, digits) == MISSING else f"{own} ({text})"

    title, note = f"{value.title} ({second.title})", f"{value.note} {second.note}".strip()
    is_time = value.is_time or second.is_time
    return replace(value, title=title, note=note, detail=detail, axis="", is_time=is_time)
