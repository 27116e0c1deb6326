"""Python values as the overrides of a command line."""

import os
import re
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from experiments.configs.spelling import LISTS, quoted
from mwfs import InputError

_PLAIN_TEXT = re.compile(r"(?!(null|true|false|inf|nan)$)[a-z_][a-z0-9_./-]*", re.IGNORECASE)


def arguments_of(keys: Mapping[str, Any]) -> list[str]:
    """A list is swept. Where the key holds a list, a list of lists is."""
    arguments = ["-m"]
    for key, value in keys.items():
        if not re.fullmatch(r"\+{0,2}\w[\w./@-]*", key):
            raise InputError(f"there is no key {key!r}")
        values = list(value) if is_list(value) else [value]
        if key in LISTS and is_list(value) and not (values and all(map(is_list, values))):
            values = [values]
        if not values:
            raise InputError(f"{key} is an empty list, which leaves nothing to run")
        is_added = re.match(r"(params|generator)\.(?!_target_$)", key)
        arguments.append(
            f"{'++' * bool(is_added)}{key}={','.join(as_text(key, v) for v in values)}"
        )
    return arguments


def is_list(value: object) -> bool:
    is_scalar = isinstance(value, str | bytes | Mapping) or getattr(value, "ndim", 1) == 0
    return isinstance(value, Iterable) and not is_scalar


def as_text(key: str, value: Any) -> str:
    """One value, as Hydra reads it back."""
    value = value.item() if isinstance(value, np.generic) else value
    if is_list(value):
        return f"[{','.join(as_text(key, item) for item in value)}]"
    if value is None or isinstance(value, bool):
        return "null" if value is None else str(value).lower()
    if isinstance(value, int | float):
        return repr(value)
    if isinstance(value, str | os.PathLike | Fraction):
        return str(value) if _PLAIN_TEXT.fullmatch(str(value)) else quoted(str(value))
    raise InputError(f"{key} must be a number, a text, True, False or None, not {value!r:.80}")
