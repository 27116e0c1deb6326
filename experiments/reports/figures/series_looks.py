"""The colour, marker and line of each series. Markers and lines tell them apart in grey too."""

import colorsys
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import cycle
from typing import Any

import seaborn
from matplotlib.colors import to_hex, to_rgb

_SOLID, _DASHED, _DOTTED, _DASH_DOT = "-", (0, (4, 1.6)), (0, (1, 1.2)), (0, (5, 1.3, 1, 1.3))


@dataclass(frozen=True)
class Look:
    colour: str
    marker: str
    dashes: Any = _SOLID
    is_hollow: bool = False
    is_half_filled: bool = False

    @property
    def line(self) -> dict[str, Any]:
        """Keywords for `Axes.plot`. A dark rim keeps a pale marker visible in print."""
        red, green, blue = to_rgb(self.colour)
        rim = (0.6 * red, 0.6 * green, 0.6 * blue)
        fill, other = ("white", self.colour) if self.is_hollow else (self.colour, "white")
        return {
            "color": self.colour,
            "marker": self.marker,
            "ls": self.dashes,
            "mfc": fill,
            "mec": rim,
            "mfcalt": other,
            "fillstyle": "left" if self.is_half_filled else "full",
        }


# Paul Tol's muted scheme with black and greys, then Okabe and Ito's colours for plug-ins.
_BUILT_IN = {
    "light_ordering": Look("#44AA99", "^"),
    "light_orientation": Look("#882255", "v", _DASHED, is_hollow=True),
    "heavy_ordering": Look("#999933", "<"),
    "heavy_orientation": Look("#AA4499", ">", _DASHED, is_hollow=True),
    "general_ordering": Look("#332288", "o"),
    "general_orientation": Look("#CC6677", "s", _DASHED, is_hollow=True),
    "threshold_ordering": Look("#6699CC", "h"),
    "threshold_orientation": Look("#994455", "H", _DASHED, is_hollow=True),
    "knapsack": Look("#C2AC3F", "d", _DOTTED, is_hollow=True),
    "greedy": Look("#56A8D6", "o", _DASH_DOT, is_hollow=True),
    "improved": Look("#117733", "D"),
    "slot_cpsat": Look("#777777", "+", _DASHED),
    "slot_milp": Look("#AAAAAA", "x", _DASH_DOT),
    "exact": Look("#000000", "*", _DOTTED),
}
_SPARE_COLOURS = ("#D55E00", "#0072B2", "#E69F00", "#661100", "#CC79A7")
_SPARE_SHAPES = (
    ("s", False),
    ("^", True),
    ("X", False),
    ("D", True),
    ("v", False),
    ("p", True),
    ("P", False),
)
_SPARE_DASHES = (_DASH_DOT, _DOTTED, _SOLID, _DASHED)


def algorithm_looks(names: Sequence[str], of_study: Iterable[str] = ()) -> list[Look]:
    """For series of these algorithms, among all those of the study.

    A built-in algorithm looks the same in every study, and any other in every figure of its study.
    """
    others = dict.fromkeys(name for name in (*of_study, *names) if name not in _BUILT_IN)
    looks = _BUILT_IN | dict(zip(others, _cycled(_SPARE_COLOURS), strict=False))
    return [
        _varied(looks[name], names[:place].count(name), names.count(name))
        for place, name in enumerate(names)
    ]


def _varied(look: Look, index: int, count: int) -> Look:
    """The series of one algorithm differ in dashes and fill, and if they are many, in shade."""
    styles = len(_SPARE_DASHES)
    if count > styles:
        hue, _, saturation = colorsys.rgb_to_hls(*to_rgb(look.colour))
        shade = colorsys.hls_to_rgb(hue, 0.2 + 0.55 * index / (count - 1), saturation)
        look = replace(look, colour=to_hex(shade))
    return replace(
        look,
        dashes=_SPARE_DASHES[(_SPARE_DASHES.index(look.dashes) + index) % styles],
        is_hollow=look.is_hollow != (index % 2 == 1),
        is_half_filled=index % styles > 1,
    )


def value_looks(count: int) -> list[Look]:
    """For the values of a key, from dark to light."""
    spare = _cycled(seaborn.color_palette("viridis", count + 1).as_hex())
    return [next(spare) for _ in range(count)]


def _cycled(colours: Iterable[str]) -> Iterator[Look]:
    for colour, (marker, is_hollow), dashes in zip(
        cycle(colours), cycle(_SPARE_SHAPES), cycle(_SPARE_DASHES)
    ):
        yield Look(colour, marker, dashes, is_hollow)
