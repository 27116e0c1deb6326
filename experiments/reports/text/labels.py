"""The names under which algorithms, keys and values are shown."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, Self

from experiments.reports.analysis.keys import RENAMED, UNSET, is_algorithm_parameter
from experiments.reports.text.wording import MISSING
from experiments.store.columns import label_of
from mwfs import InputError
from mwfs.wording import listing, printable

_SYMBOLS = {"channels": "λ"}
_DOLLAR = re.compile(r"(?<!\\)\$")


class TextFragment(NamedTuple):
    text: str
    is_math: bool = False


class MathText(str):
    """Text with LaTeX maths in it. As a `str`, it is what a medium without maths shows."""

    fragments: tuple[TextFragment, ...]

    def __new__(cls, plain: str, fragments: Iterable[TextFragment] = ()) -> Self:
        text = super().__new__(cls, plain)
        text.fragments = tuple(fragments)
        return text


def fragments_of(text: str) -> tuple[TextFragment, ...]:
    return text.fragments if isinstance(text, MathText) else (TextFragment(text),)


def joined(texts: Iterable[str], separator: str = "") -> str:
    """As `str.join`, but maths stays maths."""
    parts = [part for text in texts for part in (separator, text)][1:]
    if not any(isinstance(part, MathText) for part in parts):
        return "".join(parts)
    return MathText(
        "".join(parts), (fragment for part in parts if part for fragment in fragments_of(part))
    )


def listed(texts: Iterable[str], most: int = 12) -> str:
    """As `listing`, but maths stays maths."""
    return listing(texts, most, joined)


def math_text(source: str, plain: str | None = None) -> MathText:
    """What stands between dollar signs is maths. Without any, all of it is."""
    parts = _DOLLAR.split(printable(source))
    if len(parts) == 1:
        parts = ["", *parts, ""]
    bare = [re.sub(r"\\.", "", part) for part in parts[1::2]]
    if len(parts) % 2 == 0 or any(part.count("{") != part.count("}") for part in bare):
        raise InputError(f"the maths label {source} has an unmatched dollar sign or brace")
    if any(sign in part for part in bare for sign in "%#&"):
        raise InputError(f"in the maths label {source}, put a backslash before %, # and &")
    fragments = (
        TextFragment(part, True) if place % 2 else TextFragment(part.replace(r"\$", "$"))
        for place, part in enumerate(parts)
        if part
    )
    return MathText(printable(source if plain is None else plain), fragments)


@dataclass(frozen=True)
class Labels:
    """`texts` is keyed by the name of an algorithm, key, value or statistic, or by KEY:VALUE."""

    texts: Mapping[str, str] = field(default_factory=dict)
    symbols: bool = True

    @classmethod
    def of(cls, plain: Mapping[str, str], maths: Mapping[str, str]) -> Self:
        texts = {name: printable(text) for name, text in plain.items()}
        texts |= {name: math_text(source, plain.get(name)) for name, source in maths.items()}
        return cls(texts)

    def name(self, name: str, default: str | None = None) -> str:
        return self.texts.get(name, printable(name if default is None else default))

    def key(self, key: str) -> str:
        if self.symbols and key in _SYMBOLS:
            return self.name(key, _SYMBOLS[key])
        shown = label_of(key) if self.symbols else key
        return self.name(_as_given(key), shown.removeprefix("params."))

    def value(self, key: str, value: str) -> str:
        name, at, code = value.rpartition("@")
        if key == "algorithm" and name in self.texts and value not in self.texts:
            return joined([self.texts[name], at, code])
        is_lacking = value == UNSET and is_algorithm_parameter(key)
        general = self.name(value, MISSING if is_lacking else None)
        return self.texts.get(f"{_as_given(key)}:{value}", general)

    def setting(self, key: str, value: str) -> str:
        """Such as `λ = 3`. An algorithm needs no key before it."""
        if key == "algorithm":
            return self.value(key, value)
        return joined([self.key(key), self.value(key, value)], " = ")

    def series(self, values: Mapping[str, str]) -> str:
        """Such as `top (k = 2)`, or `λ = 3, demands = light` where there is no algorithm."""
        settings = [
            self.setting(key, value)
            for key, value in values.items()
            if key != "algorithm" and not (value == UNSET and is_algorithm_parameter(key))
        ]
        if "algorithm" not in values:
            return joined(settings, ", ")
        name = self.value("algorithm", values["algorithm"])
        return joined([name, " (", joined(settings, ", "), ")"]) if settings else name


def _as_given(key: str) -> str:
    return next((given for given, renamed in RENAMED.items() if renamed == key), key)
