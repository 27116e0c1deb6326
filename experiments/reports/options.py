"""What a user can ask of a table or a figure: the same names as flags, in YAML and in Python."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields
from enum import StrEnum
from functools import cached_property
from typing import Any, Self

from experiments.reports.analysis.keys import RENAMED, UNSET, as_typed, number_in
from experiments.reports.text.labels import Labels
from mwfs import InputError
from mwfs.errors import check_choice, suggestion

# In inches, of a two-column paper.
COLUMN_WIDTH, PAGE_WIDTH = 3.4, 7.0
FORMATS = ("pdf", "png", "svg", "eps")
BEST_OF = re.compile(r"\bbest_of_([1-9][0-9]{0,8})\b")
_WIDTHS = {"column": COLUMN_WIDTH, "page": PAGE_WIDTH}
_MOST_INCHES = 30
_MOST_DIGITS, _MOST_BINS = 12, 40


class TableContent(StrEnum):
    RATIOS = "ratios"
    COMPARISON = "comparison"
    SLOTS = "slots"


class FigureKind(StrEnum):
    LINES = "lines"
    PROFILE = "profile"
    TRADE_OFF = "quality_by_time"
    BOUND_SHARE = "bound_used"
    RANGES = "ranges"
    PROGRESS = "progress"
    SCATTER = "scatter"


@dataclass(frozen=True)
class ReportOptions:
    """What tables and figures have in common. docs/report-options.md explains each option."""

    algorithms: tuple[str, ...] = ()
    where: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    labels: Mapping[str, str] = field(default_factory=dict)
    math_labels: Mapping[str, str] = field(default_factory=dict)
    caption: str = ""
    latex_label: str = ""
    notes: bool | None = None
    bins: int = 6

    @classmethod
    def names(cls) -> list[str]:
        return [each.name for each in fields(cls)]

    @classmethod
    def parse(cls, given: Mapping[str, Any]) -> Self:
        """From text or Python values. An option that is None keeps its default."""
        for name in given:
            if name not in cls.names():
                raise InputError(
                    f"there is no option {name!r}{suggestion(name, cls.names())} "
                    f"Choose from {', '.join(cls.names())}"
                )
        read = {n: cls._reader(n)(n, value) for n, value in given.items() if value is not None}
        return cls(**read)

    @classmethod
    def _reader(cls, name: str) -> Callable[[str, Any], Any]:
        kinds = FigureKind if issubclass(cls, FigureOptions) else TableContent
        return _choice(kinds) if name == "kind" else _READERS[name]

    def __post_init__(self) -> None:
        for names, place in ((self.algorithms, "algorithms"), (self.keys, "keys")):
            if twice := [name for name in names if names.count(name) > 1]:
                raise InputError(f"{twice[0]!r} is named twice among the {place}")
        if not re.fullmatch(r"[\w:./-]*", self.latex_label, re.ASCII):
            raise InputError("latex_label may hold only letters, digits and the signs _ : . / -")
        if self.latex_label and not self.caption:
            raise InputError("latex_label needs a caption to refer to")
        Labels.of(self.labels, self.math_labels)

    @property
    def keys(self) -> tuple[str, ...]:
        """The keys that these options group by."""
        return ()

    @property
    def best_of(self) -> list[int]:
        """Each k for which the values ask for the best of k runs."""
        asked = " ".join([*getattr(self, "value", ()), getattr(self, "y", "")])
        return sorted({int(k) for k in BEST_OF.findall(asked)})

    @cached_property
    def shown_as(self) -> Labels:
        return Labels.of(self.labels, self.math_labels)

    def shared(self) -> dict[str, Any]:
        """The selection and the labels, which all tables and figures of a report share."""
        return {name: getattr(self, name) for name in SHARED}


SHARED = ("algorithms", "where", "labels", "math_labels", "bins")


@dataclass(frozen=True)
class TableOptions(ReportOptions):
    kind: TableContent = TableContent.RATIOS
    rows: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()
    value: tuple[str, ...] = ()
    digits: int | None = None
    bold: bool = False
    baseline: str = ""
    width: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        unused = [name for name in ("columns", "value", "digits", "bold") if getattr(self, name)]
        if self.kind == TableContent.SLOTS and self.baseline:
            unused.append("baseline")
        if unused and self.kind != TableContent.RATIOS:
            raise InputError(f"a table of the kind {self.kind} takes no {unused[0]}")

    @property
    def keys(self) -> tuple[str, ...]:
        return self.rows + self.columns


@dataclass(frozen=True)
class FigureOptions(ReportOptions):
    kind: FigureKind = FigureKind.LINES
    x: str = ""
    y: str = ""
    series: tuple[str, ...] | None = None
    panels: tuple[str, ...] | None = None
    size: tuple[float, float | None] = (COLUMN_WIDTH, None)
    log: tuple[str, ...] | None = None
    format: tuple[str, ...] = ("pdf", "png")

    def __post_init__(self) -> None:
        super().__post_init__()
        for axis in self.log or ():
            check_choice("log", axis, ("x", "y", "none"))
        for suffix in self.format or ("",):
            check_choice("format", suffix, FORMATS)
        if self.kind == FigureKind.LINES and not self.x:
            raise InputError("a figure needs x, the key along its horizontal axis")
        unused = ["x", "y"] if self.kind != FigureKind.LINES else []
        if self.kind in (FigureKind.BOUND_SHARE, FigureKind.RANGES, FigureKind.SCATTER):
            unused.append("panels")
            if self.series is not None and "algorithm" not in self.series:
                raise InputError(f"the series of a figure of the kind {self.kind} need algorithm")
        for name in unused:
            if getattr(self, name):
                raise InputError(f"a figure of the kind {self.kind} takes no {name}")

    @property
    def keys(self) -> tuple[str, ...]:
        named = (self.x, *(self.series or ()), *(self.panels or ()))
        return tuple(key for key in named if key not in ("", "scope"))

    def is_logarithmic(self, axis: str, by_default: bool) -> bool:
        return by_default if self.log is None else axis in self.log


def _is_list(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | Mapping)


def _text(option: str, value: Any) -> str:
    if _is_list(value) or isinstance(value, Mapping):
        raise InputError(f"{option} must be one value, not {value!r:.80}")
    return UNSET if value is None else as_typed(value)


def _names(option: str, value: Any) -> tuple[str, ...]:
    """A list, or one text with commas."""
    items = value if _is_list(value) else _text(option, value).split(",")
    names = tuple(_text(option, item).strip() for item in items)
    if "" in names:
        raise InputError(f"{option} has an empty name")
    return names


def _key(option: str, value: Any) -> str:
    return RENAMED.get(name := _text(option, value), name)


def _keys(option: str, value: Any) -> tuple[str, ...]:
    return tuple(_key(option, name) for name in _names(option, value) if name != "none")


def _mapping(option: str, value: Any) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f"{option} must map names to values, not be {value!r:.80}")
    return {_text(option, name): each for name, each in value.items()}


def _texts(option: str, value: Any) -> dict[str, str]:
    """The labels of one key's values may stand under that key."""
    texts: dict[str, str] = {}
    for name, text in _mapping(option, value).items():
        if isinstance(text, Mapping):
            texts |= {f"{name}:{each}": shown for each, shown in _texts(option, text).items()}
        else:
            texts[name] = _text(option, text)
    return texts


def _conditions(option: str, value: Any) -> dict[str, tuple[str, ...]]:
    return {
        key: tuple(_text(option, each) for each in (wanted if _is_list(wanted) else [wanted]))
        for key, wanted in _mapping(option, value).items()
    }


def _flag(option: str, value: Any) -> bool:
    text = _text(option, value).lower()
    if text not in ("true", "yes", "false", "no"):
        raise InputError(f"{option} must be true or false, not {value!r:.80}")
    return text in ("true", "yes")


def _whole(least: int, most: int) -> Callable[[str, Any], int]:
    def read(option: str, value: Any) -> int:
        if (text := _text(option, value)) not in map(str, range(least, most + 1)):
            raise InputError(f"{option} must be a whole number from {least} to {most}, not {text}")
        return int(text)

    return read


def _inches(option: str, value: Any) -> float:
    text = _text(option, value).strip()
    inches = _WIDTHS.get(text, number_in(text))
    if math.isnan(inches) or not 1 <= inches <= _MOST_INCHES:
        raise InputError(
            f"{option} must be column, page, or inches from 1 to {_MOST_INCHES}, not {text!r:.80}"
        )
    return inches


def _size(option: str, value: Any) -> tuple[float, float | None]:
    sides = list(value) if _is_list(value) else re.split("[x×,]", _text(option, value))
    if len(sides) not in (1, 2):
        raise InputError(f"{option} must be a width, or a width and a height such as 3.4x2.2")
    return _inches(option, sides[0]), _inches(option, sides[1]) if len(sides) > 1 else None


def _choice(kinds: type[StrEnum]) -> Callable[[str, Any], StrEnum]:
    def read(option: str, value: Any) -> StrEnum:
        check_choice(option, value, kinds)
        return kinds(value)

    return read


_READERS: dict[str, Callable[[str, Any], Any]] = {
    **dict.fromkeys(("algorithms", "value", "log", "format"), _names),
    **dict.fromkeys(("rows", "columns", "series", "panels"), _keys),
    **dict.fromkeys(("caption", "latex_label", "baseline", "y"), _text),
    **dict.fromkeys(("labels", "math_labels"), _texts),
    **dict.fromkeys(("notes", "bold"), _flag),
    "where": _conditions,
    "x": _key,
    "digits": _whole(0, _MOST_DIGITS),
    "bins": _whole(2, _MOST_BINS),
    "width": _inches,
    "size": _size,
}
